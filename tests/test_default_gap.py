"""Without a gap, a timer's last digits are left unproven, and nothing else is."""

import json
from fractions import Fraction
from random import Random

import pytest

import hmsched
from hmsched import Job, Problem
from hmsched.api.default_gap import is_measured
from hmsched.cli import main

rng = Random(0)
TIMINGS = {f"test_{index}": rng.lognormvariate(0, 1) for index in range(300)}


def test_timings_stop_within_a_billionth_and_say_so():
    result = hmsched.balance(TIMINGS, 4, threads=1)
    assert result.status == "feasible"
    assert 0 < result.value - result.bound <= result.bound / 10**9
    assert "1e-9" in result.message


def test_a_gap_of_zero_searches_on():
    default = hmsched.balance(TIMINGS, 4, work_limit=0.2)
    exact = hmsched.balance(TIMINGS, 4, work_limit=0.2, gap=0)
    assert "1e-9" in default.message
    assert exact.status == "optimal" or exact.message == "stopped at the work limit"


@pytest.mark.parametrize("size", [10**30 + 1, "1000000000000000.5", "1.234567", "1e-12", Fraction(10**9 + 1, 3**15)])
def test_other_numbers_are_no_measurements(size):
    assert not is_measured(Problem([Job(size, 10**15)], 7))


def test_a_count_of_bins_is_always_proven():
    jobs = [Job(0.12345678901, 10**15)]
    assert is_measured(Problem(jobs, 7))
    assert not is_measured(Problem(jobs, capacity=1))


@pytest.mark.parametrize(("timings", "status", "message"), [(TIMINGS, "feasible", "1e-9"), ({}, "optimal", "")])
def test_the_command(timings, status, message, tmp_path, capsys):
    (path := tmp_path / "timings.json").write_text(json.dumps(timings))
    assert main(["solve", str(path), "--machines", "4", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["status"] == status
    assert message in result.get("message", "")


def test_an_empty_dict_gives_an_empty_result():
    result = hmsched.balance({}, 3)
    assert (result.value, result.assignment(), list(result.batches())) == (0, {}, [])
