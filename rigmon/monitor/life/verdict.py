"""What mechanisms and details have in common: their duty and life alarms, and words for them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from rigmon.model.encoding import Grade
from rigmon.model.levels import ROUNDING, Level
from rigmon.monitor.alarms.board import Alarm
from rigmon.monitor.life.projection import Outlook
from rigmon.site.parsing.quantities import show_number


@dataclass(frozen=True)
class Classes:
    """They are all None until there is some use."""

    spectrum_factor: float | None
    loading: Grade | None
    utilisation: Grade | None
    group: Grade | None


def working_group(reached: Classes, projected: Classes, outlook: Outlook) -> str | None:
    """The group that it has reached, or that it is heading for once the record is long enough."""
    heading_for = None if outlook.provisional else projected.group
    return max(filter(None, (reached.group, heading_for)), default=None)


class DutyVerdict(NamedTuple):
    level: Level
    message: str
    working_group: str | None


def judge_group(designed: str | None, reached: str | None, working: str | None) -> DutyVerdict:
    if not designed:
        return DutyVerdict(Level.NORMAL, "it has no design group", working)
    if (reached or "") > designed:
        return DutyVerdict(Level.ALARM, f"designed {designed}, and has reached {reached}", working)
    if (working or "") > designed:
        return DutyVerdict(Level.WARNING, f"designed {designed}, working as {working}", working)
    return DutyVerdict(Level.NORMAL, f"within its design group, {designed}", working)


def groups_up_to(group: str | None) -> list[str]:
    """As an alarm's causes: a higher group is then a new cause, and a lower one is not."""
    return [f"{group[0]}{number}" for number in range(1, int(group[1:]) + 1)] if group else []


def set_duty_alarm(
    now_s: float,
    alarm: Alarm,
    verdict: DutyVerdict,
    if_harder: Callable[[], DutyVerdict],
) -> DutyVerdict:
    """A projection near the edge of a class drifts across it every night.

    So the alarm eases only if it would also ease with a slightly harder duty.
    """
    group_falls = alarm.level and set(groups_up_to(verdict.working_group)) < alarm.causes
    if (group_falls or verdict.level < alarm.level) and (
        harder := if_harder()
    ).level >= alarm.level:
        verdict = harder
    alarm.set(now_s, verdict.level, verdict.message, causes=groups_up_to(verdict.working_group))
    return verdict


def judge_life(life_ratio: float, warning: float, alarm: float, work: str) -> tuple[Level, str]:
    if life_ratio >= alarm - ROUNDING:
        return Level.ALARM, f"{alarm * 100:g} % of its life is used: {work} is due"
    if life_ratio >= warning - ROUNDING:
        return Level.WARNING, f"{warning * 100:g} % of its life is used: plan {work}"
    return Level.NORMAL, "within its life"


def month_and_year(day: date) -> str:
    return f"{day:%B %Y}"


def caution(outlook: Outlook) -> str:
    days = show_number(outlook.span_days, digits=2)
    return f" (provisional: {days} days of record)" if outlook.provisional else ""


def assumptions(projected: Classes, outlook: Outlook) -> list[str]:
    if outlook.design_life_assumed and projected.group:
        return ["the projection assumes a design life of 10 years: set design_life"]
    return []
