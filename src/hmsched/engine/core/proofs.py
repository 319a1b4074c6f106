"""The reasons that a refutation can give. `objectives/certificates.py` writes them out for the verifier."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias


class Totals(NamedTuple):
    """The jobs weigh more than all machines hold, or less than they need."""


class Function(NamedTuple):
    """A dual feasible function of one resource, under which the jobs are worth more than the machines hold."""

    shape: str
    step: int
    parts: int
    capacity: int
    resource: int = 0


class Prices(NamedTuple):
    """A price for each job, over `scale`, at which the demand is worth more than the machines can hold.

    With gain(k) the most that `values . c - scale * cost` reaches on a configuration c of machine type k that is within the
    demand (at least 0 if the machine type is optional), and no value above scale * penalty:
    `values . demand - sum of usable(k) * gain(k) > scale * budget`. A scale of 0 sets costs aside.
    """

    values: Sequence[int]
    scale: int = 0


class Congruences(NamedTuple):
    """Prices that fall short by a gap, and rows with a mark for each job and machine type.

    No machines that lose at most the gap in all have the demand's marks, modulo `modulus`.
    """

    prices: Prices
    marks: Sequence[Sequence[int]]
    modulus: int


class Pieces(NamedTuple):
    """There is no plan even if these jobs may be cut into pieces of their gcd."""

    cut: Sequence[int]


class Balanced(NamedTuple):
    """A refutation of the balancing kernel."""

    proof: Proof


class Covered(NamedTuple):
    """A refutation of the program as a covering, whose jobs are those of these origins."""

    origins: Sequence[int]
    proof: Proof


Proof: TypeAlias = Totals | Function | Prices | Congruences | Pieces | Balanced | Covered | None
"""None stands for a search tree, which is not recorded."""
