"""The arc-flow model for several stock lengths (Valério de Carvalho, 2002) on HiGHS: a path ends by buying a bar."""

from collections import Counter, defaultdict
from itertools import pairwise

from arcflow import arcs_within
from cpsat import MARGIN
from rules import Bins, RuledInstance, serve


def solve(instance: RuledInstance) -> tuple[Bins | None, bool]:
    import highspy

    sizes, lengths = [size for (size,) in instance.sizes], [kind.capacity[0] for kind in instance.types]
    cuts = arcs_within(sizes, instance.counts, max(lengths))
    loads = sorted({0, *lengths, *(load + sizes[job] for load, job in cuts)})
    # An arc is its tail, its head, and the row of its job or bar. Waste has no row, and a bar leads back to 0.
    arcs: list[tuple[int, int, int | None]] = [(load, load + sizes[job], job) for load, job in cuts]
    arcs += [(load, following, None) for load, following in pairwise(loads[1:])]
    arcs += [(length, 0, len(sizes) + kind) for kind, length in enumerate(lengths)]
    costs = [0] * (len(arcs) - len(lengths)) + [kind.cost for kind in instance.types]
    row_of = {load: len(sizes) + len(lengths) + index for index, load in enumerate(loads)}

    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("mip_rel_gap", 0.0), ("mip_abs_gap", 0.99)):
        highs.setOptionValue(option, value)
    lower = instance.counts + [0] * (len(lengths) + len(loads))
    upper = instance.counts + [kind.supply for kind in instance.types] + [0] * len(loads)
    highs.addRows(len(lower), lower, upper, 0, [], [], [])
    for (tail, head, row), cost in zip(arcs, costs, strict=True):
        rows = [row_of[tail], row_of[head]] + ([] if row is None else [row])
        highs.addCol(cost, 0, highspy.kHighsInf, len(rows), rows, [-1, 1, 1][: len(rows)])
    highs.changeColsIntegrality(len(arcs), range(len(arcs)), [1] * len(arcs))
    highs.setOptionValue("time_limit", max(instance.seconds_left() - MARGIN, 0.01))
    highs.run()
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return instance.greedy(), False

    leaving: dict[int, list[tuple[int, int | None]]] = defaultdict(list)
    for (tail, head, row), flow in zip(arcs, highs.getSolution().col_value, strict=True):
        leaving[tail] += [(head, row)] * round(flow)
    bins = []
    while leaving[0]:
        path = [leaving[0].pop()]
        while path[-1][0]:
            path.append(leaving[path[-1][0]].pop())
        *pieces, bar = (row for _, row in path if row is not None)
        bins.append((bar - len(sizes), Counter(pieces)))
    return bins, highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


if __name__ == "__main__":
    serve(solve)
