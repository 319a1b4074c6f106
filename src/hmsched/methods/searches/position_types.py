"""Small cases of weighted bins as ordinary programs, for when their numbers are too large for `position-branching`."""

from __future__ import annotations

from hmsched.engine.core.answers import Steps
from hmsched.engine.deciders import by_all_means
from hmsched.engine.parameters import parameters
from hmsched.methods.searches import Shared
from hmsched.objectives.thresholds import climb
from hmsched.objectives.weighted_bins import WeightedBins


def run(shared: Shared) -> Steps[None]:
    state, objective = shared.state, shared.state.objective
    assert isinstance(objective, WeightedBins)
    types, positions = len(objective.bins.program.machine_types) + 1, objective.bins.positions
    if types * positions**2 * (positions + len(objective.bins.weights)) <= parameters().encoded_entries:
        yield from climb(state, lambda program: by_all_means(program, shared.context))
