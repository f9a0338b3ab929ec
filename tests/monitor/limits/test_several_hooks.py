"""Two 16 t hoists on a 20 t bridge, and a 5 t chain hoist that shares its 23 t runway."""

import math

import pytest

from firmware_sim import samples, scenario, true_totals
from rigmon.errors import InputError
from rigmon.monitor.lifts.sums import LiftSums
from rigmon.ratings.site import rating_json, survey_site
from rigmon.web.api import views
from tests.support.sites import ROOT, Bench, hoist_site, site_of

TWIN = (ROOT / "config" / "twin-hoist.toml").read_text()


@pytest.fixture
def bench():
    empty = dict.fromkeys(("hook_load", "second_load", "small_load"), 0)
    return Bench(TWIN).hold(3, **empty, hoist_running=0, small_running=0)


def limits(bench):
    live = bench.live()["mechanisms"]
    return [live[name]["limit_kg"] for name in ("left", "right")]


def cycles(bench):
    sums = [bench.crane.mechanisms[name].total(LiftSums) for name in ("left", "right")]
    return sum(e.lifts - e.shared_lifts for e in sums), sum(e.lifts_cubed for e in sums)


def test_each_cab_has_what_is_left_and_the_sum_is_judged(bench):
    assert limits(bench.hold(2, hook_load=12_000)) == [16_000, 8000]
    assert bench.hold(2, second_load=8500).active()["structure.overload"] == "alarm"
    heading = views.live(bench.crane, bench.now_s)["mechanisms"]["left"]["heading"]
    assert (heading["level"], heading["text"]) == ("alarm", "Overload: crane's rated load")
    assert bench.hold(5, second_load=math.nan).active()["structure.overload"] == "alarm"


def test_with_one_load_unknown_the_rest_is_still_judged(bench):
    assert limits(bench.hold(2, second_load=math.nan))[0] == 4000
    assert bench.hold(2, hook_load=22_500).active()["structure.overload"] == "critical"


def test_a_limit_over_several_cranes_is_an_alarm_on_each_hoist(bench):
    bench.hold(2, hook_load=10_000, second_load=9000, small_load=4400)
    raised = {(e.crane, e.name) for e in bench.monitor.alarms() if e.level.word == "alarm"}
    names = [("bridge", "left"), ("bridge", "right"), ("small", "main")]
    assert raised == {(crane, f"{hoist}.limit.runway") for crane, hoist in names}
    small = bench.monitor.cranes["small"].live(bench.now_s).to_json()["mechanisms"]["main"]
    assert (small["limit_kg"], small["governing"]) == (4000, "runway limit")


def test_a_lost_neighbour_lowers_the_limit_and_raises_no_alarm_here(bench):
    assert limits(bench.hold(3, small_load=math.nan, second_load=5000))[0] == 13_000
    assert bench.active() == {}


def test_a_shared_lift_is_one_cycle_of_the_crane(bench):
    bench.hold(1, hook_load=9000).hold(10, second_load=6000).hold(1, hook_load=0)
    assert cycles(bench.hold(3, second_load=0)) == (1, pytest.approx(0.75**3))
    assert [bench.figures(name)["lifts"] for name in ("left", "right")] == [1, 1]


def test_short_lifts_beside_a_long_one_are_cycles_of_their_own(bench):
    for _ in range(3):
        bench.hold(10, hook_load=4000, second_load=2000).hold(10, second_load=0)
    assert cycles(bench.hold(3, hook_load=0))[0] == 4


def test_the_simulators_truth(bench):
    for each in samples(plan := scenario("twin-hoist"), until_s=400):
        bench.hold(0.1, hook_load=each.hook_load_kg, second_load=each.second_load_kg)
    truth = true_totals(plan, 400).hoist
    rises = [level for _, level in bench.levels("structure.overload")].count("critical")
    assert (cycles(bench)[0], rises) == (truth.lifts, truth.over_together)
    assert rises


def test_check_names_the_shared_limits_and_rates_the_chain():
    found = rating_json(survey_site(site_of(TWIN)))
    assert (
        "crane's rated load allows 20 t on left and right together"
        in (found["hoists"]["bridge.left"]["shared"])
    )
    (chain,) = (each for each in found["checks"] if each["id"] == "small.main.chain")
    assert chain["ratio"] == pytest.approx(5030 * 9.80665 / (2 * 0.98) * 5 / 140e3, rel=1e-3)
    assert any("starts at M3" in each for each in found["assumptions"])


def test_a_limit_that_names_no_hoist_is_refused():
    with pytest.raises(InputError, match=r"limits.runway.hoists: .* did you mean 'small.main'"):
        site_of(TWIN.replace('"small.main"', '"small.man"'))


@pytest.mark.parametrize(("hours", "group", "level"), [(300, "M1", None), (700, "M2", "alarm")])
def test_a_light_hoist_is_compared_in_iso_groups(hours, group, level):
    # ISO 4301 at L2: T1 ends at 400 h and is M1, and T2 ends at 800 h and is M2.
    history = f'history = [{{ running = "{hours} h", km_cubic = 0.2 }}]'
    bench = Bench(hoist_site(design='{ group = "1Dm" }', more=history))
    figures = bench.figures()
    assert (figures["group"], bench.active().get("h.duty")) == (group, level)
    assert figures["life_ratio"] == pytest.approx(hours * 0.2 / 100)
    assert "starts at M3" in " ".join(figures["notes"])
