"""A dense simplex tableau over integer variables with finite bounds: one node of a branch-and-bound search."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from copy import copy
from math import gcd

from hmsched.engine.exact.work import Work
from hmsched.engine.runtime.context import checkpoint
from hmsched.engine.runtime.memory import integer_bytes

Row = tuple[list[int], int]
"""Numerators and a positive denominator: a variable's rate along each nonbasic variable and, last, its value."""

_OVERHEAD = 20
"""The work of handling a row, apart from its entries."""
_LONG_ROW_BITS = 2000


def _lowest_terms(numerators: list[int], denominator: int) -> Row:
    if len(numerators) * denominator.bit_length() > _LONG_ROW_BITS:
        checkpoint()
    common = gcd(denominator, *numerators)
    if denominator < 0:
        common = -common
    return (numerators, denominator) if common == 1 else ([a // common for a in numerators], denominator // common)


class Tableau:
    """Basic variables have a row. Any other variable v stands at `at[v]`, a whole value within its bounds.

    A "place" is an index into `nonbasic`. Rows are replaced and never changed, so copies share them.
    """

    def __init__(self, lower: Sequence[int], upper: Sequence[int]) -> None:
        self.lower = list(lower)
        self.upper = list(upper)
        self.at = [min(max(0, low), high) for low, high in zip(lower, upper, strict=True)]
        self.nonbasic = list(range(len(lower)))
        self.rows: dict[int, Row] = {}

    def copy(self) -> Tableau:
        twin = copy(self)
        twin.lower, twin.upper, twin.at = self.lower[:], self.upper[:], self.at[:]
        twin.nonbasic, twin.rows = self.nonbasic[:], dict(self.rows)
        return twin

    @property
    def work(self) -> int:
        """The operations that one pivot takes."""
        return (len(self.rows) + 2) * (len(self.nonbasic) + _OVERHEAD)

    @property
    def bytes(self) -> int:
        """An estimate of its memory, taking the numerators to be as long as their denominator."""
        _, scale = next(iter(self.rows.values()), ((), 1))
        return 24 * len(self.at) + len(self.rows) * (len(self.nonbasic) + 4) * integer_bytes(scale)

    def value(self, variable: int) -> tuple[int, int]:
        """As a numerator and a positive denominator."""
        row = self.rows.get(variable)
        return (row[0][-1], row[1]) if row else (self.at[variable], 1)

    def floor(self, variable: int) -> int:
        value, scale = self.value(variable)
        return value // scale

    def ceiling(self, variable: int) -> int:
        value, scale = self.value(variable)
        return -(-value // scale)

    def point(self) -> list[int]:
        """All values, rounded down."""
        return [self.floor(variable) for variable in range(len(self.at))]

    def fractional(self) -> list[int]:
        return [variable for variable, (row, scale) in self.rows.items() if row[-1] % scale]

    def rates(self, variable: int) -> list[int]:
        """How the variable moves along each nonbasic one, up to a positive factor."""
        if variable in self.rows:
            return self.rows[variable][0][:-1]
        return [int(other == variable) for other in self.nonbasic]

    def define(self, terms: Iterable[tuple[int, int]], constant: int, divisor: int, low: int, high: int) -> int:
        """Add the variable (constant + the sum of factor * variable over the terms) / divisor, and return it."""
        total, scale = [0] * len(self.nonbasic) + [constant], 1
        places = {variable: place for place, variable in enumerate(self.nonbasic)}
        for variable, factor in terms:
            if variable not in self.rows:
                total[-1] += factor * scale * self.at[variable]
                if variable in places:
                    total[places[variable]] += factor * scale
            elif factor:
                row, own = self.rows[variable]
                times = factor * scale
                total = [a * own + times * b for a, b in zip(total, row, strict=True)]
                total, scale = _lowest_terms(total, scale * own)
        self.rows[len(self.at)] = _lowest_terms(total, scale * divisor)
        self.lower.append(low)
        self.upper.append(high)
        self.at.append(0)
        return len(self.at) - 1

    def restrict(self, variable: int, low: int, high: int) -> bool:
        """Narrow the bounds, unless they would leave no value. Call `repair` next."""
        low, high = max(low, self.lower[variable]), min(high, self.upper[variable])
        if low > high:
            return False
        self.lower[variable], self.upper[variable] = low, high
        if variable not in self.rows and not low <= self.at[variable] <= high:
            self._move(self.nonbasic.index(variable), low if self.at[variable] < low else high)
        return True

    def drop_fixed(self) -> Work[bool]:
        """Take out the variables that have one value left. False if that shows there is no integer solution."""
        if not (yield from self.repair()):
            return False
        for variable in [v for v in self.rows if self.lower[v] == self.upper[v]]:
            rates = self.rates(variable)
            places = [place for place in self._movable() if rates[place]]
            if places:
                self._pivot(variable, min(places, key=lambda place: abs(rates[place])), self.lower[variable])
                yield self.work
        kept = self._movable()
        if len(kept) < len(self.nonbasic):
            self.nonbasic = [self.nonbasic[place] for place in kept]
            kept.append(-1)
            self.rows = {v: _lowest_terms([row[p] for p in kept], scale) for v, (row, scale) in self.rows.items()}
        for variable, (row, scale) in list(self.rows.items()):
            if row[-1] % gcd(scale, *row[:-1]):
                return False
            if not any(row[:-1]):
                self.lower[variable] = self.upper[variable] = self.at[variable] = row[-1] // scale
                del self.rows[variable]
        yield self.work
        return True

    def repair(self) -> Work[bool]:
        """Bring the basic variables within their bounds, or return False if no real point does."""
        lower, upper, at = self.lower, self.upper, self.at
        patience = 2 * len(self.rows) + 10
        while True:
            excess = {}
            for variable, (row, scale) in self.rows.items():
                if (over := row[-1] - upper[variable] * scale) > 0 or (over := row[-1] - lower[variable] * scale) < 0:
                    excess[variable] = over // scale if over < 0 else -(-over // scale)
            if not excess:
                return True
            # Once patience runs out, Bland's rule takes over, since it cannot cycle.
            patience -= 1
            variable = max(excess, key=lambda v: abs(excess[v])) if patience > 0 else min(excess)
            sign = 1 if excess[variable] > 0 else -1
            rates = self.rates(variable)
            places = self._lowering(rates, sign)
            if not places:
                return False
            if patience > 0:
                reach = {}
                for place in places:
                    other, rate = self.nonbasic[place], sign * rates[place]
                    reach[place] = rate * (at[other] - (lower if rate > 0 else upper)[other])
                row, scale = self.rows[variable]
                if sum(reach.values()) < abs(row[-1] - (upper if sign > 0 else lower)[variable] * scale):
                    return False
                place = max(places, key=reach.__getitem__)
            else:
                place = min(places, key=self.nonbasic.__getitem__)
            self._pivot(variable, place, (upper if sign > 0 else lower)[variable])
            yield self.work

    def minimise(self, variable: int, sign: int = 1) -> Work[None]:
        """From a point within all bounds, move to one where sign * variable is least."""
        stalled = 0
        limit = (self.lower if sign > 0 else self.upper)[variable]
        while True:
            value, scale = self.value(variable)
            rates = self.rates(variable)
            places = self._lowering(rates, sign) if value != limit * scale else []
            if not places:
                return
            if stalled > len(self.rows) + 10:
                place = min(places, key=self.nonbasic.__getitem__)
            else:
                place = max(places, key=lambda p: abs(rates[p]))
            moved = self._push(place, -1 if sign * rates[place] > 0 else 1)
            stalled = 0 if moved else stalled + 1
            yield self.work

    def integer_range(self, variable: int) -> Work[tuple[int, int]]:
        """The least and the greatest whole value within the variable's range over the real points."""
        yield from self.minimise(variable)
        low = self.ceiling(variable)
        yield from self.minimise(variable, -1)
        return low, self.floor(variable)

    def _movable(self) -> list[int]:
        return [place for place, v in enumerate(self.nonbasic) if self.lower[v] < self.upper[v]]

    def _lowering(self, rates: list[int], sign: int) -> list[int]:
        """The places of the nonbasic variables that are free to move so that sign * rates falls."""
        lower, upper, at = self.lower, self.upper, self.at
        return [
            place
            for place, (v, rate) in enumerate(zip(self.nonbasic, rates, strict=True))
            if rate and (at[v] > lower[v] if sign * rate > 0 else at[v] < upper[v])
        ]

    def _push(self, place: int, direction: int) -> bool:
        """Move a nonbasic variable until some bound stops it. Returns whether it moved at all."""
        first = entering = self.nonbasic[place]
        stop = (self.upper if direction > 0 else self.lower)[entering]
        least_room, its_rate = abs(stop - self.at[entering]), 1
        for variable, (row, scale) in self.rows.items():
            if rate := row[place] * direction:
                bound = (self.upper if rate > 0 else self.lower)[variable]
                room, rate = abs(bound * scale - row[-1]), abs(rate)
                if (room * its_rate, variable) < (least_room * rate, first):
                    first, stop, least_room, its_rate = variable, bound, room, rate
        if first == entering:
            self._move(place, stop)
        else:
            self._pivot(first, place, stop)
        return least_room > 0

    def _move(self, place: int, value: int) -> None:
        step = value - self.at[self.nonbasic[place]]
        self.at[self.nonbasic[place]] = value
        for variable, (row, scale) in self.rows.items():
            if row[place]:
                self.rows[variable] = ([*row[:-1], row[-1] + step * row[place]], scale)

    def _pivot(self, leaving: int, place: int, value: int) -> None:
        """Exchange a basic variable, which comes to stand at `value`, with the nonbasic one at `place`."""
        row, scale = self.rows.pop(leaving)
        entering = self.nonbasic[place]
        step = [-a for a in row]
        step[place] = scale
        step[-1] += value * scale
        step, divisor = _lowest_terms(step, row[place])
        for variable, (other, own) in self.rows.items():
            if factor := other[place]:
                changed = [a * divisor + factor * b for a, b in zip(other, step, strict=True)]
                changed[place] = factor * step[place]
                self.rows[variable] = _lowest_terms(changed, own * divisor)
        step[-1] += self.at[entering] * divisor
        self.rows[entering] = (step, divisor)
        self.nonbasic[place] = leaving
        self.at[leaving] = value
