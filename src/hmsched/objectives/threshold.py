"""An objective as a family of programs, one for each threshold, and the searches over that threshold."""

from __future__ import annotations

from _thread import allocate_lock
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from time import thread_time
from typing import TYPE_CHECKING, Any

from hmsched.engine.core.answers import Answer, Decider, Refuted, Steps
from hmsched.engine.core.program import Plan, Program
from hmsched.engine.core.proofs import Proof, Totals
from hmsched.engine.parameters import parameters
from hmsched.engine.runtime.context import Context
from hmsched.model import Number

if TYPE_CHECKING:
    from hmsched.objectives.certificates import Certificate, Prover


class Objective(ABC):
    """An integer value to minimise. Every plan that keeps the problem's rules has one in [floor, ceiling]."""

    floor: int
    ceiling: int
    ends: Sequence[SearchState] = ()
    """Simpler objectives whose bounds add up to a bound on this one."""

    @abstractmethod
    def program(self, target: int) -> Program:
        """A program whose plans have at most this value: all of them, unless `attempt` asks several programs."""

    @abstractmethod
    def value(self, plan: Plan) -> int | None:
        """None if the plan breaks a rule of the problem."""

    @abstractmethod
    def reported(self, value: int) -> Number:
        """The value in the user's terms."""

    @abstractmethod
    def solution(self, plan: Plan) -> dict[str, Any]:
        """The plan as the fields of a Result."""

    def written(self, proof: Proof) -> Certificate | None:
        """The proof as the verifier takes it, if it can."""
        return None

    def certificate(self, state: SearchState, prove: Prover) -> Certificate | None:
        """For the state's bound, or for infeasibility if that is above the ceiling."""
        return prove(self.program(min(state.lower - 1, self.ceiling)), state.proof, self.written)

    def first_plans(self, context: Context) -> Iterator[Plan | None]:
        """Quick tries, which need not be valid."""
        yield {}

    def open_with(self, state: SearchState, context: Context) -> None:
        """Put on the state what is known at once."""
        for plan in self.first_plans(context):
            state.offer(plan)

    def own_searches(self, state: SearchState, context: Context) -> Sequence[Steps[None]]:
        """Searches that work on the state directly, for an objective that thresholds suit badly."""
        return ()

    def round_up(self, target: int) -> int:
        """A value from `target` on, up to which no plan's value lies."""
        return target

    def attempt(self, target: int, decide: Decider) -> Steps[Answer]:
        """Find a plan of at most this value, or refute it."""
        return decide(self.program(target))

    def seek(self, target: int, search: Decider) -> Steps[Answer]:
        """The same with a search that never refutes, and so must not be left on a hopeless program."""
        return search(self.program(target))


class SearchState:
    """What is known so far: no plan is below `lower`, and `plan` has the value `upper`. Threads may share it."""

    def __init__(self, objective: Objective, gap: Number = 0) -> None:
        self.objective = objective
        self.lower = objective.round_up(objective.floor)
        self.upper = objective.ceiling + 1
        self.plan: Plan | None = None
        self.proof: Proof = Totals()
        """Of the bound. The floor rests on totals."""
        self._checking_seconds = 0.0
        self._gap = gap
        self._lock = allocate_lock()

    @property
    def open(self) -> bool:
        if self._gap and self.plan is not None and self.lower < self.upper:
            value, bound = self.objective.reported(self.upper), self.objective.reported(self.lower)
            return max(value - bound, bound - value) > self._gap * min(max(value, -value), max(bound, -bound))
        return self.lower < self.upper

    def standing(self) -> tuple[Number | None, Number | None]:
        """The best value and the bound, in the user's terms."""
        lower, upper, objective = self.lower, self.upper, self.objective
        value, bound = (
            objective.reported(side) if side <= objective.ceiling else None for side in (upper, min(lower, upper))
        )
        return value, bound

    def offer(self, plan: Plan | None) -> None:
        if plan is None:
            return
        started = thread_time()
        value = self.objective.value(plan)
        if value is not None:
            for end in self.objective.ends:
                end.offer(plan)
            with self._lock:
                if value < self.upper:
                    self.plan, self.upper = plan, value
                    self._checking_seconds = thread_time() - started

    def reserve(self) -> float:
        """About how long the plan takes to become a verified, written result, beyond what the limit allows for."""
        return max(parameters().finishing_factor * self._checking_seconds - 0.2, 0.0)

    def refute(self, target: int, proof: Proof) -> None:
        with self._lock:
            if target >= self.lower:
                self.lower, self.proof = self.objective.round_up(target + 1), proof

    def follow(self, target: int, steps: Steps[Answer]) -> Steps[bool]:
        """Run a search for the target and note what it finds. True once the target is settled, by anyone."""
        while self.lower <= target < self.upper:
            try:
                self.offer(next(steps))
            except StopIteration as end:
                if isinstance(end.value, Refuted):
                    self.refute(target, end.value.proof)
                else:
                    self.offer(end.value)
                break
            yield None
        return not self.lower <= target < self.upper


def climb(state: SearchState, decide: Decider, extend: Decider | None = None) -> Steps[None]:
    """Raise the bound as far as the decider can: in growing steps, as it is mostly near, and then by bisection.

    `extend` is a cheaper decider that is taken as far as it goes after each refutation.
    """
    top, step = state.upper, 0
    landings = 0
    while state.open and state.lower < (top := min(top, state.upper)):
        target = state.lower if landings else min(state.lower + step, (state.lower + top - 1) // 2)
        start = state.lower
        yield from state.follow(target, state.objective.attempt(target, decide))
        if target >= state.lower:
            top, landings = target, 0
        else:
            if extend is not None:
                yield from climb(state, extend)
            # A refutation that reaches past its target has often reached as far as any can.
            landings = (landings + 1) % 4 if state.lower > target + 1 else 0
            step = max(step, 4 * (state.lower - start) - 3)
        yield None


def raise_bound(state: SearchState, decide: Decider, extend: Decider | None = None) -> Steps[None]:
    """Climb with a decider that refutes but does not find, on the objective's ends if it has any."""
    ends = state.objective.ends
    for end in ends or [state]:
        yield from climb(end, decide, extend)
    if ends:
        hopeless = any(end.lower > end.objective.ceiling for end in ends)
        state.refute(state.objective.ceiling if hopeless else sum(end.lower for end in ends) - 1, None)


def from_both_sides(state: SearchState, search: Callable[[int], Steps[Answer]], turns: tuple[int, int]) -> Steps[None]:
    """Search at the bound, where the optimum mostly is, and just below the best value, in turns of so many slices."""
    running: dict[int, Steps[bool]] = {}
    steps = [0, 0]
    targets = [state.lower, state.upper - 1]
    while state.open:
        for side, slices in enumerate(turns):
            lower, upper = state.lower, state.upper
            if not lower <= targets[side] < upper:
                # A side that keeps winning takes longer strides, up to half of the gap.
                won = targets[side] >= upper if side else targets[side] < lower
                steps[side] = min(2 * steps[side] + 1, (upper - lower) // 2) if won else 0
                targets[side] = upper - 1 - steps[side] // 2 if side else lower + steps[side] // 2
            target = targets[side]
            running = {t: search for t, search in running.items() if t in targets}
            if target not in running:
                running[target] = state.follow(target, search(target))
            try:
                for _ in range(slices):
                    yield next(running[target])
            except StopIteration as end:
                if not end.value:
                    return
                del running[target]
                yield None
            if not state.open:
                return
