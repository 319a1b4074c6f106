"""Build, install and test hmsched on the oldest Python, with the lowest version of everything that it says it needs.

    python tools/oldest.py [PYTEST ARGUMENTS]

The versions come from pyproject.toml and CMakeLists.txt. Python comes from PATH, or else from conda-forge through
micromamba. Everything is installed in a temporary folder.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib  # pytest brings it.

ROOT = Path(__file__).resolve().parent.parent
TESTS = [
    "tests/cutting/test_papers.py",
    "tests/engine/test_lp.py",
    "tests/engine/test_simplex.py",
    "tests/faults/test_highs_callbacks.py",
    "tests/formats",
    "tests/report",
    "tests/test_api.py",
    "tests/test_assignment.py",
    "tests/test_batch.py",
    "tests/test_format_1.py",
    "tests/web/test_server.py",
]
"""Those that lean on a library: HiGHS, FLINT, numpy, encodings, workbooks, templates, the terminal, pandas, Dask
and the web server."""


def lowest(requirements: list[str]) -> list[str]:
    """Each `name>=version` as `name==version`. One of hmsched's own extras is left out."""
    others = [requirement for requirement in requirements if not requirement.startswith("hmsched[")]
    if unbounded := [requirement for requirement in others if ">=" not in requirement.partition(";")[0]]:
        sys.exit(f"pyproject.toml states no minimum for {', '.join(unbounded)}")
    return [requirement.replace(">=", "==", 1) for requirement in others]


def run(*command: str | Path) -> None:
    if code := subprocess.run(command, cwd=ROOT).returncode:
        sys.exit(f"exit code {code} from: {' '.join(map(str, command))}")


def interpreter(version: str, folder: Path) -> Path:
    found = shutil.which(f"python{version}")
    # pyenv puts a command on PATH even for a version that is not switched on.
    if found and subprocess.run([found, "--version"], capture_output=True).returncode == 0:
        return Path(found)
    if not shutil.which("micromamba"):
        sys.exit(f"this needs python{version} or micromamba on PATH")
    run("micromamba", "create", "--quiet", "--yes", "--prefix", folder, "--channel", "conda-forge", f"python={version}")
    return folder / "bin" / "python"


def main(scratch: Path, tests: list[str]) -> None:
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    project, extras = settings["project"], settings["project"]["optional-dependencies"]
    cmake = re.findall(r"cmake_minimum_required\(VERSION (\d+\.\d+)", (ROOT / "CMakeLists.txt").read_text())[0]
    python = interpreter(project["requires-python"].removeprefix(">="), scratch / "python")
    os.environ.update(PIP_QUIET="1", PIP_DISABLE_PIP_VERSION_CHECK="1")

    build = scratch / "build" / "bin"
    run(python, "-m", "venv", build.parent)
    run(build / "pip", "install", *lowest(settings["build-system"]["requires"]), f"cmake=={cmake}.*", "ninja")
    os.environ["PATH"] = f"{build}{os.pathsep}{os.environ['PATH']}"
    run(build / "pip", "wheel", "--no-build-isolation", "--no-deps", "--wheel-dir", scratch, ".")

    # The tools for building and testing bring packages that would hide a missing dependency, so this comes first.
    use, required = scratch / "use" / "bin", lowest(project["dependencies"])
    run(python, "-m", "venv", use.parent)
    run(use / "pip", "install", *scratch.glob("*.whl"), *required)
    run(use / "python", "-I", "tests/installed.py")

    run(use / "pip", "install", *required, *lowest(extras["test"] + extras["dask"] + extras["web"]))
    run(use / "python", "-m", "pytest", "-q", "-p", "no:cacheprovider", *tests)
    print("hmsched works on the oldest Python, with the lowest versions")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), sys.argv[1:] or TESTS)
