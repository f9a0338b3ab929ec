"""Parts with a load pin of their own. They are judged by what it measures."""

import math
from collections.abc import Mapping

from rigmon.monitor.alarms import AlarmBoard
from rigmon.monitor.channels import Channel
from rigmon.monitor.journal import Json
from rigmon.monitor.levels import Level
from rigmon.monitor.parts import part_alarms, part_json
from rigmon.monitor.ratios import RatioAlarm
from rigmon.ratings.model import Part
from rigmon.ratings.rigs.rig import RigRating
from rigmon.readings import OVER_RANGE
from rigmon.site.mechanisms.tuning import AlarmTuning
from rigmon.site.parsing.quantities import Unit
from rigmon.site.rigs.rig import Rig

# Ours. Legs take up their load one after another, and a light load says little about sharing.
_SHARING_TUNING = {"warning": 1, "alarm": 1, "critical": math.inf, "deadband": 0.2, "on_delay": 2.0}
_LEAST_SHARED = 0.1  # of the part's capacity


class PinWatch:
    def __init__(
        self,
        board: AlarmBoard,
        prefix: str,
        channels: Mapping[str, Channel],
        unit: Unit,
    ) -> None:
        self.judged: dict[Part, RatioAlarm] = {}
        self._board, self._prefix, self._channels, self._unit = board, prefix, channels, unit
        self._sharing: RatioAlarm | None = None
        self._uneven = ""

    def fit(self, now_s: float, rig: Rig, rating: RigRating, tuning: AlarmTuning) -> None:
        self._rig, self._least_per_hook = rig, rating.least_per_hook
        pinned = [part for part in rating.parts if part.signal]
        self.judged = part_alarms(self._board, now_s, self._prefix, pinned, tuning, self._words)
        for signal, channel in self._channels.items():
            channel.set_in_use(now_s, any(part.signal == signal for part in self.judged))
        if self._sharing and not self.judged:
            self._board.set(now_s, self._sharing.alarm, Level.NORMAL, "no load pin is in use")
            self._sharing = None
        elif self.judged:
            alarm = self._board.claim(now_s, f"{self._prefix}.sharing")
            slower = tuning.model_copy(update=_SHARING_TUNING)
            self._sharing = RatioAlarm(self._board, alarm, slower, self._sharing_words)
            alarm.is_overload = False

    @property
    def wake_s(self) -> float:
        judged = self.judged.values()
        return min(each.filter.wake_s for each in judged) if judged else math.inf

    def advance(self, now_s: float) -> None:
        for each in self.judged.values():
            each.advance(now_s)

    def take(self, now_s: float, hook_kg: float) -> None:
        """The hook load or a pin has been read."""
        worst, is_blind = 0.0, math.isnan(hook_kg)
        for part, each in self.judged.items():
            pin_kg = self._channels[str(part.signal)].value
            if pin_kg is OVER_RANGE:
                each.take(now_s, math.inf)
            elif math.isnan(pin_kg):
                each.take_at_least(now_s, part.ratio(hook_kg))
            else:
                each.take(now_s, part.ratio(pin_kg * part.hook_per_pin))
            is_blind |= math.isnan(pin_kg)
            if (off := self._off_share(part, pin_kg, hook_kg)) > worst:
                worst = off
                show = self._unit.show
                self._uneven = f"{part.label} carries {show(pin_kg)} of {show(hook_kg)}"
        if self._sharing:
            judge = self._sharing.take_at_least if is_blind else self._sharing.take
            judge(now_s, worst / self._rig.sharing_tolerance)

    def _off_share(self, part: Part, pin_kg: float, hook_kg: float) -> float:
        """How far a pin is outside what its part should carry, as a share of that."""
        lifted_kg = hook_kg - self._rig.weight
        if not lifted_kg > _LEAST_SHARED * part.capacity_kg:
            return 0.0
        least_kg = lifted_kg * self._least_per_hook[part.alarm]
        return max(pin_kg * part.hook_per_pin / hook_kg - 1, 1 - pin_kg / least_kg)

    def _sharing_words(self, ratio: float | None) -> str:
        if ratio is not None and ratio < 1:
            return "the legs share the load as described"
        beyond = f"over {self._rig.sharing_tolerance * 100:g} % off its share"
        return f"uneven sharing: {self._uneven} on the hook, {beyond}"

    def _words(self, part: Part, ratio: float | None) -> str:
        allowed = self._unit.show_limit(part.capacity_kg / part.hook_per_pin)
        limit = f"{part.label}, {allowed} on its pin"
        if ratio is None:
            return f"{OVER_RANGE.reason}: the limit is {limit}"
        is_measured = not math.isnan(self._channels[str(part.signal)].value)
        source = "its load pin" if is_measured else "with its pin unknown, the hook load"
        return f"{source} gives {ratio * 100:.0f} % of the limit: {limit}"

    def live(self) -> Json:
        return {
            part.alarm: part_json(part.label, each.alarm.level, each.ratio, each.peak_ratio)
            for part, each in self.judged.items()
        }
