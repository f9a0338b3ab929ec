"""The counts that a hoist keeps, and that a rig keeps too."""

from dataclasses import dataclass

from rigmon.model.sums import Tally


@dataclass
class LiftSums(Tally):
    lifts: int = 0
    lifts_cubed: float = 0.0  # Σ (P/Pmax)³ over a hoist's lifts
    coarse_lifts: int = 0  # those whose load was read less than once a second


@dataclass
class OverloadSums(Tally):
    overloads: int = 0
