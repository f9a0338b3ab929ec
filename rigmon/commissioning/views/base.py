"""What every protocol's view has in common."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from rigmon.site.inputs.devices import Device
from rigmon.site.inputs.signals import Signal
from rigmon.sources.link import Link

Table = dict[str, Any]


class Survey(NamedTuple):
    """Registers to show in every type and order, and a figure to look for."""

    spans: Mapping[str, range]
    find: float | None = None


class View:
    """One device. `values` holds the latest reading of every signal, the added ones too."""

    can_find = False
    settled = True  # whether `run` has something to show

    def __init__(
        self,
        name: str,
        device: Device,
        signals: Mapping[str, Signal],
        survey: Survey,
        values: Mapping[str, float],
    ) -> None:
        self.name, self.device, self.signals = name, device, signals
        self.survey, self.values = survey, values
        self.prepare()

    def prepare(self) -> None:
        """Raises InputError."""

    def stand_in(self) -> tuple[str, Table] | None:
        """A signal to show for a device that has none: its label and its keys."""
        return None

    def raw_signals(self) -> dict[str, Table]:
        """More signals to read, which are not listed."""
        return {}

    def attach(self, link: Link) -> None:
        """Called with the link that reads this device, if it has one."""

    async def run(self) -> None:
        """Whatever it reads by itself."""

    def facts(self) -> dict[str, Any]:
        return {}

    def lines_before(self) -> Iterator[str]:
        return iter(())

    def lines_of(self, signal: Signal) -> Iterator[str]:
        return iter(())

    def lines_after(self, has_unknown: bool) -> Iterator[str]:
        return iter(())
