"""What ends a crane's life first, and what is said of life when the record cannot be read."""

from collections.abc import Mapping

from rigmon.monitor.assessment import is_long_enough
from rigmon.monitor.journal import Json
from rigmon.monitor.verdict import month_and_year
from rigmon.site.parsing.quantities import show_number

NO_RECORD = "unknown while the ledger cannot be read"
_NEVER = "9999"
_NEARLY_USED = 0.8


def _urgency(ratio: float, due: str | None) -> tuple[int, str, float]:
    return -sum(ratio >= mark for mark in (_NEARLY_USED, 1.0)), due or _NEVER, -ratio


def _date(figures: Json, key: str) -> str | None:
    return figures[key] if is_long_enough(figures) else None


def least_life(mechanisms: Mapping[str, Json], details: Mapping[str, Json]) -> Json:
    """The part that is due first. One that is nearly used up goes ahead, even if it stands idle."""
    lives = [
        *(
            ("mechanism", id, f["life_ratio"], _date(f, "overhaul_due"))
            for id, f in mechanisms.items()
        ),
        *(("detail", id, f["damage"], _date(f, "inspection_due")) for id, f in details.items()),
    ]
    if any(ratio is None for _, _, ratio, _ in lives):
        return dict.fromkeys(("kind", "id", "life_ratio", "due")) | {"verdict": NO_RECORD}
    kind, id, ratio, due = min(lives, key=lambda each: _urgency(each[2], each[3]))
    work = "overhaul" if kind == "mechanism" else "inspection"
    when = f"{work} due about {month_and_year(due)}" if due else "with no date yet"
    verdict = f"{id} has the least life left: {show_number(round(ratio * 100, 1), 2)} % used, "
    verdict += f"{work} overdue" if ratio >= 1 else when
    return {"kind": kind, "id": id, "life_ratio": ratio, "due": due, "verdict": verdict}


def without_record(figures: Json) -> Json:
    """A mechanism's or a detail's figures, with all that rests on the ledger unknown."""
    kept = {key: figures[key] for key in ("kind", "design") if key in figures}
    unknown = {"projected": dict.fromkeys(figures["projected"]), "verdict": NO_RECORD}
    return dict.fromkeys(figures) | kept | unknown | {"notes": []}
