import errno

import filelock
import pytest

from rigmon.errors import InputError
from rigmon.ledger import lock


def no_locks(*_, **__):
    raise OSError(errno.ENOSYS, "no locks")


@pytest.mark.parametrize("has_locks", [True, False])
def test_one_writer_at_a_time(tmp_path, monkeypatch, has_locks):
    if not has_locks:
        monkeypatch.setattr(filelock, "lock_descriptor", no_locks)
    path = tmp_path / "s.lock"
    assert not lock.is_held(path)
    release = lock.acquire(path)
    assert lock.is_held(path)
    with pytest.raises(InputError, match="already running"):
        lock.acquire(path)
    release()
    assert not lock.is_held(path)
