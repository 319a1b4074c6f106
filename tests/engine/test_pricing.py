"""Pricing against a list of all configurations."""

import random

import pytest
from random_programs import configurations, random_program, scaled

from hmsched.engine.colgen.pricing import Pricer, worth
from hmsched.engine.core.program import Resource, Rules
from hmsched.engine.runtime.context import Context


def question(seed, factor, magnitude):
    program = scaled(random_program(seed, most_jobs=12), factor)
    rng = random.Random(seed)
    rules, demand = program.machine_types[0].rules, program.demand
    values = [rng.randint(-3, 9) * magnitude + rng.randint(0, 2) for _ in demand]
    listed = [c for c in configurations(rules, demand) if c]
    return rules, demand, values, listed, rng


# The factors reach the coarse grid, the 128-bit kernel and the integer program; the magnitudes do so for prices.
@pytest.mark.parametrize(
    ("factor", "magnitude", "seeds"),
    [(1, 1, 400), (1_000_003, 7, 300), (10**25 + 1, 1, 150), (1, 10**25, 150), (1, 10**60, 150), (10**45, 1, 40)],
)
def test_best_and_above_match_the_list(factor, magnitude, seeds):
    finish = Context().finish
    for seed in range(seeds):
        rules, demand, values, listed, rng = question(seed, factor, magnitude)
        if not demand:
            continue
        pricer = Pricer(rules, 1 << rng.choice([10, 20]))
        floor = rng.randint(-12, 20) * magnitude
        forbidden = set(sorted(listed, key=lambda c: -worth(values, c))[: rng.choice([0, 0, 1, 3])])
        best = max([floor, *(worth(values, c) for c in listed if c not in forbidden)])
        assert finish(pricer.best(values, demand, floor, 0, forbidden)).upper == best, seed
        offer = finish(pricer.best(values, demand, floor, 5, forbidden))
        assert offer.upper >= best, seed
        assert bool(offer.configurations) == (best > floor), seed
        assert all(c in listed and c not in forbidden and worth(values, c) > floor for c in offer.configurations), seed
        above = finish(pricer.above(values, demand, floor, 10_000))
        assert sorted(above) == sorted(c for c in listed if worth(values, c) > floor), seed


def test_a_long_machine_is_priced_without_counting_through_it():
    weights, high = [1009, 1013, 1019], 10**15 + 7
    pricer = Pricer(Rules((Resource(weights, 0, high),)), 1 << 20)
    assert Context().finish(pricer.best(weights, [5 * 10**11] * 3, 0)).upper == high
