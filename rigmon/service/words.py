"""An event as a line for people."""

from rigmon.model.events import Event
from rigmon.monitor.alarms.board import AlarmChanged, AlarmEvent
from rigmon.monitor.duty.meter import MeterJumped
from rigmon.monitor.lifts.record import LiftEnded
from rigmon.monitor.limits.overloads import OverloadEnded
from rigmon.monitor.upkeep.counter import Counted
from rigmon.monitor.upkeep.task import TaskDone
from rigmon.site import Site


def event_in_words(site: Site, event: Event) -> str:
    text = event.type.replace("_", " ")
    match body := event.body:
        case AlarmChanged():
            return f"{event.crane} {body.name} {body.level.name}: {body.message}"
        case LiftEnded():
            unit = site.cranes[event.crane].hoists[str(event.mechanism)].rated_load.unit
            loads_kg = body.load_kg, body.peak_kg
            load, peak = ("over range" if kg is None else unit.show(kg) for kg in loads_kg)
            text += f" of {load}, peak {peak}, {body.duration_s:.0f} s"
        case OverloadEnded():
            ratio = "over range" if body.ratio is None else f"{body.ratio * 100:.0f} %"
            text += f" ended: {ratio} of the {body.governing}, {body.duration_s:.0f} s"
        case MeterJumped():
            text += f" from {body.from_h:g} h to {body.to_h:g} h, not counted as running"
        case Counted():
            text += f" {body.counter}"
        case TaskDone():
            text += f": {body.task}"
        case AlarmEvent():
            text = f"{body.name} {text}"
    by = f"by {event.signature.who!r}" if event.signature else ""
    return " ".join(filter(None, (event.crane, event.mechanism, text, by)))
