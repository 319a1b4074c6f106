"""Configurations as the integer points of a polytope: the paper's P, with slack variables and class indicators."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from hmsched.engine.core.program import NO_CLASS, Rules
from hmsched.engine.runtime.context import checkpoint, claim


class Polytope(NamedTuple):
    """The integer x with `rows . x = rhs` and `lower <= x <= upper`. A configuration is x's first coordinates."""

    rows: Sequence[Sequence[int]]
    rhs: Sequence[int]
    lower: Sequence[int]
    upper: Sequence[int]


def job_bounds(rules: Rules, demand: Sequence[int]) -> list[int]:
    """The most copies of each job that one machine can run, if it ran nothing else."""
    bounds = list(demand)
    for resource in rules.resources:
        checkpoint()
        for job, weight in enumerate(resource.weights):
            room = min(resource.high, resource.limits[job]) if resource.limits else resource.high
            if resource.setups and rules.classes[job] != NO_CLASS:
                room -= resource.setups[rules.classes[job]]
            if room < weight * bounds[job]:
                bounds[job] = max(room, 0) // weight if weight else 0
    return bounds


def polytope_of(rules: Rules, demand: Sequence[int]) -> Polytope:
    """The rules as equations. The variables are the jobs, an indicator for each class, and a slack for each row."""
    bounds = job_bounds(rules, demand)
    jobs = len(bounds)
    classes = sorted(set(rules.classes) - {NO_CLASS})
    rows = sum(1 + len(set(resource.limits)) for resource in rules.resources) + 2 * len(classes)
    claim(24 * rows * (jobs + len(classes) + rows))
    ranges: list[tuple[list[int], int, int]] = []
    for resource in rules.resources:
        setups = [resource.setups[c] if resource.setups else 0 for c in classes]
        ranges.append(([*resource.weights, *setups], max(resource.low, 0), resource.high))
        for limit, last in {limit: job for job, limit in enumerate(resource.limits)}.items():
            if limit < resource.high:
                checkpoint()
                ranges.append(([*resource.weights[: last + 1], *[0] * (jobs - last - 1 + len(classes))], 0, limit))
    for c in classes:
        # The indicator is 1 exactly if the class is present: a lowest load must not be met by an idle setup.
        checkpoint()
        members = [int(of == c) for of in rules.classes]
        most = sum(bound for bound, member in zip(bounds, members, strict=True) if member)
        ranges.append(([*[-member for member in members], *[most * (other == c) for other in classes]], 0, most))
        ranges.append(([*members, *[-(other == c) for other in classes]], 0, most))
    loose = [row for row, (_, low, high) in enumerate(ranges) if low != high]
    no_slack = [0] * len(loose)
    slacks = {row: [*no_slack[:place], 1, *no_slack[place + 1 :]] for place, row in enumerate(loose)}
    return Polytope(
        [entries + slacks.get(row, no_slack) for row, (entries, _, _) in enumerate(ranges)],
        [high for _, _, high in ranges],
        [0] * (jobs + len(classes) + len(loose)),
        [*bounds, *[1] * len(classes), *[ranges[row][2] - ranges[row][1] for row in loose]],
    )
