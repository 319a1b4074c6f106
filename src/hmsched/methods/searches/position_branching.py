"""Branch and price for weighted bins, from the best plan so far."""

from __future__ import annotations

from hmsched.engine.core.answers import Steps
from hmsched.engine.weighted_bins.position_tree import BranchAndPrice
from hmsched.methods.searches import Shared
from hmsched.objectives.weighted_bins import WeightedBins


def run(shared: Shared) -> Steps[None]:
    state, objective = shared.state, shared.state.objective
    assert isinstance(objective, WeightedBins)
    if state.plan is None:
        return
    tree = BranchAndPrice(objective.bins, state.plan, state.lower, shared.context)
    for plan in tree.run():
        state.offer(plan)
        state.refute(tree.lower - 1, tree.proof)
        yield None
    state.refute(tree.lower - 1, tree.proof)
