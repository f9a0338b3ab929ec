"""From the monitor's own time to dates. Durations never use it, so a clock step changes none."""

from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple, Self


class Calendar:
    """The monitor sets it, and rules read it."""

    def __init__(self, zone: tzinfo, now_s: float, wall_s: float, behind_s: float) -> None:
        self._zone = zone
        self.set_clock(now_s, wall_s, behind_s)
        self.open_day(now_s)

    def set_clock(self, now_s: float, wall_s: float, behind_s: float) -> None:
        """`behind_s` is how far the clock is behind the end of the record, or 0."""
        self._wall_offset_s, self.behind_s = wall_s - now_s, behind_s

    def wall_s(self, now_s: float) -> float:
        """The time by the computer's clock, which dates events."""
        return now_s + self._wall_offset_s

    def record_s(self, now_s: float) -> float:
        """The time for sums and forecasts. If the clock is behind, it goes on from the record."""
        return now_s + self._wall_offset_s + self.behind_s

    def date_of(self, wall_s: float) -> date:
        return datetime.fromtimestamp(wall_s, self._zone).date()

    def midnight_s(self, day: date) -> float:
        return datetime.combine(day, time(), self._zone).timestamp()

    def open_day(self, now_s: float) -> None:
        """Sums are counted under `day` until this is called again."""
        day = self.date_of(self.record_s(now_s))
        self.day = day.isoformat()
        self.day_starts_s = self.midnight_s(day)
        self.day_ends_s = self.midnight_s(day + timedelta(days=1))


SavedExpiry = tuple[float, float]


class Expiry(NamedTuple):
    """The end of a mode. No setting of the clock can make it last longer than was granted."""

    due_s: float
    wall_s: float
    granted_s: float

    @classmethod
    def after(cls, calendar: Calendar, now_s: float, duration_s: float) -> Self:
        return cls(now_s + duration_s, calendar.wall_s(now_s + duration_s), duration_s)

    @classmethod
    def restored(cls, calendar: Calendar, now_s: float, saved: SavedExpiry) -> Self:
        wall_s, granted_s = saved
        left_s = wall_s - calendar.wall_s(now_s)
        # More time left than was granted means that the clock has gone back.
        return cls(now_s + left_s if left_s <= granted_s + 1 else now_s, wall_s, granted_s)

    def saved(self) -> SavedExpiry:
        return self.wall_s, self.granted_s
