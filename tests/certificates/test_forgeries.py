"""No certificate, however it was made, certifies a claim that exhaustive search shows to be false."""

import random
from functools import cache

import pytest
from brute_force import optimum
from cross_checks import assert_true_of
from forgeries import altered, assert_proves_nothing_false, forged
from random_problems import KINDS, random_case

import hmsched
from hmsched import Job, Problem, Result
from hmsched.model import Group, JobCount

SEEDS = range(60)


@cache
def solved(kind, seed, shape="tiny"):
    problem = random_case(seed, kind, shape)
    return problem, optimum(problem), hmsched.solve(problem, threads=1)


@pytest.mark.parametrize("kind", KINDS)
def test_a_certificate_shows_its_own_claim_and_no_more(kind):
    certified = sum(assert_true_of(*solved(kind, seed)) for seed in SEEDS)
    assert certified >= 0.7 * len(SEEDS)


@pytest.mark.parametrize("kind", KINDS)
def test_altered_and_moved_certificates(kind):
    for seed in SEEDS:
        rng = random.Random(seed)
        problem, best, result = solved(kind, seed)
        for _ in range(3):
            assert_proves_nothing_false(problem, best, altered(result.certificate, rng))
            assert_proves_nothing_false(problem, best, solved(kind, rng.choice(SEEDS))[2].certificate)


@pytest.mark.parametrize(
    ("kind", "shape"),
    [*((kind, "tiny") for kind in KINDS), *((kind, "long") for kind in ("makespan", "maximin", "feasible", "bins"))],
)
def test_forged_certificates(kind, shape):
    for seed in SEEDS if shape == "tiny" else SEEDS[:20]:
        problem, best, result = solved(kind, seed, shape)
        for certificate in forged(problem, best, result.certificate, random.Random(seed)):
            assert_proves_nothing_false(problem, best, certificate)


def test_a_worse_schedule_is_not_certified_as_optimal():
    problem = Problem([Job(3, 2), Job(2, 3)], 2)
    certificate = hmsched.solve(problem).certificate
    schedule = [Group(1, 0, (JobCount(0, 1), JobCount(1, 2))), Group(1, 0, (JobCount(0, 1), JobCount(1, 1)))]
    assert not hmsched.verify(problem, Result("optimal", 7, 7, schedule=schedule, certificate=certificate)).certified
    assert hmsched.verify(problem, Result("feasible", 7, 6, schedule=schedule, certificate=certificate)).certified
