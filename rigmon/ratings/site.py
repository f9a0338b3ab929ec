"""Every rating of a site, as `rigmon check` gives it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from rigmon.ratings.load_path import LoadPath, hook_limit
from rigmon.ratings.mechanisms.findings import Duty
from rigmon.ratings.mechanisms.mechanism import rate_mechanism
from rigmon.ratings.model import Check, Part
from rigmon.ratings.rigs.rig import RigRating, rate_rig
from rigmon.ratings.steelwork.structure import structure_checks, structure_unchecked
from rigmon.site import Site
from rigmon.site.cranes import Crane


@dataclass(frozen=True)
class MechanismRating:
    group: str
    checks: list[Check]
    unchecked: list[str]
    # A hoist's whole load path, with the crane's other hooks empty. A travel has none.
    parts: list[Part]

    @property
    def governing(self) -> str:
        return hook_limit(self.parts).governing

    @property
    def capacity_kg(self) -> float:
        return hook_limit(self.parts).capacity_kg

    @property
    def parts_kg(self) -> dict[str, float]:
        """The hook load that each part allows, by its label."""
        allowed_kg: dict[str, float] = {}
        for part in self.parts:
            capacity_kg = max(part.capacity_kg, 0.0)
            allowed_kg[part.label] = min(capacity_kg, allowed_kg.get(part.label, capacity_kg))
        return allowed_kg


@dataclass(frozen=True)
class CraneRating:
    mechanisms: dict[str, MechanismRating]
    # Of its structure.
    checks: list[Check]
    unchecked: list[str]


@dataclass(frozen=True)
class SiteRating:
    """Each check's id, and each line of what is unchecked, starts with its crane or rig."""

    cranes: dict[str, CraneRating]
    rigs: dict[str, RigRating]

    def _subjects(self) -> Iterator[MechanismRating | CraneRating | RigRating]:
        for crane in self.cranes.values():
            yield from crane.mechanisms.values()
            yield crane
        yield from self.rigs.values()

    @property
    def checks(self) -> list[Check]:
        return [check for subject in self._subjects() for check in subject.checks]

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if not check.passed]

    @property
    def unchecked(self) -> list[str]:
        return [line for subject in self._subjects() for line in subject.unchecked]


def _under(prefix: str, checks: Iterable[Check]) -> list[Check]:
    return [replace(check, id=f"{prefix}.{check.id}") for check in checks]


def _rate_crane(
    crane_id: str, crane: Crane, group: str | None, rigs: dict[str, RigRating]
) -> CraneRating:
    mechanisms = {}
    for name, mechanism in crane.mechanisms.items():
        rated_at, parts = group or mechanism.design.group, []
        if hoist := crane.hoists.get(name):
            rig_parts = rigs[hoist.rig].parts if hoist.rig else []
            parts = LoadPath.of(crane, name, group).parts(rig_parts, {})
        findings, gaps = rate_mechanism(Duty.of(crane, name, rated_at))
        mechanisms[name] = MechanismRating(
            rated_at,
            _under(f"{crane_id}.{name}", (each.check for each in findings)),
            [f"{crane_id}.{name}: {gap.message}" for gap in gaps],
            parts,
        )
    checks = _under(crane_id, structure_checks(crane))
    unchecked = [f"{crane_id}.{line}" for line in structure_unchecked(crane)]
    if not (checks or unchecked):
        unchecked.append(f"{crane_id}: its structure is not described")
    return CraneRating(mechanisms, checks, unchecked)


def survey_site(site: Site, group: str | None = None) -> SiteRating:
    """Each mechanism is rated at `group`, or else at its own design group."""
    rigs = {rig_id: rate_rig(rig_id, rig) for rig_id, rig in site.rigs.items()}
    cranes = {name: _rate_crane(name, crane, group, rigs) for name, crane in site.cranes.items()}
    return SiteRating(cranes, rigs)


def rating_json(rating: SiteRating) -> dict[str, Any]:
    """The value that `rigmon check --json` prints."""
    keys = ("id", "label", "ratio", "passed", "source")
    return {
        "checks": [
            {key: getattr(check, key) for key in keys} | {"advice": check.advice or None}
            for check in rating.checks
        ],
        "hoists": {
            f"{crane_id}.{name}": {
                key: getattr(hoist, key)
                for key in ("group", "capacity_kg", "governing", "parts_kg")
            }
            for crane_id, crane in rating.cranes.items()
            for name, hoist in crane.mechanisms.items()
            if hoist.parts_kg
        },
        "rigs": {
            rig_id: {
                "capacity_kg": rig.governing and rig.governing.capacity_kg,
                "governing": rig.governing and rig.governing.id,
                "modes_kg": {mode.id: mode.capacity_kg for mode in rig.modes},
                "rated_load_kg": rig.rated_load_kg,
                "proof_load_kg": rig.proof_load_kg,
                "service_class": rig.service_class,
                "lifts_allowed": rig.lifts_allowed,
            }
            for rig_id, rig in rating.rigs.items()
        },
        "unchecked": rating.unchecked,
    }
