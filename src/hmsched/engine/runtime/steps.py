"""Ways to combine searches, each of which is a generator that yields after every slice of work."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from hmsched.engine.core.answers import Answer, Steps
from hmsched.engine.core.program import Plan
from hmsched.engine.runtime.memory import OverLimit

T = TypeVar("T")


def at_once(answer: T) -> Steps[T]:
    yield from ()
    return answer


def limited(steps: Steps[T], slices: int) -> Steps[T | None]:
    """The search, given up after so many slices."""
    try:
        for _ in range(slices):
            yield next(steps)
    except StopIteration as end:
        return end.value  # type: ignore[no-any-return]
    return None


def translated(steps: Steps[T], translate: Callable[[Plan], Plan | None]) -> Steps[T]:
    """The search of a derived program, with its near misses turned into those of the original, or dropped."""
    try:
        while True:
            miss = next(steps)
            yield None if miss is None else translate(miss)
    except StopIteration as end:
        return end.value  # type: ignore[no-any-return]


def quietly(steps: Steps[T]) -> Steps[T]:
    return translated(steps, lambda _: None)


def first_answer(*searches: Steps[Answer]) -> Steps[Answer]:
    """Let the searches take turns until one has an answer."""
    running = list(searches)
    while running:
        if (answer := (yield from one_round(running))) is not None:
            return answer
    return None


def one_round(running: list[Steps[T | None]]) -> Steps[T | None]:
    """A slice of each search, up to the first answer. Those that give up or find no room leave the list."""
    for search in running.copy():
        try:
            yield next(search)
        except StopIteration as end:
            if end.value is not None:
                return end.value  # type: ignore[no-any-return]
            running.remove(search)
        except OverLimit:
            running.remove(search)
    return None
