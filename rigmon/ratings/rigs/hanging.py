"""How a rig hangs: its angles, its shares, and the part of its load that one hook carries."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from rigmon.ratings.model import Check, Figure, listed, only_if
from rigmon.site.parsing.quantities import ANGLE, Quantity, Unit, show_number
from rigmon.site.rigs.rig import Leg, Lug, Rig
from rigmon.standards.ricker.slings import WIDEST_ANGLE_RAD
from rigmon.standards.ricker.statics import Forces

_DEGREES = Unit("deg", ANGLE, math.pi / 180)
_TABLES = ("lugs", "slings", "shackles")
# Three shares of 0.33 mean a third each.
_ROUNDED_SHARES = 0.011


class Loading(NamedTuple):
    """The forces for a load of 1, which is on the whole rig or on one hook."""

    lifts: Mapping[str, Forces]  # the beam's
    whole: float  # the most that the whole rig then carries


def on_whole_rig(rig: Rig) -> Loading:
    beam = rig.beam
    return Loading(
        {name: beam.forces(each) for name, each in beam.lifts.items()} if beam else {}, 1
    )


def on_one_hook(rig: Rig) -> Loading:
    """In a tandem lift it is the more lightly loaded hook, whose reading means the most load."""
    lifts, wholes = {}, []
    for name, found in on_whole_rig(rig).lifts.items():
        is_tandem = rig.beam and rig.beam.lifts[name].tandem
        hook = min(each.whole for each in found.upper) if is_tandem else 1.0
        upper, lower = (
            [each._replace(up=each.up / hook, along=each.along / hook) for each in pulls]
            for pulls in (found.upper, found.lower)
        )
        lifts[name] = Forces(upper, lower)
        wholes.append(1 / hook)
    return Loading(lifts, max(wholes, default=1.0))


def _with_share(rig: Rig, table: str) -> dict[str, Lug | Leg]:
    return {name: part for name, part in getattr(rig, table).items() if part.share}


def _greatest_slope(rig: Rig) -> float:
    """The tangent of the angle from the vertical of its most inclined sling."""
    legs = *rig.slings.values(), *rig.shackles.values()
    slopes = [math.tan(leg.sling_angle / 2) for leg in legs]
    for lug in rig.lugs.values():
        slopes.append(math.hypot(math.tan(lug.in_plane_angle), math.tan(lug.out_of_plane_angle)))
    for forces in on_whole_rig(rig).lifts.values():
        slopes += [abs(pull.along / pull.up) for pull in forces.upper]
    return max(slopes, default=0.0)


def _missing_angles(rig: Rig) -> Iterator[tuple[str, str, str, Quantity]]:
    """The table, the part and the key of each, with the angle that the rest of the rig implies."""
    slope = _greatest_slope(rig)
    for table in _TABLES:
        for name, part in _with_share(rig, table).items():
            if isinstance(part, Lug):
                in_plane = math.sqrt(max(slope**2 - math.tan(part.out_of_plane_angle) ** 2, 0.0))
                key, angle_rad = "in_plane_angle", math.atan(in_plane)
            elif part.share == 1:
                continue  # A leg that carries the whole load hangs vertically.
            else:
                key, angle_rad = "sling_angle", min(2 * math.atan(slope), WIDEST_ANGLE_RAD)
            if key not in part.model_fields_set:
                yield table, name, key, Quantity(angle_rad, _DEGREES)


def _carried(rig: Rig, table: str) -> float | None:
    """The sum of its shares. None if there is none, or one entry stands for as many as it takes."""
    if not _with_share(rig, table):
        return None
    parts = (rig.lugs.get(getattr(each, "at", ""), each) for each in getattr(rig, table).values())
    counted = [(part.share, part.count) for part in parts if part.share]
    if len(counted) == 1 and counted[0][1] is None:
        return None
    total = sum(share * (count or 1) for share, count in counted)
    return 1.0 if abs(total - 1) <= _ROUNDED_SHARES else float(total)


def completed(rig: Rig) -> Rig:
    """With its missing angles derived, and its shares raised until they carry the whole load."""
    tables = {table: dict(getattr(rig, table)) for table in _TABLES}
    for table, name, key, angle in _missing_angles(rig):
        tables[table][name] = tables[table][name].model_copy(update={key: angle})
    for table, parts in tables.items():
        if (total := _carried(rig, table) or 1.0) < 1:
            for name in _with_share(rig, table):
                parts[name] = parts[name].model_copy(update={"share": parts[name].share / total})
    return rig.model_copy(update=tables)


def share_checks(rig_id: str, rig: Rig) -> Iterator[Check]:
    for table in _TABLES:
        if not (total := _carried(rig, table)):
            continue
        advice = (
            f"the shares of its {table} add up to {show_number(total)}, and must carry the whole "
            "load: correct them, or give count where an entry stands for several"
        )
        yield Check(
            f"{rig_id}.shares.{table}",
            f"{table} carry the whole load",
            1 / total,
            "statics",
            "1 ≤ Σ share·count",
            {},
            Figure(1.0),
            Figure(total),
            advice if total < 1 else "",
            ours=only_if(total < 1, "the limits use shares that are raised until they add up to 1"),
            sets_limit=True,
        )


def hanging_assumptions(rig: Rig) -> Iterator[str]:
    by_words: dict[str, list[str]] = {}
    for table, name, key, angle in _missing_angles(rig):
        if angle > 1e-6:
            words = f"taken as {_DEGREES.show(angle)}, from the rig's most inclined sling"
        elif key == "sling_angle":
            words = "taken as vertical. At 90 deg between the legs, each allows 29 % less"
        else:
            words = "taken as a straight pull. An inclined sling can halve what a lug allows"
        by_words.setdefault(words, []).append(f"{table}.{name}.{key}")
    for words, keys in by_words.items():
        yield f"{listed(keys)} {'is' if len(keys) == 1 else 'are'} not given: {words}"
    for table in _TABLES:
        total = _carried(rig, table)
        for name, part in _with_share(rig, table).items():
            if total is None and (share := part.share or 1.0) < 1:
                count = math.ceil((1 - _ROUNDED_SHARES) / share)
                yield f"{table}.{name}.count is not given: taken as one of {count} that are alike"
        if total and total > 1:
            yield f"the shares of its {table} add up to over 1: each is taken as that part's most"
    if on_one_hook(rig).whole > 1:
        yield (
            "it is used in tandem: its marking, rated load, proof load and shares are for the "
            "whole rig, and its hook load is that of the more lightly loaded hook"
        )
