"""The proof test: a mode in which a hoist may lift more than its rating, for a time."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from rigmon.model.encoding import Moment
from rigmon.model.events import BY_EXPIRY, Body, Signature
from rigmon.model.levels import Level
from rigmon.model.reports import LiveValues
from rigmon.model.states import State
from rigmon.model.subjects import Kind
from rigmon.monitor.alarms.handling import LIMIT
from rigmon.monitor.engine.calendar import Expiry, SavedExpiry
from rigmon.monitor.engine.rule import Rule, Value
from rigmon.monitor.engine.scope import Scope
from rigmon.site.mechanisms.tuning import AlarmTuning

# While a hoist is tested, its proof load over its limit. At other times, None.
ProofFactor = Value[float | None]


def tuned_for_tests(tuning: AlarmTuning, factors: Iterable[ProofFactor]) -> AlarmTuning:
    """The thresholds of a part that carries these hoists."""
    if (factor := max((each.value for each in factors if each.value), default=None)) is None:
        return tuning
    raised: dict[str, object] = {
        "alarm": tuning.alarm * factor,
        "critical": tuning.critical * factor,
    }
    if pick_up := tuning.pick_up:
        raised["pick_up"] = pick_up.model_copy(update={"allowance": pick_up.allowance * factor})
    return tuning.model_copy(update=raised)


@dataclass(frozen=True)
class ProofTestStarted(Body):
    type = "proof_test"
    until: Moment


@dataclass(frozen=True)
class ProofTestEnded(Body):
    type = "proof_test_end"


@dataclass(frozen=True)
class SavedTest:
    who: str
    expiry: SavedExpiry


@dataclass(frozen=True)
class ProofTestState(State):
    proof_test: SavedTest | None = None


@dataclass(frozen=True)
class RunningTest:
    who: str
    until: Moment


@dataclass(frozen=True)
class LiveProofTest(LiveValues):
    proof_test: RunningTest | None


class ProofTest(Rule):
    """A warning is active while it lasts, so that nobody takes the raised limits for the usual."""

    owners = (Kind.HOIST,)

    def __init__(self, scope: Scope) -> None:
        self._scope, self._alarm = scope, scope.alarm("proof_test", LIMIT)
        self.factor: ProofFactor = Value(None)
        self._who = ""
        self._expiry: Expiry | None = None
        if saved := scope.saved(ProofTestState).proof_test:
            self._hold(saved.who, Expiry.restored(scope.calendar, scope.started_s, saved.expiry))

    def begin(self, now_s: float, duration_s: float, signature: Signature) -> None:
        expiry = Expiry.after(self._scope.calendar, now_s, duration_s)
        self._scope.record(now_s, ProofTestStarted(expiry.wall_s), signature)
        self._hold(signature.who, expiry)
        percent = self._scope.tuning.proof_load * 100
        message = f"proof test by {self._who}: loads up to {percent:g} % raise no overload alarm"
        self._alarm.set(now_s, Level.WARNING, message)

    def end(self, now_s: float, signature: Signature) -> None:
        if self._expiry:
            self._scope.record(now_s, ProofTestEnded(), signature)
            self._hold("", None)
            self._alarm.set(now_s, Level.NORMAL, "the proof test is over")

    def _hold(self, who: str, expiry: Expiry | None) -> None:
        self._who, self._expiry = who, expiry
        self.wake_at(expiry.due_s if expiry else math.inf)
        self.factor.set(self._scope.tuning.proof_load if expiry else None)

    def advance(self, now_s: float) -> None:
        if now_s >= self.wake_s:
            self.end(now_s, BY_EXPIRY)

    def save(self) -> ProofTestState:
        return ProofTestState(SavedTest(self._who, self._expiry.saved()) if self._expiry else None)

    def live(self) -> LiveProofTest:
        return LiveProofTest(RunningTest(self._who, self._expiry.wall_s) if self._expiry else None)
