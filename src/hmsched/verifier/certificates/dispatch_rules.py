"""Checks a proof that there is no schedule: any rules that restate the problem, then one that refutes it."""

from __future__ import annotations

from math import gcd
from operator import mul
from typing import TypeVar

from hmsched.verifier.certificates.class_rules import check_class_prices, check_components
from hmsched.verifier.certificates.counting import check_blend, check_function, check_totals
from hmsched.verifier.certificates.curve_rule import check_curve
from hmsched.verifier.certificates.decision import Decision
from hmsched.verifier.certificates.fields import Limits, Unproven, entry, integers
from hmsched.verifier.certificates.mix_rule import check_mixes
from hmsched.verifier.certificates.price_rule import check_prices
from hmsched.verifier.certificates.residue_rules import check_pieces

T = TypeVar("T")

_RULES = {
    "totals": check_totals,
    "function": check_function,
    "blend": check_blend,
    "curve": check_curve,
    "prices": check_prices,
    "mixes": check_mixes,
    "pieces": check_pieces,
    "components": check_components,
    "class-prices": check_class_prices,
}


def refute(decision: Decision, proof: object, limits: Limits) -> None:
    """Raises Unproven unless the proof shows that the answer is no."""
    limits.check()
    if entry(proof, "rule") == "balance":
        decision, proof = _balanced(decision), entry(proof, "then")
    if entry(proof, "rule") == "single":
        decision, proof = _singled_out(decision, integers(entry(proof, "jobs"), "jobs")), entry(proof, "then")
    rule = entry(proof, "rule")
    if not isinstance(rule, str) or rule not in _RULES:
        raise Unproven("it names a rule that this version does not know")
    _RULES[rule](decision, proof, limits)


def _balanced(decision: Decision) -> Decision:
    """The balancing lemma (Govzmann, Mnich and Omlor): identical machines need not differ by more than pmax jobs of
    a type. So each can be given all but pmax of its average beforehand."""
    if decision.penalties or len(decision.machine_types) != 1 or len(decision.machine_types[0].windows) != 1:
        raise Unproven("balancing needs identical machines without side constraints")
    (machine,) = decision.machine_types
    (window,) = machine.windows
    if window.setups or window.limits or (machine.optional and window.low > 0):
        raise Unproven("balancing needs identical machines without side constraints")
    largest = max(window.weights, default=0) // (gcd(*window.weights) or 1)
    share = [max(-(-count // machine.count) - max(largest, 1), 0) for count in decision.counts]
    load = sum(map(mul, window.weights, share))
    # The budget is in the count of machines already.
    window = window._replace(low=max(window.low - load, 0), high=window.high - load)
    machine = machine._replace(optional=False, cost=0, windows=[window])
    counts = [count - machine.count * each for count, each in zip(decision.counts, share, strict=True)]
    return decision._replace(counts=counts, machine_types=[machine], budget=0)


def _singled_out(decision: Decision, jobs: list[int]) -> Decision:
    """One copy of each of these types becomes a type of its own, at the end, so that it can have its own price."""
    chosen = set(jobs)
    if len(chosen) < len(jobs) or not all(0 <= j < len(decision.counts) and decision.counts[j] for j in jobs):
        raise Unproven("it singles out jobs that are not there")

    def extended(values: list[T]) -> list[T]:
        return values and [*values, *[values[job] for job in jobs]]

    types = [
        k._replace(windows=[w._replace(weights=extended(w.weights), limits=extended(w.limits)) for w in k.windows])
        for k in decision.machine_types
    ]
    counts = [count - (job in chosen) for job, count in enumerate(decision.counts)] + [1] * len(jobs)
    classes, dates, penalties = extended(decision.classes), extended(decision.dates), extended(decision.penalties)
    return Decision(counts, classes, dates, penalties, types, decision.budget)
