"""Expected values are those of the load signal that each test makes."""

import math

import pytest

from tests.support.sites import Bench, hoist_site


@pytest.fixture
def bench():
    return Bench(hoist_site()).hold(1, load=0, running=0)


def test_a_swinging_lift_has_its_steady_load_and_its_peak(bench):
    bench.hold(0.5, load=2000).hold(0.3, load=5600)
    for step in range(6000):
        bench.hold(0.1, load=4000 + 1000 * math.sin(step / 7))
    (lift,) = bench.hold(2, load=0).events("lift")
    assert lift["load_kg"] == pytest.approx(4000, rel=0.01)
    assert (lift["peak_kg"], lift["ratio"]) == (5600, 0.56)
    assert lift["duration_s"] == pytest.approx(600.8)
    assert lift["started"] == "2026-01-01T12:00:01.000000Z"


def test_a_short_set_down_parts_two_lifts(bench):
    bench.hold(5, load=500).hold(1.2, load=0).hold(5, load=500).hold(2, load=0)
    assert bench.figures()["lifts"] == 2


@pytest.mark.parametrize("step_s", [0.05, 0.5, 1])
def test_one_stray_sample_neither_ends_a_lift_nor_makes_one(bench, step_s):
    for samples, load_kg in [(1, 8000), (30, 0), (30, 8000), (1, 0), (30, 8000), (30, 0)]:
        bench.hold(samples * step_s, step_s, load=load_kg)
    assert bench.figures()["lifts"] == 1


def test_a_step_under_the_threshold_is_no_lift(bench):
    assert bench.hold(9, load=150).hold(9, load=0).figures()["lifts"] == 0
    assert bench.hold(3, load=250).hold(2, load=50).figures()["lifts"] == 1


def test_the_rigs_own_weight_is_no_lift():
    bench = Bench(hoist_site(more='rig = "beam"\n[rigs.beam]\nweight = "900 kg"'))
    bench.hold(5, load=900).hold(5, load=1200).hold(5, load=950)
    assert [lift["load_kg"] for lift in bench.events("lift")] == [1200]


def test_a_lift_that_ended_while_rigmon_was_stopped_counts_once(bench):
    after = bench.hold(5, load=3000).restart().hold(3, load=0, running=0)
    (lift,) = after.events("lift")
    assert (lift["load_kg"], lift["interrupted"]) == (3000, True)
    assert after.restart().hold(3, load=0).figures()["lifts"] == 1
