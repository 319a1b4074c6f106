"""The practical engine: cheap bounds and a first plan, then the LP, local search and complete search side by side."""

from __future__ import annotations

from itertools import count

from hmsched.engine import combinatorial, deciders
from hmsched.engine.core.answers import Answer, Steps
from hmsched.engine.core.program import Program
from hmsched.engine.parameters import parameters
from hmsched.engine.runtime.context import Context, Stopped
from hmsched.engine.runtime.memory import NO_ROOM
from hmsched.engine.runtime.steps import at_once, first_answer, limited
from hmsched.engine.runtime.turns import run_together
from hmsched.model import AnyProblem, Number, Result
from hmsched.objectives.certifying import certificate_of
from hmsched.objectives.registry import objective_of, result_of
from hmsched.objectives.threshold import SearchState, climb, from_both_sides, raise_bound

LP_DELAY = 16
"""Rounds before the LP starts, since loading its solver costs more than most solves."""
DIVE_DELAY = 200
"""Slices that the LP spends at the bound alone, before it also dives for plans above the bound."""


def objection(problem: AnyProblem) -> str | None:
    """None: the engine takes every problem."""
    return None


def solve(problem: AnyProblem, context: Context, gap: Number) -> Result:
    try:
        state = SearchState(objective_of(problem, context), gap)
    except Stopped:
        return Result("unknown", message=context.stop_reason)
    except MemoryError:
        return Result("unknown", message=NO_ROOM)
    context.standing, context.reserve = state.standing, state.reserve
    while _runs_out_of_memory(state, context) and context.memory.shrink():
        pass  # The state keeps what is known, and the searches start again with smaller tables.
    message = _ending(state, context)
    return result_of(problem, state, "auto", message, certificate=certificate_of(state, context, context.thorough))


def _runs_out_of_memory(state: SearchState, context: Context) -> bool:
    try:
        optimise(state, context)
    except MemoryError:
        return True
    return False


def _ending(state: SearchState, context: Context) -> str:
    if not state.open:
        return "stopped within the gap"
    if context.cut_short:
        return context.stop_reason
    if context.memory.reached:
        return NO_ROOM
    return "stopped early: the counts or sizes are beyond the reach of the searches that could settle it"


def optimise(state: SearchState, context: Context) -> None:
    objective = state.objective
    try:
        objective.open_with(state, context)
    except Stopped:
        return
    if state.open and not objective.program(objective.ceiling).demand:
        state.refute(objective.ceiling, None)  # with no jobs, the first plan was the only one
    if not state.open:
        return
    if own := objective.own_searches(state, context):
        run_together(own, lambda: state.open, context)
        return
    cheap = raise_bound(state, lambda program: at_once(combinatorial.refute_quickly(program)))
    run_together([cheap], lambda: state.open, context)
    run_together([_by_repetition(state, context)], lambda: state.open, context)

    def improve(program: Program) -> Steps[Answer]:
        return deciders.by_local_search(program, state.plan, context)

    def complete(program: Program) -> Steps[Answer]:
        return deciders.by_completion(program, context)

    searches = [
        _by_lp(state, context),
        from_both_sides(state, lambda target: objective.seek(target, improve), (1, 1)),
        from_both_sides(state, lambda target: objective.attempt(target, complete), (1, 1)),
        climb(state, lambda program: deciders.by_residues(program, context)),
    ]
    run_together(searches, lambda: state.open, context)


def _by_repetition(state: SearchState, context: Context) -> Steps[None]:
    """One try at the bound, where the jobs are too many to search one by one."""
    program = state.objective.program(state.lower)
    if sum(program.demand) > parameters().repetition_jobs:
        from hmsched.engine.reductions.repetition import by_repetition

        yield from state.follow(state.lower, deciders.on_kernel(program, lambda kernel: by_repetition(kernel, context)))


def _by_lp(state: SearchState, context: Context) -> Steps[None]:
    for _ in range(LP_DELAY):
        yield None
    if len(state.objective.program(state.lower).demand) > parameters().large_lp_rows:
        for _ in range(parameters().large_lp_delay):
            yield None
    linear = deciders.LinearDecider(context, lambda: state.plan)
    loosest = state.objective.program(state.objective.ceiling)
    delay = DIVE_DELAY if loosest.region is None else 0  # A region has no local search to supply plans.
    if loosest.region is not None or (loosest.budget and state.upper - state.lower > parameters().wide_budget_gap):
        # The threshold is the budget, and bisection would take an LP for each of its bits.
        state.refute(*(yield from linear.too_little(loosest)))
    else:
        yield from raise_bound(state, linear.relax, linear.recheck)

    def decide(program: Program) -> Steps[Answer]:
        return first_answer(deciders.by_residues(program, context), linear.decide(program))

    diving = _dive_above_bound(state, context)
    for turn, _ in enumerate(climb(state, decide)):
        yield None
        if turn > delay and turn % 3 == 0:
            yield next(diving, None)


def _dive_above_bound(state: SearchState, context: Context) -> Steps[None]:
    """Better plans for the case that the search at the bound does not end."""
    linear = deciders.LinearDecider(context, lambda: state.plan)
    share = 2
    for turn in count(1):
        while state.upper - state.lower < 2:
            yield None
        target = state.upper - max((state.upper - state.lower) // share, 1)
        settled = yield from state.follow(target, limited(state.objective.attempt(target, linear.decide), 200 * turn))
        share = 2 if settled else 2 * share
        yield None
