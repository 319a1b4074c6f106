"""Jobs from a table as people save it.

`delimited` or `workbook` gives a grid of cells. `header` finds its header, `roles` the meaning of each column and
`body` the rows that are jobs. `values` reads their numbers, and `totals` checks the rows that add them up.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import repeat
from typing import Any

from hmsched.formats.lists import merged_jobs
from hmsched.formats.reading import Reading
from hmsched.formats.tables.body import TEXT_KEYS, Body
from hmsched.formats.tables.grid import Grid
from hmsched.formats.tables.header import find_header
from hmsched.formats.tables.headings import listed
from hmsched.formats.tables.roles import Roles
from hmsched.formats.tables.totals import Totals
from hmsched.formats.tables.values import Values
from hmsched.model import Job
from hmsched.model.checks import counted

_IF_EMPTY = {"size": "give the size", "count": "write 1, or 0 for none", "weight": "give the weight"}
"""An empty name, class or date means that the job has none. An empty count could mean 0 as well as 1."""


def table_jobs(grid: Grid, reading: Reading) -> list[Job]:
    header = find_header(grid, reading)
    roles = Roles(header, grid, reading)
    body = Body(grid, header, roles, reading)
    values = Values(grid, header, roles, body, reading)
    Totals(roles, body, values, reading).check()
    for key, column in [*zip(repeat("size"), roles.sizes), *roles.others.items()]:
        if key in _IF_EMPTY:
            for cell, code in body.numbers[column].distinct.items():
                if not cell.strip() and code in body.numbers[column].codes:
                    raise values.fault(column, code, f"is empty; {_IF_EMPTY[key]}, or leave the row out with --skip")
    if body.bare:
        return merged_jobs(body.numbers[roles.sizes[0]].codes, values.of[roles.sizes[0]], reading)
    if "class" in roles.others and reading.rules.keys() & {"max_classes", "setups"}:
        _note_classes(body.texts[roles.others["class"]], reading.notes)

    def numbers(column: int) -> Iterable[Any]:
        return map(values.of[column].__getitem__, body.numbers[column].codes)

    def cells(key: str, default: int | None = None) -> Iterable[Any]:
        if key not in roles.others:
            return repeat(default)
        return body.texts[roles.others[key]] if key in TEXT_KEYS else numbers(roles.others[key])

    sizes = zip(*map(numbers, roles.sizes), strict=True) if roles.sizes[1:] else numbers(roles.sizes[0])
    keys = (cells("count", 1), cells("name"), cells("weight", 1), cells("class"), cells("deadline"), cells("due"))
    rows = zip(sizes, *keys, _one_spelling(cells("material")), cells("together"), strict=False)
    return [
        Job(
            size,
            count,
            name=name or None,
            weight=weight,
            job_class=job_class or None,
            deadline=deadline,
            due=due,
            material=material,
            together=together or None,
        )
        for size, count, name, weight, job_class, deadline, due, material, together in reading.paced(rows, 512)
    ]


def _one_spelling(materials: Iterable[str | None]) -> Iterable[str | None]:
    """Case and spacing do not make another material."""
    first: dict[str, str] = {}
    return (first.setdefault(" ".join(name.casefold().split()), name) if name else None for name in materials)


def _note_classes(classes: list[str], notes: list[str]) -> None:
    """Two slips that would loosen or tighten a rule on classes unseen."""
    if without := classes.count(""):
        notes.append(f"no rule on classes binds the {counted(without, 'row')} without a class")
    spellings: dict[str, str] = {}
    for name in dict.fromkeys(classes):
        if (first := spellings.setdefault(name.casefold(), name)) != name:
            notes.append(f"{listed([first, name])} differ only in case, and are two classes")
            return
