"""The example gantry's wheel and rope, live. Its worked ratios are 0.5413 and 0.3599."""

import math

import pytest

from tests.support.sites import GANTRY, Bench, hoist_site

SITE = GANTRY.read_text().replace('rig = "twin_lug"', "")
WEAK = SITE.replace('load_rated = "80 kN"', 'load_rated = "170 kN"')


def parts(bench):
    return bench.live()["mechanisms"]["long"]["parts"]


def level(bench, name):
    return bench.alarm(name).level.word


def test_a_wheel_is_judged_at_its_speed_and_load():
    bench = Bench(SITE).hold(1, hook_load=10_000, wheel_speed=0)
    assert parts(bench)["wheel"]["ratio"] == pytest.approx(0.3599, abs=1e-4)
    assert parts(bench.hold(1, wheel_speed=-31.5))["wheel"]["ratio"] == pytest.approx(0.5413, 1e-3)
    # With an empty hook the mean load falls from 190/3 kN to 30 kN.
    empty = parts(bench.hold(1, hook_load=0))["wheel"]
    assert (empty["ratio"], empty["peak_ratio"]) == pytest.approx((0.5413 * 9 / 19, 0.5413), 1e-3)
    assert parts(bench.hold(1, wheel_speed=math.nan))["wheel"]["ratio"] is None
    assert bench.levels("long.wheel") == bench.levels("long.overspeed") == []


@pytest.mark.parametrize(
    ("rpm", "overspeed", "wheel"),
    [
        (33, "normal", "normal"),
        (35, "warning", "normal"),
        (-39, "alarm", "normal"),
        (201, "critical", "critical"),
    ],
)
def test_overspeed(rpm, overspeed, wheel):
    bench = Bench(SITE).hold(1, hook_load=0, wheel_speed=rpm)
    assert (level(bench, "long.overspeed"), level(bench, "long.wheel")) == (overspeed, wheel)


def test_a_weak_wheel_sets_the_operators_limit_and_a_lost_speed_clears_nothing():
    bench = Bench(WEAK).hold(2, hook_load=10_000, wheel_speed=31.5)
    hoist = bench.live()["mechanisms"]["main"]
    # 190/3 kN is 0.5413, so 117 kN is allowed: P = 160.5 kN, which is 130.5/140 of the way up.
    assert (hoist["limit_kg"], hoist["governing"]) == (pytest.approx(9321, 1e-3), "long wheel")
    assert level(bench.hold(5, wheel_speed=math.nan), "long.wheel") == "alarm"
    assert level(bench.hold(3, wheel_speed=0, hook_load=0), "long.wheel") == "normal"
    assert bench.events("lift")[0]["governing"] == "long wheel"


def test_working_harder_than_the_design_rates_the_rope_again():
    harder = SITE.replace('running = "1440 h"', 'running = "7000 h"').replace("[0.2, ", "[0.6, ")
    bench = Bench(harder)
    figures = bench.figures("main")
    assert (figures["design"]["group"], figures["group"]) == ("M5", "M6")
    rope = next(each for each in figures["rerating"] if each["id"] == "rope")
    # Zp rises from 4.5 to 5.6.
    assert rope["ratio"] == pytest.approx(0.8924 * 5.6 / 4.5, 1e-3)
    assert all(words in rope["message"] for words in ("M6", "144.4 kN", "130 kN", "derate to 8.9"))
    assert level(bench, "main.rerating.rope") == "alarm"
    mended = bench.restart(site=harder.replace('"130 kN"', '"150 kN"'))
    assert level(mended, "main.rerating.rope") == "normal"


def test_a_drum_that_is_too_small_lowers_the_operators_limit():
    # At M5 a drum is 18 theoretical diameters. That is 14 mm where the rope is at its limit, with
    # 11,430 kg suspended, and it goes with the root of the load: 226.8 mm is 0.9, so 0.81.
    bench = Bench(SITE.replace('"14 mm"', '"14 mm", drum_diameter = "226.8 mm"'))
    hoist = bench.hold(1, hook_load=9300).live()["mechanisms"]["main"]
    assert (hoist["limit_kg"], hoist["governing"]) == (pytest.approx(9058, 1e-3), "drum")
    assert level(bench, "main.drum") == "alarm"


def test_a_sound_wheel_under_a_heavy_crane_warns_only_of_a_heavy_load():
    # Its check passes at 0.98, and the empty crane alone takes 0.91.
    gantry = """
[cranes.c.travels.long]
design = { group = "M5" }
hoist = "h"
moved_mass = "70 t"
[cranes.c.travels.long.wheel]
diameter = "500 mm"
ultimate_strength = "700 MPa"
rail = { width = "75 mm", corner_radius = "8 mm", head = "flat" }
load_empty = "180 kN"
load_rated = "200 kN"
rated_speed = "25.5 rpm"
""".replace("moved_mass", 'speed = "speed"\nmoved_mass')
    bench = Bench(hoist_site(more=gantry)).hold(5, load=0, running=0, speed=25.5)
    assert bench.live()["mechanisms"]["long"]["parts"]["wheel"]["ratio"] > 0.9
    assert bench.hold(5, load=10_000).levels("long.wheel") == []
    assert bench.hold(5, load=15_000).active()["long.wheel"] == "alarm"
