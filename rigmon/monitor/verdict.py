"""Figures in words, and the duty and life alarms that follow from them."""

from datetime import date

from rigmon.monitor.assessment import is_long_enough, working_group
from rigmon.monitor.journal import Json
from rigmon.monitor.levels import ROUNDING, Level
from rigmon.site.mechanisms.tuning import AlarmTuning
from rigmon.site.parsing.quantities import show_number


def month_and_year(iso_date: str) -> str:
    return f"{date.fromisoformat(iso_date):%B %Y}"


def verdict(figures: Json) -> str:
    """Such as "designed M5, working as M6, overhaul due about March 2031"."""
    projected = figures["projected"]
    words = [f"designed {figures['design']['group']}"]
    is_forecast = is_long_enough(figures)
    if figures["group"] is None:
        return f"{words[0]}, no running recorded yet"
    if is_forecast:
        words.append(f"working as {max(figures['group'], projected['group'])}")
    else:
        words.append(f"{figures['group']} reached so far")
    if figures["full_load_h_left"] <= 0:
        words.append("life used up: overhaul overdue")
    elif not is_forecast:
        words.append("record too short for a forecast")
    elif figures["overhaul_due"]:
        words.append(f"overhaul due about {month_and_year(figures['overhaul_due'])}")
    else:
        words.append("no overhaul in sight at this rate")
    return ", ".join(words) + (caution(figures) if is_forecast else "")


def caution(figures: Json) -> str:
    projected = figures["projected"]
    days = show_number(projected["span_days"], digits=2)
    return f" (provisional: {days} days of record)" if projected["provisional"] else ""


def assumptions(figures: Json) -> list[str]:
    if figures["projected"]["design_life_assumed"] and figures["projected"]["group"]:
        return ["the projection assumes a design life of 10 years: set design_life"]
    return []


def duty_alarm(figures: Json) -> tuple[Level, str]:
    if (figures["spectrum_factor"] or 0) > 1 + ROUNDING:
        return Level.ALARM, "the load spectrum factor is above 1.00, beyond every state of loading"
    return group_alarm(figures)


def group_alarm(figures: Json) -> tuple[Level, str]:
    if not (designed := figures["design"]["group"]):
        return Level.NORMAL, "it has no design group"
    if (figures["group"] or "") > designed:
        return Level.ALARM, f"designed {designed}, and has reached {figures['group']}"
    if (working := working_group(figures) or "") > designed:
        return Level.WARNING, f"designed {designed}, working as {working}"
    return Level.NORMAL, f"within its design group, {designed}"


def life_alarm(life_ratio: float, warning: float, alarm: float, mend: str) -> tuple[Level, str]:
    if life_ratio >= alarm - ROUNDING:
        return Level.ALARM, f"{alarm * 100:g} % of its life is used: {mend} is due"
    if life_ratio >= warning - ROUNDING:
        return Level.WARNING, f"{warning * 100:g} % of its life is used: plan {mend}"
    return Level.NORMAL, "within its life"


def overhaul_alarm(figures: Json, tuning: AlarmTuning) -> tuple[Level, str]:
    return life_alarm(
        figures["life_ratio"], tuning.life_warning, tuning.life_alarm, "a general overhaul"
    )
