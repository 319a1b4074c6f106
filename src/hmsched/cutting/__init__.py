"""Cut lists: read as a shop means them (`reading`), planned (`planner`), and handed over for the saw (`papers`)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from hmsched.api.solving import DEFAULT_TIME_LIMIT, Log, start_clock
from hmsched.model import ProgressCallback
from hmsched.model.jobs import Numeric

if TYPE_CHECKING:
    from hmsched.cutting.plan import CutPlan


def cut(
    pieces: Any,
    stock: Any = (),
    *,
    stock_file: Any = None,
    kerf: Numeric | None = None,
    trim: Numeric | None = None,
    keep: Numeric | None = None,
    prefer: str | Iterable[str] | None = None,
    time_limit: Numeric | None = DEFAULT_TIME_LIMIT,
    gap: Numeric = 0,
    threads: int | None = None,
    memory_limit: Numeric | None = None,
    progress: ProgressCallback | None = None,
    work_limit: Numeric | None = None,
    without: str | Iterable[str] = (),
    log: Log = False,
    **reading: Any,
) -> CutPlan:
    """Plan a cut list from the fewest or cheapest bars, with each material on bars of its own.

    `pieces` is a file, or rows: lengths, tuples (length, count, name, material), or dicts by heading. `stock` is one
    length or several, each a number, (length, price, supply) or text such as "6m:25"; `stock_file` is a table of them.
    `kerf` is lost between two pieces and `trim` at each end of a bar. Leftovers from the length `keep` up are offcuts.
    `prefer` chooses among the best plans (default "remnant,patterns"; "none" for no choice). `reading` takes the
    keywords of `read` that settle what a file leaves open, and the other options are those of `solve`.

    The result prints as a plan, and `write` saves it. Pieces that the stock cannot supply are under `late`. Raises
    InputError for bad input, and where the list can be read in two ways; the message then says what settles it.
    """
    from hmsched.cutting.planner import plan_order
    from hmsched.cutting.reading import read_order

    context = start_clock(time_limit, threads, progress, memory_limit, work_limit, without, log)
    order = read_order(pieces, stock=stock, stock_file=stock_file, kerf=kerf, trim=trim, keep=keep, **reading)
    return plan_order(order, context, prefer=prefer, gap=gap, method="auto", epsilon=None)
