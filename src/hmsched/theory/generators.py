"""The generators of Goemans and Rothvoss and of Jansen and Klein (tool 3), and the solver over each."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from hmsched.api.solving import DEFAULT_TIME_LIMIT, solve, start_clock
from hmsched.engine.core.answers import Steps
from hmsched.engine.exact.polytope import Polytope
from hmsched.engine.runtime.context import Context, Stopped
from hmsched.model import AnyProblem, PQProblem, Result
from hmsched.model.jobs import Numeric
from hmsched.objectives.block_profit import block_of
from hmsched.paper.polytopes.form import BeyondReach
from hmsched.paper.polytopes.hull import vertices_of
from hmsched.paper.polytopes.parallelepipeds import Parallelepiped, cover_of

T = TypeVar("T")


def parallelepiped_cover(
    matrix: Iterable[Iterable[Numeric]], rhs: Iterable[Numeric], *, time_limit: Numeric | None = DEFAULT_TIME_LIMIT
) -> list[Parallelepiped]:
    """Parallelepipeds with integer corners that lie in P = {x >= 0 : matrix x = rhs} and cover its integer points.

    This is the covering lemma of Goemans and Rothvoss (arXiv 1307.5108). In a fixed dimension their number is
    polynomial in the digits of P. Each has an `origin`, `edges` and `corners()`.

    Raises InputError if P is malformed or unbounded, TimeoutError after `time_limit` seconds, and MemoryError past the
    memory bound.
    """
    return _find(
        lambda polytope, context: cover_of(polytope, context, complete=True), matrix, rhs, time_limit
    ).parallelepipeds


def integer_hull_vertices(
    matrix: Iterable[Iterable[Numeric]], rhs: Iterable[Numeric], *, time_limit: Numeric | None = DEFAULT_TIME_LIMIT
) -> list[tuple[int, ...]]:
    """The vertices of the integer hull of P = {x >= 0 : matrix x = rhs}, sorted.

    They are found in the geometric boxes of the paper's vertex bound (tool 3), whose number does not grow with `rhs`.
    Raises the errors of `parallelepiped_cover`.
    """
    return list(_find(vertices_of, matrix, rhs, time_limit).listed())


def goemans_rothvoss(problem: AnyProblem, *, time_limit: Numeric | None = DEFAULT_TIME_LIMIT) -> Result:
    """Solve by the structure theorem of Goemans and Rothvoss: the cover's corners, and a few free points.

    This is the method `cover`. The result's `details` count the `generators` and the `free_points`.
    """
    return solve(problem, time_limit=time_limit, method="cover")


def jansen_klein(problem: AnyProblem, *, time_limit: Numeric | None = DEFAULT_TIME_LIMIT) -> Result:
    """Solve by the structure theorem of Jansen and Klein (arXiv 1604.07286): hull vertices and a few free points.

    This is the method `vertices`. The result's `details` count the `generators` and the `free_points`.
    """
    return solve(problem, time_limit=time_limit, method="vertices")


def _find(
    tool: Callable[[Polytope, Context], Steps[T]],
    matrix: Iterable[Iterable[Numeric]],
    rhs: Iterable[Numeric],
    time_limit: Numeric | None,
) -> T:
    context = start_clock(time_limit, 1)
    try:
        return context.finish(tool(block_of(PQProblem(matrix, rhs, (), (), 1), context), context))
    except Stopped:
        raise TimeoutError("stopped at the time limit") from None
    except BeyondReach as reason:
        raise MemoryError(str(reason)) from None
