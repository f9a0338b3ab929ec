"""Every run starts at noon on 1 January 2026. Expected values are worked by hand."""

import pytest

from rigmon.model.changes import Stored
from rigmon.monitor.commands import NotFoundError, RefusedError
from tests.support.runs import DAY_S, Run, ledger_report
from tests.support.sites import GANTRY, Bench, hoist_site


def site(keys, more=""):
    return hoist_site(more=f'{more}\n[cranes.c.tasks.t]\nmechanism = "h"\n{keys}')


def task(bench):
    bench.checkpoint()
    bench.crane.review(bench.now_s)
    return bench.report()["tasks"]["t"]


def lift(bench, load=5000):
    return bench.hold(3, load=0, running=0).hold(5, load=load, running=1).hold(4, load=0, running=0)


@pytest.mark.parametrize(
    ("last_done", "due", "level"),
    [
        ("2025-08-31", "2026-02-28", "normal"),
        ("2025-07-10", "2026-01-10", "warning"),
        ("2025-07-01", "2026-01-01", "alarm"),
        ("2062-01-10", "2062-07-10", "warning"),
    ],
)
def test_months_go_by_the_calendar(last_done, due, level):
    bench = Bench(site(f'every.time = "6 months"\nlast_done = {last_done}'))
    assert (task(bench)["due"], bench.alarm("task.t").level.word) == (due, level)


def test_the_first_interval_governs_and_gives_a_forecast(tmp_path):
    text = site('every = { time = "1 year", running = "84 h", full_load = "100 h", starts = 40 }')
    figures = task(Run(text, tmp_path).work_days(4))
    # 32 of 84 h. The other 52 h take 6.5 days from noon on 5 January.
    assert figures["ratio"] == pytest.approx(32 / 84)
    assert (figures["governing"], figures["is_forecast"]) == ("running", True)
    assert figures["due"] in ("2026-01-11", "2026-01-12")


def test_use_outlasts_an_overhaul_and_a_rename_until_the_work_is_recorded(tmp_path):
    text = site('every.full_load = "10 h"')
    run = Run(text, tmp_path).work_days(1, load=10_000)
    run.act().task_done("t", "passed")
    run.work_days(1, load=10_000).act().overhaul("h")
    text = text.replace("hoists.h]", 'hoists.g]\nwas = "h"').replace('ism = "h"', 'ism = "g"')
    run = run.then(text).work_days(1, load=10_000)
    assert (task(run)["ratio"], run.active()["task.t"]) == (pytest.approx(1.6), "alarm")
    run.act("a fitter").task_done("t", "defects", "worn lining")
    assert "task.t" not in run.active()
    (event,) = run.events("task_done")
    assert (event["who"], event["result"], event["findings"]) == (
        "a fitter",
        "defects",
        "worn lining",
    )
    run.stop()
    figures = ledger_report(text, tmp_path)["cranes"]["c"]["tasks"]["t"]
    assert (figures["ratio"], figures["last_done"]) == (0, "2026-01-04")


def test_a_task_that_is_added_later_counts_only_the_use_since_last_done(tmp_path):
    run = Run(hoist_site(), tmp_path).work_days(4)
    figures = task(run.then(site('every.running = "100 h"\nlast_done = 2026-01-04')))
    # 1.5 of the 4 days are after that midnight.
    assert figures["ratio"] == pytest.approx(0.12, abs=0.002)
    assert "estimated" in figures["notes"][0]


def test_an_idle_crane_keeps_the_start_of_its_task():
    bench = Bench(site('every.time = "10 days"')).restart(after_s=11 * DAY_S)
    assert (task(bench)["due"], bench.active()["task.t"]) == ("2026-01-11", "alarm")


def test_counts_of_lifts_and_of_a_counter():
    counter = '[cranes.c.counters.brake]\nsignal = "running"'
    bench = lift(Bench(site("every = { lifts = 4, counters.brake = 2 }", counter)))
    assert (task(bench)["ratio"], task(bench)["governing"]) == (0.5, "counters.brake")
    assert task(lift(bench))["verdict"] == "t is overdue by the count of brake"


def test_a_steady_overload_makes_it_due_and_a_failed_result_keeps_it_so():
    bench = Bench(site("after_overload = true")).hold(3, load=9000, running=1)
    bench.hold(0.1, load=11_500).hold(3, load=5000)
    assert task(lift(bench))["level"] == "normal"
    assert task(lift(bench, 10_500))["verdict"] == "t is overdue after an overload"
    bench.act().task_done("t", "failed")
    assert bench.restart().active()["task.t"] == "alarm"
    bench.act().task_done("t", "passed")
    assert "task.t" not in bench.active()


def test_a_rigs_task_counts_that_rigs_lifts():
    bench = Bench(GANTRY.read_text() + '[cranes.bay1.tasks.t]\nrig = "twin_lug"\nevery.lifts = 4')
    for rig in ("twin_lug", None):
        bench.act().change_rig("main", rig)
        bench.hold(3, hook_load=0).hold(5, hook_load=2000).hold(4, hook_load=0)
    assert task(bench)["ratio"] == 0.25


def test_without_the_ledger_it_is_unknown_and_cannot_be_recorded():
    bench = Bench(site("every.lifts = 5"), Stored(is_readable=False))
    assert (task(bench)["ratio"], bench.active()["task.t"]) == (None, "warning")
    with pytest.raises(RefusedError):
        bench.act().task_done("t", "passed")
    with pytest.raises(NotFoundError):
        bench.act().task_done("other", "passed")


def test_a_renamed_rig_keeps_the_lifts_since_its_task_was_done(tmp_path):
    text = GANTRY.read_text() + '[cranes.bay1.tasks.t]\nrig = "twin_lug"\nevery.lifts = 4'
    run = Run(text, tmp_path)
    for number in range(4):
        run.hold(3, hook_load=0).hold(5, hook_load=2000).hold(4, hook_load=0)
        if number == 2:
            run.act().task_done("t", "passed")
    text = text.replace("twin_lug", "lug2").replace("[rigs.lug2]", '[rigs.lug2]\nwas = "twin_lug"')
    figures = task(run.wait(500, 100).then(text))
    assert (figures["ratio"], figures["notes"]) == (0.25, [])
