"""Raises the bound by the refutations that need no search."""

from __future__ import annotations

from hmsched.engine.bounds import refute_quickly
from hmsched.engine.core.answers import Steps
from hmsched.engine.runtime.steps import at_once
from hmsched.methods.searches import Shared
from hmsched.objectives.thresholds import raise_bound


def run(shared: Shared) -> Steps[None]:
    return raise_bound(shared.state, lambda program: at_once(refute_quickly(program)))
