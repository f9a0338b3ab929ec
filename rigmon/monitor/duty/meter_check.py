"""Comparing a running signal with the hour meter, to find the running that the signal missed.

These are rigmon's own rules.
"""

from rigmon.monitor.duty.state import SavedTime

# Polling shifts a start or a stop by less than this.
_JITTER_S = 1.0
# A meter may run this much faster than the signal, or count from a slightly different contact.
_TOLERANCE = 0.05
# More unexplained running than this, and than two of the meter's steps, is a fault of the signal.
_MOST_UNEXPLAINED_S = 120.0
# A slowly read signal counts too much at one time and too little at another. So this much of a
# surplus is set against later shortfalls.
_MOST_SURPLUS_S = 600.0


class MeterCheck:
    """Call `count` and `count_blind` as time passes, and `take` at each good meter reading."""

    def __init__(self, saved: SavedTime, stopped_s: float) -> None:
        # Running that the signal has counted and the meter has not shown yet. The second part was
        # counted after the meter's last reading, so its next reading will hold all of that.
        self._counted_before_s, self._counted_since_s = 0.0, saved.counted_s
        self._blind_s = saved.blind_s + stopped_s  # time in which it may have run unseen
        self.was_blind = True  # since the meter was last read
        # True once the meter has ticked: from then on, it hides only what was counted.
        self._in_step = saved.in_step
        self._unexplained_s = saved.unexplained_s  # negative for a surplus
        self.is_mismatch = saved.is_mismatch

    def count(self, running_s: float) -> None:
        self._counted_since_s += running_s

    def count_blind(self, duration_s: float, step_s: float) -> None:
        self._blind_s += duration_s
        self.was_blind = True
        # A meter that was read and lags by more than a step is slow. Its lag must not be set
        # against what it gains unseen.
        self._counted_before_s = min(self._counted_before_s, step_s)

    def take(self, gain_s: float, step_s: float, is_blind: bool) -> float:
        """Returns the running that was not counted, and that is now certain."""
        counted_s = self._counted_before_s + self._counted_since_s
        self._counted_before_s, self._counted_since_s = counted_s, 0.0
        if not (gain_s or self.was_blind):
            return 0.0
        missed_s, unseen_s = gain_s - counted_s, 0.0
        if self._blind_s and missed_s > _JITTER_S:
            unseen_s = min(missed_s, self._blind_s + _JITTER_S)
            self._blind_s = max(self._blind_s - unseen_s, 0.0)
        if gain_s:
            self._counted_before_s = min(max(-missed_s, 0.0), step_s)
            unseen_s += self._compare(
                missed_s - unseen_s + self._counted_before_s, counted_s, step_s
            )
            self._in_step = True
        # The last of the unseen running shows only at the meter's next tick.
        is_held_back = self._in_step and self.was_blind
        self._blind_s = min(self._blind_s, step_s) if is_held_back else 0.0
        self.was_blind = is_blind
        return unseen_s

    def _compare(self, missed_s: float, counted_s: float, step_s: float) -> float:
        """`missed_s` is what the meter gained over the signal, while the signal was known."""
        if missed_s > 0 and not self._in_step:
            # Its first tick may complete a step that began before the record.
            missed_s = max(missed_s - step_s, 0.0)
        total_s = max(self._unexplained_s + missed_s, -_MOST_SURPLUS_S)
        if counted_s and missed_s <= _TOLERANCE * counted_s + _JITTER_S:
            self.is_mismatch = False
            self._unexplained_s = min(total_s, max(total_s - _TOLERANCE * counted_s, 0.0))
            return 0.0
        self.is_mismatch |= total_s > max(2 * step_s, _MOST_UNEXPLAINED_S)
        unobserved_s = max(total_s, 0.0) if self.is_mismatch else 0.0
        self._unexplained_s = total_s - unobserved_s
        return unobserved_s

    def saved(self, step_s: float) -> SavedTime:
        return SavedTime(
            counted_s=min(self._counted_before_s, step_s) + self._counted_since_s,
            in_step=self._in_step,
            # After several stops within one step of the meter, its next tick holds them all.
            blind_s=min(self._blind_s, step_s),
            unexplained_s=self._unexplained_s,
            is_mismatch=self.is_mismatch,
        )
