"""The paper's local search: swaps of jobs within a size class, found breadth first over machines.

Equal machines stay in one group, and as many of them as can make a swap make it together. An overloaded
machine repeats its swap for as long as it needs to and can, also in one step.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from hmsched.engine.core.program import Configuration, Plan
from hmsched.engine.exact.work import Work


class _Machine(NamedTuple):
    """`ends` holds the smallest and the largest job of each class on it. The second stage negates all sizes."""

    jobs: Configuration
    load: int
    ends: dict[int, tuple[int, int]]


class _Swap(NamedTuple):
    giver: _Machine
    large: int
    taker: _Machine
    small: int


def size_class(size: int, spread: int) -> int:
    """The number of a size's class, in which sizes differ by at most `spread`."""
    return -(-size // (spread + 1))


class Swaps:
    """A schedule of the machines that are not idle. Swaps keep each machine's number of jobs in each class."""

    def __init__(self, sizes: Sequence[int], spread: int, plan: Plan) -> None:
        self.made = 0
        self._sizes, self._spread = sizes, spread
        self._classes = [size_class(size, spread) for size in sizes]
        self._copies = {jobs: copies for (_, jobs), copies in plan.items()}

    def plan(self) -> Plan:
        return {(0, jobs): copies for jobs, copies in self._copies.items()}

    def repair(self, low: int, high: int) -> Work[None]:
        """Swap until all loads are within `spread` of [low, high], or no swap helps; yields after each search.

        It reaches those loads whenever fractions of jobs could fill the slots with loads in (low - 1, high + 1).
        """
        yield from self._stage(self._sizes, high)
        yield from self._stage([-size for size in self._sizes], -low)

    def _stage(self, sizes: Sequence[int], limit: int) -> Work[None]:
        """Bring the loads down to `limit + spread`. With negated sizes, this raises the low ones."""
        machines = {jobs: self._machine(jobs, sizes) for jobs in self._copies}
        while swap := self._search(list(machines.values()), sizes, limit):
            giver, large, taker, small = swap
            copies = min(self._copies[giver.jobs], self._copies[taker.jobs])
            gain = sizes[large] - sizes[small]
            needed, room = -((limit + self._spread - giver.load) // gain), (limit - taker.load) // gain + 1
            times = max(min(needed, room, dict(giver.jobs)[large], dict(taker.jobs)[small]), 1)
            self.made += copies * times
            for machine, leaving, coming in ((giver, large, small), (taker, small, large)):
                self._copies[machine.jobs] -= copies
                if not self._copies[machine.jobs]:
                    del self._copies[machine.jobs], machines[machine.jobs]
                counts = dict(machine.jobs)
                counts[leaving] -= times
                counts[coming] = counts.get(coming, 0) + times
                jobs = tuple(sorted(entry for entry in counts.items() if entry[1]))
                self._copies[jobs] = self._copies.get(jobs, 0) + copies
                machines[jobs] = self._machine(jobs, sizes)
            yield 100 + 4 * sum(len(machine.ends) for machine in machines.values())

    def _machine(self, jobs: Configuration, sizes: Sequence[int]) -> _Machine:
        ends: dict[int, tuple[int, int]] = {}
        for job in sorted((job for job, _ in jobs), key=sizes.__getitem__):
            k = self._classes[job]
            ends[k] = (ends[k][0] if k in ends else job, job)
        return _Machine(jobs, sum(sizes[job] * count for job, count in jobs), ends)

    def _search(self, machines: list[_Machine], sizes: Sequence[int], limit: int) -> _Swap | None:
        """The last edge of a shortest path from an overloaded machine to one with a load of at most `limit`.

        An edge leads to a machine that has a smaller job of the same class. So of a whole layer only the largest job
        of each class matters, and the edges are never listed.
        """
        layer = [machine for machine in machines if machine.load > limit + self._spread]
        unseen = [machine for machine in machines if machine.load <= limit + self._spread]
        while layer:
            largest: dict[int, tuple[int, _Machine]] = {}
            for machine in layer:
                for k, (_, job) in machine.ends.items():
                    if k not in largest or sizes[job] > sizes[largest[k][0]]:
                        largest[k] = job, machine
            candidates, layer, unseen = unseen, [], []
            for machine in candidates:
                for k, (small, _) in machine.ends.items():
                    if k in largest and sizes[largest[k][0]] > sizes[small]:
                        if machine.load <= limit:
                            return _Swap(largest[k][1], largest[k][0], machine, small)
                        layer.append(machine)
                        break
                else:
                    unseen.append(machine)
        return None
