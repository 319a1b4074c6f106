"""Groups of machines with the same jobs, which greedy plans fill in batches and split only where they must."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from operator import mul, sub
from typing import Any

from hmsched.engine.core.program import NO_CLASS, Plan, Program, checked

Jobs = tuple[int, int, Any] | None
"""A linked list (job, count, earlier jobs), so that the parts of a split group share their past."""

Group = tuple[int, int, tuple[int, ...], int, Jobs]
"""(machines, machine type, room left in each resource, a bit for each class present, jobs). Unnamed, for speed."""

Check = Callable[[], object]


class Packer:
    """Puts jobs on groups. Where there are dates, a group must get its jobs in the sequence that `order` gives."""

    def __init__(self, program: Program, check: Check = lambda: None) -> None:
        self.check = check
        rules = program.machine_types[0].rules
        self.resources = [machine.rules.resources for machine in program.machine_types]
        self.weights = list(zip(*[r.weights for r in rules.resources], strict=True))
        self.classes = rules.classes
        self.setups = [r.setups for r in rules.resources]
        self.dates = [[(i, r.high, r.limits) for i, r in enumerate(own) if r.limits] for own in self.resources]
        self.dated = any(self.dates)
        self.one_limit = len(rules.resources) == 1 and not self.classes and not self.dated
        """Whether a single capacity is the only rule, which has a fast path."""

    def combined_sizes(self) -> list[int]:
        """One size for each job: the sum of its shares of all resources, in fixed point."""
        highs = [max(1, *[r.high for r in windows]) for windows in zip(*self.resources, strict=True)]
        scales = [(max(highs) << 10) // high for high in highs]
        return [sum(map(mul, weights, scales)) for weights in self.weights]

    def idle(self, machine: int, machines: int) -> Group:
        return machines, machine, tuple([r.high for r in self.resources[machine]]), 0, None

    def order(self, jobs: Iterable[int], sizes: Sequence[int], by_class: bool) -> list[int]:
        """The largest first, but earlier dates before that."""
        order = sorted(jobs, key=sizes.__getitem__, reverse=True)
        if by_class and self.classes:
            order.sort(key=self.classes.__getitem__, reverse=True)
        if self.dated:
            dates = [date for dates in self.dates for date in dates]
            order.sort(key=lambda job: sum([min(limits[job], high) for _, high, limits in dates]))
        return order

    def _set_up(self, group: Group, job: int) -> tuple[tuple[int, ...], int]:
        """The group's rooms and classes once it is set up for the job."""
        rooms, present, c = group[2], group[3], self.classes[job]
        if c == NO_CLASS or present >> c & 1:
            return rooms, present
        return tuple([room - s[c] if s else room for room, s in zip(rooms, self.setups, strict=True)]), present | 1 << c

    def fit(self, group: Group, job: int, most: int, spare: Sequence[int] = ()) -> int:
        """How many copies of the job, up to `most`, fit on each machine and leave `spare` room in each resource."""
        if self.one_limit:
            room, weight = group[2][0] - spare[0] if spare else group[2][0], self.weights[job][0]
            return most if room >= weight * most else room // weight if room > 0 else 0
        rooms = self._set_up(group, job)[0] if self.classes else group[2]
        weights = self.weights[job]
        needs: Iterable[tuple[int, int]] = zip(map(sub, rooms, spare) if spare else rooms, weights)  # noqa: B905
        if self.dated:
            needs = [*needs, *[(limits[job] - high + rooms[r], weights[r]) for r, high, limits in self.dates[group[1]]]]
        for room, weight in needs:
            if room < weight * most:
                if room < weight:
                    return 0
                most = room // weight
        return most

    def add(self, group: Group, machines: int, job: int, count: int) -> Group:
        """Some of the group's machines, with `count` more of the job on each."""
        _, machine, rooms, present, jobs = group
        if self.one_limit:
            rooms = (rooms[0] - self.weights[job][0] * count,)
        else:
            if self.classes:
                rooms, present = self._set_up(group, job)
            weights = self.weights[job]
            rooms = tuple(map(sub, rooms, weights if count == 1 else [w * count for w in weights]))
        return machines, machine, rooms, present, (job, count, jobs)


def plan_of(groups: Sequence[Group], check: Check = lambda: None) -> Plan:
    plan: Plan = {}
    for machines, machine, _, _, jobs in checked(groups, check):
        counts: dict[int, int] = {}
        while jobs:
            job, count, jobs = jobs
            counts[job] = counts.get(job, 0) + count
        if counts:
            key = machine, tuple(sorted(counts.items()))
            plan[key] = plan.get(key, 0) + machines
    return plan
