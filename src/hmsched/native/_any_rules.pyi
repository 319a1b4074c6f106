from collections.abc import Callable, Sequence
from typing import TypeAlias

from hmsched.engine.core.program import Plan

_Table: TypeAlias = Sequence[Sequence[int]]
_Machines: TypeAlias = Sequence[tuple[int, Sequence[tuple[int, int]]]]

class Model:
    """A program. Tables have a row for each resource; a penalty of -1 means that the job must be placed.

    A machine type is (lows, highs, limits, count, optional, cost). Raises OverflowError where sums could pass 124 bits.
    """

    def __init__(
        self,
        demand: Sequence[int],
        weights: _Table,
        classes: Sequence[int],
        setups: _Table,
        types: Sequence[tuple[Sequence[int], Sequence[int], _Table, int, bool, int]],
        penalties: Sequence[int],
        budget: int,
    ) -> None: ...

class Search:
    def advance(self, work: int) -> bool:
        """Do about this much work, and say whether the search has ended."""
    def found(self) -> bool: ...
    def gave_up(self) -> bool:
        """Whether it has ended with neither a plan nor a proof that there is none."""
    def improved(self) -> bool:
        """Whether there is a nearer miss than when this was last asked."""
    def plan(self, check: Callable[[], object], /) -> Plan:
        """The plan found, or the nearest miss. `check` is called during long work, and may raise."""

def local_search(model: Model, start: _Machines, check: Callable[[], object]) -> Search: ...
def complete_search(model: Model, table_bytes: int) -> Search: ...
def exact_cover(model: Model, most_tails: int, most_columns: int) -> Search: ...
