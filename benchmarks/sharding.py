"""Measure `hmsched shard` beside longest first, the rule of pytest-split's `least_duration` and of most CI services.

    python benchmarks/sharding.py [.test_durations ...] [--shards 4 8 32] [--setup 2]

A generated suite of 100,000 tests is always included. Times are those of the whole command. With a setup, the peer is
the best of three: longest first over tests, the same with each setup counted, and longest first over whole files.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from random import Random


def file_of(test: str) -> str:
    return test.partition("::")[0]


def longest_first(times: dict[str, float], shards: int, setup: float = 0, minding: bool = False) -> float:
    """The slowest shard's time. Only with `minding` does the choice of a shard know of setups."""
    loads, files = [0.0] * shards, [set() for _ in range(shards)]
    for test in sorted(times, key=lambda test: (-times[test], test)):
        file = file_of(test)
        ends = [
            load + setup * (1 if minding and file not in own else 0) for load, own in zip(loads, files, strict=True)
        ]
        shard = ends.index(min(ends))
        loads[shard] = ends[shard] + times[test]
        files[shard].add(file)
    return max(load + (0 if minding else setup * len(own)) for load, own in zip(loads, files, strict=True))


def generated(path: Path) -> Path:
    rng, times = Random(0), {}
    while len(times) < 100_000:
        file, scale = f"tests/part_{rng.randrange(40)}/test_{len(times)}.py", rng.lognormvariate(-3, 1.2)
        for case in range(min(int(rng.lognormvariate(3, 1.2)) + 1, 100_000 - len(times))):
            times[f"{file}::test_case[{case}]"] = scale * rng.lognormvariate(0, 1)
    path.write_text(json.dumps(times, indent=4))
    return path


def compare(path: Path, shards: int, setup: float) -> None:
    times, files, classes = json.loads(path.read_text()), Counter(), Counter()
    for test, seconds in times.items():
        files[file_of(test)] += seconds
        classes[test.partition("[")[0].rpartition("::")[0]] += seconds
    blind = longest_first(times, shards, setup)
    peers = {
        "": longest_first(times, shards),
        "--together file": longest_first(files, shards),
        "--together class": longest_first(classes, shards),
        f"--setup {setup:g}": min(blind, *(longest_first(jobs, shards, setup, True) for jobs in (times, files))),
    }
    for flags, peer in peers.items():
        command = [sys.executable, "-m", "hmsched", "shard", path, f"--shards={shards}", "--json", *flags.split()]
        start, before = time.perf_counter(), sum(os.times()[2:4])
        printed = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
        seconds, split = time.perf_counter() - start, json.loads(printed)
        assert sorted(test for shard in split["shards"] for test in shard) == sorted(times)
        cost = setup if "setup" in flags else 0
        slowest = max(sum(map(times.get, own)) + cost * len(set(map(file_of, own))) for own in split["shards"])
        print(
            f"{path.stem:10} {shards:3} {flags:16} hmsched {slowest:8.2f}  bound {split['bound']:8.2f}  "
            f"longest first {peer:8.2f} ({peer / slowest - 1:+7.2%})  in {seconds:.2f} s"
            f" ({sum(os.times()[2:4]) - before:.2f} s of CPU)" + (f"  blind to setups {blind:.2f}" if cost else "")
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--shards", nargs="+", type=int, default=[4, 8, 32])
    parser.add_argument("--setup", type=float, default=2)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for path in [*arguments.files, generated(Path(folder, "generated.json"))]:
            for shards in arguments.shards:
                compare(path, shards, arguments.setup)


if __name__ == "__main__":
    main()
