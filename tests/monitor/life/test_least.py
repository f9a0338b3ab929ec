import pytest

from rigmon.monitor.life import least_life


def life(ratio, due, span_days=30):
    projected = {"provisional": span_days < 7, "span_days": span_days}
    dates = {"overhaul_due": due, "inspection_due": due}
    return {"life_ratio": ratio, "damage": ratio, "projected": projected} | dates


@pytest.mark.parametrize(
    ("hoist", "girder", "verdict"),
    [
        (life(0.5, "2040-01-01"), life(0.2, "2031-03-09"), "inspection due about March 2031"),
        (life(0.22, None, 0.01), life(0.0, "2036-01-01", 0.01), "22 % used, with no date yet"),
        (life(0.95, None), life(0.2, "2031-03-09"), "main has the least life left: 95 %"),
        (life(0.95, "2027-01-01"), life(1.2, None), "120 % used, inspection overdue"),
        (life(None, None), life(0.2, "2031-03-09"), "unknown"),
    ],
)
def test_what_ends_a_cranes_life_first(hoist, girder, verdict):
    assert verdict in least_life({"main": hoist}, {"girder": girder})["verdict"]
