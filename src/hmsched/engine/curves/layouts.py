"""Reads the bins off a solved CurveLP, as lists of knots.

Each binding row divides a bin into three sides. A side is a job, or waste, or is divided further by another row, whose
largest side then stands for the rest of the bin. Jobs that no row takes go in pairs that fill a bin.
"""

from __future__ import annotations

from bisect import bisect
from itertools import accumulate
from random import Random
from typing import Generic, TypeVar

import numpy as np

from hmsched.engine.curves.curve_lp import CurveLP, Floats

T = TypeVar("T")
Root = tuple[int | None, list[int]]
"""A bin's first job, or None for a half bin that is divided, and its other sides."""


class Lottery(Generic[T]):
    def __init__(self, choices: list[T], weights: list[float]) -> None:
        self.choices, self._ends = choices, list(accumulate(weights))

    def draw(self, random: Random) -> T:
        return self.choices[bisect(self._ends, random.random() * self._ends[-1], 0, len(self._ends) - 1)]


class Layouts:
    def __init__(self, lp: CurveLP, counts: Floats) -> None:
        self._jobs = jobs = lp.at_knots(lp.sizes, counts).tolist()
        last = len(jobs) - 1
        self._middle = last // 2
        thirds, shares = lp.between(lp.capacity - lp.pairs.sum(axis=1))
        rows = zip(np.searchsorted(lp.knots, lp.pairs).tolist(), thirds.tolist(), shares, lp.uses, strict=True)
        self._sides = sides = [0.0] * len(jobs)
        by_largest: list[list[tuple[list[int], float]]] = [[] for _ in jobs]
        for pair, third, share, uses in rows:
            for knot, weight in (third, float(uses * (1 - share))), (third + 1, float(uses * share)):
                *others, largest = sorted([*pair, knot])
                if weight > 0:
                    by_largest[largest].append((others, weight))
                    for side in (*others, largest):
                        sides[side] += weight
        self._divided = [0.0] * len(jobs)
        self._divisions = [Lottery([o for o, _ in own], [w for _, w in own]) for own in reversed(by_largest)]
        self.roots: list[tuple[Root, float]] = []
        """With the number of bins of each."""
        for knot, own in enumerate(by_largest):
            mirror, spare, rest = last - knot, jobs[knot] - sides[knot], 0.0
            if knot >= mirror and spare > 0:
                pairs = spare / 2 if knot == mirror else spare
                self.roots.append(((knot, [mirror]), pairs))
                sides[mirror] += pairs
            elif knot >= mirror and own:
                self._divided[mirror], rest = -spare, -spare / sides[knot]
            for others, weight in own:
                if knot < mirror:
                    self.roots.append(((0, [knot, *others]), weight))
                else:
                    self.roots.append(((knot, others), weight * (1 - rest)))
                if knot == mirror:
                    self.roots.append(((None, others), weight * rest / 2))

    def draw(self, root: Root, random: Random) -> list[int]:
        """The knots of the jobs of one such bin, from the largest down."""
        first, sides = root[0], root[1].copy()
        knots = [first] if first and self._jobs[first] else []
        if first is None and self._divided[self._middle]:
            sides += self._divisions[self._middle].draw(random)
        for side in sides:
            place = random.random() * self._sides[side]
            # Sides are rounded to knots, so that dividing them need not end by itself.
            if place < self._divided[side] and len(sides) < len(self._jobs):
                sides += self._divisions[side].draw(random)
            elif side and self._jobs[side] and place < self._divided[side] + self._jobs[side]:
                knots.append(side)
        return sorted(knots, reverse=True)
