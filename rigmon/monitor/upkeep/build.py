"""The rules of a crane's counters, watches, ropes and tasks. A crane without them gets none."""

from collections.abc import Mapping, Sequence

from rigmon.model.subjects import Kind
from rigmon.monitor.engine.scope import Context, Scope
from rigmon.monitor.life.rigs import RigBook
from rigmon.monitor.limits.demand import Hook
from rigmon.monitor.upkeep.counter import Counter, UncountedAlarm
from rigmon.monitor.upkeep.rope import RopeBends
from rigmon.monitor.upkeep.task import Task
from rigmon.monitor.upkeep.usage import usages_of
from rigmon.monitor.upkeep.watch import Watch


def build_upkeep(
    context: Context, scopes: Sequence[Scope], hooks: Mapping[str, Hook], rigs: RigBook
) -> list[Scope]:
    """Tasks come last, as they read the totals of the others."""
    crane = context.site.cranes[context.crane_id]
    mechanisms = {each.name: each for each in scopes if each.is_mechanism}
    counters = {name: Scope(context, Kind.COUNTER, name) for name in crane.counters}
    for scope in counters.values():
        scope.add(Counter(scope, [each.load for each in hooks.values()]))
        scope.add(UncountedAlarm(scope, scope.own_channels(), ()))
    watches = [Scope(context, Kind.WATCH, name) for name in crane.watches]
    for scope in watches:
        scope.add(Watch(scope))
    ropes = [Scope(context, Kind.ROPE, name) for name in crane.ropes]
    for scope in ropes:
        scope.add(RopeBends(scope, hooks[scope.name].load))
        scope.add(UncountedAlarm(scope, scope.own_channels(), ()))
    tasks = [Scope(context, Kind.TASK, name) for name in crane.tasks]
    for scope in tasks:
        mechanism = mechanisms[crane.tasks[scope.name].mechanism or next(iter(hooks))]
        scope.add(Task(scope, list(usages_of(scope, mechanisms, counters, rigs)), mechanism))
    return [*counters.values(), *watches, *ropes, *tasks]
