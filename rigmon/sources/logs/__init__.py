"""Log files to readings, streamed."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rigmon.errors import InputError
from rigmon.readings import Block, Floats, Unknown, Values, as_values
from rigmon.site import Site
from rigmon.sources.logs.logfile import LogFile
from rigmon.sources.pulses import PulseSpeed

_NO_SPEED = Unknown("one count alone shows no speed")
_NO_COLUMN = Unknown("this log has no column for it")


def _date_order(files: Sequence[LogFile]) -> str | None:
    ambiguous = ""
    for file in files:
        order, date = file.order_shown()
        if order:
            return order
        ambiguous = ambiguous or (date and f"{file.path}: the date {date!r}")
    if ambiguous:
        raise InputError(
            f"{ambiguous} can be read in more than one order, and no other date tells: "
            'set date_order = "dmy" or date_order = "mdy" under [replay]'
        )
    return None


class Logs:
    """Reads several log files as one record in time order. They may be given in any order."""

    def __init__(self, site: Site, paths: Sequence[Path]) -> None:
        self._files = files = [LogFile(site, path) for path in paths]
        self.signals = [
            name for name in site.used_signals if any(name not in f.missing for f in files)
        ]
        self.missing = {
            name: message for name, message in files[0].missing.items() if name not in self.signals
        }
        self._site = site
        order = site.replay.date_order or _date_order(files)
        for file in files:
            file.survey(order)
        files.sort(key=lambda file: file.first_s)
        self._stated_gap_s = site.replay.max_gap
        self.max_gap_s = math.inf  # of the file that the latest block came from
        self.total_bytes = sum(file.size for file in files)
        self.read_bytes = self.rows = 0

    def blocks(self) -> Iterator[Block]:
        last_s, done_bytes = -math.inf, 0
        counters: dict[str, PulseSpeed] = {}
        for file in self._files:
            self.max_gap_s = self._stated_gap_s or max(5 * file.spacing_s, 2.0)
            for _, times_s, values in file.rows(last_s):
                columns = dict(zip(file.columns, values, strict=True))
                for each in file.sums:
                    columns[each.name] = each.column(times_s, columns)
                for name in (name for name, each in file.columns.items() if each.counts_pulses):
                    counter = counters.setdefault(name, PulseSpeed(name, self._site.signals[name]))
                    columns[name] = self._speeds(counter, times_s, columns[name])
                for name in file.missing.keys() - self.missing:
                    columns[name] = as_values([_NO_COLUMN]).repeat(len(times_s))
                last_s = float(times_s[-1])
                self.rows += len(times_s)
                self.read_bytes = done_bytes + file.table.read_bytes
                yield Block(times_s, columns)
            done_bytes += file.size

    def _speeds(self, counter: PulseSpeed, times_s: Floats, counts: Values) -> Values:
        rows = zip(times_s.tolist(), counts.tolist(), strict=True)
        speeds = [counter.take(time_s, count, self.max_gap_s) for time_s, count in rows]
        # The first count gives no speed, so its row takes the speed found at the next row.
        pairs = itertools.pairwise([*speeds, None])
        found = (after if own is None else own for own, after in pairs)
        return as_values([_NO_SPEED if each is None else each for each in found])

    def problem_lines(self) -> list[str]:
        lines = []
        for file in self._files:
            lines += [message for name, message in file.missing.items() if name in self.signals]
            lines += [*file.notes, *map(str, file.problems.by_cause.values())]
        return lines

    def problems_json(self) -> list[dict[str, Any]]:
        return [asdict(each) for file in self._files for each in file.problems.by_cause.values()]
