"""Faults of hour meters, and of the computer's own clock."""

import asyncio
import contextlib
import sqlite3
import time
from functools import partial

import pytest

from firmware_sim import Crane, Fault, Lift, Simulator, scripted
from rigmon.service import core
from rigmon.service.clock import WallClock
from tests.support.firmware import crane_site, play
from tests.support.links import hanging
from tests.support.sites import site_of

WIDE, NARROW = 'holding = 4, type = "uint32"', "holding = 5"


def five_counts(hour_meter_h):
    """The hoist runs for 192 s, in which a meter of 0.01 h gains five counts."""
    return scripted([Lift(8000, raise_s=190)], crane=Crane(hour_meter_h=hour_meter_h))


def test_one_low_reading_rebases_no_total_and_splits_no_lift():
    glitches = [Fault(kind, 0, at_s=50, for_s=0.5) for kind in ("meter", "load")]
    bench, truth = play(five_counts(255.67), *glitches, step_s=0.5, meter=WIDE)
    assert bench.figures()["running_h"] == pytest.approx(0.05)
    assert bench.figures()["lifts"] == truth.hoist.lifts == 1
    assert bench.events("meter_jump") == []


def test_rollover_is_not_a_reset():
    bench, _ = play(five_counts(655.34), step_s=1, meter=NARROW)
    assert bench.values["hours"] == pytest.approx(3 * 36)
    assert (bench.figures()["running_h"], bench.events("meter_jump")) == (pytest.approx(0.05), [])


def test_reset_is_not_a_rollover():
    bench, _ = play(five_counts(26.36), Fault("meter", 0, at_s=10), step_s=1, meter=NARROW)
    assert (bench.figures()["running_h"], len(bench.events("meter_jump"))) == (
        pytest.approx(0.05),
        1,
    )


def test_clock_steps_in_a_lift_change_no_duration():
    plan = scripted([Lift(8000, raise_s=27)])
    steps = Fault("clock-step", 8 * 3600, at_s=10), Fault("clock-step", -3600, at_s=20)
    bench, truth = play(plan, *steps)
    assert bench.wall_s - bench.now_s == pytest.approx(time.time() + 7 * 3600, abs=600)
    (lift,) = bench.events("lift")
    assert lift["duration_s"] == pytest.approx(30, abs=0.2)
    assert bench.figures()["running_h"] * 3600 == pytest.approx(truth.hoist.running_s, abs=0.11)


async def overload_once(folder, *faults):
    """Run the service through one overload. Gives the level of its clock alarm."""
    async with Simulator(hanging(60), faults=faults) as sim:
        site = site_of(crane_site(sim.urls["tcp"]) + 'alarms.off_delay = "0 s"', folder)
        events = asyncio.Queue()
        service = core.Service(site, on_event=events.put_nowait)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(core, "WallClock", partial(WallClock, read=sim.wall_s))
            task = asyncio.create_task(service.run())
            try:
                async with asyncio.timeout(60):
                    with sim.faults.during(Fault("load", 12_000)):
                        while (await events.get()).fields().get("level") != "critical":
                            pass
                    while (await events.get()).type != "overload":
                        pass
            finally:
                task.cancel()
                with contextlib.suppress(asyncio.CancelledError):
                    await task
    crane = service.monitor.cranes["c"]
    overloads = crane.report(service.monitor.now_s).to_json()["mechanisms"]["h"]["overloads"]
    return overloads, crane.board.alarms["system.clock"].level.word


@pytest.mark.parametrize("back_s", [600, None], ids=["ten minutes back", "in 1970"])
async def test_boot_with_no_clock_battery_keeps_counting_and_says_so(tmp_path, back_s):
    assert await overload_once(tmp_path) == (1, "normal")
    step = Fault("clock-step", -(back_s or time.time()))
    assert await overload_once(tmp_path, step) == (2, "warning")
    with contextlib.closing(sqlite3.connect(tmp_path / "data" / "s.sqlite")) as ledger:
        query = "SELECT time_s FROM events WHERE type = 'overload' ORDER BY seq"
        (first_s,), (second_s,) = ledger.execute(query)
    # Stored in the order in which they happened, whatever their times, and never dated 1970.
    assert second_s == pytest.approx(first_s - (back_s or 0), abs=200)
