"""Fast replay must give what the same readings give one by one, as they do live.

No rule is named here. A new one is compared as soon as one of these sites has it, and the last
test fails until one does.
"""

import math
import random

import numpy as np
import pytest

from firmware_sim import samples, scenario
from rigmon.model.changes import Stored
from rigmon.monitor.declarations import subclasses
from rigmon.monitor.engine.rule import Rule
from rigmon.monitor.site import Monitor
from rigmon.readings import OVER_RANGE, Block
from rigmon.site.parsing import quantities as q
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
PINNED_RIG = """
[signals.left]
unit = "kg"
[signals.right]
unit = "kg"
[rigs.bridle]
service_class = 0
slings.left = { share = 0.5, sling_angle = "60 deg", marked_limit = "3 t", load = "left" }
slings.right = { share = 0.5, sling_angle = "60 deg", marked_limit = "3 t", load = "right" }
"""
WEAK_GEAR = '[cranes.bay1.travels.long.gears.box]\ntorque = "17 kNm"\nrated_torque = "14 kNm"\n'
UPKEEP = """
[cranes.bay1.counters.brake]
signal = "hoist_running"
record = true
[cranes.bay1.watches.slack]
signal = "hook_load"
direction = "below"
warning = "100 kg"
alarm = "-50 kg"
[cranes.bay1.watches.speed]
signal = "wheel_speed"
direction = "either"
alarm = "25 rpm"
[signals.height]
unit = "m"
[cranes.bay1.ropes.main]
height = "height"
top = "35 m"
bottom = "-10 m"
falls = 4
[cranes.bay1.tasks.brake]
mechanism = "main"
every = { time = "12 months", running = "1 h", counters.brake = 20 }
"""
WITH_PICK_UP = GANTRY.read_text() + DETAIL + GAUGED_DETAIL
FULL = WITH_PICK_UP.replace("pick_up =", "# pick_up =")
TWO_HOISTS = FULL.replace('hoist = "main"', 'hoist = ["main", "aux"]', 1) + SECOND_HOIST
CHARTS = """rig = "twin_lug"
charts.a.position = "radius"
charts.a.when = "a"
charts.a.points = [["0 m", "9 t"], ["9 m", "9 t"], ["30 m", "4 t"]]
charts.b.position = "radius"
charts.b.when = "b"
charts.b.points = [["2 m", "10 t"], ["40 m", "2 t"]]
charts.b.interpolate = true
derate = [
  { position = "radius", from = "11 m", until = "13 m", to = "3 t" },
  { when = "a", to = "8 t" },
]
"""
RATINGS_THAT_VARY = """
[signals.radius]
unit = "m"
[signals.a]
[signals.b]
on_above = 20
[limits.runway]
hoists = ["bay1.main", "bay1.aux"]
limit = "12 t"
"""
CHARTED = TWO_HOISTS.replace('rig = "twin_lug"', CHARTS, 1) + RATINGS_THAT_VARY
SITES = {
    "charts": CHARTED.replace("\ndesign_life", '\nrated_load = "11 t"\ndesign_life', 1),
    "stepped charts": CHARTED.replace("interpolate = true", "interpolate = false"),
    "full": FULL,
    "pick-up": WITH_PICK_UP,
    "weak wheel": FULL.replace('load_rated = "80 kN"', 'load_rated = "400 kN"'),
    "governing wheel": FULL.replace('load_rated = "80 kN"', 'load_rated = "130 kN"'),
    "no speed": FULL.replace('speed = "wheel_speed"', 'running = "wheel_running"')
    + "[signals.wheel_running]\n",
    "two hoists": TWO_HOISTS + WEAK_GEAR,
    "tandem": TWO_HOISTS.replace('load_rated = "80 kN"', 'load_rated = "400 kN"'),
    "pins": FULL.replace('rig = "twin_lug"', 'rig = "bridle"') + PINNED_RIG,
    "upkeep": FULL + UPKEEP,
    "bare": (GANTRY.parents[1] / "tests/ledger/formats/site.toml").read_text(),
}


def with_every_signal(site, columns):
    """A signal that the test did not make gets a column that suits its kind."""
    hook_kg, aux_kg = columns["hook_load"], columns["aux_load"]
    by_kind = {
        None: columns["wheel_speed"],
        q.LENGTH: [round(kg / 300, 1) if kg > 0 else 0.0 for kg in aux_kg],
        q.STRESS: [17e3 * kg for kg in aux_kg],
        q.TEMPERATURE: [kg // 1000 * 20 - 60 for kg in hook_kg],
    }
    for number, name in enumerate(each for each in site.used_signals if each not in columns):
        share = [
            kg * (0.55 + number / 20) if row % 900 else math.nan for row, kg in enumerate(hook_kg)
        ]
        columns = columns | {name: by_kind.get(site.signals[name].kind, share)}
    return columns


def flat(value, path=""):
    if isinstance(value, dict | list | tuple):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {k: v for key, each in items for k, v in flat(each, f"{path}/{key}").items()}
    return {path: value}


def outcome(monitor):
    """All that leaves the monitor: its report and live values, and all that it stores."""
    now_s = monitor.now_s
    changes, live = monitor.close(now_s), monitor.cranes["bay1"].live(now_s).to_json()
    states = {subject: each.to_json() for subject, each in changes.states.items()}
    changes.absorb(monitor.close(now_s, is_final=True))
    events = [(each.wall_s, each.type, each.mechanism, each.fields()) for each in changes.events]
    gains = {key: each.to_json() for key, each in changes.gains.items()}
    return flat([monitor.report(now_s).to_json(), live, states, events, changes.traces, gains])


def assert_alike(name, times_s, columns):
    site = site_of(SITES[name])
    columns = with_every_signal(site, columns)
    by_block, by_row = (Monitor(site, Stored(), NOON, NOON) for _ in range(2))
    by_block.start()
    by_row.start()
    for start in range(0, len(times_s), 700):
        rows = slice(start, start + 700)
        by_block.feed_block(Block.of(times_s[rows], {k: v[rows] for k, v in columns.items()}), 2.0)
    for row, now_s in enumerate(times_s):
        by_row.feed(now_s, {signal: column[row] for signal, column in columns.items()})
    found, expected = outcome(by_block), outcome(by_row)
    assert not [path for path, value in found.items() if isinstance(value, np.generic)]
    close = {k: pytest.approx(v, 1e-9, 1e-9) for k, v in expected.items() if isinstance(v, float)}
    assert found == expected | close


@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize(
    ("name", "seed"),
    list(zip(["overload", "weak-rig", "sensor-failure", "demo"], range(4), strict=True)),
)
def test_simulated_work_with_bad_readings(site, name, seed):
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
    assert_alike(site, [NOON + r.time_s for r in rows], columns)


@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize("seed", range(4))
def test_loads_at_each_threshold_held_for_about_each_delay(site, seed):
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
    columns["wheel_speed"] = held([0.0, 0.05, 20.0, -30.0, 36.0, 201.0], [1, 30, 300])
    columns["hoist_hours"] = [36.0 * (row // 500) for row in range(len(times_s))]
    assert_alike(site, times_s, columns)


def test_two_hoists_that_hand_a_load_over_are_judged_together():
    aux_kg = [float(kg) for kg in [4000] * 50 + [4000, 1300] * 45 + [1300] * 50]
    columns = {"aux_load": aux_kg, "hook_load": [5300 - kg for kg in aux_kg]}
    columns |= {name: [0.0] * 190 for name in ("hoist_running", "wheel_speed", "hoist_hours")}
    assert_alike("tandem", [NOON + row / 10 for row in range(190)], columns)


def test_a_rule_without_fast_replay_sees_every_row():
    monitor, seen = Monitor(site_of(SITES["bare"]), Stored(), NOON, NOON), []
    crane = monitor.cranes["bay1"]

    class Plain(Rule):
        inputs = (crane.hooks["main"].load,)

        def step(self, now_s):
            seen.append(self.inputs[0].value)

    crane.mechanisms["main"].add(Plain())
    monitor.start()
    loads_kg = [float(row % 50) for row in range(500)]
    columns = dict.fromkeys(monitor.site.used_signals, [0.0] * 500) | {"hook_load": loads_kg}
    monitor.feed_block(Block.of([NOON + row for row in range(500)], columns), 2.0)
    assert seen == loads_kg


def test_these_sites_have_every_rule():
    monitors = (Monitor(site_of(text), Stored(), NOON, NOON) for text in SITES.values())
    built = {type(rule) for each in monitors for rule in each.cranes["bay1"].runner.rules}
    assert built == {e for e in subclasses(Rule) if e.__module__.startswith("rigmon.monitor")}
