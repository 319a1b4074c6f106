"""`Result.sampler`: equal steps, no empty batch, each sequence once, and like costs within a step."""

import pickle

import numpy as np
import pytest

import hmsched

LENGTHS = np.minimum(np.random.default_rng(0).lognormal(4, 1, 3000).astype(int) + 1, 512)


@pytest.fixture(scope="module")
def result():
    return hmsched.pack(LENGTHS, 512, gap=0.01, work_limit=1)


def shares(result, ranks, epoch=0, seed=0):
    samplers = [result.sampler(ranks=ranks, rank=rank, seed=seed) for rank in range(ranks)]
    for sampler in samplers:
        sampler.set_epoch(epoch)
    listed = [list(sampler) for sampler in samplers]
    assert {*map(len, listed), *map(len, samplers)} == {-(-len(result.batches()) // ranks)}
    assert all(batch for share in listed for batch in share)
    return listed


def items(listed):
    return [item for share in listed for batch in share for item in batch]


@pytest.mark.parametrize("ranks", [1, 2, 7, 32])
def test_each_sequence_comes_once_within_the_capacity(result, ranks):
    listed = shares(result, ranks, epoch=3)
    assert sorted(items(listed)) == list(range(len(LENGTHS)))
    assert max(LENGTHS[batch].sum() for share in listed for batch in share) <= 512


def test_small_inputs_are_served_or_refused_as_they_must():
    rng, refused = np.random.default_rng(1), 0
    for _ in range(150):
        sizes, ranks = rng.integers(0, 11, rng.integers(0, 12)).tolist(), int(rng.integers(1, 9))
        result = hmsched.pack(sizes, 10)
        if -(-result.value // ranks) * ranks > len(sizes):
            refused += 1
            with pytest.raises(hmsched.InputError, match="cannot fill without a repeat"):
                result.sampler(ranks=ranks, rank=0)
        else:
            assert sorted(items(shares(result, ranks))) == list(range(len(sizes)))
    assert 10 < refused < 140


def test_the_bins_of_a_step_cost_alike(result):
    def waiting(listed):
        costs = np.array([[(LENGTHS[batch] ** 2).sum() for batch in share] for share in listed])
        return costs.max(axis=0).sum() / costs.mean(axis=0).sum() - 1

    shuffled = result.batches(seed=0)[: result.value // 8 * 8]
    assert waiting(shares(result, 8)) < 0.03 < 0.3 < waiting([shuffled[rank::8] for rank in range(8)])


def test_only_the_seed_and_the_epoch_change_the_order(result):
    first = shares(result, 2)
    assert first == shares(pickle.loads(pickle.dumps(result)), 2)
    assert first != shares(result, 2, epoch=1) != shares(result, 2, seed=1) != first
    sampler = result.sampler(ranks=2, rank=1)
    assert list(sampler) == list(sampler) == list(pickle.loads(pickle.dumps(sampler))) == first[1]
    sampler.set_epoch(1)
    assert list(sampler) == shares(result, 2, epoch=1)[1]


@pytest.mark.parametrize(
    ("rule", "kept"),
    [("drop", [0, 6, 4, 3]), ("truncate", [10, 6, 4, 3]), ("alone", [25, 6, 4, 3]), ("split", [25, 6, 4, 3])],
)
def test_each_kept_token_comes_once(rule, kept):
    result = hmsched.pack([25, 6, 4, 3], 10, too_long=rule)
    pieces = result.pieces()
    tokens = [(pieces.index[p], at) for p in items(shares(result, 3)) for at in range(pieces.start[p], pieces.stop[p])]
    assert sorted(tokens) == [(index, at) for index, length in enumerate(kept) for at in range(length)]


def test_overlong_sequences_share_a_step():
    result = hmsched.pack([10] * 10 + [50, 51], 10, too_long="alone")
    assert ([10], [11]) in [tuple(sorted(step)) for step in zip(*shares(result, 2), strict=True)]


def test_names_counts_and_decimals():
    assert sorted(items(shares(hmsched.pack({"a": 0.5, "b": 0.25, "c": 0.25}, 1), 3))) == ["a", "b", "c"]
    assert sorted(items(shares(hmsched.pack([3, 9, 2, 1], 6, counts=[4, 0, 3, 0]), 2))) == list(range(7))


def test_bad_calls_name_their_cause(result):
    for solved, arguments, message in [
        (result, {"ranks": 0, "rank": 0}, "ranks: must be at least 1"),
        (result, {"ranks": 2, "rank": 2}, "rank: must be below"),
        (result, {"ranks": 2, "rank": -1}, "rank: .*negative"),
        (result, {"ranks": 2}, "rank: give"),
        (result, {"seed": None}, "seed: "),
        (hmsched.pack([11], 10), {}, "sampler: this infeasible result has no schedule"),
        (hmsched.Result.from_json(result.to_json()), {}, "sampler: needs the sizes"),
        (hmsched.pack([5, 5], 10, min_load=8), {"ranks": 2, "rank": 0}, "min_load"),
    ]:
        with pytest.raises(hmsched.InputError, match=message):
            solved.sampler(**arguments)
