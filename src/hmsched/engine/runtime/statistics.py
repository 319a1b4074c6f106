"""What each search has done, for `details.searches` and the log."""

from __future__ import annotations

from _thread import get_ident
from collections.abc import Callable

from hmsched.model import Number, format_number

SLICES_A_UNIT = 1000
"""A unit of work is about a second of one core."""


class Account:
    """One search's time, its slices of work, and how often it improved the value and the bound."""

    def __init__(self, name: str) -> None:
        self.name, self.seconds, self.slices = name, 0.0, 0
        self.improved = {"value": 0, "bound": 0}


class Statistics:
    def __init__(self, log: Callable[[str], object] | None = None) -> None:
        self.log = log
        self._accounts: dict[str, Account] = {}
        self._running: dict[int, Account] = {}
        """By thread."""

    def start(self, name: str) -> Account:
        """Credit what this thread does from now on to that search."""
        if name not in self._accounts:
            self._accounts[name] = Account(name)
        account = self._running[get_ident()] = self._accounts[name]
        return account

    def running(self) -> Account:
        return self._running.get(get_ident()) or Account("presolve")

    def improved(self, what: str, number: Number | None, seconds: float) -> None:
        """A bound of None proves that there is no solution."""
        account = self.running()
        account.improved[what] += 1
        if self.log is not None:
            news = "infeasible" if number is None else f"{what} {format_number(number)}"
            self.log(f"{seconds:8.3f} s  {account.name:<18}{news}")

    def by_search(self) -> dict[str, dict[str, float]]:
        return {
            name: {"seconds": round(account.seconds, 6), "work": account.slices / SLICES_A_UNIT}
            | {f"{what}s": times for what, times in account.improved.items()}
            for name, account in self._accounts.items()
        }

    def log_table(self) -> None:
        if self.log is not None:
            self.log(f"{'search':<18}{'seconds':>9}{'work':>9}{'values':>8}{'bounds':>8}")
            for name, row in self.by_search().items():
                self.log("{:<18}{seconds:9.3f}{work:9.3f}{values:8}{bounds:8}".format(name, **row))
