"""Parts that share one load, each judged against its own capacity."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from rigmon.monitor.alarms import AlarmBoard
from rigmon.monitor.journal import Json, known
from rigmon.monitor.levels import Level
from rigmon.monitor.ratios import RatioAlarm
from rigmon.ratings.model import Part
from rigmon.readings import OVER_RANGE
from rigmon.site.mechanisms.tuning import AlarmTuning
from rigmon.site.parsing.quantities import Quantity


def part_json(label: str, level: Level, ratio: float, peak_ratio: float) -> Json:
    """A part in the live values."""
    ratios = {"ratio": known(ratio), "peak_ratio": known(peak_ratio)}
    return {"label": label, "level": level.word} | ratios


def part_alarms(
    board: AlarmBoard,
    now_s: float,
    prefix: str,
    parts: Iterable[Part],
    tuning: AlarmTuning,
    words: Callable[[Part, float | None], str],
) -> dict[Part, RatioAlarm]:
    """An alarm that a part already has keeps its level."""
    return {
        part: RatioAlarm(
            board, board.claim(now_s, f"{prefix}.{part.alarm}"), tuning, partial(words, part)
        )
        for part in parts
    }


class PartWatch:
    """While all is well a sample costs one comparison, however many parts there are."""

    def __init__(
        self,
        board: AlarmBoard,
        prefix: str,
        rated_load: Quantity,
        on_judged: Callable[[float], None],
    ) -> None:
        self.judged: dict[Part, RatioAlarm] = {}
        self.calm_below_kg = -math.inf
        self.wake_s = math.inf
        self._board, self._prefix = board, prefix
        self._rated_load, self._on_judged = rated_load, on_judged

    def fit(self, now_s: float, parts: Sequence[Part], tuning: AlarmTuning) -> None:
        """Judge these parts from now on."""
        self.judged = part_alarms(self._board, now_s, self._prefix, parts, tuning, self._words)
        self._settle()

    def advance(self, now_s: float) -> None:
        if now_s >= self.wake_s:
            for each in self.judged.values():
                each.advance(now_s)
            self._settle()
            self._on_judged(now_s)

    def take(self, now_s: float, load_kg: float) -> None:
        self.advance(now_s)
        for part, each in self.judged.items():
            is_beyond = load_kg is OVER_RANGE and part.capacity_kg <= self._rated_load
            each.take(now_s, math.inf if is_beyond else part.ratio(load_kg))
        self._settle()
        self._on_judged(now_s)

    def steady_band(self) -> tuple[float, float]:
        """The loads about the last one that would leave every alarm as it is."""
        if self.calm_below_kg > 0:
            return -math.inf, self.calm_below_kg
        bands = [map(part.load_at, each.filter.steady_band()) for part, each in self.judged.items()]
        lows_kg, highs_kg = zip(*bands, strict=True)
        return max(lows_kg), min(highs_kg)

    def _settle(self) -> None:
        calm_below_kg = wake_s = math.inf
        for part, each in self.judged.items():
            calm_below_kg = min(calm_below_kg, part.load_at(each.calm_below))
            wake_s = min(wake_s, each.filter.wake_s)
        # A negative load is judged as none, so a part that is loaded even then is never calm.
        self.calm_below_kg = calm_below_kg if calm_below_kg > 0 else -math.inf
        self.wake_s = wake_s

    def _words(self, part: Part, ratio: float | None) -> str:
        unit = self._rated_load.unit
        limit = f"{part.label}, {unit.show_limit(max(part.capacity_kg, 0.0))}"
        if ratio is None:
            return f"{OVER_RANGE.reason}: the limit is {limit}"
        return f"{unit.show(part.load_at(ratio))} is {ratio * 100:.0f} % of the limit: {limit}"

    def live(self, load_kg: float, peak_kg: float) -> Json:
        return {
            part.alarm: part_json(
                part.label, each.alarm.level, part.ratio(load_kg), part.ratio(peak_kg)
            )
            for part, each in self.judged.items()
        }
