"""Raises the bound to that of the configuration LP."""

from __future__ import annotations

from hmsched.engine.core.answers import Steps
from hmsched.engine.parameters import parameters
from hmsched.engine.runtime.context import pause
from hmsched.methods.searches import Shared, has_vector_bins
from hmsched.objectives.thresholds import raise_bound


def run(shared: Shared) -> Steps[None]:
    state = shared.state
    loosest = state.objective.program(state.objective.ceiling)
    if len(loosest.demand) > parameters().large_lp_rows:
        yield from pause(parameters().large_lp_delay)
    elif has_vector_bins(state.objective):
        sizes = len(loosest.demand) * sum(len(machine.rules.resources) for machine in loosest.machine_types)
        yield from pause(parameters().vector_lp_delay * (sizes > parameters().vector_lp_sizes))
    if shared.lp.optimises_budget(loosest, state.upper - state.lower):
        state.refute(*(yield from shared.lp.refuted_budget(loosest)))
    else:
        yield from raise_bound(state, shared.lp.relax, shared.lp.recheck)
