"""What is assumed where the site file leaves out a key whose value could lower a rating."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from rigmon.ratings.model import listed
from rigmon.site.cranes import Hoist
from rigmon.site.mechanisms.drives import Shaft, ShaftLoads
from rigmon.site.mechanisms.parts import Chain, Hook, Parts
from rigmon.site.mechanisms.ropes import Rope
from rigmon.site.mechanisms.wheels import Wheel
from rigmon.site.parsing.section import Section
from rigmon.site.rigs.beams import Beam, BeamLift, BeamLug, BeamSection, BeamWeld
from rigmon.site.rigs.rig import Lug, Rig, Sling
from rigmon.site.steelwork.joints import Forces, FrictionBolts, WeldLimits
from rigmon.site.steelwork.members import Column, Fatigue, MemberStresses, Stresses
from rigmon.site.steelwork.steel import Toughness


class _Default(NamedTuple):
    table: type[Section]
    keys: str  # with spaces between them
    words: str
    matters: Callable[[Any], object] = lambda _table: True


_ZERO = "taken as zero"
_DEFAULTS = (
    _Default(
        Hoist,
        "dead_load",
        "the hook block and the rope are taken to weigh nothing",
        lambda hoist: hoist.rope or hoist.chain or hoist.grab or hoist.shafts or hoist.gears,
    ),
    _Default(
        Hoist,
        "impact_factor",
        "no impact is added to the loads of its shafts and gears, so they must include it "
        "(BS 2573-2, 5.3.2)",
        lambda hoist: hoist.shafts or hoist.gears,
    ),
    _Default(
        Parts,
        "dangerous_loads",
        "its ropes are not rated for molten metal or the like",
        lambda parts: parts.ropes or getattr(parts, "rope", None) or getattr(parts, "grab", None),
    ),
    _Default(Rope, "inclination", "the rope is taken to stay within 22.5° of the vertical"),
    _Default(
        Chain, "efficiency", "its sprockets are taken to have no friction", lambda c: c.falls > 1
    ),
    _Default(Hook, "rated_for", "the hook keeps its marked capacity in every group"),
    _Default(ShaftLoads, "bending torque axial shear", _ZERO),
    _Default(Shaft, "bore", "taken as solid"),
    _Default(Wheel, "cast_iron", "taken as steel or spheroidal graphite iron", lambda w: w.rail),
    _Default(
        Wheel,
        "limiting_stress",
        "PL is taken as 5 MPa, the most for any cast iron (BS 2573-2, 8.8): ask the wheel's maker",
        lambda wheel: wheel.cast_iron,
    ),
    _Default(
        Rig,
        "weight",
        "its rated load is too high by that much",
        lambda rig: rig.beam or rig.lugs or rig.slings or rig.shackles,
    ),
    _Default(Lug, "out_of_plane_angle", "the sling is taken to pull in the plane of the lug"),
    _Default(Sling, "marked_limit", "the limit is an estimate from the rope's diameter"),
    _Default(Beam, "factor", "taken as 1.8, the least that Ricker allows for impact and wear"),
    _Default(BeamSection, "area second_moment", "worked out from the section's sizes"),
    _Default(BeamLug, "offset", _ZERO, lambda lug: lug.weld.length),
    _Default(BeamWeld, "length", "taken as a continuous weld along the plate"),
    _Default(BeamLift, "tilt", _ZERO),
    _Default(BeamLift, "centre", "the load is taken as central", lambda lift: lift.holes[1:]),
    _Default(
        BeamLift,
        "sling_angle inverted tandem",
        "taken as upright on one hook, at the beam's sling_angle",
        lambda lift: not lift.tandem,
    ),
    _Default(BeamLift, "inverted", "taken as upright", lambda lift: lift.tandem),
    _Default(Stresses, "stress transverse shear", _ZERO),
    _Default(Fatigue, "stress transverse shear", _ZERO),
    _Default(Forces, "shear tension", _ZERO),
    _Default(MemberStresses, "far_stress", "the stress is taken as the same at both edges"),
    _Default(Column, "ends", "both ends are taken as held"),
    _Default(Toughness, "dead_stress", "taken as stress_empty"),
    _Default(WeldLimits, "shear", "taken as σa/√2"),
    _Default(FrictionBolts, "preload", "the bolts are taken as tightened to the most allowed"),
)


def _left_out(value: object, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _left_out(inner, f"{path}{name}.")
    elif isinstance(value, Section):
        keys = {name: field.alias or name for name, field in type(value).model_fields.items()}
        for table, names, words, matters in _DEFAULTS:
            if isinstance(value, table) and matters(value):
                left = (name for name in names.split() if name not in value.model_fields_set)
                yield from ((path + keys[name], words) for name in left)
        for name, key in keys.items():
            yield from _left_out(getattr(value, name), f"{path}{key}.")


def defaults_taken(described: Section) -> list[str]:
    """For a mechanism, a rig, or a detail, member or joint."""
    by_words: dict[str, list[str]] = {}
    for key, words in _left_out(described, ""):
        by_words.setdefault(words, []).append(key)
    return [
        f"{listed(keys)} {'is' if len(keys) == 1 else 'are'} not given: {words}"
        for words, keys in by_words.items()
    ]
