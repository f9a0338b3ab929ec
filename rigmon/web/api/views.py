"""One crane's monitor, as the API tells it."""

from collections.abc import Iterable

from rigmon.monitor.alarms import Alarm
from rigmon.monitor.crane import CraneMonitor
from rigmon.monitor.hoist import HoistMonitor
from rigmon.monitor.journal import Json
from rigmon.monitor.records import NotFoundError
from rigmon.ratings.rigs.rig import rate_rig
from rigmon.site import Site
from rigmon.web.backend import Backend


def find_crane(backend: Backend, crane_id: str) -> CraneMonitor:
    if crane_id not in backend.monitor.cranes:
        raise NotFoundError(f"there is no crane {crane_id[:70]!r}")
    return backend.monitor.cranes[crane_id]


def standing_alarms(crane: CraneMonitor) -> list[Alarm]:
    """With those that are shelved, and those that have cleared but are not yet acknowledged."""
    alarms = crane.board.alarms.values()
    return [each for each in alarms if each.level or each.shelved or not each.acknowledged]


def alarm_rows(alarms: Iterable[Alarm]) -> list[Json]:
    return [{"crane": each.crane, "name": each.name} | each.to_json() for each in alarms]


def live(crane: CraneMonitor, now_s: float) -> Json:
    return crane.live(now_s) | {"alarms": alarm_rows(standing_alarms(crane))}


def _hoist_line(hoist: HoistMonitor) -> Json:
    values = hoist.live()
    return _hoist_facts(hoist) | {key: values[key] for key in ("load_kg", "over_range", "limit_kg")}


def crane_line(crane: CraneMonitor) -> Json:
    alarms = standing_alarms(crane)
    worst = max(alarms, key=lambda each: (each.level, each.is_overload), default=None)
    return {
        "id": crane.id,
        "name": crane.crane.name or crane.id,
        "level": crane.level.word,
        "unacknowledged": sum(not each.acknowledged for each in alarms),
        "message": worst.message if worst and worst.level else None,
        "hoists": {name: _hoist_line(hoist) for name, hoist in crane.hoists.items()},
    }


def rig_facts(site: Site) -> Json:
    """Rating takes time, so ask once."""
    facts = {}
    for name, rig in site.rigs.items():
        weakest = min(rate_rig(name, rig).parts, key=lambda part: part.capacity_kg, default=None)
        facts[name] = {
            "weight_kg": float(rig.weight),
            "capacity_kg": weakest and max(weakest.capacity_kg, 0.0),
            "governing": weakest and weakest.label,
        }
    return facts


def _hoist_facts(hoist: HoistMonitor) -> Json:
    unit = hoist.hoist.rated_load.unit
    return {
        "rated_kg": float(hoist.hoist.rated_load),
        "unit": {"symbol": unit.symbol, "kg": unit.factor},
        "warning_ratio": hoist.tuning.warning,
        "alarm_ratio": hoist.tuning.alarm,
        "critical_ratio": hoist.tuning.critical,
        "proof_ratio": hoist.tuning.proof_load,
    }


def crane_facts(crane: CraneMonitor, rigs: Json) -> Json:
    """What stays the same for as long as the service runs."""
    return {
        "id": crane.id,
        "name": crane.crane.name or crane.id,
        "hoists": {name: _hoist_facts(hoist) for name, hoist in crane.hoists.items()},
        "travels": list(crane.crane.travels),
        "rigs": rigs,
    }
