"""A line of bins at a target cost, as a plain program. It grows with the square of the positions."""

from __future__ import annotations

from hmsched.engine.core.program import NO_CLASS, MachineType, Plan, Program, Resource, Rules, merged
from hmsched.engine.weighted_bins.ordered_bins import Line


def as_program(line: Line, target: int) -> Program:
    """A machine for each position, of one of the line's machine types or empty, and three sorts of extra jobs.

    Credits fill what each position's cost leaves of the target, and there are so many that the costs add up to at most
    the target. A ticket for each position lets one machine stand there, and a ticket for each bin counts the stock.
    """
    jobs, types, positions = len(line.weights), line.program.machine_types, line.positions
    tickets = [1] * positions + [machine.count for machine in types]
    padding = [0] * (1 + len(tickets))
    machines = []
    for position in range(positions):
        for index, machine in enumerate((*types, types[0])):
            empty = index == len(types)
            resources = [
                Resource(
                    [*r.weights, *padding],
                    0 if empty else r.low,
                    max(r.high, 0) if empty else r.high,
                    r.setups,
                    [*r.limits, *[r.limits[-1]] * len(padding)] if r.limits else (),
                )
                for r in machine.rules.resources
            ]
            resources.append(Resource([1] * jobs + padding, 0, 0 if empty else sum(line.program.demand)))
            for other in range(positions):
                costs = [(other + 1) * weight for weight in line.weights] + [1] + padding[1:]
                resources.append(Resource(costs, 0, target if other == position else target * positions))
            for ticket in range(len(tickets)):
                own = int(ticket in (position, positions + index))
                resources.append(Resource([0] * (jobs + 1) + [int(t == ticket) for t in range(len(tickets))], own, own))
            classes = [*machine.rules.classes, *[NO_CLASS] * len(padding)] if machine.rules.classes else ()
            machines.append(MachineType(Rules(tuple(resources), classes), 1, True))
    demand = [*line.program.demand, (positions - 1) * max(target, 0), *tickets]
    return Program(demand, tuple(machines), 0, [None] * (jobs + 1 + positions) + [0] * len(types))


def decoded(line: Line, plan: Plan) -> Plan:
    """The line's plan within a plan of `as_program`. A plan of the line itself stays as it is."""
    jobs, types = len(line.weights), len(line.program.machine_types)
    return merged(
        {(machine % (types + 1) % types, tuple(entry for entry in configuration if entry[0] < jobs)): copies}
        for (machine, configuration), copies in plan.items()
    )
