"""The parts of a hoist or a travel, rated at a group."""

from dataclasses import replace

from rigmon.ratings.mechanisms.drives import rate_drives
from rigmon.ratings.mechanisms.findings import Duty, Finding, Gap
from rigmon.ratings.mechanisms.hooks import rate_hook
from rigmon.ratings.mechanisms.ropes import rate_ropes
from rigmon.ratings.mechanisms.wheels import wheel_findings
from rigmon.ratings.model import Check, Part
from rigmon.site.cranes import Crane, Hoist


def rate_mechanism(duty: Duty) -> tuple[list[Finding], list[Gap]]:
    """Every check at rated load, and all that could not be checked."""
    raters = rate_ropes, rate_hook, wheel_findings, rate_drives
    found = [each for rate in raters for each in rate(duty)]
    return [f for f in found if isinstance(f, Finding)], [g for g in found if isinstance(g, Gap)]


def _parts(duty: Duty) -> list[Part]:
    """One part for each alarm: a shaft is judged by the worst of its checks."""
    weakest: dict[str, Part] = {}
    for check, part, _, derated_kg in rate_mechanism(duty)[0]:
        # A drum or pulley that is too small for the rated load limits what may be lifted.
        part = Part(check.id, check.label, derated_kg) if derated_kg else part
        if part and part.capacity_kg < weakest.setdefault(part.alarm, part).capacity_kg:
            weakest[part.alarm] = part
    return list(weakest.values())


def hoist_parts(hoist: Hoist, group: str) -> list[Part]:
    """What a hoist has to judge live, whatever hangs on its hook. The rated load comes first."""
    rated = Part("overload", "rated load", float(hoist.rated_load))
    return [rated, *_parts(Duty.of_hoist(hoist, group))]


def travel_parts(crane: Crane, travel_id: str, group: str) -> list[Part]:
    """A travel's ropes, shafts and gears, against the sum of the hook loads that it carries."""
    return _parts(Duty.of(crane, travel_id, group))


def mechanism_checks(crane: Crane, mechanism_id: str, group: str) -> list[Check]:
    """A mechanism's checks at rated load. Their ids start with its own."""
    findings, _ = rate_mechanism(Duty.of(crane, mechanism_id, group))
    return [replace(each.check, id=f"{mechanism_id}.{each.check.id}") for each in findings]
