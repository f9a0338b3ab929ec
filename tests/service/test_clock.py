"""The real service, started on wrong clocks, on a ledger of 30 days of hard work."""

import asyncio
import contextlib
import time
from functools import partial

import pytest

from rigmon.model.events import Signature
from rigmon.monitor.commands import RefusedError
from rigmon.service import core
from rigmon.service.clock import WallClock
from tests.support.runs import DAY_S, Run
from tests.support.sites import NOON, hoist_site, site_of
from tests.system.rig import until

SITE = hoist_site(top='devices.d.url = "modbus-tcp://127.0.0.1:1"')
SITE = SITE.replace("load = {", 'load = { device = "d", holding = 0,')
SITE = SITE.replace("running = {}", 'running = { device = "d", holding = 1, bit = 0 }')
RIGHT_S = NOON + 30 * DAY_S + 600


class Working:
    """In place of a link."""

    def __init__(self, site, signals, deliver):
        self.deliver, self.health, self.polls = deliver, {}, 0

    async def run(self):
        while True:
            self.deliver({"load": 7000.0, "running": 1.0})
            self.polls += 1
            await asyncio.sleep(0.02)


@pytest.fixture
def serve(tmp_path, monkeypatch):
    Run(SITE, tmp_path).work_days(30).stop()
    monkeypatch.setattr(core, "build_links", lambda *given: [Working(*given)])

    async def serve(wall_s, confirm=False):
        """Whether the clock alarm is active, and the forecast."""
        shift_s = wall_s - time.time()
        monkeypatch.setattr(
            core, "WallClock", partial(WallClock, read=lambda: time.time() + shift_s)
        )
        service = core.Service(site_of(SITE, tmp_path))
        task = asyncio.create_task(service.run())
        await until(lambda: service.links[0].polls > 3, "some polls")
        try:
            if confirm:
                service.confirm_clock(Signature("planner", "checked"))
        finally:
            task.cancel()
            with contextlib.suppress(asyncio.CancelledError):
                await task
        report = service.monitor.cranes["c"].report(service.monitor.now_s).to_json()
        projected = report["mechanisms"]["h"]["projected"]
        return "system.clock" in report["alarms"], projected["group"], round(projected["span_days"])

    return serve


@pytest.mark.parametrize("wrong_s", [NOON - 330 * DAY_S, NOON + 10 * DAY_S, 0.0])
async def test_a_clock_that_is_behind_is_never_trusted_and_changes_no_forecast(serve, wrong_s):
    assert await serve(RIGHT_S) == (False, "M8", 30)
    for start in range(3):
        assert await serve(wrong_s + 60 * start) == (True, "M8", 30)
    assert await serve(RIGHT_S + 600) == (False, "M8", 30)


async def test_after_a_clock_that_was_ahead_a_planner_confirms_the_right_one(serve):
    assert await serve(RIGHT_S + 3650 * DAY_S) == (False, "M8", 30)
    assert await serve(RIGHT_S) == (True, "M8", 30)
    assert await serve(RIGHT_S + 60, confirm=True) == (False, "M8", 30)
    assert await serve(RIGHT_S + 120) == (False, "M8", 30)


@pytest.mark.parametrize(("wall_s", "why"), [(RIGHT_S, "not behind"), (0.0, "never been set")])
async def test_only_a_clock_that_is_set_and_behind_can_be_confirmed(serve, wall_s, why):
    await serve(RIGHT_S)
    with pytest.raises(RefusedError, match=why):
        await serve(wall_s, confirm=True)
