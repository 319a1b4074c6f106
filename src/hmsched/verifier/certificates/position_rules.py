"""The rules for weighted bins. Each shows that no schedule costs at most a budget.

With a price on each job and a fee on each bin, a bin gains what its jobs are worth, less its fee and its cost at its
position. A schedule costs the worth of the demand, less the fees and the gains of its bins.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from operator import mul, sub
from typing import NamedTuple

from hmsched.model import Number
from hmsched.verifier.certificates.best_machine import by_all_rules, check_worths
from hmsched.verifier.certificates.decision import Decision
from hmsched.verifier.certificates.fields import Limits, Unproven, entry, integers, listed, positive, size_of


def refute_cost(decision: Decision, weights: Sequence[int], budget: int, proof: object, limits: Limits) -> None:
    """The weights and the budget are in units of the weights' gcd."""
    rule = entry(proof, "rule")
    if rule == "densest":
        if _cost_in_fractions(decision, weights, limits) <= budget:
            raise Unproven("jobs that may be cut cost less than the bound")
    elif rule == "positions":
        _check_gains(_Relaxation(decision, weights, budget, proof), listed(entry(proof, "gains"), "gains"), limits)
    elif rule == "bin-by-bin":
        _search(_Relaxation(decision, weights, budget, proof), limits)
    else:
        raise Unproven("it names no rule for weighted bins that this version knows")


def _cost_in_fractions(decision: Decision, weights: Sequence[int], limits: Limits) -> Number:
    """The least cost if jobs may be cut, all bins are the largest, and one window counts: the densest go first."""
    best: Number = sum(map(mul, weights, decision.counts))
    for windows in zip(*[machine.windows for machine in decision.machine_types], strict=True):
        room, sizes = max(1, *[window.high for window in windows]), windows[0].weights
        jobs = list(zip(weights, sizes, decision.counts, strict=True))
        cost: Number = sum(weight * count for weight, size, count in jobs if not size)
        load = earlier = 0
        for density, amount in sorted([(Fraction(w, size), size * n) for w, size, n in jobs if size], reverse=True):
            limits.check()
            load += amount
            bins = load // room
            positions = room * bins * (bins + 1) // 2 + load % room * (bins + 1)  # summed over the units of load
            cost, earlier = cost + density * (positions - earlier) // 1, positions
        best = max(best, cost)
    return best


class _Relaxation:
    """A unit of weight costs `rate` for each position. `gap` is what the gains must reach to meet the budget."""

    def __init__(self, decision: Decision, weights: Sequence[int], budget: int, proof: object) -> None:
        self.decision, types = decision, decision.machine_types
        self.prices = integers(entry(proof, "prices"), "prices", len(weights))
        rate, fees = positive(proof, "rate"), integers(entry(proof, "fees"), "fees")
        if min(fees, default=0) < 0 or any(machine.place >= len(fees) for machine in types):
            raise Unproven("each machine type needs a fee of at least 0")
        self.fees = [fees[machine.place] for machine in types]
        self.weights, self.budget = [rate * weight for weight in weights], rate * budget
        self.stock = [machine.count for machine in types]
        self.gap = sum(map(mul, self.prices, decision.counts)) - sum(map(mul, self.fees, self.stock)) - self.budget


def _check_gains(dual: _Relaxation, stated: list[object], limits: Limits) -> None:
    """The best gain falls with the position and is convex in it, so it lies below the lines between stated ones."""
    points = [integers(point, "a position and its gain", 2) for point in stated]
    if not points or points[0][0] != 1 or any(a[0] >= b[0] for a, b in pairwise(points)):
        raise Unproven("its positions must rise from 1")
    for position, gain in points:
        if gain < 0:
            raise Unproven("a gain is negative")
        values = [price - position * weight for price, weight in zip(dual.prices, dual.weights, strict=True)]
        check_worths(dual.decision, values, [gain + fee for fee in dual.fees], limits)
    # Only bins with a job of some worth gain anything, and they gain the most at the first positions.
    priced = sum(count for count, price in zip(dual.decision.counts, dual.prices, strict=True) if price > 0)
    gainers = min(priced, sum(dual.stock))
    total: Number = max(gainers - points[-1][0] + 1, 0) * points[-1][1]
    for (first, high), (last, low) in pairwise(points):
        terms = max(min(last, gainers + 1) - first, 0)
        total += terms * high - Fraction((high - low) * terms * (terms - 1), 2 * (last - first))
    if total >= dual.gap:
        raise Unproven("at its prices the bins gain enough for a better solution")


class _Bin(NamedTuple):
    takes: tuple[int, ...]
    """Its jobs of each type, and then 1 from the stock of its own machine type, if that can run out."""
    worth: int
    """Less its fee."""
    weight: int


def _all_bins(dual: _Relaxation, limits: Limits) -> list[_Bin]:
    counts, bins = dual.decision.counts, []
    limits.check(len(counts) ** 2)
    # Under these residues, the sum of a set of jobs is its count of each type.
    units = [tuple(int(other == job) for other in range(len(counts))) for job in range(len(counts))]
    for index, (machine, fee) in enumerate(zip(dual.decision.machine_types, dual.fees, strict=True)):
        own = [int(other == index and machine.count < sum(counts)) for other in range(len(dual.stock))]
        for jobs in by_all_rules(dual.decision, machine, [0] * len(counts), -1, limits, units, sum(counts) + 1):
            if any(jobs):
                bins.append(
                    _Bin((*jobs, *own), sum(map(mul, dual.prices, jobs)) - fee, sum(map(mul, dual.weights, jobs)))
                )
    return bins


def _search(dual: _Relaxation, limits: Limits) -> None:
    """Fill one position after another in every way, for as long as the gains can still reach the gap."""
    bins, jobs = _all_bins(dual, limits), len(dual.prices)
    gains: list[int] = []
    positions = min(sum(dual.decision.counts), sum(dual.stock))
    while len(gains) < positions and gains[-1:] != [0]:
        limits.check(len(gains))
        gains.append(max([0, *[worth - (len(gains) + 1) * weight for _, worth, weight in bins]]))
    start = (*dual.decision.counts, *dual.stock)
    size = size_of([*start, dual.budget, dual.gap])
    # Each position costs the weight of all jobs that are not in earlier bins. So what is still to pay depends only on
    # what is left, and a state that has paid less is better, at whichever position.
    paid = {start: 0}
    layer, position = {start: sum(gains) - dual.gap}, 0
    while layer:
        gain, position = gains[position] if position < len(gains) else 0, position + 1
        most = max(layer.values())
        choices = sorted((loss, b.takes) for b in bins if (loss := gain - b.worth + position * b.weight) <= most)
        costs = {left: paid[left] + sum(map(mul, dual.weights, left)) for left in layer}
        following = {}
        for left, slack in layer.items():
            limits.check(len(paid), size)
            if (cost := costs[left]) > dual.budget:
                continue
            if not any(left[:jobs]):
                raise Unproven("there is a schedule that costs less than the bound")
            for loss, takes in choices:
                if loss > slack:
                    break
                rest = tuple(map(sub, left, takes))
                if min(rest) >= 0 and cost < paid.get(rest, cost + 1):
                    paid[rest], following[rest] = cost, slack - loss
        layer = following
