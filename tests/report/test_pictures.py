"""The picture, the report and the notebook's view: to scale, truthful, bounded, and free of users' markup."""

import pickle
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from sample_results import SAMPLES, many_patterns, sample

from hmsched import Job, Problem, Result, solve
from hmsched.model import Group, JobCount
from hmsched.report import notebook_html, text_report
from hmsched.report.bars import WIDTH
from hmsched.report.drawing import draw
from hmsched.report.headline import proven
from hmsched.report.pages import MOST_BARS, html_file, svg_file
from hmsched.report.tables import listing


def words(svg):
    return " ".join(ElementTree.fromstring(svg).itertext())


def bars(result):
    return [bar for row in draw(result, 100).rows for _, bar in row.bars]


@pytest.mark.parametrize("name", SAMPLES)
def test_every_result_is_drawn_within_the_frame(name):
    result = sample(name)
    svg, page = svg_file(result), html_file(result).decode()
    assert re.search("optimal|infeasible|best found|no solution found", words(svg))
    assert len(page) < 50_000
    assert not re.search(r"<b>|<script|\b(src|href)=|url\(|[\x00-\x09\x0b-\x1f]", page)
    assert len(draw(result, 100).rows) == len(result.schedule or result.points) + bool(result.late)
    for bar in bars(result):
        edges = [edge for box in bar.boxes for edge in (box.x, box.x + box.width)]
        assert all(left <= right + 0.02 for left, right in zip([0, *edges], [*edges, bar.end], strict=True))
        assert bar.end <= (bar.track or WIDTH) <= WIDTH
        assert all(0 <= mark.x <= WIDTH for mark in bar.marks)


def test_pieces_kerf_and_waste_are_to_scale():
    (bar,) = bars(solve(Problem([Job(200, 2, name="rail"), Job(100)], capacity=WIDTH, kerf=10)))
    assert [(box.x, box.width) for box in bar.boxes] == [(0, 200), (210, 200), (420, 100)]
    assert (bar.boxes[0].label, bar.end, bar.track, bar.waste) == (["rail", "200"], 520, WIDTH, "360")


def test_machines_are_drawn_in_time_against_the_bound():
    assert [(bar.end, bar.marks[0].x) for bar in bars(sample("gap"))] == [(WIDTH, 670.48), (419.05, 670.48)]
    assert sorted(bar.end for bar in bars(sample("speeds"))) == [WIDTH * 9 / 10, WIDTH]


def test_jobs_are_drawn_in_the_order_that_keeps_their_deadlines():
    longest = max(bars(sample("deadlines")), key=lambda bar: bar.end)
    assert [box.tip for box in longest.boxes] == ["3 (deadline 3)", "6"]


def test_names_stay_text():
    assert {"<b>x</b>", "=1+1"} <= set(words(svg_file(sample("names"))).split())
    assert b"&lt;b&gt;x&lt;/b&gt;" in html_file(sample("infeasible"))


def test_only_what_is_proven_is_claimed():
    def claims(result):
        return " ".join(proven(sample("gap").problem, result))

    assert "better than makespan 16. This one is not proven best: the gap is 31.25 %" in claims(sample("gap"))
    assert "not proven that there is none" in claims(sample("unknown"))
    assert claims(Result("optimal", 17, 17)).endswith("No certificate is attached.")
    assert "A certificate is attached" in claims(Result("optimal", 17, 17, certificate={"kind": "any"}))


def test_the_unit_and_the_notes_show():
    problem = Problem([Job(3, 2)], 1)
    problem.unit, problem.notes = "min", ("skipped <i>row</i> 14",)
    result = solve(problem)
    assert "load 6 min" in words(svg_file(result))
    assert b"skipped &lt;i&gt;row&lt;/i&gt; 14" in html_file(result)
    assert "size (min)" in listing(result).header
    assert text_report(problem, result).startswith("optimal: makespan 6 min\n")


def test_500_patterns_are_all_drawn_and_20000_give_a_bounded_page():
    assert "pattern 500" in words(svg_file(many_patterns(500, capacity=500)))
    page = html_file(many_patterns(20_000, capacity=20_000)).decode()
    assert len(page) < 2_000_000
    assert f"Not drawn: 19,000 more patterns on {19_000 * 19_001 // 2:,} bins." in page
    assert ("pattern 19,001" in page, "pattern 19,000" in page, MOST_BARS) == (True, False, 1000)


def test_the_machine_that_decides_the_makespan_is_never_left_out():
    assert draw(many_patterns(500), 10).rows[0].bars[0][1].end == WIDTH


def test_many_small_jobs_on_one_machine_share_a_box():
    result = Result("optimal", 5000, 5000, schedule=[Group(1, 0, tuple(JobCount(job, 1) for job in range(5000)))])
    result.problem = Problem([Job(1, name=str(job)) for job in range(5000)], 1)
    assert [box.label for box in bars(result)[0].boxes] == [["5,000 small jobs"]]
    assert "4,900 more jobs" in words(svg_file(result))


def test_a_notebook_gets_the_picture_and_no_style_sheet():
    html = sample("names")._repr_html_()
    assert "optimal: makespan" in words(html)
    assert not re.search("<style|<script| id=", html)
    assert notebook_html(Result("optimal", 0, 0)) is None


def test_a_result_unpickled_in_a_new_process_has_its_picture():
    result = sample("names")
    script = "import pickle, sys; sys.stdout.buffer.write(pickle.load(sys.stdin.buffer)._repr_html_().encode())"
    shown = subprocess.run([sys.executable, "-c", script], input=pickle.dumps(result), capture_output=True, check=True)
    assert shown.stdout.decode() == notebook_html(result)
