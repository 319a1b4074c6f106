"""Frank and Tardos's reduction of a linear form to small coefficients that give every short vector the same sign."""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd

from hmsched.engine.core.answers import Steps
from hmsched.engine.exact.lattice import lll, plus


def with_same_signs(weights: Sequence[int], reach: int) -> Steps[list[int]]:
    """Weights that give each integer x with an l1 norm of at most `reach` the sign that `weights` gives it.

    For n weights they are at most 2^(4 n^3) (reach + 1)^(n (n + 2)) in size, and never larger than the given ones.
    """
    given = rest = _primitive(weights)
    if _size(given) <= reach:
        return given
    parts = []
    while any(rest):
        part, rest = yield from _approximate(rest, reach)
        parts.append(part)
    # The first part that does not vanish on x decides its sign, so each must outweigh all later ones together.
    reduced = [0] * len(given)
    for part in reversed(parts):
        reduced = plus(reduced, reach * _size(reduced) + 1, part)
    return min(given, _primitive(reduced), key=_size)


def on_box(row: Sequence[int], bounds: Sequence[int], radii: Sequence[int]) -> Steps[tuple[list[int], list[int]]]:
    """A row that compares with each bound in the same way (<, = or >) at each integer x with |x| <= radii."""
    # The vector (x, -1) is one longer than x. A second bound adds one more, so that the two keep their order.
    reduced = yield from with_same_signs([*row, *bounds], sum(radii) + len(bounds))
    return reduced[: len(row)], reduced[len(row) :]


def _approximate(weights: Sequence[int], reach: int) -> Steps[tuple[list[int], list[int]]]:
    """Simultaneous Diophantine approximation: small integers nearly in the weights' ratios, and the error.

    A positive multiple of the weights is `largest * part + error`, with `reach * |error| < largest`. The error is 0
    where the weight is largest or 0, so it has fewer entries than the weights.
    """
    largest = _size(weights)
    used = [weight for weight in weights if weight]
    # A finer precision gives a larger part. LLL's guarantee holds from 2^(n (n + 1) / 4) (reach + 1)^(n + 1) on.
    precision = (reach + 1) ** len(used)
    while True:
        basis = [[largest * precision * (i == j) for j in range(len(used) + 1)] for i in range(len(used))]
        multiple = abs(lll([*basis, [*(weight * precision for weight in used), largest]])[0][-1]) // largest
        part = [(2 * multiple * weight + largest) // (2 * largest) for weight in weights]
        error = plus([multiple * weight for weight in weights], -largest, part)
        if multiple and reach * _size(error) < largest:
            return part, error
        precision <<= len(used)
        yield None


def _size(weights: Sequence[int]) -> int:
    return max(map(abs, weights), default=0)


def _primitive(weights: Sequence[int]) -> list[int]:
    divisor = gcd(*weights) or 1
    return [weight // divisor for weight in weights]
