"""CPU for each poll: OPC UA and S7 beside their libraries' bare loops, Modbus beside a release.

The two sides of a ratio run at the same time on one core, so a busy machine slows both alike.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks import meters
from benchmarks.release import CHECKOUT, RELEASE, python_in, unpacked

ROUNDS, WINDOW_S = 3, 4.0
LOOP = CHECKOUT / "benchmarks" / "link_loop.py"

# The command that starts Python, and which loop it runs.
Side = tuple[list[str], str]


def one_round(site: str, sides: list[Side], core: int) -> list[float]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    loops = [subprocess.Popen([*py, LOOP, name, str(WINDOW_S)], **pipes) for py, name in sides]
    for loop in loops:
        os.sched_setaffinity(loop.pid, {core})
        with loop.stdin:
            loop.stdin.write(site)
    found = [float(loop.stdout.read()) for loop in loops]
    assert not any(loop.wait() for loop in loops)
    return found


def compare(link: str, other: str, sides: list[Side], core: int) -> None:
    command = [sys.executable, "-m", "firmware_sim", "serve", f"--{link}", "0", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as simulator:
        try:
            site = json.loads(simulator.stdout.readline())["site"]
            rounds = [one_round(site, sides, core) for _ in range(ROUNDS)]
        finally:
            simulator.kill()
    ratios = sorted(ours / theirs for ours, theirs in rounds)
    print(
        f"{link}: {median(ours for ours, _ in rounds):.0f} µs a poll, {median(ratios):.2f} of "
        f"{other} ({ratios[0]:.2f} to {ratios[-1]:.2f})"
    )


def main() -> None:
    core, python = meters.spare_core(), python_in(CHECKOUT)
    for link in ("opcua", "s7"):
        compare(link, "the bare loop", [(python, "rigmon"), (python, "bare")], core)
    with tempfile.TemporaryDirectory() as folder:
        released = python_in(unpacked(RELEASE, Path(folder)))
        compare("tcp", RELEASE, [(python, "rigmon"), (released, "rigmon")], core)


if __name__ == "__main__":
    main()
