from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

_Array: TypeAlias = NDArray[Any]
_Packing: TypeAlias = tuple[bytes, bytes, bytes, bytes]
"""The four int64 arrays of a FlatSchedule, with positions in `sizes` for jobs."""

def best_fit(sizes: _Array, counts: _Array, capacity: int, slots: int, check: Callable[[], object], /) -> _Packing:
    """Best fit decreasing. Sizes fall and fit, counts are positive, and every total is below 2**62."""

def exact_fill(
    sizes: _Array, counts: _Array, capacity: int, slots: int, eager: bool, tries: int, check: Callable[[], object], /
) -> _Packing:
    """Bin by bin, each closed by the best of `tries` pairs. The input is as for `best_fit`."""

def spread(sizes: _Array, counts: _Array, machines: int, fill: bool, /) -> _Packing:
    """Largest first onto the least load, with `fill` after each machine has taken its share. None idle is listed."""

def schedule_json(bins: _Array, ends: _Array, jobs: _Array, copies: _Array, /) -> str:
    """The groups of a FlatSchedule as JSON, without the brackets of their list."""

def better_plan(
    weights: Sequence[int], demand: Sequence[int], capacity: int, tries: int, check: Callable[[], object], /
) -> dict[tuple[int, tuple[tuple[int, int], ...]], int]:
    """The better of the two as a plan. Weights fit, the capacity is below 2**60, and the totals below 2**124."""

def queue_up(jobs: _Array, heads: _Array, queue: _Array, /) -> None:
    """Fill `queue` (uint32 or uint64) with the items, by job. `jobs` is uint16 or of the queue's type."""

def deal(
    queue: _Array, heads: _Array, bins: _Array, ends: _Array, jobs: _Array, copies: _Array, dealt: _Array, /
) -> None:
    """Fill `dealt` with the queued items, bin by bin."""

def lists(items: _Array, starts: _Array, ends: _Array, /) -> list[list[int]]: ...
