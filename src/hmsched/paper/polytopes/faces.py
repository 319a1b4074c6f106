"""Faces of the generators' cone that lie close to the right-hand side, each with a bound on the weight outside it.

A column is what one machine, or one unit of a row's slack, adds to the rows. At prices that make no column's `loss`
negative, the losses of any solution add up to the `gap`, which is the right-hand side at those prices. The columns that
lose nothing form a face. Since every point is a convex combination of generators, these alone vouch for the prices.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import gcd
from typing import NamedTuple

from hmsched.engine.core.answers import Steps
from hmsched.engine.core.program import checked, dot
from hmsched.engine.exact.lattice import Vector, plus
from hmsched.engine.exact.simplex import ExactLP
from hmsched.engine.runtime.context import checkpoint
from hmsched.paper.polytopes.form import Form, Point
from hmsched.paper.polytopes.free_points import Pricing, column_of, point_prices, slack_columns, totals_of


class Face(NamedTuple):
    """`weight` is the most that the LP can put on the known generators outside the face."""

    prices: Sequence[int]
    gap: int
    weight: Fraction

    def loss(self, column: Sequence[int]) -> int:
        return dot(self.prices, column)


def faces_near(form: Form, known: dict[tuple[int, Point], Vector], best: Pricing) -> Steps[list[Face]]:
    """A growing chain of faces, up to the whole cone. Each adds the column that can weigh most outside the last.

    `known` holds the columns of some generators, over which the LP has a solution. It gains those that `best` finds.
    """
    totals, slacks = totals_of(form), slack_columns(form)
    # The prices at which the face loses nothing are the combinations of these.
    normals = [[int(i == j) for j in range(len(totals))] for i in range(len(totals))]
    faces: list[Face] = []
    while True:
        yield None
        columns = checked([*slacks, *known.values()], checkpoint)
        images = {tuple(dot(normal, column) for normal in normals): column for column in columns}
        outside = [image for image in images if any(image)]
        if not outside:
            return [*faces, Face([0] * len(totals), 0, Fraction(0))]

        # Columns that cancel out modulo the face lie in every face that holds it.
        lp = _lp_over([(*image, 1) for image in outside], [*[0] * len(normals), 1])
        if (yield from lp.solve()):
            for index in lp.primal():
                normals = _orthogonal_to(normals, images[outside[index]])
            continue

        lp = _lp_over(outside, [dot(normal, totals) for normal in normals])
        yield from lp.solve()
        duals, scale = lp.duals()
        prices = [-dot(duals, entries) for entries in zip(*normals, strict=True)]
        if gaining := (yield from _gaining(form, prices, best)):
            known |= gaining
            continue
        if len(normals) < len(totals):
            faces.append(Face(prices, dot(prices, totals), Fraction(dot(prices, totals), scale)))
        weights = lp.primal()
        normals = _orthogonal_to(normals, images[outside[max(weights, key=weights.__getitem__, default=0)]])


def _lp_over(columns: Sequence[Sequence[int]], rhs: Sequence[int]) -> ExactLP:
    """The LP that maximises the columns' total weight."""
    lp = ExactLP(rhs)
    for column in columns:
        lp.add_column([(row, a) for row, a in enumerate(column) if a], -1)
    return lp


def _gaining(form: Form, prices: Sequence[int], best: Pricing) -> Steps[dict[tuple[int, Point], Vector]]:
    """For each block that has one, a generator whose loss is negative."""
    found = {}
    for b, block in enumerate(form.blocks):
        point = (yield from best(b, point_prices(block, [-price for price in prices]))) if block.count else None
        if point is not None and dot(prices, column := column_of(form, b, point)) < 0:
            found[b, point] = column
    return found


def _orthogonal_to(normals: list[Vector], column: Sequence[int]) -> list[Vector]:
    """A basis of the normals' combinations at which the column is worth nothing."""
    pivot = min((n for n in normals if dot(n, column)), key=lambda n: abs(dot(n, column)), default=None)
    if pivot is None:
        return normals
    worth = dot(pivot, column)
    combined = (plus([a * worth for a in n], -dot(n, column), pivot) for n in normals if n is not pivot)
    return [[a // common for a in normal] for normal in combined if (common := gcd(*normal))]
