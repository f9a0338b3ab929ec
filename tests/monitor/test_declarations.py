"""What a rule declares reaches the ledger, the report, the API and InfluxDB by itself."""

import json
import subprocess
import sys
from collections import Counter

import pytest

from rigmon.model.encoding import field_types
from rigmon.model.states import State
from rigmon.model.sums import Tally
from rigmon.monitor.declarations import subclasses
from tests.support.sites import ROOT


@pytest.mark.parametrize("base", [Tally, State])
def test_no_two_rules_store_under_one_key(base):
    keys = Counter(key for kind in subclasses(base) for key in field_types(kind))
    assert [key for key, count in keys.items() if count > 1] == []


def test_a_new_counter_needs_only_its_own_class(tmp_path):
    # In a process of its own, since a rule's keys would stay in every later report.
    command = [sys.executable, "-m", "tests.monitor.new_counter", tmp_path]
    found = json.loads(subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout)
    assert found["report"]["mechanisms"]["h"]["brake_operations"] == 3
    assert found["report"]["alarms"]["h.brake"]["level"] == "warning"
    assert ",brake_operations=3i" in found["influx"]
    assert "brake_operations" in found["api"]["properties"]
    assert "Brake operations" in found["table"]
