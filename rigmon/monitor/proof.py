"""The proof test: a mode in which a hoist may lift more than its rating, for a time."""

import math

from rigmon.monitor.alarms import Alarm, AlarmBoard
from rigmon.monitor.journal import Expiry, Journal, Json, rfc3339
from rigmon.monitor.levels import Level
from rigmon.site.mechanisms.tuning import AlarmTuning


class ProofTest:
    """A warning stands while it lasts, so that nobody takes the raised limits for the usual."""

    def __init__(
        self, journal: Journal, board: AlarmBoard, alarm: Alarm, now_s: float, saved: Json | None
    ) -> None:
        self._journal, self._board, self._alarm = journal, board, alarm
        alarm.is_overload = True
        self.who = saved["who"] if saved else ""
        self.expiry = Expiry.restored(journal, now_s, saved["expiry"]) if saved else None

    @property
    def ends_s(self) -> float:
        return self.expiry.due_s if self.expiry else math.inf

    def tuned(self, tuning: AlarmTuning) -> AlarmTuning:
        if not self.expiry:
            return tuning
        raised = {key: getattr(tuning, key) * tuning.proof_load for key in ("alarm", "critical")}
        return tuning.model_copy(update=raised)

    def start(self, now_s: float, duration_s: float, who: str, proof_load: float) -> None:
        self.who, self.expiry = who, Expiry.after(self._journal, now_s, duration_s)
        words = f"proof test by {who}: loads up to {proof_load * 100:g} % raise no overload alarm"
        self._board.set(now_s, self._alarm, Level.WARNING, words)

    def end(self, now_s: float) -> None:
        self.expiry = None
        self._board.set(now_s, self._alarm, Level.NORMAL, "the proof test is over")

    def live(self) -> Json | None:
        return {"who": self.who, "until": rfc3339(self.expiry.wall_s)} if self.expiry else None

    def state(self) -> Json | None:
        return {"who": self.who, "expiry": self.expiry.state()} if self.expiry else None
