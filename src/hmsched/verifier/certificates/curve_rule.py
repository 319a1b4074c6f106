"""The rule `curve`: prices that are linear in the size between some knots, and superadditive.

Jobs that share a machine are then worth no more than one job of their total size.
"""

from __future__ import annotations

from bisect import bisect
from itertools import pairwise
from operator import mul

from hmsched.verifier.certificates.decision import Decision
from hmsched.verifier.certificates.fields import Limits, Unproven, entry, integers, size_of


def check_curve(decision: Decision, proof: object, limits: Limits) -> None:
    types = decision.machine_types
    knots = integers(entry(proof, "knots"), "knots")
    prices = integers(entry(proof, "prices"), "prices", len(knots))
    if decision.penalties or not types:
        raise Unproven("the rule curve does not apply")
    if len(knots) < 2 or knots[0] or any(a >= b for a, b in pairwise(knots)):
        raise Unproven("the knots do not rise from 0")
    weights = types[0].windows[0].weights
    if max(*weights, *[machine.windows[0].high for machine in types], 0) > knots[-1]:
        raise Unproven("a job or a machine is beyond the last knot")

    def rounded_down(size: int, sign: int = 1) -> int:
        """The curve's value, times the sign."""
        end = bisect(knots, size, 1, len(knots) - 1)
        rise, width = prices[end] - prices[end - 1], knots[end] - knots[end - 1]
        return sign * prices[end - 1] + sign * rise * (size - knots[end - 1]) // width

    # f(a + b) - f(a) - f(b) is linear in pieces, at whose corners two of a, b and a + b are knots.
    size = size_of([*knots, *prices]) // len(knots)
    for first, (a, price) in enumerate(zip(knots, prices, strict=True)):
        for b, other in limits.paced(zip(knots[first:], prices[first:], strict=True), size):
            if price - rounded_down(b - a, -1) > other or (a + b <= knots[-1] and price + other > rounded_down(a + b)):
                raise Unproven("two jobs are worth more than one of their total size")
    # Jobs of a negative price are left aside, as the others fit without them.
    worth = sum(map(mul, [max(rounded_down(weight), 0) for weight in limits.paced(weights, size)], decision.counts))
    if worth <= max(*prices, 0) * sum(machine.count for machine in types):
        raise Unproven("under its curve the machines can hold the demand")
