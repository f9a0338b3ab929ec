import math

from tests.support.sites import Bench, hoist_site

SITE = hoist_site(
    more='[signals.estop]\n[cranes.c.counters.estop]\nsignal = "estop"\nrecord = true'
)


def count(bench):
    return bench.report()["counters"]["estop"]["count"]


def test_each_rise_is_counted_with_the_load():
    bench = Bench(SITE).hold(1, load=0, running=0, estop=1)
    assert count(bench) == 0
    bench.hold(1, estop=0).hold(1, estop=1, load=4000).hold(1, estop=0)
    bench.hold(1, estop=1, load=math.nan)
    assert count(bench) == 2
    assert [each["load_kg"] for each in bench.events("counter")] == [4000, None]


def test_an_unknown_switch_is_an_alarm_and_neither_adds_nor_hides_a_rise():
    bench = Bench(SITE).hold(1, load=0, running=0, estop=0).hold(1, estop=math.nan)
    assert bench.active() == {"counter.estop.signal": "alarm"}
    bench.hold(1, estop=1).hold(1, estop=math.nan).hold(2, estop=1)
    assert (count(bench), bench.active()) == (1, {})


def test_the_count_lasts_through_a_restart_and_an_overhaul():
    bench = Bench(SITE).hold(1, load=0, running=0, estop=0).hold(1, estop=1)
    bench.act().overhaul("h")
    bench = bench.restart().hold(1, load=0, running=0, estop=1)
    assert count(bench) == 1
    assert bench.site_report()["orphans"] == []
