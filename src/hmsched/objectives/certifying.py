"""The certificate of a state's bound. Where a search tree proved it, a proof that can be written down is sought."""

from __future__ import annotations

from collections.abc import Iterator

from hmsched.engine.bounds.dual_feasible import refute_by_counting
from hmsched.engine.core.answers import Answer, Refuted, Steps
from hmsched.engine.core.program import Program
from hmsched.engine.core.proofs import Pieces, Proof
from hmsched.engine.parameters import parameters
from hmsched.engine.runtime.context import Context, Stopped
from hmsched.engine.runtime.steps import limited
from hmsched.objectives.certificates import Certificate, Writer
from hmsched.objectives.threshold import SearchState


def certificate_of(state: SearchState, context: Context, search: bool) -> Certificate | None:
    """Without `search`, only the proof at hand and the counting bounds are tried."""

    def prove(program: Program, known: Proof, write: Writer) -> Certificate | None:
        try:
            context.check_overdue()
            return next(filter(None, map(write, _proofs(program, known, context, search))), None)
        except (Stopped, MemoryError, ImportError):  # The last, where a library finds no room.
            return None

    return state.objective.certificate(state, prove)


def _proofs(program: Program, known: Proof, context: Context, search: bool) -> Iterator[Proof]:
    """The cheapest first."""
    yield known
    if program.one_capacity:
        refuted = refute_by_counting(program)
    else:
        from hmsched.engine.combinatorial import refute_quickly

        refuted = refute_quickly(program)
    yield refuted and refuted.proof
    if not search:
        return
    from hmsched.engine import deciders
    from hmsched.engine.reductions.one_window import has_one_window

    if has_one_window(program):
        yield Pieces(())
    if len(program.demand) <= parameters().certificate_lp_rows:
        linear = deciders.LinearDecider(context)
        yield _proof_within(deciders.by_residues(program, context), context)
        yield _proof_within(linear.relax(program), context)
        if len(program.demand) <= parameters().certificate_lattice_rows:
            yield _proof_within(linear.by_congruences(program), context)


def _proof_within(steps: Steps[Answer], context: Context) -> Proof:
    context.check()
    answer = context.finish(limited(steps, parameters().certificate_slices))
    return answer.proof if isinstance(answer, Refuted) else None
