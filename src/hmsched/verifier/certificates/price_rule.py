"""The rule `prices`: at some price for each job, the demand is worth more than the machines can hold.

If it falls short of that by a gap, the machines may lose no more than the gap in all against their best. Marks on
the jobs and machines, added modulo a number, may then show that no such machines add up to the demand.
"""

from __future__ import annotations

from heapq import heappop, heappush
from operator import mul

from hmsched.model import Number
from hmsched.verifier.certificates.best_machine import RELAXATIONS, Residue, by_all_rules, by_dates, knapsacks
from hmsched.verifier.certificates.fields import Limits, Unproven, entry, integers, listed, number, positive, size_of
from hmsched.verifier.certificates.question import Question, narrowed


class _Account:
    """What the machines can gain in all, against what the demand is worth. A unit of cost is worth `rate`."""

    def __init__(self, question: Question, prices: list[int], rate: Number) -> None:
        if rate < 0 or any(price > rate * penalty for price, penalty in zip(prices, question.penalties, strict=False)):
            raise Unproven("the rate is negative, or a price is above what it costs to leave the job out")
        self.question, self.prices, self.rate = question, prices, rate
        self.needed = sum(map(mul, prices, question.counts)) - rate * question.budget
        most = sum(max(price, 0) * count for price, count in zip(prices, question.counts, strict=True))
        self.worths = [most] * len(question.fleets)
        """For each fleet, an upper bound on a machine's worth."""
        self.impossible = False

    def gain(self, index: int) -> Number:
        fleet = self.question.fleets[index]
        gain = self.worths[index] - self.rate * fleet.cost
        return max(gain, 0) if fleet.optional else gain

    def gap(self) -> Number:
        held = sum(fleet.count * self.gain(index) for index, fleet in enumerate(self.question.fleets))
        return -1 if self.impossible else held - self.needed

    def enough(self, index: int) -> int:
        """The highest worth for this fleet at which the gap is negative, if the others stay as they are."""
        fleet = self.question.fleets[index]
        room = fleet.count * (self.gain(index) + self.rate * fleet.cost) - self.gap()
        return -(-room // fleet.count) - 1

    def lower(self, index: int, worth: int | None) -> None:
        if worth is None:
            self.impossible |= not self.question.fleets[index].optional
        self.worths[index] = min(self.worths[index], worth or 0)


def check_prices(question: Question, proof: object, limits: Limits) -> None:
    question = narrowed(question)
    prices = integers(entry(proof, "prices"), "prices", len(question.counts))
    account = _Account(question, prices, number(proof, "rate"))
    relaxed = []
    for fleet in question.fleets:
        limits.check()
        relaxed.append(list(knapsacks(question, fleet, prices)))
    for index, fleet in enumerate(question.fleets):
        for window in fleet.windows:
            if window.limits:
                account.lower(index, by_dates(window, question.counts, prices, limits))
    # Each window alone is worth a try, but only all rules together are exact.
    for bound in RELAXATIONS[: 2 + all(len(fleet.windows) == 1 for fleet in question.fleets)]:
        for index, sacks in enumerate(relaxed):
            for knapsack in sacks:
                limits.check()
                if account.gap() >= 0:
                    account.lower(index, bound(knapsack, account.enough(index), limits))
    for index, fleet in enumerate(question.fleets):
        limits.check()
        if account.gap() >= 0:
            enough = account.enough(index)
            account.lower(index, by_all_rules(question, fleet, prices, enough, limits).get((), enough))
    if account.gap() >= 0:
        if not isinstance(proof, dict) or "marks" not in proof:
            raise Unproven("at its prices the machines can hold the demand")
        _check_marks(account, proof, limits)


def _check_marks(account: _Account, proof: object, limits: Limits) -> None:
    """Gomory's group relaxation. Each fleet counts with all its machines, and an idle one loses the fleet's gain."""
    question, prices, gap = account.question, account.prices, account.gap()
    modulus, types = positive(proof, "modulus"), len(question.counts)
    amounts = [*question.counts, *[fleet.count for fleet in question.fleets]]
    rows = [integers(row, "a row of marks", len(amounts)) for row in listed(entry(proof, "marks"), "marks")]
    if not rows or not types:
        raise Unproven("there are no marks")
    marks = list(zip(*rows, strict=True))
    size = size_of([gap]) + len(rows) * size_of([modulus])

    def plus(first: Residue, second: Residue) -> Residue:
        return tuple([(a + b) % modulus for a, b in zip(first, second, strict=True)])

    moves = [(marks[job], account.rate * penalty - prices[job]) for job, penalty in enumerate(question.penalties)]
    for index, fleet in enumerate(question.fleets):
        best, own = account.gain(index) + account.rate * fleet.cost, marks[types + index]
        worths = by_all_rules(question, fleet, prices, -((gap - best) // 1) - 1, limits, marks[:types], modulus)
        moves += [(plus(residue, own), best - worth) for residue, worth in limits.paced(worths.items(), size)]
        moves += [(own, account.gain(index))] if fleet.optional else []
        limits.check(len(moves), size)
    goal = tuple(sum(map(mul, row, amounts)) % modulus for row in rows)
    queue: list[tuple[Number, Residue]] = [(0, (0,) * len(rows))]
    reached = set()
    while queue:
        lost, residue = heappop(queue)
        if residue == goal:
            raise Unproven("machines within the gap of its prices can match the demand's marks")
        if residue not in reached:
            reached.add(residue)
            limits.check(len(reached) + len(queue), size)
            for step, loss in limits.paced(moves, size):
                if lost + loss <= gap and (after := plus(residue, step)) not in reached:
                    heappush(queue, (lost + loss, after))
