"""How far a running solve has come."""

from __future__ import annotations

import sys
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from hmsched.model.numbers import Number


class Progress(NamedTuple):
    """The best value and the proven bound after so many seconds; each is None while there is none."""

    value: Number | None
    bound: Number | None
    seconds: float

    @property
    def gap(self) -> float | None:
        """The distance between value and bound, as a share of the smaller: what a solve's `gap` is compared with."""
        if self.value is None or self.bound is None:
            return None
        share = relative_gap(self.value, self.bound)
        return float("inf") if share is None or share > sys.float_info.max else float(share)


def relative_gap(value: Number, bound: Number) -> Fraction | None:
    """Their distance over the one that is nearer to 0. None if only that one is 0, so that no share covers it."""
    if value == bound:
        return Fraction(0)
    smaller = min(abs(Fraction(value)), abs(Fraction(bound)))
    return abs(Fraction(value - bound)) / smaller if smaller else None


ProgressCallback: TypeAlias = Callable[[Progress], object]
"""Stops the solve by returning True."""
