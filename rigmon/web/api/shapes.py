"""What the routes answer, for the OpenAPI document. The tests hold the replies to it."""

from datetime import date, datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

LevelWord = Literal["normal", "warning", "alarm", "critical"]

_PROBLEMS = {
    400: "The request is malformed, or its Host header is not a name of this service",
    401: "It needs a token",
    403: "The token's role is too low, or the request is from another origin",
    404: "The site has nothing of that name",
    409: "The act is not allowed as things stand",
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


class Alarm(BaseModel):
    crane: str
    name: str
    time: datetime
    level: LevelWord
    acknowledged: bool
    ratio: float | None
    message: str
    shelved_until: datetime | None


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
    hoists: dict[str, HoistLine]


class Cranes(Page):
    cranes: list[CraneLine]


class RigFacts(BaseModel):
    weight_kg: float
    capacity_kg: float | None
    governing: str | None


class CraneFacts(BaseModel):
    id: str
    name: str
    hoists: dict[str, HoistFacts]
    travels: list[str]
    rigs: dict[str, RigFacts]


class Loading(BaseModel):
    level: LevelWord
    ratio: float | None
    peak_ratio: float | None


class LivePart(Loading):
    label: str


class LiveDetail(Loading):
    stress_pa: float | None
    peak_stress_pa: float | None


class LiveMechanism(BaseModel):
    running: bool | None
    hour_meter_h: float | None
    parts: dict[str, LivePart] = {}


class ProofTest(BaseModel):
    who: str
    until: datetime


class LiveHoist(LiveMechanism):
    kind: Literal["hoist"]
    load_kg: float | None
    peak_kg: float | None
    over_range: bool
    rated_kg: float
    limit_kg: float
    governing: str
    rig: str | None
    proof_test: ProofTest | None


class LiveTravel(LiveMechanism):
    kind: Literal["travel"]
    speed_rpm: float | None
    speed_m_s: float | None
    peak_speed_rpm: float | None
    peak_speed_m_s: float | None


class Live(BaseModel):
    time: datetime
    level: LevelWord
    mechanisms: dict[str, LiveHoist | LiveTravel]
    details: dict[str, LiveDetail] = {}
    alarms: list[Alarm]


class Classes(BaseModel):
    utilisation: str | None
    loading: str | None
    group: str | None


class Projection(Classes):
    running_h: float | None
    span_days: float | None
    provisional: bool | None


class MechanismReport(Classes):
    kind: Literal["hoist", "travel"]
    running_h: float | None
    unobserved_h: float | None
    starts: int | None
    lifts: int | None = None
    overloads: int | None = None
    peak_kg: float | None = None
    km_cubic: float | None
    spectrum_factor: float | None
    design: Classes
    projected: Projection
    full_load_h_used: float | None
    full_load_h_left: float | None


class DetailReport(BaseModel):
    cycles: float | None
    damage: float | None


class Life(BaseModel):
    """Of whatever ends the crane's life first."""

    kind: Literal["mechanism", "detail"] | None
    id: str | None
    life_ratio: float | None
    due: date | None
    verdict: str


class RigReport(BaseModel):
    lifts: int | None
    overloads: int | None
    life_ratio: float | None


class CraneReport(BaseModel):
    name: str
    mechanisms: dict[str, MechanismReport]
    details: dict[str, DetailReport]
    life: Life


class Report(BaseModel):
    site: str
    time: datetime
    whole: bool = Field(description="While it is false, every lifetime figure is null")
    rigs: dict[str, RigReport]
    cranes: dict[str, CraneReport]


class Outcome(BaseModel):
    stored: bool = Field(description="Whether the record is on the disk. The act holds either way.")
    detail: str | None = Field(description="Why it is not")


class Health(BaseModel):
    """A caller who may not read gets `status` alone."""

    status: Literal["ok", "degraded"]
    devices: dict[str, dict[str, Any]] = {}
    broker: dict[str, Any] | None = None
    ledger: dict[str, Any] = {}
    outbox: dict[str, Any] = {}
    recorder: dict[str, Any] | None = None
