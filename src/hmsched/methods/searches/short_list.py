"""The least makespan of a few jobs in one compiled call, which spares the Python of a search over thresholds."""

from __future__ import annotations

from hmsched.engine.combinatorial import one_capacity
from hmsched.engine.core.answers import Steps
from hmsched.methods.searches import Shared


def run(shared: Shared) -> Steps[None]:
    state = shared.state
    if found := one_capacity.shortest(state.objective.program(state.objective.ceiling), shared.context):
        plan, proven = found
        state.offer(plan)
        if proven:
            # If even this plan is over the capacity, the state has turned it down, and every threshold is refuted.
            state.refute(state.upper - 1, None)
    yield None
