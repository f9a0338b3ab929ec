"""Logs by tags and ring buffers: their time against `csv.reader`, and their growth."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.replay import logged_for, measure_apart
from tests.support.sites import GANTRY

HOURS = 1
PAIRS = 3


def rows_of(log: Path) -> Iterator[str]:
    with log.open() as file:
        next(file)
        yield from file


def tag_rows(log: Path, places: range) -> Iterator[str]:
    with log.open() as file:
        tags = next(file).rstrip().split(",")
    for row in rows_of(log):
        cells = row.rstrip().split(",")
        yield from (f"{cells[0]},{tags[at]},{cells[at]},192\n" for at in places)


def in_turn(log: Path) -> Iterator[str]:
    yield "Time,Tag,Value,Quality\n"
    yield from tag_rows(log, range(1, 5))


def one_after_another(log: Path) -> Iterator[str]:
    yield "Time,Tag,Value,Quality\n"
    for at in range(1, 5):
        yield from tag_rows(log, range(at, at + 1))


def ring(log: Path) -> Iterator[str]:
    with log.open() as file:
        yield next(file)
    wrap = sum(1 for _ in rows_of(log)) // 3
    yield from (row for number, row in enumerate(rows_of(log)) if number >= wrap)
    yield from (row for number, row in enumerate(rows_of(log)) if number < wrap)


SHAPES: dict[str, Callable[[Path], Iterator[str]]] = {
    "Tags in turn": in_turn,
    "Tags one after another": one_after_another,
    "A ring that has wrapped": ring,
}


def main(folder: Path, hours: int) -> None:
    logs = [logged_for(folder, "demo", each) for each in (hours, 10 * hours)]
    for words, shape in SHAPES.items():
        got = []
        for log in logs:
            with (path := folder / "shaped.csv").open("w") as file:
                file.writelines(shape(log))
            got.append(measure_apart(GANTRY, path, pairs=PAIRS))
        short, long = got
        print(
            f"{words}: {sum(1 for _ in rows_of(path)):,} rows, {long['ratio']:.1f} times "
            f"csv.reader, {long['mb']:.0f} MB. A tenth of the rows: {short['mb']:.0f} MB, "
            f"{long['replay_s'] / short['replay_s']:.1f} times as fast"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name), int(sys.argv[1]) if sys.argv[1:] else HOURS)
