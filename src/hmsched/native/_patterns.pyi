from collections.abc import Callable, Sequence
from typing import TypeAlias

_Pattern: TypeAlias = tuple[int, int, int, Sequence[tuple[int, int]]]

class NarrowSearch:
    def __init__(
        self,
        pieces: Sequence[tuple[int, int, int, Sequence[int]]],
        stock: Sequence[tuple[int, int, int, int, int]],
        setups: Sequence[int],
        plan: Sequence[_Pattern],
        fewest_patterns: bool,
        kept: int,
        check: Callable[[], None],
        /,
    ) -> None: ...
    def advance(self, work: int, freed: int, move_work: int, /) -> bool: ...
    def exhaust(self, bins: Sequence[int], work: int, /) -> tuple[bool | None, int]: ...
    def best(self) -> list[_Pattern]: ...

class WideSearch(NarrowSearch): ...
