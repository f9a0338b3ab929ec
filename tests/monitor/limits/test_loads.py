"""Parts under two hoists, of 10 t and 5 t, on a travel that moves 9 t.

The gear takes 17 kNm with all 24 t, and may take 13 kNm: 18,353 kg moved, or 9,353 kg on the hooks.
The wheel's load runs from 30 kN to 200 kN with 15 t. It may take 160.5 kN running: 11,515 kg.
"""

import math

import pytest
from pytest import approx

from rigmon.monitor.commands import RefusedError
from rigmon.ratings.site import survey_site
from rigmon.readings import OVER_RANGE
from tests.support.sites import Bench, hoist_site

TRAVEL = """
[signals.aux]
unit = "kg"
[cranes.c.hoists.a]
rated_load = "5 t"
design = { group = "M5" }
load = "aux"
running = "running"
[cranes.c.travels.t]
design = { group = "M5" }
hoist = ["h", "a"]
carried_load = "15 t"
moved_mass = "9 t"
speed = "speed"
"""
GEAR = 'gears.box = { torque = "17 kNm", rated_torque = "13 kNm" }\n'
WHEEL = """
[cranes.c.travels.t.wheel]
diameter = "400 mm"
ultimate_strength = "700 MPa"
rail = { width = "55 mm", corner_radius = "5 mm", head = "flat" }
load_empty = "30 kN"
load_rated = "200 kN"
rated_speed = "31.5 rpm"
"""
PARTS = {"gear": (GEAR, "t.gear.box", 9353), "wheel": (WHEEL, "t.wheel", 11_515)}
each_part = pytest.mark.parametrize(("part", "alarm", "allowed_kg"), PARTS.values(), ids=PARTS)


def under(part):
    return Bench(hoist_site(more=TRAVEL + part)).hold(1, load=0, aux=0, running=0, speed=31.5)


def level(bench, name):
    return bench.alarm(name).level.word


@each_part
def test_the_known_load_is_judged_while_the_other_is_unknown(part, alarm, allowed_kg):
    bench = under(part).hold(2, aux=math.nan).hold(2, load=allowed_kg * 1.05)
    assert level(bench, alarm) == "alarm"
    assert "the load of a is not known" in bench.alarm(alarm).message
    assert level(bench.hold(3, load=0), alarm) == "normal"


@each_part
def test_losing_the_load_that_raised_an_alarm_does_not_clear_it(part, alarm, allowed_kg):
    bench = under(part).hold(2, aux=math.nan).hold(2, load=allowed_kg * 1.05)
    assert level(bench.hold(5, load=math.nan), alarm) == "alarm"
    assert level(bench.hold(5, aux=0), alarm) == "alarm"
    assert level(bench.restart().hold(5, **bench.values), alarm) == "alarm"
    assert level(bench.hold(3, load=0), alarm) == "normal"


@each_part
def test_over_range_counts_as_at_least_the_rated_load(part, alarm, allowed_kg):
    bench = under(part).hold(2, aux=OVER_RANGE)
    assert level(bench, alarm) == "normal"
    assert level(bench.hold(0.1, load=allowed_kg - 4900), alarm) == "critical"
    assert level(bench.hold(5, aux=math.nan), alarm) == "critical"


@each_part
def test_the_cabs_limit_is_what_the_other_hook_leaves(part, alarm, allowed_kg):
    def limit(bench):
        return bench.live()["mechanisms"]["h"]["limit_kg"]

    bench = under(part)
    checked = survey_site(bench.site).cranes["c"].mechanisms["h"]
    assert limit(bench) == checked.capacity_kg == approx(min(allowed_kg, 10_000), rel=1e-3)
    assert limit(bench.hold(1, aux=4000)) == approx(allowed_kg - 4000, rel=1e-3)
    assert level(bench.hold(2, load=limit(bench) - 1), alarm) == "warning"
    assert level(bench.hold(2, load=limit(bench) + 1), alarm) == "alarm"
    assert limit(bench.hold(1, aux=math.nan)) == approx(allowed_kg - 5000, rel=1e-3)
    assert "a's load unknown" in bench.live()["mechanisms"]["h"]["governing"]


@each_part
def test_a_lift_has_the_ratio_of_a_part_that_it_shares(part, alarm, allowed_kg):
    bench = under(part).hold(2, aux=4000).hold(3, load=allowed_kg - 4000).hold(2, load=0)
    (lift,) = bench.events("lift")
    assert (lift["ratio"], lift["governing"][:2]) == (approx(1, rel=1e-3), "t ")


@each_part
def test_a_proof_test_raises_the_limits_of_the_travel_too(part, alarm, allowed_kg):
    bench = under(part)
    bench.act().start_proof_test("h", 10)
    assert level(bench.hold(5, load=allowed_kg * 1.249), alarm) == "warning"
    assert level(bench.hold(6), alarm) == "critical"
    with pytest.raises(RefusedError, match="set the load down"):
        bench.act().start_proof_test("a", 10)


def test_over_range_is_critical_for_steelwork_that_the_rated_load_overloads():
    detail = 'hoist = "h"\nstress_empty = "20 MPa"\nstress_rated = "170 MPa"\nsteel = "Fe360"'
    bench = Bench(hoist_site(more=f'[cranes.c.details.d]\n{detail}\nnotch = "K3"'))
    assert level(bench.hold(0.1, load=OVER_RANGE, running=0), "d.stress") == "critical"
