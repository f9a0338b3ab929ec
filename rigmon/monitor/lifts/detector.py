"""Finding lifts in a load signal. These are rigmon's own rules."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rigmon.model.states import State
from rigmon.model.subjects import Kind
from rigmon.model.times import TIME_SLACK_S
from rigmon.monitor.engine.rows import Band, Rows, peak
from rigmon.monitor.engine.rule import Rule, Value
from rigmon.monitor.engine.scope import Scope
from rigmon.monitor.lifts.lift import MOST_SAMPLES, OVER_RANGE_KG, Lift, Sample
from rigmon.monitor.limits.demand import Hook
from rigmon.monitor.limits.rig_choice import FittedRig
from rigmon.readings import OVER_RANGE

_SAVED_SAMPLES = 8
# With readings further apart than this, a short set-down can be missed and two lifts become one.
COARSE_ABOVE_S = 1.05


@dataclass(frozen=True)
class SavedLift:
    started_wall_s: float
    peak_kg: float
    over_range: bool
    samples: Sequence[Sample]


@dataclass(frozen=True)
class LiftState(State):
    lift: SavedLift | None = None


class LiftDetector(Rule):
    """A start and an end each need a new sample after the hold, so one stray makes neither."""

    owners = (Kind.HOIST,)

    def __init__(self, scope: Scope, hook: Hook, rig: Value[FittedRig]) -> None:
        self._scope, self._load, self._rated_kg, self._rig = scope, hook.load, hook.rated_load, rig
        self._tuning = scope.site.lifts.overridden_by(scope.crane.hoists[scope.name].lifts)
        self.inputs = hook.load, rig
        # The lift, from its first sample. It is dropped again if the load does not stay.
        self.lift: Value[Lift | None] = Value(None)
        self.is_hanging = Value(False)
        self.ended: Value[Lift | None] = Value(None)  # the last lift that was complete
        self.start_above_kg = Value(0.0)
        self._is_confirmed = False
        self._held_kg, self._held_since_s = math.nan, 0.0
        self._due_s = math.inf
        self._set_thresholds()
        if saved := scope.saved(LiftState).lift:
            # Go on with the lift that hung when the last run ended, so that it counts just once.
            lift = Lift(saved.started_wall_s, saved.peak_kg, saved.over_range, interrupted=True)
            lift.set_samples(saved.samples)
            self.lift.set(lift)
            self._is_confirmed = True

    def update(self, now_s: float) -> None:
        self._set_thresholds()

    def _set_thresholds(self) -> None:
        weight_kg = float(self._rig.value.described.weight)
        self.start_above_kg.set(weight_kg + self._tuning.start_above * self._rated_kg)
        self._lifted_kg = math.nextafter(self.start_above_kg.value, math.inf)
        self._end_below_kg = weight_kg + self._tuning.end_below * self._rated_kg

    def step(self, now_s: float) -> None:
        load_kg = self._load.value
        if self.lift.value or not load_kg < self._lifted_kg:
            self._take(now_s, OVER_RANGE_KG if load_kg is OVER_RANGE else load_kg)
            self.is_hanging.set(self.lift.value is not None and load_kg >= self._end_below_kg)

    def _take(self, now_s: float, load_kg: float) -> None:
        lift = self.lift.value
        if lift and self._held_kg >= self._end_below_kg:
            lift.loads_kg.append(self._held_kg)
            lift.held_s.append(held_s := now_s - self._held_since_s)
            lift.thin_if_full()
            if 0 < held_s < lift.pace_s:
                lift.pace_s = held_s
        self._held_kg, self._held_since_s = load_kg, now_s
        if not self._is_confirmed:
            lift = self._try_start(now_s, load_kg)
        if not lift:
            return
        if load_kg < self._end_below_kg:
            self._due_s = min(self._due_s, now_s + self._tuning.end_hold - TIME_SLACK_S)
            if now_s >= self._due_s:
                self._end(lift)
            return
        if self._is_confirmed:
            self._due_s = math.inf
        if load_kg == OVER_RANGE_KG:
            lift.over_range = True
        elif load_kg > lift.peak_kg:
            lift.peak_kg = load_kg
        elif math.isnan(load_kg):
            lift.interrupted = True

    def _try_start(self, now_s: float, load_kg: float) -> Lift | None:
        if not load_kg >= self._lifted_kg:
            self.lift.set(None)
            return None
        if not self.lift.value:
            self.lift.set(Lift(self._scope.calendar.wall_s(now_s)))
            self._due_s = now_s + self._tuning.start_hold - TIME_SLACK_S
        if now_s >= self._due_s:
            self._is_confirmed, self._due_s = True, math.inf
            self._scope.store_soon()
        return self.lift.value

    def _end(self, lift: Lift) -> None:
        self._is_confirmed = False
        self.lift.set(None)
        self.ended.set(lift)

    def close(self, now_s: float, is_final: bool) -> None:
        """At the end of a log, a load that still hangs is counted as far as it was seen."""
        if is_final and self._is_confirmed and (lift := self.lift.value):
            lift.interrupted = True
            self._end(lift)

    def quiet_until(self, rows: Rows, row: int) -> int:
        if not self.lift.value:
            band = Band(-math.inf, self._lifted_kg)
        elif not self._is_confirmed:
            band = Band(self._lifted_kg, math.inf, self._due_s)
        elif self._due_s < math.inf:
            band = Band(-math.inf, self._end_below_kg, self._due_s)
        else:
            band = Band(self._end_below_kg, math.inf)
        return rows.leaves(rows.column(self._load), band, row)

    def add_rows(self, rows: Rows, start: int, end: int) -> None:
        if not ((lift := self.lift.value) and self.is_hanging.value):
            return
        loads_kg, row = rows.column(self._load), start - 1
        # It is thinned at the same rows as when live, so that the median is the same.
        while row < end - 1:
            some = slice(row, row := min(end - 1, row + MOST_SAMPLES + 1 - len(lift.held_s)))
            lift.loads_kg.frombytes(loads_kg[some].tobytes())
            lift.held_s.frombytes(rows.held_s[some].tobytes())
            lift.thin_if_full()
        if lift.pace_s > COARSE_ABOVE_S:
            held_s = rows.held_s[start - 1 : end - 1]
            lift.pace_s = min(lift.pace_s, held_s.item(held_s.argmin()))
        lift.peak_kg = max(lift.peak_kg, peak(loads_kg, start, end))
        self._held_kg, self._held_since_s = loads_kg.item(end - 1), rows.times_s[end - 1]

    def save(self) -> LiftState:
        if not (self._is_confirmed and (lift := self.lift.value)):
            return LiftState()
        samples = lift.thinned(_SAVED_SAMPLES) if lift.held_s else []
        return LiftState(SavedLift(lift.started_wall_s, lift.peak_kg, lift.over_range, samples))
