"""The paper's PQ representation of a problem at a threshold, the way back, and the n-fold form."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

from hmsched.engine.core.program import Program
from hmsched.engine.runtime.context import Context
from hmsched.model import AnyProblem, InputError, NFoldProblem, PQProblem, Problem, Result
from hmsched.model.checks import entries, is_list, shown
from hmsched.model.jobs import Numeric
from hmsched.model.numbers import exact, integer, natural
from hmsched.objectives.objective import Objective, SearchState
from hmsched.objectives.registry import result_of
from hmsched.objectives.tied import Tied
from hmsched.objectives.times import Envy
from hmsched.paper.methods.driver import form_at, pq_objective
from hmsched.paper.polytopes.form import BeyondReach, plan_of
from hmsched.paper.polytopes.standard import StandardForm


class PQRepresentation:
    """`problem` is a PQProblem that has a solution exactly if the original has one that meets the threshold."""

    def __init__(self, original: AnyProblem, objective: Objective, program: Program) -> None:
        self._original, self._goal, self._program = original, objective, program
        self._standard = StandardForm(form_at(objective, program))
        self.problem = PQProblem(*self._standard.matrices())

    def restore(self, points: Iterable[tuple[int, Sequence[int]]]) -> Result:
        """The original's solution for pairs (count, point) that solve `problem`, such as a result's `points`.

        Raises InputError if they do not solve it.
        """
        groups = []
        for index, group in enumerate(entries(points, "points")):
            place = f"points[{index}]"
            pair = entries(group, place)
            if len(pair) != 2 or len(entries(pair[1], place)) != self.problem.variables:
                raise InputError(f"{place}: must be a count and a point of {self.problem.variables} entries")
            groups.append((natural(pair[0], place), [integer(x, place) for x in pair[1]]))
        by_block = self._standard.by_block(groups)
        if not self._standard.form.accepts(by_block):
            raise InputError("points: these are not points of P whose sum lies in Q")
        state = SearchState(self._goal)
        state.offer(plan_of(self._program, by_block))
        result = result_of(self._original, state, "pq")
        result.problem = self._original
        return result


def pq_representation(problem: AnyProblem, threshold: Numeric | Sequence[Numeric] = 0) -> PQRepresentation:
    """The question whether a solution is at least as good as `threshold`, as in the paper's PQ lemmas.

    This covers every objective and rule, and the n-fold form with its profit. For `envy` the threshold is a pair: the
    earliest and the latest finish time. `feasible` needs none.

    A point of P is a machine. It starts with its number of jobs of each type, after equal types are merged and sorted
    by date and then by falling size. Class indicators and slack variables follow. Machines of several types, or in
    several positions, have coordinates of their own, so that one P serves for all.

    Raises InputError for a bad threshold, or a problem whose matrices would be too large.
    """
    if not isinstance(problem, AnyProblem):
        raise InputError(f"problem: {shown(problem)} is not a Problem")
    objective = pq_objective(problem, Context())
    if isinstance(objective, Tied):
        raise InputError(
            "problem: there is no PQ lemma for jobs that go together but differ in class, date or material"
        )
    if isinstance(objective, Envy):
        if not is_list(threshold) or len(window := entries(threshold, "threshold")) != 2:
            raise InputError("threshold: envy takes a pair, the earliest and the latest finish time")
        earliest, latest = (exact(time, "threshold") * objective.instance.ticks for time in window)
        program = objective.window(-(-earliest // 1), latest // 1)
    else:
        start = objective.reported(0)
        target = Fraction(exact(threshold, "threshold") - start) // (objective.reported(1) - start)
        program = objective.program(min(target, objective.ceiling))
    try:
        return PQRepresentation(problem, objective, program)
    except BeyondReach as reason:
        raise InputError(f"problem: {reason}") from None


def nfold_representation(problem: PQProblem) -> NFoldProblem:
    """The n-fold integer program of a PQ problem, by the paper's lemma on their equivalence. Both have the same points.

    The paper's last block, which only holds the sum, is substituted away. `pq_representation` goes the other way.
    """
    if not isinstance(problem, PQProblem):
        advice = "; pq_representation makes one" if isinstance(problem, Problem) else ""
        raise InputError(f"problem: {shown(problem)} is not a PQProblem{advice}")
    rows = problem.local_matrix, problem.local_rhs, problem.linking_matrix, problem.linking_rhs
    return NFoldProblem(*rows, problem.count, profit=[0] * problem.variables)
