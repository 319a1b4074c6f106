"""The processor time and memory of reading and of the first schedule, at the limits of docs/limits.md and past them.

python benchmarks/reading.py [PART_OF_A_NAME]
"""

import json
import random
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

MEASURE = """
import re, sys, time
from hmsched import InputError
from hmsched import solve
from hmsched.formats import read_within
checks = [time.thread_time()]
problem = None
try:
    problem = read_within(lambda: checks.append(time.thread_time()), sys.argv[1], machines=8)
    outcome = f"{len(problem.jobs):,} job types"
except InputError as error:
    outcome = str(error).partition(": ")[2][:70]
checks.append(time.thread_time())
gap = max(later - earlier for earlier, later in zip(checks, checks[1:]))
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) // 1000
print(f"{checks[-1] - checks[0]:6.2f} s {peak():5} MB  longest without a check {gap:.2f} s  {outcome}")
if problem is not None:
    # Any first schedule is within a gap of 100 %. The time includes its verification.
    result = solve(problem, gap=1, threads=1, time_limit=None)
    print(f"{'  then the first schedule':28}{time.thread_time() - checks[-1]:6.2f} s {peak():5} MB  {result.status}")
"""


def jobs(count: int) -> Iterator[tuple[str, int, int]]:
    rng = random.Random(1)
    return ((f"job {index}", rng.randrange(1, 10**9), rng.randrange(1, 1000)) for index in range(count))


def table(count: int) -> str:
    return "name,size,count\n" + "".join(f"{name},{size},{copies}\n" for name, size, copies in jobs(count))


def problem(count: int) -> str:
    return json.dumps({"jobs": [{"name": name, "size": size, "count": copies} for name, size, copies in jobs(count)]})


def lengths(rows: int) -> str:
    rng = random.Random(1)
    return "".join(f"{rng.randrange(1, 513)}\n" for _ in range(rows // 100)) * 100


def workbook(path: Path) -> None:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [("name", "size", "count"), *jobs(10**5)]:
        sheet.append(row)
    book.save(path)


def vast_workbook(path: Path) -> None:
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        for _ in range(2000):
            sheet.write(b" " * 10**6)


def wide_workbook(path: Path) -> None:
    from openpyxl import Workbook

    book = Workbook()
    for row in range(1, 5000):
        book.active.cell(row, 1, 5)
        book.active.cell(row, 16384).number_format = "0.0"
    book.save(path)


def text(make: Callable[[], str]) -> Callable[[Path], object]:
    return lambda path: path.write_text(make())


CASES = {
    "list, 2e7 rows": text(lambda: lengths(2 * 10**7)),
    "CSV, 1e5 types": text(lambda: table(10**5)),
    "CSV, 1e6 types": text(lambda: table(10**6)),
    "JSON, 1e5 types": text(lambda: problem(10**5)),
    "JSON, 1e6 types": text(lambda: problem(10**6)),
    "durations, 1e6 names": text(lambda: json.dumps({name: size / 1000 for name, size, _ in jobs(10**6)})),
    "xlsx, 1e5 types": workbook,
    "past: 1e999999999": text(lambda: "size\n1e999999999\n"),
    "past: nesting": text(lambda: "[" * 10**7),
    "past: one long line": text(lambda: "7" * (29 * 10**7)),
    "past: one long JSON number": text(lambda: "[0." + "7" * (19 * 10**7) + "]"),
    "past: 1e8 rows": text(lambda: "5\n" * 10**8),
    "past: 3e6 distinct sizes": text(lambda: "\n".join(map(str, range(10**7, 13 * 10**6)))),
    "past: CSV, 1e7 types": text(lambda: "name,size\n" + "job,5\n" * 10**7),
    "past: JSON, 1e7 types": text(lambda: '{"jobs": [' + '{"size": 5},' * 10**7),
    "past: JSON, 2e7 dimensions": text(lambda: '{"jobs": [{"size": [' + "1," * (2 * 10**7) + "1]}]}"),
    "past: a vast used range": wide_workbook,
    "past: workbook of 2 GB": vast_workbook,
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, write in CASES.items():
            if "".join(sys.argv[1:]) in name:
                write(path := Path(folder, "input"))
                print(f"{name:28}", end="", flush=True)
                subprocess.run([sys.executable, "-c", MEASURE, path], check=True)
