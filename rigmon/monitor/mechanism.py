"""What hoists and travels have in common: duty, hour meter, life and checks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time

from rigmon.monitor import verdict
from rigmon.monitor.alarms import Alarm, AlarmBoard
from rigmon.monitor.assessment import Basis, Settled, assess, settle, working_group
from rigmon.monitor.channels import Channel, Handler, SignalWatch
from rigmon.monitor.duty import MeteredDuty, SignalledDuty
from rigmon.monitor.journal import BY_SITE_FILE, Journal, Json, Subject, known, rfc3339
from rigmon.monitor.levels import Level
from rigmon.monitor.meter import HourMeter
from rigmon.monitor.rerating import Rerating
from rigmon.monitor.rigs import RigBook
from rigmon.monitor.totals import Account, Totals
from rigmon.monitor.tracks import Track
from rigmon.ratings.mechanisms.mechanism import mechanism_checks
from rigmon.ratings.model import Check
from rigmon.readings import Block, Floats
from rigmon.site import Site
from rigmon.site.cranes import Crane, Mechanism
from rigmon.site.parsing.quantities import LOAD, show_number

# For signals with no rating to judge them by. It is beyond any real reading.
ANY_FINITE = 1e15


@dataclass(frozen=True)
class Surroundings:
    """What the parts of one crane's monitor share."""

    site: Site
    crane_id: str
    crane: Crane
    journal: Journal
    board: AlarmBoard
    rigs: RigBook

    @property
    def commissioned_s(self) -> float | None:
        day = self.crane.commissioned
        return datetime.combine(day, time(), self.site.timezone).timestamp() if day else None

    def date_of(self, wall_s: float) -> str:
        return datetime.fromtimestamp(wall_s, self.site.timezone).date().isoformat()


def judge_checks(board: AlarmBoard, now_s: float, name: str, checks: Sequence[Check]) -> None:
    """An engineering check that fails stands as an alarm."""
    failed = [each for each in checks if not each.passed]
    words = "; ".join(
        each.advice or f"{each.label} fails at {each.ratio:.2f} ({each.source})" for each in failed
    )
    level = Level.ALARM if failed else Level.NORMAL
    ratio = known(max((each.ratio for each in failed), default=math.nan))
    board.set(now_s, board.claim(now_s, name), level, words or "every check passes", ratio)


class MechanismMonitor:
    def __init__(
        self,
        around: Surroundings,
        name: str,
        mechanism: Mechanism,
        now_s: float,
        empty_ratio: float,
        has_motion_signal: bool,
    ) -> None:
        self.around, self.name, self.mechanism = around, name, mechanism
        self.subject = Subject(around.crane_id, name)
        self.saved = around.journal.stored.states.get(self.subject, {})
        self.tuning = around.site.alarms.overridden_by(mechanism.alarms)
        self.account = Account(Totals, around.journal, self.subject, self.saved.get("period", 0))
        self.period_started_s: float | None = self.saved.get("period_started_s")
        self._settled = Settled(*self.saved.get("settled", ()))
        self._rating_changed_s: float | None = self.saved.get("rating_changed_s")
        self.signals = SignalWatch(
            around.board, self.claim(now_s, "signal"), self.tuning.off_delay, self._start_record
        )
        self._duty_alarm, self._life_alarm = self.claim(now_s, "duty"), self.claim(now_s, "life")
        self._rerating = Rerating(around.board, around.crane, name)

        self.duty: SignalledDuty | MeteredDuty
        self._meter: HourMeter | None = None
        if has_motion_signal:
            self.duty = SignalledDuty(self.account, now_s, self._meter_step_s, self.signals.doubt)
        else:
            self.duty = MeteredDuty(self.account, now_s, empty_ratio)
        self._motion_signal = mechanism.running
        if mechanism.running:
            self._on_above = around.site.signals[mechanism.running].on_above_base
            self.listen(mechanism.running, ANY_FINITE, self._take_motion).is_tracked = True
        blind_s = 0.0
        if mechanism.hour_meter:
            count_s = around.site.signals[mechanism.hour_meter].count_base
            self._meter = HourMeter(count_s, self.duty.take_gain, self._note_meter_jump)
            self._meter_channel = self.listen(mechanism.hour_meter, ANY_FINITE, self._meter.take)
            if saved_meter := self.saved.get("meter"):
                blind_s = self._meter.restore(saved_meter, now_s, around.journal.wall_s(now_s))
        self.duty.restore(self.saved.get("duty", {}), blind_s)

    def note_rating(self, now_s: float, **loads_kg: float) -> None:
        """Record a change to what duty is measured against. The sums so far stay as they are."""
        design = self.mechanism.design
        self._rating = {key: float(value) for key, value in loads_kg.items()} | {
            "group": design.group,
            "km_cubic": design.km_cubic,
            "full_load_h": design.full_load_h,
        }
        before = self.saved.get("rating", self._rating)
        if before != self._rating:
            self._settled = settle(self.account.total, before["km_cubic"], self._settled)
            self._rating_changed_s = self.around.journal.wall_s(now_s)
            self.note(now_s, "rating_change", {"from": before, "to": self._rating} | BY_SITE_FILE)

    def start_period(self, now_s: float) -> None:
        self.account.start_period()
        self.account.mark_time(now_s)
        self.period_started_s = self.around.journal.wall_s(now_s)
        self._settled, self._rating_changed_s = Settled(), None
        self.start_day()

    def claim(self, now_s: float, alarm: str) -> Alarm:
        return self.around.board.claim(now_s, f"{self.name}.{alarm}")

    def note(self, now_s: float, type: str, fields: Json) -> None:
        self.around.journal.note(now_s, self.around.crane_id, self.name, type, fields)

    def listen(self, signal: str, limit: float, handler: Handler) -> Channel:
        weighs = self.around.site.signals[signal].kind is LOAD
        return Channel(signal, limit, self.signals, handler, weighs)

    def _take_motion(self, now_s: float, value: float) -> None:
        moving = abs(value) > self._on_above if value == value else None
        if moving is not self.duty.moving and isinstance(self.duty, SignalledDuty):
            self.duty.take_motion(now_s, moving)

    def _track(self, block: Block, loads_kg: Floats, empty_kg: float, maximum_kg: float) -> Track:
        track = Track(block.times_s, loads_kg, empty_kg, maximum_kg)
        if self._motion_signal:
            track.set_motion(abs(block.floats(self._motion_signal)) > self._on_above)
        return track

    def _meter_step_s(self) -> float:
        return self._meter.step_s if self._meter else 0.0

    def _note_meter_jump(self, now_s: float, old_s: float, new_s: float) -> None:
        self.note(now_s, "meter_jump", {"from_h": old_s / 3600, "to_h": new_s / 3600})

    @property
    def is_settled(self) -> bool:
        """No signal is on trial or in doubt, so the same readings again would change nothing."""
        if self._meter and (self._meter.is_in_doubt or self.duty.was_blind):
            return False
        return not self.signals.is_trying

    @property
    def wake_s(self) -> float:
        """When `advance` next has an alarm to raise without a new sample."""
        return math.inf

    def advance(self, now_s: float) -> None:
        self.duty.advance(now_s)

    def _start_record(self, now_s: float) -> None:
        """The record starts with the first good reading, though nothing may move for days."""
        if self.account.total.first_s is None:
            self.account.mark_time(now_s)

    def start_day(self) -> None:
        """What follows is booked to a new day."""

    def post(self, now_s: float, mark_time: bool) -> None:
        if mark_time and self.account.total.first_s is not None:
            self.account.mark_time(now_s)
        self.account.post(now_s)

    def close(self, now_s: float, for_good: bool) -> None:
        """The run ends. Unless that is for good, the next one takes up what is in progress."""
        if self._meter and for_good:
            self._meter.finish(now_s)

    def checks(self, group: str) -> Sequence[Check]:
        return mechanism_checks(self.around.crane, self.name, group)

    def judge_design(self, now_s: float) -> None:
        checks = self.checks(self.mechanism.design.group)
        judge_checks(self.around.board, now_s, f"{self.name}.check", checks)

    def review(self, now_s: float) -> None:
        """Judge the duty and the life. It is slow work, for checkpoints and not for samples."""
        board, wall_s = self.around.board, self.around.journal.wall_s(now_s)
        figures = assess(self.account.total, self.basis(), wall_s)
        level, words = verdict.duty_alarm(figures)
        group = working_group(figures)
        eases = (group or "") < self._rerating.group != self.mechanism.design.group
        if eases or level < self._duty_alarm.level:
            # A projection near a class edge drifts across it every night.
            harder = assess(self.account.total, self.basis(), wall_s, self.tuning.deadband)
            if verdict.duty_alarm(harder)[0] >= self._duty_alarm.level:
                level, words = verdict.duty_alarm(harder)
                group = working_group(harder)
        board.set(now_s, self._duty_alarm, level, words)
        self._rerating.follow(now_s, group)
        level, words = verdict.overhaul_alarm(figures, self.tuning)
        board.set(now_s, self._life_alarm, level, words, figures["life_ratio"])

    def basis(self) -> Basis:
        crane, started_s = self.around.crane, self.period_started_s
        if started_s is None:
            started_s = self.around.commissioned_s
        history = () if self.account.period else self.mechanism.history
        design = self.mechanism.design
        return Basis(
            design, history, started_s, crane.design_life, self.tuning.provisional, self._settled
        )

    def report(self, wall_s: float) -> Json:
        totals = self.account.total
        figures = assess(totals, self.basis(), wall_s)
        starts = totals.starts if isinstance(self.duty, SignalledDuty) else None
        return figures | {
            "starts": starts,
            "histogram_h": [each_s / 3600 for each_s in totals.histogram_s],
            "rerating": [each._asdict() for each in self._rerating.shortfalls],
            "period": self.account.period,
            "period_started": self.period_started_s and rfc3339(self.period_started_s),
            "verdict": verdict.verdict(figures),
            "notes": self._notes(figures),
        }

    def _notes(self, figures: Json) -> list[str]:
        notes = []
        baseline_h = ((self._meter and self._meter.baseline_s) or 0.0) / 3600
        uncovered_h = baseline_h - figures["history_h"]
        if not self.account.period and uncovered_h > max(0.05 * baseline_h, 0.01):
            notes.append(
                f"the hour meter first read {show_number(baseline_h)} h, and no history covers "
                f"{show_number(uncovered_h)} h of it: that earlier use is not counted"
            )
        if (restarted_s := self.around.journal.stored.restarted_s) and not self.account.period:
            notes.append(
                f"the record was started afresh on {self.around.date_of(restarted_s)}: "
                "earlier use counts only as far as history gives it"
            )
        if changed_s := self._rating_changed_s:
            notes.append(
                f"its rating or design was changed on {self.around.date_of(changed_s)}: "
                "earlier use is counted against the rating of its own time"
            )
        return notes + verdict.assumptions(figures)

    def live(self) -> Json:
        """Present values, and peaks since `reset_peaks`."""
        meter_s = known(self._meter_channel.value) if self._meter else None
        return {
            "running": self.duty.moving,
            "hour_meter_h": None if meter_s is None else meter_s / 3600,
        }

    def reset_peaks(self) -> None:
        """Start the next span of `live`'s peaks."""

    def state(self) -> Json:
        meter = self._meter and self._meter.reading_s is not None and self._meter
        return {
            "period": self.account.period,
            "period_started_s": self.period_started_s,
            "rating": self._rating,
            "rating_changed_s": self._rating_changed_s,
            "settled": list(self._settled),
            "duty": self.duty.state(),
            "meter": meter.state(self.around.journal.wall_offset_s) if meter else None,
        }
