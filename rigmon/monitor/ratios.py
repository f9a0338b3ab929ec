"""An alarm that follows a ratio of demand to capacity."""

import math
from collections.abc import Callable

from rigmon.monitor.alarms import Alarm, AlarmBoard
from rigmon.monitor.journal import known
from rigmon.monitor.levels import Level, LevelFilter
from rigmon.site.mechanisms.tuning import AlarmTuning


class RatioAlarm:
    """`words` gives the message for a ratio, or for None where it is beyond measuring."""

    def __init__(
        self,
        board: AlarmBoard,
        alarm: Alarm,
        tuning: AlarmTuning,
        words: Callable[[float | None], str],
    ) -> None:
        self.alarm, self.filter = alarm, LevelFilter(tuning, alarm.level)
        self._board, self._words = board, words
        self.ratio = self.peak_ratio = math.nan
        self._judged_ratio = math.nan
        self._measured_level = alarm.level
        self.calm_below = self.filter.calm_below
        alarm.is_overload = True

    def take(self, now_s: float, ratio: float) -> None:
        """NaN is unknown, and leaves the level as it stands."""
        if not ratio < self.calm_below:
            self._judge(now_s, ratio)
        self.ratio = ratio
        if ratio == ratio:
            self._measured_level = self.alarm.level
            if not ratio <= self.peak_ratio:
                self.peak_ratio = ratio

    def take_at_least(self, now_s: float, estimate: float) -> None:
        """The ratio is unknown. An estimate may raise the level, but not undo a measurement's."""
        can_fall = self.alarm.level > self._measured_level or not self._measured_level
        least = self.filter.holding(self._measured_level)
        self._judge(now_s, max(estimate, least) if can_fall or estimate > least else math.nan)
        self.ratio = math.nan

    def _judge(self, now_s: float, ratio: float) -> None:
        self.advance(now_s)
        self._judged_ratio = ratio
        if ratio == ratio:
            self.filter.take(now_s, ratio)
            self._announce(now_s)
        else:
            self.filter.lose()
        self.calm_below = self.filter.calm_below

    def advance(self, now_s: float) -> None:
        if now_s >= self.filter.wake_s:
            self.filter.advance(now_s)
            self._announce(now_s)

    def reset_peak(self) -> None:
        self.peak_ratio = self.ratio

    def _announce(self, now_s: float) -> None:
        if (level := self.filter.level) != self.alarm.level:
            ratio = known(self._judged_ratio)
            # Levels fall one by one, a second late, so the load may be long gone.
            easing = "easing: " if Level.NORMAL < level < self.alarm.level else ""
            self._board.set(now_s, self.alarm, level, easing + self._words(ratio), ratio)
