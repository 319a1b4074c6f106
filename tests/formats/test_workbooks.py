"""Tables in .xlsx workbooks."""

import datetime
import io
import zipfile

import pytest
from openpyxl import Workbook
from openpyxl.packaging.custom import StringProperty
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from openpyxl.workbook.defined_name import DefinedName

from hmsched import Job
from hmsched.formats import read_within

TABLE = [["Part", "Length (mm)", "Qty"], ["rail", 1.234, 3], ["post", 0.1 + 0.2, 2.0]]
JOBS = (Job(1.234, 3, name="rail"), Job(0.3, 2, name="post"))
SHEET = "xl/worksheets/sheet1.xml"


def workbook(formats=(), merged=(), epoch=WINDOWS_EPOCH, **sheets):
    book = Workbook()
    book.epoch = epoch
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell in formats:
            sheet[cell].number_format = formats[cell]
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(file := io.BytesIO())
    return file.getvalue()


def edited(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file := io.BytesIO(), "w") as target:
        assert old in source.read(SHEET)
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if name == SHEET else source.read(name))
    return file.getvalue()


def test_a_table_with_title_margins_and_totals(load):
    rows = [["Cut list"], [], *([None, *row] for row in TABLE), [None, "Total", None, "=SUM(D4:D5)"]]
    problem = load(workbook(Cuts=rows), "cuts.xlsx")
    assert (problem.jobs, problem.unit) == (JOBS, "mm")
    assert problem.notes == ("skipped row 1 above the table: 'Cut list'", "skipped the totals in row 6")


def test_stored_numbers_are_not_subject_to_the_decimal_mark_of_text(load):
    assert load(workbook(A=[["size"], [1.234], ["1.234"], ["2,5"]])).sizes() == [Job(1.234).size, 1234, 2.5]


def test_times_and_durations(load):
    rows = [["Duration"], [datetime.time(1, 30)], [datetime.timedelta(hours=26, seconds=1.5)]]
    problem = load(workbook(A=rows))
    assert (problem.sizes(), problem.unit) == ([5400, 93601.5], "s")


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH], ids=["1900", "1904"])
@pytest.mark.parametrize("shown", ["[h]:mm:ss", "[mm]:ss", "h:mm:ss", "mm:ss", 'd "days" h:mm'])
def test_durations_are_the_same_in_either_epoch(load, epoch, shown):
    days = [0.25, 1, 1.5, 58.5, 61.25, 366.5] + ([400, 2000.5] if "[" in shown else [])
    formats = {f"A{row + 2}": shown for row in range(len(days))}
    problem = load(workbook(formats, epoch=epoch, A=[["Duration"], *([day] for day in days)]))
    assert (problem.sizes(), problem.unit) == ([day * 86_400 for day in days], "s")


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH], ids=["1900", "1904"])
@pytest.mark.parametrize(("days", "shown"), [(2, "yyyy-mm-dd"), (45_000, "d-mmm"), (45_000.5, "h:mm")])
def test_a_date_is_no_duration_in_either_epoch(refusal, epoch, days, shown):
    assert "row 3" in refusal(workbook({"A3": shown}, epoch=epoch, A=[["Duration"], [5], [days], [6]]))


@pytest.mark.parametrize("feature", ["name", "print area", "print titles", "filter", "property"])
def test_what_else_a_workbook_holds_does_not_matter(load, feature):
    book = Workbook()
    sheet = book.active
    for row in TABLE:
        sheet.append(row)
    if feature == "name":
        sheet.defined_names["parts"] = DefinedName("parts", attr_text="Sheet!$A$1:$C$3")
    elif feature == "print area":
        sheet.print_area = "A1:C3"
    elif feature == "print titles":
        sheet.print_title_rows = "1:1"
    elif feature == "filter":
        sheet.auto_filter.ref = "A1:C3"
    else:
        book.custom_doc_props.append(StringProperty("order", ""))
    book.save(file := io.BytesIO())
    assert load(file.getvalue()).jobs == JOBS


def test_the_choice_of_sheet(load, refusal):
    problem = load(workbook(Notes=[["Order", 4711]], Cuts=TABLE, Empty=[]))
    assert (problem.jobs, problem.notes) == (JOBS, ("read the sheet 'Cuts', not 'Notes'; --sheet chooses another",))
    two = workbook(March=[["size"], [1]], April=TABLE)
    assert "the sheets 'March', 'April' could each hold the jobs; choose one with --sheet" in refusal(two)
    assert load(two, sheet="april").jobs == load(two, sheet="2").jobs == JOBS
    assert "choose from 'March', 'April'" in refusal(two, sheet="May")


def test_a_formula_counts_by_its_saved_value(load, refusal):
    content = workbook(A=[["size"], [4], ["=A2*2"]])
    assert "row 3, column 'size': '=A2*2' is a formula without a saved value" in refusal(content)
    assert load(edited(content, b"</f><v />", b"</f><v>8</v>")).sizes() == [4, 8]


@pytest.mark.parametrize("claim", [b"A1:A1", b"A1:XFD1048576"])
def test_the_claimed_range_is_not_believed(load, claim):
    assert load(edited(workbook(A=TABLE), b"A1:C3", claim)).jobs == JOBS


def test_damaged_and_vast_workbooks(refusal):
    content = workbook(A=TABLE)
    assert "is a damaged workbook" in refusal(content[:-30])
    assert "is a damaged workbook" in refusal(edited(content, b"</row>", b""))
    assert "more than 1,048,576 rows" in refusal(edited(content, b'<row r="3"', b'<row r="999999999999"'))
    assert "more than 2,000 columns" in refusal(edited(content, b'r="C3"', b'r="XFD3"'))
    size_field = content.rindex(b"PK\x01\x02") + 24
    assert "when unpacked" in refusal(content[:size_field] + b"\0\0\0\xf0" + content[size_field + 4 :])


def test_the_exception_of_a_check_is_not_taken_for_damage(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(workbook(A=TABLE))
    calls = iter(range(10))
    with pytest.raises(StopIteration):
        read_within(calls.__next__, tmp_path / "a.xlsx", machines=2)


def test_units_in_number_formats(load, refusal):
    rows = [["Length"], [1200], [1.234]]
    assert "row 3, column 'Length': mixed units" in refusal(workbook({"A2": '0 "mm"', "A3": '0 "cm"'}, A=rows))
    problem = load(workbook({"A2": '#,##0" mm";[Red]-0', "A3": r"General\ \m\m"}, A=rows))
    assert (problem.sizes(), problem.unit) == ([1200, Job(1.234).size], "mm")
    assert load(workbook({"A2": '0.0,"m"'}, A=rows)).unit is None


def test_merged_cells(load, refusal):
    rows = [["Material", "Length", "Qty", "Deadline"], ["Oak", 5, 1, 9], [None, 7, 2], [None, 3, 1]]
    problem = load(workbook(merged=["A2:A3", "D2:D3"], A=rows), max_classes=1)
    assert [(job.job_class, job.deadline) for job in problem.jobs] == [("Oak", 9), ("Oak", 9), (None, None)]
    assert problem.notes == ("no rule on classes binds the 1 row without a class",)
    assert "row 3, column 'Qty': is empty" in refusal(workbook(merged=["C2:C3"], A=rows))
