import os
import pty
import re
import subprocess
from datetime import UTC, datetime

import pytest

from firmware_sim import scenario, write_log
from tests.support.commands import COMMAND, rigmon, rigmon_json
from tests.support.sites import GANTRY, ROOT

# Aalto University's "Driving Smart Crane with Various Loads", which is not ours to ship.
REAL_LOGS = next(ROOT.parent.glob("*/crane-log"), None)


@pytest.fixture
def site(tmp_path):
    lines = [line for line in GANTRY.read_text().splitlines() if not line.startswith("history")]
    (tmp_path / "site.toml").write_text("\n".join(lines).replace("Bay 1 gantry", "[red]:smile:"))
    return tmp_path / "site.toml"


def simulated(folder, name="overload", day=5):
    path = folder / f"{name}-{day}.csv"
    return path, write_log(scenario(name), path, start=datetime(2026, 1, day, 8, tzinfo=UTC))


def mechanisms(report):
    return report["cranes"]["bay1"]["mechanisms"]


@pytest.mark.skipif(not REAL_LOGS, reason="no folder beside the checkout holds crane-log/")
@pytest.mark.parametrize(
    ("run", "lifts", "starts", "running_s", "factor"),
    [
        # From a separate calculation. The lift counts are model-labelled, from plots.
        (1, 0, 44, 178.5, 0.002114),
        (3, 10, 36, 174.25, 0.031683),
        (6, 10, 45, 131.75, 0.128906),
        (7, 10, 32, 169.0, 0.272755),
    ],
)
def test_a_real_cranes_log(run, lifts, starts, running_s, factor):
    report = rigmon_json("replay", REAL_LOGS / "site.toml", REAL_LOGS / f"run{run}.csv")
    figures = report["cranes"]["lab"]["mechanisms"]["main"]
    assert (figures["lifts"], figures["starts"], figures["overloads"]) == (lifts, starts, 0)
    assert figures["running_h"] * 3600 == pytest.approx(running_s)
    assert figures["spectrum_factor"] == pytest.approx(factor, abs=5e-7)


@pytest.mark.skipif(not REAL_LOGS, reason="no folder beside the checkout holds crane-log/")
@pytest.mark.parametrize("zero", [-0.03, 0.3])
def test_a_real_cranes_lifts_are_found_with_any_zero(tmp_path, zero):
    text = (REAL_LOGS / "site.toml").read_text()
    assert "offset = 0.05" in text
    (tmp_path / "site.toml").write_text(text.replace("0.05", f"{0.05 + 3.2 * zero}"))
    for run, lifts in {1: 0, 3: 10, 6: 10, 7: 10}.items():
        report = rigmon_json("replay", tmp_path / "site.toml", REAL_LOGS / f"run{run}.csv")
        assert report["cranes"]["lab"]["mechanisms"]["main"]["lifts"] == lifts


@pytest.mark.parametrize(
    "name", ["light-workshop", "heavy-grab", "overload", "weak-rig", "sensor-failure"]
)
def test_each_scenario_gives_the_simulators_truth(site, name):
    log, truth = simulated(site.parent, name)
    figures = mechanisms(rigmon_json("replay", site, log))
    for found, true in ((figures["main"], truth.hoist), (figures["long"], truth.travel)):
        assert found["starts"] == true.starts
        assert found["running_h"] * 3600 == pytest.approx(true.running_s, rel=0.01)
        assert found["unobserved_h"] * 3600 == pytest.approx(true.running_blind_s, rel=0.02)
        if not true.running_blind_s:
            assert found["km_cubic"] == pytest.approx(true.km_cubic, rel=0.02)
    hoist = figures["main"]
    assert (hoist["lifts"], hoist["overloads"]) == (truth.hoist.lifts, truth.hoist.overloads)
    assert hoist["peak_kg"] == pytest.approx(truth.hoist.peak_kg, rel=0.01)
    assert not (site.parent / "data").exists()


def test_saving_adds_to_the_ledger_and_refuses_the_same_period_twice(site):
    (first, truth), (second, _) = simulated(site.parent), simulated(site.parent, day=6)
    assert mechanisms(rigmon_json("report", site))["main"]["km_cubic"] is None
    rigmon_json("replay", site, first, "--save")
    refused = rigmon("replay", site, second, first, "--save")
    assert refused.returncode == 2
    assert "already counted" in refused.stderr
    assert mechanisms(rigmon_json("report", site))["main"]["lifts"] == truth.hoist.lifts
    assert (
        mechanisms(rigmon_json("replay", site, second, "--save"))["main"]["lifts"]
        == truth.hoist.lifts
    )
    assert mechanisms(rigmon_json("report", site))["main"]["lifts"] == 2 * truth.hoist.lifts


def test_people_get_a_table_a_verdict_and_a_progress_bar(site):
    log, _ = simulated(site.parent)
    screen, terminal = pty.openpty()
    done = subprocess.run(
        [*COMMAND, "replay", site, log],
        stdout=subprocess.PIPE,
        stderr=terminal,
        text=True,
        env=os.environ | {"TERM": "xterm"},
    )
    assert b"Replaying" in os.read(screen, 4096)
    os.close(terminal), os.close(screen)
    assert "[red]:smile:" in done.stdout
    assert "main: designed M5" in done.stdout
    # Minutes of log say nothing about years.
    assert re.search(r"Projected +unknown +unknown", done.stdout)
    assert "main.overload went to critical" in done.stdout


def test_a_mechanism_with_no_column_is_left_out_by_name(site):
    log = site.parent / "log.csv"
    log.write_text(
        "time,hook_load,hoist_running\n2026-01-05T08:00:00Z,0,1\n2026-01-05T08:00:01Z,0,0\n"
    )
    assert list(mechanisms(rigmon_json("replay", site, log))) == ["main"]
    assert "bay1.long is left out" in rigmon("replay", site, log).stderr
    log.write_text(log.read_text().replace("hook_load", "weight"))
    done = rigmon("replay", site, log)
    assert done.returncode == 2
    assert "hook_load" in done.stderr
