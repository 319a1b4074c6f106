"""Empties one bin after the other, and starts again from any better plan that another search finds."""

from __future__ import annotations

from hmsched.engine.core.answers import Steps
from hmsched.engine.vectors.model import packing_of
from hmsched.engine.vectors.plans import by_emptying
from hmsched.methods.searches import Shared


def run(shared: Shared) -> Steps[None]:
    state = shared.state
    while state.plan is not None:
        own = state.upper
        for plan in by_emptying(shared.vectors, packing_of(state.plan), lambda: state.upper):
            state.offer(plan)
            own = own if plan is None else state.upper
            yield None
            if state.upper < own:
                break
        else:
            return
