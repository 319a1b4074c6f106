"""Among the plans of one cost, finds the one that a shop likes best: the least stock, then its preferences."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import Any

from hmsched import methods
from hmsched.engine.parameters import parameters
from hmsched.engine.runtime.context import Context, Stopped
from hmsched.engine.runtime.statistics import SLICES_A_UNIT
from hmsched.model import Group, Job, JobCount, Machine, Number, Problem, Result
from hmsched.model.numbers import common_multiple
from hmsched.preferences import preferred
from hmsched.verifier.schedules import machine_load


def tidied(
    problem: Problem, schedule: Sequence[Group], names: Sequence[str], context: Context, work: float
) -> tuple[list[Group], dict[str, Any]]:
    """A schedule of the same pieces at no higher cost, and by material what each preference reached.

    Each material gets a part of the `work` in proportion to its lines.
    """
    by_material: dict[str | None, list[Group]] = {}
    for group in schedule:
        by_material.setdefault(problem.jobs[group.jobs[0].job].material, []).append(group)
    spare = [machine.count for machine in problem.machine_types]
    _book(spare, schedule, -1)
    tidy, reached = [], {}
    for material, groups in by_material.items():
        _book(spare, groups, 1)
        part = _Material(problem, material, groups, spare)
        share = work * len(part.jobs) / len(problem.jobs)
        part.use_least_stock(context, share)
        reached[material or ""] = part.choose(names, context, share)
        tidy += (groups := part.in_whole_problem())
        _book(spare, groups, -1)
    return tidy, reached


def _book(spare: list[int | None], groups: Sequence[Group], sign: int) -> None:
    for group in groups:
        if (left := spare[group.machine]) is not None:
            spare[group.machine] = left + sign * group.count


class _Material:
    """One material's bars, with the pieces and the stock that it may use numbered from 0."""

    def __init__(self, whole: Problem, material: str | None, groups: list[Group], spare: list[int | None]) -> None:
        self._whole = whole
        placed: Counter[int] = Counter()
        for count, _, jobs in groups:
            for job, each in jobs:
                placed[job] += count * each
        self._lines = sorted(placed)
        self.jobs = [Job(whole.jobs[line].size, placed[line]) for line in self._lines]
        types = whole.machine_types
        self._stock = [k for k, bars in enumerate(types) if bars.material in (None, material) and spare[k] != 0]
        self._supplies = [spare[k] for k in self._stock]
        self._costs = [types[k].cost for k in self._stock]
        self._lengths = [(types[k].capacity or (0,))[0] for k in self._stock]
        self._groups = _renumbered(groups, _places(self._lines), _places(self._stock))

    def in_whole_problem(self) -> list[Group]:
        return _renumbered(self._groups, dict(enumerate(self._lines)), dict(enumerate(self._stock)))

    def _problem(self, supplies: Sequence[int | None], costs: Sequence[Number]) -> Problem:
        stock = [Machine(n, cost=c, capacity=room) for n, c, room in zip(supplies, costs, self._lengths, strict=True)]
        return Problem(self.jobs, stock, objective="bins", kerf=self._whole.kerf, trim=self._whole.trim)

    def use_least_stock(self, context: Context, work: float) -> None:
        rates = {Fraction(cost) / (length or 1) for cost, length in zip(self._costs, self._lengths, strict=True)}
        if len(set(self._lengths)) == 1 or (len(rates) == 1 and 0 not in rates):
            return  # The cost decides the length.
        self._shorten_bars()
        # No saving of length makes up for one step of cost.
        weight = (_sum(self._groups, self._lengths) + 1) * common_multiple(
            {c.denominator for c in self._costs}, "costs"
        )
        both = [weight * cost + length for cost, length in zip(self._costs, self._lengths, strict=True)]
        with suppress(Stopped), _aside(context, work):
            context.check()
            found = methods.run("auto", self._problem(self._supplies, both), context)
            if found.value is not None and found.value < _sum(self._groups, both):
                self._groups = list(found.schedule)

    def _shorten_bars(self) -> None:
        """Move the pieces of each bar to the shortest bar on the rack that holds them and costs no more."""
        problem, spare, moved = self._problem(self._supplies, self._costs), list(self._supplies), []
        _book(spare, self._groups, -1)
        by_length = sorted(range(len(spare)), key=lambda k: (self._lengths[k], self._costs[k]))
        for group in sorted(self._groups, key=lambda group: self._lengths[group.machine]):
            needed, left = machine_load(problem, group.jobs)[0] + 2 * problem.trim, group.count
            _book(spare, [group], 1)
            for k in by_length:
                if (
                    left
                    and spare[k] != 0
                    and self._lengths[k] >= needed
                    and self._costs[k] <= self._costs[group.machine]
                ):
                    moved.append(Group(min(left, spare[k] or left), k, group.jobs))
                    _book(spare, moved[-1:], -1)
                    left -= moved[-1].count
        self._groups = moved

    def choose(self, names: Sequence[str], context: Context, work: float) -> dict[str, Any]:
        """From the same bars, so that neither the cost nor the length rises."""
        used: list[int | None] = [0] * len(self._stock)
        _book(used, self._groups, 1)
        # With a free bar counted as one, a plan that spares it has another value, and is not taken for a remnant.
        problem, bars = self._problem(used, [1] * len(used)), sum(group.count for group in self._groups)
        chosen = preferred(problem, Result("feasible", bars, schedule=self._groups), names, context, work)
        self._groups = list(chosen.schedule)
        return dict((chosen.details or {}).get("preferences", {}))


@contextmanager
def _aside(context: Context, work: float) -> Iterator[None]:
    """For a solve of another problem, with so much work. The progress and the log stay those of the order."""
    kept = context.standing, context.reserve, context.statistics.log, context.thorough, context.stop_reason
    before, threads = context.slices_left, context.threads
    allowed = context.slices_left = min(before, int(work * SLICES_A_UNIT) + parameters().least_tidying_slices)
    listener, standing = context.listener, context.standing()
    context.threads, context.thorough, context.statistics.log = 1, False, None
    context.listener = listener and (lambda now: listener(now._replace(value=standing[0], bound=standing[1])))
    try:
        yield
    finally:
        reason = context.stop_reason if context.stopped else kept[-1]
        context.standing, context.reserve, context.statistics.log, context.thorough, _ = kept
        context.listener, context.threads, context.stop_reason, context.cut_short = listener, threads, reason, False
        context.slices_left = before - (allowed - context.slices_left)


def _sum(groups: Sequence[Group], amounts: Sequence[Number]) -> Number:
    return sum(group.count * amounts[group.machine] for group in groups)


def _places(numbers: Sequence[int]) -> dict[int, int]:
    return {number: place for place, number in enumerate(numbers)}


def _renumbered(groups: Sequence[Group], jobs: dict[int, int], machines: dict[int, int]) -> list[Group]:
    return [Group(n, machines[k], tuple(JobCount(jobs[job], each) for job, each in held)) for n, k, held in groups]
