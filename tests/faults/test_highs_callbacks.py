"""A solve inside a callback of the user's own HiGHS model. Each runs in its own process, since a fault is a crash."""

import random
import subprocess
import sys

import highspy
import pytest
from hard_problems import cutting

from hmsched import solve


def knapsacks(threads):
    rng, model = random.Random(1), highspy.Highs()
    model.silent()
    model.setOptionValue("threads", threads)
    items = [model.addBinary() for _ in range(20)]
    for _ in range(4):
        model.addConstr(sum(rng.randint(10, 99) * item for item in items) <= 500)
    model.setObjective(sum(rng.randint(10, 99) * item for item in items), highspy.ObjSense.kMaximize)
    return model


def solve_inside(threads, style):
    expected, inner = solve(cutting(), threads=1), []

    def callback(*_):
        if not inner:
            inner.append(solve(cutting(), threads=1))

    model = knapsacks(threads)
    if style == "subscribed":
        model.cbMipImprovingSolution.subscribe(callback)
    else:
        model.setCallback(callback if style == "starred" else lambda a, b, c, d, e: callback(), None)
        model.startCallback(highspy.cb.HighsCallbackType.kCallbackMipImprovingSolution)
    assert model.run() == highspy.HighsStatus.kOk
    assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    assert [(result.status, result.schedule) for result in inner] == [("optimal", expected.schedule)]
    assert knapsacks(threads + 1).run() == highspy.HighsStatus.kError, "the user's scheduler is still there"
    assert knapsacks(threads).run() == highspy.HighsStatus.kOk


@pytest.mark.parametrize(("threads", "style"), [(1, "subscribed"), (1, "starred"), (1, "named"), (2, "subscribed")])
def test_both_solves_end_well(threads, style):
    ended = subprocess.run([sys.executable, __file__, str(threads), style], capture_output=True, text=True, timeout=120)
    assert ended.returncode == 0, ended.stderr


if __name__ == "__main__":
    solve_inside(int(sys.argv[1]), sys.argv[2])
