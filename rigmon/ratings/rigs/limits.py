"""One way in which a part of a rig can fail."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from rigmon.ratings.model import Check, Figure
from rigmon.site.rigs.beams import Eye
from rigmon.standards import GRAVITY_M_S2
from rigmon.standards.rajendra import lugs

_RULES = {
    "side": ("side of at least half the hole", "a ≥ d/2"),
    "end": ("end of at least 0.67 of the hole", "e ≥ 0.67·d"),
    "slenderness": ("thickness of at least a quarter of the hole", "t ≥ d/4"),
    "thickness": ("thickness of at least 0.5 in", "t ≥ 0.5 in"),
}


@dataclass(frozen=True)
class Limit:
    """Its demand is `per_hook` for each newton on the hook, in the unit of `allowed`."""

    id: str
    label: str
    source: str
    formula: str
    per_hook: float
    allowed: Figure
    inputs: Mapping[str, Figure | str] = field(default_factory=dict)

    @property
    def capacity_kg(self) -> float:
        return self.allowed.value / self.per_hook / GRAVITY_M_S2

    def check_at(self, rig_id: str, hook_kg: float) -> Check:
        demand = Figure(self.per_hook * hook_kg * GRAVITY_M_S2, self.allowed.unit)
        ratio, texts = hook_kg / self.capacity_kg, (self.source, self.formula)
        return Check(
            f"{rig_id}.{self.id}", self.label, ratio, *texts, self.inputs, demand, self.allowed
        )


def size_check(
    id: str, label: str, source: str, formula: str, needed_m: float, actual_m: float
) -> Check:
    sizes = Figure(needed_m, "m"), Figure(actual_m, "m")
    return Check(id, label, needed_m / actual_m, source, formula, {}, *sizes)


def eye_inputs(eye: Eye) -> dict[str, Figure | str]:
    sizes_m = {"t": eye.thickness, "d": eye.hole, "pin": eye.pin, "a": eye.side, "e": eye.end}
    return {name: Figure(size, "m") for name, size in (sizes_m | {"l": eye.height}).items()}


def geometry_checks(rig_id: str, lug_id: str, eye: Eye) -> list[Check]:
    sizes_m = eye.thickness, eye.hole, eye.pin, eye.side, eye.end, eye.height
    # These rules do not depend on the steel, so any strength will do.
    rules_m = lugs.geometry_rules_m(lugs.Plate(*sizes_m, yield_pa=1.0, ultimate_pa=1.0))
    return [
        size_check(
            f"{rig_id}.lug.{lug_id}.geometry.{name}",
            f"{lug_id} lug {_RULES[name][0]}",
            f"Rajendra, rule {number}",
            _RULES[name][1],
            *rule_m,
        )
        for number, (name, rule_m) in enumerate(rules_m.items(), start=1)
    ]
