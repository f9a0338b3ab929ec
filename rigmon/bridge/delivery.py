"""Getting a batch into InfluxDB: what is tried again, and what is set aside."""

import asyncio
import logging
import time
from collections.abc import Callable

from rigmon.bridge.aside import Aside, one_line
from rigmon.bridge.database import Answer, Database
from rigmon.bridge.health import Health

_log = logging.getLogger(__name__)

FIRST_PAUSE_S = 0.1
LONGEST_PAUSE_S = 5.0
_LONGEST_RETRY_AFTER_S = 600
_REJECTIONS = (400, 413, 422)
# Some servers answer 500 to a line that they will never take.
_PERMANENT_ERRORS = ("beyond retention policy", "field type conflict", "unable to parse")


class _RetryLaterError(Exception):
    def __init__(self, answer: Answer) -> None:
        self.answer = answer


class Delivery:
    """Writes batches to InfluxDB, backs off after a failure, and sets rejected lines aside.

    `good_line` gives a line that no working server rejects.
    """

    def __init__(self, database: Database, health: Health, good_line: Callable[[], bytes]) -> None:
        self._database, self._health, self._good_line = database, health, good_line
        self._pause_s, self._retry_at_s = FIRST_PAUSE_S, 0.0
        self._failed_with: int | None = None

    async def ready(self) -> None:
        """Wait until the next attempt is due."""
        await asyncio.sleep(max(self._retry_at_s - time.monotonic(), FIRST_PAUSE_S / 10))

    async def store(self, lines: list[bytes], aside: Aside) -> bool:
        """True once each line is stored or set aside. Otherwise the caller keeps them all."""
        if not lines:
            return True
        if time.monotonic() < self._retry_at_s:
            return False
        rejected: list[tuple[str, bytes]] = []
        try:
            if refusal := await self._write(lines):
                # A wrong org or scheme gives 400 too, and is no fault of the lines.
                if general := await self._write([self._good_line()]):
                    raise _RetryLaterError(general)
                rejected = await self._find_rejected(lines, refusal)
        except _RetryLaterError as error:
            self._back_off(error.answer)
            return False
        if rejected:
            await asyncio.to_thread(aside.add, rejected)
        self._health.rejected += len(rejected)
        self._health.written += len(lines) - len(rejected)
        if self._failed_with is not None:
            _log.info("InfluxDB takes writes again")
        self._pause_s, self._failed_with, self._health.influx_trouble = FIRST_PAUSE_S, None, ""
        return True

    async def _write(self, lines: list[bytes]) -> Answer | None:
        """The refusal, if it may be the fault of a line."""
        answer = await asyncio.to_thread(self._database.write, b"\n".join(lines))
        # In both APIs only 204 means stored. A 200, even an empty one, is from something else.
        if answer.status == 204:
            return None
        is_permanent = answer.status == 500 and any(
            each in answer.text for each in _PERMANENT_ERRORS
        )
        if answer.status in _REJECTIONS or is_permanent:
            return answer
        raise _RetryLaterError(answer)

    async def _find_rejected(self, lines: list[bytes], refusal: Answer) -> list[tuple[str, bytes]]:
        """Find the rejected lines by writing each half again.

        Servers differ in whether they stored the other lines. Writing a line twice makes no
        duplicate.
        """
        if len(lines) == 1:
            return [(f"{refusal.status} {refusal.text}", lines[0])]
        rejected = []
        for half in (lines[: len(lines) // 2], lines[len(lines) // 2 :]):
            if again := await self._write(half):
                rejected += await self._find_rejected(half, again)
        return rejected

    def _back_off(self, answer: Answer) -> None:
        asked = answer.retry_after.strip()
        asked_s = min(int(asked[:9]), _LONGEST_RETRY_AFTER_S) if asked.isdecimal() else 0
        self._retry_at_s = time.monotonic() + max(self._pause_s, asked_s)
        self._pause_s = min(self._pause_s * 2, LONGEST_PAUSE_S)
        self._health.influx_trouble = self._error_message(answer)
        if answer.status != self._failed_with:
            self._failed_with = answer.status
            _log.warning("%s. Events are kept until it is fixed", self._health.influx_trouble)

    def _error_message(self, answer: Answer) -> str:
        said = one_line(f"{answer.status or ''} {answer.text}")
        if not answer.status:
            return f"InfluxDB cannot be reached ({said}): check the url, and that it is running"
        if answer.status in (401, 403):
            return f"InfluxDB refused the credentials ({said}): check {self._database.login_keys}"
        if answer.status == 429 or answer.status >= 500:
            return f"InfluxDB cannot take writes now ({said})"
        return f"InfluxDB takes no writes there ({said}): check {self._database.place_keys}"
