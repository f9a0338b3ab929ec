"""Where events, sums and states wait until the ledger takes them."""

from operator import attrgetter

from rigmon.model.changes import Changes, TallyKey, Trace
from rigmon.model.events import Body, Event, Signature
from rigmon.model.states import States
from rigmon.model.subjects import Subject
from rigmon.model.sums import Sums
from rigmon.monitor.engine.calendar import Calendar


class Journal:
    """There is one for a whole site."""

    def __init__(self, calendar: Calendar) -> None:
        self._calendar, self._changes = calendar, Changes()
        self._saved: dict[Subject, States] = {}
        self._urgent: dict[str, None] = {}  # an ordered set of cranes

    @property
    def is_urgent(self) -> bool:
        """Something should be stored now, and not at the next checkpoint."""
        return bool(self._urgent)

    def store_soon(self, crane: str) -> None:
        self._urgent[crane] = None

    def urgent_cranes(self) -> list[str]:
        return list(self._urgent)

    def mark_posted(self, crane: str) -> None:
        self._urgent.pop(crane, None)

    def record(
        self,
        now_s: float,
        crane: str,
        mechanism: str | None,
        body: Body,
        signature: Signature | None = None,
    ) -> None:
        wall_s = self._calendar.wall_s(now_s)
        self._changes.events.append(Event(wall_s, crane, mechanism, body, signature))
        self.store_soon(crane)

    def gain(self, subject: Subject, period: int, sums: Sums) -> None:
        self._changes.gain(TallyKey(subject, period, self._calendar.day), sums)

    def save(self, subject: Subject, states: States) -> None:
        """States that have not changed are not written again."""
        if states != self._saved.get(subject):
            self._changes.states[subject] = self._saved[subject] = states

    def keep_trace(self, trace: Trace) -> None:
        self._changes.traces.append(trace)

    def sort_events(self) -> None:
        self._changes.events.sort(key=attrgetter("wall_s"))

    def take(self) -> Changes:
        changes, self._changes = self._changes, Changes()
        return changes
