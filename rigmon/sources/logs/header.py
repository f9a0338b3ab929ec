"""Finding a log's columns, however their names were typed."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from rigmon.site.parsing.quantities import Unit, parse_unit

_BRACKETED = re.compile(r"(.*\S)\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]", re.DOTALL)
_LAST_WORD = re.compile(r"(.*?[^\W_])(?:[\s_,/]+in)?[\s_,/]+([^\s_,]+)", re.DOTALL)
_LONGEST_NAME = 250
# The heading of a recording's empty last column. It shows that the values are already scaled.
RECORDED = "recorded by rigmon"


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def without_brackets(heading: str) -> str:
    found = _BRACKETED.fullmatch(heading.strip()[:_LONGEST_NAME])
    return found[1] if found else heading


def unit_in(text: str, like: Unit | None) -> Unit | None:
    """The unit that the text names, if it measures the same as `like`."""
    try:
        return parse_unit(text.strip(" ()[]"), like.kind) if like else None
    except ValueError:
        return None


def places_of(name: str, unit: Unit | None, header: Sequence[str]) -> list[tuple[int, str]]:
    """The columns that fit a name best, each with the unit that its heading adds."""
    wanted = plain(name)
    headings = [each.strip()[:_LONGEST_NAME] for each in header]
    if exact := [(place, "") for place, each in enumerate(headings) if each == name.strip()]:
        return exact
    near = [(at, each) for at, each in enumerate(headings) if wanted and wanted in plain(each)]
    if alike := [(place, "") for place, each in near if plain(each) == wanted]:
        return alike
    places = []
    for place, each in near:
        bracketed = _BRACKETED.fullmatch(each)
        found = bracketed or _LAST_WORD.fullmatch(each)
        if found and plain(found[1]) == wanted and (bracketed or unit_in(found[2], unit)):
            places.append((place, found[2]))
    return places
