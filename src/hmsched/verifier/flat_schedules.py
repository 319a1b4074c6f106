"""Checks a packing that is held in arrays, without a Python step for each bin."""

from __future__ import annotations

from typing import Any

import numpy as np

from hmsched.model import Number, Problem
from hmsched.model.flat_schedule import FlatSchedule
from hmsched.verifier.error import VerificationError

_SAFE = 2**62


def check_packing(problem: Problem, flat: FlatSchedule, value: Number) -> None:
    """For a problem of `pack` with whole sizes and no rule but the capacity, the kerf and `max_jobs`."""
    bins, ends, jobs, copies = flat
    capacity, kerf = problem.capacity, problem.kerf
    assert isinstance(capacity, int) and isinstance(kerf, int)
    sizes: Any = np.array([job.size for job in problem.jobs], np.int64)
    widths = np.diff(ends, prepend=0)
    if not (len(bins) == len(ends) > 0 and ends[-1] == len(jobs) == len(copies)):
        raise VerificationError("schedule: its arrays do not match")
    if min(bins.min(), widths.min(), copies.min()) < 1:
        raise VerificationError("schedule: a bin is empty, or a count is below 1")
    if jobs.min() < 0 or jobs.max() >= len(sizes):
        raise VerificationError("schedule: a job does not exist")
    most = int(copies.max()) * max(len(jobs) * int(bins.max()), int(widths.max()) * (int(sizes.max()) + kerf))
    if most >= _SAFE:  # A sum might wrap around, so it is taken in Python's integers.
        bins, copies, sizes = (numbers.astype(object) for numbers in (bins, copies, sizes))
    starts = ends - widths
    held = np.add.reduceat(copies, starts)
    if problem.max_jobs is not None and int(held.max()) > problem.max_jobs:
        raise VerificationError(f"schedule[{held.argmax()}]: {held.max()} jobs are more than max_jobs")
    loads = np.add.reduceat(copies * sizes[jobs], starts) + kerf * (held - 1)
    if int(loads.max()) > capacity:
        raise VerificationError(f"schedule[{loads.argmax()}]: the load {loads.max()} is above the capacity {capacity}")
    placed = np.zeros(len(sizes), copies.dtype)
    np.add.at(placed, jobs, copies * np.repeat(bins, widths))
    if placed.tolist() != [job.count for job in problem.jobs]:
        raise VerificationError("schedule: a job is not placed as often as its count")
    if int(bins.sum()) != value:
        raise VerificationError(f"the value is {value}, but the solution gives {bins.sum()}")
