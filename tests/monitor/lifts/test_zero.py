"""The hoist is rated at 10 t, so its zero may be 100 kg out."""

import pytest

from tests.support.sites import Bench, hoist_site


def work(zero_kg, lifts):
    bench = Bench(hoist_site())
    for _ in range(lifts):
        bench.hold(15, 0.5, load=zero_kg, running=0).hold(0.5, 0.5, load=0)
        bench.hold(30, 0.5, load=3000 + zero_kg)
    return bench


@pytest.mark.parametrize("zero_kg", [-400, -150, 150])
def test_a_zero_that_is_out_between_lifts_is_a_warning_until_it_is_set(zero_kg):
    bench = work(zero_kg, lifts=12)
    assert [level for _, level in bench.levels("h.zero")] == ["warning"]
    assert f"{zero_kg / 1000:g} t" in bench.alarm("h.zero").message
    assert bench.hold(6, load=20).levels("h.zero")[-1][1] == "normal"


def test_a_true_zero_a_slack_rope_and_a_light_lift_are_no_drift():
    bench = work(-90, lifts=12).hold(40, 0.5, load=-200).hold(10, load=0)
    assert bench.hold(1800, 1, load=400).hold(10, load=0).levels("h.zero") == []


def test_a_large_drift_upwards_shows_as_a_light_lift_that_never_ends():
    bench = Bench(hoist_site()).hold(3700, 1, load=400, running=0)
    assert bench.alarm("h.zero").level.word == "warning"
