"""A warning while it is colder than a detail's steel allows (FEM 1.001, clause 3.1)."""

import math

from rigmon.monitor.alarms import Alarm, AlarmBoard
from rigmon.monitor.levels import ROUNDING, Level
from rigmon.ratings.steelwork.details import coldest_c
from rigmon.site.parsing.quantities import Unit
from rigmon.site.steelwork.details import Detail

# Ours. The second is where a broken probe reads, and no girder lives.
_DEADBAND_C = 1.0
IMPLAUSIBLE_C = 200.0


class ColdWatch:
    def __init__(self, board: AlarmBoard, alarm: Alarm, detail: Detail, unit: Unit) -> None:
        assert detail.toughness
        self._board, self._alarm = board, alarm
        lowest_c, steel = coldest_c(detail), f"steel of quality group {detail.toughness.quality}"
        self._lowest_c = math.inf if lowest_c is None else lowest_c - ROUNDING
        if lowest_c is None:
            self._words = f"{steel} may be brittle here at any temperature"
        else:
            self._words = f"colder than {unit.show(lowest_c)}: {steel} may be brittle"

    def take(self, now_s: float, temperature_c: float) -> None:
        """An unknown temperature leaves the level as it stands."""
        if temperature_c < self._lowest_c:
            self._board.set(now_s, self._alarm, Level.WARNING, self._words)
        elif self._alarm.level and temperature_c >= self._lowest_c + _DEADBAND_C:
            self._board.set(now_s, self._alarm, Level.NORMAL, "warm enough for its steel")
