"""The check that every reading passes: what is stale or implausible comes out as unknown."""

import math

from rigmon.monitor.engine.rule import Value
from rigmon.readings import OVER_RANGE, Unknown

# Before the first reading, and across a gap in a log. It is not a fault of the signal.
NOT_READ = Unknown("it has not been read yet")
_NO_VALUE = Unknown("it has no value")
_IMPLAUSIBLE = Unknown("the reading is implausible: check its type, order and scale")

# The limit for a signal with no rating to judge it by. It is beyond any real reading.
ANY_FINITE = 1e15


class Channel(Value[float]):
    """One signal, as one mechanism or detail uses it. Its value is a number or an `Unknown`."""

    def __init__(self, signal: str, limit: float = ANY_FINITE, is_load: bool = False) -> None:
        """A reading further from zero than `limit` is implausible."""
        super().__init__(NOT_READ)
        self.signal, self.limit, self._is_load = signal, limit, is_load
        # For a rule that only needs to hear when the signal is lost or back.
        self.is_known = Value(False)
        self.read_s = -math.inf
        self.stale_after_s = self.expires_s = math.inf

    @property
    def fault(self) -> str:
        """Why the signal is in fault, or "". A load that is over range is a good reading."""
        value = self.value
        if not isinstance(value, Unknown) or value is NOT_READ or self._is_over_range(value):
            return ""
        return value.reason

    def take(self, now_s: float, value: float) -> None:
        self.read_s = now_s
        if -self.limit <= value <= self.limit:
            self.value, self.expires_s = value, now_s + self.stale_after_s
            if not self.is_known.value:
                self.is_known.set(True)
            return
        if not isinstance(value, Unknown):
            value = _NO_VALUE if math.isnan(value) else _IMPLAUSIBLE
        self.value = value
        self.expires_s = now_s + self.stale_after_s if self._is_over_range(value) else math.inf
        self.is_known.set(False)

    def _is_over_range(self, value: float) -> bool:
        return value is OVER_RANGE and self._is_load
