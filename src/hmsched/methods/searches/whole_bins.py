"""Raises the bound to the least cost of whole bins that have room for the jobs' total size."""

from __future__ import annotations

from hmsched.engine.bounds.whole_machines import Box, by_size, least_cost
from hmsched.engine.core.answers import Steps
from hmsched.engine.core.proofs import Mixes
from hmsched.methods.searches import Shared


def run(shared: Shared) -> Steps[None]:
    state = shared.state
    program = state.objective.program(state.upper - 1)
    for worths in by_size(program):
        bound = yield from least_cost(program, worths, Box.of(program), state.lower)
        state.refute(bound - 1, Mixes([worths], [0]))
        yield None
