"""Secrets come from the environment or from a file, never from the site file."""

import os
from pathlib import Path

from rigmon.errors import InputError


def read_secret(key: str, env: str | None, file: Path | None) -> str | None:
    """The secret that `key` points to, or None if it points to none."""
    if env:
        if secret := os.environ.get(env):
            return secret
        raise InputError(f"{key}: the environment variable {env} is empty or not set: set it")
    if file is None:
        return None
    try:
        secret = file.read_text(encoding="utf-8-sig").rstrip("\r\n")
    except (OSError, UnicodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
        raise InputError(f"{key}: cannot read {file}: {cause}") from None
    if not secret:
        raise InputError(f"{key}: {file} is empty: put the secret in it")
    return secret
