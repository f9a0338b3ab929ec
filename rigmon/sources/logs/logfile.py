"""One log: where its columns are, and its rows as numbers."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from rigmon.errors import InputError
from rigmon.readings import OVER_RANGE, Values, as_values
from rigmon.site import Site
from rigmon.site.parsing.quantities import Unit
from rigmon.site.parsing.section import nearest
from rigmon.sources.derived.combined import Sum
from rigmon.sources.logs import sequence
from rigmon.sources.logs.header import RECORDED, places_of, unit_in
from rigmon.sources.logs.numbers import Numbers, decimal_mark
from rigmon.sources.logs.problems import Problems
from rigmon.sources.logs.sequence import Rows
from rigmon.sources.logs.spans import distinct
from rigmon.sources.logs.table import MAX_FILE_BYTES, Batch, Table, backwards
from rigmon.sources.logs.text import TextTable
from rigmon.sources.logs.times import Times, find_time, joined, order_shown
from rigmon.sources.scaling import Convert, from_raw, is_linear, sentinels

_SAMPLE_ROWS = 30


class Column(NamedTuple):
    """Base value = cell · factor + shift, or `convert(cell)` if the raw value needs checks."""

    place: int
    unit: Unit | None
    factor: float
    shift: float
    convert: Convert | None = None
    counts_pulses: bool = False

    def in_base_units(self, values: list[float]) -> list[float]:
        factor, shift, convert = self.factor, self.shift, self.convert
        # `each == each` is false for NaN, and is faster than math.isnan in these hot loops.
        if convert:
            return [convert(each) if each == each else each for each in values]
        if factor != 1 or shift:
            return [each * factor + shift if each == each else each for each in values]
        return values


class LogFile:
    """One log file: finds its columns, and reads its rows as times and values in base units."""

    def __init__(self, site: Site, path: Path) -> None:
        self._site, self.path = site, path
        self.problems = Problems(str(path))
        self.columns: dict[str, Column] = {}
        self.sums: list[Sum] = []
        self.missing: dict[str, str] = {}
        self._time_places: list[int] = []
        self._is_reversed, self._tick_s = False, 0.0
        wanted = site.with_cells(site.used_signals)
        self._headings = {name: str(site.signals[name].column or name) for name in wanted}
        with self._errors_with_path():
            self.table = self._open()
            self._find_columns()

    @contextmanager
    def _errors_with_path(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror or error}") from None

    def _open(self) -> Table:
        self.size = self.path.stat().st_size
        if not self.path.is_file():
            raise InputError("is not a file: name the logs themselves, as in logs/*.csv")
        if self.size > MAX_FILE_BYTES:
            raise InputError(f"is larger than {MAX_FILE_BYTES >> 30} GiB: split it")
        with self.path.open("rb") as file:
            magic = file.read(4)
        if magic == b"\xd0\xcf\x11\xe0":
            raise InputError("is an xls workbook, or has a password: save it as xlsx or CSV")
        if magic == b"PK\x03\x04":
            from rigmon.sources.logs.workbook import WorkbookTable

            return WorkbookTable(self.path, self._score)
        return TextTable(self.path, self._score)

    def _score(self, row: Sequence[str]) -> int:
        # A sample of the names is enough to recognise the header, and keeps a large site quick.
        names = itertools.islice(self._headings.items(), 0, None, len(self._headings) // 50 + 1)
        return sum(
            bool(places_of(heading, self._site.signals[name].own_unit, row))
            for name, heading in (names if row[1:] else ())
        )

    def _find_columns(self) -> None:
        header = self.table.header
        batches = self.table.batches((), unread := Problems(""))
        first = next((batch for batch in batches if batch.lines), None) if header else None
        sample = [cells[:_SAMPLE_ROWS] for cells in first.cells] if first else []
        top = [cells[0] for cells in sample]
        has_units = top and not any(re.search(r"(?<![^\W\d])\d", cell) for cell in top)
        self._units_line = first.lines[0] if first and has_units else 0
        for name in self._headings:
            self._find_column(name, top if has_units else [""] * len(header))
        self._resolve_sums()
        if self.columns and not first and unread.by_cause:
            raise InputError(f"has no usable row{next(iter(unread.by_cause.values()))}")
        if self.columns and first:
            taken = {column.place for column in self.columns.values()}
            self._time_places = find_time(header, sample, taken, self._site.replay.time_column)

    def _resolve_sums(self) -> None:
        """A sum is read from a column of its own if there is one, and otherwise from its cells."""
        used = self._site.used_signals
        for name in (name for name in used if name in self.missing):
            cells = self._site.signals[name].sum
            if absent := [cell for cell in cells if cell in self.missing]:
                self.missing[name] += f"; nor can it be summed, as {self.missing[absent[0]]}"
            elif cells:
                self.sums.append(Sum(name, self._site))
                del self.missing[name]
        needed = {*used, *(cell for each in self.sums for cell in each.inputs)}
        self.columns = {name: each for name, each in self.columns.items() if name in needed}
        self.missing = {name: message for name, message in self.missing.items() if name in needed}

    def _find_column(self, name: str, units: Sequence[str]) -> None:
        signal, heading, header = self._site.signals[name], self._headings[name], self.table.header
        unit = signal.own_unit
        is_raw = signal.column is not None
        # A recording holds the signal under its own name, already scaled.
        is_live = signal.device or signal.sum
        is_renamed = is_raw and is_live and not places_of(heading, unit, header)
        if RECORDED in header or (is_renamed and places_of(name, unit, header)):
            heading, is_raw = name, False
        if not (places := places_of(heading, unit, header)):
            hint = nearest(heading, [each.strip()[:60] for each in header[:50] if each.strip()])
            self.missing[name] = f"{self.path} has no column {heading!r}: {hint}"
            return
        if places[1:]:
            raise InputError(
                f"columns {places[0][0] + 1} and {places[1][0] + 1} both fit signals.{name}: "
                "give the whole heading as its column, or rename one of them"
            )
        place, symbol = places[0]
        is_in_unit = not is_raw or (signal.scale == 1 and not signal.points and not signal.pulses)
        written = unit_in(symbol or units[place], unit)
        if unit and written and is_in_unit and not math.isclose(written.factor, unit.factor):
            if is_raw:
                raise InputError(
                    f"the column {header[place]!r} is in {written.symbol}, but signals.{name} has "
                    f'unit = "{unit.symbol}": correct the one that is wrong'
                )
            unit = written
        elif re.fullmatch(r"tons?", (symbol or units[place]).lower()) and not is_raw:
            raise InputError(
                f"the column {header[place]!r} is in tons, which is ambiguous: "
                "write t, short_ton or long_ton in its heading"
            )
        if not is_raw:
            factor, shift = (unit.factor, unit.shift) if unit else (1.0, 0.0)
            self.columns[name] = Column(place, unit, factor, shift)
            return
        if written and signal.pulses:
            raise InputError(
                f"the column {header[place]!r} is in {written.symbol}, but signals.{name} counts "
                "pulses: name the counter's column, or remove pulses"
            )
        convert = from_raw(name, signal) if not is_linear(signal) or sentinels(signal) else None
        self.columns[name] = Column(place, unit, *signal.line, convert, bool(signal.pulses))

    def _batches(self, problems: Problems) -> Iterator[Batch]:
        """The time's cells, then each signal's."""
        places = [*self._time_places, *(column.place for column in self.columns.values())]
        for lines, cells in self.table.batches(places, problems) if self._time_places else ():
            if lines and lines[0] == self._units_line:
                lines, cells = lines[1:], [each[1:] for each in cells]
            if self._time_places[1:]:
                cells[:2] = [joined(*cells[:2])]
            if lines:
                yield Batch(lines, cells)

    def order_shown(self) -> tuple[str | None, str]:
        with self._errors_with_path():
            return order_shown(cell for b in self._batches(Problems("")) for cell in b.cells[0])

    def survey(self, order: str | None) -> None:
        """Find the first time, the direction and the usual spacing, from the first rows."""
        self._order, unread = order, Problems("")
        with self._errors_with_path():
            first = next(self._batches(unread), Batch([], [[]]))
            read = Times(self._site.timezone, order).read
            all_s = read(first.lines, first.cells[0], unread).tolist()
            times_s = [time_s for time_s in all_s if not math.isnan(time_s)]
        steps = [b - a for a, b in itertools.pairwise(times_s)]
        self._is_reversed = sum(step < 0 for step in steps) > sum(step > 0 for step in steps)
        self.first_s = median(times_s[:3]) if times_s else math.inf
        self.spacing_s = median([abs(step) for step in steps if step] or [0.0])
        repeats = [
            at for at, pair in enumerate(itertools.pairwise(first.cells[0])) if len({*pair}) < 2
        ]
        differ = (cells[at] != cells[at + 1] for cells in first.cells[1:] for at in repeats)
        if 3 * len(repeats) > len(steps) and any(differ):
            if not 0 < self.spacing_s <= 1:
                raise InputError(
                    f"{self.path}: many rows share the time {first.cells[0][repeats[0]]!r}, so how "
                    "long each lasted is lost: export the log again with seconds in its times"
                )
            self._tick_s = self.spacing_s

    @property
    def notes(self) -> list[str]:
        shared = f"{self.path}: rows that share a time were spaced evenly over {self._tick_s:g} s"
        return [shared] if self._tick_s else []

    def rows(self, after_s: float) -> Iterator[Rows]:
        with self._errors_with_path():
            batches = self._numbers(Times(self._site.timezone, self._order, after_s))
            batches = sequence.spread(batches, self._tick_s) if self._tick_s else batches
            yield from sequence.rising(batches, after_s, self.problems)

    def _search_for_mark(self) -> str | None:
        marks = (decimal_mark(batch.cells[1:]) for batch in self._batches(Problems("")))
        return next(filter(None, marks), None)

    def _numbers(self, times: Times) -> Iterator[Rows]:
        numbers = Numbers(
            self._site.replay.decimal, self.table.usual_decimal, self._search_for_mark
        )
        batches = self._batches(self.problems)
        for lines, cells in backwards(batches) if self._is_reversed else batches:
            named = zip(self.columns, cells[1:], strict=True)
            columns = [self._values(numbers, name, lines, texts) for name, texts in named]
            times_s = times.read(lines, cells[0], self.problems)
            numbered = np.arange(lines.start, lines.stop) if isinstance(lines, range) else lines
            yield sequence.timed(Rows(np.asarray(numbered), times_s, columns))

    def _values(
        self, numbers: Numbers, name: str, lines: Sequence[int], cells: Sequence[str]
    ) -> Values:
        column, is_switch = self.columns[name], self._site.signals[name].kind is None
        texts, places = distinct(cells)
        values = numbers.read(column.unit, is_switch, texts, lambda text: lines[cells.index(text)])
        if math.isnan(sum(values)):
            for line, at in zip(lines, places.tolist(), strict=True):
                if math.isnan(values[at]) and values[at] is not OVER_RANGE:
                    what = "is not a number" if (text := texts[at].strip()) else "is empty"
                    self.problems.add(line, f"where {name} {what}, so it is unknown", text)
        return as_values(column.in_base_units(values))[places]
