"""The assignment model on CP-SAT for bins under rules, with the greedy as a hint."""

import os
from collections import Counter

from cpsat import MARGIN, MOST_VARIABLES
from rules import Bins, RuledInstance, serve


def solve(instance: RuledInstance) -> tuple[Bins | None, bool]:
    greedy = None if instance.min_load else instance.greedy()
    slots: Bins = []
    for kind, (_, cost, supply) in enumerate(instance.types):
        most = min(supply, instance.value(greedy) // cost) if greedy and cost else supply
        hinted = [(other, jobs) for other, jobs in greedy or () if other == kind]
        slots += hinted + [(kind, Counter())] * (most - len(hinted))
    if len(slots) * len(instance.sizes) > MOST_VARIABLES:
        return greedy, False
    from ortools.sat.python import cp_model

    model, total = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    held = [[model.new_int_var(0, count, "") for count in instance.counts] for _ in slots]
    used = [model.new_bool_var("") for _ in slots]
    for slot, ((kind, hint), counts) in enumerate(zip(slots, held, strict=True)):
        runs = {name: model.new_bool_var("") for name in dict.fromkeys(instance.classes) if name is not None}
        for job, name in enumerate(instance.classes):
            if name is not None:
                model.add(counts[job] <= instance.counts[job] * runs[name])
            if greedy:
                model.add_hint(counts[job], hint[job])
        if instance.max_classes:
            model.add(sum(runs.values()) <= instance.max_classes * used[slot])
        setups = total(list(runs.values()), [instance.setups.get(name, 0) for name in runs])
        for dimension, capacity in enumerate(instance.types[kind].capacity):
            load = total(counts, [size[dimension] for size in instance.sizes]) + setups
            model.add(load >= instance.min_load if instance.min_load else load <= capacity * used[slot])
        if slot and slots[slot - 1][0] == kind:
            model.add_implication(used[slot], used[slot - 1])  # The bins in use come first.
    for job, count in enumerate(instance.counts):
        model.add(sum(counts[job] for counts in held) == count)
    model.minimize(total(used, [instance.types[kind].cost for kind, _ in slots]))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = os.cpu_count() or 1
    solver.parameters.max_time_in_seconds = max(instance.seconds_left() - MARGIN, 0.01)
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return greedy, status == cp_model.INFEASIBLE
    filled = [+Counter(dict(enumerate(map(solver.value, counts)))) for counts in held]
    return [(kind, jobs) for (kind, _), jobs in zip(slots, filled, strict=True) if jobs], status == cp_model.OPTIMAL


if __name__ == "__main__":
    serve(solve)
