"""A hoist's hook.

rigmon's own rule, not a standard's: it is derated by the hoist's group, in place of the crane's.
"""

from contextlib import suppress
from dataclasses import replace

from rigmon.ratings.mechanisms.findings import STANDARD, Duty, Findings, Gap, rounded
from rigmon.ratings.model import Check, Figure
from rigmon.site.cranes import Hoist
from rigmon.site.mechanisms.parts import Hook
from rigmon.standards.bs2573 import hooks
from rigmon.standards.bs2573.classification import GROUPS


def _hardest_rating(hook: Hook, group: str) -> tuple[str, float]:
    """The hardest group up to this one that the hook's size is tabulated for, and its capacity."""
    rating = GROUPS[0], float(hook.capacity)
    with suppress(ValueError):
        for each in GROUPS[: GROUPS.index(group) + 1]:
            rating = each, hooks.derated_capacity_kg(hook.capacity, each, hook.rated_for)
    return rating


def _shortfall(duty: Duty, hook: Hook) -> str:
    try:
        needed_kg = hooks.least_capacity_kg(duty.rated_load, duty.group, hook.rated_for)
    except ValueError:
        needed = f"its maker's rating of {duty.rated_load} at {duty.group}"
    else:
        needed = f"a marked capacity of {rounded(hook.capacity.unit, needed_kg, 4, up=True)}"
    return f"hook needs {needed} and has {hook.capacity} at {hook.rated_for}"


def rate_hook(duty: Duty) -> Findings:
    if not isinstance(hoist := duty.mechanism, Hoist):
        return
    if not (hook := hoist.hook):
        if not hoist.grab:
            yield Gap("the hook is not described")
        return
    group, capacity_kg = _hardest_rating(hook, duty.group)
    check = Check(
        "hook",
        "hook" if group == duty.group else f"hook as {group}",
        duty.rated_load / capacity_kg,
        f"{STANDARD}, 8.6 and Appendix E",
        "rated load ≤ marked capacity, derated by Tables 13 and 14 to the hoist's group (ours)",
        {
            "marked capacity": Figure(hook.capacity, "kg"),
            "marked for": hook.rated_for,
            "group": group,
        },
        Figure(duty.rated_load, "kg"),
        Figure(capacity_kg, "kg"),
    )
    finding = duty.linear(check, _shortfall(duty, hook), "hook", 0.0)
    if group == duty.group:
        yield finding
        return
    # A load that passed at an easier group may still be too much, so none is advised.
    message = (
        f"Appendix E of {STANDARD} does not derate a hook of {hook.capacity} beyond {group}; "
        f"ask its maker for its capacity at {duty.group}"
    )
    yield finding._replace(check=check if check.passed else replace(check, advice=message))
    yield Gap(message, "hook", "hook")
