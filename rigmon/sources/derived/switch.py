"""The check that a number which is used as a switch is one."""

import math
from collections.abc import Mapping

import numpy as np

from rigmon.readings import Floats, Values, as_values
from rigmon.sources.derived.base import Derived
from rigmon.sources.scaling import OFF_OR_ON, not_a_switch


class BareSwitch(Derived):
    """Makes a status word or a state code unknown. Taken as a switch, it would never be off.

    A number that has been 0 can be off, so from then on it is on at any other value, as a speed is.
    Its only input is the signal itself, whose value it replaces.
    """

    _has_been_off = False

    def apply(self, now_s: float, values: dict[str, float]) -> None:
        if self._has_been_off or (value := values.get(self.name)) is None:
            return
        self._has_been_off = value == 0
        if value not in OFF_OR_ON and not math.isnan(value):
            values[self.name] = not_a_switch(self.name, value)

    def column(
        self, times_s: Floats, columns: Mapping[str, Values], max_gap_s: float = math.inf
    ) -> Values:
        floats = columns[self.name].astype(float, copy=False)
        (others,) = np.nonzero(~np.isin(floats, list(OFF_OR_ON)) & ~np.isnan(floats))
        # A log shows at once whether it is ever off, so its first rows need not be lost.
        self._has_been_off |= bool((floats == 0).any())
        if self._has_been_off or not len(others):
            return columns[self.name]
        checked = columns[self.name].astype(object)
        checked[others] = as_values([not_a_switch(self.name, floats[others[0]])])
        return checked
