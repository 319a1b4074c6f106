"""What the paper's exact methods share: a search over thresholds, each of which is decided in PQ form."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from hmsched.engine.core.answers import Answer, Decider, Steps
from hmsched.engine.core.program import Program
from hmsched.engine.parameters import parameters
from hmsched.engine.runtime.context import Context, Stopped
from hmsched.engine.runtime.memory import NO_ROOM, OverLimit
from hmsched.engine.runtime.steps import quietly
from hmsched.model import AnyProblem, Number, Result
from hmsched.objectives.certifying import Prover
from hmsched.objectives.objective import Objective, SearchState
from hmsched.objectives.registry import objective_of, result_of
from hmsched.objectives.weighted_bins import WeightedBins
from hmsched.paper.polytopes.form import BeyondReach, Form, FormSolver, form_of, form_of_weighted_bins, plan_of

Reduction = Callable[[Program, Decider], Steps[Answer]]
"""Answers a program by putting a smaller one to the decider."""


class _ByPosition(WeightedBins):
    """The threshold is the program's budget, which `form_at` reads as the cost of the line."""

    def program(self, target: int) -> Program:
        return self.bins.program._replace(budget=target)


def pq_objective(problem: AnyProblem, context: Context) -> Objective:
    """The problem's objective, with programs that `form_at` takes."""
    objective = objective_of(problem, context)
    return _ByPosition(objective.instance) if isinstance(objective, WeightedBins) else objective


def form_at(objective: Objective, program: Program) -> Form:
    """The PQ form of one of the objective's programs."""
    if (rows := len(program.demand) + len(program.machine_types)) > parameters().pq_rows:
        raise BeyondReach(f"there are {rows} types of job and machine, and the PQ form reaches {parameters().pq_rows}")
    if not isinstance(objective, _ByPosition):
        return form_of(program)
    positions = objective.bins.positions
    if positions * len(program.machine_types) > parameters().pq_positions:
        raise BeyondReach(f"the PQ form of weighted bins needs a polytope for each of {positions} positions")
    return form_of_weighted_bins(program, objective.bins.weights, positions)


def optimise(
    name: str,
    problem: AnyProblem,
    context: Context,
    gap: Number,
    solver: FormSolver,
    details: dict[str, Any],
    reduction: Reduction | None = None,
) -> Result:
    """The result of the method `name`. `details` is read at the end, so the solver and the reduction can fill it."""
    try:
        objective = pq_objective(problem, context)
    except Stopped:
        return Result("unknown", method=name, message=context.stop_reason)
    except MemoryError:
        return Result("unknown", method=name, message=NO_ROOM)
    state = SearchState(objective, gap, context)
    message = "a threshold stayed undecided: no solution with few free points, and no proof that there is none"

    def in_form(program: Program) -> Steps[Answer]:
        nonlocal message
        try:
            answer = yield from quietly(solver(form_at(objective, program)))
        except (BeyondReach, OverLimit) as reason:
            message = str(reason)
            return None
        return plan_of(program, answer) if isinstance(answer, dict) else answer

    try:
        with context.running(name):
            context.finish(
                _search(state, lambda program: reduction(program, in_form) if reduction else in_form(program))
            )
    except Stopped:
        message = context.stop_reason
    except MemoryError:
        message = NO_ROOM
    message = message if state.open else "stopped within the gap"
    return result_of(
        problem, state, name, message, details, state.objective.certificate(state, Prover(context, thorough=False))
    )


def _search(state: SearchState, decide: Decider) -> Steps[None]:
    """Look near the bound first. Then bisect, in turn with the question whether anything beats the best value.

    Each threshold costs a new polytope, and that question ends a search whose values are few and far apart.
    """
    top, turn = state.upper, 0
    while state.open and state.lower < (top := min(top, state.upper)):
        target = (state.lower + top - 1) // 2
        if turn < parameters().near_thresholds:
            target = min(target, state.lower + 4**turn // 3)
        elif turn % 2 == 0:
            target = top - 1
        if not (yield from state.follow(target, state.objective.attempt(target, decide))):
            top = target
        turn += 1
        yield None
    # Above a threshold that stayed undecided there is more room, so a schedule is easier to find.
    for step in (1, 16, 256):
        if state.open and (target := state.lower + step) < state.upper:
            yield from state.follow(target, state.objective.attempt(target, decide))
