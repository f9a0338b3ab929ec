"""One writer to a ledger. The kernel frees the lock when its holder dies, however it dies."""

import fcntl
import os
import time
from pathlib import Path

from rigmon.errors import InputError

# `is_held` holds the lock for an instant, and must not turn a starting service away.
_CLIENT_TIMEOUT_S = 0.5


def _try_lock(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def acquire(path: Path) -> int:
    """Lock the file, and return the descriptor whose closing frees it."""
    # Read-only, so that it still works on a disk that has turned read-only.
    descriptor = os.open(path, os.O_RDONLY | os.O_CREAT, 0o644)
    deadline_s = time.monotonic() + _CLIENT_TIMEOUT_S
    while not _try_lock(descriptor, fcntl.LOCK_EX):
        if time.monotonic() > deadline_s:
            os.close(descriptor)
            raise InputError(
                f"{path.parent}: another rigmon is already running on this data (it holds the "
                f"lock {path.name}): stop it first, or use another data_dir"
            )
        time.sleep(0.05)
    return descriptor


def is_held(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return not _try_lock(file.fileno(), fcntl.LOCK_SH)
    except OSError:
        return False
