"""The vertices of the integer hull, in work that does not grow with the right-hand side (tool 3).

A point x is no vertex if some integer step v keeps both x + v and x - v in the polytope. So a box in which each
distance to a facet at most doubles holds a vertex only as its sole integer point (Hayes and Larman). Distances past
the largest entry of a Graver element are all alike, which confines the boxes to the surroundings of the polytope's
own vertices.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import le

from hmsched.engine.core.answers import Steps
from hmsched.engine.core.program import dot
from hmsched.engine.exact.polytope import Polytope
from hmsched.engine.exact.simplex import ExactLP
from hmsched.engine.exact.work import paced
from hmsched.engine.runtime.context import Context, claim
from hmsched.paper.polytopes import cells
from hmsched.paper.polytopes.cells import Cell
from hmsched.paper.polytopes.form import BeyondReach, Point

REMEMBERED_STEPS = 64
"""How many steps v that ruled out a box are tried on later boxes, before LLL is asked."""


class Vertices:
    """The vertices as a solver's generators."""

    def __init__(self, polytope: Polytope, points: Sequence[Point]) -> None:
        self._room = claim(len(points) * cells.point_bytes(polytope))
        self._points = points
        self.exhaustive = len(points) <= 1

    def __len__(self) -> int:
        return len(self._points)

    def best(self, prices: Sequence[int]) -> Steps[Point | None]:
        yield None
        return cells.best_of(self._points, prices)

    def listed(self) -> Sequence[Point]:
        return self._points


def vertices_of(polytope: Polytope, context: Context) -> Steps[Vertices]:
    """Raises BeyondReach past the context's memory bound."""
    candidates = yield from _candidates(polytope, cells.most_points(polytope, context))
    return Vertices(polytope, (yield from _extreme(candidates)))


def graver_bound(polytope: Polytope) -> int:
    """No entry of a Graver element is larger (Eisenbrand, Hunkenschroeder and Klein; Lambert for one row)."""
    rows, largest = len(polytope.rows), max((abs(a) for row in polytope.rows for a in row), default=0)
    return max(largest, 1) if rows <= 1 else int((2 * rows * largest + 1) ** rows)


def _candidates(polytope: Polytope, most: int) -> Steps[list[Point]]:
    """One integer point from each geometric box that may hold a vertex."""
    whole = Cell(polytope.lower, polytope.upper)
    if not cells.narrowed(polytope, whole) or not (yield from paced(cells.tableau_of(polytope, whole).repair())):
        return []
    facets = yield from paced(cells.facets_of(polytope))
    far, basis = graver_bound(polytope), cells.directions_of(polytope)
    widest = max([far, *(high - low for low, high in zip(*whole, strict=True))])
    steps: list[list[int]] = []
    found: list[Point] = []
    stack = [whole]
    while stack:
        yield None
        if (cell := cells.narrowed(polytope, stack.pop())) is None:
            continue
        room = [widest] * len(cell.lower)
        for facet in facets:
            room[facet.variable] = min(room[facet.variable], facet.distances(cell)[0])
        if any(all(map(le, step, room)) for step in steps):
            continue
        short = ([abs(a) for a in vector] for vector in cells.reduced(basis, [min(r, far) for r in room]))
        if step := next((step for step in short if all(map(le, step, room))), None):
            steps = [step, *steps[:REMEMBERED_STEPS]]
        elif halves := cells.split(cell, facets, far):
            stack += halves
        elif (point := (yield from cells.point_in(polytope, cell))) is not None:
            found.append(point)
            if len(found) > most:
                raise BeyondReach(f"the integer hull has more than {most} possible vertices, the memory bound")
    return found


def _extreme(points: Sequence[Point]) -> Steps[list[Point]]:
    """The points that are no convex combination of the others (Clarkson's method: each LP holds only vertices)."""
    vertices: list[Point] = []
    for point in points:
        if point in vertices:
            continue
        lp = ExactLP([*point, 1])
        for vertex in vertices:
            lp.add_column(list(enumerate((*vertex, 1))), 0)
        while point not in vertices and not (yield from lp.solve()):
            prices = lp.duals()[0]
            vertices.append(max((dot(prices, other), other) for other in points)[1])
            lp.add_column(list(enumerate((*vertices[-1], 1))), 0)
            yield None
        yield None
    return sorted(vertices)
