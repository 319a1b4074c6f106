"""Tool 2: the relaxation and the kernel against exhaustive search, and the method on every kind of problem."""

import random
from itertools import product
from operator import mul

import pytest
from brute_force import optimum
from random_problems import random_mix, random_nfold, random_pq

import hmsched
from hmsched import InputError, Job, PQProblem, Problem, Result
from hmsched.model import OBJECTIVES
from hmsched.theory import convexified_relaxation, pq_representation, proximity_kernel


def makespan(sizes, counts, machines, limit):
    """The paper's PQ representation: a configuration and its slack."""
    fixing = [[int(i == j) for j in range(len(sizes) + 1)] for i in range(len(sizes))]
    return PQProblem([[*sizes, 1]], [limit], fixing, counts, machines)


def solved_through(kernel, problem):
    """Whether the kernel has a solution, which must then restore to one of the problem."""
    result = kernel and hmsched.solve(kernel.problem)
    if not result or result.status == "infeasible":
        return False
    hmsched.verify(problem, Result("optimal", 0, 0, points=kernel.restore(result.points)))
    return True


@pytest.mark.parametrize("seed", range(40))
def test_the_relaxation_mixes_integer_points_and_refutes_only_the_infeasible(seed):
    problem = random_pq(seed)
    mixture = convexified_relaxation(problem)
    if mixture is None:
        assert optimum(problem) is None
        return
    assert sum(mixture.values()) == problem.count
    assert len(mixture) <= len(problem.linking_rhs) + 1
    for point in mixture:
        assert min(point) >= 0
        assert tuple(sum(map(mul, row, point)) for row in problem.local_matrix) == problem.local_rhs
    for row, total in zip(problem.linking_matrix, problem.linking_rhs, strict=True):
        assert sum(weight * sum(map(mul, row, point)) for point, weight in mixture.items()) == total


def test_the_relaxation_is_stronger_than_the_plain_lp():
    # Three jobs of size 2 fill two machines of 3 exactly, but only in halves.
    assert convexified_relaxation(makespan([2], [3], 2, 3)) is None


@pytest.mark.parametrize("seed", range(40))
def test_the_proven_kernel_keeps_feasibility(seed):
    problem = random_pq(seed)
    if problem.count:
        assert solved_through(proximity_kernel(problem), problem) == (optimum(problem) is not None)


@pytest.mark.parametrize("seed", range(20))
def test_the_proven_kernel_keeps_the_makespan_where_it_fixes_jobs(seed):
    rng = random.Random(seed)
    sizes, counts = rng.sample(range(2, 6), 2), [rng.randint(13, 30), rng.randint(0, 20)]
    total = sum(map(mul, sizes, counts))
    loads = (sum(map(mul, sizes, first)) for first in product(*(range(count + 1) for count in counts)))
    best = min(max(load, total - load) for load in loads)
    fits, tight = (makespan(sizes, counts, 2, limit) for limit in (best, best - 1))
    kernel = proximity_kernel(fits)
    assert kernel.proven and kernel.fixed[0] > 0
    assert solved_through(kernel, fits)
    assert not solved_through(proximity_kernel(tight), tight)


def test_slip_12_the_fixed_part_is_whole_and_q_moves_by_m_times_it():
    each, machines = 10**20, 7
    counts = [machines * each + 3, machines * each + 5]
    problem = makespan([3, 5], counts, machines, 8 * each + 6)
    kernel = proximity_kernel(problem, width=2)
    assert kernel.fixed[:2] == (each - 1, each - 1)
    assert kernel.problem.linking_rhs == (machines + 3, machines + 5)
    assert max(kernel.problem.local_rhs) < 30
    assert solved_through(kernel, problem)


def test_slip_12_only_each_machine_is_near_the_average():
    # Each of the m points is half a step from the average in two coordinates, so the l1 distance is m.
    machines = 10**9
    problem = PQProblem([[1, 1]], [2 * 10**6 + 1], [[1, 0]], [machines * 10**6 + machines // 2], machines)
    kernel = proximity_kernel(problem)
    points = kernel.restore(hmsched.solve(kernel.problem).points)
    assert sorted(points) == [(machines // 2, (10**6, 10**6 + 1)), (machines // 2, (10**6 + 1, 10**6))]


def test_a_narrow_kernel_proves_nothing(tune):
    # The only even split is seven jobs of size 5 against five of size 7.
    problem = makespan([5, 7], [7, 5], 2, 35)
    narrow = proximity_kernel(problem, width=1)
    assert not solved_through(narrow, problem)
    assert narrow is None or not narrow.proven
    tune(proximity_widths=(1, 2))
    assert hmsched.solve(Problem([Job(5, 7), Job(7, 5)], 2), method="proximity").value == 35


@pytest.mark.parametrize("seed", range(3))
def test_long_coefficients_shrink_and_the_optimum_stays(seed):
    rng = random.Random(seed)
    sizes, counts = [rng.randrange(10**18, 3 * 10**18) for _ in range(3)], [rng.randint(2, 4) for _ in range(3)]
    problem = Problem(map(Job, sizes, counts), 3)
    best = optimum(problem)
    result = hmsched.solve(problem, method="proximity")
    assert (result.status, result.value, result.details["reduced_rows"]) == ("optimal", best, 1)
    fits = makespan(sizes, counts, 3, best)
    kernel = proximity_kernel(fits)
    assert max(kernel.problem.local_matrix[0]) < 10**12
    assert solved_through(kernel, fits)
    tight = makespan(sizes, counts, 3, best - 1)
    assert not solved_through(proximity_kernel(tight), tight)


@pytest.mark.parametrize("kind", [*OBJECTIVES, random_pq, random_nfold])
def test_the_method_agrees_with_exhaustive_search(kind):
    for seed in range(4):
        problem = kind(seed) if callable(kind) else random_mix(seed, kind)
        result, best = hmsched.solve(problem, method="proximity"), optimum(problem)
        assert (result.status, result.value) == ("infeasible" if best is None else "optimal", best), problem


def test_the_kernel_is_the_same_at_any_load():
    problems = [Problem([Job(12, 4 * each + 11), Job(20, 4 * each + 2), Job(1, 3)], 4) for each in (10**3, 10**40)]
    short, long = (hmsched.solve(problem, method="proximity") for problem in problems)
    assert (short.status, short.value, long.status, long.value) == ("optimal", 32_044, "optimal", 32 * 10**40 + 44)
    assert max(short.details["width"], long.details["width"]) <= 20


def test_the_kernel_of_a_pq_representation_is_as_small_as_the_sizes_allow():
    problem = pq_representation(Problem([Job(3, 7 * 10**12), Job(5, 7 * 10**12)], 7), 8 * 10**12 + 1).problem
    kernel = proximity_kernel(problem)
    assert kernel.proven and max(kernel.problem.linking_rhs) <= 7 * 5
    assert solved_through(kernel, problem)


def test_long_bins_are_refuted_in_a_kernel():
    # Both fill three bins exactly, but a bin without a job of size 1 holds an even load.
    problem = Problem([Job(4, 10**12 + 2), Job(6, 333_333_333_333), Job(1, 3)], capacity=2 * 10**12 + 3)
    tight = Problem([Job(4, 10**12 + 1), Job(6, 333_333_333_334), Job(1)], capacity=2 * 10**12 + 3)
    results = [hmsched.solve(each, method="proximity") for each in (problem, tight)]
    assert [(result.status, result.value) for result in results] == [("optimal", 3), ("optimal", 4)]


def test_past_its_reach_the_method_says_why():
    result = hmsched.solve(Problem([Job(size) for size in range(100, 200)], 7), method="proximity")
    assert result.status == "unknown"
    assert "coordinates" in result.message


def test_other_problems_are_refused():
    with pytest.raises(InputError, match="not a PQProblem"):
        proximity_kernel(Problem([Job(1)], 1))
    with pytest.raises(InputError, match="width"):
        proximity_kernel(makespan([2], [3], 2, 4), -1)
