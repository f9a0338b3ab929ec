"""The ways in which each kind of part can fail.

What is "not checked" is this table less the checks that were made, so no mode can be left out
without a word.
"""

from collections.abc import Iterable
from typing import NamedTuple

from rigmon.ratings.model import listed


class Unchecked(NamedTuple):
    """What to say of a mode that has no check. Modes with the same reason share a sentence."""

    words: str  # {} stands for the part's name
    reason: str = ""


def _modes(no_rule: Iterable[str] = (), **with_rule: str | Unchecked) -> dict[str, Unchecked]:
    """`with_rule` is by the word that names the mode in its check's id."""
    modes = {k: Unchecked(v) if isinstance(v, str) else v for k, v in with_rule.items()}
    return modes | {words: Unchecked(words, "rigmon has no rule") for words in no_rule}


def _always(*modes: str) -> dict[str, Unchecked]:
    """Modes that the keys which a part must have are enough to check."""
    return {mode: Unchecked(f"the check {mode}", "it was not made") for mode in modes}


_DRIVE = _modes(
    ("its brake", "motor", "bearings", "couplings"),
    shafts=Unchecked("shafts", "none is described"),
    gears=Unchecked("gears", "none is described"),
)
_FATIGUE = "fatigue, which needs its cycles"
_BRITTLE = "brittle fracture, which needs toughness"
_SHAPE = "give column for crippling, and plate or cylinder for buckling"
_FASTENERS = _always("shear", "bearing", "tension") | _modes(
    ("the net section of the joined plates",), fatigue=_FATIGUE
)

FAILURE_MODES: dict[str, dict[str, Unchecked]] = {
    "hoist": _modes(
        rope="the rope is not described",
        holding_rope="the grab's holding_rope is not described",
        hook="the hook is not described",
    )
    | _DRIVE,
    "travel": _modes(wheel="the wheel's rating is not described") | _DRIVE,
    "rope": _always("breaking")
    | _modes(
        ("the {}'s terminations",),
        drum=Unchecked("the {}'s drum", "no diameter is given"),
        pulley=Unchecked("the {}'s pulley", "no diameter is given"),
        compensating_pulley=Unchecked("any compensating pulley of the {}", "no diameter is given"),
    ),
    "chain": _always("chain") | _modes(("the chain's wear, its wheel and its anchor",)),
    "hook": _always("hook") | _modes(("the hook's nut, crosshead and swivel",)),
    "wheel": _always("running", "static")
    | _modes(
        ("the wheel's flanges", "its axle", "the rail"),
        exceptional="the wheel's load_exceptional, for storms and buffers, is not given",
    ),
    "shaft": _always("case1")
    | _modes(
        ("the {} shaft's deflection, keys and splines",),
        case2=Unchecked("the {} shaft in service wind", "it has no case2"),
        case3=Unchecked("the {} shaft out of service", "it has no case3"),
        case4=Unchecked("the {} shaft under exceptional loads", "it has no case4"),
        fatigue=Unchecked("the {} shaft in fatigue", "it has no fatigue table"),
    ),
    "gear": _always("duty") | _modes(("the {} gear's static strength (8.4.3)", "its teeth")),
    "rig": _modes(
        marking="its marking, as no marked_limit is given",
        sling=Unchecked("its slings", "none is described"),
        shackle=Unchecked("its shackles", "none is described"),
        frame="the frame or the load that its lugs are fixed to",
    ),
    "beam": _always("shear", "web_buckling", "bending", "strut")
    | _modes(
        (
            "the beam's torsion",
            "its fatigue",
            "other local buckling",
            "side pull on its lugs",
            "lifts other than those described",
        )
    ),
    "beam lug": _always("tension", "bearing", "tear_out", "shear", "web", "weld", "geometry")
    | _modes(
        sling="no sling is described at the beam's {} lug",
        shackle="no shackle is described at the beam's {} lug",
    ),
    "lug": _always("tension", "bearing", "shear", "tear_out", "base", "geometry")
    | _modes(("fatigue of lug {}",), weld="the weld of lug {} is not described"),
    "sling": _always("force") | _modes(("sling {} in a choke or basket hitch, or over an edge",)),
    "shackle": _always("force")
    | _modes(
        ("side load on shackle {}",),
        **{
            size: Unchecked(
                f"the fit of shackle {{}}'s {size}", "give each size, and the lug as at"
            )
            for size in ("pin", "jaw", "length", "eye")
        },
    ),
    "detail": _modes(
        ("crippling", "buckling", "stresses in other directions"),
        elastic="its design stresses, which need stress_empty and stress_rated",
        fatigue="its permissible fatigue stress, which needs design stresses and a design group",
        brittle_fracture=_BRITTLE,
    ),
    "member": _always("elastic")
    | _modes(
        ("lateral buckling", "deflection"),
        crippling=Unchecked("crippling", _SHAPE),
        buckling=Unchecked("buckling", _SHAPE),
        fatigue=_FATIGUE,
        brittle_fracture=_BRITTLE,
    ),
    "weld": _always("equivalent") | _modes(("the weld's size and quality",), fatigue=_FATIGUE),
    "rivets": _FASTENERS,
    "fitted_bolts": _FASTENERS,
    "friction_bolts": _always("slip", "bolt_quality")
    | _modes(
        ("the net section and the fatigue of the joined plates",),
        preload="its bolts' stress from tightening, which needs preload",
        clearance="its bolts' clearance, which needs hole",
        tension="its bolts in tension, unless they are also described as tension_bolts",
    ),
    "tension_bolts": _always("tightening", "elastic", "separation")
    | _modes(
        ("stripping of the thread", "bending of the joined plates"),
        fatigue="fatigue, which needs fatigue_amplitude and case I",
    ),
}


def not_checked(
    kind: str, checked: Iterable[str], cannot_occur: Iterable[str] = (), name: str = ""
) -> list[str]:
    """Words for each mode that is neither checked nor impossible.

    `checked` holds the ids of the checks that were made, each starting with its mode.
    """
    settled = {*(id.split(".")[0] for id in checked), *cannot_occur}
    lines, by_reason = [], dict[str, list[str]]()
    for mode, (words, reason) in FAILURE_MODES[kind].items():
        if mode in settled:
            continue
        if reason:
            by_reason.setdefault(reason, []).append(words)
        else:
            lines.append(words)
    lines += [f"{listed(words)} ({reason})" for reason, words in by_reason.items()]
    return [line.replace("{}", name) for line in lines]
