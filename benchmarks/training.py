"""Measure the way from an array of log-normal lengths to the lists of each bin's indices, beside lightbinpack.

    python benchmarks/training.py [--items 1000000] [--median 1000] [--sigma 1] [--runs 5]

It needs `pip install lightbinpack`, which compiles for some minutes. Each run is a fresh process, which first packs a
small sample so that no import is timed. The best of the runs counts. Run nothing else meanwhile.
"""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

CONTEXTS = (8192, 32_768, 131_072)


def with_hmsched(lengths: np.ndarray, capacity: int, **options: float) -> list[list[int]]:
    import hmsched

    return list(hmsched.pack(lengths, capacity, **options or {"gap": 0.001}).batches())


def with_lightbinpack(lengths: np.ndarray, capacity: int) -> list[list[int]]:
    from lightbinpack import obfd

    return obfd(lengths.tolist(), capacity)  # It reads a list faster than an array.


def run(packer: str, items: int, capacity: int, given: argparse.Namespace, options: dict) -> tuple[float, int, float]:
    """The seconds, the bins, and the process's peak memory in MB."""
    pack = globals()[f"with_{packer}"]
    median = given.median or capacity / 8
    lengths = np.random.default_rng(0).lognormal(np.log(median), given.sigma, items).clip(1, capacity).astype(np.int64)
    pack(np.ones(2000, np.int64), capacity)
    clock = time.process_time if given.cpu else time.perf_counter
    start = clock()
    bins = pack(lengths, capacity, **options)
    seconds = clock() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    placed = np.fromiter((item for batch in bins for item in batch), np.int64)
    assert len(placed) == items and np.bincount(placed, minlength=items).all()
    assert np.add.reduceat(lengths[placed], np.cumsum([0, *map(len, bins[:-1])])).max() <= capacity
    return seconds, len(bins), peak


def best(runs: int, *arguments: object) -> tuple[float, int, float]:
    outcomes = []
    for _ in range(runs):
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            outcomes.append(process.submit(run, *arguments).result())
    return min(outcomes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--items", type=int, default=1_000_000)
    parser.add_argument("--median", type=float, help="of the lengths; the default is an eighth of the context")
    parser.add_argument("--sigma", type=float, default=1.0)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--cpu", action="store_true", help="count processor time, for a busy machine")
    parser.add_argument("--short", action="store_true", help="only the comparison with lightbinpack")
    given = parser.parse_args()
    print("| Context | hmsched, s | Bins | lightbinpack, s | Bins | Tenfold, s | MB | `time_limit=1`, s | Bins |")
    print("|--:" * 9 + "|")
    for capacity in CONTEXTS:
        row = [f"{capacity:,}"]
        for packer in ("hmsched", "lightbinpack"):
            seconds, bins, _ = best(given.runs, packer, given.items, capacity, given, {})
            row += [f"{seconds:.3f}", f"{bins:,}"]
        if not given.short:
            seconds, _, peak = best(min(given.runs, 2), "hmsched", 10 * given.items, capacity, given, {})
            limited, bins, _ = best(1, "hmsched", given.items, capacity, given, {"time_limit": 1})
            row += [f"{seconds:.2f}", f"{peak:.0f}", f"{limited:.2f}", f"{bins:,}"]
        print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
