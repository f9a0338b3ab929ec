"""How hard a hoist's loads are picked up."""

from bisect import bisect_right
from dataclasses import dataclass

from rigmon.model.reports import Figures
from rigmon.model.subjects import Kind
from rigmon.model.sums import add_by_place
from rigmon.monitor.engine.rule import Rule, Value
from rigmon.monitor.engine.scope import Scope
from rigmon.monitor.lifts.lift import Lift
from rigmon.monitor.lifts.sums import SnatchSums

# The dynamic factors at which the second and each later band begin.
_BAND_EDGES = (1.1, 1.2, 1.3, 1.5)
# Of the rated load. On a lighter load, noise looks like a snatch, and a snatch does no harm.
_LEAST_LOAD = 0.2


@dataclass(frozen=True)
class SnatchBands:
    """Lifts, by their peak as a percentage of their steady load."""

    under_110: int
    from_110: int
    from_120: int
    from_130: int
    from_150: int


@dataclass(frozen=True)
class SnatchFigures(Figures):
    snatches: SnatchBands
    peak_dynamic_factor: float | None


def bands_of(sums: SnatchSums) -> SnatchBands:
    return SnatchBands(*map(round, add_by_place(sums.snatches, [0] * (len(_BAND_EDGES) + 1))))


class Snatches(Rule):
    """It counts lifts by their dynamic factor, but not those whose peak may have been missed."""

    owners = (Kind.HOIST,)

    def __init__(self, scope: Scope, ended: Value[Lift | None]) -> None:
        self._ended, self.inputs = ended, [ended]
        self._least_kg = _LEAST_LOAD * scope.crane.hoists[scope.name].rated_load
        self._account = scope.account(SnatchSums)

    def update(self, now_s: float) -> None:
        lift = self._ended.value
        if not lift or lift.is_coarse or lift.interrupted or lift.is_assumed:
            return
        if (factor := lift.dynamic_factor) and lift.top_kg >= self._least_kg:
            sums, band = self._account.pending, bisect_right(_BAND_EDGES, factor)
            sums.snatches = add_by_place(sums.snatches, [0] * band + [1])
            sums.peak_dynamic_factor = max(factor, sums.peak_dynamic_factor or 0.0)

    def figures(self, now_s: float) -> SnatchFigures:
        total = self._account.total
        return SnatchFigures(bands_of(total), total.peak_dynamic_factor)
