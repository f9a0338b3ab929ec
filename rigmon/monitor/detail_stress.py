"""A detail's present stress: its alarm against the elastic limit, and its peak."""

import math
from collections.abc import Callable

from rigmon.monitor.alarms import Alarm, AlarmBoard
from rigmon.monitor.journal import Json, known
from rigmon.monitor.rainflow import Rainflow
from rigmon.monitor.ratios import RatioAlarm
from rigmon.readings import Floats
from rigmon.site.mechanisms.tuning import AlarmTuning
from rigmon.site.parsing.quantities import Unit
from rigmon.site.steelwork.details import Detail
from rigmon.standards.fem1001.elastic import permissible_pa


class StressWatch:
    """A calm sample costs three comparisons. `on_sight` hears when the stress is lost or found."""

    def __init__(
        self,
        board: AlarmBoard,
        alarm: Alarm,
        tuning: AlarmTuning,
        detail: Detail,
        unit: Unit,
        counter: Rainflow,
        in_proof_test: Callable[[], bool],
        on_sight: Callable[[float, bool], None],
    ) -> None:
        self.judge = RatioAlarm(board, alarm, tuning, self._words)
        self.stress_pa = math.nan
        self._on_sight = on_sight
        self._is_known: bool | None = None
        self._unit, self._counter, self._in_proof_test = unit, counter, in_proof_test
        self._working_pa = permissible_pa(detail.steel, detail.case)
        # Test loads are case III.
        self._testing_pa = permissible_pa(detail.steel, "III")
        self._calm_pa = self._peak_size_pa = -math.inf
        self._peak_pa = math.nan

    def take(self, now_s: float, stress_pa: float) -> None:
        self.stress_pa = stress_pa
        size_pa = abs(stress_pa)
        if not size_pa < self._calm_pa:
            self._judge(now_s, size_pa)
        if size_pa > self._peak_size_pa:
            self._peak_size_pa, self._peak_pa = size_pa, stress_pa
        counter = self._counter
        if not counter.low <= stress_pa <= counter.high:
            counter.take(stress_pa)

    def coast(self, stresses_pa: Floats) -> bool:
        """Count these if they leave the alarm as it is, and say whether they do."""
        least_pa = stresses_pa.item(stresses_pa.argmin())
        most_pa = stresses_pa.item(stresses_pa.argmax())
        if not -self._calm_pa < least_pa <= most_pa < self._calm_pa:
            low_pa, high_pa = (ratio * self._limit_pa for ratio in self.judge.filter.steady_band())
            if not low_pa < max(least_pa, -most_pa, 0.0) <= max(most_pa, -least_pa) < high_pa:
                return False
        counter = self._counter
        if least_pa < counter.low or most_pa > counter.high:
            for stress_pa in stresses_pa.tolist():
                if not counter.low <= stress_pa <= counter.high:
                    counter.take(stress_pa)
        return True

    def _judge(self, now_s: float, size_pa: float) -> None:
        if (is_known := not math.isnan(size_pa)) is not self._is_known:
            self._is_known = is_known
            self._on_sight(now_s, is_known)
        self.judge.take(now_s, size_pa / self._limit_pa if is_known else size_pa)
        self._calm_pa = self.judge.filter.calm_below * self._working_pa if is_known else -math.inf

    @property
    def _limit_pa(self) -> float:
        return self._testing_pa if self._in_proof_test() else self._working_pa

    def _words(self, ratio: float | None) -> str:
        unit, limit_pa, ratio = self._unit, self._limit_pa, ratio or 0.0
        permitted = f"the permitted {unit.show_limit(limit_pa)}"
        return f"{unit.show(ratio * limit_pa)} is {ratio * 100:.0f} % of {permitted}"

    def live(self) -> Json:
        limit_pa = self._limit_pa
        return {
            "stress_pa": known(self.stress_pa),
            "peak_stress_pa": known(self._peak_pa),
            "level": self.judge.alarm.level.word,
            "ratio": known(abs(self.stress_pa) / limit_pa),
            "peak_ratio": known(abs(self._peak_pa) / limit_pa),
        }

    def reset_peak(self) -> None:
        # The value that stands is part of the next span too.
        self._peak_pa = self.stress_pa
        self._peak_size_pa = -math.inf if math.isnan(self.stress_pa) else abs(self.stress_pa)
