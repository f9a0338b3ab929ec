"""Several cells as one load. No I/O."""

import math
from collections.abc import Mapping, Sequence

from rigmon.readings import OVER_RANGE, STALE, Unknown
from rigmon.site.inputs.signals import Signal
from rigmon.sources.scaling import from_kg


class Sum:
    """Adds the readings of several load cells into one load."""

    def __init__(self, name: str, signal: Signal) -> None:
        self.name, self.cells = name, signal.sum
        self._convert = from_kg(name, signal)

    def of(self, loads_kg: Sequence[float]) -> float:
        """Over range has priority over unknown: one such cell is enough to show an overload."""
        total_kg = sum(loads_kg)
        if total_kg == total_kg:  # Not NaN. Faster than math.isnan, and this runs for each row.
            return self._convert(total_kg)
        if any(each is OVER_RANGE for each in loads_kg):
            return OVER_RANGE
        for cell, load_kg in zip(self.cells, loads_kg, strict=True):
            if math.isnan(load_kg):
                return Unknown(f"{cell}: {getattr(load_kg, 'reason', 'it has no value')}")
        return Unknown("its cells' readings are implausible")  # infinities of both signs


class LiveSum(Sum):
    """A sum of live cells. They may be on different devices, so each is kept until it is stale."""

    def __init__(self, name: str, signal: Signal, stale_after_s: Mapping[str, float]) -> None:
        super().__init__(name, signal)
        self._stale_after_s = {cell: stale_after_s[cell] for cell in self.cells}
        self._held: dict[str, tuple[float, float]] = {}  # load, and when it expires

    def apply(self, now_s: float, values: dict[str, float]) -> None:
        """Add the sum to readings that hold any of its cells."""
        fresh = [cell for cell in self.cells if cell in values]
        for cell in fresh:
            self._held[cell] = values[cell], now_s + self._stale_after_s[cell]
        # At the start, a cell that is still to be read is not a fault.
        if fresh and (
            len(self._held) == len(self.cells) or any(math.isnan(values[cell]) for cell in fresh)
        ):
            loads_kg = [self._load_kg(cell, now_s) for cell in self.cells]
            values[self.name] = self.of(loads_kg)

    def _load_kg(self, cell: str, now_s: float) -> float:
        load_kg, expires_s = self._held.get(cell, (0.0, math.inf))
        return load_kg if now_s <= expires_s else STALE
