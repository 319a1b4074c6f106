"""The searches that need no LP: the plain fast path where a program allows it, and the general ones otherwise."""

from __future__ import annotations

from collections.abc import Sequence

from hmsched.engine.bounds.dual_feasible import refute_by_counting
from hmsched.engine.bounds.total_load import refute_by_totals
from hmsched.engine.combinatorial import any_rules, one_capacity
from hmsched.engine.core.answers import Answer, Refuted, Steps
from hmsched.engine.core.program import Plan, Program, Resource, Rules
from hmsched.engine.core.proofs import Function, Prices
from hmsched.engine.parameters import parameters
from hmsched.engine.runtime.context import Context, checkpoint
from hmsched.engine.runtime.steps import at_once, first_answer


def refute_quickly(program: Program) -> Refuted | None:
    checkpoint()
    if program.region is not None:
        from hmsched.engine.blocks.block_programs import refute_by_ranges

        return refute_by_ranges(program, program.region)
    if program.one_capacity:
        return refute_by_counting(program)
    refuted = refute_by_totals(program)
    if refuted is None and len(program.machine_types) == 1 and not program.penalties:
        # Prices that refute one capacity alone also refute it together with other rules.
        machine = program.machine_types[0]
        for index, resource in enumerate(machine.rules.resources):
            checkpoint()
            capacity = Rules((Resource(resource.weights, 0, resource.high),))
            if refuted := refute_by_counting(program._replace(machine_types=(machine._replace(rules=capacity),))):
                return (
                    Refuted(refuted.proof._replace(resource=index)) if isinstance(refuted.proof, Function) else refuted
                )
    return refuted


def local_search(program: Program, start: Plan | None, context: Context) -> Steps[Answer]:
    if program.region is not None:
        return at_once(None)
    return (one_capacity.local_search if program.one_capacity else any_rules.local_search)(program, start, context)


def complete(program: Program, context: Context) -> Steps[Answer]:
    if program.region is not None:
        from hmsched.engine.blocks.block_programs import decide_blocks

        return decide_blocks(program, program.region)
    if program.one_capacity:
        return one_capacity.complete(program, context)
    machines = sum(machine.count for machine in program.machine_types)
    few = 0 < machines * len(program.demand) <= parameters().compact_variables and not any(
        machine.optional for machine in program.machine_types
    )
    if few and max(program.demand) >= parameters().long_machine_jobs * machines:
        return first_answer(any_rules.complete(program, context), _as_integer_program(program))
    return any_rules.complete(program, context)


def _as_integer_program(program: Program) -> Steps[Answer]:
    for _ in range(parameters().compact_delay):
        yield None
    from hmsched.engine.exact.compact_program import by_integer_program

    return (yield from by_integer_program(program))


def complete_at_prices(program: Program, context: Context, values: Sequence[int], best: int) -> Steps[Answer]:
    """`complete` for one machine type, none of whose configurations is worth more than `best` at these values."""
    if program.one_capacity:
        return one_capacity.complete(program, context, Prices(values), best)
    machine = program.machine_types[0]
    rules = machine.rules._replace(resources=(*machine.rules.resources, Resource(values, 0, best)))
    return any_rules.complete(program._replace(machine_types=(machine._replace(rules=rules),)), context)
