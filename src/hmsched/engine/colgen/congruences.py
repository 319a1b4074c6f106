"""A proof for a program whose LP fits, but only with fractions that no whole machines can replace."""

from __future__ import annotations

from heapq import heappop, heappush
from math import lcm

from hmsched.engine.colgen.column_generation import Relaxation
from hmsched.engine.colgen.pricing import worth
from hmsched.engine.core.answers import Steps
from hmsched.engine.core.program import Program, dot
from hmsched.engine.core.proofs import Congruences, Prices
from hmsched.engine.exact.lattice import Span

MOST_COLUMNS = 2000
MOST_STEPS = 10_000


def by_congruences(program: Program, relaxation: Relaxation) -> Steps[Congruences | None]:
    """Work modulo the lattice of the columns that lose nothing at the LP's optimal prices."""
    duals = relaxation.duals
    if duals is None:
        return None
    gap, gains = yield from relaxation.slack(program, duals)
    types = [index for index, machine in enumerate(program.machine_types) if program.usable(machine)]
    demand = [*program.demand, *[program.usable(program.machine_types[index]) for index in types]]
    columns = [
        (duals.scale * penalty - duals.values[job], [int(row == job) for row in range(len(demand))])
        for job, penalty in enumerate(program.penalties)
        if penalty is not None
    ]
    for index in types:
        machine = program.machine_types[index]
        best = gains[index] + duals.scale * machine.cost
        pricer = relaxation.pricer(program, index)
        found = yield from pricer.above(duals.values, program.demand, best - gap - 1, MOST_COLUMNS)
        if found is None:
            return None
        losses = {configuration: best - worth(duals.values, configuration) for configuration in found}
        if machine.may_idle:
            losses[()] = gains[index]
        for configuration, loss in losses.items():
            counts = dict(configuration)
            jobs = [counts.get(job, 0) for job in range(len(program.demand))]
            columns.append((loss, [*jobs, *[int(other == index) for other in types]]))
    span = Span()
    for loss, column in columns:
        if not loss and span.add(column):
            yield None

    # Each sum of columns within the gap must differ from the demand; one congruence often rules out many sums.
    steps = {span.residue(column): loss for loss, column in sorted(columns, reverse=True) if loss}
    separating: list[tuple[list[int], int]] = []
    queue, reached = [(0, (0,) * len(demand))], set()
    while queue:
        lost, residue = heappop(queue)
        if residue in reached:
            continue
        reached.add(residue)
        if len(reached) * len(steps) > MOST_STEPS:
            return None
        rest = [a - b for a, b in zip(demand, residue, strict=True)]
        if not any(dot(row, rest) % modulus for row, modulus in separating):
            if (fractions := span.separate(rest)) is None:
                return None
            modulus = lcm(*[fraction.denominator for fraction in fractions])
            separating.append(([int(fraction * modulus) % modulus for fraction in fractions], modulus))
        for step, loss in steps.items():
            if lost + loss <= gap:
                heappush(queue, (lost + loss, span.residue([a + b for a, b in zip(residue, step, strict=True)])))
        if len(reached) % 20 == 0:
            yield None
    common = lcm(*[modulus for _, modulus in separating])
    rows = [[entry * (common // modulus) for entry in row] for row, modulus in separating]
    return Congruences(Prices(duals.values, duals.scale), rows, common)
