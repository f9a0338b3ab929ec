import re

import numpy as np
import pytest

from rigmon.errors import InputError
from rigmon.replay import replay, replay_as_html
from rigmon.site.parsing.quantities import LOAD, parse_quantity
from rigmon.sources.logs import Logs
from rigmon.web.planner.load_plot import LoadTrace
from tests.support.sites import site_of
from tests.support.story import START, logs_of, site_text


def page_of(folder, form, text=None, names="log.csv"):
    site = site_of(text or site_text(), folder)
    return replay_as_html(site, Logs(site, logs_of(form)), names, lambda: None)[1]


def test_the_report_marks_each_lift_and_saves_nothing(tmp_path):
    page = page_of(tmp_path, "long-wincc", names="<script>.csv")
    assert re.findall(r"Lift of (\d) t", page) == list("24685")
    assert "Load from 0 t to 8 t, with 5 lift(s)" in page
    assert "a row for each tag" in page
    assert "<script>" not in page
    assert list(tmp_path.iterdir()) == []


def test_a_load_alone_shows_no_hours_and_is_not_saved_as_none(tmp_path):
    page = page_of(tmp_path, "load-only")
    assert "<dt>In motion</dt><dd>unknown" in page
    assert "<dt>Lifts</dt><dd>5" in page
    assert "% used" not in page
    site = site_of(site_text(), tmp_path)
    with pytest.raises(InputError, match="nothing was saved"):
        replay(site, Logs(site, logs_of("load-only")), "log", lambda: None)


def test_a_list_of_lifts_shows_no_starts(tmp_path):
    text = site_text('rows = "lifts"', moving='{ column = "Run time", unit = "s" }')
    assert "<dt>Starts</dt><dd>unknown" in page_of(tmp_path, "per-lift", text)


def test_one_sample_in_a_long_log_is_kept_and_a_gap_breaks_the_line():
    trace = LoadTrace(parse_quantity("10 t", LOAD))
    for first_s in (0, 50_000, 300_000):
        loads_kg = np.zeros(50_000)
        loads_kg[777] = 12_000 if first_s == 0 else 0
        trace.add(START.timestamp() + first_s + np.arange(50_000.0), loads_kg, 5.0)
    chart = trace.chart(START.tzinfo)
    lines = [each for each in chart.shapes if each.attributes["class"] == "series"]
    assert chart.summary.startswith("Load from 0 t to 12 t")
    assert len(lines) == 2
    assert sum(len(each.attributes["points"].split()) for each in lines) <= 2048
