"""What a search says about a program.

A search is a generator. It yields after each slice of work (about a millisecond), so that its driver can watch the
clock and take turns between searches without losing determinism. It may yield a near miss: a plan that places the
jobs but breaks the program's bounds, which can still be the best schedule so far.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import NamedTuple, TypeVar

from hmsched.engine.core.program import Plan, Program
from hmsched.engine.core.proofs import Proof

T = TypeVar("T")
Steps = Generator[Plan | None, None, T]


class Refuted(NamedTuple):
    """The program has no plan."""

    proof: Proof = None


Answer = Plan | Refuted | None
"""A plan that the program accepts, a refutation, or None where the search gave up."""

Decider = Callable[[Program], Steps[Answer]]
