"""The paper's PQ representation of a problem at a threshold, the way back, and the n-fold form."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from fractions import Fraction

from hmsched.engine.core.program import Program
from hmsched.engine.runtime.memory import OverLimit
from hmsched.model import AnyProblem, InputError, NFoldProblem, PQProblem, Result
from hmsched.model.checks import entries, is_list
from hmsched.model.jobs import Numeric
from hmsched.model.numbers import exact
from hmsched.objectives.objective import Objective, SearchState
from hmsched.objectives.registry import result_of
from hmsched.objectives.tied import Tied
from hmsched.objectives.times import Envy
from hmsched.paper.methods.driver import form_at, pq_objective
from hmsched.paper.polytopes.form import BeyondReach, plan_of
from hmsched.paper.polytopes.standard import StandardForm
from hmsched.theory.calls import check_problem, checked_points, time_limited


class PQRepresentation:
    """`problem` is a PQProblem that has a solution exactly if the original has one that meets the threshold."""

    def __init__(self, original: AnyProblem, objective: Objective, program: Program) -> None:
        self._original, self._goal, self._program = original, objective, program
        self._standard = StandardForm(form_at(objective, program))
        self.problem = PQProblem(*self._standard.matrices())

    def __repr__(self) -> str:
        return f"PQRepresentation(problem={self.problem!r})"

    def restore(self, points: Iterable[tuple[int, Sequence[int]]]) -> Result:
        """The original's solution for pairs (count, point) that solve `problem`, such as a result's `points`.

        Raises InputError if they do not solve it.
        """
        by_block = self._standard.by_block(checked_points(points, self.problem))
        if not self._standard.form.accepts(by_block):
            raise InputError("points: these are not points of P whose sum lies in Q")
        state = SearchState(self._goal)
        state.offer(plan_of(self._program, by_block))
        result = result_of(self._original, state, "pq")
        result.problem = self._original
        return result


def pq_representation(
    problem: AnyProblem, threshold: Numeric | Sequence[Numeric] | None = None, *, time_limit: Numeric | None = None
) -> PQRepresentation:
    """The question whether a solution is at least as good as `threshold`, in the PQ form of Definition 1.

    This is Lemma 3 for makespan, maximin and envy, Lemma 5 with side constraints, Lemma 6 with setups, Lemma 7 for late
    weight, Lemma 8 for n-fold programs and Lemma 9 for weighted bins. For `envy` the threshold is a pair: the earliest
    and the latest finish time. A problem with nothing to optimise needs none; for any other, a missing threshold is
    taken as 0, with a warning.

    A point of P is a machine. It starts with its number of jobs of each type, after equal types are merged and sorted
    by date and then by falling size. Class indicators and slack variables follow. Machines of several types, or in
    several positions, have coordinates of their own, so that one P serves for all.

    Raises InputError for a bad threshold, or a problem whose matrices would be too large, and TimeoutError after
    `time_limit` seconds.

    >>> from hmsched import Job, Problem, solve, theory
    >>> problem = Problem([Job(3, count=4), Job(5, count=2)], machines=2)
    >>> solve(theory.pq_representation(problem, threshold=10).problem).status
    'infeasible'
    >>> form = theory.pq_representation(problem, threshold=11)
    >>> form.problem.local_matrix[0], form.problem.local_rhs[0], form.problem.linking_rhs
    ((5, 3, 1, 0, 0, 0), 11, (2, 4))
    >>> form.restore(solve(form.problem).points).value
    11
    """
    check_problem(problem)
    with time_limited(time_limit) as context:
        objective = pq_objective(problem, context)
        program = _program_at(objective, 0 if threshold is None else threshold)
        if threshold is None and _has_objective(problem):
            message = "pq_representation: no threshold is given, so this is the problem for the threshold 0"
            warnings.warn(message, stacklevel=2)
        try:
            return PQRepresentation(problem, objective, program)
        except BeyondReach as reason:
            raise InputError(f"problem: {reason}") from None
        except OverLimit:
            raise InputError("problem: the matrices of its PQ form would pass the memory limit") from None


def _has_objective(problem: AnyProblem) -> bool:
    if isinstance(problem, NFoldProblem):
        return any(problem.profit)
    return not isinstance(problem, PQProblem) and problem.objective != "feasible"


def _program_at(objective: Objective, threshold: Numeric | Sequence[Numeric]) -> Program:
    if isinstance(objective, Tied):
        raise InputError(
            "problem: there is no PQ lemma for jobs that go together but differ in class, date or material"
        )
    if isinstance(objective, Envy):
        if not is_list(threshold) or len(window := entries(threshold, "threshold")) != 2:
            raise InputError("threshold: envy takes a pair, the earliest and the latest finish time")
        earliest, latest = (exact(time, "threshold") * objective.instance.ticks for time in window)
        return objective.window(-(-earliest // 1), latest // 1)
    start = objective.reported(0)
    target = Fraction(exact(threshold, "threshold") - start) // (objective.reported(1) - start)
    return objective.program(min(target, objective.ceiling))


def nfold_representation(problem: PQProblem) -> NFoldProblem:
    """The n-fold integer program of a PQ problem (Lemma 4). Both have the same points.

    The paper's last block, which only holds the sum, is substituted away. `pq_representation` goes the other way.

    >>> from hmsched import PQProblem, solve, theory
    >>> nfold = theory.nfold_representation(PQProblem([[3, 5, 1]], [11], [[1, 0, 0], [0, 1, 0]], [4, 2], count=2))
    >>> nfold.count, nfold.profit
    (2, (0, 0, 0))
    >>> [(group.count, group.point) for group in solve(nfold).points]
    [(2, (2, 1, 0))]
    """
    check_problem(problem, PQProblem)
    rows = problem.local_matrix, problem.local_rhs, problem.linking_matrix, problem.linking_rhs
    return NFoldProblem(*rows, problem.count, profit=[0] * problem.variables)
