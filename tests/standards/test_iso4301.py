import pytest

from rigmon.standards.iso4301 import crane_classes, mechanism_classes

# FEM 1.001, booklet 2: the upper limits, and the body that both of its tables share.
HOURS = [200, 400, 800, 1600, 3200, 6300, 12_500, 25_000, 50_000, 1e6]
CYCLES = [16e3, 32e3, 63e3, 125e3, 250e3, 500e3, 1e6, 2e6, 4e6, 1e8]
BODY = {0.125: "1112345678", 0.25: "1123456788", 0.5: "1234567888", 1.0: "2345678888"}


def test_every_cell_at_its_upper_limits():
    for row, (cubic_mean, groups) in enumerate(BODY.items(), 1):
        for column, group in enumerate(groups):
            found = mechanism_classes(HOURS[column], cubic_mean)
            assert found == (f"T{column}", f"L{row}", f"M{group}")
            found = crane_classes(CYCLES[column], cubic_mean)
            assert found == (f"U{column}", f"Q{row}", f"A{group}")


def test_just_past_a_limit_is_the_next_class():
    assert mechanism_classes(12_501, 0.501) == ("T7", "L4", "M8")
    assert crane_classes(16_001, 1.3) == ("U1", "Q4", "A3")


@pytest.mark.parametrize("figures", [(-1, 0.5), (10, float("nan")), (float("inf"), 0.5)])
def test_nonsense_is_refused(figures):
    with pytest.raises(ValueError, match="finite"):
        mechanism_classes(*figures)
