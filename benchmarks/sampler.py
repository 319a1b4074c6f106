"""Measure how long ranks wait for each other under `sampler()`, beside shuffled bins dealt out in turn.

    python benchmarks/sampler.py

A bin costs the sum of its squared lengths. Imbalance is the steps' greatest costs over their mean costs, less one.
"""

import time

import numpy as np

import hmsched

CONTEXT = 8192


def imbalance(squares: np.ndarray, shares: list) -> str:
    steps = min(map(len, shares))
    costs = np.array([[squares[batch].sum() for batch in share][:steps] for share in shares])
    return f"{(costs.max(axis=0).sum() / costs.mean(axis=0).sum() - 1) * 100:.3f} %"


def measure(count: int, ranks: int) -> str:
    lengths = np.minimum(np.random.default_rng(0).lognormal(6.5, 1, count).astype(np.int64) + 1, CONTEXT)
    result = hmsched.pack(lengths, CONTEXT, gap=0.001, work_limit=5)
    start = time.process_time()
    next(iter(result.sampler(ranks=ranks, rank=0)))
    seconds = time.process_time() - start
    squares, shuffled = lengths**2, result.batches(seed=0)
    own = imbalance(squares, [result.sampler(ranks=ranks, rank=rank) for rank in range(ranks)])
    dealt = imbalance(squares, [shuffled[rank::ranks] for rank in range(ranks)])
    return f"| {count:,} on {ranks} | {own} | {dealt} | {seconds:.2f} |"


if __name__ == "__main__":
    print("| Sequences on ranks | Imbalance | Dealt in turn | CPU seconds to an epoch's first batch |")
    for count, ranks in ((10_000, 8), (100_000, 8), (100_000, 64), (10_000_000, 4)):
        print(measure(count, ranks), flush=True)
