"""What a rule saves, so that the next run can go on where this one stopped."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from rigmon.model.bundle import Bundle
from rigmon.model.subjects import Rename
from rigmon.model.sums import Sums, Tally


@dataclass(frozen=True)
class State:
    """The base of one rule's state. Every field needs a default, and a name that no other has.

    The methods are for the ledger, which joins, restores and renames records without knowing
    what is in them. Most states need none of them.
    """

    def merged(self, later: Self) -> Self:
        """Two records of one subject become one. This state is that of the earlier record."""
        return later

    def missed(self, earlier: "SubjectRecord", later: "SubjectRecord") -> Sequence[Tally]:
        """Use that neither of those two records has counted. It is negative if both have."""
        return ()

    def from_backup(self) -> Self:
        """This state was restored, so it may be out of date."""
        return self

    def renamed(self, rename: Rename) -> Self:
        """For a state that holds the id of something else."""
        return self


States = Bundle[State]


class SubjectRecord(NamedTuple):
    states: States
    sums: Sums  # of all its life periods


@dataclass(frozen=True)
class LifePeriod(State):
    """A general overhaul starts a new life period, whose sums start from zero."""

    period: int = 0
    period_started_s: float | None = None

    def merged(self, later: Self) -> Self:
        return self


def merge_states(earlier: States, later: States) -> States:
    if later.of(LifePeriod).period > earlier.of(LifePeriod).period:
        return later
    both = (own.merged(new) for new in later if (own := earlier.find(type(new))))
    return Bundle([*earlier, *later, *both])


def missed_between(earlier: SubjectRecord, later: SubjectRecord) -> Sums:
    return Bundle(tally for each in earlier.states for tally in each.missed(earlier, later))
