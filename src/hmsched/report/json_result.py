"""The result as JSON text."""

from __future__ import annotations

import json
from collections.abc import Callable

from hmsched.model import Result


def result_json(result: Result) -> str:
    """The text of `result.to_json()`. The schedule is written directly, since a dict for each job is slow."""
    rest = Result(result.status)
    for name in Result.__slots__:
        if name not in ("_schedule", "_flat"):
            setattr(rest, name, getattr(result, name))
    # A method's details may hold Fractions, which are written as exact text.
    members = {key: json.dumps(value, default=str) for key, value in rest.to_json().items()}
    if result._flat is not None:
        from hmsched.native import _sequences

        members["schedule"] = _sequences.schedule_json(*result._flat)
    elif result.schedule:
        groups = []
        for count, machine, jobs in result.schedule:
            entries = ", ".join([f'{{"job": {job}, "count": {copies}}}' for job, copies in jobs])
            groups.append(f'{{"count": {count}, "machine": {machine}, "jobs": [{entries}]}}')
        members["schedule"] = f"[{', '.join(groups)}]"
    parts = [part for key, text in members.items() for part in (", ", f'"{key}": ', text)]
    return "".join(["{", *parts[1:], "}\n"])


def json_file(result: Result, check: Callable[[], object] = lambda: None) -> bytes:
    return result_json(result).encode()
