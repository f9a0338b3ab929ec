"""A rule that rigmon does not have, in a few runs. test_declarations.py reads the output."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path

from rigmon.model.levels import Level
from rigmon.model.reports import Figures
from rigmon.model.sums import Tally
from rigmon.monitor.engine.channels import Channel
from rigmon.monitor.engine.rule import Rule


@dataclass
class BrakeSums(Tally):
    brake_operations: int = 0


@dataclass(frozen=True)
class BrakeFigures(Figures):
    brake_operations: int


class BrakeCounter(Rule):
    def __init__(self, scope):
        self.inputs, self._was_on = [Channel("brake")], False
        self._account, self._alarm = scope.account(BrakeSums), scope.alarm("brake")

    def step(self, now_s):
        is_on = self.inputs[0].value > 0
        self._account.pending.brake_operations += is_on and not self._was_on
        self._was_on = is_on

    def review(self, now_s):
        if self._account.total.brake_operations >= 3:
            self._alarm.set(now_s, Level.WARNING, "inspect the brake")

    def figures(self, now_s) -> BrakeFigures:
        return BrakeFigures(self._account.total.brake_operations)


def main(folder):
    from rigmon.bridge.points import Translator
    from rigmon.cli.tables import console, print_report
    from rigmon.monitor import build
    from rigmon.web.api.shapes import HoistReport
    from tests.support.runs import Run
    from tests.support.sites import hoist_site

    def with_counter(scope, *others, build_duty=build._build_duty):
        scope.add(BrakeCounter(scope))
        return build_duty(scope, *others)

    build._build_duty = with_counter
    run = Run(hoist_site(), folder)
    for _ in range(3):
        run = run.hold(1, brake=1).hold(1, brake=0).then()
    message = json.dumps(run.figures() | {"time": "2026-01-01T00:00:00Z"}).encode()
    (line,) = Translator().lines("rigmon/s/c/duty/h", message)
    with console.capture() as table:
        print_report(run.site, run.monitor.report(0.0))
    found = {"report": run.report(), "influx": line.decode(), "table": table.get()}
    print(json.dumps(found | {"api": HoistReport.model_json_schema()}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
