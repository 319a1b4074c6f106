"""The paper's kernel: give every machine the jobs that all of them can be assumed to share, and decide the rest."""

from __future__ import annotations

from math import gcd

from hmsched.engine.core.program import Configuration, Plan, Program, dot, merged
from hmsched.engine.exact.lattice import plus
from hmsched.engine.reductions.one_window import has_one_window, joined, preloaded, settled, window_of


def balancing_kernel(program: Program) -> tuple[Program, Configuration] | None:
    """An equivalent program with at most 2 pmax jobs of a type for each machine, and what each is given beforehand.

    By the balancing lemma of Govzmann, Mnich and Omlor, identical machines need never differ by more than pmax jobs
    of one type, where pmax is the largest size over the gcd of all. None if that removes nothing, or if the machines
    are not identical or have other rules.
    """
    if len(program.machine_types) != 1 or not has_one_window(program):
        return None
    machine = settled(program).machine_types[0]
    weights = window_of(machine).weights
    present = [weight for weight, count in zip(weights, program.demand, strict=True) if weight and count]
    if machine.optional or not machine.count or not present:
        return None
    largest = max(present) // gcd(*present)
    share = [max(-(-count // machine.count) - largest, 0) for count in program.demand]
    if not any(share):
        return None
    kernel = Program(plus(program.demand, -machine.count, share), (preloaded(machine, weights, dot(weights, share)),))
    return kernel, tuple((job, count) for job, count in enumerate(share) if count)


def restore(kernel: Program, share: Configuration, plan: Plan) -> Plan:
    """The original program's plan for a plan of its balancing kernel."""
    idle = {(0, ()): kernel.machine_types[0].count - sum(plan.values())}
    return merged({(0, joined(jobs, share)): copies} for (_, jobs), copies in [*plan.items(), *idle.items()])
