"""What a result must have in common with exhaustive search, for the tests and for tools/stress.py."""

import json
from fractions import Fraction

from forgeries import assert_proves_nothing_false

import hmsched
from hmsched import InputError, Result
from hmsched.engine.runtime.context import Context, Stopped
from hmsched.methods import NAMES
from hmsched.objectives.certifying import Prover
from hmsched.objectives.objective import SearchState
from hmsched.objectives.registry import objective_of, result_of
from hmsched.objectives.thresholds import climb
from hmsched.verifier import maximises

EPSILON = Fraction(1, 4)
ROUTES = (*NAMES, "threads", "lp")
"""The methods; `auto` on two threads; and its LP alone, which the other searches forestall on small problems."""


def solved_by(route, problem, seconds):
    """None where the route does not apply."""
    if route == "lp":
        return None if getattr(problem, "objective", None) == "weighted-bins" else _by_lp(problem, Context(seconds))
    options = {"threads": {"method": "auto", "threads": 2}, "approx": {"epsilon": EPSILON}}.get(route, {})
    try:
        return hmsched.solve(problem, time_limit=seconds, **{"method": route, "threads": 1, "gap": 0} | options)
    except InputError as error:
        if "does not apply" not in str(error):
            raise
        return None


def _by_lp(problem, context):
    state = SearchState(objective_of(problem))
    linear = state.objective.linear_decider(context, lambda: None)
    loosest = state.objective.program(state.objective.ceiling)
    if not loosest.demand:
        return None
    try:
        if loosest.budget > 0:
            state.refute(*context.finish(linear.refuted_budget(loosest)))
        context.finish(climb(state, linear.decide))
    except Stopped:
        pass
    return result_of(
        problem, state, "auto", certificate=state.objective.certificate(state, Prover(context, thorough=True))
    )


def checked(problem, result):
    """Whether the result is certified after a trip through JSON. It must be valid, and a certificate must hold."""
    verdict = hmsched.verify(problem, Result.from_json(json.loads(json.dumps(result.to_json(), default=str))))
    assert verdict.certified or result.certificate is None, (problem, result.certificate, verdict)
    return verdict.certified


def assert_true_of(problem, best, result):
    """Nothing that the result claims is false, though it may be unfinished. Returns whether it is certified."""
    claim = problem, best, result.status, result.value, result.bound
    if best is None:
        assert result.status in ("infeasible", "unknown"), claim
    else:
        sign = -1 if maximises(problem) else 1
        assert result.status != "infeasible", claim
        assert result.bound is None or sign * result.bound <= sign * best, claim
        assert result.value is None or sign * best <= sign * result.value, claim
    assert_proves_nothing_false(problem, best, result.certificate)
    return checked(problem, result)


def is_finished(route, problem, result):
    if route == "approx" and result.value is not None:
        return abs(result.value - result.bound) <= EPSILON * max(problem.sizes(), default=0)
    return result.status in ("optimal", "infeasible")
