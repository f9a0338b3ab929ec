"""One Modbus unit: what to read, when it is due, and where its values go. No I/O."""

from collections.abc import Mapping

from rigmon.readings import Deliver
from rigmon.site.inputs.devices import Device
from rigmon.site.inputs.signals import Signal
from rigmon.sources.link import Reporter
from rigmon.sources.modbus.decimals import DecimalPoints
from rigmon.sources.modbus.framing import RtuFraming, TcpFraming
from rigmon.sources.modbus.heartbeat import NAME, HeartbeatWatch, as_signal
from rigmon.sources.modbus.plan import Read, plan_reads


class Unit:
    """One polled Modbus device: its reads, its schedule and its health."""

    def __init__(
        self, name: str, device: Device, signals: Mapping[str, Signal], deliver: Deliver
    ) -> None:
        self.id = device.device_id
        self.poll_s, self.timeout_s = float(device.poll), float(device.timeout)
        self.reporter = Reporter(name, signals, deliver)
        self._watch = HeartbeatWatch(device.frozen_after_s) if device.heartbeat else None
        if device.heartbeat:
            signals = {**signals, NAME: as_signal(device.heartbeat)}
        self.reads = plan_reads(name, signals, device.max_registers, device.bridge_gaps)
        points = DecimalPoints(signals)
        self._points = points if points.registers else None
        self.reads += plan_reads(name, points.registers, device.max_registers, device.bridge_gaps)
        self.logged_refusals: set[tuple[Read, int]] = set()
        self.due = 0.0
        self.misses = 0

    def drop_missed_polls(self, now: float) -> None:
        """Skip the polls that were missed, so they are not sent in a burst. The phase is kept."""
        if (late_s := now - self.due) > self.poll_s:
            self.due += late_s // self.poll_s * self.poll_s

    def count_strays(self, framing: RtuFraming | TcpFraming) -> None:
        self.reporter.health.stray_frames += framing.strays
        framing.strays = 0

    def answered(self, now: float, values: dict[str, float]) -> None:
        self.misses = 0
        self.due += self.poll_s
        if self._points:
            self._points.apply(values)
        if self._watch and (why := self._watch.trouble(now, values.pop(NAME))):
            self.reporter.lost(why)
        else:
            self.reporter.answered(values)
