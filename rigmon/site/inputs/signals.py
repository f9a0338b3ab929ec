"""`[signals]`: named values, each read from a device or a log's column, or summed from others."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field, ValidationInfo, field_validator

from rigmon.site.inputs.registers import MAX_REGISTERS, TABLES, Place, Status
from rigmon.site.inputs.sensors import KINDS, Calibration, DeadEnd, Loop, Point, Pulses
from rigmon.site.inputs.streams import FIELDS, written_url
from rigmon.site.parsing import quantities as q
from rigmon.site.parsing.fields import (
    Context,
    OneOrMore,
    Text,
    choice,
    entry_of,
    signal_of,
    unit_of,
)
from rigmon.site.parsing.quantities import Kind, Unit
from rigmon.site.parsing.section import Mistake

_RPM = Unit("rpm", q.ROTATION, 1.0)
_SENSOR_KEYS = ("sentinels", "calibration", "loop", "dead_end", "pulses")
# Each key, with those that cannot be used with it.
_CLASHES = {
    "calibration": ("scale", "offset", "bit"),
    "loop": ("scale", "offset", "bit", "field", "sum"),
    "pulses": ("scale", "offset", "bit", "field", "sum", "calibration", "loop", "status"),
    "sum": ("device", "sentinels"),
    "bit": ("sentinels", "status"),
    **dict.fromkeys(("coil", "discrete"), _SENSOR_KEYS),
}


class Signal(Place):
    """One entry of `[signals]`: where a value is read, and how it is scaled."""

    device: Annotated[str, entry_of("devices")] | None = None
    field: Annotated[str, choice(*FIELDS)] | None = None
    column: Text | None = None
    sum: Annotated[list[Annotated[str, signal_of(q.LOAD)]], Field(max_length=64)] = []
    scale: float = 1.0
    offset: float = 0.0
    unit: Annotated[Unit, unit_of(*KINDS)] | None = None
    on_above: Annotated[float, Field(ge=0)] | None = None
    status: Status | None = None
    sentinels: Annotated[list[float], OneOrMore, Field(max_length=64)] = []
    calibration: Calibration | None = None
    loop: Loop | None = None
    dead_end: DeadEnd | None = None
    pulses: Pulses | None = None

    @field_validator("field")
    @classmethod
    def _suits_device(cls, field: object, info: ValidationInfo) -> object:
        name = info.data.get("device")
        if _url_of(name, info).startswith("modbus"):
            raise ValueError(
                f"does not suit the device {name!r}: use a register, or give the device a profile"
            )
        return field

    @field_validator("device")
    @classmethod
    def _has_registers(cls, name: object, info: ValidationInfo) -> object:
        table = next((each for each in TABLES if info.data.get(each) is not None), None)
        if table and _url_of(name, info).startswith("serial"):
            raise ValueError(f'{name!r} sends a stream, and has no {table}: use field = "gross"')
        return name

    @property
    def span(self) -> tuple[int, int]:
        start, end = super().span
        if self.status:
            return min(start, self.status.address), max(end, self.status.address + 1)
        return start, end

    @property
    def points(self) -> tuple[Point, Point] | None:
        """Two raw readings with their true values, where it is scaled by those."""
        if self.loop and self.loop.range:
            return (self.loop.raw[0], self.loop.range[0]), (self.loop.raw[1], self.loop.range[1])
        return self.calibration

    @property
    def own_unit(self) -> Unit | None:
        """The unit that logs hold it in. An indicator's frames name their own, so kg there."""
        if self.unit or self.field or self.sum:
            return self.unit or q.KILOGRAMS
        if points := self.points:
            return points[1][1].unit
        return _RPM if self.pulses else None

    @property
    def kind(self) -> Kind | None:
        """What it measures; None for a switch."""
        return self.own_unit.kind if self.own_unit and self.on_above is None else None

    @property
    def on_above_base(self) -> float:
        """As a switch, it is on while the magnitude of its reading is above this."""
        return (self.on_above or 0.0) * (self.own_unit.factor if self.own_unit else 1.0)

    @property
    def line(self) -> tuple[float, float]:
        """Its gain and shift: base value = raw · gain + shift. Pulses stay a count."""
        unit = None if self.pulses else self.own_unit
        gain, shift = self.scale, self.offset
        if points := self.points:
            (raw_a, value_a), (raw_b, value_b) = points
            gain = (value_b - value_a) / (raw_b - raw_a)
            shift = value_a - gain * raw_a
        elif unit:
            gain, shift = gain * unit.factor, unit.to_base(shift)
        if end := self.dead_end:
            gain, shift = gain * end.falls, shift * end.falls - end.dead_load
        return gain, shift

    @property
    def count_base(self) -> float | None:
        """What one count of an integer register is worth; None where there are no counts."""
        if self.type == "float32" or (self.holding is None and self.input is None):
            return None
        return abs(self.line[0])

    @property
    def raw_range(self) -> tuple[int, int] | None:
        """The least and the most that its integer register holds."""
        if self.count_base is None:
            return None
        size = 2**32 if self.type.endswith("32") else 2**16
        return (0, size - 1) if self.type.startswith("u") else (-size // 2, size // 2 - 1)

    @classmethod
    def key_mistakes(cls, table: Mapping[str, Any]) -> Iterator[Mistake]:
        yield from super().key_mistakes(table)
        places = [key for key in (*TABLES, "field", "sum") if key in table]
        if len(places) > 1:
            yield "", f"has {' and '.join(places)}: keep one"
        elif places and "device" not in table and "sum" not in table:
            yield "device", f"is missing: name the device that has this {places[0]}"
        elif "device" in table and not places:
            yield "", f"does not say what to read: add one of {', '.join(TABLES)} or field"
        elif not places and "column" not in table:
            for key in (key for key in _SENSOR_KEYS if key in table):
                yield key, "works on raw readings: add the column, or the device, that has them"
        for key, others in _CLASHES.items():
            for other in (other for other in others if key in table and other in table):
                yield other, f"does not go with {key}: remove one of them"

    def value_mistakes(self) -> Iterator[Mistake]:
        yield from super().value_mistakes()
        kind = self.own_unit.kind if self.own_unit else None
        if self.scale == 0:
            yield "scale", "would make every reading the same: use a factor other than 0"
        if (self.field or self.sum) and kind is not q.LOAD:
            yield "unit", "must be a unit of load, since it comes from weighing: remove it"
        elif self.pulses and kind is not q.ROTATION:
            yield "unit", "must be rpm, since pulses give the wheel's turns: remove it"
        elif (points := self.points) and (given := points[0][1].unit.kind) is not kind:
            yield "", f"is scaled to {given.name}, which it does not measure: check the units"
        elif self.dead_end and kind is not q.LOAD:
            yield "dead_end", 'is for a load: add the unit that the cell reads, as in unit = "kg"'
        if "sum" in self.model_fields_set and not 2 <= len(set(self.sum)) == len(self.sum):
            yield "sum", "must name two or more cells, each once"
        if self.pulses and self.type == "float32":
            yield "type", "cannot count pulses for ever: use an integer counter"
        if self.status:
            yield from self._status_mistakes(self.status)
        if self.loop:
            yield from self._loop_mistakes(self.loop)
        if bounds := self.raw_range:
            size = bounds[1] - bounds[0] + 1
            for raw in self.sentinels:
                if raw % 1 or not -size // 2 <= raw < size:
                    yield "sentinels", f"{raw:g} is no {self.type}: write the raw value, unscaled"

    def _status_mistakes(self, status: Status) -> Iterator[Mistake]:
        start, end = super().span
        if start <= status.address < end:
            yield "status.address", "is the value's own register: name the status word"
        elif self.span[1] - self.span[0] > MAX_REGISTERS:
            yield "status.address", f"must be within {MAX_REGISTERS} registers of the value"

    def _loop_mistakes(self, loop: Loop) -> Iterator[Mistake]:
        if bool(loop.range) == bool(self.calibration):
            yield "loop", 'needs either range = ["0 t", "12 t"] or a calibration beside it'
        elif self.kind is q.LOAD and self.line[0] < 0:
            yield "loop", "would give less load for more current: swap the two values"
        if (bounds := self.raw_range) and loop.raw_at(3.6) < bounds[0]:
            fix = 'use type = "int16" if the input goes negative, or set it to 0 to 20 mA'
            yield "loop.raw", f"a {self.type} cannot show a broken loop on this scale: {fix}"
        elif bounds and loop.raw[1] > bounds[1]:
            yield "loop.raw", f"{loop.raw[1]:g} is more than a {self.type} holds: check type"


def _url_of(device_name: object, info: ValidationInfo) -> str:
    devices = isinstance(info.context, Context) and info.context.document.get("devices")
    device = devices.get(device_name) if isinstance(devices, dict) else None
    return written_url(device) if isinstance(device, dict) else ""
