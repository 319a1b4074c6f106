"""How large an input may be. Each limit is checked before the work that it guards; docs/limits.md states them."""

from __future__ import annotations

from hmsched.model import InputError

MAX_FILE_BYTES = 300_000_000
MAX_JSON_CHARACTERS = 200_000_000
MAX_JSON_VALUES = 30_000_000
MAX_LINES = 50_000_000
MAX_LINE_CHARACTERS = 1_000_000
MAX_COLUMNS = 2_000
MAX_JOB_TYPES = 1_200_000
"""Below the 1.4 million entries at which a dict is rebuilt, which would slow the refusal of a list by a third."""
MAX_UNPACKED_BYTES = 300_000_000
MAX_PART_BYTES = 20_000_000
"""For a part of a workbook that is parsed whole, such as its styles."""
MAX_SHEET_ROWS = 1_048_576
MAX_SHEET_CELLS = 15_000_000
MAX_XML_DEPTH = 100
MAX_TEST_SECONDS = 10**10
MAX_SHARDS = 10_000


def within(amount: int, limit: int, what: str, advice: str = "") -> None:
    if amount > limit:
        raise InputError(f"has more than {limit:,} {what}, which is the limit{advice}")
