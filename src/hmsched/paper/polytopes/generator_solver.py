"""The solver of Goemans and Rothvoss and of Jansen and Klein, who differ only in their generators.

If there is a solution, there is one with any weight on a few generators and a bounded weight on other points. The
papers guess those generators and take an astronomical bound. Here the LP over all generators picks them, and the
number of free points grows from 0.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any, Protocol

from hmsched.engine.core.answers import Refuted, Steps
from hmsched.engine.exact.polytope import Polytope
from hmsched.engine.parameters import parameters
from hmsched.engine.runtime.context import Context
from hmsched.engine.runtime.steps import one_round
from hmsched.paper.polytopes.form import Block, Form, FormAnswer, Point
from hmsched.paper.polytopes.free_points import Pool, point_prices, solve_relaxed, solve_with


class Generators(Protocol):
    """Integer points of a polytope, whose convex hull holds all of its integer points."""

    def __len__(self) -> int: ...

    def best(self, prices: Sequence[int]) -> Steps[Point | None]:
        """One that is worth most, or None if the polytope has no integer point."""

    def listed(self) -> Sequence[Point]:
        """Those that are known by now."""

    @property
    def exhaustive(self) -> bool:
        """Whether every integer point is known to be listed."""


class Solver:
    """Decides forms, and notes in `details` the most generators of a form and the most free points of a solution."""

    def __init__(self, find: Callable[[Polytope, Context], Steps[Generators]], context: Context) -> None:
        self._find, self._context = find, context
        self._known: dict[Hashable, Generators] = {}
        self.details: dict[str, Any] = {"generators": 0, "free_points": 0}

    def decide(self, form: Form) -> Steps[FormAnswer]:
        # Only the last form's generators are kept: an objective tends to change its polytopes always or never.
        known, self._known = self._known, {}
        generators = []
        for block in form.blocks:
            rows, *vectors = block.polytope
            key = tuple(map(tuple, (*rows, *vectors)))
            if key not in known:
                known[key] = yield from self._find(block.polytope, self._context)
            self._known[key] = known[key]
            generators.append(known[key])
        relaxed = yield from solve_relaxed(form, lambda block, prices: generators[block].best(prices))
        self.details["generators"] = max(self.details["generators"], sum(map(len, self._known.values())))
        if relaxed is None:
            return Refuted()
        lp, keys = relaxed
        support = [keys[column] for column in lp.basis if column in keys]
        return (yield from _staggered(self._attempts(form, generators, support)))

    def _attempts(
        self, form: Form, generators: Sequence[Generators], support: Sequence[tuple[int, Point]]
    ) -> list[Steps[FormAnswer]]:
        everything = [(block, point) for block, own in enumerate(generators) for point in own.listed()]
        live = [b for b, block in enumerate(form.blocks) if block.count and generators[b].listed()]
        widest = max((form.blocks[b].count for b in live), default=0)
        attempts = [self._with_free_points(form, support, [], not live)]
        if len(everything) <= parameters().generator_ip_variables:
            attempts.append(self._with_free_points(form, everything, [], all(own.exhaustive for own in generators)))
        attempts.append(_refute_by_sums(form, generators, live))
        for free in (1 << doublings for doublings in range((2 * widest - 1).bit_length() if live else 0)):
            pools = [Pool(b, form.blocks[b].polytope) for b in live for _ in range(min(free, form.blocks[b].count))]
            if sum(len(pool.polytope.lower) for pool in pools) > parameters().generator_ip_variables:
                break
            fixed = [key for key in support if form.blocks[key[0]].count > free]
            attempts.append(self._with_free_points(form, fixed, pools, free >= widest))
        return attempts

    def _with_free_points(
        self, form: Form, generators: Sequence[tuple[int, Point]], pools: Sequence[Pool], complete: bool
    ) -> Steps[FormAnswer]:
        points = yield from solve_with(form, generators, pools)
        if points is None:
            return Refuted() if complete else None
        free = sum(points[key] for key in points.keys() - set(generators))
        self.details["free_points"] = max(self.details["free_points"], free)
        return points


def _refute_by_sums(form: Form, generators: Sequence[Generators], live: Sequence[int]) -> Steps[FormAnswer]:
    """A relaxation: the few machines that can hold a scarce job are free points, and the rest count as one sum.

    The rest lie on a face of the integer hull, whose generators give tighter bounds than the polytope's own.
    """
    scarce = [
        row
        for row, b in enumerate(form.rhs)
        if b < parameters().scarce_row_machines and all(_never_negative(form.blocks[block], row) for block in live)
    ]
    pools = []
    for b in live:
        block = form.blocks[b]
        free = min(sum(max(form.rhs[row], 0) for row in scarce), block.count)
        pools += [Pool(b, block.polytope)] * free
        if free < block.count:
            penalty = point_prices(block, [-(row in scarce) for row in range(len(form.rhs))])
            if (face := (yield from _face(block.polytope, generators[b], penalty))) is not None:
                pools.append(Pool(b, face, block.count - free))
    if sum(len(pool.polytope.lower) for pool in pools) > parameters().generator_ip_variables:
        return None
    return Refuted() if (yield from solve_with(form, [], pools)) is None else None


def _never_negative(block: Block, row: int) -> bool:
    return min([block.offset[row], *block.linking[row], *block.polytope.lower]) >= 0


def _face(polytope: Polytope, generators: Generators, prices: Sequence[int]) -> Steps[Polytope | None]:
    """The polytope with its bounds narrowed to the integer points that are worth most."""
    weight = 1 + max((high - low for low, high in zip(polytope.lower, polytope.upper, strict=True)), default=0)
    ends: tuple[list[int], list[int]] = [], []
    for j in range(len(prices)):
        for sign, end in zip((-1, 1), ends, strict=True):
            point = yield from generators.best([weight * price + sign * (i == j) for i, price in enumerate(prices)])
            if point is None:
                return None
            end.append(point[j])
    return polytope._replace(lower=ends[0], upper=ends[1])


def _staggered(waiting: list[Steps[FormAnswer]]) -> Steps[FormAnswer]:
    """The first answer of searches that start one after another, and then take turns."""
    running: list[Steps[FormAnswer]] = []
    turn = 0
    while waiting or running:
        if waiting and (not running or turn >= parameters().stagger_slices * len(running) ** 2):
            running.append(waiting.pop(0))
            turn = 0
        turn += 1
        if (answer := (yield from one_round(running))) is not None:
            return answer
    return None
