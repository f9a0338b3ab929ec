"""A crane's alarms: their present states, and a record of each change."""

import math
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from rigmon.model.bundle import Bundle
from rigmon.model.changes import Stored
from rigmon.model.encoding import LevelWord, Moment
from rigmon.model.events import BY_EXPIRY, Body, Signature
from rigmon.model.levels import Audience, Level
from rigmon.model.reports import AlarmState
from rigmon.model.states import State
from rigmon.model.subjects import Rename, Subject
from rigmon.monitor.alarms.handling import FINDING, Handling
from rigmon.monitor.engine.calendar import Calendar, Expiry, SavedExpiry
from rigmon.monitor.engine.journal import Journal


@dataclass(frozen=True)
class AlarmEvent(Body):
    """The alarm as it is after the event."""

    name: str
    level: LevelWord
    acknowledged: bool
    ratio: float | None
    message: str
    shelved_until: Moment | None
    audience: Audience


@dataclass(frozen=True)
class AlarmChanged(AlarmEvent):
    type = "alarm"
    previous: LevelWord


class Acknowledged(AlarmEvent):
    type = "acknowledge"


class Shelved(AlarmEvent):
    type = "shelve"


class Unshelved(AlarmEvent):
    type = "unshelve"


@dataclass(frozen=True)
class SavedAlarm:
    wall_s: float
    level: Level = Level.NORMAL
    acknowledged: bool = True
    ratio: float | None = None
    message: str = "normal"
    causes: frozenset[str] = frozenset()
    shelved: SavedExpiry | None = None
    shelved_level: Level | None = None
    shelved_causes: frozenset[str] = frozenset()
    audience: Audience | None = None


@dataclass(frozen=True)
class SavedAlarms(State):
    """Those that are active, shelved or not acknowledged, by name."""

    alarms: Mapping[str, SavedAlarm] = field(default_factory=dict)

    def renamed(self, rename: Rename) -> Self:
        if rename.thing not in ("mechanism", "detail"):
            return self
        old, new = f"{rename.old}.", f"{rename.new}."
        kept = {name: each for name, each in self.alarms.items() if not name.startswith(old)}
        moved = {
            new + name.removeprefix(old): self.alarms[name] for name in self.alarms.keys() - kept
        }
        return replace(self, alarms=moved | kept)


class Shelving(NamedTuple):
    """A person accepted this level, for these causes, until the expiry."""

    expiry: Expiry
    level: Level
    causes: frozenset[str]


class Alarm:
    """One alarm. Its rule sets its level. People acknowledge and shelve it."""

    def __init__(
        self, board: "AlarmBoard", owner: str, kind: str, saved: SavedAlarm, handling: Handling
    ) -> None:
        self._board, self.crane = board, board.crane
        self.owner, self.kind, self.name = owner, kind, f"{owner}.{kind}"
        self.can_shelve, self.audience = handling.can_shelve, saved.audience or handling.audience
        self.wall_s = saved.wall_s  # of the last change
        self.level, self.acknowledged = saved.level, saved.acknowledged
        self.ratio, self.message = saved.ratio, saved.message
        # These two are kept when it clears, so that an alarm that comes and goes can be shelved.
        self.causes, self._last_active_level = saved.causes, saved.level
        self.shelving: Shelving | None = None
        if saved.shelved:
            level = saved.level if saved.shelved_level is None else saved.shelved_level
            expiry = Expiry.restored(board.calendar, board.started_s, saved.shelved)
            self.shelving = Shelving(expiry, level, saved.shelved_causes)

    @property
    def needs_showing(self) -> bool:
        return bool(self.level or self.shelving or not self.acknowledged)

    def set(
        self,
        now_s: float,
        level: Level,
        message: str,
        ratio: float | None = None,
        causes: Iterable[str] = (),
        audience: Audience | None = None,
    ) -> None:
        """Change its level, or its message while it is active.

        An alarm that can have several causes names them, since a new one needs attention again.
        It may also name the audience that those causes are for.
        """
        if level == self.level and (not level or message == self.message):
            if level:
                self._adopt(frozenset(causes))
            return
        previous = self.level
        if level:
            causes = frozenset(causes)
            # As in ISA-18.2, each rise needs acknowledging, and a return to normal is not that.
            seen: Shelving | Alarm = self.shelving or self
            if level > seen.level or not causes <= seen.causes:
                self.acknowledged, self.shelving = False, None
            self.causes, self._last_active_level = causes, level
            self.audience = audience or self.audience
        self.level, self.ratio, self.message = level, ratio, message
        self._board.announce(now_s, self, AlarmChanged(*self._fields(), previous))

    def _adopt(self, causes: frozenset[str]) -> None:
        """With the same message, no cause is new. Ledgers before format 3 hold no causes at all."""
        self.causes = causes
        if self.shelving and not self.shelving.causes:
            self.shelving = self.shelving._replace(causes=causes)

    def acknowledge(self, now_s: float, signature: Signature) -> None:
        """It changes no level: the alarm is active for as long as its cause lasts."""
        if not self.acknowledged:
            self.acknowledged = True
            self._board.announce(now_s, self, Acknowledged(*self._fields()), signature)

    def shelve(self, now_s: float, duration_s: float, signature: Signature) -> None:
        """Its level is still published, but it asks for no attention unless it gets worse."""
        expiry = Expiry.after(self._board.calendar, now_s, duration_s)
        if self.needs_showing:
            self.shelving = Shelving(expiry, self._last_active_level, self.causes)
        else:
            self.shelving = Shelving(expiry, Level.NORMAL, frozenset())
        self.acknowledged = True
        self._board.announce(now_s, self, Shelved(*self._fields()), signature)

    def unshelve(self, now_s: float, signature: Signature) -> None:
        if self.shelving:
            self.acknowledged, self.shelving = not self.level, None
            self._board.announce(now_s, self, Unshelved(*self._fields()), signature)

    def _fields(self) -> tuple[str, Level, bool, float | None, str, float | None, Audience]:
        until_s = self.shelving.expiry.wall_s if self.shelving else None
        state = self.level, self.acknowledged, self.ratio, self.message
        return self.name, *state, until_s, self.audience

    def state(self) -> AlarmState:
        return AlarmState(self.wall_s, *self._fields()[1:])

    def saved(self) -> SavedAlarm:
        own = self.wall_s, self.level, self.acknowledged, self.ratio, self.message, self.causes
        if shelving := self.shelving:
            return SavedAlarm(
                *own, shelving.expiry.saved(), shelving.level, shelving.causes, self.audience
            )
        return SavedAlarm(*own, audience=self.audience)


OnAlarm = Callable[[Alarm], None]


class AlarmBoard:
    """All the alarms of one crane. Each change is published at once, and recorded as an event."""

    def __init__(
        self,
        crane: str,
        mechanisms: Container[str],
        stored: Stored,
        calendar: Calendar,
        journal: Journal,
        now_s: float,
    ) -> None:
        self.crane, self.calendar, self.started_s = crane, calendar, now_s
        self._mechanisms, self._journal = mechanisms, journal
        self.alarms: dict[str, Alarm] = {}
        self.wake_s = -math.inf  # no shelving ends before this
        self._subject = Subject(crane, ".alarms")
        self._undeclared = dict(stored.states_of(self._subject).of(SavedAlarms).alarms)
        self._publish: OnAlarm = lambda _: None

    def declare(self, owner: str, kind: str, handling: Handling = FINDING) -> Alarm:
        """The alarm of this name. One that was active when the last run ended is still active."""
        if (name := f"{owner}.{kind}") not in self.alarms:
            saved = self._undeclared.pop(name, None)
            saved = saved or SavedAlarm(self.calendar.wall_s(self.started_s))
            self.alarms[name] = Alarm(self, owner, kind, saved, handling)
            self._publish(self.alarms[name])
        return self.alarms[name]

    def start(self, publish: OnAlarm) -> None:
        self._publish = publish
        for alarm in self.alarms.values():
            publish(alarm)

    def close_undeclared(self, now_s: float) -> None:
        """Saved alarms that no rule has now. Nothing could clear them later, so they end here."""
        for name, saved in list(self._undeclared.items()):
            self._undeclared[name] = replace(saved, acknowledged=True, shelved=None)
            owner, _, kind = name.partition(".")
            self.declare(owner, kind).set(now_s, Level.NORMAL, "no longer in the site file")

    def advance(self, now_s: float) -> None:
        for alarm in self.alarms.values():
            if alarm.shelving and alarm.shelving.expiry.due_s <= now_s:
                alarm.unshelve(now_s, BY_EXPIRY)
        ends_s = (each.shelving.expiry.due_s for each in self.alarms.values() if each.shelving)
        self.wake_s = min(ends_s, default=math.inf)

    def announce(
        self, now_s: float, alarm: Alarm, event: AlarmEvent, signature: Signature | None = None
    ) -> None:
        alarm.wall_s = self.calendar.wall_s(now_s)
        self._publish(alarm)
        if alarm.shelving:
            self.wake_s = min(self.wake_s, alarm.shelving.expiry.due_s)
        mechanism = alarm.owner if alarm.owner in self._mechanisms else None
        self._journal.record(now_s, self.crane, mechanism, event, signature)

    def post_state(self) -> None:
        saved = {name: each.saved() for name, each in self.alarms.items() if each.needs_showing}
        self._journal.save(self._subject, Bundle([SavedAlarms(saved)]))
