"""A detail's ratings: its checks, the hook load that it allows, and the cold that it can bear."""

import math
from collections.abc import Iterator

from rigmon.ratings.model import Check, Part
from rigmon.ratings.steelwork import rules
from rigmon.ratings.steelwork.rules import Checker, pa
from rigmon.site.steelwork.details import Detail
from rigmon.standards.fem1001 import brittle, elastic


def detail_checks(name: str, detail: Detail, lowest_c: float | None) -> Iterator[Check]:
    check, steel = Checker("details", name), detail.steel
    if cycle := detail.rated_cycle_pa:
        yield check(
            "elastic",
            "3.2.1.1",
            "|σ| ≤ σa",
            pa(max(map(abs, cycle))),
            pa(elastic.permissible_pa(steel, detail.case)),
            {
                "steel": rules.steel_name(steel),
                "case": detail.case,
                "σ empty": pa(cycle[0]),
                "σ rated": pa(cycle[1]),
            },
        )
        if design := detail.design:
            yield rules.fatigue_check(check, "fatigue", design.group, detail.notch, steel, cycle)
    if detail.toughness:
        dead_pa = detail.stress_empty or 0.0
        yield rules.brittle_check(check, detail.toughness, steel, dead_pa, lowest_c)


def detail_unchecked(detail: Detail, lowest_c: float | None) -> Iterator[str]:
    if not detail.rated_cycle_pa:
        yield "its design stresses, which need stress_empty and stress_rated"
    elif not detail.design:
        yield "its permissible fatigue stress, which needs a design group"
    yield from rules.brittle_unchecked(detail.toughness, lowest_c)


def detail_part(name: str, detail: Detail, rated_load_kg: float) -> Part | None:
    """The hook load at which its stress reaches σa, on the side that the load drives it to."""
    if not (cycle := detail.rated_cycle_pa):
        return None
    pa_per_kg = (cycle[1] - cycle[0]) / rated_load_kg
    limit_pa = math.copysign(elastic.permissible_pa(detail.steel, detail.case), pa_per_kg)
    capacity_kg, preload_kg = (limit_pa - cycle[0]) / pa_per_kg, cycle[0] / pa_per_kg
    return Part(f"detail.{name}", f"{name} stress", capacity_kg, preload_kg)


def coldest_c(detail: Detail) -> float | None:
    """The lowest temperature that its steel allows; None if the steel is unfit at any."""
    assert detail.toughness
    points = rules.own_points(detail.toughness, detail.steel, detail.stress_empty or 0.0)
    return brittle.lowest_temperature_c(detail.toughness.quality, sum(points))
