"""How serious an alarm is."""

from enum import IntEnum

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
