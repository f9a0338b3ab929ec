"""Expected values are those printed in Rajendra's worked example, in kip."""

import math
from dataclasses import replace

import pytest

from rigmon.standards.rajendra import lugs

INCH, KIP = 0.0254, 4448.2216152605
KSI = KIP / INCH**2
LUG = lugs.Plate(
    *(size * INCH for size in (1.25, 1.25, 0.75, 1.125, 1.125, 2)),
    36 * KSI,
    58 * KSI,
    math.radians(45),
    math.radians(20),
)
WELD = lugs.FilletWeld(0.5 * INCH, 3.5 * INCH, 57 * KSI, 70 * KSI)


@pytest.mark.parametrize(
    ("mode", "kip"),
    [
        (lugs.tension_n, 32.625),
        (lugs.bth1_tension_n, 25.448),
        (lugs.bearing_n, 10.875),
        (lugs.shear_n, 18.836),
        (lugs.bth1_shear_n, 19.849),
        (lugs.tear_out_n, 24.518),
        (lugs.bth1_fracture_n, 20.539),
        (lugs.aisc_n, 24.530),
        (lambda lug: lugs.weld_n(lug, WELD), 5.680),
        (lugs.base_n, 6.406),
    ],
)
def test_the_ten_figures(mode, kip):
    assert mode(LUG) / KIP == pytest.approx(kip, abs=0.0006)


def test_the_capacity_with_and_without_side_pull():
    straight = replace(LUG, in_plane_rad=0, out_of_plane_rad=0)
    assert min(lugs.axial_capacities_n(LUG, WELD).values()) / KIP == pytest.approx(5.68, abs=5e-4)
    assert min(lugs.axial_capacities_n(straight, WELD).values()) / KIP == pytest.approx(10.875)


def test_the_pin_hole_takes_the_whole_sling_force():
    # By hand: √(1 + 1 + 0.36397²) = 1.46030
    assert lugs.axial_capacities_n(LUG, WELD)["bearing"] / KIP == pytest.approx(
        10.875 / 1.4603, 1e-4
    )


def test_the_geometry_rules():
    needed = {name: need / INCH for name, (need, _) in lugs.geometry_rules_m(LUG).items()}
    assert needed == pytest.approx(
        {"side": 0.625, "end": 0.8375, "slenderness": 0.3125, "thickness": 0.5}
    )


@pytest.mark.parametrize(
    "change", [{"pin_m": 1.0}, {"thickness_m": 0.0}, {"in_plane_rad": math.pi / 2}]
)
def test_an_impossible_lug_is_refused_by_name(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        replace(LUG, **change)
