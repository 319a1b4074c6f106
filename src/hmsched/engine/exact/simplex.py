"""The revised simplex method in integers, for linear programs that gain columns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import gcd

from hmsched.engine.core.answers import Steps
from hmsched.engine.exact.basis import Entries, Scaled, unit_basis
from hmsched.engine.exact.work import Work, paced
from hmsched.engine.runtime.context import checkpoint, claim


class ExactLP:
    """Minimise cost . x subject to A x = rhs and x >= 0.

    A position of the basis that no column fills holds an artificial variable, which must end at 0 and never re-enters.
    """

    def __init__(self, rhs: Sequence[int]) -> None:
        self._room = claim()
        self._rhs = list(enumerate(rhs))
        self._columns: list[Entries] = []
        self._costs: list[int] = []
        self._hint: list[int] | None = None
        self._matrix = unit_basis(len(rhs))
        self.positions: list[int | None] = [None] * len(rhs)
        """The column at each position of the basis."""
        self._values: Scaled = (list(rhs), 1)
        self._prices: Scaled = ([0] * len(rhs), 1)

    def add_column(self, entries: Entries, cost: int) -> int:
        """Add a column of (row, value) pairs, each row at most once, and return its index."""
        self._columns.append(tuple(entries))
        self._costs.append(cost)
        return len(self._columns) - 1

    def set_cost(self, column: int, cost: int) -> None:
        self._costs[column] = cost

    def start_from(self, columns: Iterable[int]) -> None:
        """Suggest a basis for the next solve. Any columns will do: dependent, too few or infeasible."""
        self._hint = list(columns)

    @property
    def basis(self) -> list[int]:
        """The basic columns: at most one for each row."""
        return [column for column in self.positions if column is not None]

    def primal(self) -> dict[int, Fraction]:
        """The columns with a value other than 0."""
        values, scale = self._values
        return {c: Fraction(v, scale) for c, v in zip(self.positions, values, strict=True) if v and c is not None}

    def duals(self) -> Scaled:
        """Row prices y, as numerators and a positive denominator.

        At an optimum, y . column <= cost for all columns and y . rhs is the optimal value.
        If there is no solution, y . column <= 0 for all columns and y . rhs > 0.
        """
        prices, scale = self._prices
        common = gcd(scale, *prices)
        return [price // common for price in prices], scale // common

    def in_basis(self, entries: Entries) -> Scaled:
        """A vector as a combination of the basis, by position."""
        return self._matrix.solve(entries)

    def solve(self) -> Steps[bool]:
        """Pivot to an optimum, or return False if there is no solution. Raises ValueError if the cost is unbounded."""
        return paced(self._solve())

    def _solve(self) -> Work[bool]:
        if self._hint is not None:
            yield from self._install(self._hint)
        pricing_work = sum(map(len, self._columns)) + 50
        self._room.require(150 * len(self._columns) + 70 * pricing_work)
        stalled = 0
        while True:
            values, _ = self._values
            # While values are out of bounds, the cost is their total distance from the bounds.
            costs = [-1 if v < 0 else int(v > 0 and c is None) for c, v in zip(self.positions, values, strict=True)]
            feasible = not any(costs)
            if feasible:
                costs = [0 if column is None else self._costs[column] for column in self.positions]
            self._prices = self._matrix.prices(costs)
            # Bland's rule cannot cycle, but is slow: it takes over only in a long stall.
            entering = self._entering(feasible, bland=stalled > 2 * len(values) + 10)
            if entering is None:
                return feasible
            yield pricing_work + self._matrix.pivot_work
            position = self._leaving(self.in_basis(self._columns[entering])[0])
            stalled = 0 if values[position] else stalled + 1
            yield from self._matrix.replace(position, self._columns[entering])
            self.positions[position] = entering
            self._values = self.in_basis(self._rhs)

    def _install(self, hint: list[int]) -> Work[None]:
        matrix = unit_basis(len(self._rhs))
        taken = yield from matrix.take([self._columns[column] for column in hint])
        self._matrix, self._hint = matrix, None
        self.positions = [hint[taken[i]] if i in taken else None for i in range(len(self._rhs))]
        self._values = self.in_basis(self._rhs)

    def _entering(self, with_costs: bool, bland: bool) -> int | None:
        prices, scale = self._prices
        best, most = None, 0
        for index, column in enumerate(self._columns):
            if index & 1023 == 1023:
                checkpoint()
            gain = -self._costs[index] * scale if with_costs else 0
            for row, value in column:
                gain += prices[row] * value
            if gain > most:
                if bland:
                    return index
                best, most = index, gain
        return best

    def _leaving(self, direction: list[int]) -> int:
        """The position that first reaches 0; of several, an artificial variable or else the lowest column."""
        best = None
        best_value, best_rate, best_rank = 1, 0, 0
        for position, (column, value, rate) in enumerate(zip(self.positions, self._values[0], direction, strict=True)):
            if value < 0 or (value == 0 and column is None and rate < 0):
                value, rate = -value, -rate
            rank = -1 if column is None else column
            if rate > 0 and (value * best_rate, rank) < (best_value * rate, best_rank):
                best, best_value, best_rate, best_rank = position, value, rate, rank
        if best is None:
            raise ValueError("the linear program's cost has no lower bound")
        return best
