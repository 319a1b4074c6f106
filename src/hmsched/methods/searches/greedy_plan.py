"""The objective's own quick plans."""

from __future__ import annotations

from hmsched.engine.core.answers import Steps
from hmsched.methods.searches import Shared


def run(shared: Shared) -> Steps[None]:
    for plan in shared.state.objective.first_plans(shared.context):
        shared.state.offer(plan)
        yield None
