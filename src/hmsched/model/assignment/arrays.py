"""Each item's machine, and each machine's items, in numpy."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from hmsched.model.assignment import Layout

_CHUNK = 4096
"""The batches whose ends become Python ints at a time."""


class _Queues:
    """The items of each job that have no machine yet: in input order, or shuffled."""

    def __init__(self, layout: Layout, random: np.random.Generator | None = None) -> None:
        *self._heads, total = accumulate(layout.counts, initial=0)
        self.index_type = np.min_scalar_type(total)
        self._items: NDArray[Any]
        if layout.item_jobs is None:
            self._items = np.arange(total, dtype=self.index_type)
        else:
            # Up to 16 bits, numpy's stable sort is a radix sort.
            jobs = np.asarray(layout.item_jobs, np.min_scalar_type(len(layout.counts)))
            self._items = np.argsort(jobs, kind="stable").astype(self.index_type)
        if random is not None:
            for start, end in pairwise([*self._heads, total]):
                if end - start > 1:
                    random.shuffle(self._items[start:end])

    def take(self, job: int, copies: int, machines: int) -> NDArray[Any]:
        """The job's next items, with a column for each machine."""
        start = self._heads[job]
        self._heads[job] += copies * machines
        return self._items[start : self._heads[job]].reshape(copies, machines)


def machine_array(layout: Layout) -> NDArray[Any]:
    """An int64 array, or one of Python objects where an item is late or a machine's number is too large."""
    queues = _Queues(layout)
    fits = not layout.left_out and all(machines.stop < 2**63 for machines, _ in layout.busy_groups())
    assigned: NDArray[Any] = np.empty(sum(layout.counts), np.int64 if fits else object)
    for machines, jobs in layout.busy_groups():
        numbers = np.arange(len(machines), dtype=assigned.dtype) + machines.start
        for job, copies in jobs:
            assigned[queues.take(job, copies, len(machines))] = numbers
    return assigned


def batches(layout: Layout, seed: int | None, names: Sequence[Any] | None) -> Batches:
    random = None if seed is None else np.random.default_rng(seed)
    queues = _Queues(layout, random)
    items = np.empty(sum(layout.counts), queues.index_type)
    widths, repeats, filled = [], [], 0
    for machines, jobs in layout.busy_groups():
        width = sum(copies for _, copies in jobs)
        rows = items[filled : filled + len(machines) * width].reshape(len(machines), width)
        np.concatenate([queues.take(job, copies, len(machines)) for job, copies in jobs], out=rows.T)
        widths.append(width)
        repeats.append(len(machines))
        filled += rows.size
    lengths = np.repeat(np.array(widths, items.dtype), repeats)
    ends = np.cumsum(lengths, dtype=items.dtype)
    turns = slice(None) if random is None else random.permutation(len(ends))
    return Batches(items, (ends - lengths)[turns], ends[turns], names)


class Batches(Sequence[list[Any]]):
    """Lists of items, kept as stretches of one array and made only when they are asked for."""

    def __init__(
        self, items: NDArray[Any], starts: NDArray[Any], ends: NDArray[Any], names: Sequence[Any] | None
    ) -> None:
        self._items, self._starts, self._ends, self._names = items, starts, ends, names

    def __len__(self) -> int:
        return len(self._starts)

    @overload
    def __getitem__(self, index: int) -> list[Any]: ...
    @overload
    def __getitem__(self, index: slice) -> Batches: ...
    def __getitem__(self, index: int | slice) -> list[Any] | Batches:
        if isinstance(index, slice):
            return Batches(self._items, self._starts[index], self._ends[index], self._names)
        return self._batch(self._starts[index], self._ends[index])

    def __iter__(self) -> Iterator[list[Any]]:
        for at in range(0, len(self), _CHUNK):
            yield from map(self._batch, self._starts[at : at + _CHUNK].tolist(), self._ends[at : at + _CHUNK].tolist())

    def __repr__(self) -> str:
        return f"<{len(self):,} batches>"

    def _batch(self, start: int, end: int) -> list[Any]:
        items: list[int] = self._items[start:end].tolist()
        return items if self._names is None else [self._names[item] for item in items]
