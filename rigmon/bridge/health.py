"""A bridge's health report."""

from dataclasses import dataclass


@dataclass
class Health:
    """A bridge's state, and its counts since it started."""

    connected: bool = False  # and subscribed
    broker_trouble: str = ""
    influx_trouble: str = ""
    disk_trouble: str = ""
    received: int = 0  # messages
    malformed: int = 0  # messages
    written: int = 0  # points, as are the rest
    rejected: int = 0
    dropped: int = 0
    waiting: int = 0
    waiting_s: float = 0.0  # the age of the oldest

    @property
    def ok(self) -> bool:
        return self.connected and self.written > 0 and not self.influx_trouble
