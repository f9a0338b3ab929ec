"""An overload ends when no part is left that it could belong to."""

import pytest

from tests.support.sites import Bench, hoist_site

RIGS = '[rigs.small]\nmarked_limit = "2 t"\n[rigs.big]\nmarked_limit = "20 t"\n'


@pytest.mark.parametrize("how", ["bare hook", "other rig", "site file"])
def test_an_overload_ends_when_its_part_goes(how):
    bench = Bench(hoist_site(more=f'rig = "small"\n{RIGS}')).hold(3, load=2100, running=0)
    if how == "site file":
        bench = bench.restart(site=hoist_site(more=RIGS))
    else:
        bench.hold(3, load=1900).act().change_rig("h", "big" if how == "other rig" else None)
    (first,) = bench.hold(2, load=0, running=0).events("overload")
    assert (first["parts"], first["peak_kg"]) == (["rig"], 2100)
    second = bench.hold(3600, 60).hold(3, load=10_500).hold(3, load=0).events("overload")[1]
    assert (second["parts"], second["duration_s"]) == (["overload"], pytest.approx(3.8))
