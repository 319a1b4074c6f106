from collections.abc import Sequence

from hmsched.engine.core.program import Configuration

class Search:
    def __init__(
        self,
        supply: Sequence[int],
        jobs: int,
        weights: Sequence[int],
        prices: Sequence[int],
        gains: Sequence[int],
        sizes: Sequence[Sequence[int]],
        rooms: Sequence[Sequence[int]],
        shifts: bool,
        table_bytes: int,
        /,
    ) -> None: ...
    def wanted(self, target: int, /) -> tuple[int, list[int], int] | None: ...
    def provide(self, types: Sequence[tuple[int, int, Sequence[Configuration]]], lasting: bool, /) -> None: ...
    def advance(self, work: int, target: int, /) -> bool: ...
    def found(self) -> list[int]: ...
