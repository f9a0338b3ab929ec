import pytest

from rigmon.model.events import Signature
from rigmon.monitor.commands import NotFoundError, retire
from tests.ledger.test_renames import lift, yard
from tests.support.runs import Run

PLANNER = Signature("planner", "scrapped")


def orphans(run):
    return [(each["kind"], each["id"]) for each in run.site_report()["orphans"]]


@pytest.fixture
def used(tmp_path):
    run = Run(yard(), tmp_path)
    run.act().change_rig("h", "small")
    return lift(run, 1, 1000)


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        ({"crane": "x"}, ("crane", "c")),
        ({"hoist": "x"}, ("mechanism", "c.h")),
        ({"detail": "x"}, ("detail", "c.d")),
        ({"rig": "x"}, ("rig", "small")),
    ],
)
def test_each_is_listed_until_it_is_retired(used, edit, expected):
    run = used.then(yard(**edit)).then()
    assert (orphans(run), run.active()["system.orphans"]) == ([expected], "warning")
    assert f'was = "{expected[1].split(".")[-1]}"' in run.alarm("system.orphans").message
    with pytest.raises(NotFoundError):
        retire(run.monitor, 0.0, expected[0], "other", PLANNER)
    retire(run.monitor, 0.0, *expected, PLANNER)
    assert [(e["retired"], e["who"]) for e in run.events("retire")] == [(expected[1], "planner")]
    for each in (run, run.then()):
        assert (orphans(each), "system.orphans" in each.active()) == ([], False)


def test_a_retired_thing_that_comes_back_has_its_record_and_can_be_lost_again(used):
    run = used.then(yard(hoist="x"))
    retire(run.monitor, 0.0, "mechanism", "c.h", PLANNER)
    run = run.then(yard())
    assert run.figures()["lifts"] == 1
    assert orphans(run.then(yard(hoist="x"))) == [("mechanism", "c.h")]


def test_a_new_orphan_ends_the_shelving_of_the_warning(used):
    run = used.then(yard(detail="x"))
    run.act().shelve("system.orphans", 86_400)
    run = run.then()
    assert run.alarm("system.orphans").shelving
    assert not run.then(yard(detail="x", rig="y")).alarm("system.orphans").acknowledged
