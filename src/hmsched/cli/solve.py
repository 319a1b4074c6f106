"""`hmsched solve`."""

from __future__ import annotations

import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from hmsched.api.solving import solve_within, start_clock
from hmsched.cli.console import BAD_INPUT, EXIT_CODES, INTERRUPTED, is_terminal, tell
from hmsched.cli.outputs import Outputs, add_output_flags
from hmsched.cli.problem_flags import FILE_HELP, add_problem_flags, read_options
from hmsched.cli.progress_line import ProgressLine
from hmsched.cli.search_flags import add_search_flags, limit_options, method_options
from hmsched.engine.runtime.context import Context, Stopped
from hmsched.formats import read_within
from hmsched.model import Problem, Result

SUMMARY = "find a schedule or a packing, and prove how good it is"
EPILOG = """\
examples:
  hmsched solve orders.csv --capacity 6000 --kerf 4    cut the orders from the fewest bars
  hmsched solve tests.csv --machines 8                 finish the last job earliest
  hmsched solve problem.json --output plan.html        draw the plan, ready to print
  hmsched solve problem.json --output result.json      keep the result for hmsched verify

exit codes: 0 a solution, 1 infeasible, 2 bad input or a failed output, 3 no solution found in time,
130 interrupted"""

_BY_USER = "interrupted"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("problem", metavar="FILE", help=FILE_HELP)
    add_problem_flags(parser)
    add_output_flags(parser)
    add_search_flags(parser)


def run(arguments: Namespace) -> int:
    line = ProgressLine()
    live = is_terminal(sys.stderr) and not arguments.log
    context = start_clock(**limit_options(arguments), progress=line if live else None)
    outputs = Outputs(arguments)
    try:
        result = _result(arguments, context, outputs, line)
    finally:
        line.clear()
    delivered = outputs.deliver(result)
    if context.stop_reason == _BY_USER:
        return INTERRUPTED
    return EXIT_CODES[result.status] if delivered else BAD_INPUT


def _result(arguments: Namespace, context: Context, outputs: Outputs, line: ProgressLine) -> Result:
    try:
        # Here Ctrl-C has to raise: a read that waits on a pipe would never see a flag.
        problem = read_within(context.check_overdue, arguments.problem, **read_options(arguments))
    except (Stopped, KeyboardInterrupt) as cause:
        if isinstance(cause, KeyboardInterrupt):
            context.stop(_BY_USER)
        message = f"{context.stop_reason} while reading"
        return Result("unknown", method=arguments.method, seconds=context.elapsed(), message=message)
    with _stopping_on_interrupt(context):
        line.clear()
        line.activity = "solving"
        for note in problem.notes if isinstance(problem, Problem) else ():
            tell(note)
        outputs.check(problem)
        return solve_within(context, problem, **method_options(arguments))


@contextmanager
def _stopping_on_interrupt(context: Context) -> Iterator[None]:
    """Make Ctrl-C end the solve as its time limit would, so that the best solution is kept. A second one aborts."""

    def stop(_number: int, _frame: object) -> None:
        if context.stop_reason == _BY_USER:
            raise KeyboardInterrupt
        context.stop(_BY_USER)

    previous = signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
