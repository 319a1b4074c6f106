"""What the public functions share: checks of their arguments, and the time limit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from hmsched.api.solving import start_clock
from hmsched.engine.runtime.context import Context, Stopped
from hmsched.engine.runtime.shutdown import StoppedAtExit
from hmsched.model import AnyProblem, Group, InputError, JobCount, PQProblem, Problem, Result
from hmsched.model.checks import entries, shown
from hmsched.model.jobs import Numeric
from hmsched.model.numbers import integer, natural
from hmsched.paper.polytopes.form import BeyondReach


@contextmanager
def time_limited(time_limit: Numeric | None) -> Iterator[Context]:
    """Every checkpoint in the block keeps the limit. Raises TimeoutError past it, and MemoryError past a size bound."""
    context = start_clock(time_limit, 1)
    try:
        with StoppedAtExit(context), context:
            context.check()
            yield context
    except Stopped:
        raise TimeoutError("stopped at the time limit; give a larger time_limit, or None for no limit") from None
    except BeyondReach as reason:
        raise MemoryError(str(reason)) from None


def check_problem(problem: object, kind: type[AnyProblem] | None = None) -> None:
    """Raise InputError unless this is a problem of that kind, or of any if none is given."""
    if isinstance(problem, kind or AnyProblem):
        return
    advice = ""
    if isinstance(getattr(problem, "problem", None), kind or AnyProblem):
        advice = "; pass its .problem"
    elif kind is PQProblem and isinstance(problem, AnyProblem):
        advice = "; pq_representation makes one"
    given = f"this {type(problem).__name__}" if advice or isinstance(problem, AnyProblem) else shown(problem)
    raise InputError(f"problem: {given} is not a {(kind or Problem).__name__}{advice}")


def solution_entries(solution: object, name: str) -> list[object]:
    """The entries of the argument `name` of a `restore`, which is called like the field of a result that it takes."""
    if isinstance(solution, Result):
        raise InputError(f"{name}: this is a whole Result; pass its .{name}")
    return list(entries(solution, name))


def checked_points(points: object, problem: PQProblem) -> list[tuple[int, list[int]]]:
    """Raise InputError unless these are pairs of a count and a point with the variables of the reduced `problem`."""
    groups = []
    for index, group in enumerate(solution_entries(points, "points")):
        place = f"points[{index}]"
        pair = entries(group, place)
        if len(pair) != 2 or len(entries(pair[1], place)) != problem.variables:
            raise InputError(f"{place}: must be a count and a point of {problem.variables} entries")
        groups.append((natural(pair[0], place), [integer(x, place) for x in entries(pair[1], place)]))
    if not groups:
        raise InputError("points: there are none; see the status of the result that they come from")
    return groups


def checked_schedule(schedule: Iterable[Group], problem: Problem) -> list[Group]:
    """Raise InputError unless the groups hold just the machines and the jobs of the reduced `problem`."""
    groups, placed = [], Counter[int]()
    for index, group in enumerate(solution_entries(schedule, "schedule")):
        place = f"schedule[{index}]"
        fields = entries(group, place)
        pairs = [entries(pair, place) for pair in entries(fields[2], place)] if len(fields) == 3 else None
        if pairs is None or any(len(pair) != 2 for pair in pairs):
            raise InputError(f"{place}: {shown(group)} is not a Group")
        count = natural(fields[0], place)
        jobs = tuple(JobCount(natural(job, place), natural(copies, place)) for job, copies in pairs)
        for job, copies in jobs:
            placed[job] += count * copies
        groups.append(Group(count, natural(fields[1], place), jobs))
    if not groups:
        raise InputError("schedule: it is empty; see the status of the result that it comes from")
    machines = sum(machine.count or 0 for machine in problem.machine_types)
    wanted = Counter({index: job.count for index, job in enumerate(problem.jobs)})
    if placed != wanted or sum(group.count for group in groups) != machines:
        raise InputError("schedule: it does not hold the jobs and machines of .problem, which is the one to solve")
    return groups
