"""Places the decimal point of values whose device says where it is. No I/O."""

import math
from collections.abc import Mapping

from rigmon.readings import Unknown
from rigmon.site.inputs.signals import Signal

_MOST_PLACES = 9


class DecimalPoints:
    """Applies each signal's `decimals` register, which must be read after the value.

    The two come in different replies. So in the poll that sees a change, the value may be from
    before it or after it, and is left out.
    """

    def __init__(self, signals: Mapping[str, Signal]) -> None:
        self.registers: dict[str, Signal] = {}
        self._signals: list[tuple[str, str, float]] = []
        for name, signal in signals.items():
            if signal.decimals:
                # It cannot clash with a signal's id, which never has a space.
                register = f"the decimals of {name}"
                self.registers[register] = Signal.at(signal.decimals)
                self._signals.append((name, register, signal.line[1]))
        self._before: dict[str, float] = {}

    def apply(self, values: dict[str, float]) -> None:
        found = {register: values.pop(register) for register in self.registers}
        for name, register, shift in self._signals:
            places = found[register]
            if math.isnan(values[name]):
                continue
            if math.isnan(places):
                values[name] = places
            elif places not in range(_MOST_PLACES + 1):
                values[name] = Unknown(
                    f"{name} is said to have {places:g} decimal places: "
                    f"check signals.{name}.decimals"
                )
            elif places != self._before.get(register, places):
                del values[name]
            else:
                values[name] = (values[name] - shift) / 10**places + shift
        self._before = found
