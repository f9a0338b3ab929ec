"""A mechanism's life period as it has run, and the ISO classes of mechanisms and cranes."""

from datetime import date
from functools import reduce
from typing import NamedTuple

from rigmon.ledger import history
from rigmon.ledger.store import Store
from rigmon.model.bundle import Bundle
from rigmon.model.periods import joined
from rigmon.model.subjects import Subject
from rigmon.model.sums import Sums, add_sums
from rigmon.monitor.duty.sums import TimeSums
from rigmon.monitor.life.coverage import Record
from rigmon.monitor.life.projection import Projection
from rigmon.monitor.life.use import Basis, Settled, recorded_use, settle
from rigmon.monitor.lifts.sums import LiftSums
from rigmon.standards import iso4301
from rigmon.web.planner.duty import step_days
from rigmon.web.planner.snapshot import Snapshot


class LifePoint(NamedTuple):
    day: date
    full_load_h: float  # used by the end of that day


class CraneClass(NamedTuple):
    lifts: int
    kp_cubic: float
    reached: iso4301.Classes
    projected_lifts: float | None
    projected: iso4301.Classes | None
    provisional: bool


def iso_classes(running_h: float | None, km_cubic: float | None) -> iso4301.Classes | None:
    if running_h is None or km_cubic is None:
        return None
    return iso4301.mechanism_classes(running_h, km_cubic)


def life_curve(store: Store, subject: Subject, number: int, basis: Basis) -> list[LifePoint]:
    """It starts from the history, and ends at the report's figure."""
    period = next((each for each in history.periods(store, subject) if each.number == number), None)
    if period is None:
        return []
    days = period.first_day, period.last_day
    whole = store.period_sums(subject, number).of(TimeSums)
    valued = settle(whole, basis.design.km_cubic, basis.settled)
    # Each step's unobserved hours are worth what they are in the whole period.
    unobserved_km_cubic = valued.cubed_s and valued.cubed_s / valued.unobserved_s
    used_h = basis.history.full_load_h
    points = [LifePoint(period.first_day, used_h)]
    for bucket in history.buckets(store, subject, period, *days, step_days(*days)):
        unobserved_s = bucket.sums.unobserved_s
        share = Settled(unobserved_s, unobserved_s * unobserved_km_cubic)
        used_h += recorded_use(bucket.sums, basis.design, share).full_load_h
        points.append(LifePoint(bucket.last_day, used_h))
    return points


def crane_class(store: Store, now: Snapshot, crane_id: str) -> CraneClass | None:
    """By the recorded lifts of all its hoists. No overhaul resets it, as the crane stays."""
    crane = now.site.cranes[crane_id]
    each_period = (
        store.period_sums(subject, number)
        for subject in (Subject(crane_id, name) for name in crane.hoists)
        for number in range(now.life(subject).period + 1)
    )
    sums: Sums = reduce(add_sums, each_period, Bundle())
    if not (lifts := sums.of(LiftSums).lifts - sums.of(LiftSums).shared_lifts):
        return None
    kp_cubic = sums.of(LiftSums).lifts_cubed / lifts
    periods = joined(sums.of(Record).weighed, now.weighed[crane_id])
    # The lifts before the record are not known, so the recorded rate is taken for the whole life.
    projection = Projection.of(
        periods, now.record_s, None, crane.design_life, now.site.alarms.provisional
    )
    has_forecast = projection.repeats is not None and projection.outlook.can_forecast
    projected_lifts = lifts * (1 + (projection.repeats or 0.0)) if has_forecast else None
    return CraneClass(
        lifts,
        kp_cubic,
        iso4301.crane_classes(lifts, kp_cubic),
        projected_lifts,
        iso4301.crane_classes(projected_lifts, kp_cubic) if projected_lifts else None,
        projection.outlook.provisional,
    )
