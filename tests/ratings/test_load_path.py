"""A limit that a detail sets has an alarm, whichever of its checks sets it."""

import pytest
from pytest import approx

from tests.support.sites import Bench, hoist_site

DETAIL = """
[cranes.c.details.d]
hoist = "h"
steel = "Fe360"
stress_empty = "20 MPa"
"""


@pytest.mark.parametrize(
    ("hoist", "detail", "alarm", "limit_kg"),
    [
        ("impact_factor = 1.15", 'stress_rated = "155 MPa"', "h.stress.d", 10e3 * 140 / 135 / 1.15),
        # K4 in E7 allows 71.39 MPa over 20 MPa.
        ("", 'stress_rated = "120 MPa"\ndesign = { group = "E7" }', "h.fatigue.d", 5139),
    ],
)
def test_the_live_limit_and_its_alarm_agree(hoist, detail, alarm, limit_kg):
    more = f'{DETAIL}notch = "K4"\n{detail}'
    bench = Bench(hoist_site(f'running = "running"\n{hoist}', more=more))
    bench.hold(2, load=limit_kg - 5, running=0)
    assert bench.live()["mechanisms"]["h"]["limit_kg"] == approx(limit_kg, abs=1)
    assert bench.active()[alarm] == "warning"
    assert bench.hold(2, load=limit_kg + 5).active()[alarm] == "alarm"
    assert bench.active().get("d.stress") != "alarm"  # that one judges the static stress
