"""One rule's sums in the present life period."""

from typing import Generic, TypeVar

from rigmon.model.sums import Tally

T = TypeVar("T", bound=Tally)


class Account(Generic[T]):
    """The rule adds to `pending`. The engine moves that to `posted`, and to the ledger."""

    def __init__(self, posted: T) -> None:
        self._kind = type(posted)
        self._empty = self._kind()
        self.posted, self.pending = posted, self._kind()
        self.ended: list[T] = []  # the life periods that ended in this run

    @property
    def total(self) -> T:
        return self.posted.plus(self.pending) if self.is_dirty else self.posted

    @property
    def is_dirty(self) -> bool:
        return self.pending != self._empty

    def post(self) -> T:
        gain, self.pending = self.pending, self._kind()
        self.posted = self.posted.plus(gain)
        return gain

    def start_period(self) -> None:
        """Post first, or what is pending would move to the new period."""
        self.ended.append(self.posted)
        self.posted = self._kind()
