"""One story that many logs tell, and a replay in this process.

A 10 t hoist makes five lifts, of 2, 4, 6, 8 and 5 t, from 2026-03-17 08:00:00 UTC. Each cycle is
20 s empty and still, 10 s hoisting, 10 s hanging and 10 s lowering. There is a row every 10 s.
"""

from datetime import UTC, datetime, timedelta

import pytest

from rigmon.replay import replay
from rigmon.sources.logs import Logs
from tests.support.sites import ROOT, site_of

FORMS = ROOT / "tests" / "sources" / "logs" / "forms"
START = datetime(2026, 3, 17, 8, tzinfo=UTC)
_CYCLES = [[(0, 0), (0, 0), (t * 1000, 1), (t * 1000, 0), (t * 1000, 1)] for t in (2, 4, 6, 8, 5)]
_VALUES = [*(row for cycle in _CYCLES for row in cycle), (0, 0), (0, 0)]
ROWS = [(START + timedelta(seconds=10 * n), *row) for n, row in enumerate(_VALUES)]
# 5 · 20 s in motion, and (0.2³ + 0.4³ + 0.6³ + 0.8³ + 0.5³) / 5.
RIGHT = pytest.approx({"running_h": 100 / 3600, "km_cubic": 0.185, "lifts": 5, "peak_kg": 8000})
LOAD, MOVING = '{ column = "Load", unit = "kg" }', '{ column = "Running" }'


def site_text(replay="", load=LOAD, moving=MOVING, top=""):
    return f"""
site = "yard"
{top}
[replay]
{replay}
[signals]
load = {load}
moving = {moving}
[cranes.c.hoists.main]
rated_load = "10 t"
design = {{ group = "M5" }}
load = "load"
running = "moving"
"""


def table(header="Time,Load,Running", row="{t},{kg},{on}", rows=ROWS):
    """`t` is the time as text, `at` as a datetime, and `s` is the seconds since the start."""
    cells = (
        {"t": f"{at:%F %T}", "at": at, "s": (at - START).total_seconds(), "kg": kg, "on": on}
        for at, kg, on in rows
    )
    return "\n".join([header, *(row.format(**each) for each in cells), ""])


def written(folder, logs):
    """`logs` is one file's content, or contents by name."""
    logs = logs if isinstance(logs, dict) else {"log.csv": logs}
    for name, content in logs.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return [folder / name for name in logs]


def replayed(text, paths):
    """The first hoist's figures, with `log` and the lines of `told` beside them."""
    site = site_of(text)
    logs = Logs(site, paths)
    report = replay(site, logs, None, lambda: None).to_json()
    crane = next(iter(report["cranes"].values()))
    told = "\n".join([*report["log"]["notes"], *logs.problem_lines()])
    return crane["mechanisms"]["main"] | {"log": report["log"], "told": told, "life": crane["life"]}


def figures(found):
    return {key: found[key] for key in ("running_h", "km_cubic", "lifts", "peak_kg")}


def logs_of(form):
    return [each for each in (FORMS / form).iterdir() if each.name != "site.toml"]
