"""`solve`, `pack` and `balance` on ordinary and edge input."""

import subprocess
import sys
from collections import Counter
from datetime import timedelta
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import hmsched
from hmsched import InputError, Job, Problem, Result, VerificationError, methods

HUGE = 2**64 + 1


def loads(sizes, assignment):
    totals = Counter()
    for size, machine in zip(sizes, assignment, strict=True):
        totals[machine] += size
    return sorted(totals.values())


@pytest.mark.parametrize(
    ("problem", "value"),
    [
        (Problem([], 3), 0),
        (Problem([], capacity=5), 0),
        (Problem([], 3, objective="maximin"), 0),
        (Problem([Job(4), Job(7)], 5), 7),
        (Problem([Job(4), Job(7)], HUGE, objective="maximin"), 0),
        (Problem([Job(4), Job(7)], HUGE, objective="envy"), 7),
        (Problem([Job(99, 0), Job(2, 3)], capacity=4), 2),
        (Problem([Job(0, HUGE)], 2), 0),
        (Problem([Job(0, HUGE)], capacity=0), 1),
        (Problem([Job(0, 2 * HUGE + 1)], capacity=5, max_jobs=2), HUGE + 1),
        (Problem([Job(0, 7)], capacity=4, kerf=2), 3),
        (Problem([Job(3, 1), Job(2, 2), Job(3, 1), Job(2, 1)], 2), 6),
        (Problem([Job(3, 2 * HUGE), Job(2, 3 * HUGE)], 2 * HUGE), 6),
        (Problem([Job(6, 2 * HUGE), Job(4, 1)], 2, objective="envy"), 4),
        (Problem([Job(7, 10**100), Job(3, 10**100 + 1)], capacity=10), 10**100 + 1),
        (Problem([Job(0.1, 3)], capacity=0.3), 1),
        (Problem([Job(0.30000000000000004), Job(0.2), Job(0.1)], 2), Fraction("0.30000000000000004")),
        (Problem([Job(0.50000000000000011), Job(0.49999999999999994)], capacity=1), 2),
    ],
)
def test_edges_are_solved(problem, value):
    result = hmsched.solve(problem)
    assert (result.status, result.value, result.bound) == ("optimal", value, value)


@pytest.mark.parametrize("machines", [None, 3])
def test_a_job_above_the_capacity_is_infeasible_and_named(machines):
    result = hmsched.solve(Problem([Job(2), Job(11, name="beam")], machines, capacity=10))
    assert (result.status, result.value) == ("infeasible", None)
    assert "beam" in result.message


def test_no_time_still_gives_only_true_claims():
    result = hmsched.solve(Problem([Job(3, 2), Job(2, 3)], 2), time_limit=0)
    assert result.status != "infeasible"
    assert result.bound is None or result.bound <= 6


def test_a_false_result_never_leaves_solve(monkeypatch):
    monkeypatch.setattr(methods, "run", lambda *_, **__: Result("optimal", 0, 0))
    with pytest.raises(VerificationError, match="placed 0 times"):
        hmsched.solve(Problem([Job(1)], 1))


@pytest.mark.parametrize(
    "option", [{"time_limit": -1}, {"time_limit": float("nan")}, {"gap": "x"}, {"threads": 0}, {"method": "best"}]
)
def test_a_bad_option_is_named(option):
    with pytest.raises(InputError, match=f"^{next(iter(option))}: "):
        hmsched.solve(Problem([Job(1)], 1), **option)


@pytest.mark.parametrize("container", [list, iter, np.array, lambda sizes: np.array(sizes, dtype=np.float32)])
def test_pack_assigns_each_item_in_input_order(container):
    sizes = [212, 300, 100, 212, 200]
    result = hmsched.pack(container(sizes), capacity=512, max_jobs=3)
    assert loads(sizes, result.assignment()) == [512, 512]
    hmsched.verify(result.problem, result)


def test_pack_reads_float32_as_written():
    assert hmsched.pack(np.full(3, 0.1, dtype=np.float32), capacity=0.3).value == 1


def test_pack_with_counts_lists_the_copies_together():
    assert loads([7] * 4 + [3] * 4, hmsched.pack([7, 3], counts=[4, 4], capacity=10).assignment()) == [10] * 4


def test_balance_assigns_by_name():
    result = hmsched.balance({"a": 12.5, "b": 3.1, "c": 9}, machines=2, objective="maximin")
    shards = result.assignment()
    assert result.value == Fraction("12.1")
    assert shards["b"] == shards["c"] != shards["a"]


@pytest.mark.parametrize(
    ("sizes", "counts", "message"),
    [
        ([1, 1, -2], None, "sizes[2]: '-2' is negative"),
        ([1, True], None, "sizes[1]: True is not a number"),
        (np.array([1.0, np.nan]), None, "sizes[1]: 'nan' is not a number"),
        ({"a": "long"}, None, "sizes['a']: 'long' is not a number"),
        (5, None, "sizes: 5 is not a list"),
        ([1, 2], [1], "counts: has length 1, but sizes has length 2"),
        ([1, 2], [1, 0.5], "counts[1]: '0.5' is not a whole number"),
    ],
)
def test_a_bad_item_is_named(sizes, counts, message):
    with pytest.raises(InputError) as caught:
        hmsched.pack(sizes, counts=counts, capacity=9)
    assert str(caught.value) == message


class Tensor:
    """What matters here of a torch tensor that carries gradients."""

    def __init__(self, values, attached=True):
        self.values, self.attached = np.asarray(values), attached

    def detach(self):
        return Tensor(self.values, attached=False)

    def cpu(self):
        return self

    def __array__(self, dtype=None, copy=None):
        if self.attached:
            raise RuntimeError("requires grad")
        return self.values


SIZES = [21, 30, 10, 21, 20, 10, 0, 41]
DTYPES = ["int8", "uint8", "int32", "uint64", ">i4", "float16", "float32", "longdouble", "object", "U2", "m8[s]"]


@pytest.mark.parametrize(
    "sizes",
    [
        tuple(SIZES),
        [*np.array(SIZES)],
        [timedelta(seconds=size) for size in SIZES],
        [np.timedelta64(1000 * size, "ms") for size in SIZES],
        [Tensor(size) for size in SIZES],
        Tensor(SIZES),
        np.array(SIZES)[:, None],
        np.ma.array(SIZES),
        pd.Index(SIZES),
        pd.to_timedelta(pd.Series(SIZES), unit="s"),
        *(np.array(SIZES, dtype) for dtype in DTYPES),
        *(pd.Series(SIZES, dtype=dtype) for dtype in ["int64", "Int16", "Float32", "category", "object"]),
    ],
)
def test_every_container_gives_the_answer_of_a_list(sizes):
    plain, result = (hmsched.pack(given, capacity=51, threads=1) for given in (SIZES, sizes))
    assert result.problem == plain.problem
    assert list(result.assignment()) == plain.assignment()


@pytest.mark.parametrize("most", [3, 10**12])
@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_arrays_merge_as_lists_do(dimensions, most):
    rng = np.random.default_rng(dimensions)
    sizes = rng.choice(rng.integers(0, most, 3), (300, dimensions) if dimensions > 1 else 300)
    plain, result = (hmsched.balance(given, 1) for given in (sizes.tolist(), sizes))
    assert result.problem == plain.problem
    assert list(result.problem._item_jobs) == plain.problem._item_jobs


def test_the_assignment_comes_in_the_container_of_the_sizes():
    assert type(hmsched.pack((size for size in SIZES), 51).assignment()) is list
    for result in (hmsched.pack(np.array(SIZES), 51), hmsched.pack(np.array([3]), 6, counts=[4])):
        assert result.assignment().dtype == np.int64
    assert hmsched.pack(np.array([]), 1).assignment().shape == (0,)
    assert hmsched.balance({("a", 1): 2, 7: 2}, 1).assignment() == {("a", 1): 0, 7: 0}
    table = pd.DataFrame({"tokens": [6, 7, 4, 3]}, index=[9, 2, 5, 0])
    table["bin"] = hmsched.pack(table["tokens"].sort_values(), 10).assignment()
    assert table.groupby("bin")["tokens"].sum().tolist() == [10, 10]


def test_the_columns_of_a_table_are_dimensions_that_keep_their_digits():
    table = pd.DataFrame({"cpu": np.full(3, 0.1, np.float32), "bytes": [2**60 + 1] * 3})
    result = hmsched.pack(table, capacity=[0.3, 2**62])
    assert (result.problem.jobs, result.value) == ((Job(["0.1", 2**60 + 1], 3),), 1)


def test_durations_are_exact_seconds_also_in_the_rules():
    assert hmsched.balance([pd.Timedelta(1, "ns"), timedelta(days=1)], 1).value == 86_400 + Fraction(1, 10**9)
    assert hmsched.pack(np.array([20] * 6, "m8[m]"), timedelta(hours=1), kerf=np.timedelta64(1, "s")).value == 3


@pytest.mark.parametrize(
    ("sizes", "counts", "message"),
    [
        (np.array([3, 3, -7, -9]), None, "sizes[2]: '-7' is negative"),
        (np.array([[1, 2], [1, 2], [3, np.inf]]), None, "sizes[2][1]: 'inf' is not a number"),
        (np.ma.array([1, 2, 3], mask=[0, 0, 1]), None, "sizes[2]: None is not a number"),
        (np.array([True]), None, "sizes[0]: True is not a number"),
        (np.array([1j]), None, "sizes[0]: 1j is not a number"),
        (np.array([1, "NaT"], "m8[s]"), None, "sizes[1]: 'NaT' is not a number"),
        (np.array([2], "m8[M]"), None, "sizes[0]: 2 months has no fixed length in seconds"),
        (np.array(["2020-01-01"], "M8[ns]"), None, "sizes[0]: 2020-01-01T00:00:00.000000000 is not a number"),
        (np.zeros((2, 2, 2)), None, "sizes: has the shape (2, 2, 2); give a number or a row"),
        (np.array(5), None, "sizes: 5 is not a list"),
        (pd.Series([1, 1, None], ["a", "b", "c"], "Int64"), None, "sizes['c']: "),
        (pd.Series([1, np.nan], [40, 7]), None, "sizes[7]: 'nan' is not a number"),
        (pd.DataFrame({"size": [1], "name": ["x"]}), None, "sizes[0][1]: 'x' is not a number"),
        ([[1, 2], [1, 2], [1, 2, 3]], None, "sizes[2]: has 3 entries, but sizes[0] has 2"),
        (pd.Series([1, 2], ["a", "b"]), [1, -1], "counts['b']: '-1' is negative"),
        (pd.Series([1, 2]), pd.Series([5, 6], [1, 0]), "counts: its index is not that of sizes"),
    ],
)
def test_a_bad_entry_of_an_array_is_named(sizes, counts, message):
    with pytest.raises(InputError) as caught:
        hmsched.pack(sizes, counts=counts, capacity=9)
    assert str(caught.value).startswith(message)


@pytest.mark.parametrize(
    ("sizes", "name"),
    [
        ([3, 3, 3, 600], "sizes[3]"),
        (np.array([3, 3, 3, 600]), "sizes[3]"),
        (pd.Series([3, 3, 600], ["a", "b", "c"]), "sizes['c']"),
        ({"jobs[7]": 600}, "job 'jobs[7]'"),
    ],
)
def test_an_item_that_fits_nowhere_is_named(sizes, name):
    assert hmsched.pack(sizes, 512).message.startswith(f"{name} has size 600")


def test_progress_is_reported_from_pack_and_balance():
    seen = []
    hmsched.pack([3, 4, 5], 7, progress=seen.append)
    assert seen[-1].value == 2
    hmsched.balance([3, 4, 5], 2, progress=seen.append)
    assert seen[-1].value == 7


def test_plain_lists_and_dicts_load_no_numpy():
    script = (
        "import hmsched, sys; hmsched.pack([3, 4.5, 3], 8).assignment(); hmsched.balance({'a': 1}, 2).assignment();"
        "sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_every_public_name_is_there_in_a_new_process():
    script = (
        "import hmsched; listed = dir(hmsched); from hmsched import *; "
        "print([n for n in hmsched.__all__ if n not in listed or n not in globals()], hasattr(hmsched, 'x'))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[] False\n"
