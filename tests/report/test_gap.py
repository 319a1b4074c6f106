"""The gap that is shown is the one that `gap` stops at."""

from fractions import Fraction
from random import Random

import pytest

from hmsched import Job, Problem, Progress, solve
from hmsched.report.figures import gap_percent


@pytest.mark.parametrize(
    ("value", "bound", "share", "shown"),
    [
        (5, 4, 0.25, "25 %"),
        (4, 5, 0.25, "25 %"),
        (-5, -4, 0.25, "25 %"),
        (-1, 2, 3, "300 %"),
        (0, 0, 0, "0 %"),
        (3, 0, float("inf"), "infinite"),
        pytest.param(10**400, 1, float("inf"), "over 10,000 %", id="beyond floats"),
    ],
)
def test_the_gap_is_a_share_of_the_smaller(value, bound, share, shown):
    assert (Progress(value, bound, 0).gap, gap_percent(value, bound)) == (share, shown)


def test_a_solve_stops_at_the_gap_that_it_shows_and_not_below():
    rng = Random(0)
    problem = Problem([Job(rng.randint(2000, 5000)) for _ in range(60)], machines=24)
    first = solve(problem, gap=1, threads=1)
    shown = Fraction(gap_percent(first.value, first.bound).removesuffix(" %")) / 100
    assert shown > 0
    assert solve(problem, gap=shown, threads=1).value == first.value
    closer = solve(problem, gap=shown - Fraction(1, 10_000), threads=1)
    assert closer.value - closer.bound < first.value - first.bound
