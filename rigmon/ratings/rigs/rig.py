"""A rig's limit, and what governs it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rigmon.ratings.model import Check, Figure, Part
from rigmon.ratings.rigs import beams, legs, lugs
from rigmon.ratings.rigs.limits import Limit, geometry_checks
from rigmon.site.rigs.rig import BEAM_SIDES, Rig, Shackle, Sling
from rigmon.standards import GRAVITY_M_S2
from rigmon.standards.ricker.rating import SERVICE_CLASS_LIFTS, proof_load_n, rated_load_n


@dataclass(frozen=True)
class Mode:
    """One way in which a rig can fail, and the hook load that it allows."""

    id: str
    label: str
    capacity_kg: float
    check: Check  # with the rig at its capacity


@dataclass(frozen=True)
class RigRating:
    """The result of rating one rig: its failure modes, checks and allowed loads."""

    modes: list[Mode] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    # By part, the least that its load pin should read for each kilogram on the hook.
    least_per_hook: dict[str, float] = field(default_factory=dict)
    rated_load_kg: float | None = None  # what it may lift: its capacity less its own weight
    proof_load_kg: float | None = None
    service_class: int | None = None
    lifts_allowed: int | None = None

    @property
    def governing(self) -> Mode | None:
        return min(self.modes, key=lambda mode: mode.capacity_kg, default=None)


class _Piece(NamedTuple):
    """A piece of a rig that has its own alarm."""

    alarm: str
    limits: Sequence[Limit]
    pin: str | None = None
    forces_per_hook: Sequence[float] = (1.0,)


def _pieces(rig: Rig) -> Iterator[_Piece]:
    if rig.marked_limit:
        inputs = {"marked": Figure(rig.marked_limit, "kg"), "weight": Figure(rig.weight, "kg")}
        allowed = Figure((rig.marked_limit + rig.weight) * GRAVITY_M_S2, "N")
        texts = "rig's marked limit", "its marking", "hook load ≤ marked + weight"
        yield _Piece("rig", [Limit("marked_limit", *texts, 1.0, allowed, inputs)])
    if rig.beam:
        yield _Piece("beam", list(beams.beam_limits(rig.beam)))
        for side in BEAM_SIDES:
            yield _Piece(f"lug.{side}", beams.beam_lug_limits(rig.beam, side))
    for name, lug in rig.lugs.items():
        yield _Piece(
            f"lug.{name}", lugs.lug_limits(name, lug), lug.load, [lugs.force_per_hook(lug)]
        )
    tables: dict[str, dict[str, Sling] | dict[str, Shackle]]
    tables = {"sling": rig.slings, "shackle": rig.shackles}
    for kind, table in tables.items():
        for name, leg in table.items():
            limit = legs.leg_limit(rig, kind, name, leg)
            yield _Piece(limit.id, [limit], leg.load, legs.forces_per_hook(rig, leg))


def _checks(rig_id: str, rig: Rig, capacity_kg: float) -> Iterator[Check]:
    if rig.beam:
        yield from beams.plate_checks(rig_id, rig.beam)
        for side in BEAM_SIDES:
            yield from geometry_checks(rig_id, side, getattr(rig.beam, side))
    for name, lug in rig.lugs.items():
        yield from geometry_checks(rig_id, name, lug)
    for name, shackle in rig.shackles.items():
        yield from legs.fit_checks(rig_id, rig, name, shackle)
    if 0 < capacity_kg <= rig.weight:
        ratio = max(rig.weight / capacity_kg, 1.001)
        texts = "Ricker, step 14", "weight < capacity"
        sides = Figure(rig.weight, "kg"), Figure(capacity_kg, "kg")
        yield Check(f"{rig_id}.own_weight", "rig under its own weight", ratio, *texts, {}, *sides)


def _unchecked(rig: Rig) -> Iterator[str]:
    has_parts = rig.beam or rig.lugs or rig.slings or rig.shackles
    if not (has_parts or rig.marked_limit):
        yield "no part of it is described"
    if has_parts and not rig.weight:
        yield "its weight is not given, so its rated load is too high by that much"
    for name, lug in rig.lugs.items():
        if not lug.weld:
            yield f"the weld of lug {name} is not described"
    for name, shackle in rig.shackles.items():
        yield from legs.fit_unchecked(name, shackle)
    if rig.beam:
        yield "the beam is not checked for torsion, or for lifts other than those described"
        if not (rig.slings and rig.shackles):
            yield "its slings and shackles are not all described"


def _rated_and_proof_kg(capacity_kg: float, weight_kg: float) -> tuple[float, float]:
    capacity_n, weight_n = capacity_kg * GRAVITY_M_S2, weight_kg * GRAVITY_M_S2
    if capacity_n <= weight_n:
        return 0.0, 0.0  # It may lift nothing, and fails the check `own_weight`.
    # Each limit already holds its own factor.
    rated_n = rated_load_n(capacity_n, weight_n, factor=1.0)
    return rated_n / GRAVITY_M_S2, proof_load_n(rated_n) / GRAVITY_M_S2


def rate_rig(rig_id: str, rig: Rig) -> RigRating:
    pieces = [piece for piece in _pieces(rig) if piece.limits]
    limits = [limit for piece in pieces for limit in piece.limits]
    capacity_kg = min((limit.capacity_kg for limit in limits), default=0.0)
    rated_kg, proof_kg = _rated_and_proof_kg(capacity_kg, rig.weight) if limits else (None, None)
    parts = []
    for alarm, own, pin, forces in pieces:
        weakest = min(own, key=lambda limit: limit.capacity_kg)
        parts.append(Part(alarm, weakest.label, weakest.capacity_kg, 0.0, pin, 1 / max(forces)))
    return RigRating(
        [Mode(e.id, e.label, e.capacity_kg, e.check_at(rig_id, capacity_kg)) for e in limits],
        parts,
        list(_checks(rig_id, rig, capacity_kg)),
        [f"{rig_id}: {message}" for message in _unchecked(rig)],
        {piece.alarm: min(piece.forces_per_hook) for piece in pieces if piece.pin},
        rated_kg,
        proof_kg,
        rig.service_class,
        None if rig.service_class is None else SERVICE_CLASS_LIFTS[rig.service_class],
    )
