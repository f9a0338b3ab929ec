"""What the routes answer, for the OpenAPI document. The tests hold the replies to it."""

from collections.abc import Mapping
from dataclasses import dataclass, is_dataclass
from typing import Any, Literal

from pydantic import BaseModel, Field, create_model

from rigmon.model.encoding import LevelWord, Moment, field_types
from rigmon.model.reports import AlarmState, CraneLife, LivePart, SiteFigures
from rigmon.model.subjects import MECHANISMS, Kind
from rigmon.monitor.declarations import figure_types, live_types
from rigmon.web.operator.heading import Heading

_PROBLEMS = {
    400: "The request is malformed, or its Host header is not a name of this service",
    401: "It needs a token",
    403: "The token's role is too low, or the request is from another origin",
    404: "The site has nothing of that name",
    409: "The command is not allowed at present",
    413: "The body is too long",
    422: "A field or parameter is wrong",
    503: "A limit is reached, or the ledger cannot be read",
}


class Problem(BaseModel):
    detail: str


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    # Spelt out, since FastAPI would give a model the media type of the route's good reply.
    content = {"application/json": {"schema": Problem.model_json_schema()}}
    return {each: {"description": _PROBLEMS[each], "content": content} for each in statuses}


class Session(BaseModel):
    site: str
    timezone: str
    role: Literal["viewer", "operator", "planner"]
    token: str | None = Field(description="The name of the token that was shown, if it is good")


@dataclass(frozen=True)
class Alarm(AlarmState):
    crane: str
    name: str


class Page(BaseModel):
    next: str | None = Field(description="Give it as `after` for the next page; null on the last")


class Alarms(Page):
    alarms: list[Alarm]


class Unit(BaseModel):
    symbol: str
    kg: float


class HoistFacts(BaseModel):
    rated_kg: float
    unit: Unit = Field(description="The one that the site file uses, for people")
    warning_ratio: float
    alarm_ratio: float
    critical_ratio: float
    proof_ratio: float


class HoistLine(HoistFacts):
    load_kg: float | None
    over_range: bool
    limit_kg: float


class CraneLine(BaseModel):
    id: str
    name: str
    level: LevelWord
    unacknowledged: int
    message: str | None = Field(description="Of its worst alarm")
    operator_level: LevelWord = Field(description="Of the alarms that are for the operator")
    operator_message: str | None
    findings: int = Field(description="The active alarms that are for the planner")
    hoists: dict[str, HoistLine]


class Cranes(Page):
    cranes: list[CraneLine]


class RigFacts(BaseModel):
    weight_kg: float
    capacity_kg: float | None
    governing: str | None


class LengthUnit(BaseModel):
    symbol: str
    m: float


class ChartedHoistFacts(HoistFacts):
    charts: dict[str, list[list[float]]] = Field(
        description='The corners of each load chart, in m and kg. A lone `chart` has the id "".'
    )
    position_unit: LengthUnit | None
    chooses_chart: bool = Field(description="Whether the operator chooses among them")


class CraneFacts(BaseModel):
    id: str
    name: str
    hoists: dict[str, ChartedHoistFacts]
    travels: list[str]
    rigs: dict[str, RigFacts]


def _declared(name: str, types: Mapping[str, Any], **others: Any) -> Any:
    """A model of the keys that rules declare. Any of them may be unknown, and so null."""
    fields: dict[str, Any] = {key: (hint, ...) for key, hint in others.items()}
    for key, hint in types.items():
        if isinstance(hint, type) and is_dataclass(hint):
            hint = _declared(hint.__name__, field_types(hint))
        fields[key] = hint | None, ...
    return create_model(name, **fields)


_PARTS = dict[str, LivePart]
LiveHoist = _declared(
    "LiveHoist", live_types(Kind.HOIST), kind=Literal["hoist"], parts=_PARTS, heading=Heading
)
LiveTravel = _declared("LiveTravel", live_types(Kind.TRAVEL), kind=Literal["travel"], parts=_PARTS)
LiveDetail = _declared("LiveDetail", live_types(Kind.DETAIL))
HoistReport, TravelReport = (
    _declared(
        f"{kind.title()}Report", figure_types(kind), kind=Literal[kind.value], notes=list[str]
    )
    for kind in MECHANISMS
)
DetailReport = _declared("DetailReport", figure_types(Kind.DETAIL), notes=list[str])
CounterReport, WatchReport, RopeReport, TaskReport = (
    _declared(f"{kind.title()}Report", figure_types(kind), notes=list[str])
    for kind in (Kind.COUNTER, Kind.WATCH, Kind.ROPE, Kind.TASK)
)


class Live(BaseModel):
    time: Moment
    level: LevelWord
    mechanisms: "dict[str, LiveHoist | LiveTravel]"  # type: ignore[valid-type]
    details: "dict[str, LiveDetail]"  # type: ignore[valid-type]
    alarms: list[Alarm]


class CraneReport(BaseModel):
    name: str
    mechanisms: "dict[str, HoistReport | TravelReport]"  # type: ignore[valid-type]
    details: "dict[str, DetailReport]"  # type: ignore[valid-type]
    counters: "dict[str, CounterReport]"  # type: ignore[valid-type]
    watches: "dict[str, WatchReport]"  # type: ignore[valid-type]
    ropes: "dict[str, RopeReport]"  # type: ignore[valid-type]
    tasks: "dict[str, TaskReport]"  # type: ignore[valid-type]
    life: CraneLife
    alarms: dict[str, AlarmState]


@dataclass(frozen=True)
class Report(SiteFigures):
    """While `whole` is false, every lifetime figure is null."""

    cranes: dict[str, CraneReport]


class Outcome(BaseModel):
    stored: bool = Field(
        description="Whether the record is on the disk. The command holds either way."
    )
    detail: str | None = Field(description="Why it is not")


class Health(BaseModel):
    """A caller who may not read gets `status` alone."""

    status: Literal["ok", "degraded"]
    devices: dict[str, dict[str, Any]] = {}
    broker: dict[str, Any] | None = None
    ledger: dict[str, Any] = {}
    outbox: dict[str, Any] = {}
    recorder: dict[str, Any] | None = None
    notices: dict[str, dict[str, int]] = {}
