"""Exact integer programs over whole blocks, at the bound and just below the best value."""

from __future__ import annotations

from hmsched.engine.blocks.block_programs import decide_blocks
from hmsched.engine.core.answers import Steps
from hmsched.methods.searches import Shared
from hmsched.objectives.thresholds import from_both_sides


def run(shared: Shared) -> Steps[None]:
    return from_both_sides(shared.state, lambda target: decide_blocks(shared.state.objective.program(target)))
