"""Time `balance(quick=True)` beside Karmarkar-Karp, each from a list of lengths to the lists of positions.

    python benchmarks/quick_balance.py

Imbalance is the greatest load over the mean, less one. Times are medians of CPU time, and imbalances are means.
"""

import statistics
import time
from random import Random

from peers import karmarkar_karp

import hmsched

TRIALS = 100


def quick(lengths: list[int], ranks: int, equal_counts: bool) -> list[list[int]]:
    most = len(lengths) // ranks if equal_counts else None
    return list(hmsched.balance(lengths, ranks, max_jobs=most, quick=True).batches())


def compare(count: int, ranks: int, equal_counts: bool) -> str:
    rng = Random(0)
    seconds, excess = ([], []), ([], [])
    for _ in range(TRIALS):
        lengths = [min(int(rng.lognormvariate(7, 1)) + 1, 32_768) for _ in range(count)]
        for side, split in enumerate((quick, karmarkar_karp.split)):
            start = time.process_time()
            parts = split(lengths, ranks, equal_counts)
            seconds[side].append(time.process_time() - start)
            excess[side].append(max(sum(lengths[item] for item in part) for part in parts) * ranks / sum(lengths) - 1)
    cells = [f"{count:,} on {ranks}", "equal" if equal_counts else "free"]
    cells += [f"{statistics.median(side) * 1e3:.2f}" for side in seconds]
    cells += [f"{statistics.mean(side) * 100:.3f} %" for side in excess]
    cells.append(str(sum(own > peer for own, peer in zip(*excess, strict=True))))
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print("| Lengths on ranks | Counts | ms | Peer's | Imbalance | Peer's | Worse splits |")
    for equal_counts in (True, False):
        for count, ranks in ((64, 8), (256, 8), (1024, 32), (4096, 64)):
            print(compare(count, ranks, equal_counts))
