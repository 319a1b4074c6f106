"""Checks a schedule that is given as the single items on each of some equal machines."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from hmsched.model import Number, Problem
from hmsched.verifier.error import VerificationError


def check_split(rules: Problem, sizes: Sequence[Number], split: list[list[int]], value: Number, bound: Number) -> None:
    """`rules` has the machines, the objective and `max_jobs`. Machines that are not listed are idle."""
    idle = (rules.machine_types[0].count or 0) - len(split)
    if idle < 0:
        raise VerificationError("the split uses too many machines")
    if sorted(chain.from_iterable(split)) != list(range(len(sizes))):
        raise VerificationError("the split does not hold each item once")
    if rules.max_jobs is not None and max(map(len, split), default=0) > rules.max_jobs:
        raise VerificationError("the split has more than max_jobs on a machine")
    loads = [sum([sizes[item] for item in items]) for items in split] + [0] * bool(idle)
    high, low = max(loads), min(loads)
    if value != {"makespan": high, "maximin": low, "envy": high - low}[rules.objective]:
        raise VerificationError("the split does not have the stated value")
    if bound < value if rules.objective == "maximin" else bound > value:
        raise VerificationError("the split beats the bound")
