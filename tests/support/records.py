"""Events and sums, for tests that fill a ledger directly."""

from dataclasses import dataclass

from rigmon.model.bundle import Bundle
from rigmon.model.events import Event
from rigmon.monitor.lifts.sums import LiftSums


@dataclass(frozen=True)
class AnyEvent(Event):
    """An event of any type, with any fields."""

    @property
    def type(self):
        return self.body[0]

    def fields(self):
        return self.body[1]


def event(wall_s, crane, mechanism, type, fields=None):
    return AnyEvent(wall_s, crane, mechanism, (type, fields or {}))


def sums(*tallies):
    return Bundle(tallies)


def lifts(count):
    return sums(LiftSums(lifts=count))
