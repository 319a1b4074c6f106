"""Raises the bound to what the blocks can add to each linking row."""

from __future__ import annotations

from hmsched.engine.blocks.block_programs import refute_by_ranges
from hmsched.engine.core.answers import Steps
from hmsched.engine.runtime.steps import at_once
from hmsched.methods.searches import Shared
from hmsched.objectives.thresholds import climb


def run(shared: Shared) -> Steps[None]:
    return climb(shared.state, lambda program: at_once(refute_by_ranges(program)))
