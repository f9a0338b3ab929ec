"""CMAA's and HMI's classes, by hand."""

from tests.support.sites import Bench, hoist_site


def test_the_classes_of_a_steady_day_of_work():
    bench = Bench(hoist_site(top='[alarms]\nprovisional = "1 h"')).hold(30, 30, load=0, running=0)
    assert (bench.figures()["cmaa_class"], bench.figures()["hmi_class"]) == (None, None)
    for _ in range(40):
        bench.hold(60, 30, load=6000, running=1).hold(240, 30, load=0, running=0)
    # 12 lifts an hour for 10 years is 1.05 million, N3, and k = 0.6 is L2. It runs for 20 %.
    assert (bench.figures()["cmaa_class"], bench.figures()["hmi_class"]) == ("D", "H3")
