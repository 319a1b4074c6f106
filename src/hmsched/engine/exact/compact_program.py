"""Decide a program with a few machines as one integer program, which has a count for each machine and job.

Its time grows only with the digits of the counts, so it handles very many jobs a machine even under rules that the
reductions do not allow.
"""

from __future__ import annotations

from hmsched.engine.core.answers import Answer, Refuted, Steps
from hmsched.engine.core.program import Program, merged
from hmsched.engine.exact.integer_program import solve_integer
from hmsched.engine.exact.polytope import polytope_of


def by_integer_program(program: Program) -> Steps[Answer]:
    """Needs machine types that are not optional."""
    jobs = len(program.demand)
    machines = [index for index, machine in enumerate(program.machine_types) for _ in range(machine.count)]
    polytopes = {k: polytope_of(program.machine_types[k].rules, program.demand) for k in set(machines)}
    # The variables: the copies left out of each job, the unspent budget, then each machine's polytope.
    penalties = program.job_penalties
    upper = [0 if penalty is None else count for penalty, count in zip(penalties, program.demand, strict=True)]
    upper.append(program.budget)
    starts = []
    for machine in machines:
        starts.append(len(upper))
        upper += polytopes[machine].upper

    def row(start: int, entries: list[int]) -> list[int]:
        return [0] * start + entries + [0] * (len(upper) - start - len(entries))

    rows = [[int(place - job in (0, *starts)) for place in range(len(upper))] for job in range(jobs)]
    rows.append(row(0, [*[penalty or 0 for penalty in penalties], 1]))
    rhs = [*program.demand, program.budget]
    for machine, start in zip(machines, starts, strict=True):
        rows += [row(start, list(local)) for local in polytopes[machine].rows]
        rhs += polytopes[machine].rhs
    point = yield from solve_integer(rows, rhs, [0] * len(upper), upper)
    if point is None:
        return Refuted()
    configurations = [tuple((j, n) for j, n in enumerate(point[start : start + jobs]) if n) for start in starts]
    return merged({column: 1} for column in zip(machines, configurations, strict=True))
