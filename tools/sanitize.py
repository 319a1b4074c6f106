"""Run the tests of the C++ under GCC's sanitizers, on Linux.

    python tools/sanitize.py [--only address,undefined | --only thread] [--no-build]

Each build is a whole copy of the package under build/, so the installed modules stay as they are.
"""

import argparse
import os
import shutil
import site
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RUNTIMES = {"address,undefined": "libasan.so", "thread": "libtsan.so"}
NATIVE_TESTS = [
    "tests/engine/test_packing.py",
    "tests/engine/test_pricing.py",
    "tests/engine/test_compiled_lp.py",
    "tests/engine/test_search_compiled.py",
    "tests/engine/test_vectors.py",
    "tests/test_weighted_bins.py",
    "tests/test_training.py",
    "tests/test_quick_balance.py",
    "tests/test_threaded_solves.py",
]
# One thread has no races, so only the first build runs these.
SOLVES = ["tests/test_against_brute_force.py", "tests/test_preferences.py", "tests/test_invariants.py"]
OPTIONS = {
    "ASAN_OPTIONS": "detect_leaks=0",  # Python frees little at exit.
    "UBSAN_OPTIONS": "print_stacktrace=1",
    "TSAN_OPTIONS": "halt_on_error=1",
    "PYTHONMALLOC": "malloc",
}


def build(sanitizers: str, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    settings = [f"cmake.define.HMSCHED_SANITIZE={sanitizers}", "cmake.build-type=Debug", "install.strip=false"]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps"]
    subprocess.run([*pip, "--target", folder, *[f"--config-settings={s}" for s in settings], ROOT], check=True)


def library(name: str) -> str:
    return subprocess.check_output([os.environ.get("CXX", "g++"), f"-print-file-name={name}"], text=True).strip()


def passes(sanitizers: str, folder: Path) -> bool:
    # Python itself is not instrumented. It must load the runtime first, and libstdc++ for the exceptions.
    preload = f"{library(RUNTIMES[sanitizers])} {library('libstdc++.so')}"
    path = os.pathsep.join([str(folder), *site.getsitepackages()])
    environment = os.environ | OPTIONS | {"LD_PRELOAD": preload, "PYTHONPATH": path}
    tests = NATIVE_TESTS if sanitizers == "thread" else NATIVE_TESTS + SOLVES
    # -S keeps an editable install from taking the copy's place, and a report must get past pytest's capture.
    command = [sys.executable, "-S", "-m", "pytest", "-q", "--capture=sys", "-p", "no:cacheprovider", *tests]
    return subprocess.run(command, cwd=ROOT, env=environment).returncode == 0


def main() -> str | int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=RUNTIMES, metavar="NAME", help=" or ".join(RUNTIMES))
    parser.add_argument("--no-build", action="store_true", help="use the last build")
    arguments = parser.parse_args()
    failed = []
    for sanitizers in [arguments.only] if arguments.only else RUNTIMES:
        folder = ROOT / "build" / f"sanitize-{sanitizers.partition(',')[0]}"
        print(f"-fsanitize={sanitizers}", flush=True)
        if not arguments.no_build:
            build(sanitizers, folder)
        if not passes(sanitizers, folder):
            failed.append(sanitizers)
    return f"failed under: {'; '.join(failed)}" if failed else 0


if __name__ == "__main__":
    sys.exit(main())
