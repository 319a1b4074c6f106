"""A list or a stock file as cells that can be edited. They read as the file does."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from hmsched.formats.limits import within
from hmsched.formats.reading import Reading
from hmsched.formats.tables.grid import Grid, Row, grid_of


class Sheet(NamedTuple):
    """Row n is line n of the file, so titles, the header and empty lines are rows too. A typed list has one column."""

    name: str
    rows: Sequence[Sequence[str | None]]
    """None is a cell that is merged with the one above."""
    delimiter: str | None = None
    """That of the file, which has a say in the decimal mark."""

    def lines(self) -> list[str] | None:
        """The text of each row, if only the first column is filled."""
        if any(any(row[1:]) for row in self.rows):
            return None
        return [" ".join((row[0] or "").splitlines()) if row else "" for row in self.rows]

    def grid(self, reading: Reading) -> Grid:
        rows = [Row(line, [cell or "" for cell in row]) for line, row in enumerate(self.rows, 1) if row]
        places = sorted(
            (c, line) for line, row in enumerate(self.rows, 1) for c, cell in enumerate(row) if cell is None
        )
        merged: dict[int, list[tuple[int, int, str]]] = {}
        for (column, _), run in groupby(enumerate(places), lambda entry: (entry[1][0], entry[1][1] - entry[0])):
            lines = [line for _, (_, line) in run]
            head = self.rows[lines[0] - 2][column : column + 1] if lines[0] > 1 else ()
            merged.setdefault(column, []).append((lines[0] - 1, lines[-1], next(filter(None, head), "")))
        return grid_of(rows, "row", reading)._replace(delimiter=self.delimiter, merged=merged)


def sheet_of(name: str, grid: Grid, most_rows: int) -> Sheet:
    rows: list[list[str | None]] = []
    for batch in grid.batches():
        for line, *cells in zip(batch.lines, *batch.columns, strict=True):
            if any(cell.strip() for cell in cells):
                within(line, most_rows, "rows")
                while not cells[-1]:
                    cells.pop()
                rows += [[] for _ in range(line - 1 - len(rows))]
                rows.append(cells)
    for row in grid.top:  # Batches are padded. A header's own empty cells count, since they head columns.
        rows[row.line - 1] = list(row.cells)
    for column, spans in grid.merged.items():
        for first, last, _ in spans:
            for cells in filter(None, rows[first:last]):
                cells += [""] * (column + 1 - len(cells))
                cells[column] = None
    return Sheet(name, rows, grid.delimiter)
