"""Certificates for the algebraic forms, whose blocks are the integer points of a polytope."""

from __future__ import annotations

from math import gcd
from operator import mul

from hmsched.model import NFoldProblem, Number, PQProblem
from hmsched.verifier.certificates.fields import Limits, Unproven, entry, integers, positive, size_of


def check_blocks(problem: PQProblem | NFoldProblem, bound: Number | None, proof: object, limits: Limits) -> None:
    """No solution has a profit above the bound; without a bound, there is none at all."""
    profit = problem.profit if isinstance(problem, NFoldProblem) else (0,) * problem.variables
    if bound is not None and not isinstance(problem, NFoldProblem):
        raise Unproven("this form has no bound but 0")
    rule = entry(proof, "rule")
    if rule == "lattice" and bound is None:
        return _check_lattice(problem, proof, limits)
    if rule != "prices":
        raise Unproven("it names a rule that does not apply to this form")
    *prices, rate = integers(entry(proof, "prices"), "prices", len(problem.linking_rhs) + 1)
    if rate < 0 or (rate and bound is None):
        raise Unproven("the profit's price must be 0 for infeasibility, and is never negative")
    points = _linking_sums(problem, profit, limits)
    # A block leaves to the others at least what each of them must take.
    others = problem.count - 1
    rooms = [
        b - others * min(column) for b, column in zip(problem.linking_rhs, zip(*points, strict=True), strict=False)
    ]
    worths = [
        sum(map(mul, prices, sums)) + rate * gain
        for sums, gain in limits.paced(points.items(), size_of([*prices, rate]))
        if all(taken <= room for taken, room in zip(sums, rooms, strict=True))
    ]
    if worths or not problem.count:
        unit = gcd(*profit) or 1
        needed = sum(map(mul, prices, problem.linking_rhs)) + rate * ((bound or 0) // unit + 1) * unit
        if problem.count * max(worths, default=0) >= needed:
            raise Unproven("at its prices the blocks can meet the rows")


def _check_lattice(problem: PQProblem | NFoldProblem, proof: object, limits: Limits) -> None:
    """A combination of the rows, on the sum of all blocks, whose left side is a multiple and whose right is not."""
    rows = [*problem.local_matrix, *problem.linking_matrix]
    rhs = [*[problem.count * b for b in problem.local_rhs], *problem.linking_rhs]
    factors, modulus = integers(entry(proof, "factors"), "factors", len(rows)), positive(proof, "modulus")
    columns = zip(zip(*rows, strict=True), _upper_bounds(problem, limits), strict=False)
    if any(sum(map(mul, factors, column)) % modulus for column, upper in columns if upper != 0):
        raise Unproven("its combination of the rows is no multiple of its modulus")
    if sum(map(mul, factors, rhs)) % modulus == 0:
        raise Unproven("its combination of the rows can be met")


def _upper_bounds(problem: PQProblem | NFoldProblem, limits: Limits) -> list[int | None]:
    """Bounds on one block's variables: `u`, tightened by propagation over the local rows."""
    bounds = list(problem.upper if isinstance(problem, NFoldProblem) else (None,) * problem.variables)
    signed = [
        ([s * a for a in row], s * b)
        for row, b in zip(problem.local_matrix, problem.local_rhs, strict=True)
        for s in (1, -1)
    ]
    for _ in signed:
        before = bounds.copy()
        for row, b in signed:
            limits.check()
            if all(a >= 0 or bound is not None for a, bound in zip(row, bounds, strict=True)):
                room = b - sum(a * (bound or 0) for a, bound in zip(row, bounds, strict=True) if a < 0)
                for j, (a, bound) in enumerate(zip(row, bounds, strict=True)):
                    if a > 0 and (bound is None or room // a < bound):
                        bounds[j] = max(room // a, 0)
        if bounds == before:
            break
    return bounds


def _linking_sums(
    problem: PQProblem | NFoldProblem, profit: tuple[int, ...], limits: Limits
) -> dict[tuple[int, ...], int]:
    """The best profit of one block for each value of the linking rows."""
    bounds = [bound for bound in _upper_bounds(problem, limits) if bound is not None]
    if len(bounds) < problem.variables:
        raise Unproven("the local rows give no evident bound on a block")
    local, rows = len(problem.local_rhs), [*problem.local_matrix, *problem.linking_matrix]
    states = {(0,) * len(rows): 0}
    size = size_of(sum(map(mul, map(abs, row), bounds)) for row in (*rows, profit))
    for j, bound in enumerate(bounds):
        limits.check()
        # What each local row may stand at, if the later variables are still to meet it.
        later = [list(map(mul, row[j + 1 :], bounds[j + 1 :])) for row in problem.local_matrix]
        spans = [
            (b - sum(max(a, 0) for a in r), b - sum(min(a, 0) for a in r))
            for r, b in zip(later, problem.local_rhs, strict=True)
        ]
        column, grown = [row[j] for row in rows], dict[tuple[int, ...], int]()
        for sums, gain in states.items():
            first, last = 0, bound
            for a, total, (low, high) in zip(column, sums, spans, strict=False):
                if a:
                    near, far = (low - total, high - total) if a > 0 else (high - total, low - total)
                    first, last = max(first, -(-near // a)), min(last, far // a)
                elif not low <= total <= high:
                    last = -1
            limits.check(len(grown) + last - first, size)
            for x in limits.paced(range(first, last + 1), size):
                key, value = tuple([s + a * x for s, a in zip(sums, column, strict=True)]), gain + profit[j] * x
                grown[key] = max(value, grown.get(key, value))
        states = grown
    return {sums[local:]: gain for sums, gain in states.items()}
