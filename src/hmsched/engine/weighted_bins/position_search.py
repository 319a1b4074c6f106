"""The exact search. A plan costs the tariff's bound plus what each of its bins falls short of its position's gain, so
a plan within a target near the bound uses only the few bins that fall short by little. These are listed and searched.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from hmsched.engine.core.answers import Steps
from hmsched.engine.core.program import Configuration
from hmsched.engine.exact.lattice import dot
from hmsched.engine.parameters import parameters
from hmsched.engine.runtime.context import claim
from hmsched.engine.weighted_bins.lagrangian import SCALE, Market, Tariff
from hmsched.native._weighted_bins import Search

_CALL = 20
"""A call to the pricer takes as long as listing so many bins."""

Listing = list[tuple[int, int, list[Configuration]]]
"""For each machine type: its number, its row in the kernel or -1, and its configurations."""


def gains_of(market: Market, tariff: Tariff) -> Steps[list[int]]:
    gains: list[int] = []
    positions = market.line.positions
    for position in range(1, positions + 1):
        gain, _ = yield from market.gain(tariff, position)
        if not gain and not market.window(position)[0]:
            break
        gains.append(gain)
        if position % 16 == 0:
            yield None
    return gains + [0] * (positions - len(gains))


def _kernel(market: Market, tariff: Tariff, gains: Sequence[int]) -> Search | None:
    line = market.line
    demand, types, scarce = line.program.demand, line.program.machine_types, line.scarce
    largest = max(SCALE * max(line.weights) * (len(gains) + 2), *map(abs, tariff.jobs), *tariff.fees)
    if (largest * sum(demand) * (len(scarce) + 1) + sum(map(abs, gains))) * (len(gains) + 1) >> 120 or sum(
        demand
    ) >> 58:
        return None
    resources = [r for machine in types for r in machine.rules.resources]
    plain = not any(r.low > 0 or r.setups or r.limits or max(r.high, *r.weights) >> 120 for r in resources)
    return Search(
        [*demand, *[types[machine].count for machine in scarce]],
        len(demand),
        [weight * SCALE for weight in line.weights] + [0] * len(scarce),
        [*tariff.jobs, *[-tariff.fees[machine] for machine in scarce]],
        gains,
        list(zip(*[r.weights for r in types[0].rules.resources], strict=True)) if plain else [],
        [[r.high for r in machine.rules.resources] for machine in types] if plain else [],
        not market.splits,
        market.table_bytes,
    )


def search(market: Market, tariff: Tariff, gains: Sequence[int], target: int) -> Steps[int | None]:
    """Yield ever better plans within the target, and return a cost that no optimal plan within the splits meets.

    Returns None where the lists or the numbers are too large.
    """
    line = market.line
    demand, scarce = line.program.demand, line.scarce
    kernel = _kernel(market, tariff, gains)
    if kernel is None:
        return None
    bound = market.worth(tariff) - sum(gains)
    ceiling = len(gains) * dot(line.weights, demand)  # No plan costs more, and a higher target may not fit 128 bits.

    def listed(depth: int, left: Sequence[int], slack: int, most: int) -> Steps[Listing | None]:
        values, listing = market.values(tariff, depth + 1), []
        for machine, pricer in market.pricers(depth + 1).items():
            found = yield from pricer.above(values, left, gains[depth] - slack + tariff.fees[machine] - 1, most)
            if found is None:
                return None
            listing.append((machine, len(demand) + scarce.index(machine) if machine in scarce else -1, found))
        return listing

    # A depth gets a list for each state, until those have cost as much as one for all its states would.
    lists: dict[int, list[tuple[int, Configuration]]] = {}
    spent, due = [0] * len(gains), [8 * _CALL] * len(gains)
    room, work = market.table_bytes // 512, 0
    held, sizes, total = claim(), [0] * len(gains), 0
    mask_bytes = sum(count.bit_length() + 1 for count in demand) // 4
    while not kernel.advance(parameters().position_slice, min(target, ceiling) * SCALE):
        if found := kernel.found():
            plan = dict(Counter(lists[depth][index] for depth, index in enumerate(found)))
            target = line.cost(plan) - 1
            yield plan
        elif wanted := kernel.wanted(min(target, ceiling) * SCALE):
            depth, left, slack = wanted
            listing = None
            if due[depth] <= spent[depth] and due[depth] <= min(room, parameters().bins_a_position):
                listing = yield from listed(depth, demand, target * SCALE - bound, due[depth])
                due[depth] *= 4
            lasting = listing is not None
            if listing is None:
                listing = yield from listed(depth, left[: len(demand)], slack, parameters().bins_a_position)
            if listing is None:
                return None
            size = sum([250 + mask_bytes + 64 * len(jobs) for _, _, some in listing for jobs in some])
            total, sizes[depth] = total + size - sizes[depth], size
            if not held.covers(total):
                return None
            kernel.provide(listing, lasting)
            lists[depth] = [(machine, configuration) for machine, _, some in listing for configuration in some]
            room -= len(lists[depth]) if lasting else 0
            spent[depth] += _CALL + len(lists[depth])
            work += _CALL + len(lists[depth])
            for _ in range(work // 1000):
                yield None
            work %= 1000
        else:
            yield None
    return target
