"""Files of what could not be stored, each entry under a comment that says why."""

import contextlib
import logging
import math
import os
import time
from pathlib import Path

from rigmon.model.times import rfc3339

_log = logging.getLogger(__name__)

LARGEST_FILE_BYTES = 16 * 2**20
_QUIET_S = 60.0


def one_line(text: str, longest: int = 300) -> str:
    """Others' words, made safe for a log."""
    return "".join(each if each.isprintable() else " " for each in text[:longest]).strip()


def _comment(why: str) -> str:
    # InfluxDB 1.x follows quotes and escapes even in a comment, and would swallow the next line.
    return one_line(why).replace("\\", "").replace('"', "'")


def _append_whole(path: Path, text: bytes) -> None:
    """A line that a full disk cut short could still parse, with a wrong value or time."""
    size = path.stat().st_size if path.exists() else 0
    try:
        with path.open("ab") as file:
            file.write(text)
    except OSError:
        with contextlib.suppress(OSError):
            os.truncate(path, size)
        raise


class Aside:
    """A full file becomes `NAME.1`, in place of the one before."""

    def __init__(self, path: Path, what: str) -> None:
        self._path, self._what = path, what
        self._logged_s = -math.inf

    def add(self, entries: list[tuple[str, bytes]]) -> None:
        """It waits for the disk. If that fails, the log gets the entry."""
        now = rfc3339(time.time())
        text = b"".join(
            f"# {now} {_comment(why)}\n".encode() + data + b"\n" for why, data in entries
        )
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            if self._path.exists() and self._path.stat().st_size > LARGEST_FILE_BYTES:
                self._path.replace(f"{self._path}.1")
            _append_whole(self._path, text)
            where = f"see {self._path}"
        except OSError as error:
            first = one_line(entries[0][1].decode(errors="replace"))
            where = f"{self._path} cannot be written ({error.strerror}); the first was {first}"
        if time.monotonic() - self._logged_s > _QUIET_S:
            self._logged_s = time.monotonic()
            _log.warning("%d %s: %s: %s", len(entries), self._what, one_line(entries[0][0]), where)
