"""A proof that a question has no schedule: a rule that shows it, after any rules that restate the question."""

from __future__ import annotations

from math import gcd
from operator import mul
from typing import TypeVar

from hmsched.verifier.certificates.counting import check_function, check_totals
from hmsched.verifier.certificates.fields import Limits, Unproven, entry, integers
from hmsched.verifier.certificates.price_rule import check_prices
from hmsched.verifier.certificates.question import Question
from hmsched.verifier.certificates.residues import check_pieces

T = TypeVar("T")

_RULES = {"totals": check_totals, "function": check_function, "prices": check_prices, "pieces": check_pieces}


def refute(question: Question, proof: object, limits: Limits) -> None:
    """Raises Unproven unless the proof shows that the answer is no."""
    limits.check()
    if entry(proof, "rule") == "balance":
        question, proof = _balanced(question), entry(proof, "then")
    if entry(proof, "rule") == "single":
        question, proof = _singled_out(question, integers(entry(proof, "jobs"), "jobs")), entry(proof, "then")
    rule = entry(proof, "rule")
    if not isinstance(rule, str) or rule not in _RULES:
        raise Unproven("it names a rule that this version does not know")
    _RULES[rule](question, proof, limits)


def _balanced(question: Question) -> Question:
    """The balancing lemma (Govzmann, Mnich and Omlor): identical machines need not differ by more than pmax jobs of
    a type. So each can be given all but pmax of its average beforehand."""
    if question.penalties or len(question.fleets) != 1 or len(question.fleets[0].windows) != 1:
        raise Unproven("balancing needs identical machines without side constraints")
    (fleet,) = question.fleets
    (window,) = fleet.windows
    if window.setups or window.limits or (fleet.optional and window.low > 0):
        raise Unproven("balancing needs identical machines without side constraints")
    largest = max(window.weights, default=0) // (gcd(*window.weights) or 1)
    share = [max(-(-count // fleet.count) - max(largest, 1), 0) for count in question.counts]
    load = sum(map(mul, window.weights, share))
    # The budget is in the fleet's count already.
    fleet = fleet._replace(
        optional=False, cost=0, windows=[window._replace(low=max(window.low - load, 0), high=window.high - load)]
    )
    counts = [count - fleet.count * each for count, each in zip(question.counts, share, strict=True)]
    return question._replace(counts=counts, fleets=[fleet], budget=0)


def _singled_out(question: Question, jobs: list[int]) -> Question:
    """One copy of each of these types becomes a type of its own, at the end, so that it can have its own price."""
    chosen = set(jobs)
    if len(chosen) < len(jobs) or not all(0 <= j < len(question.counts) and question.counts[j] for j in jobs):
        raise Unproven("it singles out jobs that are not there")

    def extended(values: list[T]) -> list[T]:
        return values and [*values, *[values[job] for job in jobs]]

    fleets = [
        fleet._replace(
            windows=[w._replace(weights=extended(w.weights), limits=extended(w.limits)) for w in fleet.windows]
        )
        for fleet in question.fleets
    ]
    counts = [count - (job in chosen) for job, count in enumerate(question.counts)] + [1] * len(jobs)
    classes, dates, penalties = extended(question.classes), extended(question.dates), extended(question.penalties)
    return Question(counts, classes, dates, penalties, fleets, question.budget)
