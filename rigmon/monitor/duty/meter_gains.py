"""Reading an hour meter, which may wrap, be reset or glitch. These are rigmon's own rules."""

import math
from collections.abc import Callable
from dataclasses import dataclass

_HOUR_S = 3600.0
# Cheap meters run a little fast, and a poll can be late.
_FAST = 1.02
_LATE_S = 2.0
# Only the clock times a stop of rigmon, and it may be set back meanwhile, as for summer time.
_CLOCK_ERROR_S = 2 * _HOUR_S
# A suspect reading is accepted when it has come this often, for this long.
_CONFIRMING_READINGS = 3
_CONFIRMING_S = 60.0


@dataclass(frozen=True)
class SavedMeter:
    reading_s: float
    baseline_s: float
    least_gain_s: float | None
    read_wall_s: float


class MeterGains:
    """Turns readings into gains that time allows. All figures are seconds."""

    def __init__(
        self,
        count_s: float | None,
        on_gain: Callable[[float, float], None],
        on_jump: Callable[[float, float, float], None],
    ) -> None:
        """`on_gain` hears of each accepted reading, while `read_at_s` is still the one before."""
        self.reading_s: float | None = None  # the last one that was accepted
        self.baseline_s: float | None = None  # the first one ever
        self._count_s, self._on_gain, self._on_jump = count_s, on_gain, on_jump
        self._least_gain_s: float | None = None
        self.read_at_s = self._moved_at_s = 0.0
        self._before_jump: tuple[float, float] | None = None  # reading, and when it was left
        self._suspect_s: float | None = None
        self._suspect_at_s, self._suspect_count = 0.0, 0
        self._late_s = _LATE_S

    @property
    def step_s(self) -> float:
        """The most running that the meter can have counted without showing it."""
        return self._count_s or min(self._least_gain_s or 36.0, _HOUR_S)

    def take(self, now_s: float, reading_s: float) -> None:
        if reading_s == self.reading_s:
            self._on_gain(now_s, 0.0)
            self.take_again(now_s)
        elif not reading_s >= 0:
            return
        elif self.reading_s is None:
            self.baseline_s = reading_s
            self._accept(now_s, reading_s, 0.0)
        elif (gain_s := self._gain(self.reading_s, reading_s, now_s - self.read_at_s)) is not None:
            self._accept(now_s, reading_s, gain_s)
        else:
            self._take_suspect(now_s, reading_s)

    def take_again(self, now_s: float) -> None:
        """The last accepted reading has come again."""
        self.read_at_s, self._suspect_s, self._late_s = now_s, None, _LATE_S

    def finish(self, now_s: float) -> None:
        """No more readings will come to settle a suspect one."""
        if self._suspect_s is not None:
            self._confirm(now_s, self._suspect_s)

    def _take_suspect(self, now_s: float, reading_s: float) -> None:
        suspect_s = self._suspect_s
        if suspect_s is not None and reading_s != suspect_s:
            gain_s = self._gain(suspect_s, reading_s, now_s - self._suspect_at_s)
            if gain_s is not None:  # It counts on from the suspect reading, so that was real.
                self._confirm(now_s, suspect_s)
                self._accept(now_s, reading_s, gain_s)
                return
        if reading_s != suspect_s:
            self._suspect_s, self._suspect_at_s, self._suspect_count = reading_s, now_s, 0
        self._suspect_count += 1
        lasted_s = now_s - self._suspect_at_s
        if self._suspect_count >= _CONFIRMING_READINGS and lasted_s >= _CONFIRMING_S:
            self._confirm(now_s, reading_s)

    def _confirm(self, now_s: float, reading_s: float) -> None:
        assert self.reading_s is not None
        # Some controllers update their counter only now and then.
        gain_s = self._gain(self.reading_s, reading_s, self._suspect_at_s - self._moved_at_s)
        if gain_s is None:
            self._on_jump(now_s, self.reading_s, reading_s)
            left, self._before_jump = self._before_jump, (self.reading_s, self.read_at_s)
            # A long glitch looks like a reset. The return from it gives the gain since then.
            gain_s = left and self._gain(left[0], reading_s, now_s - left[1])
        self._accept(now_s, reading_s, gain_s or 0.0)

    def _accept(self, now_s: float, reading_s: float, gain_s: float) -> None:
        self.reading_s, self._suspect_s, self._late_s = reading_s, None, _LATE_S
        self._on_gain(now_s, gain_s)
        self.read_at_s = self._moved_at_s = now_s
        if gain_s > 0:
            self._least_gain_s = min(gain_s, self._least_gain_s or math.inf)

    def _gain(self, old_s: float, new_s: float, elapsed_s: float) -> float | None:
        """What the meter gained, straight or round a wrap, or None if time does not allow it."""
        count_s = self._count_s or _coarsest_count_s(old_s, new_s)
        step_s = self._count_s or min(self._least_gain_s or count_s, count_s)
        allowed_s = elapsed_s * _FAST + step_s + self._late_s
        if new_s >= old_s:
            return new_s - old_s if new_s - old_s <= allowed_s else None
        # A wheel of digits rolls over at a power of ten, a register at a power of two.
        digits_s = _HOUR_S * 10 ** max(math.ceil(math.log10(old_s / _HOUR_S + 1e-9)), 4)
        for wrap_s in (
            2**15 * count_s,
            2**16 * count_s,
            2**31 * count_s,
            2**32 * count_s,
            digits_s,
        ):
            if old_s < wrap_s and new_s + wrap_s - old_s <= allowed_s:
                return new_s + wrap_s - old_s
        return None

    def saved(self, read_wall_s: float) -> SavedMeter | None:
        if self.reading_s is None or self.baseline_s is None:
            return None
        return SavedMeter(self.reading_s, self.baseline_s, self._least_gain_s, read_wall_s)

    def restore(self, saved: SavedMeter, read_at_s: float) -> None:
        self.reading_s, self.baseline_s = saved.reading_s, saved.baseline_s
        self._least_gain_s, self._late_s = saved.least_gain_s, _CLOCK_ERROR_S
        self.read_at_s = self._moved_at_s = read_at_s


def _coarsest_count_s(*readings_s: float) -> float:
    """The count of a meter that is known only from a log: the last digit that it shows."""
    for count_s in (_HOUR_S, 360.0, 36.0, 3.6):
        if all(abs(each / count_s - round(each / count_s)) < 1e-4 for each in readings_s):
            return count_s
    return 1.0
