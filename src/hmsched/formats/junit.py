"""JUnit XML as pytest, Jest, Gradle and go-junit-report write it. Each test gets an id like `file::class::name`."""

from __future__ import annotations

import re
from functools import lru_cache
from xml.parsers import expat

from hmsched.formats.limits import MAX_JOB_TYPES, MAX_XML_DEPTH, within
from hmsched.model import InputError
from hmsched.model.checks import shown

_GO_SUBTEST = re.compile(r"((?:Test|Fuzz|Benchmark)\w*)/")

Case = tuple[str, str | None, int, bool]
"""Id, time, line, and whether another case of this id is the same test again. In Jest and Gradle it is a namesake."""


class Report:
    """The cases of one file."""

    def __init__(self, text: str) -> None:
        self.cases: list[Case] = []
        self.skipped: set[int] = set()
        """Places in `cases`."""
        self.guessed = False
        """Whether a node id was rebuilt from a dotted name, which does not say where the file's path ends."""
        self.uncollected = 0
        self._open: list[tuple[str, dict[str, str]]] = []
        self._cases_before = 0
        self._parser = parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        try:
            parser.Parse(text.lstrip(), True)
        except expat.ExpatError as error:
            line = error.lineno + text.count("\n", 0, len(text) - len(text.lstrip()))
            raise InputError(f"line {line}: broken XML: {expat.ErrorString(error.code)}") from None

    def _refuse_doctype(self, *_: object) -> None:
        """Without one there are no entities, so nothing expands and nothing is fetched."""
        raise InputError(f"line {self._parser.CurrentLineNumber}: has a DOCTYPE, which JUnit XML does not")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if not self._open and tag not in ("testsuites", "testsuite"):
            raise InputError(f"is not JUnit XML: it begins with {shown(tag)}, not with 'testsuites' or 'testsuite'")
        if tag == "testcase":
            self._cases_before = len(self.cases)
            self._add(attributes)
        elif tag == "skipped" and self._open[-1][0] == "testcase" and len(self.cases) > self._cases_before:
            self.skipped.add(self._cases_before)
        self._open.append((tag, attributes))
        within(len(self._open), MAX_XML_DEPTH, "levels of XML")

    def _end(self, tag: str) -> None:
        self._open.pop()

    def _add(self, case: dict[str, str]) -> None:
        suite, line = self._open[-1][1], self._parser.CurrentLineNumber
        name, owner, group = case.get("name", "").strip(), case.get("classname", "").strip(), suite.get("name", "")
        file = (case.get("file") or suite.get("file") or "").replace("\\", "/")
        repeats = True
        if group == "pytest" or self._open[0][1].get("name") == "pytest tests" or file.endswith(".py"):
            if not owner or (owner, name) == ("pytest", "internal"):  # A module that was skipped or broke on import.
                self.uncollected += 1
                return
            scope, guessed = _pytest_scope(owner, file)
            self.guessed |= guessed
        elif not name:
            raise InputError(f"line {line}: a testcase has no name")
        elif owner in ("", name):  # Jest repeats the title.
            scope, repeats = file or group.strip(), False
        elif file:
            scope, repeats = file if owner == file else f"{file}::{owner}", False
        else:
            # The first version of go-junit-report has only the end of the package's path as the class.
            scope = group if group.endswith(f"/{owner}") else owner.replace("$", "::")
            if subtest := _GO_SUBTEST.match(name):  # It runs with its parent, whose time includes it.
                name = subtest[1]
            repeats = name.startswith(("Test", "Fuzz", "Benchmark")) and name.isidentifier()
        test = f"{scope}::{name}" if scope else name
        self.cases.append((test.replace("\n", " ").replace("\r", " "), case.get("time"), line, repeats))
        within(len(self.cases), MAX_JOB_TYPES, "tests")


@lru_cache(maxsize=4096)
def _pytest_scope(dotted: str, file: str) -> tuple[str, bool]:
    """`tests/test_a.py::TestB` for `tests.test_a.TestB`, and whether that is a guess."""
    module = file.removesuffix(".py").replace("/", ".")
    if file and f"{dotted}.".startswith(f"{module}."):  # An inherited test has the file of its base class.
        return file + dotted[len(module) :].replace(".", "::"), False
    parts = dotted.split(".")
    end = len(parts)
    while end > 1 and parts[end - 1].lstrip("_")[:1].isupper():
        end -= 1
    if end > 1 and "test" not in parts[end - 1] and parts[end - 2].startswith("test_"):  # A class in lower case.
        end -= 1
    return "::".join(["/".join(parts[:end]) + ".py", *parts[end:]]), True
