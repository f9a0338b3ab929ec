"""Design working period in full-load hours, after FEM 9.755 and ISO 12482.

The figures are those that hoist makers' manuals quote from these standards.
"""

import math

FULL_LOAD_H = {
    "M1": 100.0,
    "M2": 200.0,
    "M3": 400.0,
    "M4": 800.0,
    "M5": 1600.0,
    "M6": 3200.0,
    "M7": 6300.0,
    "M8": 12500.0,
}
FEM_GROUP_NAME = {
    "M1": "1Dm",
    "M2": "1Cm",
    "M3": "1Bm",
    "M4": "1Am",
    "M5": "2m",
    "M6": "3m",
    "M7": "4m",
    "M8": "5m",
}


def full_load_h_used(km_cubic: float, running_h: float, factor: float = 1.0) -> float:
    """km · T · f, where f is 1 for automatic recording and more for an estimate.

    >>> round(full_load_h_used(0.124, 1440, factor=1.2), 3)
    214.272
    """
    if not (0 <= km_cubic < math.inf and 0 <= running_h < math.inf and 1 <= factor < math.inf):
        raise ValueError("km_cubic and running_h must be 0 or more, and factor 1 or more")
    return km_cubic * running_h * factor
