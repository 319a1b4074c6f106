"""Ends the solves of daemon threads before Python shuts down.

Python kills a daemon thread when it next asks for the GIL. Inside C++, ours or HiGHS's, that aborts the process.
"""

from __future__ import annotations

import atexit
import math
import sys
import time
from _thread import get_ident
from typing import Protocol

_PATIENCE_SECONDS = 5.0  # A progress callback may never return.

_running: set[StoppedAtExit] = set()
_exiting_thread: int | None = None


class Stoppable(Protocol):
    deadline: float

    def stop(self, reason: str) -> None: ...


class StoppedAtExit:
    """Wraps a solve. If the program ends meanwhile, the solve stops and its thread ends quietly, by SystemExit."""

    def __init__(self, context: Stoppable) -> None:
        self.context = context
        self.thread = get_ident()

    def __enter__(self) -> None:
        _running.add(self)  # before the test, so that either this thread or the exiting one sees the other
        if _exiting_thread not in (None, self.thread):
            self.__exit__()

    def __exit__(self, *_: object) -> None:
        _running.discard(self)
        if _exiting_thread not in (None, self.thread):
            raise SystemExit


class _AfterExitHandlers:
    """Acts when `atexit` lets go of it, which is after all handlers: one of them may still wait for a solve."""

    exiting = False

    def arm(self) -> None:
        self.exiting = True

    def __del__(self) -> None:
        if self.exiting:  # A forked child may drop the handlers without running them.
            _stop_solves()


def _stop_solves() -> None:
    global _exiting_thread
    _exiting_thread = get_ident()
    others = sys._current_frames().keys() - {_exiting_thread}  # A fork inherits solves but not their threads.
    solves = {solve for solve in _running.copy() if solve.thread in others}
    for solve in solves:
        solve.context.stop("stopped because the program ends")
        solve.context.deadline = -math.inf  # Nobody waits for the result.
    give_up = time.monotonic() + _PATIENCE_SECONDS
    while solves & _running and time.monotonic() < give_up:
        time.sleep(0.002)


atexit.register(_AfterExitHandlers().arm)
