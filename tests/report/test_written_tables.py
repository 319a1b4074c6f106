"""The JSON, CSV and xlsx files hold the whole solution, exactly, and users' text as text."""

import csv
import json
import zipfile
from collections import Counter
from fractions import Fraction

import openpyxl
import pytest
from sample_results import NAMES, SAMPLES, many_patterns, sample

from hmsched import InputError, Problem, Result
from hmsched.model.text import inert, printable
from hmsched.report import result_json, tables, write, xlsx_file
from hmsched.report.plan import plan_of

SCHEDULED = [name for name in SAMPLES if name not in ("pq", "nfold", "infeasible", "unknown")]


def rows_of(result, path):
    write(result, path)
    if path.suffix == ".csv":
        with open(path, encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))
    header, *rows = openpyxl.load_workbook(path).worksheets[2 if isinstance(result.problem, Problem) else 1].values
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.mark.parametrize("name", SAMPLES)
def test_the_json_text_is_that_of_the_json_form(name):
    assert result_json(sample(name)) == json.dumps(sample(name).to_json(), default=str) + "\n"


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize("name", SCHEDULED)
def test_the_rows_add_up_to_the_demand(name, extension, tmp_path):
    placed = Counter()
    for row in rows_of(sample(name), tmp_path / f"plan.{extension}"):
        copies = row.get("bins") or row.get("machines") or 1
        assert int(row["total"]) == int(copies) * int(row["count"])
        if row["job"] not in ("", None):
            placed[int(row["job"])] += int(row["total"])
    assert placed == {index: job.count for index, job in enumerate(sample(name).problem.jobs)}


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_points_are_listed(extension, tmp_path):
    rows = rows_of(sample("pq"), tmp_path / f"plan.{extension}")
    assert sum(int(row["blocks"]) * int(row["x0"]) for row in rows) == 1500


def test_without_a_solution_the_table_says_why(tmp_path):
    rows = {row["item"]: row["value"] for row in rows_of(sample("unknown"), tmp_path / "plan.csv")}
    assert (rows["status"], rows["bound"]) == ("unknown", "16")


def test_what_a_spreadsheet_would_round_or_take_for_a_date_is_text(tmp_path):
    assert rows_of(sample("huge counts"), tmp_path / "a.csv")[0]["bins"] == "1_000_000_000_000_000_001"
    row = rows_of(sample("huge counts"), tmp_path / "a.xlsx")[0]
    assert (row["bins"], row["size"]) == ("1000000000000000001", 60)
    assert "'40/9" in [row["finish"] for row in rows_of(sample("speeds"), tmp_path / "a.csv")]
    assert 1342.5 in [row["size"] for row in rows_of(sample("cuts"), tmp_path / "a.xlsx")]


def test_names_are_no_formulas_in_a_csv_file(tmp_path):
    names = {row["name"] for row in rows_of(sample("names"), tmp_path / "plan.csv")}
    assert {"<b>x</b>", "'=1+1", "'@x", "'-2+3", "' +1", "a;'=1+1", r"\x1b[2J\x00\r\n", NAMES[-1]} <= names


def test_names_are_no_formulas_in_a_workbook(tmp_path):
    path = tmp_path / "plan.xlsx"
    assert set(NAMES[:7]) <= {row["name"] for row in rows_of(sample("names"), path)}
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert all(cell.quotePrefix for cell in cells if cell.value == "=1+1")
    assert b"<f>" not in zipfile.ZipFile(path).read("xl/worksheets/sheet3.xml")


def test_unsafe_characters_are_spelled_out_and_other_scripts_are_left_alone():
    assert printable("a\ud800\x9b\u202e\t") == r"a\ud800\x9b\u202e\t"
    assert inert("\t=1") == r"\t=1"
    assert inert("Tür\xa0长\u200c") == "Tür\xa0长\u200c"


def test_a_table_longer_than_a_sheet_goes_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx_file, "SHEET_ROWS", 11)
    write(many_patterns(25, capacity=25), tmp_path / "plan.xlsx")
    sheets = [sheet for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx") if sheet.title.startswith("Jobs")]
    assert [row[0] for sheet in sheets for row in list(sheet.values)[1:]] == list(range(1, 26))
    assert [sheet.max_row for sheet in sheets] == [11, 11, 6]


def test_the_totals_account_for_all_the_stock():
    plan = plan_of(sample("cuts"))
    totals = dict(tables.totals(plan))
    assert (totals["job sizes"], totals["kerf"], totals["capacity"]) == (87_585, 4 * (112 - 17), 17 * 6000)
    assert totals["waste"] == sum(group.count * (6000 - plan.load(group)[0]) for group in plan.groups)
    assert plan.utilisation() == [Fraction(87_585, 102_000)]


def test_a_result_without_its_problem_can_only_be_json(tmp_path):
    bare = Result.from_json(sample("cuts").to_json())
    write(bare, tmp_path / "plan.JSON")
    with pytest.raises(InputError, match="knows no names"):
        write(bare, tmp_path / "plan.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["plan.JSON"]
