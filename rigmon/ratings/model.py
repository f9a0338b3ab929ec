"""What rating a piece of equipment yields."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rigmon.site.rigs.acceptance import Acceptance


class Figure(NamedTuple):
    """A value for the calculation sheet, in a base unit such as "N", "Pa" or "m"; "" if plain.

    A value from the site file is shown in the unit that it was written in.
    """

    value: float
    unit: str = ""


@dataclass(frozen=True)
class Check:
    """One engineering check. Its ratio is demand over capacity."""

    id: str
    label: str
    ratio: float
    source: str
    formula: str = ""
    inputs: Mapping[str, Figure | str] = field(default_factory=dict)
    demand: Figure | None = None
    capacity: Figure | None = None
    advice: str = ""  # what to do about a failure, or what a source recommends
    ours: str = ""  # what in it is rigmon's own rule, and not its source's
    sets_limit: bool = False  # if it fails, a `Part` holds the load at which it passes
    allowed_kg: float | None = None  # if it fails, the hook load that its advice derates to
    accepted: Acceptance | None = None  # only for a rule of proportion that is not met

    @property
    def passed(self) -> bool:
        # A part that is exactly at its limit passes, whatever the rounding of its units.
        return self.ratio <= 1 + 1e-9 or self.accepted is not None


def why_no_load(checks: Iterable[Check]) -> str | None:
    """Why no load can be called allowed beside these checks. None if one can."""
    ids = [check.id for check in checks if not (check.passed or check.sets_limit)]
    if not ids:
        return None
    verb = "fails, and names" if len(ids) == 1 else "fail, and name"
    return f"{listed(ids)} {verb} no load that would pass"


def only_if(condition: object, words: str) -> str:
    return words if condition else ""


def listed(words: Sequence[str]) -> str:
    """As in a sentence: "a, b and c"."""
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


@dataclass(frozen=True)
class Part:
    """A part that is judged live. Its demand is linear in the hook load."""

    # It follows the hoist's id in the alarm's name: "overload", "line", "lug.top". It is empty
    # for a detail whose own alarm is enough.
    alarm: str
    label: str  # for people: "top lug weld"
    capacity_kg: float  # the hook load at which it reaches its limit
    preload_kg: float = 0.0  # what it carries with an empty hook, as a hook load
    signal: str | None = None  # its own load pin, if it has one
    hook_per_pin: float = 1.0  # the hook load that would put 1 kg on that pin

    def ratio(self, load_kg: float) -> float:
        """NaN for an unknown load."""
        demand_kg = max(load_kg, 0.0, -self.preload_kg) + self.preload_kg
        # For an extremely weak part, capacity + preload can round to zero.
        return demand_kg / (self.capacity_kg + self.preload_kg or 1e-12)

    def load_at(self, ratio: float) -> float:
        return ratio * (self.capacity_kg + self.preload_kg) - self.preload_kg
