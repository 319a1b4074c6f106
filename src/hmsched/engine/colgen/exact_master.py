"""The restricted master problem in rationals, for counts that floats cannot tell apart and for when HiGHS fails."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

from hmsched.engine.colgen.master import Branching, Column, Duals, Shares, direction
from hmsched.engine.core.answers import Steps
from hmsched.engine.core.program import Program
from hmsched.engine.exact.simplex import ExactLP

Label = Column | int
"""Names a variable from one LP to the next: a column, or the row whose slack it is."""


class ExactMaster:
    """Rows: the jobs, the machine types (unless the LP has a direction), then one for each capped column and limit."""

    def __init__(
        self, program: Program, branching: Branching, columns: Iterable[Column], basis: Sequence[Label]
    ) -> None:
        caps, limits = branching
        self._types = program.machine_types
        self._direction = direction(program)
        self._jobs = len(program.demand)
        counts = [] if self._direction else [program.usable(machine) for machine in program.machine_types]
        self._target = self._direction * program.usable(program.machine_types[0]) if self._direction else program.budget
        self._cap_rows = {column: self._jobs + len(counts) + row for row, column in enumerate(caps)}
        self._limit_rows = {limit: row for row, limit in enumerate(limits, self._jobs + len(counts) + len(caps))}
        self._lp = ExactLP([*program.demand, *counts, *caps.values(), *limits.values()])
        self._labels: list[Label] = []
        self._costs: list[int] = []
        self._places: dict[Label, int] = {}
        self._feasible = False
        for job, penalty in enumerate(program.penalties):
            if penalty is not None:
                self._append(job, [(job, 1)], penalty)
        for index, machine in enumerate(program.machine_types[: len(counts)]):
            if machine.may_idle:
                self._append(self._jobs + index, [(self._jobs + index, 1)], 0)
        for row in (*self._cap_rows.values(), *self._limit_rows.values()):
            self._append(row, [(row, 1)], 0)
        self.add(columns)
        self._lp.start_from([self._places[label] for label in basis if label in self._places])

    def _append(self, label: Label, entries: list[tuple[int, int]], cost: int) -> None:
        self._places[label] = self._lp.add_column(entries, cost)
        self._labels.append(label)
        self._costs.append(cost)

    def add(self, columns: Iterable[Column]) -> bool:
        before = len(self._labels)
        for column in columns:
            if column not in self._places:
                machine, configuration = column
                entries = [*configuration] if self._direction else [*configuration, (self._jobs + machine, 1)]
                if column in self._cap_rows:
                    entries.append((self._cap_rows[column], 1))
                entries += [(row, n) for limit, row in self._limit_rows.items() if (n := limit.of(*column))]
                self._append(column, entries, self._direction or self._types[machine].cost)
        return len(self._labels) > before

    def solve(self) -> Steps[bool]:
        self._feasible = yield from self._lp.solve()
        return True

    def within_budget(self) -> bool:
        if not self._feasible:
            return False
        cost = sum(self._costs[place] * value for place, value in self._lp.primal().items())
        return cost <= self._target

    def shares(self) -> Shares:
        labelled = ((self._labels[place], value) for place, value in self._lp.primal().items())
        return {label: Fraction(value) for label, value in labelled if isinstance(label, tuple) and value}

    def basis(self) -> list[Label]:
        return [self._labels[place] for place in self._lp.basis if 0 <= place < len(self._labels)]

    def columns(self) -> list[Column]:
        return [label for label in self._labels if isinstance(label, tuple)]

    def duals(self) -> Duals:
        values, denominator = self._lp.duals()
        scale = denominator if self._feasible else 0
        if self._direction:
            return Duals(values[: self._jobs], 0, [self._direction * scale])
        floors = [scale * machine.cost - values[self._jobs + k] for k, machine in enumerate(self._types)]
        row_prices = [(limit, -values[row]) for limit, row in self._limit_rows.items() if values[row] < 0]
        return Duals(values[: self._jobs], scale, floors, row_prices)
