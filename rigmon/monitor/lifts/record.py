"""Counting each lift, and recording it with the ratio of its worst part."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rigmon.model.bundle import Bundle
from rigmon.model.encoding import Moment
from rigmon.model.events import Body
from rigmon.model.reports import Figures
from rigmon.model.subjects import Kind
from rigmon.monitor.engine.channels import Channel
from rigmon.monitor.engine.rows import Rows, peak
from rigmon.monitor.engine.rule import Rule, Value
from rigmon.monitor.engine.scope import Scope
from rigmon.monitor.life.rigs import RigBook
from rigmon.monitor.lifts.cycles import CraneCycles
from rigmon.monitor.lifts.detector import LiftDetector
from rigmon.monitor.lifts.lift import Lift
from rigmon.monitor.lifts.sums import LiftSums
from rigmon.monitor.limits.demand import MeasuredPart
from rigmon.monitor.limits.proof_test import ProofFactor
from rigmon.monitor.limits.rig_choice import FittedRig
from rigmon.ratings.load_path import LoadPath


@dataclass(frozen=True)
class LiftEnded(Body):
    type = "lift"
    started: Moment
    duration_s: float
    load_kg: float | None
    rated_kg: float
    peak_kg: float | None
    ratio: float | None
    governing: str
    rig: str | None
    over_range: bool
    interrupted: bool
    proof_test: bool
    coarse: bool  # its load was read so seldom that it may be several lifts
    dynamic_factor: float | None
    # With a chart or a zone: its least rating, and where that was.
    rating_kg: float | None
    radius_m: float | None
    chart: str | None


@dataclass(frozen=True)
class LiftFigures(Figures):
    lifts: int


class LiftRecord(Rule):
    """Most parts are worst at the lift's peak. The `measured` ones are followed all through it."""

    owners = (Kind.HOIST,)

    def __init__(
        self,
        scope: Scope,
        detector: LiftDetector,
        path: Value[LoadPath],
        measured: Sequence[MeasuredPart],
        pins: Sequence[Channel],
        rig: Value[FittedRig],
        proof_factor: ProofFactor,
        rigs: RigBook,
        cycles: CraneCycles,
    ) -> None:
        self._scope, self._path, self._rig, self._rigs = scope, path, rig, rigs
        self._hoist, self._proof_factor = scope.crane.hoists[scope.name], proof_factor
        self._lift, self._ended, self._carriers = detector.lift, detector.ended, measured
        channels = (channel for part in measured for channel in part.channels)
        self.inputs = *channels, *pins, self._lift, self._ended, path, rig, proof_factor
        self._cycles = cycles
        self._slow_polls = scope.site.slow_polls(self._hoist.load)
        self._account = scope.account(LiftSums)
        self._followed: Lift | None = None
        self._counted = self._ended.value
        self._measured: Sequence[MeasuredPart] = ()  # empty between lifts
        self._worst, self._in_test = (0.0, ""), False

    def start(self, now_s: float) -> None:
        self.update(now_s)

    def update(self, now_s: float) -> None:
        if (ended := self._ended.value) and ended is not self._counted:
            self._counted = ended
            self._count(now_s, ended)
        if (lift := self._lift.value) is not self._followed:
            self._followed, self._worst, self._in_test = lift, (0.0, ""), False
        self._in_test |= self._proof_factor.value is not None
        self._measured = [*self._carriers, *self._rig.value.pinned] if lift else ()
        self.take_polls(bool(self._measured))

    def step(self, now_s: float) -> None:
        for part in self._measured:
            if self._worst[0] < (ratio := part.ratio()) < math.inf:
                self._worst = ratio, part.label

    def quiet_until(self, rows: Rows, row: int) -> int:
        return rows.end

    def add_rows(self, rows: Rows, start: int, end: int) -> None:
        for part in self._measured:
            ratios = rows.once(part.ratios)
            if (ratio := peak(ratios, start, end)) == math.inf:
                ratio = float(ratios[start:end].max(where=ratios[start:end] < ratio, initial=0.0))
            if ratio > self._worst[0]:
                self._worst = ratio, part.label

    def _count(self, now_s: float, lift: Lift) -> None:
        hoist, rig, load_kg = self._hoist, self._rig.value, lift.load_kg
        weight_kg = max(lift.peak_kg, hoist.rated_load) if load_kg is None else load_kg
        sums, path = self._account.pending, self._path.value
        sums.lifts += 1
        self._cycles.count(
            self._scope.name, lift, weight_kg, self._scope.calendar.wall_s(now_s), sums
        )
        sums.coarse_lifts += lift.is_coarse
        if rig.id:
            self._rigs.count(self._scope.subject.crane, rig.id, LiftSums(lifts=1))
        carriers = (e.part for e in path.carriers if not (e.is_wheel or e.other_hoists))
        parts = (e for e in (*path.own, *rig.judged_parts, *carriers) if not e.signal)
        place = lift.place
        at_peak = [(part.ratio(lift.peak_kg), part.label) for part in parts]
        ratio, governing = max(
            *at_peak, self._worst, (place.ratio, place.governing), key=lambda each: each[0]
        )
        ended = LiftEnded(
            started=lift.started_wall_s,
            duration_s=lift.duration_s,
            load_kg=load_kg,
            rated_kg=float(hoist.rated_load),
            peak_kg=None if lift.over_range else lift.peak_kg,
            ratio=None if lift.over_range else ratio,
            governing=governing,
            rig=rig.id,
            over_range=lift.over_range,
            interrupted=lift.interrupted,
            proof_test=self._in_test,
            coarse=lift.is_coarse,
            dynamic_factor=lift.dynamic_factor,
            rating_kg=place.rating_kg,
            radius_m=place.radius_m,
            chart=place.chart,
        )
        self._scope.record(now_s, ended)

    def figures(self, now_s: float) -> LiftFigures:
        return LiftFigures(self._account.total.lifts)

    def notes(self, now_s: float, figures: Bundle[Figures]) -> list[str]:
        notes = []
        if count := self._account.total.coarse_lifts:
            notes.append(
                f"in {count:,} of its lifts the load was read less than once a second: "
                "lifts that came close together may be counted as one"
            )
        return [*notes, *self._slow_polls]
