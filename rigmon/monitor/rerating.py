"""The checks of a mechanism, run again at the group that it really works in."""

from rigmon.monitor.alarms import AlarmBoard
from rigmon.monitor.levels import Level
from rigmon.ratings.mechanisms.rerating import Shortfall, rerate
from rigmon.site.cranes import Crane


class Rerating:
    """An alarm for each check that fails. The checks run only when the group changes."""

    def __init__(self, board: AlarmBoard, crane: Crane, name: str) -> None:
        self._board, self._crane, self._name = board, crane, name
        self._design_group = crane.mechanisms[name].design.group
        self.group = self._design_group
        self.shortfalls: list[Shortfall] = []

    def follow(self, now_s: float, working_group: str | None) -> None:
        group = max(working_group or "", self._design_group)
        if group == self.group:
            return
        before, self.group = self.shortfalls, group
        is_harder = group > self._design_group
        self.shortfalls = rerate(self._crane, self._name, group) if is_harder else []
        for each in self.shortfalls:
            self._set(now_s, each.id, Level.ALARM, each.message, each.ratio)
        for id in {each.id for each in before} - {each.id for each in self.shortfalls}:
            self._set(now_s, id, Level.NORMAL, f"it passes at {group}", None)

    def _set(self, now_s: float, id: str, level: Level, words: str, ratio: float | None) -> None:
        alarm = self._board.claim(now_s, f"{self._name}.rerating.{id}")
        self._board.set(now_s, alarm, level, words, ratio)
