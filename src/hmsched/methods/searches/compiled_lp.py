"""The LP, cuts and dives in C++, at the bound. If they do not settle it soon, the general LP gets their columns."""

from __future__ import annotations

from hmsched.engine.colgen.compiled import CompiledLp
from hmsched.engine.core.answers import Steps
from hmsched.methods.searches import Shared
from hmsched.objectives.thresholds import climb


def run(shared: Shared) -> Steps[None]:
    state, objective = shared.state, shared.state.objective
    lp = CompiledLp(objective.program(objective.ceiling), shared.context)
    while state.open:
        target = state.lower
        if not (yield from state.follow(target, lp.decide(objective.program(target)))):
            shared.lp.suggest(lp.columns())
            return
        yield from climb(state, lp.recheck)
