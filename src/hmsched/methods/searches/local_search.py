"""Repairs the best plan, at the bound and just below its value. It never refutes."""

from __future__ import annotations

from hmsched.engine.core.answers import Answer, Steps
from hmsched.engine.core.program import Program
from hmsched.engine.deciders import by_local_search
from hmsched.methods.searches import Shared
from hmsched.objectives.thresholds import from_both_sides


def run(shared: Shared) -> Steps[None]:
    state = shared.state

    def improve(program: Program) -> Steps[Answer]:
        return by_local_search(program, state.plan, shared.context)

    return from_both_sides(state, lambda target: state.objective.seek(target, improve))
