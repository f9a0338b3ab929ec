"""The whole crane's working cycles, from the lifts of its hoists. These are rigmon's own rules."""

from typing import NamedTuple

from rigmon.monitor.lifts.lift import Lift
from rigmon.monitor.lifts.sums import LiftSums
from rigmon.site.cranes import Crane

# Where a chart allows next to nothing, one lift must not outweigh a crane's whole record.
_MOST_RATIO = 2.0


class _Cycle(NamedTuple):
    started_s: float
    ended_s: float
    hoists: frozenset[str]
    load_kg: float
    ratio: float


class CraneCycles:
    """Lifts of two hoists are one cycle if each hung for at least half of the other's time."""

    def __init__(self, crane: Crane) -> None:
        self._crane = crane
        self._last: dict[str, _Cycle] = {}

    def count(
        self, hoist_id: str, lift: Lift, load_kg: float, ended_s: float, sums: LiftSums
    ) -> None:
        """Add the lift to its hoist's sums. `ended_s` is a wall time."""
        hoist, crane_kg = self._crane.hoists[hoist_id], self._crane.rated_load
        rating_kg = min(lift.place.chart_kg, crane_kg or hoist.rated_load)
        ratio = (load_kg + hoist.dead_load) / (rating_kg + hoist.dead_load or 1.0)
        if lift.place.chart_kg == rating_kg:
            ratio = min(ratio, _MOST_RATIO)
        cycle = _Cycle(lift.started_wall_s, ended_s, frozenset([hoist_id]), load_kg, ratio)
        others = (each for each in self._last.values() if hoist_id not in each.hoists)
        if other := next((each for each in others if _is_shared(each, cycle)), None):
            total_kg = other.load_kg + load_kg
            ratio = max(ratio, other.ratio, total_kg / crane_kg if crane_kg else 0.0)
            cycle = cycle._replace(hoists=other.hoists | {hoist_id}, load_kg=total_kg, ratio=ratio)
            sums.shared_lifts += 1
            sums.lifts_cubed -= other.ratio**3
        sums.lifts_cubed += ratio**3
        self._last |= dict.fromkeys(cycle.hoists, cycle)


def _is_shared(first: _Cycle, second: _Cycle) -> bool:
    together_s = min(first.ended_s, second.ended_s) - max(first.started_s, second.started_s)
    return all(2 * together_s >= each.ended_s - each.started_s for each in (first, second))
