"""Target loads within an additive error: the balancing kernel, the slots, and the swaps."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Sequence
from itertools import groupby

from hmsched.engine.core.program import MachineType, Plan, Program, Resource, Rules
from hmsched.engine.heuristics.greedy import first_plan
from hmsched.engine.reductions.balancing_kernel import balancing_kernel, restore
from hmsched.engine.runtime.context import Context
from hmsched.paper.additive.slots import SlotProgram, Slots
from hmsched.paper.additive.swaps import Swaps, size_class


class Scheme:
    """Jobs with whole sizes on identical machines, and the whole `error` by which a load may miss its window.

    Sizes within a class differ by up to half the error, which the swaps may lose. The dynamic program gets the rest.
    """

    def __init__(self, sizes: Sequence[int], demand: Sequence[int], machines: int, error: int) -> None:
        self.swaps = 0
        self._sizes = sizes
        total = sum(size * count for size, count in zip(sizes, demand, strict=True))
        self._whole = whole = Program(demand, (MachineType(Rules((Resource(sizes, 0, total),)), machines),))
        self._kernel, self._share = balancing_kernel(whole) or (whole, ())
        self._spread = spread = (error + 1) // 2
        left = self._kernel.demand
        jobs = sorted((job for job, count in enumerate(left) if count), key=sizes.__getitem__)
        self._classes = [list(group) for _, group in groupby(jobs, lambda job: size_class(sizes[job], spread))][::-1]
        classes = [[(sizes[job], left[job]) for job in group] for group in self._classes]
        self._slots = SlotProgram(classes, machines, error - spread)

    def details(self) -> dict[str, int]:
        kernel_jobs = sum(self._kernel.demand)
        return {"kernel_jobs": kernel_jobs, "classes": len(self._classes), "states": self._slots.states}

    def greedy_plan(self, context: Context) -> Plan:
        """A quick plan to return if time runs out. Nothing is promised of its loads."""
        return first_plan(self._whole, spread=True, check=context.check_overdue) or {}

    def schedule(self, low: int, high: int, context: Context) -> Plan | None:
        """A plan whose loads are within the error of [low, high], or None, which proves that none lies inside.

        Raises TooLarge or Stopped.
        """
        shared = sum(self._sizes[job] * count for job, count in self._share)
        low, high = low - shared, high - shared
        slots = self._slots.solve(low, high, context)
        if slots is None:
            return None
        swaps = Swaps(self._sizes, self._spread, self._filled(slots))
        for _ in swaps.repair(low - self._slots.error, high + self._slots.error):
            context.check()
        self.swaps += swaps.made
        return restore(self._kernel, self._share, swaps.plan()) if self._share else swaps.plan()

    def _filled(self, slots: Sequence[Slots]) -> Plan:
        """Any jobs may take the slots. The first machines, whose averages are the lowest, get the smallest."""
        left = list(self._kernel.demand)
        queues = [deque(jobs) for jobs in self._classes]
        machines = []
        for counts in slots:
            jobs = []
            for queue, count in zip(queues, counts, strict=True):
                while count:
                    job = queue[0]
                    taken = min(count, left[job])
                    jobs.append((job, taken))
                    count -= taken
                    left[job] -= taken
                    if not left[job]:
                        queue.popleft()
            machines.append((0, tuple(sorted(jobs))))
        return dict(Counter(machines))
