"""The checks of a mechanism, run again at the group that it really works in."""

from dataclasses import dataclass

from rigmon.model.levels import Level
from rigmon.model.reports import Figures
from rigmon.monitor.engine.rule import Rule, Value
from rigmon.monitor.engine.scope import Scope
from rigmon.monitor.life.verdict import groups_up_to
from rigmon.ratings.mechanisms.rerating import Shortfall, rerate


@dataclass(frozen=True)
class ReratingFigures(Figures):
    rerating: list[Shortfall]


class Rerating(Rule):
    """Each check that fails is an alarm `rerating.<check>`. They run when the group changes."""

    def __init__(self, scope: Scope, working_group: Value[str | None]) -> None:
        self._scope, self._working_group, self.inputs = scope, working_group, [working_group]
        self._group = self._design_group = scope.crane.mechanisms[scope.name].design.group
        self._shortfalls: list[Shortfall] = []

    def update(self, now_s: float) -> None:
        scope, group = self._scope, max(self._working_group.value or "", self._design_group)
        if group == self._group:
            return
        before, self._group = self._shortfalls, group
        is_harder = group > self._design_group
        self._shortfalls = rerate(scope.crane, scope.name, group) if is_harder else []
        for each in self._shortfalls:
            alarm = scope.alarm(f"rerating.{each.id}")
            alarm.set(now_s, Level.ALARM, each.message, each.ratio, groups_up_to(group))
        for id in {each.id for each in before} - {each.id for each in self._shortfalls}:
            scope.alarm(f"rerating.{id}").set(now_s, Level.NORMAL, f"it passes at {group}")

    def figures(self, now_s: float) -> ReratingFigures:
        return ReratingFigures(self._shortfalls)
