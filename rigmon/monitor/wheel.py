"""A travel's wheel, judged at its measured speed and the present load."""

import math
from functools import lru_cache

import numpy as np

from rigmon.monitor.alarms import AlarmBoard
from rigmon.monitor.journal import Json
from rigmon.monitor.parts import part_json
from rigmon.monitor.ratios import RatioAlarm
from rigmon.ratings.mechanisms.wheels import WheelRating
from rigmon.readings import Floats
from rigmon.site.mechanisms.tuning import AlarmTuning

_SPEEDS_KEPT = 64


class WheelWatch:
    def __init__(
        self,
        board: AlarmBoard,
        name: str,
        rating: WheelRating,
        tuning: AlarmTuning,
        now_s: float,
        knows_speed: bool,
    ) -> None:
        self._rating, self._name, self.label = rating, name, f"{name} wheel"
        self._limit_rpm = tuning.overspeed * rating.rated_speed_rpm
        self._rpm = math.nan
        self._running_at = lru_cache(_SPEEDS_KEPT)(self._read_tables)
        empty = rating.static_ratio(0.0)
        self._static = empty, (rating.static_ratio(1e4) - empty) / 1e4
        self.wheel = RatioAlarm(board, board.claim(now_s, f"{name}.wheel"), tuning, self._words)
        self._judged = {"wheel": self.wheel}
        if knows_speed:
            alarm = board.claim(now_s, f"{name}.overspeed")
            self._judged["overspeed"] = RatioAlarm(board, alarm, tuning, self._speed_words)
        self._overspeed = self._judged.get("overspeed")

    @property
    def wake_s(self) -> float:
        return min(each.filter.wake_s for each in self._judged.values())

    def advance(self, now_s: float) -> None:
        for each in self._judged.values():
            each.advance(now_s)

    def _read_tables(self, rpm: float) -> tuple[float, float]:
        """The ratio is linear in the load: its value when empty, and its rise for each kilogram."""
        if not rpm > 0:
            return 0.0, 0.0
        empty, loaded = (self._rating.running_ratio(kg, rpm) for kg in (0.0, 1e4))
        return empty, (loaded - empty) / 1e4 if empty < math.inf else 0.0

    def ratio(self, carried_kg: float, rpm: float) -> float:
        empty, per_kg = self._running_at(rpm)
        load_kg = 0.0 if carried_kg < 0 else carried_kg
        standing = self._static[0] + self._static[1] * load_kg
        running = empty + per_kg * load_kg
        return running if running > standing else standing

    def ratios(self, carried_kg: Floats, highest_kg: Floats, rpm: Floats) -> Floats:
        """For rows of a log. A row's loads come before its speed, so they meet the last one too."""
        speeds, places = np.unique(rpm, return_inverse=True)
        empty, per_kg = np.array([self._running_at(each) for each in speeds.tolist()]).T
        found = self._static[0] + self._static[1] * highest_kg
        for at, loads_kg in ((places, carried_kg), (np.roll(places, 1), highest_kg)):
            found = np.maximum(found, empty[at] + per_kg[at] * loads_kg)
        return found

    @property
    def is_calm(self) -> bool:
        """No alarm stands or is due, so the same readings again would change nothing."""
        return self.wheel.calm_below > 0 and (not self._overspeed or self._overspeed.calm_below > 0)

    def is_calm_at(self, ratio: float, rpm: float) -> bool:
        if self._overspeed and not rpm / self._limit_rpm < self._overspeed.calm_below:
            return False
        return ratio < self.wheel.calm_below

    def take(self, now_s: float, carried_kg: float, rpm: float) -> None:
        """`rpm` is 0 at rest, and NaN if unknown."""
        self._rpm, ratio = rpm, self.ratio(carried_kg, rpm)
        if rpm == rpm:
            self.wheel.take(now_s, ratio)
        else:
            self.wheel.take_at_least(now_s, ratio)
        if self._overspeed:
            self._overspeed.take(now_s, rpm / self._limit_rpm)

    def _words(self, ratio: float | None) -> str:
        if ratio is None:
            return f"at {self._rpm:.0f} rpm the wheel has no rating: slow down"
        state = f"at {self._rpm:.3g} rpm" if self._rpm > 0 else "standing"
        return f"the wheel's load is {ratio * 100:.0f} % of what it may carry {state}"

    def _speed_words(self, _: float | None) -> str:
        rated = f"{self._rating.rated_speed_rpm:.3g} rpm"
        return f"the wheel turns at {self._rpm:.3g} rpm, and its rated speed is {rated}"

    def live(self) -> Json:
        labels = {"wheel": self.label, "overspeed": f"{self._name} speed"}
        return {
            key: part_json(labels[key], each.alarm.level, each.ratio, each.peak_ratio)
            for key, each in self._judged.items()
        }

    def reset_peaks(self) -> None:
        for each in self._judged.values():
            each.reset_peak()
