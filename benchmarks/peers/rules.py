"""What the peers for bins under rules share: several kinds of bin, vector sizes, class limits, setups, and covering.

They take whole numbers, and import nothing of hmsched.
"""

import json
import resource
import sys
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from common import MOST_BYTES

Bins = list[tuple[int, Counter[int]]]
"""Each bin's type, and its count of each job type."""


class BinType(NamedTuple):
    capacity: list[int]
    cost: int
    supply: int


def _vector(size: int | list[int]) -> list[int]:
    return size if isinstance(size, list) else [size]


class RuledInstance:
    def __init__(self, path: str, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds
        problem = json.loads(Path(path).read_text())
        self.sizes = [_vector(job["size"]) for job in problem["jobs"]]
        self.counts: list[int] = [job.get("count", 1) for job in problem["jobs"]]
        self.classes: list[str | None] = [job.get("class") for job in problem["jobs"]]
        self.setups: dict[str | None, int] = problem.get("setups", {})
        self.max_classes: int | None = problem.get("max_classes")
        self.min_load: int | None = problem.get("min_load")
        if self.min_load is not None:
            self.types = [
                BinType([sum(s[0] * c for s, c in zip(self.sizes, self.counts, strict=True))], 0, problem["machines"])
            ]
        else:
            listed = problem.get("machines") or [{"capacity": problem["capacity"]}]
            self.types = [
                BinType(_vector(t["capacity"]), t.get("cost", 1), t.get("count", sum(self.counts))) for t in listed
            ]

    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.01)

    def value(self, bins: Bins) -> int:
        return sum(self.types[kind].cost for kind, _ in bins)

    def greedy(self) -> Bins | None:
        """Fills one bin at a time by first fit decreasing, from the type with the most room for its cost."""
        order = sorted(range(len(self.sizes)), key=lambda job: -sum(self.sizes[job]))
        left, bins = Counter(dict(enumerate(self.counts))), Bins()
        for kind in sorted(range(len(self.types)), key=lambda k: self.types[k].cost / sum(self.types[k].capacity)):
            for _ in range(self.types[kind].supply):
                if not (jobs := self._filled(self.types[kind].capacity, order, left)):
                    break
                bins.append((kind, jobs))
                left.subtract(jobs)
                order = [job for job in order if left[job]]
        return None if order else bins

    def _filled(self, room: list[int], order: list[int], left: Counter[int]) -> Counter[int]:
        jobs, classes = Counter[int](), set[str | None]()
        for job in order:
            new = self.classes[job] not in classes
            if new and len(classes) == self.max_classes:
                continue
            setup = self.setups.get(self.classes[job], 0) if new else 0
            pairs = list(zip(room, self.sizes[job], strict=True))
            if (taken := min([left[job], *((free - setup) // size for free, size in pairs if size)])) > 0:
                jobs[job] = taken
                classes.add(self.classes[job])
                room = [free - setup - taken * size for free, size in pairs]
        return jobs


def serve(solve: Callable[[RuledInstance], tuple[Bins | None, bool]]) -> None:
    """Print the result of a peer that returns its bins, and whether they are the best or there are none."""
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    instance = RuledInstance(sys.argv[1], float(sys.argv[2]))
    bins, proven = solve(instance)
    if bins is None:
        print(json.dumps({"status": "infeasible" if proven else "unknown"}))
        return
    value = instance.value(bins)
    schedule = [
        {"count": 1, "machine": kind, "jobs": [{"job": job, "count": count} for job, count in jobs.items()]}
        for kind, jobs in bins
    ]
    claim = {"status": "optimal", "bound": value} if proven else {"status": "feasible"}
    print(json.dumps(claim | {"value": value, "schedule": schedule}))
