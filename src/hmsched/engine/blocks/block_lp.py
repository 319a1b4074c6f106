"""Column generation over the points of a block: the parts that differ from jobs on a machine."""

from __future__ import annotations

from collections.abc import Sequence

from hmsched.engine.blocks.block_programs import decide_blocks, refute_by_ranges
from hmsched.engine.blocks.block_rules import BlockRules
from hmsched.engine.colgen.aggregates import Extras
from hmsched.engine.colgen.pricing import Forbidden, Priced, Pricer, worth
from hmsched.engine.colgen.rounding import Rounding
from hmsched.engine.core.answers import Answer, Decider, Refuted, Steps
from hmsched.engine.core.program import Configuration, Program
from hmsched.engine.deciders import LinearDecider
from hmsched.engine.exact.polytope import Polytope
from hmsched.engine.runtime.steps import first_answer


class _BlockPricer(Pricer):
    """The block's decision diagram takes the place of the knapsack search."""

    rules: BlockRules

    def takes_extras(self, demand: Sequence[int]) -> bool:
        return False

    def _search(
        self, values: Sequence[int], bounds: list[int], floor: int, wanted: int, forbidden: Forbidden, extras: Extras
    ) -> Steps[Priced | None]:
        found = yield from self.rules.best(values, bounds, floor, max(wanted, 1), forbidden)
        return None if found is None else Priced(found, worth(values, found[0]) if found else floor)

    def _enumerate(
        self, values: Sequence[int], bounds: list[int], floor: int, most: int
    ) -> Steps[list[Configuration] | None]:
        return self.rules.best(values, bounds, floor, most)

    def _job_bounds(self, demand: Sequence[int]) -> list[int]:
        return list(map(min, demand, self.rules.most))

    def _polytope(self, bounds: list[int]) -> Polytope:
        return self.rules.polytope(bounds)

    def _configuration(self, point: Sequence[int], jobs: int) -> Configuration:
        return self.rules.configuration(point[jobs:])


class _BlockRounding(Rounding):
    pricer = _BlockPricer

    def decide(self, program: Program) -> Steps[Answer]:
        # The budget may be vast, and a plan rounded from the LP's optimum spares the search most of it.
        shares = yield from self.relaxation.solve(program, optimise=True)
        return shares if isinstance(shares, Refuted) else (yield from self.close(program, shares))

    def refute(self, program: Program) -> Refuted | None:
        return refute_by_ranges(program)

    def without_lp(self, program: Program) -> Steps[Answer]:
        return decide_blocks(program)

    def _branch(self, program: Program, seed: int = 0) -> Steps[Answer]:
        # A block may have far too many points to branch on them one by one.
        return first_answer(super()._branch(program, seed), decide_blocks(program))


class BlockDecider(LinearDecider):
    """Greedy plans and the reductions speak of loads, and so do not apply."""

    def _rounding_class(self) -> type[Rounding]:
        return _BlockRounding

    def optimises_budget(self, program: Program, gap: int) -> bool:
        return True

    def _seed(self, program: Program, with_hint: bool) -> None:
        pass

    def _reduced(self, program: Program, decide: Decider) -> Steps[Answer]:
        return decide(program)
