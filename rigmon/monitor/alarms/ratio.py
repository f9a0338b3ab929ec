"""An alarm that follows a ratio of demand to capacity."""

import math
from collections.abc import Callable, Hashable

from rigmon.model.encoding import known
from rigmon.model.levels import Level
from rigmon.model.reports import LivePart
from rigmon.monitor.alarms.board import Alarm
from rigmon.monitor.alarms.levels import LevelFilter
from rigmon.monitor.engine.rows import Rows, peak
from rigmon.readings import Floats
from rigmon.site.mechanisms.tuning import AlarmTuning

_NOTHING: frozenset[Hashable] = frozenset()
_LEVEL_KEPT = "part of its load is unknown, so its last known level is kept"


class RatioAlarm:
    """`describe` gives the message for a ratio, or for None where it is beyond measuring."""

    def __init__(
        self, alarm: Alarm, tuning: AlarmTuning, describe: Callable[[float | None], str]
    ) -> None:
        self.alarm, self.filter = alarm, LevelFilter(tuning, alarm.level)
        self._describe = describe
        self.ratio = math.nan  # as measured. A lower bound is never shown.
        self._peak_ratio = -math.inf
        self.calm_below = self.filter.calm_below
        self._judged_ratio = math.nan
        self._unknown, self._kept_level = _NOTHING, Level.NORMAL

    def take(self, now_s: float, ratio: float) -> None:
        """A measured ratio. NaN is unknown, and leaves the level as it is."""
        if self._unknown:
            self._unknown, self._kept_level = _NOTHING, Level.NORMAL
        if not ratio < self.calm_below:
            self._judge(now_s, ratio)
        self.ratio = ratio
        if ratio > self._peak_ratio:
            self._peak_ratio = ratio

    def take_at_least(self, now_s: float, least: float, unknown: frozenset[Hashable]) -> None:
        """A lower bound of the ratio, while these inputs are unknown.

        It raises the level like any ratio. But the level cannot fall below where it was when an
        input was last lost, as that input may be the cause.
        """
        if not unknown <= self._unknown:
            self._kept_level = self.alarm.level
        self._unknown, self.ratio = unknown, math.nan
        holding = self.filter.holding(self._kept_level)
        if least > holding or not self._kept_level:
            self._judge(now_s, least)
        else:
            self._judge(now_s, holding if self.alarm.level > self._kept_level else math.nan)

    def advance(self, now_s: float) -> None:
        if now_s >= self.filter.wake_s:
            self.filter.advance(now_s)
            self._announce(now_s)

    def quiet_until(self, rows: Rows, ratios: Floats, row: int) -> int:
        return rows.leaves(ratios, self.filter.steady_band(), row)

    def add_rows(self, ratios: Floats, start: int, end: int) -> None:
        self.ratio = ratios.item(end - 1)
        self._peak_ratio = max(self._peak_ratio, peak(ratios, start, end))

    def live(self, label: str) -> LivePart:
        return LivePart(label, self.alarm.level, known(self.ratio), known(self._peak_ratio))

    def reset_peak(self) -> None:
        self._peak_ratio = -math.inf if math.isnan(self.ratio) else self.ratio

    def _judge(self, now_s: float, ratio: float) -> None:
        self.advance(now_s)
        self._judged_ratio = ratio
        if math.isnan(ratio):
            self.filter.lose()
        else:
            self.filter.take(now_s, ratio)
            self._announce(now_s)
        self.calm_below = self.filter.calm_below

    def _announce(self, now_s: float) -> None:
        if (level := self.filter.level) == self.alarm.level:
            return
        if self._kept_level and self._judged_ratio == self.filter.holding(self._kept_level):
            ratio, message = None, _LEVEL_KEPT
        else:
            message = self._describe(ratio := known(self._judged_ratio))
        # Levels fall one by one, each a second late, so the load may already be gone.
        easing = "easing: " if Level.NORMAL < level < self.alarm.level else ""
        self.alarm.set(now_s, level, easing + message, ratio)
