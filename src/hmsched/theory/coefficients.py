"""The second half of tool 2: Frank and Tardos's reduction of coefficients."""

from __future__ import annotations

from collections.abc import Iterable

from hmsched.engine.runtime.context import Context
from hmsched.model.checks import entries
from hmsched.model.jobs import Numeric
from hmsched.model.numbers import exact, natural
from hmsched.objectives.costs import in_units
from hmsched.paper.polytopes.frank_tardos import on_box


def frank_tardos(weights: Iterable[Numeric], bound: Numeric, radius: Numeric) -> tuple[list[int], int]:
    """Small integer weights and a bound for the same inequality on a box, by the theorem of Frank and Tardos.

    For each integer x with no entry above `radius` in size, `weights . x` is below, at or above `bound` exactly if the
    same holds for the result. With k = len(weights) + 1 and N = len(weights) * radius + 2, no number in the result
    exceeds 2^(4 k^3) N^(k (k + 2)) in size, however long the given fractions are. Raises InputError for a bad number.
    """
    given = [exact(weight, f"weights[{index}]") for index, weight in enumerate(entries(weights, "weights"))]
    (*row, rhs), _ = in_units([*given, exact(bound, "bound")])
    row, (rhs,) = Context().finish(on_box(row, [rhs], [natural(radius, "radius")] * len(row)))
    return row, rhs
