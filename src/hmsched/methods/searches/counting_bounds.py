"""Raises the bound by the refutations that need no search."""

from __future__ import annotations

from hmsched.engine.bounds import refute_quickly
from hmsched.engine.bounds.dual_feasible import most_refuted
from hmsched.engine.core.answers import Steps
from hmsched.engine.runtime.steps import at_once
from hmsched.methods.searches import Shared
from hmsched.objectives.costs import CostObjective
from hmsched.objectives.thresholds import raise_bound


def run(shared: Shared) -> Steps[None]:
    state = shared.state
    if isinstance(state.objective, CostObjective) and state.objective.counts_bins:
        # One pass over the functions, where bisection would take one for each bit of the gap.
        if found := most_refuted(state.objective.program(state.lower), state.lower, state.upper - 1):
            state.refute(*found)
        yield None
    else:
        yield from raise_bound(state, lambda program: at_once(refute_quickly(program)))
