"""Files of format 2 keep their meaning. Add to tests/fixtures/format-2/, but never change a file there."""

import json
from pathlib import Path

import pytest
from test_format_1 import assert_holds

import hmsched
from hmsched.formats import problem_from_json, read_result

FOLDER = Path(__file__).parent / "fixtures" / "format-2"
NAMES = sorted(path.name.removesuffix(".result.json") for path in FOLDER.glob("*.result.json"))


@pytest.mark.parametrize("name", NAMES)
def test_the_problem_opens_whole_and_its_result_stays_certified(name):
    problem, result = hmsched.read(FOLDER / f"{name}.json"), read_result(FOLDER / f"{name}.result.json")
    assert_holds(problem, json.loads((FOLDER / f"{name}.json").read_text()))
    assert hmsched.verify(problem, result).certified
    solved = hmsched.solve(problem, threads=1)
    assert (solved.status, solved.value, solved.to_json()["format"]) == (result.status, result.value, 1)


@pytest.mark.parametrize("stated", [{}, {"format": 1}])
def test_the_keys_may_be_added_to_an_older_file(stated):
    document = json.loads((FOLDER / "materials.json").read_text())
    del document["format"]
    assert problem_from_json(document | stated) == hmsched.read(FOLDER / "materials.json")


def test_a_job_may_still_be_called_trim(tmp_path):
    (tmp_path / "times.json").write_text('{"trim": 5}')
    assert hmsched.read(tmp_path / "times.json", machines=1).jobs == (hmsched.Job(5, name="trim"),)
