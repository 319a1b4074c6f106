"""One try at the bound, where the jobs are too many to search one by one."""

from __future__ import annotations

from hmsched.engine.core.answers import Steps
from hmsched.engine.deciders import on_kernel
from hmsched.engine.reductions.repetition import by_repetition
from hmsched.methods.searches import Shared


def run(shared: Shared) -> Steps[None]:
    state = shared.state
    search = on_kernel(state.objective.program(state.lower), lambda kernel: by_repetition(kernel, shared.context))
    yield from state.follow(state.lower, search)
