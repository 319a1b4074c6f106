"""The rest of the dives of `compiled-lp`, if that made way for the general LP."""

from __future__ import annotations

from hmsched.engine.core.answers import Steps
from hmsched.methods.searches import Shared


def run(shared: Shared) -> Steps[None]:
    dives, shared.dives = shared.dives, None  # Their tables end with this search.
    if dives is not None:
        yield from dives
