"""Years of a crane's life on virtual time, with the real monitor, ledger, writer and clock.

The simulator plans the work and gives the truth. Between its lifts come restarts, kills, wrong
clocks, lost signals, edits and renames, saved logs and overhauls, in any order.
"""

import asyncio
import math
import shutil
import tempfile
import time
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from firmware_sim import Crane, Lift, Pause, samples, scripted, true_totals, write_log
from rigmon.ledger.vault import Vault
from rigmon.ledger.writer import Writer
from rigmon.model.events import Signature
from rigmon.model.levels import Level
from rigmon.monitor.commands import Commands
from rigmon.monitor.site import Monitor
from rigmon.replay import replay
from rigmon.service import clock
from rigmon.sources.logs import Logs
from tests.support.sites import site_of

DAY_S, YEAR_S = 86_400.0, 365 * 86_400.0
START_S = 1_798_761_600.0  # 2027-01-01
CRANE = Crane(dead_load_kg=0, rig_kg=0, noise_share=0, hour_meter_h=0)
STEP_S, METER_STEP_S = 30.0, 36.0
LIMITS_KG = {"none": 10_000, "rig": 4000}
FAULTS = {
    "none": {},
    "load cell": {"hook_load": math.nan},
    "running signal": {"hoist_running": math.nan},
    "running stuck off": {"hoist_running": 0.0},
    "meter": {"hoist_hours": math.nan},
    "gateway": dict.fromkeys(("hook_load", "hoist_running", "hoist_hours"), math.nan),
}
CLOCK_ERRORS_S = st.sampled_from([0.0, -3600.0, 3600.0, -400 * DAY_S, 10 * YEAR_S, -50 * YEAR_S])
SIGNED = Signature("planner", "a test")

SITE = """
site = "s"
devices.d.url = "modbus-tcp://127.0.0.1:1"
[signals]
hook_load = {{ unit = "kg" }}
hoist_running = {{}}
hoist_hours = {{ device = "d", holding = 0, type = "uint32", scale = 0.01, unit = "h" }}
[cranes.{crane}]
{was[crane]}
[cranes.{crane}.hoists.{hoist}]
{was[hoist]}
rated_load = "10 t"
design = {{ utilisation = "T5", loading = "{loading}" }}
load = "hook_load"
running = "hoist_running"
hour_meter = "hoist_hours"
[cranes.{crane}.details.{detail}]
{was[detail]}
hoist = "{hoist}"
stress_empty = "20 MPa"
stress_rated = "{stress} MPa"
steel = "Fe360"
notch = "K3"
[rigs.{rig}]
{was[rig]}
marked_limit = "4 t"
"""


def job(load_kg, steps):
    """Its times are whole steps, so the samples hold its running time exactly."""
    times = dict.fromkeys(("take_up_s", "hang_s", "lower_s"), STEP_S)
    lift = Lift(load_kg, raise_s=steps * STEP_S, rest_s=3 * STEP_S, bounce=0, **times)
    return scripted([Pause(STEP_S - 1), lift], crane=CRANE)


class CraneLife(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder, self.loop = Path(tempfile.mkdtemp()), asyncio.new_event_loop()
        self.patch = mock.patch.object(clock, "time", SimpleNamespace(monotonic=lambda: self.now_s))
        self.patch.start()
        self.now_s = self.clock_error_s = 0.0
        self.ids = {thing: f"{thing}0" for thing in ("crane", "hoist", "detail", "rig")}
        self.was, self.edits = dict.fromkeys(self.ids, ""), {"loading": "L2", "stress": 120}
        self.monitor, self.fault, self.rig = None, "none", "none"
        # The truth. Hours and lifts are those of the present life period.
        self.meter_s = self.running_s = self.seen_cubed_s = self.watched_s = 0.0
        self.lifts = self.seen_lifts = self.period = self.logs = self.disturbances = 0
        self.log_days = self.period_started_s = 0.0
        self.least = {}

    def teardown(self):
        if self.monitor:
            self.stop(is_kill=False)
        self.patch.stop()
        self.loop.close()
        shutil.rmtree(self.folder)

    # What the service does.

    def site(self):
        return site_of(SITE.format(**self.ids, **self.edits, was=self.was), self.folder)

    @precondition(lambda self: not self.monitor)
    @rule()
    def start(self):
        async def open_writer(record_s):
            return Writer(self.vault, record_s, None)

        self.vault = Vault(site := self.site())
        self.clock = clock.WallClock(self.vault.stored.ends_s, self.read_clock)
        self.writer = self.loop.run_until_complete(open_writer(sum(self.times())))
        self.monitor = Monitor(site, self.vault.stored, self.now_s, *self.times())
        self.monitor.start()
        self.crane = self.monitor.cranes[self.ids["crane"]]
        self.was = dict.fromkeys(self.ids, "")
        self.disturbances += 1
        self.idle(2 * STEP_S)

    def read_clock(self):
        return START_S + self.now_s + self.clock_error_s

    def times(self):
        return self.clock.now_s(), self.clock.behind_s()

    def poll(self, step_s, load_kg=0.0, running=False):
        if self.monitor:
            hours_s = self.meter_s // METER_STEP_S * METER_STEP_S
            true = {"hook_load": load_kg, "hoist_running": float(running), "hoist_hours": hours_s}
            self.monitor.feed(self.now_s, true | FAULTS[self.fault])
            self.watched_s += step_s if self.fault != "gateway" else 0.0
        self.now_s, self.meter_s = self.now_s + step_s, self.meter_s + step_s * running
        if self.monitor:
            self.monitor.tick(self.now_s, *self.times())

    def commit(self, changes=None):
        if self.monitor:
            self.crane.checkpoint(self.now_s)
            self.writer.submit(changes or self.monitor.take_changes(self.now_s), *self.times())
            while not self.writer.is_idle:
                assert self.writer.is_alive
                time.sleep(0.0005)

    def commands(self):
        return Commands(self.monitor, self.now_s, self.ids["crane"], SIGNED)

    @precondition(lambda self: self.monitor)
    @rule(is_kill=st.booleans())
    def stop(self, is_kill):
        if is_kill:
            # Idle time is stored every three days, so a kill loses up to that much of it.
            self.watched_s -= 3 * DAY_S
        else:
            self.commit(self.monitor.close(self.now_s))
        assert self.writer.close(10)
        self.vault.close()
        self.monitor = None

    # What happens to the crane.

    @initialize()
    def commission(self):
        self.start()

    @rule(seconds=st.sampled_from([60.0, 16 * 3600.0, 3 * DAY_S, 40 * DAY_S, YEAR_S]))
    def idle(self, seconds):
        for _ in range(count := max(int(seconds // (3 * DAY_S)), 2)):
            self.poll(seconds / count)
            if self.monitor:
                self.crane.checkpoint(self.now_s)
        self.commit()

    @rule(
        load_kg=st.sampled_from([1000, 3000, 5000, 8000, 10_500, 12_000]),
        steps=st.sampled_from([1, 10, 240]),
        kill_at=st.none() | st.integers(2, 250),
    )
    def lift(self, load_kg, steps, kill_at=None):
        plan, alarm_levels, is_disturbed = job(load_kg, steps), [Level.NORMAL], False
        for number, each in enumerate(samples(plan, step_s=STEP_S)):
            self.poll(STEP_S, each.hook_load_kg, each.hoist_running)
            if self.monitor:
                alarms = self.crane.board.alarms.values()
                alarm_levels += (a.level for a in alarms if a.kind in ("overload", "rig"))
            if number % 60 == 1:
                self.commit()
            if self.monitor and number == kill_at and number < steps:
                self.stop(is_kill=True)
                is_disturbed = True
        self.commit()
        truth = true_totals(plan).hoist
        self.running_s, self.lifts = self.running_s + truth.running_s, self.lifts + truth.lifts
        if self.monitor and "hook_load" not in FAULTS[self.fault]:
            self.seen_lifts += not is_disturbed
            if load_kg > LIMITS_KG[self.rig]:
                assert max(alarm_levels) >= Level.ALARM, "an overload passed without an alarm"
            if "hoist_running" not in FAULTS[self.fault]:
                self.seen_cubed_s += (steps + 1) * STEP_S * (load_kg / 1e4) ** 3

    @rule(fault=st.sampled_from(sorted(FAULTS)))
    def break_or_repair(self, fault):
        self.fault = fault
        self.disturbances += 1
        self.idle(2 * STEP_S)

    @rule(error_s=CLOCK_ERRORS_S)
    def set_the_clock(self, error_s):
        self.clock_error_s = error_s
        self.disturbances += 1
        self.idle(2 * STEP_S)

    # What people do.

    @precondition(lambda self: self.monitor and self.clock.behind_s() and not self.clock_error_s)
    @rule()
    def confirm_the_clock(self):
        assert self.clock.confirm()
        self.idle(2 * STEP_S)

    @precondition(lambda self: self.monitor and self.fault == "none")
    @rule(rig=st.sampled_from(sorted(LIMITS_KG)))
    def change_rig(self, rig):
        self.idle(4 * STEP_S)
        self.commands().change_rig(self.ids["hoist"], self.ids["rig"] if rig == "rig" else None)
        self.rig = rig
        self.commit()

    @precondition(lambda self: self.monitor and self.fault == "none")
    @rule()
    def overhaul(self):
        self.every_hour_is_counted_once()
        self.commands().overhaul(self.ids["hoist"])
        self.commit()
        self.period, self.period_started_s = self.period + 1, self.now_s
        self.running_s = self.seen_cubed_s = self.watched_s = self.log_days = 0.0
        self.lifts = self.seen_lifts = 0
        self.least = {key: value for key, value in self.least.items() if key == "damage"}

    @rule(
        thing=st.sampled_from(["crane", "hoist", "detail", "rig"]),
        is_kill=st.booleans(),
        forget_was=st.booleans(),
    )
    def rename(self, thing, is_kill, forget_was):
        if not self.monitor:
            self.start()
        self.stop(is_kill)
        old, self.ids[thing] = self.ids[thing], f"{self.ids[thing]}x"
        if forget_was and thing != "rig":
            self.start()
            assert self.monitor.orphans.listed()
            self.stop(is_kill)
        self.was[thing] = f'was = "{old}"'
        self.start()
        assert not self.monitor.orphans.listed()

    @rule(loading=st.sampled_from(["L1", "L2", "L4"]), stress=st.sampled_from([100, 120]))
    def edit_the_site_file(self, loading, stress):
        self.edits = {"loading": loading, "stress": stress}

    @precondition(lambda self: not self.monitor)
    @rule()
    def save_an_old_log(self):
        self.logs += 1
        start = datetime.fromtimestamp(START_S - 3 * YEAR_S - 30 * DAY_S * self.logs, UTC)
        truth = write_log(job(8000, 10), path := self.folder / "log.csv", step_s=1, start=start)
        replay(site := self.site(), Logs(site, [path]), "log", lambda: None)
        if not self.period:
            self.running_s, self.lifts = self.running_s + truth.hoist.running_s, self.lifts + 1
            self.log_days += 1

    # What must hold.

    def figures(self):
        report = self.crane.report(self.now_s).to_json()
        return report["mechanisms"][self.ids["hoist"]] | {
            "damage": report["details"][self.ids["detail"]]["damage"],
            "rig": self.crane.live(self.now_s).to_json()["mechanisms"][self.ids["hoist"]]["rig"],
        }

    @precondition(lambda self: self.monitor)
    @invariant()
    def wear_never_falls_and_never_doubles(self):
        found = self.figures()
        assert (found["period"], bool(found["rig"])) == (self.period, self.rig == "rig")
        for key in ("running_h", "lifts", "damage"):
            assert found[key] >= self.least.get(key, 0) - 1e-12, f"{key} fell"
            self.least[key] = found[key]
        assert found["running_h"] * 3600 <= self.running_s + self.slack_s()
        assert self.seen_lifts <= found["lifts"] <= self.lifts + bool(self.period)
        assert found["full_load_h_used"] * 3600 >= self.seen_cubed_s - 1e-6

    @precondition(lambda self: self.monitor)
    @invariant()
    def the_rate_rests_on_time_that_really_passed(self):
        span_s = self.figures()["projected"]["span_days"] * DAY_S
        # Each piece of the record may be rounded up to a whole day. And where the clock could not
        # time a stop, each hour that the meter gained may count as a day.
        extra_days = self.log_days + self.disturbances + self.figures()["unobserved_h"]
        most_s = self.now_s - self.period_started_s + extra_days * DAY_S
        assert self.watched_s - 3600 * self.disturbances <= span_s <= most_s

    def slack_s(self):
        """The meter shows whole steps, and up to two minutes wait to be called a fault."""
        return 120 + METER_STEP_S * (1 + self.disturbances)

    @rule()
    def every_hour_is_counted_once(self):
        """Once all is repaired and the meter has ticked, nothing may be missing."""
        self.break_or_repair("none")
        if not self.monitor:
            self.start()
        self.lift(1000, 10)
        assert abs(self.figures()["running_h"] * 3600 - self.running_s) <= self.slack_s()


TestCraneLife = CraneLife.TestCase
TestCraneLife.settings = settings(max_examples=40, stateful_step_count=40, phases=[Phase.generate])
