from collections.abc import Callable, Sequence

_Configuration = tuple[tuple[int, int], ...]

PAUSED: int
FOUND: int
REFUTED: int

class Search:
    def advance(self, work: int, /) -> int:
        """Search on for `work` units of a few nanoseconds: PAUSED, FOUND, REFUTED, or another code on giving up."""

    def has_news(self) -> bool:
        """Whether `plan` has a new near miss that is worth the cost of reading."""

    def plan(self, check: Callable[[], object], /) -> dict[tuple[int, _Configuration], int]: ...

def refuting_function(
    weights: Sequence[int], demand: Sequence[int], capacity: int, least: int, most: int, /
) -> tuple[str, int, int, int] | None:
    """The shape, step and parts of a dual feasible function, and the most machines in the range that it refutes.

    Numbers may have any length. The shape is `oversize` where one job is above the capacity.
    """

def local_search(
    weights: Sequence[int],
    demand: Sequence[int],
    capacity: int,
    machines: int,
    start: Sequence[tuple[_Configuration, int]],
    /,
) -> Search | None:
    """None if the loads are too large."""

def bin_completion(
    weights: Sequence[int], demand: Sequence[int], capacity: int, machines: int, table_bytes: int, /
) -> Search | None:
    """None if the loads are too large. No machine is worth more than `best` at the prices, which may be empty."""

def shortest(
    weights: Sequence[int], demand: Sequence[int], total: int, machines: int, table_bytes: int, /
) -> Search | None:
    """Its plan is the best so far, and once FOUND has the least makespan. `total` is the weight of all jobs."""

def differenced(
    weights: Sequence[int], machines: int, most_jobs: int, work: int, /
) -> tuple[list[list[int]], list[int]]:
    """The jobs and the load of each machine in an even split. There must be no more machines than jobs."""
