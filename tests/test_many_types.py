"""Inputs so long that preparing them, and writing their result, must watch the clock too."""

import random

import pytest

import hmsched
from hmsched import Job, Problem
from hmsched.api.solving import solve_within
from hmsched.engine.runtime.context import Context, Stopped
from hmsched.objectives.registry import objective_of

SIZES = random.Random(0).sample(range(1, 10**6), 12_000)
PROBLEMS = [Problem(map(Job, SIZES), 16), Problem(map(Job, SIZES), capacity=2 * 10**6)]


@pytest.mark.parametrize("problem", PROBLEMS, ids=["makespan", "bins"])
def test_presolve_and_the_first_plan_stop_when_overdue(problem):
    with pytest.raises(Stopped):
        objective_of(problem, Context(-10))
    with pytest.raises(Stopped):
        next(objective_of(problem).first_plans(Context(-10)))


@pytest.mark.parametrize("problem", PROBLEMS, ids=["makespan", "bins"])
def test_a_long_result_is_given_up_rather_than_late(problem):
    context = Context()

    def run_out(progress):
        if progress.value is not None:
            context.deadline = context.started - 10

    context.listener = run_out
    result = solve_within(context, problem, gap=1, method="auto", epsilon=None)
    assert result.status == "unknown" and "allow more time" in result.message


@pytest.mark.parametrize("problem", PROBLEMS, ids=["makespan", "bins"])
def test_a_stopped_solve_still_gives_its_long_result(problem):
    result = hmsched.solve(problem, progress=lambda progress: progress.value is not None)
    assert result.status in ("feasible", "optimal")
