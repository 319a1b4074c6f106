"""Tool 2: the convexified relaxation of a PQ problem, and the kernel that lies around it."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from hmsched.engine.runtime.context import Context
from hmsched.model import InputError, PQProblem
from hmsched.model.checks import shown
from hmsched.model.jobs import Numeric
from hmsched.model.numbers import natural
from hmsched.model.result import PointGroup
from hmsched.objectives.block_profit import block_of
from hmsched.paper.polytopes import boxes as proximity
from hmsched.paper.polytopes.form import Block, Form


class ProximityKernel:
    """The `problem` that is left once each point has been given the part `fixed`.

    Its variables are the rest of each point, and then a slack for each one's upper bound. Any solution of it restores
    to one of the original. If `proven`, the converse holds too: the original has no solution unless the kernel has.
    """

    __slots__ = ("_kernel", "fixed", "problem", "proven")

    def __init__(self, kernel: proximity.Kernel, proven: bool) -> None:
        (((rows, rhs, _, upper), count, linking, *_),) = kernel.form.blocks
        zeros = [0] * len(upper)
        units = [[int(i == j) for j in range(len(upper))] for i in range(len(upper))]
        local = [*([*row, *zeros] for row in rows), *(unit + unit for unit in units)]
        self.problem = PQProblem(local, [*rhs, *upper], [[*row, *zeros] for row in linking], kernel.form.rhs, count)
        self.fixed = tuple(kernel.origins[0].fixed)
        self.proven = proven
        self._kernel = kernel

    def restore(self, points: Iterable[PointGroup]) -> list[PointGroup]:
        """The original problem's points for those of the kernel."""
        rests = ({(0, tuple(point[: len(self.fixed)])): count} for count, point in points)
        return [PointGroup(n, point) for rest in rests for (_, point), n in self._kernel.restore(rest).items()]


def convexified_relaxation(problem: PQProblem) -> dict[tuple[int, ...], Fraction] | None:
    """Solve the relaxation of Cslovjecsek et al., in which each of the m points may lie anywhere in P's integer hull.

    Returns integer points of P with exact weights that add up to m, and whose weighted sum lies in Q. There is at most
    one more of them than Q has rows. None proves that the problem has no solution. Raises InputError unless the
    problem is a PQProblem with a bounded P.
    """
    mixture = Context().finish(proximity.relaxation(_as_form(problem)))
    return None if mixture is None else {point: weight for (_, point), weight in mixture.items()}


def proximity_kernel(problem: PQProblem, width: Numeric | None = None) -> ProximityKernel | None:
    """The paper's kernel for any PQ problem: only points within `width` of the relaxation's average are kept.

    Their common part is fixed and Q is shifted by m times it. Rows of P are then replaced by those of Frank and Tardos
    wherever these are smaller. Without a `width` the kernel is a proven one: each coordinate whose sum a row of Q
    fixes stays within the largest entry of a Graver element of its average, whatever the right-hand sides are.

    None if it is already clear that no solution is that near, which without a `width` means that there is none. Raises
    InputError unless the problem is a PQProblem with a bounded P and at least one point to find.
    """
    form, context = _as_form(problem), Context()
    radius = None if width is None else natural(width, "width")
    if not problem.count:
        raise InputError("m: must be at least 1, or there is no average point")
    mixture = context.finish(proximity.relaxation(form))
    if mixture is None:
        return None
    proven = proximity.proven_boxes(form)
    boxes = proven if radius is None else proximity.boxes_around(form, mixture, radius)
    kernel = context.finish(proximity.kernel_of(form, boxes))
    return None if kernel is None else ProximityKernel(kernel, boxes == proven)


def _as_form(problem: PQProblem) -> Form:
    if not isinstance(problem, PQProblem):
        raise InputError(f"problem: {shown(problem)} is not a PQProblem")
    block = Block(block_of(problem, Context()), problem.count, problem.linking_matrix, [0] * len(problem.linking_rhs))
    return Form((block,), problem.linking_rhs)
