"""Delimited text, plain or gzipped, in the encodings that people save it in."""

import codecs
import csv
import gzip
import io
import itertools
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from rigmon.errors import InputError
from rigmon.sources.logs import spans
from rigmon.sources.logs.problems import Problems
from rigmon.sources.logs.table import (
    HEADER_WITHIN_LINES,
    MAX_FILE_BYTES,
    MAX_LINE_CHARACTERS,
    Batch,
    Score,
    batch_of,
)

# A short first chunk is quick to survey. Later ones are long, to reduce the overhead.
_FIRST_CHUNK, _CHUNK = 2**17, 2**19
_SEPARATORS = ",;\t|"
_LINES_IN_A_CELL = 20
# Only the headings depend on the code page, so the one that spells them right is the right one.
_CODE_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1257, 932, 936, 949, 950, 850)]


def _encodings(head: bytes) -> Sequence[str]:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ["utf-32"]
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ["utf-16"]
    even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
    if abs(even - odd) > len(head[:400]) / 4:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        if not head.startswith(codecs.BOM_UTF8):
            return [*_CODE_PAGES, "utf-8"]
    return ["utf-8-sig"]


def _rows(lines: Sequence[str], separator: str, width: int = 0) -> Iterator[tuple[int, list[str]]]:
    """Each row with its first line's index. A stray quote spoils its own line and no other."""
    index = 0
    while index < len(lines):
        line, used = lines[index], 1
        row = line.split(separator)
        if '"' in line:
            ahead = (each + "\n" for each in lines[index : index + _LINES_IN_A_CELL])
            reader = csv.reader(ahead, delimiter=separator, skipinitialspace=True)
            try:
                quoted = next(reader)
            except csv.Error:
                quoted = row
            extra = lines[index + 1 : index + reader.line_num]
            if not extra or (
                '"' in extra[-1]
                and not (width and any(each.count(separator) >= width - 1 for each in extra))
            ):
                row, used = quoted, reader.line_num
        yield index, row
        index += used


def _may_hold_a_long_line(chunk: str) -> bool:
    half = MAX_LINE_CHARACTERS // 2
    return any(chunk.find("\n", at - half, at) < 0 for at in range(half, len(chunk), half))


class TextTable:
    """A CSV or similar file. It detects the encoding, the separator and the header row."""

    def __init__(self, path: Path, score: Score) -> None:
        self._path, self.read_bytes = path, 0
        with self._opened() as (_, stream):
            head = stream.read(4 * MAX_LINE_CHARACTERS)
        best = None
        for encoding in _encodings(head):
            text = head.decode(encoding, "replace")
            lines = re.split(r"\r\n|\r|\n", text, maxsplit=HEADER_WITHIN_LINES)
            lines = lines[:HEADER_WITHIN_LINES]
            self._refuse_long(lines, 1)
            stated = re.match(r'"?sep=(.)', lines[0], re.IGNORECASE)
            for separator in stated[1] if stated and stated[1] not in '" ' else _SEPARATORS:
                rows = [*_rows(lines, separator), (len(lines), [])]
                for (_, row), (below, _) in itertools.pairwise(rows):
                    rank = score(row), sum(bool(re.search(r"[^\W\d]", each)) for each in row)
                    if best is None or rank > best:
                        best, self.header, self._header_lines = rank, row, below
                        self._encoding, self._separator = encoding, separator
        self.usual_decimal = "." if self._separator == "," else None

    @contextmanager
    def _opened(self) -> Iterator[tuple[IO[bytes], IO[bytes] | gzip.GzipFile]]:
        try:
            with self._path.open("rb") as file:
                yield file, gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise InputError(f"is a damaged gzip file ({error}): copy it again") from None

    def _refuse_long(self, lines: Sequence[str], first: int) -> None:
        for number, line in enumerate(lines, first):
            if len(line) > MAX_LINE_CHARACTERS:
                raise InputError(
                    f"line {number} is longer than {MAX_LINE_CHARACTERS:,} characters: "
                    "check that this is a table with a row to a line"
                )

    def batches(self, places: Sequence[int], problems: Problems) -> Iterator[Batch]:
        with (
            self._opened() as (file, stream),
            io.TextIOWrapper(stream, self._encoding, "replace") as text,
        ):
            for _ in range(self._header_lines):
                text.readline()
            line, size = self._header_lines + 1, 0
            while chunk := text.read(_CHUNK if size else _FIRST_CHUNK):
                chunk += text.readline(MAX_LINE_CHARACTERS + 1)
                if '"' in chunk:
                    for _ in range(_LINES_IN_A_CELL):
                        if chunk.count('"') % 2:
                            chunk += text.readline(MAX_LINE_CHARACTERS + 1)
                if _may_hold_a_long_line(chunk):
                    self._refuse_long(chunk.split("\n"), line)
                if (size := size + len(chunk)) > MAX_FILE_BYTES:
                    raise InputError(f"unpacks to over {MAX_FILE_BYTES >> 30} GiB: split it")
                if not chunk.endswith("\n"):
                    chunk = self._with_last_line_ended(chunk, line, problems)
                lines = range(line, line := line + chunk.count("\n"))
                self.read_bytes = file.tell()
                yield self._split(chunk, lines, places, problems)

    def _with_last_line_ended(self, chunk: str, line: int, problems: Problems) -> str:
        whole, end, last = chunk.rpartition("\n")
        if last.strip() and '"' not in last and last.count(self._separator) < len(self.header) - 1:
            problems.add(line + chunk.count("\n"), "left out, cut short by the file's end", last)
            return whole + end
        return chunk + "\n"

    def _split(self, chunk: str, lines: range, places: Sequence[int], problems: Problems) -> Batch:
        separator, width = self._separator, len(self.header)
        if columns := spans.split(chunk, separator, width, places or range(width)):
            return Batch(lines, [*columns])
        if '"' not in chunk and f"\n{separator}" not in f"\n{chunk}":
            # One split for the whole chunk. Line ends become cells, which shows each row's width.
            cells = chunk.replace("\n", f"{separator}\n{separator}").split(separator)[:-1]
            if cells[width :: width + 1] == ["\n"] * len(lines):
                return Batch(lines, [cells[place :: width + 1] for place in places or range(width)])
        rows = _rows(chunk.split("\n"), separator, width)
        return batch_of(((lines.start + at, row) for at, row in rows), width, places, problems)
