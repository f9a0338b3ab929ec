"""Ricker's worked beam, figure by figure. The paper rounds to three figures as it goes."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rigmon.standards.ricker import lugs, rating, sections, slings
from rigmon.standards.ricker.statics import forces

IN, FT, KIP = 0.0254, 0.3048, 4448.2216152605
KSI = KIP / IN**2
W18X65 = [18.35 * IN, 7.59 * IN, 0.75 * IN, 0.45 * IN, 19.1 * IN**2, 1070 * IN**4]
BEAM = sections.Section(*W18X65, 6 * IN, 1 * IN)
TOP, SQUARE = [7.5 * FT, 22.5 * FT], math.pi / 2


def printed(figure):
    return pytest.approx(figure, rel=0.006)


def most_moment_kip_ft(lift):
    return 28.8 * max(cut.moment_m for cut in lift.cuts()) / FT


def test_the_section():
    assert BEAM.centroid_m / IN == pytest.approx(12.09, abs=0.005)  # printed as 12.07
    assert BEAM.second_moment_m4 / IN**4 == printed(1748)
    assert BEAM.modulus_m3 / IN**3 == printed(142)
    assert sections.shear_n(BEAM, 36 * KSI) / KIP == printed(205)
    assert sections.unreduced_length_m(BEAM, 36 * KSI) / IN == printed(172)
    stress_pa = sections.bending_stress_pa(BEAM, 36 * KSI, 30 * FT)
    assert stress_pa / KSI == printed(10.34)
    assert stress_pa * BEAM.modulus_m3 / KIP / FT == pytest.approx(122, abs=1)


def test_the_two_cases():
    assert rating.design_load_n(12 * KIP, 4 * KIP) / KIP == printed(28.8)
    # 120 kip-ft is 108 and 14.4 kip on an arm of 10 in.
    ends = forces(TOP, [0, 30 * FT], 15 * FT, 10 * IN, 0, SQUARE)
    middle = forces(TOP, [15 * FT], 15 * FT, 10 * IN, 0, SQUARE)
    assert (most_moment_kip_ft(ends), most_moment_kip_ft(middle)) == pytest.approx((108, 120))
    assert (ends.unbraced_m, middle.unbraced_m) == pytest.approx((30 * FT, 15 * FT))
    assert 28.8 * middle.upper[0].whole == printed(20.4)
    assert slings.leg_force_n(14.4, SQUARE) == printed(20.4)


def test_the_lugs():
    assert lugs.ultimate_tension_n(2.25 * IN, 1.25 * IN, 58 * KSI) / KIP == printed(326)
    assert lugs.tear_out_n(2.25 * IN, 1.5 * IN, 1.25 * IN, 36 * KSI) / KIP == printed(169)
    assert lugs.fillet_n_per_m(5 / 16 * IN, 70 * KSI) / KIP * IN == pytest.approx(4.6, abs=0.05)
    assert lugs.weld_demand_n_per_m(12, 14.4, 14.4, 0) == printed(0.85)
    assert lugs.weld_demand_n_per_m(12, 14.4, 0, 3 * 14.4) == printed(1.5)
    assert lugs.effective_length_m(3) == printed(10.2)
    assert lugs.weld_demand_n_per_m(10.2, 14.4, 0, 0) == printed(0.71)


def test_the_ratings():
    assert rating.rated_load_n(21, 2) == printed(9.67)
    assert rating.b30_20_allowable_pa(36) == 12
    assert rating.b30_20_allowable_pa(50) == printed(16.7)
    assert slings.estimated_rope_limit_n(0.5 * IN) / KIP == pytest.approx(4)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: slings.leg_force_n(1, math.pi), "sling_angle_rad"),
        (lambda: rating.rated_load_n(1, 1), "own_weight_n"),
        (lambda: sections.bending_stress_pa(BEAM, 36 * KSI, math.nan), "unbraced_m"),
        (lambda: forces(TOP, [0.0], 0.0, 0, 0), "upper point"),
    ],
)
def test_input_outside_a_range_is_refused_by_name(call, name):
    with pytest.raises(ValueError, match=name):
        call()


@settings(derandomize=True, deadline=None)
@given(st.floats(3, 6), st.floats(0.1, 2.5), st.floats(-0.9, 0.9))
def test_any_lift_is_in_equilibrium_with_its_legs_at_the_stated_angle(centre_m, angle, tilt):
    lift = forces([2.0, 7.0], [0.0, 9.0], centre_m, 0.4, 0.2, angle, tilt)
    pulls = lift.upper + lift.lower
    assert sum(each.up for each in pulls) == pytest.approx(0, abs=1e-9)
    assert sum(each.along for each in pulls) == pytest.approx(0, abs=1e-9)
    assert sum(p.up * p.at_m - p.along * p.arm_m for p in pulls) == pytest.approx(0, abs=1e-9)
    near, far = (math.atan2(each.along, each.up) for each in lift.upper)
    assert near - far == pytest.approx(angle)


@settings(derandomize=True, deadline=None)
@given(st.floats(0.5, 3), st.floats(0, 1))
def test_tilted_slings_agree_with_their_coordinates(rise_m, tilt):
    lug = math.cos(tilt), math.sin(tilt)
    lengths_m = math.dist(lug, (0, rise_m)), math.dist((-lug[0], -lug[1]), (0, rise_m))
    assert slings.tilted_sling_lengths_m(1.0, rise_m, tilt) == pytest.approx(lengths_m)
