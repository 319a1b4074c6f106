"""Time limits as users write them."""

from __future__ import annotations

import math

from hmsched.model.numbers import non_negative

DEFAULT_TIME_LIMIT = 60
_FOREVER = 10**9
"""Seconds. No limit is longer, so that each fits a float and a lock's timeout."""


def is_unlimited(limit: object) -> bool:
    return limit is None or str(limit).lower() in ("inf", "infinity")


def seconds(time_limit: object) -> float:
    if is_unlimited(time_limit):
        return math.inf
    return float(min(non_negative(time_limit, "time_limit"), _FOREVER))
