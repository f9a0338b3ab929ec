"""Replay against a bare `csv.reader` pass over the same file, in CPU time, and its growth."""

import csv
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median

from benchmarks import meters
from firmware_sim import scenario, write_log
from rigmon.replay import replay
from rigmon.site import load_site
from rigmon.sources.logs import Logs
from tests.support.sites import GANTRY, GANTRY_DETAIL

HOUR_S = 3600
PAIRS = 9


def cpu_s(work: Callable[[], object]) -> float:
    began_s = time.process_time()
    work()
    return time.process_time() - began_s


def measure(site_path: Path, log: Path, count: int = PAIRS) -> dict[str, float]:
    def bare() -> None:
        with log.open(newline="") as file:
            for _ in csv.reader(file, delimiter=";" if "german" in log.name else ","):
                pass

    def own() -> None:
        replay(site, Logs(site, [log]), None, lambda: None)

    site = load_site(site_path)
    # In turn, as a shared machine's speed drifts within seconds.
    pairs = [(cpu_s(own), cpu_s(bare)) for _ in range(count)]
    return {
        "replay_s": median(own_s for own_s, _ in pairs),
        "ratio": median(own_s / bare_s for own_s, bare_s in pairs),
        "mb": meters.peak_mb("self"),
    }


def rewritten(log: Path, name: str, header: str, row: Callable[[int, str], str]) -> Path:
    path = log.with_suffix(f".{name}.csv")
    with log.open() as rows, path.open("w") as out:
        out.write(header.format(next(rows).rstrip()) + "\n")
        out.writelines(row(number, text.rstrip()) + "\n" for number, text in enumerate(rows))
    return path


def widened(log: Path) -> Path:
    """With ten more columns that rigmon does not read, as a crane's own logger has."""
    header = "{}" + "".join(f",other_{n}" for n in range(10))
    return rewritten(log, "wide", header, lambda n, row: row + f",{n % 9973 / 100}" * 10)


def german(log: Path) -> Path:
    """Semicolons, decimal commas, and the date and the time in two columns."""

    def row(_: int, text: str) -> str:
        rest = text[11:].replace("Z", "").replace(",", ";").replace(".", ",")
        return f"{text[8:10]}.{text[5:7]}.{text[:4]};{rest}"

    return rewritten(
        log, "german", "Datum;Zeit;hook_load;hoist_running;wheel_speed;hoist_hours", row
    )


def logged_for(folder: Path, name: str, hours: int) -> Path:
    write_log(scenario(name), path := folder / f"{name}-{hours}.csv", until_s=hours * HOUR_S)
    return path


def usual_logs(folder: Path) -> dict[str, Path]:
    return {
        "A working day": logged_for(folder, "shifts", 24),
        "Work without a break": logged_for(folder, "demo", 6),
    }


def site_with_detail(folder: Path) -> Path:
    (path := folder / "site.toml").write_text(GANTRY.read_text() + GANTRY_DETAIL)
    return path


def measure_apart(
    site: Path, log: Path, python: Sequence[str] = (sys.executable,), pairs: int = PAIRS
) -> dict[str, float]:
    """In a process of its own, so that its peak memory is its own."""
    command = [
        *python,
        "-m",
        "benchmarks.replay",
        site,
        log,
        *([str(pairs)] if pairs != PAIRS else ()),
    ]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def main(folder: Path) -> None:
    def run(words: str, log: Path, site: Path = GANTRY) -> dict[str, float]:
        got = measure_apart(site, log)
        rows = sum(1 for _ in log.open()) - 1
        print(
            f"{words}: {rows:,} rows in {got['replay_s']:.2f} s, "
            f"{got['ratio']:.1f} times csv.reader, {got['mb']:.0f} MB"
        )
        return got

    with_detail = site_with_detail(folder)
    for words, log in usual_logs(folder).items():
        short = run(f"{words}, 5 columns", log)
        run(f"{words}, 15 columns", widened(log))
        run(f"{words}, saved in German", german(log))
        run(f"{words}, 5 columns, with fatigue", log, with_detail)
    long = run("Ten times as long, 5 columns", logged_for(folder, "demo", 60))
    print(f"Ten times the rows took {long['replay_s'] / short['replay_s']:.1f} times as long")


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(measure(Path(sys.argv[1]), Path(sys.argv[2]), *map(int, sys.argv[3:]))))
    else:
        with tempfile.TemporaryDirectory() as name:
            main(Path(name))
