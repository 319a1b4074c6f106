"""Raises the bound by what sees all dimensions together."""

from __future__ import annotations

from hmsched.engine.core.answers import Steps
from hmsched.engine.vectors.bounds import by_blend, by_conflicts
from hmsched.methods.searches import Shared


def run(shared: Shared) -> Steps[None]:
    bound = by_conflicts if len(shared.vectors.capacities) == 1 else by_blend
    shared.state.refute(*bound(shared.vectors))
    yield None
