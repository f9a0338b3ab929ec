"""The load and the motion of a hoist must tell the same story."""

from tests.support.sites import Bench, hoist_site


def work(cycles, load_kg, running, rest_kg=0):
    bench = Bench(hoist_site())
    for _ in range(cycles):
        bench.hold(5, 1, load=rest_kg, running=0).hold(5, 1, load=load_kg, running=running)
    return bench.hold(5, 1, load=rest_kg, running=0)


def doubts(bench):
    return " ".join(each for each in bench.figures()["notes"] if "in doubt" in each)


def test_ordinary_work_raises_no_doubt():
    bench = work(300, 4000, 1)
    assert (doubts(bench), bench.levels("h.record")) == ("", [])


def test_starts_with_no_lifts_are_a_note_and_then_a_warning_until_a_lift_comes():
    assert "many starts and no lifts" in doubts(work(10, 4, 1))
    assert "h.record" not in work(10, 4, 1).active()
    bench = work(220, 4, 1).restart()
    assert (bench.active()["h.record"], bench.alarm("h.record").audience) == ("warning", "planner")
    bench.hold(5, load=0, running=0).hold(5, load=4000, running=1).hold(5, load=0, running=0)
    assert (doubts(bench), bench.active().get("h.record")) == ("", None)


def test_lifts_with_no_motion():
    assert "lifts and no motion" in doubts(work(3, 4000, 0))


def test_a_load_that_never_changes_while_the_hoist_runs():
    assert "never changes" in doubts(work(6, 2500, 1, rest_kg=2500))
