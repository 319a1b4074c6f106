"""Measure what a user waits for where no search is long: start-up, small calls, and the price of huge counts.

    python benchmarks/latency.py [--histogram lengths.csv --capacity 512]

Each figure stands beside a reference from the same run. Run nothing else meanwhile.
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random

from families import FAMILIES, Document, generated
from runs import metered

import hmsched
from hmsched import Job, Problem

SCALE = 10**12


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def start_up() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trivial.json")
        path.write_text('{"machines": 2, "jobs": [{"size": 3, "count": 4}, {"size": 2}]}')
        commands = [sys.executable, "-c", "pass"], [str(Path(sys.executable).with_name("hmsched")), "solve", str(path)]
        pairs = [[metered(command, 10)[1] for command in commands] for _ in range(40)]
    bare, own = map(statistics.median, zip(*pairs, strict=True))
    print(f"trivial command: {own * 1e3:.0f} ms, {own / bare:.1f} times python -c pass ({bare * 1e3:.0f} ms)")


def small_calls() -> None:
    import prtpy

    rng = Random(0)
    for largest, machines in ((100, 4), (1000, 4), (1000, 8), (8000, 2), (8000, 4), (10**15, 4)):
        lists = [[rng.randint(1, largest) for _ in range(20)] for _ in range(200)]
        own = statistics.median(seconds(partial(hmsched.balance, sizes, machines)) for sizes in lists)
        greedy = partial(prtpy.partition, prtpy.partitioning.greedy, machines)
        peer = statistics.median(seconds(partial(greedy, sizes)) for sizes in lists)
        print(f"20 jobs up to {largest:.0e} on {machines}: {own * 1e3:.2f} ms; prtpy's greedy {peer * 1e3:.2f} ms")


def scaled(document: Document, factor: int) -> Problem:
    jobs = [Job(job["size"], job["count"] * factor) for job in document["jobs"]]
    machines = document["machines"] * factor if "machines" in document else None
    return Problem(jobs, machines, capacity=document.get("capacity"), kerf=document.get("kerf", 0))


def cpu_solve(problem: Problem, limit: float) -> tuple[float, str]:
    start = time.process_time()
    status = hmsched.solve(problem, time_limit=limit, threads=1).status
    return time.process_time() - start, status


def scaling(limit: float) -> None:
    """The CPU time of whole solves on one thread. Each is the least of three, so that none pays for an import."""
    for family in FAMILIES:
        documents = [case["problem"] for case in generated(family, 6)]
        totals, unproven = [], 0
        for factor in (1, SCALE, SCALE**2):
            runs = [min(cpu_solve(scaled(document, factor), limit) for _ in range(3)) for document in documents]
            totals.append(sum(spent for spent, _ in runs))
            unproven += sum(status != "optimal" for _, status in runs)
        once, more, most = totals
        print(f"{family}: {once:.3f} s; counts times 1e12 {more:.3f} s, times 1e24 {most:.3f} s; {unproven} unproven")


def histogram(problem: Problem) -> None:
    # Any first schedule is within a gap of 100 %.
    first = statistics.median(hmsched.solve(problem, gap=1).seconds for _ in range(5))
    results = [hmsched.solve(problem) for _ in range(5)]
    proof = statistics.median(result.seconds for result in results)
    print(f"histogram: first schedule {first:.3f} s, {results[0].status} {proof:.3f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--histogram", help="a table of lengths and counts (default: a generated one)")
    parser.add_argument("--capacity", type=int, default=512, help="for that table")
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    start_up()
    small_calls()
    if options.histogram:
        histogram(hmsched.read(options.histogram, capacity=options.capacity))
    else:
        histogram(scaled(next(generated("sequences", 1))["problem"], 1))
    scaling(options.time_limit)


if __name__ == "__main__":
    main()
