"""What the pages and the API need of the running service."""

from collections.abc import Callable
from typing import Protocol

from rigmon.model.encoding import Json
from rigmon.model.events import Event, Signature
from rigmon.monitor.site import Monitor
from rigmon.site import Site


class Backend(Protocol):
    """Use it only on the event loop's thread."""

    site: Site
    monitor: Monitor
    # These are called inside a poll, so they must return at once.
    event_listeners: list[Callable[[Event], None]]

    def now_s(self) -> float:
        """The monitor's time. Whatever has gone stale by then is unknown when this returns."""

    async def store(self) -> bool:
        """Commit what the monitor has, and say whether it reached the disk within seconds."""

    def confirm_clock(self, signature: Signature) -> None:
        """Trust the clock, although it is behind the record."""

    def health(self) -> Json:
        """`devices` by id, `broker` (or None), `ledger`, `outbox`, `recorder` and `notices`."""
