"""What every derived signal has in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping

from rigmon.readings import Floats, Unknown, Values
from rigmon.site.model import Site


class Derived(ABC):
    """One step that gives a signal from its `inputs`. An instance serves one stream of readings."""

    def __init__(
        self, name: str, site: Site, stale_after_s: Mapping[str, float] | None = None
    ) -> None:
        self.name, self._signal = name, site.signals[name]
        self.inputs = self._signal.inputs or [name]
        limits_s = stale_after_s or {}
        self._stale_after_s = {each: limits_s.get(each, math.inf) for each in self.inputs}

    @abstractmethod
    def apply(self, now_s: float, values: dict[str, float]) -> None:
        """Add its value to a live poll that holds any of its inputs."""

    @abstractmethod
    def column(
        self, times_s: Floats, columns: Mapping[str, Values], max_gap_s: float = math.inf
    ) -> Values:
        """Its value at each row of a log's block. Blocks must come in the order of time."""


def unknown_input(name: str, value: float) -> Unknown:
    return Unknown(f"{name}: {getattr(value, 'reason', 'it has no value')}")
