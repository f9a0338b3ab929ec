"""What the doctests leave out: the tables' rows, the ranges, and the corrected misprints."""

import math

import pytest

from rigmon.standards.bs2573 import fatigue, gears, hooks, loads, ropes, stresses, typical, wheels
from rigmon.standards.bs2573.classification import GROUPS


@pytest.mark.parametrize(
    ("read", "row"),
    [
        (stresses.duty_factor, [1, 1, 0.9, 0.8, 0.7, 0.63]),  # Table 5
        (ropes.running_rope_zp, [4.5, 4.5, 4.5, 5.6, 7.1, 9]),  # Table 6, with 8.5's floor
        (ropes.static_rope_zp, [3, 3.5, 4, 4.5, 5, 5]),
        (ropes.dangerous_load_group, ["M5", "M5", "M6", "M7", "M8", "M8"]),
        (lambda group: ropes.winding_coefficient("drum", group), [14, 16, 18, 20, 22.4, 25]),
        (lambda group: ropes.winding_coefficient("pulley", group), [16, 18, 20, 22.4, 25, 28]),
        (wheels.group_coefficient, [1.12, 1.12, 1, 0.9, 0.8, 0.8]),  # Table 10
        (lambda group: hooks.derated_capacity_kg(20e3, group) / 1e3, [20, 20, 16, 12.5, 10, 10]),
    ],
)
def test_a_table_by_group(read, row):
    assert [read(group) for group in GROUPS] == row
    with pytest.raises(ValueError, match="group"):
        read("M9")


def test_the_impact_factor_and_inertia_never_act_together():
    acting = loads.Loads(1, 2, 100, impact_factor=1.1, inertia=20, friction=3, service_wind=4)
    assert loads.case_1(acting, "vertical") == 126  # and not 113, nor 136
    assert loads.case_2(acting, "vertical") == 130
    lowering = loads.Loads(-1, -2, -100, impact_factor=1.5, friction=3)
    assert loads.case_1(lowering, "vertical") == -153


@pytest.mark.parametrize(("degrees", "gain"), [(22.5, 1), (22.6, 1.08318), (45, math.sqrt(2))])
def test_a_ropes_inclination_counts_only_above_22_5_degrees(degrees, gain):
    tension_n = ropes.line_tension_n(100, 1, 1, math.radians(degrees))
    assert tension_n == pytest.approx(980.665 * gain, rel=1e-5)


def test_the_wheels_limiting_stress_is_the_lower_rows_and_is_capped_only_for_cast_iron():
    strengths = [500, 599, 600, 699.9, 700, 800, 1200]
    found = [wheels.limiting_stress_pa(mpa * 1e6) / 1e6 for mpa in strengths]
    assert found == [5, 5, 5.6, 5.6, 6.5, 7.2, 7.2]


def test_the_fatigue_curve_meets_its_ends():
    for kind, at_1000_cycles in (("bending", 1), ("torsion", 1 / math.sqrt(3))):
        assert fatigue.reference_factor(kind, 0.2, 1000.001) == pytest.approx(at_1000_cycles)
        for cycles in (999_999.9, 1e6, 1e9):
            assert fatigue.reference_factor(kind, 0.2, cycles) == pytest.approx(0.2)
    # 3^(5/6 − 1) × 0.125^(2/3) = 0.83268 × 0.25.
    assert fatigue.reference_factor("torsion", 0.125, 1e5) == pytest.approx(0.20817, abs=1e-5)


def test_a_hook_between_two_sizes_lies_between_their_capacities():
    # Half way from 10 t to 12.5 t, which carry 6.3 t and 8 t as M6.
    assert hooks.derated_capacity_kg(11_250, "M6") == pytest.approx(7150)
    assert hooks.derated_capacity_kg(10e3, "M3", rated_for="M7") == 10e3


def test_table_3_wins_over_the_groups_that_appendix_a_prints():
    # The appendix prints M5 as the least for T5 with L3.
    assert typical.typical_classes("overhead, container")["traverse"].groups == ("M6", "M8")
    for kind in typical.CRANE_KINDS:
        for usual in typical.typical_classes(kind).values():
            assert GROUPS.index(usual.groups[0]) <= GROUPS.index(usual.groups[1])


@pytest.mark.parametrize(
    ("function", "arguments", "name"),
    [
        (loads.Loads, (math.nan,), "own_weight"),
        (loads.Loads, (0, 0, 1, 0.9), "impact_factor"),
        (loads.case_1, (loads.Loads(), "vertical"), "impact_factor"),
        (loads.case_2, (loads.Loads(), "sideways"), "motion"),
        (loads.case_3, (loads.Loads(), "vertical"), "motion"),
        (stresses.permissible_stress_pa, ("bending", 5, "M5", 5e8), "case"),
        (stresses.permissible_stress_pa, ("bending", 3, "M2", 5e8), "group"),
        (stresses.combined_with_tension_pa, (-1, 0), "tension_pa"),
        (stresses.combined_with_compression_pa, (1, 0, math.inf), "shear_pa"),
        (fatigue.fluctuation, (0, 0), "greater_extreme_pa"),
        (fatigue.stress_state_factor, ("bending", -1.1), "fluctuation"),
        (fatigue.notch_factor, (2, 1.1), "sensitivity"),
        (fatigue.limit_factor, (0.5, 0.85, 1, 1), "size"),
        (fatigue.reference_factor, ("bending", 0.2, 1000), "cycles"),
        (fatigue.reference_factor, ("torsion", 0.6, 1e4), "limit"),
        (fatigue.reference_stress_pa, (0.2, 1101e6), "ultimate_pa"),
        (gears.equivalent_load, (1, "L5"), "loading"),
        (gears.hours_per_day, ("T0",), "utilisation"),
        (ropes.line_tension_n, (1, 1, 1.1), "efficiency"),
        (ropes.line_tension_n, (1, 1, 1, math.pi / 2), "inclination_rad"),
        (ropes.grab_tension_n, (1, 0, "closing", True), "ropes"),
        (ropes.winding_coefficient, ("sheave", "M5"), "component"),
        (hooks.tabulated_capacity_kg, (0.093, "M5"), "seat_mm"),
        (hooks.tabulated_capacity_kg, (0.026, "M6"), "group"),
        (hooks.derated_capacity_kg, (4e3, "M7"), "capacity_kg"),
        (hooks.derated_capacity_kg, (80e3, "M5"), "capacity_kg"),
        (hooks.least_capacity_kg, (33e3, "M8"), "load_kg"),
        (wheels.mean_load_n, (1, 2), "least_n"),
        (wheels.useful_width_m, (0.05, 0.025, "flat"), "corner_radius_m"),
        (wheels.bearing_stress_pa, (1, 0.05, 1.26), "diameter_m"),
        (wheels.limiting_stress_pa, (499e6,), "ultimate_pa"),
        (wheels.speed_coefficient, (200.1,), "speed_rpm"),
        (wheels.speed_coefficient, (math.nan,), "speed_rpm"),
        (typical.typical_classes, ("floating",), "kind"),
    ],
)
def test_input_outside_the_range_is_refused_by_name(function, arguments, name):
    with pytest.raises(ValueError, match=f"^{name} "):
        function(*arguments)
