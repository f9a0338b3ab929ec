"""One lift while its load hangs, and the steady load that its samples give."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

MOST_SAMPLES = 2048
# JSON has no infinity, and this sorts above any real load.
OVER_RANGE_KG = 1e18

Sample = tuple[float, float]  # a load, and how long it held


@dataclass(eq=False)
class Lift:
    started_wall_s: float
    peak_kg: float = 0.0
    over_range: bool = False
    interrupted: bool = False  # some of it was not seen
    pace_s: float = math.inf  # the shortest time between two of its readings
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
        return None if median_kg == OVER_RANGE_KG else median_kg

    def thinned(self, count: int) -> list[Sample]:
        """Fewer samples with the same spread: evenly spaced quantiles over time."""
        loads_kg = np.array(self.loads_kg)
        order = loads_kg.argsort()
        passed_s = np.array(self.held_s)[order].cumsum()
        share_s = float(passed_s[-1]) / count
        places = order[passed_s.searchsorted([(n + 0.5) * share_s for n in range(count)])]
        return [(load_kg, share_s) for load_kg in loads_kg[places].tolist()]

    def thin_if_full(self) -> None:
        if len(self.held_s) > MOST_SAMPLES:
            self.set_samples(self.thinned(MOST_SAMPLES // 8))

    def set_samples(self, samples: Sequence[Sample]) -> None:
        self.loads_kg, self.held_s = (array("d", [each[n] for each in samples]) for n in (0, 1))
