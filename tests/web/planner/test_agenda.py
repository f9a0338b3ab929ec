"""What to do next, as a page and a calendar file, and the logbook."""

import pytest
from playwright.sync_api import expect

from rigmon.errors import InputError
from rigmon.model.changes import Stored
from rigmon.web.planner import pages
from rigmon.web.planner.agenda import agenda
from rigmon.web.planner.calendar_file import calendar_file
from rigmon.web.planner.logbook import logbook
from rigmon.web.planner.reading import ledger_of
from rigmon.web.planner.snapshot import Snapshot
from rigmon.web.planner.spans import WHOLE_LIFE
from tests.support.browser import TOKENS, browser, page, served  # noqa: F401
from tests.support.runs import DAY_S, Run
from tests.support.sites import NOON, Bench, hoist_site
from tests.web.yard import firmware, write_site

# Fixtures are imported by name, and named again as arguments.
# ruff: noqa: F811

NAME = "<img src=x>; Prüfung, \\n " + "é" * 60
TASKS = f"""
tasks.far = {{ every.time = "12 months", last_done = 2025-09-01 }}
tasks.undated = {{ after_overload = true }}
tasks.late = {{ name = '{NAME}', every.time = "1 month", last_done = 2025-01-01 }}
tasks.soon = {{ every.time = "1 month", last_done = 2025-12-20 }}
"""
SITE = hoist_site(
    more=f"[cranes.c]\ncounters.brake = {{ signal = 'running', record = true }}{TASKS}"
)


def test_the_order_and_the_calendar_file():
    now = Snapshot.of(Bench(SITE).monitor, 0.0)
    assert [job.task for job in agenda(now)] == ["late", "soon", "far", "undated"]
    file = calendar_file(now)
    assert all(len(line) <= 75 and line.decode() for line in file.splitlines())
    lines = file.decode().replace("\r\n ", "").split("\r\n")
    days = [line[-8:] for line in lines if line.startswith("DTSTART")]
    assert days == ["20260101", "20260120", "20260901"]
    assert rf"SUMMARY:Overdue: <img src=x>\; Prüfung\, \\n {'é' * 60}\, c" in lines


def test_without_the_ledger_nothing_looks_done():
    now = Snapshot.of(Bench(SITE, Stored(is_readable=False)).monitor, 0.0)
    assert [(job.ratio, job.due) for job in agenda(now)] == [(None, None)] * 4
    assert "unknown" in pages.page(now, pages.Choice(WHOLE_LIFE))
    with pytest.raises(InputError):
        calendar_file(now)


def test_the_logbook(tmp_path):
    run = Run(SITE, tmp_path, NOON - DAY_S).hold(1, load=0, running=0)
    run.work_days(1, load=8000).work_days(2, load=5000).hold(5, load=12_000).hold(5, load=0)
    run.act("<a fitter>").task_done("late", "defects", "<b>crack</b>")
    now = Snapshot.of(run.then().monitor, 0.0)
    with ledger_of(run.site) as store:
        book = logbook(store, now, WHOLE_LIFE, "c")
    # 8 h at 0.8³ and 16 h at 0.5³, of M5's 1,600 full-load hours.
    shares = {each.year: each.life_ratio for each in book.years}
    assert shares == pytest.approx({2025: 4.096 / 1600, 2026: 2 / 1600})
    assert [each["type"] for each in book.exceptional.newest] == ["overload"] + ["counter"] * 3
    assert (book.tasks["late"].total, book.tasks["far"].total) == (1, 0)
    report = pages.report(now, ["c"], WHOLE_LIFE)
    assert "&lt;b&gt;crack" in report
    assert not any(each in report for each in ("<b>crack", "<a fitter", "<img"))


def test_recording_a_task_on_the_page(page, tmp_path):
    task = (
        f"\n[cranes.odd.tasks.late]\nname = '{NAME}'\nevery.time = '1 y'\nlast_done = 2001-01-01\n"
    )
    with firmware() as devices, served(write_site(tmp_path, devices, more=task)) as service:
        page.set_viewport_size({"width": 320, "height": 800})
        page.goto(f"{service.url.rstrip('/')}/planner#token={TOKENS['planner']}")
        expect(page.locator("#agenda")).to_contain_text("Overdue")
        assert page.evaluate("document.documentElement.scrollWidth") <= 320
        page.locator("#agenda").get_by_role("button", name="Done").click()
        page.locator("dialog [name=who]").fill("a fitter")
        page.locator("dialog [name=findings]").fill("worn lining")
        page.locator("dialog [name=result]").select_option("defects")
        page.locator("dialog").get_by_role("button", name="Record", exact=True).click()
        expect(page.locator("#records")).to_contain_text("late: defects. worn lining")
        expect(page.locator("#agenda")).not_to_contain_text("Overdue")
        expect(page.locator("main img")).to_have_count(0)
        viewer = service.client("viewer")
        assert "UID:northyard.odd.task.late@rigmon" in viewer.get("/api/v1/calendar.ics").text
        done = viewer.post("/api/v1/cranes/odd/tasks/late/done", json={"who": "a viewer"})
        assert done.status_code == 403
