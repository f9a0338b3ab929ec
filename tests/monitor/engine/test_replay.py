"""A log's quick path must give what the same readings give one by one, as they do live."""

import math
import random

import numpy as np
import pytest

from firmware_sim import samples, scenario
from rigmon.monitor.journal import Stored
from rigmon.monitor.site import Monitor
from rigmon.readings import OVER_RANGE, Block
from tests.support.sites import GANTRY, GANTRY_DETAIL, NOON, site_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

# The web is stressed past its limit at rated load.
DETAIL = GANTRY_DETAIL.replace("150 MPa", "170 MPa")
GAUGED_DETAIL = """
[signals.gauge]
unit = "MPa"
[signals.air]
unit = "degC"
[cranes.bay1.details.corner]
stress = "gauge"
steel = "Fe360"
notch = "K3"
temperature = "air"
toughness = { quality = 2, thickness = "20 mm", welds = "accumulated", dead_stress = "20 MPa" }
"""
SECOND_HOIST = """
[signals.aux_load]
unit = "kg"
[cranes.bay1.hoists.aux]
rated_load = "5 t"
design = { group = "M4" }
load = "aux_load"
hour_meter = "hoist_hours"
"""
FULL = GANTRY.read_text() + DETAIL + GAUGED_DETAIL
SITES = {
    "full": FULL,
    "weak wheel": FULL.replace('load_rated = "80 kN"', 'load_rated = "400 kN"'),
    "governing wheel": FULL.replace('load_rated = "80 kN"', 'load_rated = "130 kN"'),
    "no speed": FULL.replace('speed = "wheel_speed"', 'running = "wheel_running"')
    + "[signals.wheel_running]\n",
    "two hoists": FULL.replace('hoist = "main"', 'hoist = ["main", "aux"]', 1) + SECOND_HOIST,
    "bare": (GANTRY.parents[1] / "tests/ledger/formats/site.toml").read_text(),
}
SITES["tandem"] = SITES["two hoists"].replace('load_rated = "80 kN"', 'load_rated = "400 kN"')


def columns_of(name, seed):
    rows = list(samples(scenario(name, seed=seed), until_s=240))
    columns = {
        "hook_load": [math.nan if r.hook_load_kg is None else r.hook_load_kg for r in rows],
        "hoist_running": [float(r.hoist_running) for r in rows],
        "wheel_speed": [r.wheel_speed_rpm for r in rows],
        "hoist_hours": [r.hoist_hours_h * 3600 for r in rows],
    }
    columns["aux_load"] = [each / 3 - 25 for each in reversed(columns["hook_load"])]
    chance = random.Random(seed)
    for _ in range(12):
        column, at = columns[chance.choice(sorted(columns))], chance.randrange(len(rows) - 40)
        length = chance.choice([1, 2, 40])
        column[at : at + length] = [chance.choice([math.nan, OVER_RANGE, 0.0, 230.0, 9e9])] * length
    return [NOON + r.time_s for r in rows], columns


def flat(value, path=""):
    if isinstance(value, dict | list | tuple):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {k: v for key, each in items for k, v in flat(each, f"{path}/{key}").items()}
    return {path: value}


def outcome(monitor):
    changes = monitor.close(monitor.now_s, for_good=True)
    events = sorted(changes.events, key=lambda e: (e.wall_s, e.type, e.fields.get("name", "")))
    traces = sorted(changes.traces, key=lambda each: each[:2])
    return flat([monitor.report(monitor.now_s), events, traces, changes.gains])


@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize(
    ("name", "seed"),
    list(zip(["overload", "weak-rig", "sensor-failure", "demo"], range(4), strict=True)),
)
def test_stretches_change_nothing(site, name, seed):
    assert_alike(site, *columns_of(name, seed))


@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize("seed", range(4))
def test_stretches_end_where_a_delay_runs_out(site, seed):
    """Loads at and about each threshold, held for about as long as each delay."""
    chance = random.Random(seed)
    times_s = [NOON + row / 10 for row in range(9000)]

    def held(values, lengths):
        column = []
        while len(column) < len(times_s):
            column += [chance.choice(values)] * chance.choice(lengths)
        return column[: len(times_s)]

    edges_kg = [-4e4, -300, -100, 0, 60, 160, 161, 200, 260, 261, 1060, 3000, 4700, 9000, math.nan]
    edges_kg += [4400, 5000, 5200, 5700, 8700, 8800, 9700, 10_000, 10_100, 10_700, 11_000, 12_000]
    columns = {
        name: held(list(map(float, edges_kg)), [1, 2, 7, 8, 9, 10, 11, 50, 700])
        for name in ("hook_load", "aux_load")
    }
    columns["hoist_running"] = held([0.0, 1.0], [1, 30, 300])
    columns["wheel_speed"] = held([0.0, 0.05, 20.0, -30.0], [1, 30, 300])
    columns["hoist_hours"] = [36.0 * (row // 500) for row in range(len(times_s))]
    assert_alike(site, times_s, columns)


@pytest.mark.parametrize("aux_kg", [[4000 - 30 * n for n in range(90)], [4000, 1300] * 45])
def test_two_hoists_that_hand_a_load_over_under_one_wheel(aux_kg):
    """The wheel meets each new load beside the other hoist's last one, and no older one."""
    aux_kg = [float(kg) for kg in [aux_kg[0]] * 50 + aux_kg + [aux_kg[-1]] * 50]
    columns = {"aux_load": aux_kg, "hook_load": [5300 - kg for kg in aux_kg]}
    columns |= {name: [0.0] * 190 for name in ("hoist_running", "wheel_speed", "hoist_hours")}
    assert_alike("tandem", [NOON + row / 10 for row in range(190)], columns)


def assert_alike(site, times_s, columns):
    columns["wheel_running"] = columns["wheel_speed"]
    columns["gauge"] = [17e3 * kg for kg in columns["aux_load"]]
    columns["air"] = [kg // 1000 * 20 - 60 for kg in columns["hook_load"]]
    by_block, by_row = (Monitor(site_of(SITES[site]), Stored(), NOON, NOON) for _ in range(2))
    for start in range(0, len(times_s), 700):
        rows = slice(start, start + 700)
        by_block.feed_block(Block.of(times_s[rows], {k: v[rows] for k, v in columns.items()}), 2.0)
    for row, now_s in enumerate(times_s):
        by_row.now_s = now_s
        for channel in by_row.cranes["bay1"].channels:
            channel.take(now_s, columns[channel.signal][row])
    found, expected = outcome(by_block), outcome(by_row)
    assert not [path for path, value in found.items() if isinstance(value, np.generic)]
    close = {k: pytest.approx(v, 1e-9, 1e-9) for k, v in expected.items() if isinstance(v, float)}
    assert found == expected | close
