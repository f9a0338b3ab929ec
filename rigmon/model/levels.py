"""How serious an alarm is, and whom it is for."""

from enum import IntEnum
from typing import Literal

# Whom an alarm is for.
Audience = Literal["operator", "planner"]

# A value that is exactly at a threshold must be judged so, whatever the rounding of its units.
ROUNDING = 1e-9


class Level(IntEnum):
    NORMAL = 0
    WARNING = 1
    ALARM = 2
    CRITICAL = 3

    @property
    def word(self) -> str:
        return self.name.lower()
