"""The bridge against a subscriber that only counts: CPU for each message, and memory.

Each takes the same paced stream from Mosquitto, as a process of its own. It needs Linux.
"""

import argparse
import asyncio
import json
import os
import socket
import sys
import tempfile
import time
from pathlib import Path

import aiomqtt

from rigmon.model.times import rfc3339
from tests.support.commands import started
from tests.support.influx import InfluxDB
from tests.support.mosquitto import Mosquitto
from tests.support.servers import wait_for
from tests.support.sites import GANTRY, Bench

CRANES, CRANES_A_SITE = 1000, 50
# Of each 100 messages. A crane at work sends about this mix.
EVENTS, DUTIES = 2, 18
_STEP = 100


class Stream:
    """The example gantry's own messages, under many names. Packets are made by hand, or the
    sender would need more of the machine than the bridge does."""

    def __init__(self) -> None:
        bench = Bench(GANTRY.read_text())
        crane = bench.crane.described
        load = next(iter(crane.hoists.values())).load
        still = dict.fromkeys(bench.site.used_signals, 0.0)
        bench.hold(2, **still).hold(20, **dict.fromkeys(still, 1.0) | {load: 3217.4})
        live, duty = bench.live(), bench.figures(next(iter(crane.hoists)))
        lift = bench.hold(5, **still).events("lift")[0] | {"type": "lift", "mechanism": "main"}
        self._kinds = [
            *[("event", self._open(lift), 1)] * EVENTS,
            *[("duty/main", self._open(duty), 1)] * DUTIES,
            *[("live", self._open(live), 0)] * (_STEP - EVENTS - DUTIES),
        ]

    @staticmethod
    def _open(payload: dict) -> str:
        rest = {key: value for key, value in payload.items() if key != "time"}
        return json.dumps(rest, separators=(",", ":"))[1:]

    def packets(self, first: int) -> bytes:
        now, found = rfc3339(time.time()), []
        for number, (ending, rest, qos) in enumerate(self._kinds, first):
            crane = (number + number // CRANES) % CRANES
            topic = f"rigmon/s{crane // CRANES_A_SITE}/c{crane}/{ending}".encode()
            packet_id = (number % 65_535 + 1).to_bytes(2) * qos
            payload = f'{{"id":"{number:032x}","time":"{now}",{rest}'.encode()
            body = len(topic).to_bytes(2) + topic + packet_id + payload
            found.append(bytes([0x30 | qos << 1, len(body) & 127 | 128, len(body) >> 7]) + body)
        return b"".join(found)

    def send(self, port: int, count: int, per_s: int) -> None:
        with socket.create_connection(("127.0.0.1", port)) as link:
            link.sendall(b"\x10\x0d\x00\x04MQTT\x04\x02\x00\x00\x00\x01p")
            began_s, answers = time.monotonic(), len(link.recv(4))
            for first in range(0, count, _STEP):
                time.sleep(max(began_s + first / per_s - time.monotonic(), 0))
                link.sendall(self.packets(first))
                answers += len(link.recv(65_536))
            while answers < 4 + 4 * count // _STEP * (EVENTS + DUTIES):
                answers += len(link.recv(65_536))


def usage(pid: int) -> tuple[float, float]:
    """CPU seconds over all threads, and peak resident megabytes."""
    ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    peak_kb = Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK"), int(peak_kb) / 1024


async def count_messages(port: int, count: int) -> None:
    async with aiomqtt.Client("127.0.0.1", port) as client:
        await client.subscribe([("rigmon/+/+/event", 1), ("rigmon/+/+/live", 0)])
        await client.subscribe("rigmon/+/+/duty/+", 0)
        print("ready", flush=True)
        async for _ in client.messages:
            if not (count := count - 1):
                print("done", flush=True)


def measure(folder: Path, count: int, per_s: int) -> None:
    stream, log = Stream(), folder / "log"
    limits = "max_inflight_messages 1000\nmax_queued_messages 1000000"
    with Mosquitto(folder, config=limits) as broker, InfluxDB(folder) as influx:

        def run(name: str, pid: int, is_done) -> float:
            before_s, began_s = usage(pid)[0], time.monotonic()
            stream.send(broker.port, count, per_s)
            wait_for(is_done, f"{name} to finish")
            after_s, peak_mb = usage(pid)
            each_s = (after_s - before_s) / count
            print(
                f"{name}: {each_s * 1e6:.0f} µs a message, so {1 / each_s:,.0f} a second on one "
                f"core; done in {time.monotonic() - began_s:.1f} s; peak {peak_mb:.0f} MB"
            )
            return each_s

        def health() -> dict:
            path = folder / "data" / "bridge-main" / "health.json"
            return json.loads(path.read_text()) if path.exists() else {}

        print(f"{count:,} messages from {CRANES:,} cranes, offered at {per_s:,} a second")
        bare = [sys.executable, "-m", "benchmarks.bridge", "--bare"]
        with started(broker.port, count, log=log, command=bare) as process:
            wait_for(lambda: "ready" in log.read_text(), "the subscriber")
            bare_s = run("bare subscriber", process.pid, lambda: "done" in log.read_text())

        settings = folder / "bridge.toml"
        settings.write_text(
            f'mqtt.url = "{broker.url}"\ninflux = {{ url = "{influx.url}", database = "rigmon" }}'
        )
        with started("bridge", settings, log=log) as process:
            wait_for(lambda: health().get("ok"), "the bridge")
            influx_s = usage(influx.process.pid)[0]
            bridge_s = run(
                "bridge",
                process.pid,
                lambda: (told := health())["received"] == count and not told["waiting"],
            )
            influx_s, told = usage(influx.process.pid)[0] - influx_s, health()
            lifts = influx.query("SELECT count(id) FROM lift")[0]["count"]
            print(f"bridge over bare subscriber: {bridge_s / bare_s:.2f} times the CPU")
            print(
                f"stored: {lifts:,} of {count // _STEP * EVENTS:,} lifts, "
                f"{told['written'] / count:.1f} points a message, {told['dropped']:,} dropped; "
                f"InfluxDB took {influx_s / count * 1e6:.0f} µs a message"
            )
            influx.kill()
            run("bridge, InfluxDB down", process.pid, lambda: health()["received"] == 2 * count)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=15)
    parser.add_argument("--rate", type=int, default=5000, help="messages a second")
    parser.add_argument("--bare", type=int, nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.bare:
        import uvloop

        with asyncio.Runner(loop_factory=uvloop.new_event_loop) as runner:
            runner.run(count_messages(*options.bare))
    with tempfile.TemporaryDirectory() as folder:
        count = max(options.seconds * options.rate // _STEP, 1) * _STEP
        measure(Path(folder), count, options.rate)


if __name__ == "__main__":
    main()
