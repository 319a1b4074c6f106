"""Bounds from prices on the jobs and the stock.

With gain(p) the most that one bin at position p is worth above its cost (at least 0, as the position may stay empty),
every plan costs at least the worth of the whole supply minus the sum of all gains. That holds for any prices.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from hmsched.engine.colgen.pricing import Pricer
from hmsched.engine.core.answers import Steps
from hmsched.engine.core.program import Configuration, Resource
from hmsched.engine.weighted_bins.ordered_bins import Line

SCALE = 2**16
"""Prices and gains are in units of 1 / SCALE."""


class Split(NamedTuple):
    """A branch: the bins up to `position` weigh more than `weight`, or else those from it on weigh at most that."""

    position: int
    weight: int
    heavier: bool


class Tariff(NamedTuple):
    jobs: Sequence[int]
    fees: Sequence[int]
    """For one bin of each machine type; never negative, and 0 unless the machine type is scarce."""


class Market:
    """Prices the bins of a line that keep the splits, in exact arithmetic."""

    def __init__(self, line: Line, table_bytes: int, splits: Sequence[Split] = ()) -> None:
        self.line, self.table_bytes, self.splits = line, table_bytes, splits
        self._total = sum(map(mul, line.weights, line.program.demand))
        self._pricers: dict[tuple[int, int], dict[int, Pricer]] = {}

    def window(self, position: int) -> tuple[int, int]:
        """The least and the most that the bin at this position weighs. Unless the least is 0, there is a bin."""
        low = max((s.weight + 1 for s in self.splits if s.heavier and position <= s.position), default=0)
        return low, min(
            (s.weight for s in self.splits if not s.heavier and position >= s.position), default=self._total
        )

    def pricers(self, position: int) -> dict[int, Pricer]:
        """One for each machine type in stock."""
        window, types = self.window(position), self.line.program.machine_types
        if window not in self._pricers:
            extra = () if window == (0, self._total) else (Resource(self.line.weights, *window),)
            peers = len(types) * (len(self.splits) + 1)
            self._pricers[window] = {
                index: Pricer(
                    machine.rules._replace(resources=(*machine.rules.resources, *extra)), self.table_bytes, peers
                )
                for index, machine in enumerate(types)
                if machine.count
            }
        return self._pricers[window]

    def worth(self, tariff: Tariff) -> int:
        program = self.line.program
        fees = sum([fee * machine.count for fee, machine in zip(tariff.fees, program.machine_types, strict=True)])
        return int(sum(map(mul, tariff.jobs, program.demand))) - fees

    def values(self, tariff: Tariff, position: int) -> list[int]:
        return [price - SCALE * position * weight for price, weight in zip(tariff.jobs, self.line.weights, strict=True)]

    def gain(self, tariff: Tariff, position: int) -> Steps[tuple[int, list[tuple[int, Configuration]]]]:
        """The position's gain, and the best bins of each machine type that beat an empty position."""
        values, demand, bins = self.values(tariff, position), self.line.program.demand, []
        gain = least = 0
        if self.window(position)[0]:
            gain = least = -sum(map(mul, map(abs, values), demand)) - max(tariff.fees) - 1
        for machine, pricer in self.pricers(position).items() if least or max(values) > 0 else ():
            offer = yield from pricer.best(values, demand, least + tariff.fees[machine])
            gain = max(gain, offer.upper - tariff.fees[machine])
            bins += [(machine, configuration) for configuration in offer.configurations]
        return gain, bins
