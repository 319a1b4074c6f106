"""The tests that exist now, each with a measured or an estimated time."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple
from unicodedata import normalize

from hmsched.formats.timings import SECOND, Timings
from hmsched.model.checks import counted


def file_of(test: str) -> str:
    return test.partition("::")[0]


def class_of(test: str) -> str:
    """A file's tests outside any class count as one class. Parameters, in brackets, may hold `::` themselves."""
    file, _, rest = test.partition("::")
    owner = rest.partition("[")[0].rpartition("::")[0]
    return f"{file}::{owner}" if owner else file


SCOPES: dict[str, Callable[[str], str]] = {"file": file_of, "class": class_of}
_SEPARATOR = re.compile(r"\.py(?=::|$)(?:::)?|::|[/\\$#]")


class Suite(NamedTuple):
    tests: list[str]
    """Sorted, which makes all that follows independent of the input's order."""
    times: list[int]
    new: int
    stale: int


def timed_suite(timings: Timings, listed: Iterable[str] | None, notes: list[str]) -> Suite:
    tests = sorted(timings if listed is None else dict.fromkeys(listed))
    times = [timings.get(test) for test in tests]
    stale = 0
    if listed is not None:
        present = set(tests)
        spare = {test: time for test, time in timings.items() if test not in present}
        stale = len(spare) - _match_loosely(tests, times, spare)
    new = times.count(None)
    if new == len(tests) > 0:
        notes.append(f"none of the {counted(new, 'test')} has a timing, so each counts as 1 s")
    elif new:
        notes.append(f"{counted(new, 'new test')} without a timing got an estimate")
    if stale:
        notes.append(f"dropped {counted(stale, 'stale timing')} of tests that are not among those to run")
    return Suite(tests, _estimated(tests, times), new, stale)


def _dotted(test: str) -> str:
    """What is left of an id in JUnit XML, where paths, classes and names are all joined by dots."""
    head, bracket, parameters = normalize("NFC", test).removeprefix("./").partition("[")
    return _SEPARATOR.sub(".", head).removesuffix("()").rstrip(".") + bracket + parameters


def _match_loosely(tests: list[str], times: list[int | None], spare: Timings) -> int:
    """Time the tests that are spelled another way, or that name a whole file or class. How many timings that used."""
    if not spare or None not in times:
        return 0
    missing: defaultdict[str, list[int]] = defaultdict(list)
    for index, test in enumerate(tests):
        if times[index] is None:
            missing[_dotted(test)].append(index)
    scopes: dict[str, str] = {}
    used = 0
    for test, time in spare.items():
        found = missing.get(_dotted(test))
        for scope_of in () if found else (class_of, file_of):
            if (scope := scope_of(test)) not in scopes:
                scopes[scope] = _dotted(scope)
            found = found or missing.get(scopes[scope])
        used += bool(found)
        if found and time is not None:
            for index in found:
                times[index] = (times[index] or 0) + time
    return used


def _estimated(tests: list[str], times: list[int | None]) -> list[int]:
    """A new test takes the mean of its file, or else of all. Medians would add up to too little."""
    known = [time for time in times if time is not None]
    if len(known) == len(times):
        return known
    by_file: defaultdict[str, list[int]] = defaultdict(list)
    for test, time in zip(tests, times, strict=True):
        if time is not None:
            by_file[file_of(test)].append(time)
    means = {file: sum(own) // len(own) for file, own in by_file.items()}
    mean = sum(known) // len(known) if known else SECOND
    return [means.get(file_of(test), mean) if time is None else time for test, time in zip(tests, times, strict=True)]
