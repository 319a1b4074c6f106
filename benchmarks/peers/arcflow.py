"""The arc-flow model of Valério de Carvalho (1999) on HiGHS. A makespan is found by bisection, from the bound up."""

from collections import Counter, defaultdict

from common import Answer, Groups, Instance, serve

Arc = tuple[int, int]
"""The load before the job, and the job."""


def arcs_within(sizes: list[int], counts: list[int], capacity: int) -> list[Arc]:
    """Jobs enter a machine by falling size, and no path needs more copies of one than there are."""
    loads, arcs = {0}, []
    for job, size in sorted(enumerate(sizes), key=lambda pair: -pair[1]):
        copies_before: dict[int, int] = {}
        for start in sorted(loads):
            for copies, load in zip(range(counts[job]), range(start, capacity - size + 1, size), strict=False):
                if copies_before.get(load, copies + 1) <= copies:
                    break
                copies_before[load] = copies
        arcs += [(load, job) for load in copies_before]
        loads.update(load + size for load in copies_before)
    return arcs


def least_flow(instance: Instance, capacity: int, most: int | None, any_will_do: bool) -> Answer:
    """A packing into at most `most` bins. Proven: it is the least, or there is none."""
    import highspy
    import numpy as np

    arcs = arcs_within(instance.sizes, instance.counts, capacity)
    tails, jobs = np.array(arcs).T
    heads = tails + np.array(instance.sizes)[jobs]
    loads = np.union1d(tails, heads)
    # Rows: each job's demand, then each load's inflow less its outflow. A path may end anywhere.
    types = len(instance.sizes)
    lower = np.concatenate([np.array(instance.counts, float), [-most if most else -np.inf], np.zeros(len(loads) - 1)])
    upper = np.concatenate([lower[:types], np.full(len(loads), np.inf)])
    rows = np.stack([jobs, types + loads.searchsorted(tails), types + loads.searchsorted(heads)], axis=1)

    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("mip_rel_gap", 0.0), ("mip_abs_gap", 1e30 if any_will_do else 0.99)):
        highs.setOptionValue(option, value)
    count, columns = len(arcs), np.arange(len(arcs), dtype=np.int32)
    highs.addRows(len(lower), lower, upper, 0, [], [], [])
    costs, entries = (tails == 0).astype(float), np.tile([1.0, -1.0, 1.0], count)
    highs.addCols(
        count, costs, np.zeros(count), upper[jobs], 3 * count, 3 * columns, rows.ravel().astype(np.int32), entries
    )
    highs.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
    highs.setOptionValue("time_limit", instance.seconds_left())
    highs.run()
    status = highs.getModelStatus()
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return Answer(None, status == highspy.HighsModelStatus.kInfeasible)
    flows = dict(zip(arcs, map(round, highs.getSolution().col_value), strict=True))
    return Answer(paths(instance, flows), status == highspy.HighsModelStatus.kOptimal)


def paths(instance: Instance, flows: dict[Arc, int]) -> Groups:
    leaving: dict[int, Counter[int]] = defaultdict(Counter)
    for (load, job), flow in flows.items():
        if flow > 0:
            leaving[load][job] = flow
    groups = []
    while leaving[0]:
        path, load = [], 0
        while leaving[load]:
            job = next(iter(leaving[load]))
            path.append((load, job))
            load += instance.sizes[job]
        copies = min(leaving[load][job] for load, job in path)
        for load, job in path:
            leaving[load] -= Counter({job: copies})
        groups.append((copies, Counter(job for _, job in path)))
    return groups


def solve(instance: Instance, best: Groups | None) -> Answer:
    if instance.packing:
        found = least_flow(instance, instance.capacity, best and instance.value(best) - 1, False)
        return Answer(found.groups or best, found.proven)
    low = target = instance.lower_bound()
    high = instance.value(best) if best else low + max(instance.sizes) + 1
    while low < high:
        groups, proven = least_flow(instance, target, instance.machines, True)
        if groups:
            best, high = groups, instance.value(groups)
        elif proven:
            low = target + 1
        else:
            break
        target = (low + high - 1) // 2
    return Answer(best, low >= high)


if __name__ == "__main__":
    serve(solve)
