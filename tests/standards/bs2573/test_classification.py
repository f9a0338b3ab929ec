"""Expected values are BS 2573-2's Tables 1 to 3."""

import pytest

from rigmon.standards.bs2573 import classification as bs

TABLE_3 = {"L1": "333345678", "L2": "333456788", "L3": "334567888", "L4": "345678888"}


@pytest.mark.parametrize(("loading", "row"), TABLE_3.items())
def test_every_cell_of_table_3(loading, row):
    assert [bs.group(f"T{n}", loading) for n in range(1, 10)] == [f"M{digit}" for digit in row]


@pytest.mark.parametrize(
    ("number", "hours"), list(enumerate([400, 800, 1600, 3200, 6300, 12000, 25000, 50000], 1))
)
def test_each_utilisation_edge_belongs_to_the_lower_class(number, hours):
    assert bs.class_of_utilisation(hours) == f"T{number}"
    assert bs.class_of_utilisation(hours * (1 + 1e-13)) == f"T{number}"
    assert bs.class_of_utilisation(hours + 0.01) == f"T{number + 1}"


@pytest.mark.parametrize(("number", "factor"), list(enumerate([0.5, 0.63, 0.8, 1.0], 1)))
def test_each_loading_edge_belongs_to_the_lower_state(number, factor):
    assert bs.state_of_loading(bs.spectrum_factor([(factor, 0.1)] * 77)) == f"L{number}"
    assert bs.state_of_loading(factor + 1e-5) == f"L{min(number + 1, 4)}"


@pytest.mark.parametrize(
    "call",
    [
        lambda: bs.class_of_utilisation(-1),
        lambda: bs.state_of_loading(float("nan")),
        lambda: bs.cubic_mean([]),
        lambda: bs.cubic_mean([(-0.5, 1)]),
        lambda: bs.group("T0", "L1"),
        lambda: bs.service_life_h(25, 250, 10),
    ],
)
def test_input_outside_the_range_is_refused(call):
    with pytest.raises(ValueError):
        call()
