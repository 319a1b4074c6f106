"""The rule `pieces`: there is no schedule even if some job types may be cut into pieces of their gcd."""

from __future__ import annotations

from itertools import product
from math import gcd, prod
from operator import mul, sub

from hmsched.verifier.certificates.decision import Decision
from hmsched.verifier.certificates.fields import Limits, Unproven, entry, integers, size_of


def check_pieces(decision: Decision, proof: object, limits: Limits) -> None:
    """Go through the placements of the other jobs. Each leaves room for a range of pieces, which misses their number.

    Only the first window counts, without its dates; that lets more schedules in.
    """
    cut = set(integers(entry(proof, "cut"), "cut"))
    types, counts = decision.machine_types, decision.counts
    if decision.penalties or not types or types[0].windows[0].setups or not cut <= set(range(len(counts))):
        raise Unproven("the rule pieces does not apply")
    weights = types[0].windows[0].weights
    unit = gcd(*[weights[job] for job in cut]) or 1
    pieces = sum(weights[job] * counts[job] for job in cut) // unit
    whole = [job for job, weight in enumerate(weights) if weight and counts[job] and job not in cut]
    sizes = [weights[job] for job in whole]
    # Each type at least doubles the placements, so a hundred are enough to tell too many.
    limits.check(prod(counts[job] + 1 for job in whole[:100]))
    size = size_of([pieces, pieces, *[counts[job] for job in whole], *[machine.count for machine in types]])

    def span(index: int, load: int) -> tuple[int, int]:
        """The fewest and the most pieces beside this load."""
        window = types[index].windows[0]
        return max(-((load - window.low) // unit), 0), (window.high - load) // unit

    # A state: the whole jobs and the machines left, and the range of pieces on the machines so far, up to all.
    start = tuple(counts[job] for job in whole), tuple(machine.count for machine in types), 0, 0
    seen, waiting = {start}, [start]
    while waiting:
        left, machines, least, most = waiting.pop()
        limits.check()
        if not any(left):
            # An optional machine that runs only pieces is taken to be free, and to have no least load.
            spans = [(0, max(span(k, 0)[1], 0)) if machine.optional else span(k, 0) for k, machine in enumerate(types)]
            rest = [(count, *ends) for count, ends in zip(machines, spans, strict=True) if count]
            least, most = least + sum(n * a for n, a, _ in rest), most + sum(n * b for n, _, b in rest)
            if least <= pieces <= most and all(a <= b for _, a, b in rest):
                raise Unproven("with its jobs cut into pieces there is a better solution")
            continue
        # The next machine is one that runs the first job left.
        budget = decision.budget - sum(f.cost * (f.count - n) for f, n in zip(types, machines, strict=True))
        first = next(place for place, count in enumerate(left) if count)
        choices = product(*[range(place == first, count + 1) for place, count in enumerate(left)])
        for taken in limits.paced(choices, size * len(types)):
            load = sum(map(mul, taken, sizes))
            for index, count in enumerate(machines):
                fewest, room = span(index, load)
                if count and fewest <= min(room, pieces - least) and types[index].cost <= budget:
                    others = (*machines[:index], count - 1, *machines[index + 1 :])
                    state = tuple(map(sub, left, taken)), others, least + fewest, min(most + room, pieces)
                    if state not in seen:
                        seen.add(state)
                        waiting.append(state)
                        limits.check(len(seen), size)
