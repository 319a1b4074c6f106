"""Which part of which sequence each item is, after `too_long` and `round_to`."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
LONGEST = 2**62
"""Lengths are below this, so that rounding one up stays within int64."""


class Pieces:
    """Piece `p` is `sequence[index[p]][start[p]:stop[p]]`, and takes the room `padded[p]`.

    Piece `i` is sequence `i` or its beginning, and is empty if that was dropped. The further pieces of split sequences
    follow, in order. `dropped`, `truncated`, `alone` and `split` hold the positions of the sequences so treated.
    """

    def __init__(self, lengths: NDArray[Any], longest: int, too_long: str | None = None, round_to: int = 1) -> None:
        """`longest` is the largest multiple of `round_to` that a bin holds."""
        self._lengths, self._longest, self._too_long, self._round_to = lengths, longest, too_long, round_to
        over = np.flatnonzero(lengths > longest)
        self.dropped, self.truncated, self.alone, self.split = (
            over if too_long == rule else over[:0] for rule in ("drop", "truncate", "alone", "split")
        )
        self._further = (lengths[self.split].astype(np.int64) - 1) // max(longest, 1)

    def __len__(self) -> int:
        return len(self._lengths) + sum(self._further.tolist())

    def __repr__(self) -> str:
        treated = {name: len(getattr(self, name)) for name in ("dropped", "truncated", "alone", "split")}
        notes = "".join(f", {count:,} {name}" for name, count in treated.items() if count)
        return f"<{len(self):,} pieces of {len(self._lengths):,} sequences{notes}>"

    @cached_property
    def index(self) -> Integers:
        return np.concatenate([np.arange(len(self._lengths)), np.repeat(self.split, self._further)])

    @cached_property
    def start(self) -> Integers:
        return np.concatenate([np.zeros(len(self._lengths), np.int64), self._further_starts()])

    @cached_property
    def stop(self) -> Integers:
        return self.start + self._kept()

    @cached_property
    def padded(self) -> Integers:
        return self._rounded()

    def _further_starts(self) -> Integers:
        before = np.repeat(np.cumsum(self._further) - self._further, self._further)
        starts: Integers = (np.arange(len(before)) - before + 1) * self._longest
        return starts

    def _kept(self) -> Integers:
        """The tokens of each piece, as a new array."""
        rests = np.repeat(self._lengths[self.split].astype(np.int64), self._further) - self._further_starts()
        kept: Integers = np.concatenate([self._lengths, rests], dtype=np.int64)
        kept[self.dropped] = 0
        if self._too_long in ("truncate", "split"):
            np.minimum(kept, self._longest, out=kept)
        return kept

    def _rounded(self) -> Integers:
        sizes = self._kept()
        if self._round_to > 1:
            sizes += self._round_to - 1
            sizes //= self._round_to
            sizes *= self._round_to
        return sizes
