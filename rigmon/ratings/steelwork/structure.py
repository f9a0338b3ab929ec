"""A crane's structure, rated to FEM 1.001."""

from itertools import chain

from rigmon.ratings.model import Check, Part
from rigmon.ratings.steelwork.details import detail_checks, detail_part, detail_unchecked
from rigmon.ratings.steelwork.joints import joint_checks, joint_unchecked
from rigmon.ratings.steelwork.members import member_checks, member_unchecked
from rigmon.site.cranes import Crane


def structure_checks(crane: Crane) -> list[Check]:
    """Each in its worst case of loading. Their ids are such as "members.girder.buckling"."""
    lowest_c, worst = crane.lowest_temperature, dict[str, Check]()
    for check in chain(
        *(detail_checks(name, each, lowest_c) for name, each in crane.details.items()),
        *(member_checks(name, each, lowest_c) for name, each in crane.members.items()),
        *(joint_checks(name, each) for name, each in crane.joints.items()),
    ):
        if check.id not in worst or check.ratio > worst[check.id].ratio:
            worst[check.id] = check
    return list(worst.values())


def structure_unchecked(crane: Crane) -> list[str]:
    """What lacks the data to be checked. Each line starts with a key of the crane."""
    lowest_c = crane.lowest_temperature
    wants = {
        **{f"details.{name}": detail_unchecked(d, lowest_c) for name, d in crane.details.items()},
        **{f"members.{name}": member_unchecked(m, lowest_c) for name, m in crane.members.items()},
        **{f"joints.{name}": joint_unchecked(joint) for name, joint in crane.joints.items()},
    }
    return [f"{key}: {message}" for key, lines in wants.items() if (message := "; ".join(lines))]


def detail_parts(crane: Crane, hoist_id: str) -> list[Part]:
    """The details whose stress follows this hoist's load."""
    rated_kg = crane.hoists[hoist_id].rated_load
    followers = {name: each for name, each in crane.details.items() if each.hoist == hoist_id}
    return [part for name, each in followers.items() if (part := detail_part(name, each, rated_kg))]
