"""OPC UA and S7 through the simulator, which runs each library's own server."""

import sys
import tomllib

import pytest

from firmware_sim import Fault, Simulator
from firmware_sim.sitefile import site_file
from rigmon.errors import InputError
from tests.support.links import Watch, hanging, site_of, watching

HEARTBEATS = {"opcua": {"node": "ns=2;s=Crane1.Heartbeat"}, "s7": {"address": "DB1.DBW14"}}


@pytest.mark.parametrize("link", ["opcua", "s7"])
async def test_a_crane_is_read_through_stalls_outages_and_a_stopped_program(monkeypatch, link):
    monkeypatch.setattr("rigmon.sources.session.CONNECT_S", 1.0)
    monkeypatch.setattr("rigmon.sources.link.LAST_RETRY_S", 0.25)
    async with Simulator(hanging(1000, hour_meter_h=900), tcp=None, **{link: 0}) as sim:
        document = tomllib.loads(site_file(sim))
        heartbeat = HEARTBEATS[link] | {"within": "0.5 s"}
        plc = document["devices"]["plc"] | {"timeout": "0.3 s", "heartbeat": heartbeat}
        async with watching({"plc": plc}, document["signals"]) as watch:
            await watch.value("hook_load", 1000)
            for fault, words in [
                (Fault("silence"), "no "),
                (Fault("unplugged"), "Connection refused"),
                (Fault("frozen"), "heartbeat has not changed"),
            ]:
                with sim.faults.during(fault):
                    await watch.unknown("hook_load", words)
                    assert not watch.health("plc").up
                await watch.value("hook_load", 1000)
            for fault in (Fault("late-reply", 0.4, times=1), Fault("half-open")):
                failures = watch.health("plc").failures
                sim.faults.add(fault)
                await watch.until(lambda before=failures: watch.health("plc").failures > before)
                await watch.more("hook_load", 3)
    found = {name: set(watch.known(name)) for name in document["signals"]}
    assert found == {
        "hook_load": {1000},
        "hoist_running": {0},
        "wheel_speed": {0},
        "hoist_hours": {900 * 3600},
    }


@pytest.mark.parametrize(
    ("url", "place", "library", "extra"),
    [
        ("opc.tcp://127.0.0.1:1", {"node": "i=1"}, "asyncua", "opcua"),
        ("s7://127.0.0.1:1", {"address": "MW0"}, "snap7", "s7"),
    ],
)
def test_a_missing_library_is_named_with_its_extra(monkeypatch, url, place, library, extra):
    monkeypatch.setitem(sys.modules, library, None)
    monkeypatch.delitem(sys.modules, f"rigmon.sources.{extra}.link", raising=False)
    site = site_of({"plc": {"url": url}}, {"x": {"device": "plc", **place}})
    with pytest.raises(InputError, match=rf"pip install 'rigmon\[{extra}\]'"):
        Watch(site)
