"""The routes that write. What each command does is in `rigmon.monitor.commands`."""

from typing import Annotated

from fastapi import APIRouter, Response
from pydantic import BaseModel, ConfigDict, Field

from rigmon.model.events import Signature
from rigmon.monitor import commands
from rigmon.monitor.commands import Commands
from rigmon.monitor.upkeep.task import Result
from rigmon.web.api.shapes import Outcome, problems
from rigmon.web.backend import Backend
from rigmon.web.serving.access import Caller, Operator, Planner
from rigmon.web.serving.replies import json_reply

_LINE = r"[^\x00-\x1f\x7f-\x9f]*"
_WORDS = rf"^{_LINE}[^\s\x00-\x1f\x7f-\x9f]{_LINE}$"
Who = Annotated[str, Field(max_length=80, pattern=_WORDS)]
Why = Annotated[str, Field(max_length=500, pattern=_WORDS)]


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class Note(_Body):
    who: Who | None = Field(None, description="The token's name, unless it is given")
    why: Annotated[str, Field(max_length=500, pattern=f"^{_LINE}$")] | None = None


class RigChange(Note):
    rig: Annotated[str, Field(max_length=64)] | None = Field(description="null is the bare hook")


class ChartChange(Note):
    chart: Annotated[str, Field(max_length=64)]


class Signed(_Body):
    who: Who
    why: Why


class Shelving(Signed):
    duration_s: float = Field(gt=0, le=commands.LONGEST_SHELVING_S)


class Derating(Signed):
    limit_kg: Annotated[float, Field(gt=0)] | None = Field(description="null lifts the derating")


class ProofTesting(Signed):
    duration_s: float = Field(gt=0, le=commands.LONGEST_PROOF_TEST_S)


class TaskWork(Note):
    who: Who
    result: Result | None = Field(None, description="After `failed`, the task stays overdue")
    findings: Annotated[str, Field(max_length=2000, pattern=f"^{_LINE}$")] = ""


def _signature(caller: Caller, body: Note | Signed | None) -> Signature:
    who, why = (body.who, body.why) if body else (None, None)
    return Signature((who or "").strip() or str(caller.token), (why or "").strip(), caller.token)


def router(backend: Backend) -> APIRouter:
    unstored = {"model": Outcome, "description": "It is in force, but not yet on the disk"}
    routes = APIRouter(
        prefix="/api/v1",
        tags=["records"],
        responses={200: {"model": Outcome}, 202: unstored, **problems(409)},
    )

    def acting(crane: str, caller: Caller, body: Note | Signed | None) -> Commands:
        return Commands(backend.monitor, backend.now_s(), crane, _signature(caller, body))

    async def outcome() -> Response:
        if await backend.store():
            return json_reply({"stored": True, "detail": None})
        cause = backend.health()["ledger"]["trouble"] or "the disk is slow to answer"
        detail = f"it is in force, but not on the disk, so a restart may lose it: {cause}"
        return json_reply({"stored": False, "detail": detail}, 202)

    @routes.post("/cranes/{crane}/alarms/{name}/ack")
    async def acknowledge(
        crane: str, name: str, caller: Operator, body: Note | None = None
    ) -> Response:
        """For an operator. The alarm is active for as long as its cause lasts."""
        acting(crane, caller, body).acknowledge(name)
        return await outcome()

    @routes.post("/cranes/{crane}/hoists/{hoist}/rig")
    async def change_rig(crane: str, hoist: str, caller: Operator, body: RigChange) -> Response:
        """For an operator. It is refused while the rig in use is overloaded."""
        acting(crane, caller, body).change_rig(hoist, body.rig)
        return await outcome()

    @routes.post("/cranes/{crane}/hoists/{hoist}/chart")
    async def change_chart(crane: str, hoist: str, caller: Operator, body: ChartChange) -> Response:
        """For an operator. It is refused while the chart in use is overloaded."""
        acting(crane, caller, body).change_chart(hoist, body.chart)
        return await outcome()

    @routes.post("/cranes/{crane}/alarms/{name}/shelve")
    async def shelve(crane: str, name: str, caller: Planner, body: Shelving) -> Response:
        """For a planner. An overload is never shelved."""
        acting(crane, caller, body).shelve(name, body.duration_s)
        return await outcome()

    @routes.post("/cranes/{crane}/alarms/{name}/unshelve")
    async def unshelve(crane: str, name: str, caller: Planner, body: Signed) -> Response:
        """For a planner."""
        acting(crane, caller, body).unshelve(name)
        return await outcome()

    @routes.post("/cranes/{crane}/hoists/{hoist}/proof-test")
    async def start_proof_test(
        crane: str, hoist: str, caller: Planner, body: ProofTesting
    ) -> Response:
        """For a planner. Until it ends, loads up to the proof load raise no overload alarm."""
        acting(crane, caller, body).start_proof_test(hoist, body.duration_s)
        return await outcome()

    @routes.post("/cranes/{crane}/hoists/{hoist}/proof-test/end")
    async def end_proof_test(crane: str, hoist: str, caller: Planner, body: Signed) -> Response:
        """For a planner."""
        acting(crane, caller, body).end_proof_test(hoist)
        return await outcome()

    @routes.post("/cranes/{crane}/hoists/{hoist}/derate")
    async def derate(crane: str, hoist: str, caller: Planner, body: Derating) -> Response:
        """For a planner. The limit takes the rated load's place, until a `limit_kg` of null."""
        acting(crane, caller, body).derate(hoist, body.limit_kg)
        return await outcome()

    @routes.post("/cranes/{crane}/hoists/{hoist}/rope-change")
    async def change_rope(crane: str, hoist: str, caller: Planner, body: Signed) -> Response:
        """For a planner."""
        acting(crane, caller, body).change_rope(hoist)
        return await outcome()

    @routes.post("/cranes/{crane}/mechanisms/{mechanism}/overhaul")
    async def overhaul(crane: str, mechanism: str, caller: Planner, body: Signed) -> Response:
        """For a planner. It starts a new life period, and keeps the old."""
        acting(crane, caller, body).overhaul(mechanism)
        return await outcome()

    @routes.post("/cranes/{crane}/tasks/{task}/done")
    async def task_done(crane: str, task: str, caller: Planner, body: TaskWork) -> Response:
        """For a planner. The task's intervals start again."""
        acting(crane, caller, body).task_done(task, body.result, body.findings.strip())
        return await outcome()

    @routes.post("/orphans/{kind}/{id}/retire")
    async def retire(kind: str, id: str, caller: Planner, body: Signed) -> Response:
        """For a planner. `kind` and `id` are those in the report's `orphans`."""
        commands.retire(backend.monitor, backend.now_s(), kind, id, _signature(caller, body))
        return await outcome()

    @routes.post("/clock/confirm")
    async def confirm_clock(caller: Planner, body: Signed) -> Response:
        """For a planner. The clock is right, and it was ahead when the record was written."""
        backend.confirm_clock(_signature(caller, body))
        return await outcome()

    return routes
