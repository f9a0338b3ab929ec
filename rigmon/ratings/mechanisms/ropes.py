"""A mechanism's ropes, drums and pulleys."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from rigmon.ratings.mechanisms.findings import STANDARD, Duty, Finding, Findings, Gap, needs
from rigmon.ratings.model import Check, Figure
from rigmon.site.cranes import Hoist
from rigmon.site.mechanisms.ropes import OtherRope, Rope, WireRope
from rigmon.standards.bs2573 import ropes


class _Line(NamedTuple):
    """A rope with its tension at rated load, and how that was found."""

    id: str
    label: str
    alarm: str
    rope: WireRope
    running: bool
    tension_n: float
    preload_kg: float
    formula: str
    inputs: Mapping[str, Figure | str]


def _hanging(duty: Duty, hoist: Hoist, rope: Rope, holding: bool) -> _Line:
    kind = "holding" if holding else "closing"
    inputs: dict[str, Figure | str] = {
        "rated load": Figure(hoist.rated_load, "kg"),
        "dead load": Figure(hoist.dead_load, "kg"),
        "falls": Figure(rope.falls),
        "efficiency": Figure(rope.efficiency),
    }
    weight, reeving, share = "(rated load + dead load)·g", "falls·efficiency", 1.0
    if hoist.grab:
        share = ropes.grab_share(kind, hoist.grab.equalised)
        weight, inputs["grab share (8.5.1.3)"] = f"grab share·{weight}", Figure(share)
    if rope.inclination > ropes.NEGLIGIBLE_INCLINATION_RAD:
        reeving, inputs["θ"] = f"{reeving}·cos θ", Figure(rope.inclination, "rad")
    suspended_kg = share * (hoist.rated_load + hoist.dead_load)
    tension_n = ropes.line_tension_n(suspended_kg, rope.falls, rope.efficiency, rope.inclination)
    id, alarm = ("holding_rope", "holding_line") if holding else ("rope", "line")
    label, formula = f"{kind} rope" if hoist.grab else "rope", f"S = {weight} / ({reeving}); "
    return _Line(id, label, alarm, rope, True, tension_n, duty.empty_kg, formula, inputs)


def _other(duty: Duty, name: str, rope: OtherRope) -> _Line:
    empty_n, rated_n = rope.tension_empty, rope.tension_rated
    preload_kg = duty.rated_load * empty_n / (rated_n - empty_n)
    id, running = f"rope.{name}", rope.kind == "running"
    inputs = {"kind": rope.kind}
    return _Line(
        f"ropes.{name}", f"{name} rope", id, rope, running, rated_n, preload_kg, "", inputs
    )


def _rate(duty: Duty, line: _Line) -> Findings:
    group, rope = duty.group, line.rope
    chosen: dict[str, Figure | str] = {"group": group}
    if duty.mechanism.dangerous_loads:
        group = ropes.dangerous_load_group(group)
        chosen = {"group": f"{group}, for dangerous loads in {duty.group} (8.5)"}
    zp = (ropes.running_rope_zp if line.running else ropes.static_rope_zp)(group)
    tension = {"S": Figure(line.tension_n, "N"), "Zp": Figure(zp)}
    needed_n = ropes.least_breaking_load_n(line.tension_n, zp)
    check = Check(
        line.id,
        line.label,
        needed_n / rope.breaking_load,
        f"{STANDARD}, 8.5.2",
        f"{line.formula}S·Zp ≤ breaking load",
        {**line.inputs, **chosen, **tension},
        Figure(needed_n, "N"),
        Figure(rope.breaking_load, "N"),
    )
    shortfall = f"{line.label} {needs('a breaking load', needed_n, rope.breaking_load)}"
    yield duty.linear(check, shortfall, line.alarm, line.preload_kg)
    for component in rope.windings:
        yield from _rate_winding(duty, line, component, group, zp, chosen | tension)
    for component in ("drum", "pulley") if line.running else ():
        if component not in rope.windings:
            yield Gap(f"the {line.label}'s {component}_diameter is not given")


def _rate_winding(
    duty: Duty,
    line: _Line,
    component: str,
    group: str,
    zp: float,
    inputs: Mapping[str, Figure | str],
) -> Findings:
    rope, fitted = line.rope, line.rope.windings[component]
    assert rope.diameter
    theoretical_m = ropes.theoretical_diameter_m(
        line.tension_n, zp, rope.diameter, rope.breaking_load
    )
    sizing_m = ropes.winding_rope_diameter_m(theoretical_m, rope.diameter)
    needed_m = ropes.least_winding_diameter_m(component, group, sizing_m)
    coefficient = ropes.winding_coefficient(component, group)
    id, label = component, component.replace("_", " ")
    if line.id != "rope":
        id, label = f"{line.id}.{id}", f"{line.label}'s {label}"
    sizing = "H·do ≤ D" if sizing_m == theoretical_m else "H·d/1.25 ≤ D, as d > 1.25·do (ours)"
    check = Check(
        id,
        label,
        needed_m / fitted,
        f"{STANDARD}, 8.5.3",
        f"do = d·√(S·Zp / breaking load); {sizing}",
        {
            **inputs,
            "breaking load": Figure(rope.breaking_load, "N"),
            "d": Figure(rope.diameter, "m"),
            "do": Figure(theoretical_m, "m"),
            "H": Figure(coefficient),
        },
        Figure(needed_m, "m"),
        Figure(fitted, "m"),
    )
    # The theoretical diameter d₀ falls with the square root of the load, but the diameter that
    # sizes the drum never falls below d/1.25.
    allowed_m = fitted / coefficient
    limit_kg = duty.hook_load_at(math.pow(allowed_m / theoretical_m, 2), line.preload_kg)
    derating_helps = allowed_m >= ropes.winding_rope_diameter_m(0.0, rope.diameter)
    shortfall = f"{label} {needs('a diameter', needed_m, fitted)}"
    check = duty.advise(check, shortfall, limit_kg if derating_helps else 0.0)
    yield Finding(check, derated_kg=0.0 if check.passed else max(limit_kg, 1.0))
    # rigmon's reading allows more than the clause's exact words, so a pass that depends on it is
    # reported.
    strict_m = ropes.least_winding_diameter_m(component, group, rope.diameter)
    if check.passed and sizing_m != theoretical_m and strict_m > fitted * (1 + 1e-9):
        yield Gap(
            f"the {label} passes by our reading alone: the rope is over 1.25·do, so by "
            f"{STANDARD}, 8.5.3, it {needs('a diameter', strict_m, fitted)}"
        )


def rate_ropes(duty: Duty) -> Findings:
    if isinstance(hoist := duty.mechanism, Hoist):
        if hoist.rope:
            yield from _rate(duty, _hanging(duty, hoist, hoist.rope, holding=False))
        else:
            yield Gap("the rope is not described")
        if hoist.grab and hoist.grab.holding_rope:
            yield from _rate(duty, _hanging(duty, hoist, hoist.grab.holding_rope, holding=True))
        elif hoist.grab:
            yield Gap("the grab's holding_rope is not described")
    for name, rope in duty.mechanism.ropes.items():
        yield from _rate(duty, _other(duty, name, rope))
