"""From a mechanism's sums to its classes, its life and its forecast."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

from rigmon.monitor.journal import Json
from rigmon.monitor.totals import Totals
from rigmon.site.mechanisms.duty import Design, History
from rigmon.standards import fem9755
from rigmon.standards.bs2573 import classification as bs

DAY_S = 86_400.0
YEAR_S = 365.25 * DAY_S
# FEM 9.755's own basis, for a crane whose site file gives no design life.
ASSUMED_DESIGN_LIFE_S = 10 * YEAR_S
# Ours: the recording factor for hours that rigmon did not see.
UNOBSERVED_FACTOR = 1.2
_FORECAST_HORIZON_S = 200 * YEAR_S


class Use(NamedTuple):
    running_h: float = 0.0
    cubed_h: float = 0.0
    full_load_h: float = 0.0

    def plus(self, other: "Use", times: float = 1.0) -> "Use":
        return Use(*(own + added * times for own, added in zip(self, other, strict=True)))

    def classes(self) -> Json:
        if self.running_h <= 0:
            return dict.fromkeys(("km_cubic", "spectrum_factor", "loading", "utilisation", "group"))
        factor = math.cbrt(self.cubed_h / self.running_h)
        loading, utilisation = bs.state_of_loading(factor), bs.class_of_utilisation(self.running_h)
        return {
            "km_cubic": self.cubed_h / self.running_h,
            "spectrum_factor": factor,
            "loading": loading,
            "utilisation": utilisation,
            "group": bs.group(utilisation, loading),
        }


def _use(running_h: float, km_cubic: float, factor: float) -> Use:
    return Use(
        running_h, running_h * km_cubic, fem9755.full_load_h_used(km_cubic, running_h, factor)
    )


class Settled(NamedTuple):
    """The unobserved time that was valued under an earlier design, and keeps that value."""

    unobserved_s: float = 0.0
    cubed_s: float = 0.0


def settle(totals: Totals, design_km_cubic: float, before: Settled) -> Settled:
    """Unobserved hours count at the higher of the measured and the design spectrum."""
    km_cubic = max(totals.measured_km_cubic, design_km_cubic)
    new_s = max(totals.unobserved_s - before.unobserved_s, 0.0)
    return Settled(before.unobserved_s + new_s, before.cubed_s + new_s * km_cubic)


def recorded_use(totals: Totals, design: Design, settled: Settled) -> Use:
    unobserved_s, cubed_s = settle(totals, design.km_cubic, settled)
    unobserved = _use(unobserved_s / 3600, cubed_s and cubed_s / unobserved_s, UNOBSERVED_FACTOR)
    return _use(totals.measured_s / 3600, totals.measured_km_cubic, 1.0).plus(unobserved)


def forecast_date(wall_s: float, left: float, used_per_s: float) -> str | None:
    """The day on which what is left runs out, or None if that is beyond all planning."""
    if left > used_per_s * _FORECAST_HORIZON_S:
        return None
    due_s = wall_s + (left / used_per_s if left > 0 else 0.0)
    return datetime.fromtimestamp(min(due_s, 2.5e11), UTC).date().isoformat()


@dataclass(frozen=True)
class Basis:
    """What a life period is judged against."""

    design: Design
    history: Sequence[History]
    started_s: float | None  # when the period began, if that was before the record
    design_life_s: float | None
    provisional_s: float
    settled: Settled


def assess(totals: Totals, basis: Basis, wall_s: float, margin: float = 0.0) -> Json:
    """The report's figures. `margin` makes the duty that much harder, for an alarm's deadband."""
    design = basis.design
    recorded = recorded_use(totals, design, basis.settled)
    recorded = Use(*(figure * (1 + margin) ** power for power, figure in enumerate(recorded, 1)))
    use = recorded
    for entry in basis.history:
        use = use.plus(_use(entry.running / 3600, entry.km_cubic, entry.factor))

    first_s = wall_s if totals.first_s is None else totals.first_s
    # A clock that is behind the whole record cannot say how long it is.
    span_s = (wall_s if wall_s >= first_s else totals.last_s or first_s) - first_s
    started_s = first_s if basis.started_s is None else basis.started_s
    rest_s = max(started_s + (basis.design_life_s or ASSUMED_DESIGN_LIFE_S) - first_s - span_s, 0.0)
    # A meter's gain may be older than the record, and nothing runs for over 24 hours a day.
    rate_span_s = max(span_s, recorded.running_h * 3600)
    projected = use.plus(recorded, rest_s / rate_span_s) if span_s > 0 else None
    left_h = design.full_load_h - use.full_load_h
    used_per_s = recorded.full_load_h / rate_span_s if span_s > 0 else 0.0
    return {
        "running_h": use.running_h,
        "measured_h": totals.measured_s / 3600,
        "unobserved_h": totals.unobserved_s / 3600,
        "history_h": math.fsum(entry.running / 3600 for entry in basis.history),
        **use.classes(),
        "design": {
            "utilisation": design.utilisation,
            "loading": design.loading,
            "group": design.group,
            "full_load_h": design.full_load_h,
        },
        "projected": {
            "running_h": projected.running_h if projected else None,
            **(projected or Use()).classes(),
            "span_days": span_s / DAY_S,
            "provisional": span_s < basis.provisional_s,
            "design_life_assumed": basis.design_life_s is None,
        },
        "full_load_h_used": use.full_load_h,
        "full_load_h_left": left_h,
        "life_ratio": use.full_load_h / design.full_load_h,
        "overhaul_due": forecast_date(first_s + span_s, left_h, used_per_s),
    }


def is_long_enough(figures: Json) -> bool:
    """For a forecast. Less than a day holds no night, so its rate says nothing about years."""
    projected = figures["projected"]
    return bool(not projected["provisional"] or projected["span_days"] >= 1)


def working_group(figures: Json) -> str | None:
    """The group that it has reached, or that it is headed for once the record is long enough."""
    projected = None if figures["projected"]["provisional"] else figures["projected"]["group"]
    return max(filter(None, (figures["group"], projected)), default=None)
