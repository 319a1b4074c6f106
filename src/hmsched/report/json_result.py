"""The result as JSON text."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator

from hmsched.model import Result

_GROUPS_A_PIECE = 4096


def result_json(result: Result) -> str:
    return "".join(json_pieces(result))


def json_pieces(result: Result) -> Iterator[str]:
    """The text of `result.to_json()`. The schedule is written directly, since a dict for each job is slow."""
    rest = Result(result.status)
    for name in Result.__slots__:
        if name not in ("_schedule", "_flat"):
            setattr(rest, name, getattr(result, name))
    text = "{"
    for key, value in rest.to_json().items():
        text += f'"{key}": ' if text == "{" else f', "{key}": '
        if key == "schedule" and result._flat is not None:
            from hmsched.native import _sequences

            for start in range(0, len(result._flat.bins), _GROUPS_A_PIECE):
                yield ", " if start else f"{text}["
                yield _sequences.schedule_json(*result._flat.part(start, start + _GROUPS_A_PIECE))
            text = "]"
        elif key == "schedule":
            groups = []
            for count, machine, jobs in result.schedule:
                entries = ", ".join([f'{{"job": {job}, "count": {copies}}}' for job, copies in jobs])
                groups.append(f'{{"count": {count}, "machine": {machine}, "jobs": [{entries}]}}')
            text += f"[{', '.join(groups)}]"
        else:
            text += json.dumps(value, default=str)  # A method's details may hold Fractions.
    yield text + "}\n"


def json_file(result: Result, check: Callable[[], object] = lambda: None) -> bytes:
    return result_json(result).encode()
