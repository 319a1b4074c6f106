"""The rule `mixes`: however many whole machines of each type the budget buys, they hold too little at some prices."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from math import gcd
from operator import mul
from typing import NamedTuple

from hmsched.verifier.certificates.best_machine import check_worths
from hmsched.verifier.certificates.decision import Decision, common_unit
from hmsched.verifier.certificates.fields import Limits, Unproven, entry, integers, listed, size_of


class _Offer(NamedTuple):
    cost: int
    worth: int
    supply: int


def check_mixes(decision: Decision, proof: object, limits: Limits) -> None:
    types = decision.machine_types
    if decision.penalties or not all(machine.optional for machine in types):
        raise Unproven("the rule mixes does not apply")
    valuations = [_valuation(decision, part, limits) for part in listed(entry(proof, "valuations"), "valuations")]
    unit = common_unit(machine.cost for machine in types)
    costs, budget = [machine.cost // unit for machine in types], decision.budget // unit
    boxes = [{machine.place: (0, machine.count) for machine in types}]
    for step in listed(entry(proof, "tree"), "tree"):
        limits.check(len(boxes) * len(types))
        if not boxes:
            raise Unproven("its tree goes on after the last leaf")
        box = boxes.pop()
        if isinstance(step, list):
            place, most = integers(step, "a branch", 2)
            low, high = box.get(place, (0, 0))
            boxes += [box | {place: (max(low, most + 1), high)}, box | {place: (low, min(high, most))}]
        elif type(step) is not int or not 0 <= step < len(valuations):
            raise Unproven("a leaf of its tree names no valuation")
        elif all(low <= high for low, high in box.values()):
            need, worths = valuations[step]
            ranges = [box[machine.place] for machine in types]
            lows = [low for low, _ in ranges]
            offers = list(map(_Offer, costs, worths, [high - low for low, high in ranges]))
            if _can_buy(offers, need - sum(map(mul, worths, lows)), budget - sum(map(mul, costs, lows)), limits):
                raise Unproven("at its prices a mix of machines within the budget can hold the demand")
    if boxes:
        raise Unproven("its tree leaves some mixes out")


def _valuation(decision: Decision, part: object, limits: Limits) -> tuple[int, list[int]]:
    """What the demand is worth, and the most that one machine of each type is."""
    prices = integers(entry(part, "prices"), "prices", len(decision.counts))
    stated = integers(entry(part, "worths"), "worths")
    if min(stated, default=0) < 0 or any(machine.place >= len(stated) for machine in decision.machine_types):
        raise Unproven("each machine type needs a worth of at least 0")
    worths = [stated[machine.place] for machine in decision.machine_types]
    check_worths(decision, prices, worths, limits)
    return sum(map(mul, prices, decision.counts)), worths


def _can_buy(offers: Sequence[_Offer], need: int, budget: int, limits: Limits) -> bool:
    """Whether whole machines within the budget are worth `need`.

    Each count is tried outwards from the one that is best in fractions. The most that fractions of the other offers
    buy is concave in it, so the first count that falls short ends its side.
    """
    need -= sum(offer.worth * offer.supply for offer in offers if not offer.cost)
    if budget < 0 or need <= 0:
        return budget >= 0
    by_rate = sorted(filter(all, offers), key=lambda offer: Fraction(offer.cost, offer.worth))
    totals = accumulate(offer.worth * offer.supply for offer in by_rate)
    last = next((offer for offer, total in zip(by_rate, totals, strict=True) if total >= need), None)
    if last is None:
        return False
    # Offers far from the last one's rate come first, since few of their counts pass.
    distances = [abs(offer.worth * last.cost - offer.cost * last.worth) for offer in by_rate]
    order = sorted(range(len(by_rate)), key=distances.__getitem__, reverse=True)
    ranks = {index: rank for rank, index in enumerate(order)}
    units = [*accumulate((by_rate[index].cost for index in reversed(order)), gcd)][::-1]

    def reaches(rank: int, money: int, wanted: int) -> bool:
        for index, (cost, worth, supply) in enumerate(by_rate):
            if ranks[index] >= rank and money > 0:
                paid = min(money, cost * supply)
                money, wanted = money - paid, wanted - paid * worth // cost
        return money >= 0 and wanted <= 0

    searched: dict[tuple[int, int], int] = {}
    waiting: list[tuple[int, int, int, int, int]] = []
    size = size_of([budget, need])

    def start(rank: int, money: int, wanted: int) -> None:
        money -= money % units[rank]
        if wanted < searched.get((rank, money), wanted + 1):
            searched[rank, money] = wanted
            cost, _, supply = by_rate[order[rank]]
            better = sum(o.cost * o.supply for index, o in enumerate(by_rate[: order[rank]]) if ranks[index] > rank)
            count = min(max(money - better, 0) // cost, supply)
            waiting.extend([(rank, money, wanted, count + 1, 1), (rank, money, wanted, count, -1)])

    start(0, budget, need)
    while waiting:
        limits.check(len(searched), size)
        rank, money, wanted, count, step = waiting.pop()
        cost, worth, supply = by_rate[order[rank]]
        if 0 <= count <= supply and reaches(rank + 1, money - count * cost, wanted - count * worth):
            if wanted <= count * worth:
                return True
            waiting.append((rank, money, wanted, count + step, step))
            start(rank + 1, money - count * cost, wanted - count * worth)
    return False
