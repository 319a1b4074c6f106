"""Decides the thresholds of long machines from the bound upwards."""

from __future__ import annotations

from hmsched.engine.core.answers import Steps
from hmsched.engine.deciders import by_residues
from hmsched.methods.searches import Shared
from hmsched.objectives.thresholds import climb


def run(shared: Shared) -> Steps[None]:
    return climb(shared.state, lambda program: by_residues(program, shared.context))
