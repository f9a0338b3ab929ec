"""A real SMTP server and a webhook, on loopback."""

import email
import email.policy
import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller


@pytest.fixture
def webhook(monkeypatch):
    hook = SimpleNamespace(status=200, tries=0, received=[], answering=threading.Event())
    hook.answering.set()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body, status = self.rfile.read(int(self.headers["Content-Length"])), hook.status
            hook.tries += 1
            hook.answering.wait()
            if status == 200:
                hook.received.append(json.loads(body))
            self.send_response(status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        monkeypatch.setenv("NOTIFY", f"json://u:s3cret@127.0.0.1:{server.server_port}/s3cret")
        yield hook
        hook.answering.set()
        server.shutdown()


@pytest.fixture
def mails(monkeypatch):
    received = []

    class Handler:
        async def handle_DATA(self, server, session, envelope):
            received.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
            return "250 OK"

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    controller = Controller(Handler(), hostname="127.0.0.1", port=port)
    controller.start()
    monkeypatch.setenv("NOTIFY", f"mailto://127.0.0.1:{port}?from=a@example.com&to=b@example.com")
    yield received
    controller.stop()
