"""A form in the paper's own shape: one polytope P, equations only, and variables that are never negative."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate

from hmsched.engine.exact.lattice import Vector
from hmsched.engine.runtime.context import checkpoint, claim
from hmsched.paper.polytopes.form import Block, Form, Points

Row = tuple[dict[int, int], int]
"""The entries by variable, and the right-hand side."""


class StandardForm:
    """The variables are each block's coordinates, then a selector for each block, then slacks.

    A point belongs to the block whose selector is 1, or to an unused machine if none is. With one block that uses all
    its machines there is no selector. The blocks' lower bounds must be 0.
    """

    def __init__(self, form: Form) -> None:
        self.form = form
        *self._starts, self._selectors = accumulate((len(block.polytope.lower) for block in form.blocks), initial=0)
        first, *others = form.blocks
        self._no_selector = bool(first.count and first.polytope.lower) and not (first.optional or others)
        self._variables = self._selectors + (0 if self._no_selector else len(form.blocks))
        self._local: list[Row] = []
        self._linking: list[Row] = []
        for index, block in enumerate(form.blocks):
            checkpoint()
            self._add_block(index, block)
        if not self._no_selector:
            self._local.append(({self._selectors + b: 1 for b in range(len(form.blocks))} | {self._slack(): 1}, 1))
        for row in range(len(form.rhs)):
            checkpoint()
            self._add_linking(row)

    def matrices(self) -> tuple[list[Iterator[int]], Vector, list[Iterator[int]], Vector, int]:
        """P's matrix and right-hand side, then Q's, then the number of points. Raises OverLimit if too large.

        A row is written out as it is read, so that the time limit also holds while the reader checks it.
        """
        claim(8 * self._variables * (len(self._local) + len(self._linking)))
        local, linking = ([self._dense(entries) for entries, _ in rows] for rows in (self._local, self._linking))
        # Even with no machines, one point must carry Q's slack.
        count = max(sum(block.count for block in self.form.blocks), 1)
        return local, [b for _, b in self._local], linking, [b for _, b in self._linking], count

    def by_block(self, groups: Iterable[tuple[int, Sequence[int]]]) -> Points:
        """The form's points for pairs (count, point of P)."""
        points: Points = {}
        for copies, point in groups:
            for index, (start, block) in enumerate(zip(self._starts, self.form.blocks, strict=True)):
                if self._no_selector or point[self._selectors + index]:
                    key = index, tuple(point[start : start + len(block.polytope.lower)])
                    points[key] = points.get(key, 0) + copies
        return points

    def _dense(self, entries: dict[int, int]) -> Iterator[int]:
        checkpoint()
        yield from (entries.get(j, 0) for j in range(self._variables))

    def _slack(self, most: int | None = None) -> int:
        """A new variable. One that no row of P bounds needs `most`."""
        self._variables += 1
        slack = self._variables - 1
        if most is not None:
            self._local.append(({slack: 1, self._slack(): 1}, most))
        return slack

    def _add_block(self, index: int, block: Block) -> None:
        start, selector, (rows, rhs, _, upper) = self._starts[index], self._selectors + index, block.polytope
        own = [(dict(enumerate(row, start)), b) for row, b in zip(rows, rhs, strict=True)]
        own += [({j: 1, self._slack(): 1}, most) for j, most in enumerate(upper, start)]
        if self._no_selector:
            self._local += own
            return
        self._local += [(entries | {selector: -b}, 0) for entries, b in own]
        self._linking.append(({selector: 1} | ({self._slack(1): 1} if block.optional else {}), block.count))

    def _add_linking(self, row: int) -> None:
        entries: dict[int, int] = {}
        rhs = most_slack = self.form.rhs[row]
        for index, (start, block) in enumerate(zip(self._starts, self.form.blocks, strict=True)):
            entries |= dict(enumerate(block.linking[row], start))
            if self._no_selector:
                rhs -= block.count * block.offset[row]
            else:
                entries[self._selectors + index] = block.offset[row]
            least = sum(min(a * most, 0) for a, most in zip(block.linking[row], block.polytope.upper, strict=True))
            most_slack -= block.count * min(least + block.offset[row], 0)
        if row in self.form.at_most:
            entries[self._slack(max(most_slack, 0))] = 1
        self._linking.append((entries, rhs))
