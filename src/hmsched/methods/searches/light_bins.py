"""One try at the bound, by packing anew the bins of the lightest jobs."""

from __future__ import annotations

from hmsched.engine.core.answers import Steps
from hmsched.engine.deciders import by_all_means
from hmsched.engine.reductions.light_bins import by_light_bins
from hmsched.methods.searches import Shared


def run(shared: Shared) -> Steps[None]:
    state = shared.state
    if state.plan is not None:
        program = state.objective.program(state.lower)
        search = by_light_bins(program, state.plan, lambda rest: by_all_means(rest, shared.context))
        yield from state.follow(state.lower, search)
