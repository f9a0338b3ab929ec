"""The service as its users meet it. Nothing here knows rigmon's insides, so any release will do."""

import asyncio
import threading
import time
from contextlib import contextmanager

import httpx

from firmware_sim import Simulator
from tests.support.commands import started
from tests.support.servers import free_port, wait_for

TOKEN = "a-secret-that-only-the-tests-know"
SIGNED = {"who": "Ann", "why": "planned"}


class PosedCrane:
    """The simulator, standing at the moment of its plan that `at_s` names.

    So a slow machine misses nothing: the test moves on when the service has seen enough.
    """

    def __init__(self, plan, faults=()):
        self.at_s = 0.0
        self._simulator = Simulator(plan, faults=faults, clock=lambda: self.at_s)

    def __enter__(self):
        self._loop = asyncio.new_event_loop()
        self._loop.run_until_complete(self._simulator.__aenter__())
        self.url = self._simulator.urls["tcp"]
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_):
        asyncio.run_coroutine_threadsafe(self._simulator.__aexit__(), self._loop).result(60)
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join(60)
        self._loop.close()


def placed(site, folder, crane, more=""):
    """A copy of the site file that reads this crane and serves HTTP, and the address for that."""
    address = f"127.0.0.1:{free_port()}"
    (folder / "office.token").write_text(TOKEN)
    http = f'listen = "{address}"\ntokens.office = {{ file = "office.token", role = "planner" }}'
    text = site.read_text().replace("modbus-tcp://127.0.0.1:5020", crane.url)
    (folder / "site.toml").write_text(f"{text}\n[http]\n{http}\n{more}")
    return folder / "site.toml", f"http://{address}"


class Service:
    """Of a site with the device `plc` and the crane `bay1`. A path with no `/` in front is its."""

    def __init__(self, process, client):
        self.process, self.client = process, client

    def get(self, path):
        reply = self.client.get(self._whole(path))
        assert reply.status_code == 200, f"{path}: {reply.text}"
        return reply

    def post(self, path, **body):
        reply = self.client.post(self._whole(path), json=SIGNED | body)
        assert reply.status_code in (200, 202), f"{path}: {reply.text}"
        return reply

    def _whole(self, path):
        return path if path.startswith("/") else f"/api/v1/cranes/bay1/{path}"

    def alarms(self):
        listed = self.get("/api/v1/alarms?normal=true").json()["alarms"]
        return {each["name"]: each for each in listed}

    def wait_for_level(self, alarm, level):
        wait_for(lambda: self.alarms()[alarm]["level"] == level, f"{alarm} to be {level}")

    def wait_for_readings(self, for_s=0.0):
        """Until it has taken readings that are new from now, and that span so long."""

        def reads():
            return self.get("/healthz").json()["devices"]["plc"]["reads"]

        # One may be on its way already.
        before = reads()
        wait_for(lambda: reads() > before + 2, "new readings")
        if for_s:
            time.sleep(for_s)
            self.wait_for_readings()

    def stop(self):
        self.process.terminate()
        assert self.process.wait(60) == 0


@contextmanager
def serving(site, url, *options):
    """`rigmon run`, once it answers."""
    log, headers = site.with_name("log"), {"Authorization": f"Bearer {TOKEN}"}
    with (
        started("run", site, *options, log=log) as process,
        httpx.Client(base_url=url, headers=headers, timeout=60, trust_env=False) as client,
    ):

        def answers():
            assert process.poll() is None, log.read_text()
            try:
                return client.get("/healthz").is_success
            except httpx.TransportError:
                return False

        wait_for(answers, "the service to answer")
        yield Service(process, client)
