"""The solution as a CSV table that a spreadsheet can neither run nor round."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable

from hmsched.model import Result, format_number
from hmsched.model.columns import checked
from hmsched.model.text import inert
from hmsched.report.tables import Cell, Table, listing, survives_spreadsheet


def csv_file(result: Result, check: Callable[[], object]) -> bytes:
    header, rows = listing(result)
    return csv_table(Table(header, checked(rows, check)))


def csv_table(table: Table) -> bytes:
    header, rows = table
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_written, header))
    writer.writerows(map(_written, row) for row in rows)
    content = text.getvalue()
    # Without the mark Excel reads UTF-8 as a Windows code page. ASCII is better off without, for other programs.
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def _written(cell: Cell) -> str:
    if type(cell) is int and 0 <= cell < 10**15:
        return str(cell)
    if cell is None or isinstance(cell, str):
        return inert(cell or "")
    written = str(cell) if isinstance(cell, int) and cell.bit_length() < 64 else format_number(cell)
    if survives_spreadsheet(written):
        return written
    # Either way a spreadsheet sees text. With underscores, Python and hmsched still read the number.
    return format_number(cell, grouped=True).replace(",", "_") if cell.denominator == 1 and cell > 0 else f"'{written}"
