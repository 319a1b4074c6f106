"""The practical method: the searches of one table, stage by stage, until the bound meets the value."""

from __future__ import annotations

from contextlib import suppress

from hmsched.engine.runtime.context import Context, Stopped
from hmsched.engine.runtime.memory import NO_ROOM
from hmsched.engine.runtime.turns import Runner, run_together
from hmsched.methods.searches import SEARCHES, Shared, Stage
from hmsched.model import AnyProblem, Number, Result
from hmsched.objectives.certifying import Prover
from hmsched.objectives.objective import SearchState
from hmsched.objectives.registry import objective_of, result_of


def objection(problem: AnyProblem) -> str | None:
    """None: the engine takes every problem."""
    return None


def solve(problem: AnyProblem, context: Context, gap: Number) -> Result:
    try:
        state = SearchState(objective_of(problem, context), gap, context)
    except Stopped:
        return Result("unknown", message=context.stop_reason)
    except MemoryError:
        return Result("unknown", message=NO_ROOM)
    while _runs_out_of_memory(state, context) and context.memory.shrink():
        pass  # The state keeps what is known, and the searches start again with smaller tables.
    message = _ending(state, context)
    certificate = state.objective.certificate(state, Prover(context, context.thorough))
    return result_of(problem, state, "auto", message, certificate=certificate)


def optimise(state: SearchState, context: Context) -> None:
    objective, shared = state.objective, Shared(state, context)
    if not objective.program(objective.ceiling).demand:  # Without jobs, the empty plan is the only one.
        state.offer({})
        state.refute(state.upper - 1, None)
    chosen = [
        search for search in SEARCHES if objective.family in search.families and search.name not in context.without
    ]
    for stage in Stage:
        if not state.open:
            return
        searches = [search for search in chosen if search.stage is stage and search.applies(objective)]
        runners = [Runner(s.name, s.steps(shared), s.share, s.delay, s.after) for s in searches]
        if stage is Stage.FIRST_PLAN:
            _run_past_limits(runners, state, context)
        else:
            run_together(runners, lambda: state.open, context)


def _run_past_limits(runners: list[Runner], state: SearchState, context: Context) -> None:
    """A first plan is worth running slightly over the time limit, so these searches watch the clock themselves."""
    for runner in runners:
        if state.open:
            with suppress(Stopped), context.running(runner.name):
                for _ in runner.steps:
                    pass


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
    if context.without:
        return f"stopped early: no search can settle it without {', '.join(sorted(context.without))}"
    return "stopped early: the counts or sizes are beyond the reach of the searches that could settle it"
