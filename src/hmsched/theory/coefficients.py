"""The second half of tool 2: Frank and Tardos's reduction of coefficients."""

from __future__ import annotations

from collections.abc import Iterable

from hmsched.model.checks import entries
from hmsched.model.jobs import Numeric
from hmsched.model.numbers import exact, natural
from hmsched.objectives.costs import in_units
from hmsched.paper.polytopes.frank_tardos import on_box
from hmsched.theory.calls import time_limited


def frank_tardos(
    weights: Iterable[Numeric], bound: Numeric, radius: Numeric, *, time_limit: Numeric | None = None
) -> tuple[list[int], int]:
    """Small integer weights and a bound for the same inequality on a box (Corollary 1, from Theorem 11).

    For each integer x with no entry above `radius` in size, `weights . x` is below, at or above `bound` exactly if the
    same holds for the result. With k = len(weights) + 1 and N = len(weights) * radius + 2, no number in the result
    exceeds 2^(4 k^3) N^(k (k + 2)) in size, however long the given fractions are.

    Raises InputError for a bad number, and TimeoutError after `time_limit` seconds.

    >>> from hmsched import theory
    >>> theory.frank_tardos([10**20 + 1, 2 * 10**20 + 3], bound=3 * 10**20 + 4, radius=2)
    ([5, 13], 18)
    """
    given = [exact(weight, f"weights[{index}]") for index, weight in enumerate(entries(weights, "weights"))]
    (*row, rhs), _ = in_units([*given, exact(bound, "bound")])
    with time_limited(time_limit) as context:
        row, (rhs,) = context.finish(on_box(row, [rhs], [natural(radius, "radius")] * len(row)))
    return row, rhs
