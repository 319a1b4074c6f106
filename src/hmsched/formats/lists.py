"""Bare lists of sizes, in which equal sizes become one job type."""

from __future__ import annotations

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import compress, count
from typing import Any

from hmsched.formats.limits import MAX_JOB_TYPES, within
from hmsched.formats.reading import Reading
from hmsched.model.columns import Decimals, taken
from hmsched.model.job_table import JobTable, table_of

_SLICE = 2**20
_FEW = 2**15


class Coded:
    """A long sequence with few distinct entries, each of which is then read only once."""

    def __init__(self, merging: bool = True) -> None:
        """Unless it is `merging`, equal entries may get codes of their own where few are equal, which is quicker."""
        self._merging = merging
        self._known: defaultdict[Any, int] = defaultdict(count().__next__)
        self._later: list[Any] = []
        self.codes = array("I")

    @property
    def distinct(self) -> list[Any]:
        """The entry of each code, in order of first appearance."""
        return [*self._known, *self._later]

    def extend(self, entries: Sequence[Any]) -> None:
        known = len(self._known)
        if self._later or (not self._merging and known > _FEW and 2 * known > len(self.codes)):
            first = known + len(self._later)
            self._later += entries
            self.codes.fromlist(list(range(first, first + len(entries))))
        else:
            self.codes.fromlist(list(map(self._known.__getitem__, entries)))
            within(len(self._known), MAX_JOB_TYPES, "job types", "; round the sizes")


def _slices(codes: array[int], reading: Reading) -> Iterator[slice]:
    return reading.paced((slice(start, start + _SLICE) for start in range(0, len(codes), _SLICE)), 1)


def _tally(codes: array[int], distinct: int, reading: Reading) -> list[int]:
    """How often each code occurs."""
    if len(codes) <= _SLICE:
        return list(map(Counter(codes).__getitem__, range(distinct)))
    import numpy as np  # From here on it saves more time than it takes to load.

    tally = np.zeros(distinct, np.int64)
    for part in _slices(codes, reading):
        tally += np.bincount(codes[part], minlength=distinct)
    return list(tally.tolist())


def merged_jobs(codes: array[int], sizes: Sequence[Any], reading: Reading) -> JobTable:
    """One job for each distinct size in order of first appearance, where row i has the size `sizes[codes[i]]`."""
    tally = _tally(codes, len(sizes), reading)
    used = list(compress(range(len(sizes)), tally))  # A code's only row may have held totals.
    sizes, counts = taken(sizes, used), taken(tally, used)
    # Two codes can mean one size, as with 5 and 5.0. A pair of ints is quicker to hash than a Fraction.
    keys: Sequence[object] = sizes.numerators if isinstance(sizes, Decimals) else sizes
    if not {int}.issuperset(map(type, keys)):
        keys = [size.as_integer_ratio() for size in reading.paced(sizes)]
    if len(used) < len(tally) or len(set(keys)) < len(keys):
        job_of_size: dict[object, int] = {}
        job_of_code = [0] * len(tally)
        firsts: list[int] = []
        counts = []
        for index, code in reading.paced(enumerate(used)):
            job = job_of_code[code] = job_of_size.setdefault(keys[index], len(firsts))
            if job == len(firsts):
                firsts.append(index)
                counts.append(0)
            counts[job] += tally[code]
        sizes = taken(sizes, firsts)
        for part in _slices(codes, reading) if any(job_of_code[code] != code for code in used) else ():
            codes[part] = array("I", map(job_of_code.__getitem__, codes[part]))
    jobs = table_of({"size": sizes, "count": counts}, reading.check)
    if len(jobs) < len(codes):
        reading.item_jobs = codes
        reading.notes.append(f"{len(codes):,} sizes, of which {len(jobs):,} distinct; equal ones are one job type")
    return jobs
