"""The live line on a terminal: best value, bound, gap and time."""

from __future__ import annotations

import sys
from contextlib import suppress
from typing import TYPE_CHECKING

from hmsched.model import Progress

if TYPE_CHECKING:
    from rich.live import Live

QUIET_SECONDS = 1.0
"""A solve that ends sooner shows nothing, and never loads rich."""
_REDRAW_SECONDS = 0.1


class ProgressLine:
    """A progress callback that draws on standard error."""

    def __init__(self) -> None:
        self.activity = "reading"
        self._live: Live | None = None
        self._due = QUIET_SECONDS

    def __call__(self, progress: Progress) -> None:
        if progress.seconds < self._due:
            return
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        self._due = progress.seconds + _REDRAW_SECONDS
        hint = "" if progress.value is None else "  (Ctrl-C keeps the best)"
        line = Text(f"{self.activity}  {describe(progress)}{hint}", no_wrap=True, overflow="ellipsis")
        line.stylize("bold", 0, len(self.activity))
        with suppress(OSError):  # A terminal that has gone is no reason to lose the solve.
            if self._live is None:
                console = Console(file=sys.stderr)
                self._live = Live(
                    console=console, transient=True, auto_refresh=False, redirect_stdout=False, redirect_stderr=False
                )
                self._live.start()
                console.show_cursor()  # Hidden, it would stay so after a kill or Ctrl-Z.
            self._live.update(line, refresh=True)

    def clear(self) -> None:
        """Leave the terminal as it was. The next report draws the line anew."""
        if self._live is not None:
            with suppress(OSError):
                self._live.stop()
            self._live = None


def describe(progress: Progress) -> str:
    from hmsched.report.figures import compact, estimate, gap_percent

    value, bound, seconds = progress
    parts = [f"{seconds:.1f} s"]
    for name, number in (("best", value), ("bound", bound)):
        if number is not None:
            parts.append(f"{name} {estimate(number) if '/' in compact(number) else compact(number)}")
    if value is not None and bound is not None:
        parts.append(f"gap {gap_percent(value, bound)}")
    return "  ".join(parts)
