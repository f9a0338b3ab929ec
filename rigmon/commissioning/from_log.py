"""The site file that `rigmon init --from-log` drafts."""

import json
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from rigmon.commissioning import guesses
from rigmon.errors import InputError
from rigmon.site.loading import validate
from rigmon.site.model import Site
from rigmon.site.parsing.quantities import KILOGRAMS
from rigmon.sources.logs import Logs
from rigmon.sources.logs.header import METRES, SECONDS, unit_in
from rigmon.sources.logs.numbers import SWITCH_WORDS
from rigmon.sources.logs.overview import Found, Overview, overview_of
from rigmon.sources.logs.problems import SettingNeededError

# A speed that is under this share of its greatest is taken as standing still.
_STILL_SHARE = 0.02


class Draft(NamedTuple):
    text: str
    notes: list[str]  # what was found in the log
    refusal: str  # why `replay` cannot use the draft yet, if it cannot


def _printable(text: str) -> str:
    """A line end in a log's text must not end the comment or the string that it stands in."""
    return "".join(each if each.isprintable() else " " for each in text)


def _quoted(value: str | int) -> str:
    return json.dumps(_printable(value) if isinstance(value, str) else value, ensure_ascii=False)


def _contents(found: Found) -> str:
    if found.has_numbers:
        return f"{found.low:g} to {found.high:g} {found.symbol}".strip()
    return ", ".join(sorted(found.cells)[:6]) or "empty"


class _Writer:
    def __init__(self, overview: Overview) -> None:
        self._overview = overview
        self.settings: list[str] = []

    def _signal(self, name: str, found: Found, keys: str, check: str) -> str:
        place = f"column = {_quoted(found.column)}"
        if found.heading.casefold() in ("value", "wert", "state") and any(
            each.file != found.file for each in self._overview.columns
        ):
            place += f", file = {_quoted(found.file.replace('[', '[[]'))}"
        return f"{name} = {{ {place}{keys} }}   # CHANGE: {_printable(check)}"

    def load(self, found: Found) -> tuple[str, str]:
        """The load's line, and the line of the rated load."""
        stated, unit = guesses.stated_rating(self._overview.about), guesses.load_unit(found)
        rated = stated or guesses.rating_above(unit.to_base(found.high))
        origin = "as the log says" if stated else "a guess from the greatest load"
        keys, check = f", unit = {_quoted(unit.symbol)}", "confirm that this is the hook's load"
        if "%" in found.symbol:
            rated, origin = "10 t", "a guess"
            keys, check = ', unit = "kg", scale = 100', "scale is 1 % of the rated load, in kg"
        elif not unit_in(found.symbol, KILOGRAMS):
            keys += ", scale = 1" if found.symbol else ""
            says = f"says {found.symbol!r}" if found.symbol else "gives none"
            check += f". The unit is a guess, as the log {says}"
        rating = f"rated_load = {_quoted(rated)}   # CHANGE to the nameplate's: this is {origin}"
        return self._signal("load", found, keys, check), rating

    def motion(self, columns: Sequence[Found]) -> Iterator[str]:
        check = "confirm that this is on only while the hoist moves"
        if columns[1:]:
            for number, found in enumerate(columns, 1):
                yield self._signal(f"direction_{number}", found, "", check)
            yield 'moving = { any = ["direction_1", "direction_2"] }'
            return
        (found,) = columns
        if guesses.is_switch(found):
            yield self._signal("moving", found, "", check)
        elif unit := unit_in(found.symbol, SECONDS):
            self.settings.append('rows = "lifts"   # CHANGE: confirm that each row is one lift')
            keys = f", unit = {_quoted(unit.symbol)}"
            yield self._signal(
                "moving", found, keys, "confirm that this is a lift's time in motion"
            )
        elif unit := unit_in(found.symbol, METRES):
            keys = f", unit = {_quoted(unit.symbol)}"
            yield self._signal("height", found, keys, "confirm that this is the hook's height")
            yield 'moving = { rate_of = "height", on_above = 0.01 }   # CHANGE: in m/s'
        elif found.has_numbers:
            keys = f", on_above = {_STILL_SHARE * max(abs(found.low), abs(found.high)):.2g}"
            yield self._signal("moving", found, keys, "above this size, the hoist counts as moving")
        else:
            words = [each for each in sorted(found.cells) if SWITCH_WORDS.get(each.casefold(), 1)]
            keys = f", on_values = [{', '.join(map(_quoted, words))}]"
            yield self._signal("moving", found, keys, "keep only the words that mean moving")


def _text(overview: Overview, load: Found) -> str:
    writer, others = _Writer(overview), [each for each in overview.columns if each is not load]
    load_line, rating = writer.load(load)
    motion = guesses.motion_columns(others)
    signals = [load_line, *(writer.motion(motion) if motion else ())]
    running = 'running = "moving"'
    if not motion:
        signals.append('# moving = { column = "..." }   # CHANGE: no column seems to tell motion')
        running = f"# {running}   # Without it, hours, classes and life are unknown."
    for owner in [each for each in others if each.is_owner and len(each.cells) > 1][:1]:
        choice = f"{_quoted(str(owner.column))} = {_quoted(min(owner.cells))}"
        writer.settings.append(f"where = {{ {choice} }}   # CHANGE: the rows of which crane")
    listed = {(each.file, each.column): each for each in overview.columns}
    has_files = len({file for file, _ in listed}) > 1
    lines = [
        "# Drafted from a log by rigmon. Confirm or correct each line marked CHANGE.",
        f"# {'The' if overview.is_whole else 'The first'} {overview.rows:,} rows hold:",
        *(
            _printable(
                f"#   {f'{file}: ' if has_files else ''}{_quoted(column)}: {_contents(found)}"
            )
            for (file, column), found in listed.items()
        ),
        "",
        'site = "site"',
        'timezone = "UTC"   # CHANGE if the log is in local time, as in "Europe/London"',
        "",
        "[alarms]",
        'pick_up = { allowance = 1.25, settle = "1 s" }   # a lawful lift\'s bounce is no overload',
        "",
        "[replay]",
        *writer.settings,
        "",
        "[signals]",
        *signals,
        "",
        "[cranes.crane]",
        'name = "Draft: its rated load, units and group are not confirmed"   # CHANGE last',
        "",
        "[cranes.crane.hoists.main]",
        rating,
        'dead_load = "0 kg"   # CHANGE: the hook block, and all else that always hangs',
        'design = { group = "M5" }   # CHANGE to the nameplate\'s: this is a guess',
        'load = "load"',
        running,
    ]
    return "\n".join([*lines, ""])


class _BadDraftError(InputError):
    """The text is no site file, so it must not be written."""


def _with_setting(text: str, line: str) -> str:
    return text.replace("\n[replay]\n", f"\n[replay]\n{line}\n", 1)


def _notes(text: str, path: Path, log_paths: Sequence[Path]) -> list[str]:
    """Open the logs as `replay` would."""
    try:
        site = validate(Site, tomllib.loads(text), path)
    except (InputError, tomllib.TOMLDecodeError) as error:
        raise _BadDraftError(f"nothing was written, since from this log {error}") from None
    return Logs(site, log_paths).problem_lines()


def draft(path: Path, log_paths: Sequence[Path]) -> Draft:
    """The text is a good site file. What the logs cannot tell is marked CHANGE."""
    overview = overview_of(log_paths)
    if not (load := guesses.load_column(overview.columns)):
        raise InputError(f"{log_paths[0]}: has no column of numbers that could be a load")
    text = _text(overview, load)
    try:
        try:
            return Draft(text, _notes(text, path, log_paths), "")
        except SettingNeededError as error:
            text = _with_setting(text, f"{error.likely}   # CHANGE: a guess from the log's rows")
            return Draft(text, _notes(text, path, log_paths), "")
    except _BadDraftError:
        raise
    except InputError as error:
        return Draft(_with_setting(text, f"# CHANGE: {_printable(str(error))}"), [], str(error))
