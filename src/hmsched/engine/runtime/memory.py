"""The account of one solve's memory.

Each table claims its room before it grows, and a claim ends with its holder. The sizes are computed and never read
from the system, so a search does the same whatever else the process holds.
"""

from __future__ import annotations

from _thread import allocate_lock
from _weakref import ref

SMALL_BYTES = 2**16
"""Up to this, a claim is not worth an entry."""
LEAST_LIMIT = 4 * 10**6
NO_ROOM = "stopped at the memory limit"


class OverLimit(MemoryError):
    """A search cannot go on within the limit. It leaves nothing half changed, so the others can."""


class Memory:
    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.reached = False
        """Whether some search was refused room."""
        self._claims: list[ref[Claim]] = []
        self._lock = allocate_lock()

    @property
    def table_bytes(self) -> int:
        """For a cache, which fills whatever it gets. Several are alive at once, and the later ones get less."""
        with self._lock:
            return min(self.limit // 8, self._free() // 4)

    def table(self) -> Claim:
        claim = Claim(self)
        claim.bytes = self.table_bytes
        with self._lock:
            self._claims.append(ref(claim))
        return claim

    def grant(self, claim: Claim, wanted: int) -> bool:
        """No claim gets more than half of what the others leave."""
        with self._lock:
            most = (self._free() + claim.bytes) // 2
            if wanted > most:
                self.reached = True
                return False
            if ref(claim) not in self._claims:
                self._claims.append(ref(claim))
            claim.bytes = min(wanted + wanted // 8, most)
            return True

    def shrink(self) -> bool:
        """Learn that the system has less than the limit. False if no lower limit is worth a try."""
        self.reached = True
        if self.limit <= LEAST_LIMIT:
            return False
        self.limit //= 4
        return True

    def _free(self) -> int:
        alive = [claim for entry in self._claims if (claim := entry()) is not None]
        self._claims = [ref(claim) for claim in alive]
        return max(self.limit - sum([claim.bytes for claim in alive]), 0)


class Claim:
    """Room for one table, which lasts for as long as this object is held."""

    def __init__(self, memory: Memory) -> None:
        self._memory = memory
        self.bytes = 0

    def covers(self, wanted: int) -> bool:
        """Grow to so many bytes, if the limit allows."""
        return wanted <= self.bytes or wanted <= SMALL_BYTES or self._memory.grant(self, wanted)

    def require(self, wanted: int) -> None:
        if not self.covers(wanted):
            raise OverLimit(NO_ROOM)


def integer_bytes(largest: int) -> int:
    """The memory of one entry in a list of integers up to `largest`."""
    return 40 + largest.bit_length() // 7
