"""Which connection or stream to close when the limit is reached.

There is no fixed share, since behind a proxy or a router all cabs may have the same address.
"""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import TypeVar

_Place = TypeVar("_Place")


def place_to_free(holders: Mapping[_Place, Hashable], newcomer: Hashable) -> _Place | None:
    """The last place of the client that holds most, or None if the newcomer must be refused."""
    held = Counter(holders.values())
    for largest, count in held.most_common(1):
        # With a lead of one, two clients would take the same place from each other for ever.
        if count > held[newcomer] + 1:
            return [place for place, client in holders.items() if client == largest][-1]
    return None
