"""Exhaustive search, at the bound and just below the best value."""

from __future__ import annotations

from hmsched.engine.core.answers import Answer, Steps
from hmsched.engine.core.program import Program
from hmsched.engine.deciders import by_completion
from hmsched.methods.searches import Shared
from hmsched.objectives.thresholds import from_both_sides


def run(shared: Shared) -> Steps[None]:
    def complete(program: Program) -> Steps[Answer]:
        return by_completion(program, shared.context)

    return from_both_sides(shared.state, lambda target: shared.state.objective.attempt(target, complete))
