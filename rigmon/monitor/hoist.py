"""A hoist: its lifts, and its load against every part that carries it."""

import math
from collections.abc import Callable, Sequence

from rigmon.monitor.journal import BY_EXPIRY, Json, known, rfc3339
from rigmon.monitor.levels import Level
from rigmon.monitor.lifts import Lift, LiftDetector
from rigmon.monitor.mechanism import MechanismMonitor, Surroundings
from rigmon.monitor.overloads import Excursions
from rigmon.monitor.parts import PartWatch
from rigmon.monitor.pins import PinWatch
from rigmon.monitor.proof import ProofTest
from rigmon.monitor.ratios import RatioAlarm
from rigmon.monitor.rig_choice import RigChoice
from rigmon.monitor.tracks import NO_BAND, Band, Track
from rigmon.monitor.zero import ZeroWatch
from rigmon.ratings.mechanisms.mechanism import hoist_parts
from rigmon.ratings.model import Check, Part
from rigmon.ratings.rigs.rig import RigRating, rate_rig
from rigmon.readings import OVER_RANGE, Block
from rigmon.site.cranes import Hoist
from rigmon.site.rigs.rig import Rig


class HoistMonitor(MechanismMonitor):
    def __init__(self, around: Surroundings, name: str, hoist: Hoist, now_s: float) -> None:
        self.hoist = hoist
        self._dead_kg = float(hoist.dead_load)
        self._maximum_kg = hoist.rated_load + self._dead_kg
        empty_ratio = self._dead_kg / self._maximum_kg
        super().__init__(around, name, hoist, now_s, empty_ratio, bool(hoist.running))
        journal, board, saved = around.journal, around.board, self.saved
        self.note_rating(now_s, rated_load_kg=hoist.rated_load, dead_load_kg=hoist.dead_load)
        self.in_lift = False
        self._days_peak_kg = self._recent_peak_kg = -math.inf
        self._lifted_in_test = False
        self._parts = PartWatch(board, name, hoist.rated_load, self._follow_excursion)
        self._excursions = Excursions(journal, self.subject, saved.get("excursion"), self._passed)
        self._tracer = self._excursions.tracer
        proof_alarm = self.claim(now_s, "proof_test")
        self._proof = ProofTest(journal, board, proof_alarm, now_s, saved.get("proof_test"))
        self.lifts = LiftDetector(
            around.site.lifts.overridden_by(hoist.lifts),
            float(hoist.rated_load),
            journal.wall_s,
            self._start_lift,
            self._count_lift,
        )
        self.lifts.restore(saved.get("lift"))
        implausible_kg = self.tuning.implausible * hoist.rated_load
        self.load = self.listen(hoist.load, implausible_kg, self._take_load)
        self.load.is_tracked = True
        pins = {
            signal: self.listen(signal, implausible_kg, self._take_pin)
            for signal in {name for rig in around.site.rigs.values() for name in rig.signals}
        }
        self._pins = PinWatch(board, name, pins, hoist.rated_load.unit)
        self._judged: dict[Part, RatioAlarm] = {}
        self._carriers: dict[Part, bool] = {}  # and whether the hook load tells its ratio
        self._measured_worst = 0.0, ""
        self.followers: list[Callable[[Track, int, int], None]] = []  # told of each `coast`
        drift, show = self.tuning.zero_drift, hoist.rated_load.unit.show
        self._zero = ZeroWatch(board, self.claim(now_s, "zero"), hoist.rated_load, drift, show)
        self.choice = RigChoice(around, name, saved, now_s)
        self._fit_rig(now_s)

    @property
    def rig_id(self) -> str | None:
        return self.choice.rig_id

    def change_rig(self, now_s: float, rig_id: str | None) -> None:
        self.choice.choose(now_s, rig_id)
        self._fit_rig(now_s)

    def _fit_rig(self, now_s: float) -> None:
        rig_id = self.rig_id
        self._rig = self.around.site.rigs[rig_id] if rig_id else Rig()
        self.rig = rate_rig(rig_id, self._rig) if rig_id else RigRating()
        self.lifts.set_rig_weight(float(self._rig.weight))
        self._zero.set_rig_weight(float(self._rig.weight))
        self._fit_parts(now_s)
        self.judge_design(now_s)
        self._judge_rig_life(now_s)

    def _fit_parts(self, now_s: float) -> None:
        parts = [*hoist_parts(self.hoist, self.hoist.design.group), *self.rig.parts]
        tuning = self._proof.tuned(self.tuning)
        self._parts.fit(now_s, [part for part in parts if not part.signal], tuning)
        self._pins.fit(now_s, self._rig, self.rig, tuning)
        before, self._judged = self._judged, self._parts.judged | self._pins.judged
        for part, each in before.items():
            if all(part.alarm != kept.alarm for kept in parts):
                self.around.board.set(now_s, each.alarm, Level.NORMAL, f"{part.label}: not in use")

    def rests_on(self, parts: Sequence[Part], is_linear: bool) -> None:
        """Wheels and steelwork have their own alarms, and still bound what it may lift."""
        self._carriers |= dict.fromkeys(parts, is_linear)

    @property
    def limit(self) -> Part:
        parts = [*self._judged, *self._carriers, *self.choice.bounds]
        return min(parts, key=lambda part: part.capacity_kg)

    def note_ratio(self, ratio: float, label: str) -> None:
        """A part that is judged apart from the hook load may be the worst of the present lift."""
        if self.lifts.lift and self._measured_worst[0] < ratio < math.inf:
            self._measured_worst = ratio, label

    @property
    def level(self) -> Level:
        """Of the part that is worst loaded."""
        return max(each.alarm.level for each in self._judged.values())

    @property
    def rig_level(self) -> Level:
        return max(
            (self._judged[part].alarm.level for part in self.rig.parts), default=Level.NORMAL
        )

    @property
    def in_proof_test(self) -> bool:
        return self._proof.expiry is not None

    def start_proof_test(self, now_s: float, duration_s: float, who: str) -> None:
        self._proof.start(now_s, duration_s, who, self.tuning.proof_load)
        self._lifted_in_test = True
        self._fit_parts(now_s)

    def end_proof_test(self, now_s: float, signed: Json) -> None:
        if self._proof.expiry:
            self.note(now_s, "proof_test_end", signed)
            self._proof.end(now_s)
            self._fit_parts(now_s)

    def checks(self, group: str) -> Sequence[Check]:
        return [*super().checks(group), *self.rig.checks]

    def _take_load(self, now_s: float, load_kg: float) -> None:
        if not load_kg < self._parts.calm_below_kg:
            self._parts.take(now_s, load_kg)
        if self._pins.judged:
            self._take_pin(now_s, load_kg)
        self._tracer.take(now_s, load_kg)
        if load_kg > self._recent_peak_kg or load_kg > self._days_peak_kg:
            self._note_peak(load_kg)
        lifts = self.lifts
        if lifts.lift or not load_kg <= lifts.start_above_kg:
            lifts.take(now_s, load_kg)
            self.in_lift = lifts.lift is not None and load_kg >= lifts.end_below_kg
        zero = self._zero
        if zero.is_busy or not zero.low_kg <= load_kg <= zero.high_kg:
            zero.take(now_s, load_kg, load_kg > lifts.start_above_kg)
        ratio = (self._dead_kg if load_kg < 0 else load_kg + self._dead_kg) / self._maximum_kg
        self.duty.take_load(now_s, ratio, self.in_lift)

    def _note_peak(self, load_kg: float) -> None:
        self._recent_peak_kg = max(self._recent_peak_kg, load_kg)
        if load_kg > self._days_peak_kg:
            self._days_peak_kg = load_kg
            # An empty hook's noise is no news, or an idle crane would write to the disk.
            if load_kg > self.lifts.start_above_kg:
                self.account.fresh.peak_kg = load_kg

    def track(self, block: Block) -> Track:
        return self._track(block, block.floats(self.load.signal), self._dead_kg, self._maximum_kg)

    def steady_band(self) -> Band:
        """The loads that would now only add to its sums."""
        if self._pins.judged:
            return NO_BAND
        lift, zero = self.lifts.steady_band(), self._zero.steady_band(self.load.value)
        low_kg, high_kg = self._parts.steady_band()
        return max(lift[0], zero[0], low_kg), min(lift[1], zero[1], high_kg), min(lift[2], zero[2])

    def coast(self, track: Track, row: int, end: int) -> None:
        """A stretch within `steady_band`. Its first row has been taken."""
        peak_kg = track.peak_kg(row, end)
        if peak_kg > self._recent_peak_kg or peak_kg > self._days_peak_kg:
            self._note_peak(peak_kg)
        if not peak_kg < self._parts.calm_below_kg:
            self._excursions.update(track.times_s[row], peak_kg, self._judged)
        self.load.value = track.loads_kg[end - 1]  # a travel adds it to another hoist's next load
        self._tracer.coast(track, row, end)
        if self.in_lift:
            self.lifts.coast(track, row, end, peak_kg)
        self.duty.coast(track, row, end, self.in_lift)
        for follow in self.followers:
            follow(track, row, end)

    def _take_pin(self, now_s: float, _: float) -> None:
        self._pins.take(now_s, self.load.value)
        for part, each in self._pins.judged.items():
            self.note_ratio(each.ratio, part.label)
        self._follow_excursion(now_s)

    def _follow_excursion(self, now_s: float) -> None:
        self._excursions.update(now_s, self.load.value, self._judged)

    def _passed(self, part: Part, passed_before: list[str]) -> None:
        if part.alarm == "overload":
            self.account.fresh.overloads += 1
        if part in self.rig.parts and all(p.alarm not in passed_before for p in self.rig.parts):
            self.around.rigs.count(self.around.crane_id, str(self.rig_id), "overloads")

    def _start_lift(self, now_s: float) -> None:
        self._lifted_in_test = self.in_proof_test
        self.around.journal.urgent.add(self.around.crane_id)

    def _count_lift(self, now_s: float, lift: Lift) -> None:
        load_kg = lift.load_kg
        weight_kg = max(lift.peak_kg, self.hoist.rated_load) if load_kg is None else load_kg
        self.account.fresh.lifts += 1
        self.account.fresh.lifts_cubed += ((weight_kg + self._dead_kg) / self._maximum_kg) ** 3
        if self.rig_id:
            self.around.rigs.count(self.around.crane_id, self.rig_id, "lifts")
        parts = [*self._parts.judged, *filter(self._carriers.get, self._carriers)]
        by_hook = [(part.ratio(lift.peak_kg), part.label) for part in parts]
        ratio, governing = max(*by_hook, self._measured_worst, key=lambda each: each[0])
        self._measured_worst = 0.0, ""
        fields = {
            "started": rfc3339(lift.started_wall_s),
            "duration_s": lift.duration_s,
            "load_kg": load_kg,
            "rated_kg": float(self.hoist.rated_load),
            "peak_kg": None if lift.over_range else lift.peak_kg,
            "ratio": None if lift.over_range else ratio,
            "governing": governing,
            "rig": self.rig_id,
            "over_range": lift.over_range,
            "interrupted": lift.interrupted,
            "proof_test": self._lifted_in_test or self.in_proof_test,
        }
        self.note(now_s, "lift", fields)

    @property
    def wake_s(self) -> float:
        return min(self._parts.wake_s, self._pins.wake_s, self._tracer.wake_s, self._proof.ends_s)

    def advance(self, now_s: float) -> None:
        super().advance(now_s)
        if now_s >= self._proof.ends_s:
            self.end_proof_test(now_s, BY_EXPIRY)
        self._parts.advance(now_s)
        if now_s >= self._pins.wake_s:
            self._pins.advance(now_s)
            self._follow_excursion(now_s)
        self._tracer.advance(now_s)

    def review(self, now_s: float) -> None:
        super().review(now_s)
        self._judge_rig_life(now_s)

    def _judge_rig_life(self, now_s: float) -> None:
        if any(rig.service_class is not None for rig in self.around.site.rigs.values()):
            judged = self.around.rigs.judge(self.rig_id, self.tuning)
            self.around.board.set(now_s, self.claim(now_s, "rig_life"), *judged)

    def start_day(self) -> None:
        self._days_peak_kg = -math.inf

    def post(self, now_s: float, mark_time: bool) -> None:
        if (mark_time or self.account.has_news) and self._days_peak_kg > -math.inf:
            self.account.fresh.peak_kg = max(self._days_peak_kg, 0.0)
        super().post(now_s, mark_time)

    def close(self, now_s: float, for_good: bool) -> None:
        super().close(now_s, for_good)
        if for_good:
            self._excursions.finish(now_s)
            self.lifts.finish(now_s)
        self._tracer.advance(math.inf)

    def report(self, wall_s: float) -> Json:
        totals = self.account.total
        counts = {"lifts": totals.lifts, "overloads": totals.overloads, "peak_kg": totals.peak_kg}
        return {"kind": "hoist"} | super().report(wall_s) | counts

    def live(self) -> Json:
        peak_kg, limit = known(self._recent_peak_kg), self.limit
        parts = self._parts.live(self.load.value, math.nan if peak_kg is None else peak_kg)
        return {
            "kind": "hoist",
            **super().live(),
            "load_kg": known(self.load.value),
            "peak_kg": peak_kg,
            "over_range": self.load.value is OVER_RANGE,
            "rated_kg": float(self.hoist.rated_load),
            "limit_kg": max(limit.capacity_kg, 0.0),
            "governing": limit.label,
            "rig": self.rig_id,
            "proof_test": self._proof.live(),
            "parts": parts | self._pins.live(),
        }

    def reset_peaks(self) -> None:
        # The value that stands is part of the next span too.
        self._recent_peak_kg = -math.inf if math.isnan(self.load.value) else self.load.value
        for each in self._pins.judged.values():
            each.reset_peak()

    def state(self) -> Json:
        return super().state() | {
            "lift": self.lifts.state(),
            "excursion": self._excursions.state(),
            **self.choice.state(),
            "proof_test": self._proof.state(),
        }
