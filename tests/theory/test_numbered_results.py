"""Results of the paper that no single tool's tests reach, each checked on small problems."""

import random
from fractions import Fraction
from itertools import combinations_with_replacement, product
from math import ceil
from operator import mul

import pytest
from brute_force import optimum
from random_problems import random_problem

import hmsched
from hmsched import Job, Machine, Problem, theory

VALUES = {"makespan": max, "maximin": min, "envy": lambda loads: max(loads) - min(loads)}


@pytest.mark.parametrize("seed", range(20))
def test_hull_vertices_lie_near_a_corner_and_one_to_a_box(seed):
    """The two halves of the proof of Theorem 6, and the count that they give, for one row."""
    rng = random.Random(seed)
    row, load = [*rng.sample(range(2, 30), rng.randint(2, 3)), 1], rng.randint(1, 10 ** rng.choice([2, 4, 30]))
    radius, vertices = 2 * max(row) + 1, theory.integer_hull_vertices([row], [load])
    reached = set()
    for axis, size in enumerate(row):
        corner = [Fraction(load, size) * (j == axis) for j in range(len(row))]
        near = [v for v in vertices if sum(abs(x - c) for x, c in zip(v, corner, strict=True)) <= radius]
        lowest = [max(ceil(c - radius), 0) for c in corner]
        boxes = {tuple((x - low).bit_length() for x, low in zip(v, lowest, strict=True)) for v in near}
        assert len(boxes) == len(near) > 0
        reached.update(near)
    assert reached == set(vertices)
    assert len(vertices) <= len(row) * ((2 * radius).bit_length() + 1) ** len(row)


def schedules(counts, machines):
    """Every schedule, as the job counts of each machine."""
    configurations = list(product(*(range(count + 1) for count in counts)))
    for others in combinations_with_replacement(configurations, machines - 1):
        last = tuple(count - sum(held) for count, *held in zip(counts, *others, strict=True))
        if min(last) >= 0:
            yield (*others, last)


@pytest.mark.parametrize("objective", VALUES)
def test_some_optimal_schedule_is_balanced(objective):
    """Lemmas 14, 17 and 18, all in one schedule, whose value is compared with the solver's."""
    for seed in range(10):
        rng = random.Random(seed)
        sizes, machines = rng.sample(range(2, 6), 2), rng.randint(2, 3)
        counts, pmax = [rng.randint(6, 13) for _ in sizes], max(sizes)
        average, values = Fraction(sum(map(mul, sizes, counts)), machines), set()
        for schedule in schedules(counts, machines):
            loads, by_type = [sum(map(mul, sizes, held)) for held in schedule], list(zip(*schedule, strict=True))
            if (
                all(max(held) - min(held) <= pmax for held in by_type)
                and all(abs(n * machines - sum(held)) <= pmax * machines for held in by_type for n in held)
                and all(abs(load - average) <= pmax for load in loads)
            ):
                values.add(VALUES[objective](loads))
        assert hmsched.solve(Problem(map(Job, sizes, counts), machines, objective=objective)).value in values, seed


def test_the_balancing_kernel_has_at_most_2_pmax_jobs_of_a_type_for_each_machine():
    for seed in range(100):
        rng = random.Random(seed)
        sizes, machines = rng.sample(range(1, 50), rng.randint(1, 5)), rng.randint(1, 10 ** rng.randint(0, 9))
        jobs = [Job(size, rng.randint(0, 10 ** rng.randint(0, 20))) for size in sizes]
        kernel = theory.balancing_kernel(Problem(jobs, machines))
        for job, left, share in zip(jobs, kernel.problem.jobs, kernel.share, strict=True):
            assert left.count == job.count - machines * share <= 2 * max(sizes) * machines, seed


APPLICATIONS = [
    *product(VALUES, ["max_classes", "max_jobs", "deadlines", "setups"]),
    *product(["makespan", "late-weight"], ["vectors"]),
]


@pytest.mark.parametrize(("objective", "rule"), APPLICATIONS)
def test_each_application_is_solved_through_its_pq_form(objective, rule):
    for seed in range(4):
        problem = random_problem(seed, objective, (rule,))
        result, best = theory.jansen_klein(problem), optimum(problem)
        assert (result.status, result.value) == ("infeasible" if best is None else "optimal", best), problem


@pytest.mark.parametrize("objective", ["makespan", "maximin"])
def test_the_reduction_adds_one_job_type_for_each_speed(objective):
    """What Theorem 8 needs of the reductions: d + tau types, however many jobs and machines there are."""
    machines = [Machine(10**20 + speed, speed=speed) for speed in (1, 2, 5)]
    reduced = theory.identical_machines(Problem([Job(3, 10**30), Job(7, 10**25)], machines, objective=objective), 10**9)
    assert [job.count for job in reduced.problem.jobs] == [10**30, 10**25, *(machine.count for machine in machines)]
    assert [(m.count, m.speed) for m in reduced.problem.machine_types] == [(3 * 10**20 + 8, 1)]
