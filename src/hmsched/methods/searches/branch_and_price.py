"""Decides the thresholds from the bound upwards, by rounding the LP and branching."""

from __future__ import annotations

from hmsched.engine.core.answers import Steps
from hmsched.methods.searches import Shared
from hmsched.objectives.thresholds import climb


def run(shared: Shared) -> Steps[None]:
    return climb(shared.state, shared.lp.decide)
