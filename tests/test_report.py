"""The text report."""

from fractions import Fraction

import pytest

from hmsched import Job, Machine, NFoldProblem, Problem, Result
from hmsched.model import Group, JobCount, PointGroup
from hmsched.report import text_report
from hmsched.report.headline import headline

BINS = Problem([Job(1)], capacity=1)
STOPPED = "stopped at the time limit"


def report_lines(problem, result):
    return text_report(problem, result).replace("\N{MULTIPLICATION SIGN}", "x").splitlines()


@pytest.mark.parametrize(
    ("problem", "result", "line"),
    [
        (BINS, Result("optimal", 14595, 14595), "optimal: 14,595 bins"),
        (BINS, Result("feasible", 97, 95, message=STOPPED), f"best found 97 bins, at least 95 needed, {STOPPED}"),
        (BINS, Result("unknown", None, 95, message=STOPPED), f"no solution found, at least 95 needed, {STOPPED}"),
        (BINS, Result("infeasible", message="job 'a' is too long"), "infeasible: job 'a' is too long"),
        (Problem([], [Machine(cost=2)], capacity=1), Result("optimal", 4, 4), "optimal: cost 4"),
        (Problem([], 2), Result("optimal", Fraction(7, 3), Fraction(7, 3)), "optimal: makespan 7/3 (about 2.333)"),
        (
            Problem([], 2, objective="maximin"),
            Result("feasible", 5, 6),
            "best found earliest finish 5, at most 6 possible",
        ),
        (Problem([], 2, objective="feasible"), Result("optimal", 0, 0), "optimal: a solution that keeps all the rules"),
    ],
)
def test_the_headline_says_what_is_known(problem, result, line):
    assert headline(problem, result) == line


def test_patterns_are_listed_by_name_or_size_with_kerf_in_the_load():
    problem = Problem([Job(30, 3600, name="rail"), Job(8, 1200), Job(8, 2)], capacity=104, kerf=2)
    schedule = [Group(1200, 0, (JobCount(0, 3), JobCount(1, 1))), Group(1, 0, (JobCount(2, 2),))]
    assert report_lines(problem, Result("optimal", 1201, 1201, schedule=schedule)) == [
        "optimal: 1,201 bins",
        "4,802 jobs, 1,201 bins, 2 patterns, 94.16 % utilisation, found in 0.00 s",
        "",
        " bins    load  waste   jobs on each",
        "1,200 x   104      0   3 x rail (30) + 8",
        "    1 x    18     86   2 x 8",
    ]


def test_types_finish_times_idle_machines_and_late_jobs_show():
    problem = Problem([Job(3, 2, due=2)], [Machine(1, speed=2, name="fast"), Machine(4)], objective="late-weight")
    result = Result("optimal", 1, 1, schedule=[Group(1, 0, (JobCount(0, 1),)), Group(4, 1, ())], late=[JobCount(0, 1)])
    assert report_lines(problem, result)[3:] == [
        "machines      type  load  finish   jobs on each",
        "       1 x    fast     3     1.5   3 (due 2)",
        "       4 x  type 1     0       0   idle",
        "",
        "late:   3 (due 2)",
    ]


def test_long_patterns_wrap_and_names_cannot_steer_the_terminal():
    names = [f"test_case_{number}" for number in range(60)]
    problem = Problem([Job(1, name=name) for name in [*names, "\x1b[2J"]], 1)
    schedule = [Group(1, 0, tuple(JobCount(job, 1) for job in range(61)))]
    lines = report_lines(problem, Result("optimal", 61, 61, schedule=schedule))
    assert all(len(line) <= 100 and line.isprintable() for line in lines)
    assert set(names) <= set(" ".join(lines).split())


def test_points_are_listed():
    problem = NFoldProblem([[1, 1]], [2], [], [], 3000, profit=[3, 1])
    lines = report_lines(problem, Result("optimal", 18000, 18000, points=[PointGroup(3000, (2, 0))]))
    assert (lines[0], lines[-1].split(maxsplit=2)) == ("optimal: profit 18,000", ["3,000", "x", "[2, 0]"])


def test_a_terminal_gets_the_most_used_patterns_and_a_pipe_gets_more():
    problem = Problem([Job(1, count, name=f"j{count}") for count in range(1, 101)], capacity=1)
    result = Result("optimal", 5050, 5050, schedule=[Group(job + 1, 0, (JobCount(job, 1),)) for job in range(100)])
    short = text_report(problem, result, short=True).splitlines()
    assert (short[4].split()[0], len(short)) == ("61", 46)
    assert short[-1] == "and 60 more patterns on 1,830 bins; --output plan.csv lists everything"
    assert len(report_lines(problem, result)) == 104


def test_a_pattern_that_is_cut_short_counts_the_rest():
    problem = Problem([Job(1, 2)] * 1000, 1)
    result = Result("feasible", 2000, 1500, schedule=[Group(1, 0, tuple(JobCount(job, 2) for job in range(1000)))])
    text = text_report(problem, result, short=True)
    assert "gap 33.34 %" in text
    assert "300 \N{MULTIPLICATION SIGN} 1 + 1,700 more jobs" in text
