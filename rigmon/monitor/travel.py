"""A travel or traverse: it moves its own mass, and whatever its hoists carry."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rigmon.monitor.hoist import HoistMonitor
from rigmon.monitor.journal import Json, known
from rigmon.monitor.mechanism import ANY_FINITE, MechanismMonitor, Surroundings
from rigmon.monitor.parts import PartWatch
from rigmon.monitor.tracks import Rolling, Track, peak
from rigmon.monitor.wheel import WheelWatch
from rigmon.ratings.mechanisms.mechanism import travel_parts
from rigmon.ratings.mechanisms.wheels import rate_wheel
from rigmon.ratings.model import Part
from rigmon.readings import Block
from rigmon.site.cranes import Travel
from rigmon.site.parsing.quantities import ROTATION, SPEED, Quantity

# Ours. Under the first, a speed is a sensor's noise; over the second, it is a misread.
_STILL_AND_IMPLAUSIBLE = {ROTATION: (0.1, 10_000.0), SPEED: (0.002, 50.0)}


class TravelMonitor(MechanismMonitor):
    def __init__(
        self,
        around: Surroundings,
        name: str,
        travel: Travel,
        now_s: float,
        hoists: Sequence[HoistMonitor],
    ) -> None:
        self.travel, self._hoists = travel, hoists
        self._empty_kg = travel.moved_mass + sum(each.hoist.dead_load for each in hoists)
        self._maximum_kg = self._empty_kg + sum(each.hoist.rated_load for each in hoists)
        signalled = bool(travel.running or travel.speed)
        super().__init__(around, name, travel, now_s, self._empty_kg / self._maximum_kg, signalled)
        self.note_rating(now_s, moved_mass_kg=travel.moved_mass, maximum_kg=self._maximum_kg)
        for hoist in hoists:
            hoist.load.handlers.append(self._take_load)
        self._speed = self._recent_peak_speed = math.nan
        self._rpm_per_unit = self._m_s_per_unit = math.nan
        self._carried_kg = self._recent_peak_kg = math.nan
        self._in_lift, self._stretch_ratio = False, math.nan
        rated_load = Quantity(self._maximum_kg - self._empty_kg, hoists[0].hoist.rated_load.unit)
        self._parts = PartWatch(around.board, name, rated_load, lambda _: None)
        self._parts.fit(now_s, travel_parts(around.crane, name, travel.design.group), self.tuning)
        labelled = [replace(part, label=f"{name} {part.label}") for part in self._parts.judged]
        for hoist in hoists:
            hoist.rests_on(labelled, is_linear=len(hoists) == 1)
        self._wheel = None
        if rating := rate_wheel(around.crane, name, travel.design.group):
            knows_speed = bool(travel.speed)
            self._wheel = WheelWatch(around.board, name, rating, self.tuning, now_s, knows_speed)
            self._rated_rpm = rating.rated_speed_rpm
            for hoist in hoists:
                hoist.rests_on(
                    [Part("wheel", self._wheel.label, rating.capacity_kg)], is_linear=False
                )
        if travel.speed:
            self._listen_to_speed(travel.speed)
        self.judge_design(now_s)

    def _listen_to_speed(self, signal: str) -> None:
        kind = self.around.site.signals[signal].kind
        assert kind
        wheel = self.travel.wheel
        m_s_per_rpm = math.pi * wheel.diameter / 60 if wheel else math.nan
        self._rpm_per_unit = 1.0 if kind is ROTATION else 1 / m_s_per_rpm
        self._m_s_per_unit = m_s_per_rpm if kind is ROTATION else 1.0
        still, implausible = _STILL_AND_IMPLAUSIBLE[kind]
        channel = self.listen(signal, implausible, self._take_speed)
        if not self.travel.running:
            if (stated := self.travel.moving_above) is not None:
                per_unit = (
                    self._rpm_per_unit if stated.unit.kind is ROTATION else self._m_s_per_unit
                )
                still = stated / per_unit
            self._motion_signal, self._on_above = signal, still
            channel.handlers.append(self._take_motion)
        channel.is_tracked = True

    def _take_speed(self, now_s: float, speed: float) -> None:
        if speed == self._speed and (not self._wheel or self._wheel.is_calm):
            return
        self._speed = speed
        if speed == speed and not abs(speed) <= self._recent_peak_speed:
            self._recent_peak_speed = abs(speed)
        if self._wheel:
            self._judge_wheel(now_s, self._wheel)

    def _take_load(self, now_s: float, _: float) -> None:
        carried_kg, in_lift = 0.0, False
        for hoist in self._hoists:
            if not (load_kg := hoist.load.value) < 0:
                carried_kg += load_kg
            in_lift |= hoist.in_lift
        self._carried_kg, self._in_lift = carried_kg, in_lift
        if self._parts.judged:
            self._parts.take(now_s, carried_kg)
            if carried_kg == carried_kg and not carried_kg <= self._recent_peak_kg:
                self._recent_peak_kg = carried_kg
        self.duty.take_load(now_s, (self._empty_kg + carried_kg) / self._maximum_kg, in_lift)
        if self._wheel:
            self._judge_wheel(now_s, self._wheel)

    @property
    def _rpm(self) -> float:
        if not self.travel.speed:
            return 0.0 if self.duty.moving is False else self._rated_rpm
        is_noise = not self.travel.running and abs(self._speed) <= self._on_above
        return 0.0 if is_noise else abs(self._speed) * self._rpm_per_unit

    def _judge_wheel(self, now_s: float, wheel: WheelWatch) -> None:
        wheel.take(now_s, self._carried_kg, self._rpm)
        for hoist in self._hoists:
            hoist.note_ratio(wheel.wheel.ratio, wheel.label)

    def track(self, block: Block) -> Track:
        loads_kg = np.clip([block.floats(h.load.signal) for h in self._hoists], 0.0, ANY_FINITE)
        carried_kg = loads_kg.sum(axis=0)
        track = self._track(block, carried_kg, self._empty_kg, self._maximum_kg)
        for fed in range(1, len(loads_kg)):
            # A row's loads come one by one, so each meets the later hoists' last ones.
            mixed_kg = loads_kg[:fed].sum(axis=0) + np.roll(loads_kg[fed:].sum(axis=0), 1)
            track.highest_kg = np.maximum(track.highest_kg, mixed_kg)
        if self._wheel and self.travel.speed:
            speeds = block.floats(self.travel.speed)
            sizes = np.minimum(abs(speeds), ANY_FINITE)
            is_noise = sizes <= (0.0 if self.travel.running else self._on_above)
            rpm = np.where(is_noise, 0.0, sizes * self._rpm_per_unit)
            ratios = self._wheel.ratios(carried_kg, track.highest_kg, rpm)
            track.rolling = Rolling(speeds, rpm, ratios)
        return track

    def stops(self, track: Track) -> list[int]:
        """With no measured speed, a start or a stop changes the wheel's rating."""
        return track.switches if self._wheel and not track.rolling else []

    def is_calm_under(self, track: Track, row: int, end: int) -> bool:
        if self._parts.judged and not track.peak_kg(row, end) < self._parts.calm_below_kg:
            return False
        if not self._wheel:
            return True
        if rolling := track.rolling:
            ratio, rpm = peak(rolling.ratios, row + 1, end), peak(rolling.rpm, row, end)
        else:
            ratio, rpm = self._wheel.ratio(track.peak_kg(row + 1, end), self._rpm), self._rpm
        self._stretch_ratio = ratio
        return self._wheel.is_calm_at(ratio, rpm)

    def coast(self, track: Track, row: int, end: int) -> None:
        """As a hoist's `coast`, for the stretch that it was just found calm under."""
        if self._wheel:
            for hoist in self._hoists:
                hoist.note_ratio(self._stretch_ratio, self._wheel.label)
        if track.rolling:
            self._speed = track.rolling.speeds.item(end - 1)
        self.duty.coast(track, row, end, self._in_lift)

    @property
    def wake_s(self) -> float:
        return min(self._parts.wake_s, self._wheel.wake_s if self._wheel else math.inf)

    def advance(self, now_s: float) -> None:
        super().advance(now_s)
        self._parts.advance(now_s)
        if self._wheel:
            self._wheel.advance(now_s)

    def report(self, wall_s: float) -> Json:
        return {"kind": "travel"} | super().report(wall_s)

    def live(self) -> Json:
        parts = self._parts.live(self._carried_kg, self._recent_peak_kg)
        return {
            "kind": "travel",
            **super().live(),
            "speed_rpm": known(self._speed * self._rpm_per_unit),
            "peak_speed_rpm": known(self._recent_peak_speed * self._rpm_per_unit),
            "speed_m_s": known(self._speed * self._m_s_per_unit),
            "peak_speed_m_s": known(self._recent_peak_speed * self._m_s_per_unit),
            "parts": parts | self._wheel.live() if self._wheel else parts,
        }

    def reset_peaks(self) -> None:
        self._recent_peak_speed, self._recent_peak_kg = abs(self._speed), self._carried_kg
        if self._wheel:
            self._wheel.reset_peaks()
