"""All machines pooled into one, on which jobs may be cut: a relaxation that says which jobs to leave out."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import NamedTuple

from hmsched.engine.core.program import Program


def pooled_limits(program: Program, resource: int) -> list[int]:
    """For each job j, the most that jobs 0..j can weigh on all machines together."""
    pooled = [0] * len(program.demand)
    for machine in program.machine_types:
        machines, r = program.usable(machine), machine.rules.resources[resource]
        limits = r.limits or [r.high] * len(pooled)
        pooled = [p + machines * max(min(limit, r.high), 0) for p, limit in zip(pooled, limits, strict=True)]
    return pooled


class Rejection(NamedTuple):
    """The cheapest fractions of jobs to leave out, so that the rest keep the pooled limits."""

    weights: list[int]
    """For each job, the weight left out."""
    rates: list[int]
    """For each job, the dual price of its limit: the highest penalty per weight paid to keep it, times `scale`."""
    scale: int


def cheapest_rejection(program: Program, resource: int, limits: list[int]) -> Rejection:
    """Go through the jobs by date. Whenever a limit is passed, leave out the earlier weight that costs least."""
    weights = program.machine_types[0].rules.resources[resource].weights
    kept = [w * n for w, n in zip(weights, program.demand, strict=True)]
    result = Rejection([0] * len(kept), [0] * len(kept), 1024 * sum(kept) + 1)
    cheapest: list[tuple[int, int]] = []
    load = 0
    for job, penalty in enumerate(program.penalties):
        load += kept[job]
        if penalty is not None and kept[job]:
            heappush(cheapest, (penalty * result.scale // weights[job], job))
        while load > limits[job] and cheapest:
            result.rates[job], victim = cheapest[0]
            cut = min(kept[victim], load - limits[job])
            load -= cut
            kept[victim] -= cut
            result.weights[victim] += cut
            if not kept[victim]:
                heappop(cheapest)
    return result
