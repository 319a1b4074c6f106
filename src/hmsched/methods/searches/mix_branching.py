"""Branches on the number of bins of each type, and packs only the mixes that the bound leaves."""

from __future__ import annotations

from hmsched.engine.colgen.mix_tree import MixTree
from hmsched.engine.core.answers import Steps
from hmsched.methods.searches import Shared


def run(shared: Shared) -> Steps[None]:
    state = shared.state
    columns = [*shared.lp.columns(), *(state.plan or ())]
    tree = MixTree(lambda: state.objective.program(state.upper - 1), state.refute, columns, shared.context)
    for plan in tree.search():
        state.offer(plan)
        yield None
