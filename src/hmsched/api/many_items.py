"""A long list: a verified first packing, which the engine then tries to improve or to prove."""

from __future__ import annotations

from collections.abc import Callable

from hmsched.api.solving import concluded, verified_result
from hmsched.engine.runtime.context import Context
from hmsched.methods.first_packing import first_packing
from hmsched.model import Number, Problem, Result
from hmsched.model.result import WITHIN_GAP
from hmsched.verifier import check_claim
from hmsched.verifier.flat_schedules import check_packing


def packed(
    context: Context, problem: Problem, gap: Number, check: Callable[[], object] = lambda: None
) -> Result | None:
    """None if the first packing does not apply."""
    result = first_packing(problem, context, gap, check)
    if result is None:
        return None
    value, bound = result.value or 0, result.bound or 0
    assert result._flat is not None
    check_packing(problem, result._flat, value)
    context.standing = lambda: (value, bound)
    context.report()
    if value - bound <= gap * bound:
        message: str | None = WITHIN_GAP
    elif not context.remaining():
        message = context.stop_reason
    else:
        context.start = result
        searched = verified_result(context, problem, gap=gap, method="auto", epsilon=None)
        context.start = None
        message = context.stop_reason if context.cut_short else searched.message
        proven = searched if (searched.bound or 0) > bound else result
        result = searched if searched.value is not None and searched.value < value else result
        result.bound, result.certificate = proven.bound, proven.certificate
    if context.listener_error is not None:
        raise context.listener_error
    result.status, result.message = ("optimal", None) if result.value == result.bound else ("feasible", message)
    check_claim(problem, result.status, result.value or 0, result.bound)
    return concluded(context, problem, result)
