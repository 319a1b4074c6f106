"""Checks an installed hmsched. It needs nothing else, so it also shows a dependency that is not declared.

python -I tests/installed.py [--beside-ortools]
"""

import importlib.util
import json
import subprocess
import sys
import sysconfig
import tempfile
from importlib import metadata
from pathlib import Path
from random import Random

ROOT = Path(__file__).resolve().parent.parent
CUT_LIST = ROOT / "examples" / "cut_list.csv"


def check_files():
    """Every file of the package was shipped, templates and stubs too, and every compiled module loads."""
    import hmsched

    installed, source = Path(hmsched.__file__).parent, ROOT / "src" / "hmsched"
    assert not installed.is_relative_to(ROOT), "this is the checkout"
    assert metadata.version("hmsched") == hmsched.__version__
    files = [path.relative_to(source) for path in source.rglob("[!.]*.*") if path.suffix not in (".pyc", ".so")]
    missing = [path for path in files if not (installed / path).exists()]
    assert files and not missing, missing
    for stub in source.glob("native/*.pyi"):
        importlib.import_module(f"hmsched.native.{stub.stem}")


def check_command(folder):
    def run(*arguments):
        command = [Path(sysconfig.get_path("scripts"), "hmsched"), *arguments, "--capacity", "6000", "--kerf", "4"]
        return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout

    for name in ("plan.html", "plan.svg", "plan.xlsx"):
        run("solve", CUT_LIST, "--output", name)
        assert (folder / name).stat().st_size
    run("batch", CUT_LIST, "--output", "plans")
    assert json.loads(run("verify", CUT_LIST, "plans/cut_list.json", "--json"))["valid"]


def check_plugin(folder):
    """pytest finds the plugin by its entry point. pytest is no dependency, so it may be absent."""
    (point,) = metadata.distribution("hmsched").entry_points.select(group="pytest11")
    assert point.load().pytest_addoption and (Path(point.load().__file__).parent / "hooks.py").exists()
    if importlib.util.find_spec("pytest"):
        (folder / "test_three.py").write_text("".join(f"def test_{name}(): pass\n" for name in "abc"))
        for named in ([], ["-p", "pytest_hmsched"]):
            command = [sys.executable, "-I", "-m", "pytest", *named, "--hmsched-shard=2/3"]
            printed = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout
            assert b"1 passed, 2 deselected" in printed, printed


def use_hmsched():
    import hmsched

    rng = Random(0)
    sizes, counts = rng.sample(range(250, 2900), 40), rng.sample(range(5, 400), 40)
    assert hmsched.pack(sizes, 6000, counts=counts, without=["compiled-lp"]).status == "optimal"
    assert any(name.startswith("highspy") for name in sys.modules), "the solve did not need HiGHS"


def use_ortools():
    """OR-Tools brings a HiGHS of its own, whose library may clash with highspy's."""
    from ortools.linear_solver import pywraplp
    from ortools.sat.python import cp_model

    model, search = cp_model.CpModel(), cp_model.CpSolver()
    model.maximize(model.new_int_var(0, 7, "x"))
    assert (search.solve(model), search.objective_value) == (cp_model.OPTIMAL, 7)
    solver = pywraplp.Solver.CreateSolver("HIGHS")
    solver.SuppressOutput()
    solver.Maximize(solver.IntVar(0, 7, "x"))
    assert (solver.Solve(), solver.Objective().Value()) == (solver.OPTIMAL, 7)


def check_all(beside_ortools):
    check_files()
    with tempfile.TemporaryDirectory() as scratch:
        check_command(Path(scratch))
        check_plugin(Path(scratch))
    printed = subprocess.run([sys.executable, "-I", __file__, "hmsched"], stdout=subprocess.PIPE, check=True).stdout
    assert not printed, printed
    if beside_ortools:
        for order in (["hmsched", "ortools"], ["ortools", "hmsched"]):
            subprocess.run([sys.executable, "-I", __file__, *order, *order], check=True)
    print("the installed hmsched works" + (", also beside OR-Tools" if beside_ortools else ""))


if __name__ == "__main__":
    if sys.argv[1:] in ([], ["--beside-ortools"]):
        check_all(beside_ortools=bool(sys.argv[1:]))
    else:
        for step in sys.argv[1:]:
            {"hmsched": use_hmsched, "ortools": use_ortools}[step]()
