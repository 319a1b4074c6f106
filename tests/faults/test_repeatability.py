"""With one thread, nothing but the input and the memory limit decides the schedule."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hard_problems import cutting, weighted

from hmsched import solve

SCRIPT = """
import sys, threading
import hmsched
from hard_problems import blocks, cutting, jobs, weighted
from hmsched import Job
from hmsched import Problem

classes = [Job(20 + 7 * j % 53, 3, job_class=f"class {j % 5}", name=f"job {j}") for j in range(14)]
tasks = [
    (cutting(1), {}),
    (Problem(jobs(50, 200, 700, 10**10), capacity=1501), {}),
    (weighted(), {}),
    (blocks(8, 2, 9, 3), {}),
    (Problem(classes, 6, max_classes=2, setups={f"class {c}": 3 + c for c in range(5)}), {}),
    (Problem(jobs(12, 20, 90, 4), 9, objective="envy"), {}),
    (Problem(jobs(3, 20, 90, 10**30), 10**29), {"method": "cover"}),
    (Problem(jobs(3, 20, 90, 10**30), 10**29), {"method": "proximity"}),
    (Problem(jobs(30, 20, 900, 2), 9), {"method": "approx", "epsilon": 0.05}),
]
results, barrier = {}, threading.Barrier(len(tasks))

def run(index):
    problem, options = tasks[index]
    result = hmsched.solve(problem, threads=1, time_limit=sys.argv[2], **options)
    assert "time limit" not in (result.message or "")
    results[index] = result.status, result.value, result.bound, result.schedule, result.points

if sys.argv[1] == "together":
    sys.setswitchinterval(1e-5)
    threads = [threading.Thread(target=lambda i=i: (barrier.wait(), run(i))) for i in range(len(tasks))]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
else:
    for index in range(len(tasks)):
        run(index)
print([results[index] for index in range(len(tasks))])
"""


def in_a_fresh_process(manner, time_limit, hash_seed):
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, manner, time_limit],
        cwd=Path(__file__).parent,
        env=os.environ | {"PYTHONHASHSEED": hash_seed},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_solves_that_start_together_in_threads_give_what_each_gives_alone():
    """In fresh processes, so that the threads also race for the imports."""
    alone = in_a_fresh_process("alone", "inf", "0")
    for hash_seed in "12":
        assert in_a_fresh_process("together", "250", hash_seed) == alone


@pytest.mark.parametrize("problem", [cutting(types=40), weighted()], ids=["bins", "weighted"])
def test_a_slow_machine_takes_the_same_course(clock, problem):
    clock.step = 0
    fast = solve(problem, threads=1, time_limit=None)
    clock.step = 100
    slow = solve(problem, threads=1, time_limit=10**9, progress=lambda _: None)
    assert (slow.status, slow.schedule, slow.certificate) == ("optimal", fast.schedule, fast.certificate)
