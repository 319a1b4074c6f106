"""What the two restricted master problems, in floats and in rationals, have in common."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

from hmsched.engine.colgen.aggregates import Aggregate, Limits
from hmsched.engine.core.answers import Steps
from hmsched.engine.core.program import Configuration, Program
from hmsched.engine.runtime.context import checkpoint

Column = tuple[int, Configuration]
Caps = Mapping[Column, int]
"""The most copies that branching allows of some columns. Pricing skips these columns."""
Shares = dict[Column, float | Fraction]
"""A solution of the LP: how many machines run each column."""


class Branching(NamedTuple):
    caps: Caps
    limits: Limits
    """The exact master keeps only those on numbers of machines, which only weakens its bound."""


class Duals(NamedTuple):
    """Job prices times `scale` (0 ignores costs), and by machine type the worth that an improving column exceeds."""

    values: Sequence[int]
    scale: int
    floors: Sequence[int]
    row_prices: Sequence[tuple[Aggregate, int]] = ()
    """What a column pays for each unit of a limited aggregate; never negative."""


class Master(Protocol):
    def solve(self) -> Steps[bool]:
        """Optimise over the columns so far. False if the solver failed."""

    def within_budget(self) -> bool: ...

    def shares(self) -> Shares: ...

    def duals(self) -> Duals: ...

    def add(self, columns: Iterable[Column]) -> bool:
        """Add those that improve the LP, and say if there are any."""


def direction(program: Program) -> int:
    """1 if the LP should minimise the number of machines, -1 if maximise it, 0 if it must model their count.

    A yes-or-no question gives the simplex method no direction, and duals that say nothing. With one machine type,
    packing into the fewest or covering the most answers the same question much sooner.
    """
    if len(program.machine_types) > 1:
        return 0
    machine = program.machine_types[0]
    if not program.penalties:
        return int(machine.rules.downward_closed and machine.rules.allows(()))
    free = all(penalty == 0 for penalty in program.penalties)
    return -1 if free and not machine.may_idle else 0


def fits(column: Column, program: Program) -> bool:
    """Whether the column keeps its machine type's rules and is within the demand."""
    checkpoint()
    machine, configuration = column
    demand, rules = program.demand, program.machine_types[machine].rules
    return all(count <= demand[job] for job, count in configuration) and rules.allows(configuration)
