"""The dynamic program of Buchem, Rohwedder, Vredeveld and Wiese for the slot-MILP.

The slot-MILP gives each machine a whole number of slots in each size class and fills them with fractions of jobs.
Any solution can be evened out, with the same loads, until the machines have one order in which the average size in
a slot rises in every class. In that order the averages can be met exactly if the first machines together never get
less than the smallest jobs that would fill their slots. So the program goes from machine to machine, and remembers
for each class only the slots used, their volume and the last average.

Averages are rounded up to a grid so fine that all jobs together gain less than `error + 1`. Loads are integers in
the end, so this costs `error`.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from hmsched.engine.exact.work import Work
from hmsched.engine.runtime.memory import NO_ROOM, OverLimit

Slots = tuple[int, ...]
"""How many jobs of each size class one machine runs."""

_STATE_BYTES = 150
_FRAME_BYTES = 1000
"""Memory for each size class: in one state of the table, and in one level of the depth-first search."""
_CHOICE_WORK = 12
"""The arithmetic operations in one choice for one class."""


class _Progress(NamedTuple):
    """What the machines so far have taken of one class."""

    slots: int
    volume: int
    average: int


_State = tuple[_Progress, ...]


class _SizeClass:
    """One class, with its sizes multiplied by `scale` so that the grid of averages has the whole step `step`."""

    def __init__(self, jobs: Sequence[tuple[int, int]], scale: int, step: int) -> None:
        self.sizes = [size * scale for size, _ in jobs]
        self.counts = [0, *accumulate(count for _, count in jobs)]
        self.volumes = [0, *accumulate(size * scale * count for size, count in jobs)]
        self.slots, self.volume, self.step = self.counts[-1], self.volumes[-1], step
        self.top = self._on_grid(self.sizes[-1])
        self.rounded_volume = self.volume + (self.slots * step - 1 if self.top > self.sizes[0] else 0)
        self.start = _Progress(0, 0, self.sizes[0])

    def _on_grid(self, average: int) -> int:
        return average + (self.sizes[0] - average) % self.step

    def _smallest(self, slots: int) -> int:
        """The volume of so many of the smallest jobs."""
        index = bisect_left(self.counts, slots)
        return self.volumes[index] - (self.counts[index] - slots) * self.sizes[index - 1]

    def least_left(self, done: _Progress) -> int:
        return max(self.volume - done.volume, (self.slots - done.slots) * done.average)

    def most_left(self, done: _Progress) -> int:
        return min(self.rounded_volume - done.volume, (self.slots - done.slots) * self.top)

    def choices(self, done: _Progress, machines: int, low: int, high: int) -> Iterator[tuple[int, _Progress | None]]:
        """Each volume in [low, high] that the next of so many machines can take, and the progress after it.

        The progress is None for a number of slots that has no such volume, so that the caller can count the work.
        """
        left = self.slots - done.slots
        fewest = max(left if machines == 1 else 0, -(-low // self.top) if self.top else 0)
        most = min(left, high // done.average) if done.average else left
        for slots in _outwards(-(-left // machines), fewest, most):
            if not slots:
                yield 0, done
                continue
            needed = max(low, self._smallest(done.slots + slots) - done.volume)
            first = self._on_grid(max(done.average, -(-needed // slots)))
            last = min(self.top, high // slots, (self.rounded_volume - done.volume) // left)
            if first > last:
                yield 0, None
            for average in range(first, last + 1, self.step):
                if slots == left:  # how a class was used up no longer matters
                    yield slots * average, _Progress(self.slots, self.volume, self.top)
                else:
                    yield slots * average, _Progress(done.slots + slots, done.volume + slots * average, average)


def _outwards(middle: int, first: int, last: int) -> Iterator[int]:
    """The range from its point nearest to `middle`, since a fair share is the likeliest to work."""
    if first <= last:
        middle = min(max(middle, first), last)
        for distance in range(max(middle - first, last - middle) + 1):
            if middle + distance <= last:
                yield middle + distance
            if distance and middle - distance >= first:
                yield middle - distance


class SlotProgram:
    """`classes` lists the (size, count) of each class by rising size, with no count of 0.

    The table is filled depth first, so it holds only states that can be reached. `on_state` is called for each.
    """

    def __init__(
        self, classes: Sequence[Sequence[tuple[int, int]]], machines: int, error: int, on_state: Callable[[], None]
    ) -> None:
        mixed = sum(count for jobs in classes if jobs[0][0] < jobs[-1][0] for _, count in jobs)
        self.error = error if mixed else 0
        self._on_state = on_state
        self._scale = mixed or 1
        self._classes = [_SizeClass(jobs, self._scale, self.error + 1) for jobs in classes]
        self._machines = machines

    def solve(self, low: int, high: int, table_bytes: int) -> Work[list[Slots] | None]:
        """The slots of the machines that are not idle, or None, which proves that no loads lie in [low, high].

        Fractions of jobs can fill these slots so that every load is less than `error + 1` outside that window.
        Raises OverLimit.
        """
        classes, machines = self._classes, self._machines
        if low > high or high < 0:
            return None
        if not classes:
            return [] if low <= 0 else None
        low, high = low * self._scale, (high + self.error + 1) * self._scale - 1
        depth = min(machines, sum(jobs.slots for jobs in classes))
        room = (table_bytes // len(classes) - depth * _FRAME_BYTES) // _STATE_BYTES
        if room <= 0:
            raise OverLimit(NO_ROOM)
        path = [tuple(jobs.start for jobs in classes)]
        choices = [self._successors(path[0], machines, low, high)]
        seen: set[tuple[int, _State]] = set()
        while path:
            state = next(choices[-1], None)
            left = machines - len(path)
            yield _CHOICE_WORK * (1 if state == () else len(classes))
            if state is None:
                del path[-1], choices[-1]
            elif state and state != path[-1] and (left, state) not in seen:  # idle machines come last
                seen.add((left, state))
                self._on_state()
                if len(seen) > room:
                    raise OverLimit(NO_ROOM)
                if any(done.slots < jobs.slots for done, jobs in zip(state, classes, strict=True)):
                    path.append(state)
                    choices.append(self._successors(state, left, low, high))
                elif not left or low <= 0:
                    steps = zip(path, [*path[1:], state], strict=True)
                    return [tuple(b.slots - a.slots for a, b in zip(*step, strict=True)) for step in steps]
        return None

    def _successors(self, state: _State, machines: int, low: int, high: int) -> Iterator[_State]:
        """The states after the next of so many machines, which chooses class by class, with () for each choice."""
        classes = self._classes
        most = [jobs.most_left(done) for jobs, done in zip(classes, state, strict=True)]
        least = sum(jobs.least_left(done) for jobs, done in zip(classes, state, strict=True))
        later = [*accumulate(reversed(most), initial=0)][::-1]
        if least > machines * high or later[0] < machines * low:
            return
        low, high = max(low, least - (machines - 1) * high), min(high, later[0] - (machines - 1) * low)
        after, loads = list(state), [0] * (len(classes) + 1)
        choices = [classes[0].choices(state[0], machines, low - later[1], high)]
        while choices:
            yield ()
            choice = next(choices[-1], None)
            if choice is None:
                choices.pop()
                continue
            k = len(choices)
            volume, progress = choice
            if progress is None:
                continue
            after[k - 1] = progress
            load = loads[k] = loads[k - 1] + volume
            if k < len(classes):
                choices.append(classes[k].choices(state[k], machines, low - load - later[k + 1], high - load))
            elif load >= low:
                yield tuple(after)
