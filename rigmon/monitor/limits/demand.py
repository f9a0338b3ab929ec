"""What a limit is judged on: the load of one hook, of several together, or on a load pin."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from rigmon.monitor.engine.channels import Channel
from rigmon.monitor.engine.rows import Rows
from rigmon.ratings.model import Part
from rigmon.readings import OVER_RANGE, Floats
from rigmon.site.parsing.quantities import Quantity


class Hook(NamedTuple):
    hoist: str
    load: Channel
    rated_load: Quantity


class LowerBound(NamedTuple):
    """What is certain of a load while some of its hooks give no number."""

    kg: float
    lost: Sequence[str]  # the hoists whose load is unknown
    over_range: Sequence[str]  # those whose indicator is over its range

    @property
    def unknown(self) -> frozenset[Hashable]:
        return frozenset([*self.lost, *((name, "over range") for name in self.over_range)])

    def ratio(self, at_bound: float) -> float:
        """A part that the bound alone overloads is overloaded beyond measuring, if over range."""
        return math.inf if self.over_range and at_bound >= 1 else at_bound

    @property
    def remark(self) -> str:
        """For the end of an alarm's message."""
        names = ", ".join([*self.lost, *self.over_range])
        return f" (or more: the load of {names} is not known)"


class CarriedLoad:
    """The sum of some hooks' loads. A hook cannot push, so a negative load counts as none."""

    def __init__(self, hooks: Sequence[Hook]) -> None:
        self.hooks, self.unit = hooks, hooks[0].rated_load.unit
        self.channels = [each.load for each in hooks]

    def kg(self) -> float:
        """NaN unless every hook's load is known."""
        total_kg = 0.0
        for channel in self.channels:
            if not channel.value < 0:
                total_kg += channel.value
        return total_kg

    def lower_bound(self) -> LowerBound:
        """An indicator's range is taken to reach at least its hoist's rated load."""
        total_kg, lost, over_range = 0.0, [], []
        for name, channel, rated_kg in self.hooks:
            if channel.value is OVER_RANGE:
                over_range.append(name)
                total_kg += rated_kg
            elif math.isnan(channel.value):
                lost.append(name)
            else:
                total_kg += max(channel.value, 0.0)
        return LowerBound(total_kg, lost, over_range)

    def column(self, rows: Rows) -> Floats:
        first, *others = (np.maximum(rows.column(each), 0.0) for each in self.channels)
        return sum(others, first)


class MeasuredPart(Protocol):
    """A part whose ratio does not follow from one hook's load alone."""

    @property
    def label(self) -> str: ...

    @property
    def channels(self) -> Sequence[Channel]: ...

    def ratio(self) -> float:
        """NaN unless all of its channels are known."""

    def ratios(self, rows: Rows) -> Floats: ...


class LinearPart:
    """A part whose demand is in proportion to a sum of hook loads."""

    def __init__(self, part: Part, load: CarriedLoad) -> None:
        self.label, self.channels = part.label, load.channels
        self._part, self._load = part, load

    def ratio(self) -> float:
        return self._part.ratio(self._load.kg())

    def ratios(self, rows: Rows) -> Floats:
        return _ratios(self._part, rows.once(self._load.column))


class PinnedPart:
    """A part of a rig that has its own load pin."""

    def __init__(self, part: Part, pin: Channel) -> None:
        self.label, self.channels = part.label, [pin]
        self.part, self.pin = part, pin

    def ratio(self) -> float:
        return self.part.ratio(self.pin.value * self.part.hook_per_pin)

    def ratios(self, rows: Rows) -> Floats:
        return _ratios(self.part, rows.column(self.pin) * self.part.hook_per_pin)


def _ratios(part: Part, loads_kg: Floats) -> Floats:
    """`Part.ratio`, for a column."""
    demands_kg = np.maximum(loads_kg, max(0.0, -part.preload_kg)) + part.preload_kg
    return demands_kg / (part.capacity_kg + part.preload_kg or 1e-12)
