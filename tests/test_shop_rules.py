"""`material`, `trim` and `together`: in the solver, the verifier, certificates, messages and reports."""

import pickle
import random

import pytest
from brute_force import optimum
from cross_checks import assert_true_of
from random_problems import random_problem

import hmsched
from hmsched import InputError, Job, Machine, Problem, Result, VerificationError, theory
from hmsched.cli import main
from hmsched.model import OBJECTIVES, Group, JobCount
from hmsched.report import text_report
from hmsched.report.bars import WIDTH
from hmsched.report.drawing import draw
from hmsched.report.tables import listing, summary

OAK_AND_PINE = [Job(4, material="oak"), Job(4, material="pine")]


def order(materials, lines=30):
    rng = random.Random(1)
    return [
        Job(rng.randint(200, 2800), rng.randint(1, 8), material=f"m{material}")
        for material in range(materials)
        for _ in range(lines)
    ]


def hard_then_easy():
    """The first material's jobs fill 60 bins exactly, six in each, which takes far more than a little work."""
    rng, sizes = random.Random(1), []
    for _ in range(60):
        five = [rng.randint(15 * 10**10, 18 * 10**10) for _ in range(5)]
        sizes += [*five, 10**12 - sum(five)]
    easy = [Job(size * 10**11, 2, material="easy") for size in (4, 3, 3)]
    return Problem([*(Job(size, material="hard") for size in sizes), *easy], capacity=10**12)


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (Problem(OAK_AND_PINE, capacity=10), 2),
        (Problem([Job(4, material="oak"), Job(4)], capacity=10), 2),
        (Problem([Job(0, 5, material="oak"), Job(0, 5, material="pine")], capacity=10), 2),
        (Problem(OAK_AND_PINE, [Machine(cost=5), Machine(1, cost=1)], capacity=10), 6),
        (Problem(OAK_AND_PINE, [Machine(cost=5), Machine(cost=1, material="oak")], capacity=10), 6),
        (Problem(OAK_AND_PINE, capacity=10, objective="weighted-bins"), 3),
        (Problem([Job(5, 2)], capacity=11, trim=0.5), 1),
        (Problem([Job(5, 2)], capacity=11, trim=0.6), 2),
        (Problem([Job(0)], [Machine(capacity=1, cost=0), Machine(capacity=9, cost=3)], trim=1, kerf=5), 3),
        (Problem([Job(3, 2, together="x"), Job(9, 0, together="x"), Job(1)], 3, kerf=1), 7),
        (Problem([Job(1, 3, together="x"), Job(1, 3)], capacity=9, max_jobs=4), 2),
        (Problem([Job(2, due=2, together="x"), Job(2, due=3, together="x")], 2, objective="late-weight"), 2),
    ],
)
def test_optima_worked_by_hand(problem, expected):
    assert optimum(problem) == expected
    for method in ("auto", "cover"):
        result = hmsched.solve(problem, method=method)
        assert (result.status, result.value) == ("optimal", expected)


@pytest.mark.parametrize(
    "rules",
    [
        ("together", "setups", "max_jobs"),
        ("together", "max_classes", "kerf"),
        ("together", "deadlines", "machine_types"),
        ("material", "machine_types", "setups", "trim"),
        ("material", "machine_types", "max_classes", "decimals"),
    ],
    ids="+".join,
)
def test_rules_that_interact(rules):
    for objective in OBJECTIVES[4::2] if "material" in rules else OBJECTIVES[:-1]:
        for seed in range(25):
            problem = random_problem(seed, objective, rules)
            result = hmsched.solve(problem, threads=1)
            assert result.status in ("optimal", "infeasible"), problem
            assert_true_of(problem, optimum(problem), result)


@pytest.mark.parametrize(
    ("problem", "bins", "complaint"),
    [
        (Problem(OAK_AND_PINE, capacity=10), [(1, [0, 1])], "'oak' share a bin with jobs of the material 'pine'"),
        (Problem([Job(4)], [Machine(capacity=9, material="oak")]), [(1, [0])], "without a material are in a bin"),
        (Problem([Job(9)], capacity=10, trim=1), [(1, [0])], "less a trim of 1"),
        (Problem([Job(1, 2, together="x")], capacity=9), [(2, [0])], "not all on one machine"),
        (Problem([Job(1, together="x")] * 2, capacity=9), [(1, [0]), (1, [1])], "not all on one machine"),
    ],
)
def test_the_verifier_names_the_broken_rule(problem, bins, complaint):
    schedule = [Group(count, 0, tuple(JobCount(job, 1) for job in jobs)) for count, jobs in bins]
    with pytest.raises(VerificationError, match=complaint):
        hmsched.verify(problem, Result("feasible", sum(count for count, _ in bins), schedule=schedule))


def test_forged_sums_of_materials_are_not_certified():
    problem = Problem(OAK_AND_PINE, capacity=10)
    oak, pine = hmsched.solve(problem).certificate["parts"]

    def certified(bound, *parts, rule="materials"):
        status = "infeasible" if bound is None else "unknown"
        return hmsched.verify(problem, Result(status, None, bound, certificate={"rule": rule, "parts": [*parts]}))[0]

    assert certified(2, oak, pine)
    assert not certified(2, oak)
    assert not certified(3, oak, pine, oak)
    assert not certified(3, oak, pine | {"bound": 2})
    assert not certified(3, oak, pine, oak | {"material": "teak"})
    assert not certified(2, oak, pine | {"material": ["pine"]})
    assert not certified(None, oak, pine)
    assert not certified(None, {"material": "oak", "proof": oak["proof"]})
    assert not certified(None, rule="together")


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (Problem([Job(9)], capacity=10, trim=1), "more than the capacity 8 after trim"),
        (Problem([Job(4, 2, together="x")], capacity=8, kerf=1), "together 'x' make a load of 9"),
        (Problem([Job(1, 3, together="x")], 2, max_jobs=2), "number 3, more than max_jobs 2"),
        (Problem([Job(1, together="x", material="a"), Job(1, together="x")], capacity=8), "differ in material"),
        (Problem(OAK_AND_PINE, [Machine(capacity=9, material="oak")]), "no stock for the jobs of the material 'pine'"),
        (Problem(OAK_AND_PINE, [Machine(capacity=9, material="oak"), Machine(capacity=3)]), "'pine', jobs[1] has"),
        (Problem(OAK_AND_PINE, 1, capacity=9, objective="bins"), "2 materials cannot share 1 bin"),
    ],
)
def test_causes_of_infeasibility(problem, cause):
    result = hmsched.solve(problem)
    assert result.status == "infeasible"
    assert cause in result.message
    assert hmsched.verify(problem, result).certified


@pytest.mark.parametrize(
    ("build", "complaint"),
    [
        (lambda: Problem(OAK_AND_PINE, 2), r"jobs\[0\].material: only bins"),
        (lambda: Problem([Job(1)], [Machine(1, material="a")], objective="envy"), r"machines\[0\].material"),
        (lambda: Problem([Job(1)], 2, trim=1), "trim: has no effect without a capacity"),
        (lambda: Problem([Job(1)], 2, capacity=3, trim=2), "trim: 2 at each end is more than the capacity"),
        (lambda: Job(1, together=7), "together: 7 is not text"),
        (lambda: hmsched.solve(Problem(OAK_AND_PINE, capacity=9), method="balancing"), "several materials"),
        (lambda: hmsched.solve(Problem([Job(1, together="x")], 2), method="approx", epsilon=1), "together"),
        (lambda: theory.balanced_schedule(Problem([Job(1, 2, together="x")], 2)), "together"),
        (lambda: theory.identical_machines(Problem([Job(1, 2, together="x")], 2), 2), "together"),
    ],
)
def test_what_cannot_keep_a_rule_refuses_it(build, complaint):
    with pytest.raises(InputError, match=complaint):
        build()


def test_equality_and_pickling_keep_the_rules():
    def build(material="a", together="x", stock="a", trim=1):
        return Problem([Job(1, material=material, together=together)], [Machine(capacity=9, material=stock)], trim=trim)

    assert pickle.loads(pickle.dumps(build())) == build()
    assert build() not in (build(material="b"), build(together="y"), build(stock=None), build(trim=2))
    assert hmsched.solve(pickle.loads(pickle.dumps(build(material="b")))).status == "infeasible"


def test_many_materials_cost_the_sum_of_each_alone():
    jobs, seen, lines = order(10), [], []
    problem = Problem(jobs, capacity=6000, kerf=4, trim=10)
    result = hmsched.solve(problem, progress=seen.append, log=lines.append)
    alone = [[Job(job.size, job.count) for job in jobs[start : start + 30]] for start in range(0, 300, 30)]
    assert result.value == sum(hmsched.solve(Problem(part, capacity=5980, kerf=4)).value for part in alone)
    assert hmsched.verify(problem, result).certified
    assert seen[-1][:2] == (result.value, result.value)
    assert any(line.endswith(f"value {result.value}") for line in lines)
    bins = result.assignment()
    assert len(set(zip(bins, (job.material for job in jobs for _ in range(job.count)), strict=True))) == result.value


def test_shared_offcuts_never_give_a_worse_plan_than_none():
    jobs, bars = order(20), Machine(capacity=6000, cost=5)
    result = hmsched.solve(Problem(jobs, [bars, Machine(1, capacity=6000, cost=0)]), work_limit=1.5)
    assert result.value <= hmsched.solve(Problem(jobs, [bars])).value - 5


def test_a_hard_material_starves_no_other_and_the_work_limit_repeats():
    problem = hard_then_easy()
    first, second = (hmsched.solve(problem, work_limit=0.1, threads=threads) for threads in (1, 2))
    assert (first.status, first.message, first.bound) == ("feasible", "stopped at the work limit", 62)
    assert first.schedule == second.schedule
    assert sum(count for count, _, jobs in first.schedule if problem.jobs[jobs[0].job].material == "easy") == 2


def test_the_gap_and_a_stop_hold_for_the_sum():
    result = hmsched.solve(hard_then_easy(), gap=0.5)
    assert (result.status, result.message) == ("feasible", "stopped within the gap")
    result = hmsched.solve(hard_then_easy(), progress=lambda progress: progress.value is not None)
    assert (result.status, result.message) == ("feasible", "stopped by the progress callback")


def test_reports_show_trim_and_material():
    result = hmsched.solve(Problem([Job(60, material="oak")], capacity=100, trim=10))
    assert text_report(result.problem, result).split()[-6:] == ["1", "\N{MULTIPLICATION SIGN}", "oak", "60", "20", "60"]
    assert {("trim", 20), ("waste", 20), ("capacity", 100)} <= set(summary(result).rows)
    table = listing(result)
    assert dict(zip(table.header, next(iter(table.rows)), strict=True))["material"] == "oak"
    (row,) = draw(result, 10).rows
    spans = sorted((round(100 * box.x / WIDTH), round(100 * box.width / WIDTH)) for box in row.bars[0][1].boxes)
    assert spans == [(0, 10), (10, 60), (90, 10)]
    assert "oak" in row.title


def test_the_trim_flag_takes_a_unit(tmp_path, capsys):
    (tmp_path / "list.csv").write_text("length (mm),count\n3000,2\n")
    assert hmsched.read(tmp_path / "list.csv", capacity=6000, trim="10mm").trim == 10
    assert main(["solve", str(tmp_path / "list.csv"), "--capacity", "6000", "--trim", "10", "--json"]) == 0
    assert '"value": 2' in capsys.readouterr().out
