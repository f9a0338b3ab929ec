"""A structural detail: its stress, its fatigue damage, and the cold."""

from collections.abc import Mapping

from rigmon.monitor.alarms import Alarm
from rigmon.monitor.channels import Channel, Handler, SignalWatch
from rigmon.monitor.cold import IMPLAUSIBLE_C, ColdWatch
from rigmon.monitor.detail_blind import NOTABLE_BLIND_S, BlindTime
from rigmon.monitor.detail_stress import StressWatch
from rigmon.monitor.fatigue import DamageRule, FatigueCount, Wear
from rigmon.monitor.fatigue_assessment import DetailBasis, assess_detail, detail_verdict
from rigmon.monitor.fatigue_history import earlier_wear
from rigmon.monitor.hoist import HoistMonitor
from rigmon.monitor.journal import BY_SITE_FILE, Json, Subject
from rigmon.monitor.levels import ROUNDING
from rigmon.monitor.mechanism import Surroundings
from rigmon.monitor.totals import Account
from rigmon.monitor.tracks import Track
from rigmon.monitor.verdict import assumptions, group_alarm, life_alarm
from rigmon.readings import OVER_RANGE, Block
from rigmon.site.parsing.quantities import Unit, show_number
from rigmon.site.steelwork.details import Detail
from rigmon.standards.fem1001.elastic import permissible_pa


class DetailMonitor:
    def __init__(
        self,
        around: Surroundings,
        name: str,
        detail: Detail,
        now_s: float,
        hoists: Mapping[str, HoistMonitor],
    ) -> None:
        self.around, self.name, self.detail = around, name, detail
        self.subject = Subject(around.crane_id, f"detail.{name}")
        self.account = Account(Wear, around.journal, self.subject)
        self._tuning = around.site.alarms
        self._hoist = hoists[detail.hoist] if detail.hoist else None
        self._loaded_by = [self._hoist] if self._hoist else list(hoists.values())
        self._duty_alarm, self._life_alarm = self._claim(now_s, "duty"), self._claim(now_s, "life")
        rule = DamageRule(detail)
        self._basis = self._find_basis(rule)
        self._count = FatigueCount(rule, detail.gate_pa, self._take_up_state(now_s))
        rated = detail.stress_rated
        self._stress = StressWatch(
            around.board,
            self._claim(now_s, "stress"),
            self._tuning,
            detail,
            self._unit_of(detail.stress) if rated is None else rated.unit,
            self._count.counter,
            self._in_proof_test,
            self._take_sight,
        )
        self._blind = BlindTime(around.journal, self.account.posted, now_s)
        self._is_over_range = False
        self._connect(now_s)

    def _claim(self, now_s: float, alarm: str) -> Alarm:
        return self.around.board.claim(now_s, f"{self.name}.{alarm}")

    def _unit_of(self, signal: str | None) -> Unit:
        unit = self.around.site.signals[str(signal)].unit
        assert unit
        return unit

    def _in_proof_test(self) -> bool:
        return any(hoist.in_proof_test for hoist in self._loaded_by)

    def _find_basis(self, rule: DamageRule) -> DetailBasis:
        design = self.detail.design
        return DetailBasis(
            design.group if design else None,
            earlier_wear(self.detail, self._hoist.hoist if self._hoist else None, rule),
            rule.rated_damage,
            self.around.commissioned_s,
            self.around.crane.design_life,
            self._tuning.provisional,
        )

    def _describe(self) -> Json:
        """All that turns a reading into a stress, and a cycle into damage."""
        detail, hoist = self.detail, self._hoist and self._hoist.hoist
        source = detail.stress or (hoist.load if hoist else "")
        signals = self.around.site.signals
        empty_pa, rated_pa = detail.rated_cycle_pa or (None, None)
        return {
            "signal": source,
            "scaling": {each: list(signals[each].line) for each in (source, *signals[source].sum)},
            "stress_empty_pa": empty_pa,
            "stress_rated_pa": rated_pa,
            "rated_load_kg": float(hoist.rated_load) if hoist and not detail.stress else None,
            "gate_pa": detail.gate_pa,
            "notch": detail.notch,
            "yield_strength_pa": detail.steel.elastic_pa,
            "ultimate_strength_pa": detail.steel.ultimate_pa,
        }

    def _take_up_state(self, now_s: float) -> list[float]:
        """The count goes on, unless an edit would make a false cycle of the step between runs."""
        journal = self.around.journal
        saved = journal.stored.states.get(self.subject, {})
        self._rating = self._describe()
        self._rating_changed_s: float | None = saved.get("rating_changed_s")
        if (before := saved.get("rating", self._rating)) == self._rating:
            return list(saved.get("residue", ()))
        self._rating_changed_s = journal.wall_s(now_s)
        change = {"detail": self.name, "from": before, "to": self._rating} | BY_SITE_FILE
        journal.note(now_s, self.around.crane_id, None, "rating_change", change)
        return []

    def _connect(self, now_s: float) -> None:
        detail, board = self.detail, self.around.board
        # With no signal of its own it has no signal alarm: its hoist's speaks for the load.
        alarm = self._claim(now_s, "signal") if detail.signals else Alarm("", "", 0.0)
        self.signals = SignalWatch(board, alarm, self._tuning.off_delay, lambda _: None)
        if detail.stress:
            implausible_pa = self._tuning.implausible * permissible_pa(detail.steel, detail.case)
            self._listen(detail.stress, implausible_pa, self._stress.take).is_tracked = True
        else:
            assert self._hoist and detail.rated_cycle_pa
            self._empty_pa, rated_pa = detail.rated_cycle_pa
            self._pa_per_kg = (rated_pa - self._empty_pa) / self._hoist.hoist.rated_load
            self._hoist.load.handlers.append(self._take_load)
            self._hoist.followers.append(self._follow)
        if detail.temperature:
            unit = self._unit_of(detail.temperature)
            cold = ColdWatch(board, self._claim(now_s, "cold"), detail, unit)
            self._listen(detail.temperature, IMPLAUSIBLE_C, cold.take)

    def _listen(self, signal: str, limit: float, handler: Handler) -> Channel:
        return Channel(signal, limit, self.signals, handler, weighs=False)

    def _take_load(self, now_s: float, load_kg: float) -> None:
        if load_kg is OVER_RANGE and not self._is_over_range:
            self._is_over_range = True
            self.account.fresh.over_ranges += 1
        # A hook cannot push, so a negative load is none. NaN stays NaN.
        lifted_kg = 0.0 if load_kg < 0 else load_kg
        self._stress.take(now_s, self._empty_pa + lifted_kg * self._pa_per_kg)

    def _follow(self, track: Track, row: int, end: int) -> None:
        lifted_kg = track.lifted_kg[row + 1 : end]
        if not self._stress.coast(self._empty_pa + lifted_kg * self._pa_per_kg):
            for at in range(row + 1, end):
                self._take_load(track.times_s[at], track.loads_kg[at])

    def coast(self, block: Block, row: int, end: int) -> int:
        """Its own signals, from a row that has been fed. Returns the next row to feed."""
        if self.signals.is_trying:
            return row + 1
        if not (gauge := self.detail.stress):
            return end
        stresses_pa = block.columns[gauge][row + 1 : end].astype(float)
        return end if self._stress.coast(stresses_pa) else row + 1

    def _take_sight(self, now_s: float, is_known: bool) -> None:
        self._blind.take(now_s, is_known)
        if is_known:
            self._is_over_range = False
            if self.account.total.first_s is None:
                self.account.mark_time(now_s)

    @property
    def wake_s(self) -> float:
        """When `advance` next has an alarm to raise without a new sample."""
        return self._stress.judge.filter.wake_s

    def advance(self, now_s: float) -> None:
        self._stress.judge.advance(now_s)
        if self._count.has_news:
            self._count.book(self.account.fresh)
        self.account.fresh.blind_s += self._blind.hand_over_if_notable(now_s)

    def post(self, now_s: float, mark_time: bool) -> None:
        if mark_time and self.account.total.first_s is not None:
            self.account.mark_time(now_s)
        self.account.post(now_s)

    def close(self, now_s: float, for_good: bool) -> None:
        """The sums hold the residue already, so a run that ends for good has no more to add."""
        self._count.book(self.account.fresh)
        self.account.fresh.blind_s += self._blind.hand_over(now_s)

    def _wear(self, wall_s: float) -> Wear:
        unbooked = self._count.unbooked()
        unbooked.blind_s = self._blind.seen_s(wall_s - self.around.journal.wall_offset_s)
        return self.account.total.plus(unbooked)

    def review(self, now_s: float) -> None:
        """Judge the duty and the life. It is slow work, for checkpoints and not for samples."""
        board, wall_s = self.around.board, self.around.journal.wall_s(now_s)
        wear, standing = self.account.total, self._duty_alarm
        figures = assess_detail(wear, self._basis, wall_s)
        level, words = group_alarm(figures)
        # A projection near a class edge drifts across it every night.
        if level >= standing.level or (
            group_alarm(assess_detail(wear, self._basis, wall_s, self._tuning.deadband))[0]
            < standing.level
        ):
            board.set(now_s, standing, level, words)
        damage = figures["damage"]
        level, words = life_alarm(damage, self.detail.life_warning, 1.0, "an inspection")
        board.set(now_s, self._life_alarm, level, words, damage)

    def report(self, wall_s: float) -> Json:
        wear = self._wear(wall_s)
        figures = assess_detail(wear, self._basis, wall_s)
        return figures | {"verdict": detail_verdict(figures), "notes": self._notes(figures, wear)}

    def _notes(self, figures: Json, wear: Wear) -> list[str]:
        notes, detail = [], self.detail
        if wear.blind_s >= NOTABLE_BLIND_S:
            notes.append(
                f"its stress was unknown for up to {show_number(figures['blind_h'])} h: "
                "if the crane worked then, the damage is undercounted"
            )
        if wear.over_ranges:
            notes.append(
                f"the load passed the indicator's range {wear.over_ranges} "
                f"time{'s' * (wear.over_ranges > 1)}: those peaks' damage is undercounted"
            )
        has_past = self.around.crane.commissioned or any(h.hoist.history for h in self._loaded_by)
        if has_past and not (detail.history or self._basis.history.cycles):
            notes.append("use before the record began is not counted: give the detail a history")
        if self._rating_changed_s:
            notes.append(
                f"its description was changed on {self.around.date_of(self._rating_changed_s)}: "
                "damage recorded before then keeps its value"
                + ", and its history is valued by the new one"
                * bool(self._basis.history.cycles)
            )
        if (figures["spectrum_factor"] or 0) > 1 + ROUNDING:
            notes.append("its cycles are harder than rated lifts: go by the damage, not the group")
        return notes + assumptions(figures)

    def live(self) -> Json:
        """Present values, and peaks since `reset_peaks`."""
        return self._stress.live()

    def reset_peaks(self) -> None:
        self._stress.reset_peak()

    def state(self) -> Json:
        return {
            "rating": self._rating,
            "rating_changed_s": self._rating_changed_s,
            "residue": self._count.booked_state,
        }
