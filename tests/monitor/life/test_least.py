from datetime import date

import pytest

from rigmon.monitor.life.least import Life, least_life

SPRING = date(2031, 3, 9)


@pytest.mark.parametrize(
    ("hoist", "girder", "verdict"),
    [
        ((0.5, date(2040, 1, 1)), (0.2, SPRING), "inspection due about March 2031"),
        ((0.22, None), (0.0, None), "22 % used, with no date yet"),
        ((0.95, None), (0.2, SPRING), "main has the least life left: 95 %"),
        ((0.95, date(2027, 1, 1)), (1.2, None), "120 % used, inspection overdue"),
    ],
)
def test_what_ends_a_cranes_life_first(hoist, girder, verdict):
    lives = Life("mechanism", "main", *hoist), Life("detail", "girder", *girder)
    assert verdict in least_life(lives).verdict
