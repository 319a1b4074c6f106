"""From the LP to a decision: round down and solve the rest, and close what is left exactly."""

from __future__ import annotations

from itertools import count

from hmsched.engine import combinatorial
from hmsched.engine.colgen.branch_and_price import branch_and_price
from hmsched.engine.colgen.branching import rounded_down, within
from hmsched.engine.colgen.column_generation import Relaxation
from hmsched.engine.colgen.master import Column, Shares, direction
from hmsched.engine.core.answers import Answer, Refuted, Steps
from hmsched.engine.core.program import MachineType, Plan, Program, merged
from hmsched.engine.heuristics.greedy import first_plan
from hmsched.engine.parameters import parameters
from hmsched.engine.runtime.context import Context, checkpoint
from hmsched.engine.runtime.steps import first_answer, limited, quietly

PRICE_BITS = 32


def decide(program: Program, relaxation: Relaxation, context: Context) -> Steps[Answer]:
    """Complete for every program."""
    # A region's budget may be vast, and a plan rounded from the cheapest shares spares the search most of it.
    shares = yield from relaxation.solve(program, optimise=program.region is not None)
    if isinstance(shares, Refuted):
        return shares
    closing = _close(program, shares, relaxation, context)
    if program.region is None:
        return (yield from closing)
    from hmsched.engine.blocks.block_programs import around

    return (yield from first_answer(around(program, program.region, [c for _, c in shares]), closing))


def _close(program: Program, shares: Shares, relaxation: Relaxation, context: Context) -> Steps[Answer]:
    if max(shares.values(), default=0) < parameters().rounding_copies:
        return (yield from _branch(program, relaxation, context))
    rounding = _round_down(program, shares, relaxation, context)
    return (yield from first_answer(rounding, _within_gap(program, shares, context)))


def _branch(program: Program, relaxation: Relaxation, context: Context, seed: int = 0) -> Steps[Answer]:
    tree = branch_and_price(program, relaxation, context, seed)
    # A region may have far too many points to branch on them one by one.
    other = (
        _complete_at_prices(program, context) if program.region is None else combinatorial.complete(program, context)
    )
    return first_answer(tree, other)


def _complete_at_prices(program: Program, context: Context) -> Steps[Answer]:
    """Bin completion that also knows how little worth, at the LP's prices, the machines may waste in all."""
    if direction(program) <= 0:
        return None
    yield from _after_first_attempts(program)
    relaxation = Relaxation(context)
    roomy = program._replace(machine_types=(MachineType(program.machine_types[0].rules, sum(program.demand)),))
    relaxation.suggest(first_plan(roomy, False, check=checkpoint) or ())
    outcome = yield from relaxation.solve(program, optimise=True)
    if isinstance(outcome, Refuted):
        return outcome
    assert relaxation.duals is not None
    shift = max(max(relaxation.duals.values).bit_length() - PRICE_BITS, 0)
    values = [max(value, 0) >> shift for value in relaxation.duals.values]
    best = (yield from relaxation.pricer(program, 0).best(values, program.demand, 0)).upper
    # It ends soon if the prices leave few choices, and hardly ever otherwise.
    return (
        yield from limited(
            combinatorial.complete_at_prices(program, context, values, best), parameters().priced_completion_slices
        )
    )


def _after_first_attempts(program: Program) -> Steps[None]:
    """Rounding or one dive settles most programs, so the searches that need another LP wait for those."""
    for _ in range(10 + min(len(program.demand) ** 2 // 16, 2 * len(program.demand))):
        yield None


def _round_down(program: Program, shares: Shares, relaxation: Relaxation, context: Context) -> Steps[Answer]:
    """Keep the whole copies but 0, 1, 2, 4, ... of each column. Only with none kept does a failure prove anything."""
    whole = rounded_down(shares)
    for attempt in count():
        back = 2**attempt // 2
        kept: Plan = dict(within(program, {column: copies - back for column, copies in whole.items()}))
        rest = program.after(kept)
        if not kept:
            break
        if rest.budget < 0 or combinatorial.refute_quickly(rest):
            continue
        quick = first_answer(combinatorial.complete(rest, context), combinatorial.local_search(rest, None, context))
        # As long as about one LP takes, of which a dive needs dozens.
        answer = yield from quietly(limited(quick, 10 + len(program.demand) // 3))
        if answer is None:
            patience = (attempt + 1) * (100 + 4 * len(program.demand))
            answer = yield from limited(_branch(rest, relaxation, context, attempt), patience)
        if isinstance(answer, dict):
            return merged([kept, answer])
    return (yield from _branch(program, relaxation, context))


def _within_gap(program: Program, shares: Shares, context: Context) -> Steps[Answer]:
    """List the columns whose loss at the LP's prices the budget can bear, and solve over those alone."""
    yield from _after_first_attempts(program)
    from hmsched.engine.exact.column_program import solve_over_columns

    relaxation = Relaxation(context)
    relaxation.suggest(shares)
    outcome = yield from relaxation.solve(program, optimise=True)
    if isinstance(outcome, Refuted):
        return outcome
    duals = relaxation.duals
    assert duals is not None
    slack, gains = yield from relaxation.slack(program, duals)
    columns: list[Column] = []
    for index, (machine, gain) in enumerate(zip(program.machine_types, gains, strict=True)):
        floor = gain + duals.scale * machine.cost - slack - 1
        pricer = relaxation.pricer(program, index)
        found = yield from pricer.above(duals.values, program.demand, floor, parameters().gap_columns - len(columns))
        if found is None:
            return None
        columns += [(index, configuration) for configuration in found]
    plan = yield from solve_over_columns(program, columns)
    return Refuted() if plan is None else plan
