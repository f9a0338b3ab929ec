"""The site file as a whole."""

from collections.abc import Iterable, Iterator
from datetime import UTC, tzinfo
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, PlainValidator

from rigmon.site.cranes import Crane
from rigmon.site.inputs.devices import Device
from rigmon.site.inputs.replay import Replay
from rigmon.site.inputs.signals import Signal
from rigmon.site.mechanisms.tuning import AlarmTuning, LiftTuning, Tuning
from rigmon.site.outputs.http import Http
from rigmon.site.outputs.influx import Bridge, Influx
from rigmon.site.outputs.mqtt import Mqtt
from rigmon.site.parsing.fields import Duration, FilePath, Id
from rigmon.site.parsing.section import Mistake, Section, nearest
from rigmon.site.rigs.rig import Rig


def _read_timezone(name: object) -> tzinfo:
    try:
        return ZoneInfo(str(name))
    except (KeyError, ValueError, OSError):
        mend = nearest(str(name), available_timezones())
        mend = mend if mend.endswith("?") else 'write one such as "Europe/London"'
        raise ValueError(f"{name!r} is not a time zone: {mend}") from None


class Retention(Section):
    """Without these, all is kept. Totals and events always are."""

    traces: Duration | None = None
    recordings: Duration | None = None


class Site(Section):
    id: Annotated[Id, Field(alias="site")]
    data_dir: Annotated[FilePath, Field(default="data", validate_default=True)]
    timezone: Annotated[tzinfo, PlainValidator(_read_timezone)] = UTC
    mqtt: Mqtt | None = None
    http: Http | None = None
    influx: Influx | None = None
    bridge: Bridge = Bridge()
    replay: Replay = Replay()
    retention: Retention = Retention()
    alarms: AlarmTuning = AlarmTuning()
    lifts: LiftTuning = LiftTuning()
    devices: dict[Id, Device] = {}
    signals: dict[Id, Signal] = {}
    cranes: dict[Id, Crane] = {}
    rigs: dict[Id, Rig] = {}

    @property
    def used_signals(self) -> list[str]:
        """The signals that some crane or rig uses, each once."""
        users: list[Crane | Rig] = [*self.cranes.values(), *self.rigs.values()]
        return list(dict.fromkeys(name for user in users for name in user.signals))

    def with_cells(self, signals: Iterable[str]) -> list[str]:
        """These signals and the cells of the sums among them, each once. Cells come first."""
        return list(dict.fromkeys(n for name in signals for n in (*self.signals[name].sum, name)))

    def _signal_mistakes(self) -> Iterator[Mistake]:
        for name, signal in self.signals.items():
            for cell in (cell for cell in signal.sum if self.signals[cell].sum):
                yield f"signals.{name}.sum", f"{cell!r} is a sum itself: name its cells instead"
            if signal.status and signal.device:
                count = signal.span[1] - signal.span[0]
                if count > self.devices[signal.device].max_registers:
                    mend = f"must come in one read with the value: raise max_registers to {count}"
                    yield f"signals.{name}.status", mend

    def value_mistakes(self) -> Iterator[Mistake]:
        yield from self._signal_mistakes()
        for crane_id, crane in self.cranes.items():
            for name, travel in crane.travels.items():
                stated = travel.moving_above
                kind = travel.speed and self.signals[travel.speed].kind
                if stated is not None and stated.unit.kind is not kind and not travel.wheel:
                    mend = "write it as the speed signal is measured, or add the wheel's diameter"
                    yield f"cranes.{crane_id}.travels.{name}.moving_above", mend
        tunings: dict[str, Tuning] = {"alarms": self.alarms, "lifts": self.lifts}
        for crane_id, crane in self.cranes.items():
            for table in ("hoists", "travels"):
                for name, mechanism in getattr(crane, table).items():
                    for key in ("alarms", "lifts"):
                        if own := getattr(mechanism, key, None):
                            merged = getattr(self, key).overridden_by(own)
                            tunings[f"cranes.{crane_id}.{table}.{name}.{key}"] = merged
        for place, tuning in tunings.items():
            yield from ((f"{place}.{key}", text) for key, text in tuning.order_mistakes())
