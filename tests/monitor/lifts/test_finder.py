"""Lifts on signals as real cranes give them. The hoist is rated at 10 t.

Expected counts are those that each test makes, or the simulator's truth.
"""

import math
import random

import pytest

from firmware_sim import Crane, LoadCell, samples, scenario, true_totals
from tests.support.sites import Bench, hoist_site

LOADS_KG = [4000, 7500, 2000, 9000, 1000, 6000, 3000, 8000, 500, 5000]


def play(levels, step_s=0.1, noise_kg=0.0, seed=1):
    """Each level is seconds and a load, or a function of the time in that level."""
    bench, chance = Bench(hoist_site()), random.Random(seed)
    for seconds, load in levels:
        for step in range(round(seconds / step_s)):
            load_kg = load(step * step_s) if callable(load) else load
            bench.hold(step_s, step_s, load=load_kg + chance.gauss(0, noise_kg), running=1)
    return bench


def ten_lifts(rest_kg=lambda number: 0, loads_kg=LOADS_KG):
    levels = [(10, rest_kg(0))]
    for number, load_kg in enumerate(loads_kg, start=1):
        levels += [(15, load_kg + rest_kg(number)), (10, rest_kg(number))]
    return levels


def simulated(plan, step_s=0.1, text=None):
    bench = Bench(text or hoist_site())
    for each in samples(plan, step_s=step_s):
        bench.hold(step_s, step_s, load=each.hook_load_kg, running=each.hoist_running)
    return bench


@pytest.mark.parametrize("step_s", [0.1, 1, 5])
@pytest.mark.parametrize("zero_kg", [-300, 0, 150, 300, 3000])
def test_any_resting_level_gives_every_lift_at_its_gross_load(zero_kg, step_s):
    bench = play(ten_lifts(lambda _: zero_kg), step_s)
    assert [each["load_kg"] for each in bench.events("lift")] == [e + zero_kg for e in LOADS_KG]
    assert bench.figures()["resting_kg"] == zero_kg
    assert ("h.zero" in bench.active()) == bool(zero_kg)


def test_slings_that_stay_on_from_the_fourth_lift():
    bench = play(ten_lifts(lambda number: 250 * (number >= 4)))
    assert (bench.figures()["lifts"], bench.figures()["resting_kg"]) == (10, 250)
    assert "slings" in bench.alarm("h.zero").message


def test_a_grab_is_named_as_the_cause_and_is_no_cause_once_it_is_a_rig():
    assert "describe it as a rig" in play(ten_lifts(lambda _: 3000)).alarm("h.zero").message
    bench = Bench(hoist_site(more='rig = "grab"\n[rigs.grab]\nweight = "3 t"'))
    for seconds, load_kg in ten_lifts(lambda _: 3000):
        bench.hold(seconds, load=load_kg, running=0)
    assert (bench.figures()["lifts"], bench.levels("h.zero")) == (10, [])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("step_s", [0.1, 1])
def test_noise_of_two_per_cent_neither_joins_lifts_nor_makes_one(step_s, seed):
    loads_kg = [max(each, 2000) for each in LOADS_KG]
    bench = play([*ten_lifts(loads_kg=loads_kg), (120, 0)], step_s, 200, seed)
    assert bench.figures()["lifts"] == 10
    assert bench.levels("h.zero") == []


def test_a_set_down_of_one_ten_second_row_parts_two_lifts():
    assert play([(10, 0), *[(40, 5000), (10, 0)] * 5, (10, 0)], 10).figures()["lifts"] == 5


@pytest.mark.parametrize(
    "hanging",
    [
        [(120, lambda s: 5000 + 1500 * math.sin(s))],
        [(8 * 3600, 5000)],
        [(20, 9000), (600, lambda s: 9000 - 10 * s), (20, 3000)],
        [(20, 9000), *[(20, 9000 - 1000 * n) for n in range(1, 7)]],
        [(20, 5000), (0.5, 0), (20, 5000), (0.5, 9000), (20, 5000)],
    ],
    ids=["swing", "a shift", "a slow pour", "a pour in steps", "stray samples"],
)
def test_these_are_one_lift(hanging):
    assert play([(10, 0), *hanging, (10, 0)], 0.5, 5).figures()["lifts"] == 1


def test_what_was_learned_lasts_through_a_restart():
    bench = play(ten_lifts(lambda _: 3000)).restart()
    assert bench.figures()["resting_kg"] == 3000
    bench.hold(10, load=3000, running=0).hold(10, load=5000).hold(10, load=3000)
    assert bench.figures()["lifts"] == 11


def test_the_spectrum_stays_gross():
    bench = play([(10, 3000), (10, 8000), (10, 3000)])
    assert bench.figures()["km_cubic"] == pytest.approx((2 * 0.3**3 + 0.8**3) / 3, rel=0.01)


SIGNALS = ["drift", "hysteresis", "rope-weight", "spikes", "coarse-steps", "grab"]


@pytest.mark.parametrize("step_s", [0.1, 0.5])
@pytest.mark.parametrize("name", [*SIGNALS, "slings-left-on", "bounce", "snags"])
def test_each_simulated_signal_gives_its_true_lifts(name, step_s):
    plan = scenario(name)
    assert simulated(plan, step_s).figures()["lifts"] == true_totals(plan).hoist.lifts == 10


@pytest.mark.parametrize("seed", range(12))
def test_any_mix_of_errors_gives_the_true_lifts(seed):
    chance = random.Random(seed)
    cell = LoadCell(
        zero_kg=chance.uniform(-300, 1000),
        drift_kg_per_h=chance.uniform(-1000, 1000),
        hysteresis=chance.uniform(0, 0.03),
        rope_kg=chance.uniform(0, 150),
        spike_kg=chance.choice([0, 2000]),
        step_kg=chance.choice([1, 20, 100]),
    )
    crane = Crane(load_cell=cell, noise_share=chance.choice([0.001, 0.01, 0.03]))
    plan = scenario(chance.choice(["grab", "slings-left-on"]), seed=seed, crane=crane)
    assert simulated(plan, 0.25).figures()["lifts"] == 10
