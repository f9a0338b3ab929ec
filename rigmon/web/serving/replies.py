"""Making replies without blocking the event loop, which polls the cranes too."""

import asyncio
import time
from collections.abc import AsyncIterator, Iterable, Mapping
from typing import TypeVar

import pydantic_core
from fastapi import Response

_SLICE_S = 0.0005
_Item = TypeVar("_Item")


def to_json(value: object) -> bytes:
    return pydantic_core.to_json(value, inf_nan_mode="null")


def json_reply(
    value: object, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    """This skips FastAPI's own encoding. Bytes are taken to be JSON already."""
    body = value if isinstance(value, bytes) else to_json(value)
    return Response(body, status, headers, "application/json")


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None) -> Response:
    # The message may quote a client, whose text need not be valid Unicode.
    return json_reply({"detail": detail.encode(errors="replace").decode()}, status, headers)


async def yield_to_loop() -> None:
    """Let the loop look at its sockets and timers."""
    await asyncio.sleep(0)


class Turns:
    """Lets one waiting task continue in each round of the event loop, however many wait."""

    def __init__(self) -> None:
        self._lock = asyncio.Lock()

    async def wait(self) -> None:
        async with self._lock:
            await yield_to_loop()

    async def paced(self, items: Iterable[_Item]) -> AsyncIterator[_Item]:
        """The items, with a wait whenever the work on them has filled a slice of time."""
        ends_s = time.perf_counter() + _SLICE_S
        for item in items:
            yield item
            if time.perf_counter() > ends_s:
                await self.wait()
                ends_s = time.perf_counter() + _SLICE_S
