"""Where each lift went, on a hoist whose rating varies."""

import math

from rigmon.model.encoding import known
from rigmon.model.subjects import Kind
from rigmon.monitor.engine.channels import Channel
from rigmon.monitor.engine.rows import Rows, peak
from rigmon.monitor.engine.rule import Rule
from rigmon.monitor.lifts.detector import LiftDetector
from rigmon.monitor.lifts.lift import Place
from rigmon.monitor.limits.present_rating import PresentRating


class LiftPlaces(Rule):
    """It notes on each lift its least rating, and its greatest radius at that rating."""

    owners = (Kind.HOIST,)

    def __init__(self, load: Channel, lifts: LiftDetector, present: PresentRating) -> None:
        self._load, self._lifts, self._present = load, lifts, present
        position = [present.position] if present.position else []
        self.inputs = (
            load,
            *position,
            lifts.lift,
            lifts.is_hanging,
            present.rating,
            present.own_parts,
            present.is_waiting,
        )
        self._place: Place | None = None  # None while no load hangs

    def start(self, now_s: float) -> None:
        self.update(now_s)

    def update(self, now_s: float) -> None:
        lift, self._rating = self._lifts.lift.value, self._present.rating.value
        self._part, self._is_waiting = (
            self._present.own_parts.value[0],
            self._present.is_waiting.value,
        )
        self._place = lift.place if lift and self._lifts.is_hanging.value else None
        self.take_polls(self._place is not None)

    def step(self, now_s: float) -> None:
        position = self._present.position
        self._note(self._load.value, position.value if position else math.nan)

    def quiet_until(self, rows: Rows, row: int) -> int:
        return rows.end

    def add_rows(self, rows: Rows, start: int, end: int) -> None:
        position = self._present.position
        radius_m = peak(rows.column(position), start, end) if position else math.nan
        self._note(peak(rows.column(self._load), start, end), radius_m)

    def _note(self, load_kg: float, radius_m: float) -> None:
        place, rating = self._place, self._rating
        assert place
        if (ratio := self._part.ratio(load_kg)) > place.ratio:
            place.ratio, place.governing = ratio, self._part.label
        if self._is_waiting:
            return
        is_further = radius_m > (-math.inf if place.radius_m is None else place.radius_m)
        least_kg = math.inf if place.rating_kg is None else place.rating_kg
        if rating.kg < least_kg or (rating.kg == least_kg and is_further):
            place.rating_kg, place.radius_m, place.chart = rating.kg, known(radius_m), rating.chart
        if rating.chart_kg is not None:
            place.chart_kg = min(place.chart_kg, rating.chart_kg)
