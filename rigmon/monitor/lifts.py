"""Finding lifts in a load signal. The rules are ours."""

import math
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from rigmon.monitor.journal import TIME_SLACK_S, Json
from rigmon.monitor.tracks import Band, Track
from rigmon.readings import OVER_RANGE
from rigmon.site.mechanisms.tuning import LiftTuning

_MOST_SAMPLES = 2048
_SAVED = ("started_wall_s", "peak_kg", "over_range", "interrupted")
_SAVED_SAMPLES = 8
# JSON has no infinity, and this sorts above any real load.
_OVER_RANGE_KG = 1e18


@dataclass
class Lift:
    started_wall_s: float
    peak_kg: float = 0.0
    over_range: bool = False
    interrupted: bool = False  # some of it was not seen
    # Its samples: each load, and how long that held.
    loads_kg: "array[float]" = field(default_factory=lambda: array("d"))
    held_s: "array[float]" = field(default_factory=lambda: array("d"))

    @property
    def duration_s(self) -> float:
        """The time for which it was seen to hang."""
        return float(np.array(self.held_s).sum())

    @property
    def load_kg(self) -> float | None:
        """The steady load: the median over time, which pick-up, swing and set-down do not move."""
        median_kg = self.thinned(1)[0][0] if self.loads_kg else self.peak_kg
        return None if median_kg == _OVER_RANGE_KG else median_kg

    def thinned(self, count: int) -> list[tuple[float, float]]:
        """Samples that each stand for an equal share of the time: evenly spaced quantiles."""
        loads_kg = np.array(self.loads_kg)
        order = loads_kg.argsort()
        passed_s = np.array(self.held_s)[order].cumsum()
        share_s = float(passed_s[-1]) / count
        places = order[passed_s.searchsorted([(n + 0.5) * share_s for n in range(count)])]
        return [(load_kg, share_s) for load_kg in loads_kg[places].tolist()]

    def thin(self) -> None:
        self.set_samples(self.thinned(_MOST_SAMPLES // 8))

    def set_samples(self, samples: list[tuple[float, float]]) -> None:
        self.loads_kg, self.held_s = (array("d", [each[n] for each in samples]) for n in (0, 1))


class LiftDetector:
    """A start and an end each need a fresh sample after the hold, so one stray makes neither."""

    def __init__(
        self,
        tuning: LiftTuning,
        rated_kg: float,
        wall_s: Callable[[float], float],
        on_start: Callable[[float], None],
        on_end: Callable[[float, Lift], None],
    ) -> None:
        self.lift: Lift | None = None  # from the first sample above the threshold
        self.started = False  # the load has stayed there
        self._tuning, self._rated_kg = tuning, rated_kg
        self._wall_s, self._on_start, self._on_end = wall_s, on_start, on_end
        self._held_kg, self._held_since_s = math.nan, 0.0
        self._due_s = math.inf
        self.set_rig_weight(0.0)

    def set_rig_weight(self, weight_kg: float) -> None:
        self.start_above_kg = weight_kg + self._tuning.start_above * self._rated_kg
        self._lifted_kg = math.nextafter(self.start_above_kg, math.inf)
        self.end_below_kg = weight_kg + self._tuning.end_below * self._rated_kg

    def take(self, now_s: float, load_kg: float) -> None:
        lift = self.lift
        if lift and self._held_kg >= self.end_below_kg:
            lift.loads_kg.append(self._held_kg)
            lift.held_s.append(now_s - self._held_since_s)
        if lift and len(lift.held_s) > _MOST_SAMPLES:
            lift.thin()
        if load_kg is OVER_RANGE:
            load_kg = _OVER_RANGE_KG
        self._held_kg, self._held_since_s = load_kg, now_s
        if not self.started:
            if not load_kg > self.start_above_kg:
                self.lift = None
                return
            if not lift:
                lift = self.lift = Lift(self._wall_s(now_s))
                self._due_s = now_s + self._tuning.start_hold - TIME_SLACK_S
            if now_s >= self._due_s:
                self.started, self._due_s = True, math.inf
                self._on_start(now_s)
        assert lift
        if load_kg < self.end_below_kg:
            self._due_s = min(self._due_s, now_s + self._tuning.end_hold - TIME_SLACK_S)
            if now_s >= self._due_s:
                self._end(now_s, lift)
            return
        if self.started:
            self._due_s = math.inf
        if load_kg == _OVER_RANGE_KG:
            lift.over_range = True
        elif load_kg > lift.peak_kg:
            lift.peak_kg = load_kg
        elif load_kg != load_kg:
            lift.interrupted = True

    def steady_band(self) -> Band:
        if not self.lift:
            return -math.inf, self.start_above_kg, math.inf
        if self.started and self._due_s < math.inf:
            return -math.inf, self.end_below_kg, self._due_s
        return self._lifted_kg, math.inf, self._due_s

    def coast(self, track: Track, row: int, end: int, peak_kg: float) -> None:
        """The last load that was taken and those after it, while the lift hangs."""
        lift = self.lift
        assert lift
        # Thinned at the same rows as live, so that the median is the same.
        while row < end:
            rows = slice(row, row := min(end, row + _MOST_SAMPLES + 1 - len(lift.held_s)))
            lift.loads_kg += track.loads_kg[rows]
            lift.held_s += track.held_s[rows]
            if len(lift.held_s) > _MOST_SAMPLES:
                lift.thin()
        self._held_kg = math.nan
        if peak_kg > lift.peak_kg:
            lift.peak_kg = peak_kg

    def finish(self, now_s: float) -> None:
        """The record ends for good, so a load that still hangs is counted as far as it was seen."""
        if self.lift and self.started:
            self.lift.interrupted = True
            self._end(now_s, self.lift)

    def _end(self, now_s: float, lift: Lift) -> None:
        self.lift, self.started = None, False
        self._on_end(now_s, lift)

    def state(self) -> Json | None:
        if not ((lift := self.lift) and self.started):
            return None
        samples = lift.thinned(_SAVED_SAMPLES) if lift.held_s else []
        return {key: getattr(lift, key) for key in _SAVED} | {"samples": samples}

    def restore(self, state: Json | None) -> None:
        """Go on with the lift that hung when the last run ended, so that it counts just once."""
        if state:
            self.lift = Lift(**{key: state[key] for key in _SAVED})
            self.lift.interrupted = True
            self.lift.set_samples(state["samples"])
            self.started = True
