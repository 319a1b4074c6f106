"""The methods, behind one function and one table.

Each is a module of its name, here or in paper/methods, with two functions: `objection(problem)` says why the method
does not apply, or is None, and `solve(problem, context, gap)` gives the result. An approximate method's `solve` takes
epsilon and `early_stop` as well.
"""

from __future__ import annotations

from importlib import import_module
from types import ModuleType

from hmsched.engine.runtime.context import Context
from hmsched.model import AnyProblem, InputError, Number, Result
from hmsched.model.checks import shown

NAMES = ("auto", "balancing", "proximity", "vertices", "cover", "approx")
APPROXIMATE = ("approx",)


def run(
    name: str,
    problem: AnyProblem,
    context: Context,
    *,
    gap: Number = 0,
    epsilon: Number | None = None,
    early_stop: bool = True,
) -> Result:
    """Solve within the context's limits. Raises InputError if the method does not apply."""
    if reason := _objection(name, problem):
        others = ", ".join(other for other in NAMES if not _objection(other, problem))
        raise InputError(f"method: {name} does not apply: {reason}; these do: {others}")
    if name in APPROXIMATE and epsilon is None:
        raise InputError(f"epsilon: the method {name} needs one, such as 0.1")
    if name not in APPROXIMATE and epsilon is not None:
        raise InputError(f"epsilon: the method {name} is exact and takes none")
    if name not in APPROXIMATE and not early_stop:
        raise InputError(f"early_stop: only approx has an early stop to leave out, not the method {name}")
    if context.without:
        _check_left_out(name, context.without)
    options = (gap,) if epsilon is None else (gap, epsilon, early_stop)
    result: Result = _module(name).solve(problem, context, *options)
    return result


def _check_left_out(method: str, without: frozenset[str]) -> None:
    from hmsched.methods.searches import SEARCHES
    from hmsched.objectives import certifying

    if method != "auto":
        raise InputError(f"without: only auto has searches to leave out, not the method {method}")
    names = [*(search.name for search in SEARCHES), certifying.NAME]
    if strangers := sorted(without.difference(names)):
        raise InputError(f"without: there is no search {shown(strangers[0])}; the searches are {', '.join(names)}")


def _module(name: str) -> ModuleType:
    return import_module("hmsched.methods.auto" if name == "auto" else f"hmsched.paper.methods.{name}")


def _objection(name: str, problem: AnyProblem) -> str | None:
    reason: str | None = _module(name).objection(problem)
    return reason
