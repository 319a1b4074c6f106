"""Among the plans of one cost, finds the one that a shop likes best: the least stock, then its preferences."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import Any

from hmsched import methods
from hmsched.engine.runtime.context import Context, Stopped
from hmsched.engine.runtime.statistics import SLICES_A_UNIT
from hmsched.model import Group, Job, JobCount, Machine, MachineType, Number, Problem, Result
from hmsched.model.numbers import common_multiple
from hmsched.preferences import preferred
from hmsched.verifier.schedules import machine_load


def with_least_stock(problem: Problem, schedule: Sequence[Group], context: Context, work: float) -> list[Group]:
    """A schedule of the same pieces at no higher cost, whose bars are as short in all as `work` finds."""
    types = problem.machine_types
    groups = _by_material(problem, _on_shorter_bars(problem, schedule))
    open_materials = [material for material in groups if not _cost_decides_length(problem, material)]
    if open_materials:
        settled = [group for material in groups.keys() - set(open_materials) for group in groups[material]]
        placed = pieces_on([group for material in open_materials for group in groups[material]])
        jobs = [Job(job.size, placed[line], material=job.material) for line, job in enumerate(problem.jobs)]
        # No saving of length makes up for one step of cost.
        weight = sum(count * _length(types[k]) for count, k, _ in schedule) + 1
        weight *= common_multiple({bars.cost.denominator for bars in types}, "costs")
        stock = [
            Machine(left, cost=weight * bars.cost + _length(bars), capacity=_length(bars), material=bars.material)
            for bars, left in zip(types, _spare(problem, settled), strict=True)
        ]
        both = Problem(jobs, stock, objective="bins", kerf=problem.kerf, trim=problem.trim)
        with suppress(Stopped), _aside(context, work):
            context.check()
            found = _by_material(problem, methods.run("auto", both, context).schedule)
            shared = any(bars.material is None and bars.count is not None for bars in types)
            # Materials that compete for the same bars change together or not at all.
            for materials in [list(found)] if shared else [[material] for material in found]:
                old, new = (
                    sum(g.count * stock[g.machine].cost for m in materials for g in p[m]) for p in (groups, found)
                )
                if new < old:
                    groups |= {material: found[material] for material in materials}
    return [group for its_groups in groups.values() for group in its_groups]


def with_preferences(
    problem: Problem, schedule: Sequence[Group], names: Sequence[str], context: Context, work: float
) -> tuple[list[Group], dict[str, Any]]:
    """A schedule from the same bars, and what each preference reached. Materials share the `work` by their lines."""
    chosen, reached = [], {}
    for material, groups in _by_material(problem, schedule).items():
        placed, used = pieces_on(groups), Counter[int]()
        for count, k, _ in groups:
            used[k] += count
        lines, stock = sorted(placed), sorted(used)
        # Each bar counts as one, so that a free offcut cannot be spared or added unseen.
        bars = [Machine(used[k], capacity=_length(problem.machine_types[k])) for k in stock]
        jobs = [Job(problem.jobs[line].size, placed[line]) for line in lines]
        part = Problem(jobs, bars, objective="bins", kerf=problem.kerf, trim=problem.trim)
        start = Result("feasible", used.total(), schedule=_renumbered(groups, _places(lines), _places(stock)))
        best = preferred(part, start, names, context, work * len(lines) / len(problem.jobs))
        chosen += _renumbered(best.schedule, dict(enumerate(lines)), dict(enumerate(stock)))
        reached[material or ""] = (best.details or {}).get("preferences", {})
    return chosen, reached


def _cost_decides_length(problem: Problem, material: str | None) -> bool:
    stock = [bars for bars in problem.machine_types if bars.material in (None, material) and bars.count != 0]
    rates = {Fraction(bars.cost) / (_length(bars) or 1) for bars in stock}
    return len(rates) == 1 and 0 not in rates


def _on_shorter_bars(problem: Problem, schedule: Sequence[Group]) -> list[Group]:
    """The pieces of each bar, moved to the shortest bar on the rack that holds them and costs no more."""
    types, spare, moved = problem.machine_types, _spare(problem, schedule), []
    by_length = sorted(range(len(types)), key=lambda k: (_length(types[k]), types[k].cost))
    for left, old, jobs in sorted(schedule, key=lambda group: _length(types[group.machine])):
        needed, material = machine_load(problem, jobs)[0] + 2 * problem.trim, problem.jobs[jobs[0].job].material
        for k in by_length:
            bars, supply = types[k], spare[k]
            if k == old:
                break
            if (
                supply != 0
                and bars.material in (None, material)
                and _length(bars) >= needed
                and bars.cost <= types[old].cost
            ):
                moved.append(Group(count := min(left, supply or left), k, jobs))
                for stock, change in (k, -count), (old, count):
                    spare[stock] = None if (before := spare[stock]) is None else before + change
                if not (left := left - count):
                    break
        moved += [Group(left, old, jobs)] if left else []
    return moved


@contextmanager
def _aside(context: Context, work: float) -> Iterator[None]:
    """For a solve of another problem, with so much work. The progress and the log stay those of the order."""
    kept = context.standing, context.reserve, context.statistics.log, context.thorough, context.stop_reason
    before, threads = context.slices_left, context.threads
    allowed = context.slices_left = min(before, int(work * SLICES_A_UNIT))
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


def _length(bars: MachineType) -> Number:
    assert bars.capacity is not None
    return bars.capacity[0]


def _by_material(problem: Problem, schedule: Sequence[Group]) -> dict[str | None, list[Group]]:
    groups: dict[str | None, list[Group]] = {}
    for group in schedule:
        groups.setdefault(problem.jobs[group.jobs[0].job].material, []).append(group)
    return groups


def pieces_on(groups: Sequence[Group]) -> Counter[int]:
    """How many of each line."""
    placed: Counter[int] = Counter()
    for count, _, jobs in groups:
        for job, each in jobs:
            placed[job] += count * each
    return placed


def _spare(problem: Problem, groups: Sequence[Group]) -> list[int | None]:
    spare = [bars.count for bars in problem.machine_types]
    for count, k, _ in groups:
        spare[k] = None if (before := spare[k]) is None else before - count
    return spare


def _places(numbers: Sequence[int]) -> dict[int, int]:
    return {number: place for place, number in enumerate(numbers)}


def _renumbered(groups: Sequence[Group], jobs: dict[int, int], machines: dict[int, int]) -> list[Group]:
    return [Group(n, machines[k], tuple(JobCount(jobs[job], each) for job, each in held)) for n, k, held in groups]
