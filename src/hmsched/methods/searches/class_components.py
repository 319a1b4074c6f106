"""Raises the bound by counting the setups that it takes for classes to share machines."""

from __future__ import annotations

from hmsched.engine.bounds.classes import refute_by_components
from hmsched.engine.core.answers import Steps
from hmsched.methods.searches import Shared
from hmsched.objectives.thresholds import raise_bound


def run(shared: Shared) -> Steps[None]:
    return raise_bound(shared.state, refute_by_components)
