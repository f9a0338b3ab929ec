"""The `zero` alarm: an empty hook no longer reads as empty. These are rigmon's own rules."""

import math

from rigmon.model.levels import ROUNDING, Level
from rigmon.model.subjects import Kind
from rigmon.model.times import TIME_SLACK_S
from rigmon.monitor.engine.rows import Band, Rows
from rigmon.monitor.engine.rule import Rule, Value
from rigmon.monitor.engine.scope import Scope
from rigmon.monitor.limits.demand import Hook
from rigmon.monitor.limits.rig_choice import FittedRig

# The warning comes when the reading between lifts has been wrong for this long in all.
_WRONG_FOR_S = 60.0
# A larger drift upwards looks like a light lift that never ends, so that is given longer.
_HANGS_FOR_S = 3600.0
_LIGHT = 0.1  # of the rated load
_TRUE_FOR_S = 5.0
_DUE = 1 - ROUNDING


class ZeroDrift(Rule):
    """A reading from no load to the rig's weight is true, since the rig may be on or off."""

    owners = (Kind.HOIST,)

    def __init__(
        self, scope: Scope, hook: Hook, rig: Value[FittedRig], lift_above_kg: Value[float]
    ) -> None:
        self._load, self._rated_load = hook.load, hook.rated_load
        self._rig, self._lift_above_kg = rig, lift_above_kg
        self.inputs = hook.load, rig, lift_above_kg
        self._alarm = scope.alarm("zero")
        self._low_kg = -scope.tuning.zero_drift * hook.rated_load
        # Time with a wrong reading adds to the evidence, and the warning is due at 1.
        self._evidence = 1.0 if self._alarm.level else 0.0
        self._evidence_per_s, self._since_s = 0.0, 0.0
        self._is_settled = not self._alarm.level  # so another true reading changes nothing
        self._true_since_s: float | None = None

    def start(self, now_s: float) -> None:
        self.update(now_s)

    def update(self, now_s: float) -> None:
        weight_kg = float(self._rig.value.described.weight)
        self._high_kg = weight_kg - self._low_kg
        self._light_kg = weight_kg + _LIGHT * self._rated_load

    def step(self, now_s: float) -> None:
        load_kg = self._load.value
        is_true = self._low_kg <= load_kg <= self._high_kg
        if is_true and self._is_settled:
            return
        self._evidence += self._evidence_per_s * (now_s - self._since_s)
        self._since_s, self._evidence_per_s = now_s, 0.0
        if is_true:
            self._take_true(now_s)
            return
        self._is_settled, self._true_since_s = False, None
        if load_kg < self._light_kg:
            could_be_lift = load_kg > self._lift_above_kg.value
            self._evidence_per_s = 1 / (_HANGS_FOR_S if could_be_lift else _WRONG_FOR_S)
            if self._evidence >= _DUE and not self._alarm.level:
                effect = "loads read too low" if load_kg < 0 else "unless a load was left on it"
                reading = self._rated_load.unit.show(load_kg)
                message = f"the empty hook reads {reading}: {effect}: check the zero"
                self._alarm.set(now_s, Level.WARNING, message, causes=[effect])

    def _take_true(self, now_s: float) -> None:
        if self._true_since_s is None:
            self._true_since_s = now_s
        # A busy crane is never empty for long, so even a short true reading lowers the evidence.
        self._evidence_per_s = 0.0 if self._alarm.level else -1 / _TRUE_FOR_S
        if now_s - self._true_since_s >= _TRUE_FOR_S or self._evidence <= 0:
            self._is_settled, self._evidence, self._evidence_per_s = True, 0.0, 0.0
            self._alarm.set(now_s, Level.NORMAL, "the empty hook reads true")

    def quiet_until(self, rows: Rows, row: int) -> int:
        """The evidence grows evenly while the reading stays in one of its five ranges."""
        load_kg, due_s = self._load.value, math.inf
        above_true_kg = math.nextafter(self._high_kg, math.inf)
        if self._evidence_per_s > 0 and not self._alarm.level:
            due_s = self._since_s + (_DUE - self._evidence) / self._evidence_per_s - TIME_SLACK_S
        if self._low_kg <= load_kg <= self._high_kg:
            band = Band(self._low_kg, above_true_kg, math.inf if self._is_settled else -math.inf)
        else:
            lifted_kg = math.nextafter(self._lift_above_kg.value, math.inf)
            edges = -math.inf, self._low_kg, above_true_kg, lifted_kg, self._light_kg, math.inf
            low_kg = max(each for each in edges if each <= load_kg)
            band = Band(low_kg, min(each for each in edges if each > load_kg), due_s)
        return rows.leaves(rows.column(self._load), band, row)
