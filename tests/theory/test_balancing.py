"""Tool 1: the kernel keeps the optimum, the greedy schedule is level, and the method is exact where it applies."""

import random

import pytest
from brute_force import optimum
from random_problems import random_problem

import hmsched
from hmsched import InputError, Job, Machine, PQProblem, Problem, Result
from hmsched.theory import balanced_schedule, balancing_kernel

TIMES = ("makespan", "maximin", "envy")


def crowded(seed, objective):
    """More than machines * pmax jobs of the first type, yet few enough for exhaustive search."""
    rng = random.Random(seed)
    machines, sizes = rng.randint(2, 3), rng.sample(range(1, 5), 2)
    counts = [machines * max(sizes) + rng.randint(1, 5), rng.randint(1, 15)]
    return Problem(map(Job, sizes, counts), machines, objective=objective)


def loads(problem, schedule):
    return [sum(problem.jobs[job].size * count for job, count in group.jobs) for group in schedule]


@pytest.mark.parametrize("objective", TIMES)
def test_the_kernel_keeps_the_optimum(objective):
    for seed in range(8):
        problem = crowded(seed, objective)
        kernel = balancing_kernel(problem)
        removed = sum(job.size * share for job, share in zip(problem.jobs, kernel.share, strict=True))
        assert removed > 0
        best = optimum(problem)
        assert optimum(kernel.problem) + (objective != "envy") * removed == best
        hmsched.verify(
            problem, Result("feasible", best, schedule=kernel.restore(hmsched.solve(kernel.problem).schedule))
        )


def test_the_kernel_does_not_grow_with_the_counts():
    kernel = balancing_kernel(Problem([Job("1/2", 10**50 + 1), Job("7/4", 10**30)], 10**6))
    assert [job.count for job in kernel.problem.jobs] == [6 * 10**6 + 1, 7 * 10**6]


def test_slip_6_a_scarce_type_has_a_share_of_zero():
    kernel = balancing_kernel(Problem([Job(5, 1), Job(2, 100)], 2))
    assert kernel.share == (0, 45)
    assert [job.count for job in kernel.problem.jobs] == [1, 10]


def test_slip_7_side_constraints_break_the_lemma():
    problem = Problem([Job(1, 100, job_class="a"), Job(1, 100, job_class="b")], 2, max_classes=1)
    # The lemma would put 49 jobs of both classes on each machine.
    assert [len(group.jobs) for group in hmsched.solve(problem).schedule] == [1, 1]
    with pytest.raises(InputError, match="max_classes"):
        balancing_kernel(problem)
    with pytest.raises(InputError, match="max_classes"):
        hmsched.solve(problem, method="balancing")


@pytest.mark.parametrize("seed", range(60))
def test_greedy_loads_differ_by_at_most_the_largest_size(seed):
    rng = random.Random(seed)
    scale = rng.choice([3, 20, 10**30])
    jobs = [Job(rng.randint(0, 30), rng.randint(0, 3 * scale)) for _ in range(rng.randint(1, 6))]
    problem = Problem(jobs, rng.randint(1, scale))
    schedule = balanced_schedule(problem)
    found = loads(problem, schedule)
    hmsched.verify(problem, Result("feasible", max(found), schedule=schedule))
    assert max(found) - min(found) <= max(job.size for job in jobs)
    assert len(schedule) <= len(jobs) + 1


@pytest.mark.parametrize("objective", [*TIMES, "feasible", "bins"])
def test_the_method_agrees_with_exhaustive_search(objective):
    problems = [random_problem(seed, objective) for seed in range(10)]
    problems += [random_problem(seed, objective, ("kerf",)) for seed in range(4)]
    problems += [crowded(seed, objective) for seed in range(4) if objective in TIMES]
    for problem in problems:
        result, best = hmsched.solve(problem, method="balancing"), optimum(problem)
        assert (result.status, result.value) == ("infeasible" if best is None else "optimal", best), problem


def test_the_work_is_the_same_at_any_load():
    problems = [Problem([Job(10, 9 * each + 14), Job(25, 9 * each + 22), Job(7, 2)], 9) for each in (10**3, 10**40)]
    short, long = (hmsched.solve(problem, method="balancing") for problem in problems)
    assert (short.status, short.value, long.status, long.value) == ("optimal", 35_080, "optimal", 35 * 10**40 + 80)
    for result in (short, long):
        del result.details["searches"]["balancing"]["seconds"]
    assert short.details == long.details


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (Problem([Job(1, 5)], [Machine(1), Machine(1, speed=2)]), "machine"),
        (Problem([Job([1, 2], 5)], 2), "dimension"),
        (Problem([Job(1, 5)], 2, max_jobs=3), "max_jobs"),
        (Problem([Job(1, 5, deadline=4)], 2), "deadline"),
        (Problem([Job(1, 5, job_class="a")], 2, setups={"a": 1}), "setups"),
        (Problem([Job(1, 5, due=2)], 2, objective="late-weight"), "late-weight"),
        (Problem([Job(1, 5)], capacity=3, min_load=2), "min_load"),
        (PQProblem([[1]], [1], [[1]], [2], 2), "machines"),
    ],
)
def test_the_method_is_refused_with_the_reason(problem, reason):
    with pytest.raises(InputError, match=reason):
        hmsched.solve(problem, method="balancing")
