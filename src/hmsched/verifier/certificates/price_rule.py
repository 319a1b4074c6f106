"""The rule `prices`: at some price for each job, the demand is worth more than the machines can hold.

If the demand falls short of that by a gap, the machines' reduced costs add up to at most the gap. Congruences (the key
"marks": a residue for each job type and machine type) may then show that no such machines add up to the demand.
"""

from __future__ import annotations

from heapq import heappop, heappush
from operator import mul

from hmsched.model import Number
from hmsched.verifier.certificates.best_machine import RELAXATIONS, Residue, by_all_rules, by_dates, knapsacks
from hmsched.verifier.certificates.decision import Decision, narrowed
from hmsched.verifier.certificates.fields import Limits, Unproven, entry, integers, listed, number, positive, size_of


class _DualBound:
    """What the machines can gain in all, against what the demand is worth. A unit of cost is worth `rate`."""

    def __init__(self, decision: Decision, prices: list[int], rate: Number) -> None:
        if rate < 0 or any(price > rate * penalty for price, penalty in zip(prices, decision.penalties, strict=False)):
            raise Unproven("the rate is negative, or a price is above what it costs to leave the job out")
        self.decision, self.prices, self.rate = decision, prices, rate
        self.needed = sum(map(mul, prices, decision.counts)) - rate * decision.budget
        most = sum(max(price, 0) * count for price, count in zip(prices, decision.counts, strict=True))
        self.worths = [most] * len(decision.machine_types)
        """For each machine type, an upper bound on a machine's worth."""
        self.impossible = False

    def gain(self, index: int) -> Number:
        machine = self.decision.machine_types[index]
        gain = self.worths[index] - self.rate * machine.cost
        return max(gain, 0) if machine.optional else gain

    def gap(self) -> Number:
        held = sum(machine.count * self.gain(index) for index, machine in enumerate(self.decision.machine_types))
        return -1 if self.impossible else held - self.needed

    def enough(self, index: int) -> int:
        """The highest worth for this machine type at which the gap is negative, if the others stay as they are."""
        machine = self.decision.machine_types[index]
        room = machine.count * (self.gain(index) + self.rate * machine.cost) - self.gap()
        return -(-room // machine.count) - 1

    def lower(self, index: int, worth: int | None) -> None:
        if worth is None:
            self.impossible |= not self.decision.machine_types[index].optional
        self.worths[index] = min(self.worths[index], worth or 0)


def check_prices(decision: Decision, proof: object, limits: Limits) -> None:
    decision = narrowed(decision)
    prices = integers(entry(proof, "prices"), "prices", len(decision.counts))
    dual = _DualBound(decision, prices, number(proof, "rate"))
    relaxed = []
    for machine in decision.machine_types:
        limits.check()
        relaxed.append(list(knapsacks(decision, machine, prices)))
    for index, machine in enumerate(decision.machine_types):
        for window in machine.windows:
            if window.limits:
                dual.lower(index, by_dates(window, decision.counts, prices, limits))
    # Each window alone is worth a try, but only all rules together are exact.
    for bound in RELAXATIONS[: 2 + all(len(machine.windows) == 1 for machine in decision.machine_types)]:
        for index, sacks in enumerate(relaxed):
            for knapsack in sacks:
                limits.check()
                if dual.gap() >= 0:
                    dual.lower(index, bound(knapsack, dual.enough(index), limits))
    for index, machine in enumerate(decision.machine_types):
        limits.check()
        if dual.gap() >= 0:
            enough = dual.enough(index)
            dual.lower(index, by_all_rules(decision, machine, prices, enough, limits).get((), enough))
    if dual.gap() >= 0:
        if not isinstance(proof, dict) or "marks" not in proof:
            raise Unproven("at its prices the machines can hold the demand")
        _check_congruences(dual, proof, limits)


def _check_congruences(dual: _DualBound, proof: object, limits: Limits) -> None:
    """Gomory's group relaxation. All machines count, and an idle one loses the gain of its type."""
    decision, prices, gap = dual.decision, dual.prices, dual.gap()
    modulus, jobs = positive(proof, "modulus"), len(decision.counts)
    amounts = [*decision.counts, *[machine.count for machine in decision.machine_types]]
    rows = [integers(row, "a row of marks", len(amounts)) for row in listed(entry(proof, "marks"), "marks")]
    if not rows or not jobs:
        raise Unproven("there are no marks")
    residues = list(zip(*rows, strict=True))
    size = size_of([gap]) + len(rows) * size_of([modulus])

    def plus(first: Residue, second: Residue) -> Residue:
        return tuple([(a + b) % modulus for a, b in zip(first, second, strict=True)])

    moves = [(residues[job], dual.rate * penalty - prices[job]) for job, penalty in enumerate(decision.penalties)]
    for index, machine in enumerate(decision.machine_types):
        best, own = dual.gain(index) + dual.rate * machine.cost, residues[jobs + index]
        worths = by_all_rules(decision, machine, prices, -((gap - best) // 1) - 1, limits, residues[:jobs], modulus)
        moves += [(plus(residue, own), best - worth) for residue, worth in limits.paced(worths.items(), size)]
        moves += [(own, dual.gain(index))] if machine.optional else []
        limits.check(len(moves), size)
    goal = tuple(sum(map(mul, row, amounts)) % modulus for row in rows)
    queue: list[tuple[Number, Residue]] = [(0, (0,) * len(rows))]
    reached = set()
    while queue:
        lost, residue = heappop(queue)
        if residue == goal:
            raise Unproven("machines within the gap of its prices can match the demand's residues")
        if residue not in reached:
            reached.add(residue)
            limits.check(len(reached) + len(queue), size)
            for step, loss in limits.paced(moves, size):
                if lost + loss <= gap and (after := plus(residue, step)) not in reached:
                    heappush(queue, (lost + loss, after))
