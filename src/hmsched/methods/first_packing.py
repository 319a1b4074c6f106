"""For many whole lengths and one capacity: a packing and a bound in compiled code, before the engine is set up."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from math import gcd
from typing import Any

import numpy as np

from hmsched.engine.parameters import parameters
from hmsched.engine.runtime.context import Context, Stopped
from hmsched.model import Number, Problem, Result
from hmsched.model.flat_schedule import FlatSchedule
from hmsched.native import _one_capacity, _sequences

_LIMIT = 2**62


def first_packing(problem: Problem, context: Context, gap: Number) -> Result | None:
    """For a problem of `pack`. None unless it is of this kind and every item fits. No limit cuts best fit short."""
    capacity, kerf = problem.capacity, problem.kerf
    if not (isinstance(capacity, int) and isinstance(kerf, int)) or problem.min_load or problem._has_materials:
        return None
    sizes: list[Any] = [job.size for job in problem.jobs]
    counts = [job.count for job in problem.jobs]
    items = sum(counts)
    if set(map(type, sizes)) != {int} or not items or not capacity or problem.max_jobs == 0:
        return None
    if (max(sizes) + kerf + 1) * items + capacity + kerf >= _LIMIT:
        return None
    packer = _Packer(np.array(sizes, np.int64) + kerf, np.array(counts, np.int64), capacity + kerf, context)
    if packer.sizes[0] > packer.capacity or not packer.sizes[0]:
        return None
    return packer.run(min(items, problem.max_jobs or items), gap)


class _Packer:
    """It counts in the units of presolve, which are also those of a certificate."""

    def __init__(self, sizes: Any, counts: Any, capacity: int, context: Context) -> None:
        order = np.argsort(-sizes)
        self.order = order[counts[order] > 0]
        if (np.diff(sizes[self.order]) == 0).any():  # The quicker sort leaves equal sizes in any order.
            self.order = self.order[np.lexsort((self.order, -sizes[self.order]))]
        unit = gcd(*sizes[self.order].tolist()) or 1
        self.sizes, self.counts = sizes[self.order] // unit, counts[self.order]
        self.capacity, self.context = capacity // unit, context
        self.value = self.bound = 0
        self.unrefuted = _LIMIT
        self.certificate: dict[str, Any] = {"rule": "totals"}

    def run(self, slots: int, gap: Number) -> Result:
        context = self.context
        self._prove(max(-(-int(self.sizes @ self.counts) // self.capacity), -(-int(self.counts.sum()) // slots)))
        self._pack(_sequences.best_fit, slots)

        def is_open() -> bool:
            return self.value - self.bound > gap * self.bound

        with suppress(Stopped):
            for bins in (self.value - 1, -(-self.value // (1 + gap)) - 1):  # To prove it, or at least the gap.
                if is_open():
                    self._refute(bins)
            for eager in (False, True) if slots < self.counts.sum() else (False,):
                if is_open():
                    self._pack(_sequences.exact_fill, slots, eager, parameters().fill_pairs, context.check_overdue)
            bins = self.bound  # Most often no function beats the totals.
            while is_open() and self.bound < min(self.unrefuted, self.value):
                context.check()
                self._refute(bins)
                bins = (self.bound + min(self.unrefuted, self.value)) // 2
        status = "optimal" if self.value == self.bound else "feasible"
        result = Result(status, self.value, self.bound, certificate=self.certificate)
        result._flat = self.flat
        return result

    def _pack(self, method: Callable[..., tuple[bytes, ...]], *options: object) -> None:
        with self.context.running("greedy-plan"):
            arrays = method(self.sizes, self.counts, self.capacity, *options)
            bins, ends, types, copies = (np.frombuffer(array, np.int64) for array in arrays)
            if not self.value or bins.sum() < self.value:
                self.value, self.flat = int(bins.sum()), FlatSchedule(bins, ends, self.order[types], copies)
                self.context.statistics.improved("value", self.value, self.context.elapsed())

    def _prove(self, bound: int) -> None:
        self.bound = bound
        self.context.statistics.improved("bound", bound, self.context.elapsed())

    def _refute(self, bins: int) -> None:
        """Look for a dual feasible function that rules out so few bins."""
        if bins >= self.unrefuted:
            return
        with self.context.running("counting-bounds"):
            self.context.check_overdue()
            found = _one_capacity.refuting_function(self.sizes.tolist(), self.counts.tolist(), self.capacity, bins)
            if found is None:
                self.unrefuted = bins
                return
            shape, step, parts = found
            function = {"shape": shape, "step": step} | ({"parts": parts} if shape == "rounding" else {})
            self.certificate = {"rule": "function", "window": 0, "capacity": self.capacity, **function}
            self._prove(bins + 1)
