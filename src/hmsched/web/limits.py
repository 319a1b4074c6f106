"""What the page's server takes on. docs/page.md states these."""

MAX_REQUEST_BYTES = 20_000_000
MAX_ROWS = 50_000
MAX_COLUMNS = 200
MAX_SOLVES = 2
"""At once. One more is refused, since it could wait for an hour."""
MAX_CHORES = 2
"""Readings and downloads at once. One more waits."""
MAX_SOLVE_SECONDS = 3600
CHORE_SECONDS = 120
"""A worker that takes longer is killed. A solve gets this on top of its time limit."""
