"""Every name that a release has offered is still there. New ones are welcome.

released_surface.txt holds the names, recorded from the releases themselves, starting with 3ca3604.
A later release adds its own by running this in a checkout of that release:

    python -m tests.system.test_released_surface

That keeps every name in the file. If the release has a new kind of event, reply or part, first
make `live` or released_surface.toml bring it about. Never take a name out to make a test pass.
"""

import ast
import csv
import importlib
import inspect
import json
import pkgutil
import re
import tempfile
import threading
import typing
from collections import defaultdict
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

import firmware_sim.cli
import rigmon.cli
import rigmon.standards
from firmware_sim import Fault, Lift, scripted, write_log
from rigmon.bridge.points import Translator
from rigmon.site import Site
from tests.support.commands import started
from tests.support.mosquitto import Mosquitto, Subscriber
from tests.support.outside import PosedCrane, placed, serving
from tests.support.servers import wait_for

RECORD = Path(__file__).with_name("released_surface.txt")
SITE = RECORD.with_suffix(".toml")
HEADING = """\
# Written by test_released_surface.py. Each line is a place, and the names that it offers.
# A place with no names has those of the next line.
# 2:x is the second parameter, x? may be left out, and + stands for a space.
"""

PLAN = scripted([Lift(11_800, travel_s=4)])
OVERLOADED_S, EMPTY_S, METER_RESET_S, METER_COUNTS_ON_S = 5, 50, 100, 200
METER_FAULTS = [Fault("meter", 0, at_s=METER_RESET_S), Fault("meter", 1, at_s=METER_COUNTS_ON_S)]
READS = (
    *("/healthz", "/api/v1/session", "/api/v1/report", "/api/v1/alarms", "/api/v1/cranes"),
    *("/api/v1/cranes/bay1", "live", "mechanisms/main/history", "overloads", "records"),
)

# Each source of names below yields (place, name).


def at(place, names):
    return ((place, name) for name in names)


def json_keys(place, value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{place} {path}".strip(), key.replace(" ", "+")
            yield from json_keys(place, inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from json_keys(place, inner, f"{path}[]")


def columns(place, text):
    return at(place, next(csv.reader(text.lstrip("\ufeff").splitlines())))


def flags(place, command):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        names = [f"{arguments.index(each) + 1}:argument"] if each in arguments else each.opts
        yield from at(place, (name + "?" * (not each.required) for name in names))
    for name, inner in getattr(command, "commands", {}).items():
        yield place, name
        yield from flags(f"{place} {name}", inner)


def commands(_folder):
    yield from flags("rigmon", get_command(rigmon.cli.app))
    yield from flags("rigmon-sim", get_command(firmware_sim.cli.app))


def table_keys(kind, path):
    if hasattr(kind, "model_fields") and not typing.get_origin(kind):
        for name, field in kind.model_fields.items():
            # Not marked with ?, as a rule across keys can demand one that has a default.
            yield path or "top", (key := field.alias or name)
            yield from table_keys(field.annotation, f"{path}.{key}".lstrip("."))
    for inner in typing.get_args(kind):
        yield from table_keys(inner, path + ".*" * (typing.get_origin(kind) is dict))


def site_file(_folder):
    return table_keys(Site, "")


def parameters(place, function):
    listed = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for number, each in enumerate(listed, 1):
        position = f"{number}:" * (each.kind is not each.KEYWORD_ONLY)
        yield place, position + each.name + "?" * (each.default is not each.empty)


def public(module, names):
    for name in (name for name in names if not name.startswith("_")):
        yield module.__name__, name
        place, value = f"{module.__name__}.{name}", getattr(module, name)
        if inspect.isroutine(value):
            yield from parameters(f"{place}()", value)
        elif inspect.isclass(value):
            members = {*dir(value), *getattr(value, "__dataclass_fields__", ())} - {*dir(tuple)}
            yield from parameters(f"{place}()", value)
            for member in (member for member in members if not member.startswith("_")):
                yield place, member
                if inspect.isfunction(method := getattr(value, member, None)):
                    yield from parameters(f"{place}.{member}()", method)


def defined_in(module):
    """What a module merely imports is not public."""
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            names = (n for n in ast.walk(node) if isinstance(n, ast.Name) and n.id in vars(module))
            yield from (n.id for n in names if isinstance(n.ctx, ast.Store))


def python(_folder):
    found = pkgutil.walk_packages(rigmon.standards.__path__, "rigmon.standards.")
    for name in ("rigmon.standards", *(each.name for each in found if "._" not in each.name)):
        module = importlib.import_module(name)
        yield from public(module, defined_in(module))
    yield from public(firmware_sim, firmware_sim.__all__)


def printed(*arguments, exit_code=0):
    """In this process, as starting each command would take most of the test's time."""
    done = CliRunner().invoke(rigmon.cli.app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == exit_code, done.output
    return done.stdout


def replayed(site):
    """It is saved too, and lies a few days back, so that the live run has a rate to project."""
    log, start = site.with_name("log.csv"), datetime.now(UTC) - timedelta(days=3)
    truth = write_log(PLAN, log, start=start.replace(microsecond=0))
    yield from json_keys("rigmon-sim truth", json.loads(truth.to_json()))
    yield from columns("rigmon-sim log", log.read_text())
    with log.open("a") as file:
        file.write("a broken row,1,0,0,1440\n")
    yield from json_keys("replay", json.loads(printed("replay", site, log, "--json", "--save")))


def routes(document):
    def properties(schema):
        if "$ref" in schema:
            schema = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        for key in schema.get("properties", ()):
            yield key + "?" * (key not in schema.get("required", ()))
        for inner in schema.get("anyOf", ()):
            yield from properties(inner)

    for path, methods in document["paths"].items():
        for method, route in methods.items():
            yield f"route {path}", method.upper()
            asked = (each for each in route.get("parameters", ()) if each["in"] == "query")
            keys = (each["name"] + "?" * (not each["required"]) for each in asked)
            yield from at(f"route {path} {method.upper()} query", keys)
            for body in route.get("requestBody", {}).get("content", {}).values():
                yield from at(f"route {path} {method.upper()} body", properties(body["schema"]))


def replies(service):
    yield from routes(service.get("/openapi.json").json())
    for path in READS:
        yield from json_keys(f"GET {path}", service.get(path).json())
    number = service.get("overloads").json()["overloads"][0]["number"]
    yield from json_keys("GET trace", service.get(f"overloads/{number}/trace").json())
    yield from json_keys("GET an error", service.client.get("/api/v1/cranes/none").json())
    for table in ("lifts", "alarms"):
        yield from columns(f"GET {table}.csv", service.get(f"/api/v1/{table}.csv").text)
    with service.client.stream("GET", "/api/v1/cranes/bay1/stream") as stream:
        lines = stream.iter_lines()
        next(line for line in lines if re.fullmatch("event: ?live", line))
        data = next(line for line in lines if line.startswith("data:"))
        yield from json_keys("GET stream", json.loads(data.removeprefix("data:")))


def metrics(service):
    for name, labels in re.findall(r"(?m)^(\w+)(\S*) ", service.get("/metrics").text):
        yield "GET /metrics", name
        yield from at(f"GET /metrics {name}", re.findall(r'(\w+)="', labels))


def influx_names(line):
    series, fields, *_ = re.sub(r'"(\\.|[^"\\])*"', '""', line.decode()).split(" ")
    measurement, *tags = series.split(",")
    yield from at(f"influx {measurement} tags", (tag.partition("=")[0] for tag in tags))
    for name, value in (field.split("=") for field in fields.split(",")):
        kind = {'"': "text", "i": "integer", "e": "boolean"}.get(value[-1], "float")
        yield f"influx {measurement} {kind}", name


def published(messages):
    translator = Translator()
    for message in messages:
        yield f"mqtt topics at QoS {message.qos}", message.topic
        if message.payload.startswith("{"):
            place, payload = re.sub("/alarm/.*", "/alarm/*", message.topic), message.json()
            yield from json_keys(f"mqtt {place} {payload.get('type', '')}".strip(), payload)
        elif message.payload:
            yield f"mqtt {message.topic}", message.payload
        for line in translator.lines(message.topic, message.payload.encode()):
            yield from influx_names(line)


@contextmanager
def database():
    """Its address, and the lines written to it. Only a real bridge tells its own health."""
    lines = []

    class Writes(BaseHTTPRequestHandler):
        def do_POST(self):
            lines.extend(self.rfile.read(int(self.headers["Content-Length"])).splitlines())
            self.send_response(204)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Writes) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", lines
        finally:
            server.shutdown()


def wait_for_events(subscriber, *types):
    # The replay's events are published too, and must not pass for these.
    since = f"{datetime.now(UTC) - timedelta(days=1):%F}"

    def heard():
        events = (each.json() for each in subscriber.on("/event"))
        return {each["type"] for each in events if each["time"] > since}

    wait_for(lambda: heard() >= set(types), f"the events {types}")


def wait_for_live(subscriber, key, has):
    def matches(message):
        return message.topic.endswith("/live") and has(message.json()["mechanisms"]["main"][key])

    subscriber.wait_for(matches, f"{key} in a live message")


def work(service, crane, subscriber):
    """Brings about each type of event, and each state that has keys of its own."""
    service.wait_for_readings()
    crane.at_s = OVERLOADED_S
    service.wait_for_level("main.overload", "critical")
    service.wait_for_readings(for_s=0.2)
    wait_for_live(subscriber, "load_kg", lambda load_kg: load_kg and load_kg > 11_000)
    yield from json_keys("POST", service.post("alarms/main.overload/ack").json())
    crane.at_s = EMPTY_S
    wait_for_events(subscriber, "lift", "overload")
    for at_s in (METER_RESET_S, METER_COUNTS_ON_S):
        crane.at_s = at_s
        service.wait_for_readings()
    service.post("alarms/main.life/shelve", duration_s=600)
    service.post("alarms/main.life/unshelve")
    for rig in ("spreader", "bridle"):
        service.post("hoists/main/rig", rig=rig)
    service.post("hoists/main/rope-change")
    service.post("hoists/main/proof-test", duration_s=600)
    wait_for_live(subscriber, "proof_test", bool)
    yield from json_keys("GET live", service.get("live").json())
    service.post("hoists/main/proof-test/end")
    service.post("mechanisms/long/overhaul")
    wait_for_events(subscriber, "meter_jump", "overhaul")


def live(folder):
    with (
        PosedCrane(PLAN, METER_FAULTS) as crane,
        Mosquitto(folder) as broker,
        Subscriber(broker.port) as subscriber,
        database() as (influx_url, written),
    ):
        outputs = f'[mqtt]\nurl = "{broker.url}"\n[influx]\nurl = "{influx_url}"\nbucket = "b"\n'
        site, url = placed(SITE, folder, crane, outputs)
        with started("bridge", site, log=folder / "bridge.log"):
            yield from json_keys("check", json.loads(printed("check", site, "--json", exit_code=1)))
            yield from replayed(site)
            with serving(site, url) as service:
                yield from work(service, crane, subscriber)
                service.stop()
            # An edit is an event of its own, and the stop has stored the overload's trace.
            site.write_text(site.read_text().replace('"10 t"', '"9 t"'))
            with serving(site, url, "--record", folder / "logs") as service:
                service.wait_for_readings()
                # Events come in order, so all have come when this one has.
                service.post("hoists/main/rope-change", why="the last")
                subscriber.wait_for(lambda each: '"the last"' in each.payload, "the last event")
                yield from replies(service)
                yield from published(list(subscriber.messages))
                wait_for(lambda: any(line.startswith(b"bridge,") for line in written), "its health")
                yield from influx_names(next(n for n in written if n.startswith(b"bridge,")))
                # The outbox has an age only while an event waits.
                broker.kill()
                service.post("hoists/main/rope-change")
                wait_for(lambda: service.get("/healthz").json()["outbox"]["depth"], "the outbox")
                yield from metrics(service)
                service.stop()
    yield from json_keys("report", json.loads(printed("report", site, "--json")))
    for table in ("lifts", "alarms"):
        yield from columns(f"report --csv {table}", printed("report", site, "--csv", table))


SOURCES = {each.__name__: each for each in (commands, site_file, python, live)}


def recorded():
    found, waiting = defaultdict(set), []
    for line in RECORD.read_text().splitlines():
        if line.startswith("["):
            source = line.strip("[]")
        elif line and not line.startswith("#"):
            place, _, names = f"{line} ".partition(": ")
            waiting.append(place)
            if names:
                found[source] |= {(each, name) for each in waiting for name in names.split()}
                waiting = []
    return found


def as_lines(pairs):
    names, places = defaultdict(list), defaultdict(list)
    for place, name in sorted(pairs):
        names[place].append(name)
    for place, its_names in names.items():
        places[" ".join(its_names)].append(place)
    return "".join(":\n".join(alike) + f": {listed}\n" for listed, alike in places.items())


@pytest.mark.parametrize("source", SOURCES)
def test_all_that_was_released_is_still_offered(source, tmp_path):
    released, offered = recorded()[source], set(SOURCES[source](tmp_path))
    assert released
    # What had to be given may become optional.
    gone = released - offered - {(place, name.removesuffix("?")) for place, name in offered}
    assert not gone, f"these were released, and are gone:\n{as_lines(gone)}"


if __name__ == "__main__":
    earlier, text = recorded(), HEADING
    with tempfile.TemporaryDirectory() as scratch:
        for title, names_in in SOURCES.items():
            text += f"\n[{title}]\n{as_lines(earlier[title] | set(names_in(Path(scratch))))}"
    RECORD.write_text(text)
