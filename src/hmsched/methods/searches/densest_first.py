"""A plan for weighted bins that puts the jobs of the most weight for their size first."""

from __future__ import annotations

from hmsched.engine.core.answers import Steps
from hmsched.engine.weighted_bins.ordered_bins import densest_first
from hmsched.methods.searches import Shared
from hmsched.objectives.weighted_bins import WeightedBins


def run(shared: Shared) -> Steps[None]:
    state, objective = shared.state, shared.state.objective
    assert isinstance(objective, WeightedBins)
    state.offer((yield from densest_first(objective.bins, {})))
