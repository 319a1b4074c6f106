"""Keeps jobs on one machine that presolve could not make one job, because their classes or dates differ."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from hmsched.engine.bounds import refute_quickly
from hmsched.engine.core.answers import Answer, Decider, Steps
from hmsched.engine.core.program import NO_CLASS, Plan, Program, Resource, Rules, merged
from hmsched.engine.heuristics.greedy import first_plan
from hmsched.engine.runtime.context import Context
from hmsched.engine.runtime.steps import at_once, translated
from hmsched.model import Number
from hmsched.objectives.certificates import Certificate
from hmsched.objectives.certifying import Prover
from hmsched.objectives.objective import Objective, SearchState
from hmsched.objectives.presolve import Instance
from hmsched.objectives.together import label_of_two_materials
from hmsched.objectives.weighted_bins import WeightedBins


class Tied(Objective):
    """The objective `loose`, among the plans that keep each of the instance's ties on one machine.

    Each tie of k jobs adds a resource of which every machine must use exactly k, and a dummy job that uses k and
    nothing else. So a machine runs either the whole tie or its dummy.
    """

    def __init__(self, loose: Objective, instance: Instance) -> None:
        self._loose, self._instance = loose, instance
        self._hopeless = label_of_two_materials(instance.problem) is not None
        self.floor, self.ceiling = loose.ceiling + 1 if self._hopeless else loose.floor, loose.ceiling

    def cases(self, target: int, most: int) -> None:
        """None, since the inherited single program would miss all windows of an envy but one."""

    def program(self, target: int) -> Program:
        return self._with_dummies(self._loose.program(target))

    def _with_dummies(self, program: Program) -> Program:
        ties, jobs = self._instance.ties, len(program.demand)
        nothing, exact = [0] * len(ties), []
        for dummy, tie in enumerate(ties, jobs):
            self._instance.context.check_overdue()
            weights = [0] * (jobs + len(ties))
            for job in tie:
                weights[job] = 1
            weights[dummy] = len(tie)
            exact.append(Resource(weights, len(tie), len(tie)))
        types = []
        for machine in program.machine_types:
            resources, classes = machine.rules
            padded = [
                r._replace(weights=[*r.weights, *nothing], limits=[*r.limits, *list(r.limits[-1:]) * len(ties)])
                for r in resources
            ]
            rules = Rules((*padded, *exact), classes and [*classes, *[NO_CLASS] * len(ties)])
            types.append(machine._replace(rules=rules))
        machines, penalties = sum(machine.count for machine in types), program.penalties
        if penalties or any(machine.optional for machine in types):  # It is open how many dummies are needed.
            dummies, penalties = machines, [*(penalties or [None] * jobs), *nothing]
        else:
            dummies = machines - 1
        return Program([*program.demand, *[dummies] * len(ties)], tuple(types), program.budget, penalties)

    def _without_dummies(self, plan: Plan, jobs: int) -> Plan:
        return merged(
            {(machine, tuple(entry for entry in configuration if entry[0] < jobs)): copies}
            for (machine, configuration), copies in plan.items()
        )

    def _keeping_ties(self, decide: Decider) -> Decider:
        def on_loose(program: Program) -> Steps[Answer]:
            jobs = len(program.demand)
            steps = decide(self._with_dummies(program))
            answer = yield from translated(steps, lambda plan: self._without_dummies(plan, jobs))
            return self._without_dummies(answer, jobs) if isinstance(answer, dict) else answer

        return on_loose

    def attempt(self, target: int, decide: Decider) -> Steps[Answer]:
        if self._beyond_reach(target):
            return at_once(None)
        return self._loose.attempt(target, self._keeping_ties(decide))

    def seek(self, target: int, search: Decider) -> Steps[Answer]:
        if self._beyond_reach(target):
            return at_once(None)
        return self._loose.seek(target, self._keeping_ties(search))

    def _beyond_reach(self, target: int) -> bool:
        return isinstance(self._loose, WeightedBins) and target < self.ceiling and not self._loose.has_small_programs

    def value(self, plan: Plan) -> int | None:
        tie_of = {job: tie for tie in self._instance.ties for job in tie}
        for _, configuration in plan:
            present = {job for job, _ in configuration}
            if not all(present.issuperset(tie_of.get(job, ())) for job in present):
                return None
        return self._loose.value(self._without_dummies(plan, len(self._instance.demand)))

    def first_plans(self, context: Context) -> Iterator[Plan | None]:
        """Greedy plans in which a tie's most urgent job carries the load and the setups of the others."""
        program = self._loose.program(self.ceiling)
        followers = {min(tie): sorted(tie)[1:] for tie in self._instance.ties}
        demand, types = list(program.demand), []
        for job in (job for others in followers.values() for job in others):
            demand[job] = 0
        for machine in program.machine_types:
            resources, classes = machine.rules
            heavier = []
            for resource in resources:
                weights = list(resource.weights)
                for first, others in followers.items():
                    weights[first] += resource.load(tuple((job, 1) for job in others), classes)
                heavier.append(resource._replace(weights=weights))
            types.append(machine._replace(rules=Rules(tuple(heavier), classes)))
        carried = program._replace(demand=demand, machine_types=tuple(types))
        for spread in (False, True):
            plan = first_plan(carried, spread, (), len(self._instance.steps), context.check_overdue)
            yield plan and {
                (machine, tuple(sorted([*jobs, *[(j, 1) for job, _ in jobs for j in followers.get(job, ())]]))): copies
                for (machine, jobs), copies in plan.items()
            }

    def round_up(self, target: int) -> int:
        return self._loose.round_up(target)

    def reported(self, value: int) -> Number:
        return self._loose.reported(value)

    def solution(self, plan: Plan) -> dict[str, Any]:
        return self._loose.solution(self._without_dummies(plan, len(self._instance.demand)))

    def certificate(self, state: SearchState, prove: Prover) -> Certificate | None:
        """The verifier knows no dummy jobs, so only what counting shows of the loose problem is written down."""
        if self._hopeless:
            return {"rule": "together"}
        if self._loose.parts or (self._loose.family != self.family and state.lower <= self.ceiling):
            return None
        refuted = refute_quickly(self._loose.program(min(state.lower - 1, self.ceiling)))
        return refuted and self._loose.written(refuted.proof)
