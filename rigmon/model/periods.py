"""The periods of time that a record covers. A rate of use is taken over these, and no others."""

import math
from collections.abc import Iterable, Sequence
from operator import itemgetter

from rigmon.model.times import DAY_S

Period = tuple[float, float]  # wall times of its start and its end

# rigmon's own rule. A logger or a computer is often switched off with its crane, so a break of
# up to a long weekend counts as idle time. A longer one is a hole: nothing is known of it.
LONGEST_BREAK_S = 4 * DAY_S


def joined(some: Sequence[Period], others: Sequence[Period] = ()) -> list[Period]:
    """All of these, in order, with the breaks between them filled and the holes left open."""
    found: list[Period] = []
    for start_s, end_s in sorted([*some, *others], key=itemgetter(0)):
        if found and start_s - found[-1][1] <= LONGEST_BREAK_S:
            found[-1] = found[-1][0], max(found[-1][1], end_s)
        else:
            found.append((start_s, end_s))
    return found


def whole_days_s(periods: Iterable[Period]) -> float:
    """Without its night, one saved shift would look like a crane that never rests."""
    return sum(math.ceil((end_s - start_s - 1) / DAY_S) * DAY_S for start_s, end_s in periods)


def covered_s(periods: Sequence[Period], wall_s: float) -> float:
    """Their length at this time. Each counts in whole days, but for the one that is not over."""
    if not periods:
        return 0.0
    every = joined(periods, [(wall_s, wall_s)])
    start_s, end_s = present = next(each for each in every if each[0] <= wall_s <= each[1])
    return end_s - start_s + whole_days_s(each for each in every if each != present)
