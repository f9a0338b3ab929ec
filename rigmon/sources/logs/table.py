"""A log file as a header and batches of cells, whatever kind of file it is."""

import marshal
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

from rigmon.sources.logs.problems import Problems

MAX_FILE_BYTES = 64 * 2**30
MAX_LINE_CHARACTERS = 2**18
HEADER_WITHIN_LINES = 100

# Says how many of the wanted columns a row names.
Score = Callable[[Sequence[str]], int]


class Batch(NamedTuple):
    """Some rows, by column, with each row's line number."""

    lines: Sequence[int]
    cells: list[Sequence[str]]


class Table(Protocol):
    """A log file of any kind, as a header and batches of rows."""

    header: list[str]
    # The decimal mark to assume for a number such as 1.234, if the kind of file implies one.
    usual_decimal: str | None
    read_bytes: int

    def batches(self, places: Sequence[int], problems: Problems) -> Iterator[Batch]:
        """These columns of the rows under the header, or all if none is named.

        Each call starts again from the first row.
        """


def batch_of(
    rows: Iterable[tuple[int, Sequence[str]]], width: int, places: Sequence[int], problems: Problems
) -> Batch:
    """Turn rows into a batch, and skip blank ones.

    A row that lacks a wanted cell is left out, since its other cells may have shifted.
    """
    lines, kept = [], []
    needed = max(places, default=-1) + 1
    for line, row in rows:
        if not "".join(row).strip():
            continue
        if len(row) < needed:
            problems.add(line, "left out, with too few cells", " | ".join(row))
        elif "".join(row[width:]).strip():
            problems.add(line, "left out, with more cells than the header", " | ".join(row))
        else:
            lines.append(line)
            kept.append(row if places else [*row, *[""] * width])
    return Batch(lines, [[row[place] for row in kept] for place in places or range(width)])


def backwards(batches: Iterable[Batch]) -> Iterator[Batch]:
    """The last row first. The rows wait in a temporary file, so memory use stays constant."""
    with tempfile.TemporaryFile() as spool:
        plain = ((list(lines), [list(each) for each in cells]) for lines, cells in batches)
        sizes = [spool.write(marshal.dumps(each)) for each in plain]
        end = sum(sizes)
        for size in reversed(sizes):
            end = spool.seek(end - size)
            lines, cells = marshal.loads(spool.read(size))
            yield Batch(lines[::-1], [column[::-1] for column in cells])
