"""Small cases of weighted bins as ordinary programs, for when their numbers are too large for `position-branching`."""

from __future__ import annotations

from hmsched.engine.core.answers import Steps
from hmsched.engine.deciders import by_all_means
from hmsched.methods.searches import Shared
from hmsched.objectives.thresholds import climb
from hmsched.objectives.weighted_bins import WeightedBins


def run(shared: Shared) -> Steps[None]:
    state, objective = shared.state, shared.state.objective
    assert isinstance(objective, WeightedBins)
    if objective.has_small_programs:
        yield from climb(state, lambda program: by_all_means(program, shared.context))
