"""Clients that are slow, stuck, too many or too long-winded."""

import contextlib
import re
import socket

import httpx
import pytest

from rigmon.model.levels import Level
from rigmon.web.operator import stream
from rigmon.web.serving import limits
from rigmon.web.serving.crowding import place_to_free
from tests.support.browser import TOKENS
from tests.support.servers import wait_for

ACK = "/api/v1/cranes/bay1/alarms/main.overload/ack"
STREAM = b"GET /api/v1/cranes/bay1/stream HTTP/1.1\r\nHost: localhost\r\n\r\n"
POST = f"POST {ACK} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {TOKENS['operator']}\r\n"


@pytest.fixture
def connect(shared_yard):
    url = httpx.URL(shared_yard.url)
    with contextlib.ExitStack() as stack:

        def opened(data=b"", source="127.0.0.1"):
            client = stack.enter_context(socket.socket())
            client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
            client.settimeout(60)
            client.bind((source, 0))
            client.connect((url.host, url.port))
            client.sendall(data)
            return client

        yield opened
    wait_for(lambda: open_streams(shared_yard) == 0, "the streams to close")


def open_streams(yard):
    with contextlib.suppress(httpx.TransportError):
        for line in yard.client().get("/metrics").text.splitlines():
            if line.startswith("rigmon_streams "):
                return int(line.split()[1])
    return None


def status_of(client):
    return int(client.recv(12, socket.MSG_WAITALL)[9:])


def read_to_the_end(client):
    heard = b""
    with contextlib.suppress(ConnectionResetError):
        while more := client.recv(65536):
            heard += more
    return heard


def test_a_body_may_reach_the_limit_and_not_pass_it(shared_yard):
    def status(content):
        headers = {"Content-Type": "application/json"}
        return (
            shared_yard.client("operator").post(ACK, content=content, headers=headers).status_code
        )

    assert status(b"{}".ljust(4096)) in (200, 202)
    assert status(iter([b"{", b"}"])) in (200, 202)
    assert status(b"{}".ljust(4097)) == 413
    assert status(iter([b"{}".ljust(4096), b" "])) == 413


def test_a_huge_body_is_refused_before_it_is_sent(shared_yard, connect):
    assert shared_yard.client("operator").post(ACK, content=bytes(5_000_000)).status_code == 413
    assert status_of(connect(f"{POST}Content-Length: 1000000000\r\n\r\n".encode())) == 413


def test_a_refusal_does_not_reset_a_client_whose_body_comes_late(connect):
    client = connect(
        f"POST {ACK} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2\r\n\r\n".encode()
    )
    assert status_of(connect(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n")) == 200
    client.sendall(b"{}GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")
    assert re.findall(rb"HTTP/1.1 (\d+)", read_to_the_end(client)) == [b"401", b"200"]


def test_a_long_head_is_refused(connect):
    assert status_of(connect(f"{POST}Note: {'x' * 20_000}\r\n\r\n".encode())) == 400


def test_a_request_that_never_ends_is_dropped(connect, monkeypatch):
    monkeypatch.setattr(limits, "CLIENT_TIMEOUT_S", 0.2)
    silent, half_head = connect(), connect(b"GET / HTTP/1.1\r\nHo")
    assert read_to_the_end(silent) == read_to_the_end(half_head) == b""
    monkeypatch.setattr(limits, "CLIENT_TIMEOUT_S", 1.0)
    assert status_of(connect(f"{POST}Content-Length: 10\r\n\r\n{{".encode())) == 408


def test_connections_past_the_limit_are_told_so(connect, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(limits, "MOST_CONNECTIONS", 5)
        clients = [connect() for _ in range(6)]
        assert status_of(clients[-1]) == 503


def test_streams_past_the_limit_are_refused_until_one_closes(shared_yard, connect, monkeypatch):
    monkeypatch.setattr(limits, "MOST_STREAMS", 2)
    first, second = connect(STREAM), connect(STREAM)
    assert (status_of(first), status_of(second), status_of(connect(STREAM))) == (200, 200, 503)
    first.close()
    wait_for(lambda: open_streams(shared_yard) == 1)
    assert status_of(connect(STREAM)) == 200


def test_only_a_client_that_leads_by_two_gives_way():
    assert place_to_free({1: "a", 2: "b", 3: "b", 4: "c"}, "d") == 3
    assert place_to_free({1: "a", 2: "b", 3: "b", 4: "c"}, "a") is None
    assert place_to_free({1: "a", 2: "b"}, "c") is None


@pytest.mark.parametrize(
    ("source", "header"),
    [("127.0.0.2", ""), ("127.0.0.1", f"Authorization: Bearer {TOKENS['operator']}\r\n")],
    ids=["another address", "another token behind a proxy"],
)
def test_a_client_with_every_stream_gives_one_up(shared_yard, connect, monkeypatch, source, header):
    def ask(header, source="127.0.0.1"):
        client = connect(STREAM[:-2] + f"Connection: close\r\n{header}\r\n".encode(), source)
        return client, status_of(client)

    wait_for(lambda: open_streams(shared_yard) == 0)
    monkeypatch.setattr(limits, "MOST_STREAMS", 3)
    greedy, statuses = zip(*(ask("") for _ in range(4)), strict=True)
    assert statuses == (200, 200, 200, 503)
    assert ask("X-Forwarded-For: 192.0.2.7\r\n")[1] == 503
    assert ask(header, source)[1] == 200
    assert read_to_the_end(greedy[2]).endswith(b"\r\n0\r\n\r\n")
    assert (ask("")[1], open_streams(shared_yard)) == (503, 3)


def test_a_client_with_every_connection_gives_some_up(connect, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(limits, "MOST_CONNECTIONS", 6)
        patch.setattr(limits, "CLIENT_TIMEOUT_S", 60)
        greedy = [connect() for _ in range(7)]
        assert status_of(greedy[-1]) == 503
        cabs = [connect(STREAM, "127.0.0.2") for _ in range(2)]
        assert [status_of(each) for each in cabs] == [200, 200]
        assert status_of(connect()) == 503


def test_a_client_that_stops_reading_holds_up_no_alarm_and_is_dropped(yard, connect, monkeypatch):
    monkeypatch.setattr(stream, "FRAME_S", 0)
    with monkeypatch.context() as patch:
        patch.setattr(limits, "CLIENT_TIMEOUT_S", 0.5)
        stuck = connect(STREAM)
        assert status_of(stuck) == 200
        yard.devices.hang(bay1=6000)
        wait_for(lambda: yard.service.monitor.cranes["bay1"].level == Level.CRITICAL, "the alarm")
        wait_for(lambda: open_streams(yard) == 0, "the stream to be dropped")
    assert b"event: crane" in read_to_the_end(stuck)
