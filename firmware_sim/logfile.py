"""Write a scenario as a CSV log, faster than real time."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

from firmware_sim.playback import samples
from firmware_sim.scenarios import Scenario
from firmware_sim.truth import Truth, true_totals

DEFAULT_START = datetime(2026, 1, 5, tzinfo=UTC)  # a Monday, as `shifts` expects


def write_log(
    scenario: Scenario,
    path: Path | str,
    *,
    step_s: float = 0.1,
    until_s: float | None = None,
    start: datetime = DEFAULT_START,
) -> Truth:
    """Write the log, and return the truth up to its last row. An unknown load is an empty cell."""
    if start.tzinfo is None:
        raise ValueError("the start time has no offset: write it like 2026-01-05T08:00:00Z")
    start = start.astimezone(UTC).replace(tzinfo=None)
    rows = samples(scenario, step_s=step_s, until_s=until_s)
    time_s, crane = 0.0, scenario.crane
    more_headings = ",radius,second_load" if crane.chart or crane.together_kg else ""
    with Path(path).open("w", encoding="ascii", newline="") as log:
        log.write(f"time,hook_load,hoist_running,wheel_speed,hoist_hours{more_headings}\n")
        for row in rows:
            time_s, load_kg, running, speed_rpm, hours_h, _ = row
            more = f",{row.radius_m:.2f},{row.second_load_kg:.0f}" if more_headings else ""
            time = (start + timedelta(seconds=time_s)).isoformat(timespec="milliseconds")
            load = "" if load_kg is None else f"{load_kg:.0f}"
            log.write(f"{time}Z,{load},{running:d},{speed_rpm:.1f},{hours_h:.2f}{more}\n")
    return true_totals(scenario, time_s)
