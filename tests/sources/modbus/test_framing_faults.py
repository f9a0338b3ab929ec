"""Faults in what comes back on the wire. Expected values are what the simulator was given."""

import pytest

from firmware_sim import Fault, Simulator
from tests.support.firmware import HOURS, LOAD
from tests.support.links import device, hanging, watching


@pytest.mark.parametrize(
    ("link", "late_s"),
    [("rtu", 0.3), ("rtu", 0.5), ("rtu_tcp", 0.3), ("tcp", 0.3)],
    ids=["in the quiet time", "after it", "by a gateway", "on TCP"],
)
async def test_late_reply_is_never_taken_for_the_next_value(tmp_path, link, late_s):
    """The load and the hours are two reads whose replies look alike."""
    plan = hanging(1000, hour_meter_h=900)
    async with (
        Simulator(plan, rtu=tmp_path / "bus", rtu_tcp=0) as sim,
        watching({"plc": device(sim.urls[link], timeout="0.2 s")}, LOAD | HOURS) as watch,
    ):
        await watch.more("hours", 1)
        sim.faults.add(Fault("late-reply", late_s, address=4, times=1))
        await watch.until(lambda: watch.health("plc").failures)
        await watch.more("hours", 5)
    assert (set(watch.known("load")), set(watch.known("hours"))) == ({1000}, {90_000})


@pytest.mark.parametrize("link", ["rtu", "tcp"])
async def test_frame_from_another_unit_is_counted_and_the_wait_goes_on(tmp_path, link):
    faults = [Fault("foreign-frame", times=3)]
    async with (
        Simulator({2: hanging(1000)}, rtu=tmp_path / "bus", faults=faults) as sim,
        watching({"plc": device(sim.urls[link], device_id=2)}, LOAD) as watch,
    ):
        await watch.more("load", 4)
    health = watch.health("plc")
    assert (set(watch.seen["load"]), health.stray_frames, health.failures) == ({1000}, 3, 0)


async def test_echo_of_the_request_is_skipped_and_named_if_nothing_follows(tmp_path):
    async with Simulator(hanging(1000), rtu=tmp_path / "bus", faults=[Fault("echo")]) as sim:
        async with watching({"plc": device(sim.urls["rtu"])}, LOAD) as watch:
            await watch.more("load", 3)
        assert set(watch.seen["load"]) == {1000}
        absent = device(sim.urls["rtu"], device_id=9, timeout="0.1 s")
        async with watching({"plc": absent}, LOAD) as watch:
            await watch.unknown("load", "own echo came back")


async def test_exception_reply_does_not_wait_out_the_timeout(tmp_path):
    faults = [Fault("exception", 2), Fault("trickle")]
    async with (
        Simulator(hanging(1000), rtu=tmp_path / "bus", faults=faults) as sim,
        watching({"plc": device(sim.urls["rtu"], timeout="1 h")}, LOAD) as watch,
    ):
        await watch.unknown("load", "unit 1 refused holding 0 to 1 with exception 2: no such")
