"""Finds a first plan for weighted bins where the greedy rules fail, or proves that there is none."""

from __future__ import annotations

from hmsched.engine.core.answers import Steps
from hmsched.engine.deciders import by_all_means
from hmsched.methods.searches import Shared


def run(shared: Shared) -> Steps[None]:
    state, ceiling = shared.state, shared.state.objective.ceiling
    if state.plan is None:
        yield from state.follow(ceiling, by_all_means(state.objective.program(ceiling), shared.context))
