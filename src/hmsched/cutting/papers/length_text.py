"""Lengths as the shop writes them: exact, or else marked as rounded."""

from __future__ import annotations

import re
from fractions import Fraction

from hmsched.cutting.order import Order
from hmsched.model import Number
from hmsched.model.text import printable
from hmsched.report.figures import compact, decimal, figure

_MARKS = {"in": '"', "ft": "'"}
_FINEST_FRACTION = 128
_FEET = re.compile("(?<!')'(?!')|[\N{PRIME}\N{RIGHT SINGLE QUOTATION MARK}]|ft|feet|foot", re.IGNORECASE)
_DECIMALS = re.compile(r"\.\d")


class Lengths:
    """Writes an order's lengths. Inches and feet always carry their mark, and other units only on request."""

    def __init__(self, order: Order) -> None:
        self.imperial = order.unit in _MARKS
        self._unit = order.unit
        typed = {piece.length: piece.typed for piece in reversed(order.pieces)}
        self._in_feet = order.unit == "ft" or 2 * sum(bool(_FEET.search(text)) for text in typed.values()) > len(typed)
        self.in_fractions = self.imperial or (not order.unit and any("/" in text for text in typed.values()))
        self._written: dict[Number, str] = {}
        if self.in_fractions:
            self._written = {length: self._like(length, text) for length, text in typed.items() if text}

    def __call__(self, length: Number) -> str:
        if length not in self._written:
            self._written[length] = self._spelled(length, self._in_feet)
        return self._written[length]

    def with_unit(self, length: Number) -> str:
        return f"{self(length)} {printable(self._unit)}" if self._unit and not self.imperial else self(length)

    def _like(self, length: Number, typed: str) -> str:
        """A piece's length in the manner of the list. It is worked out anew, so it is what the plan really cuts."""
        feet = self._unit == "ft" or bool(_FEET.search(typed))
        if _DECIMALS.search(typed) and (self._unit == "ft" or not feet) and "/" not in figure(length):
            return compact(length) + _MARKS.get(self._unit or "", "")
        return self._spelled(length, feet)

    def _spelled(self, length: Number, in_feet: bool) -> str:
        if not self.imperial:
            return _mixed(length) if self.in_fractions else _decimal(length)
        inches = length * 12 if self._unit == "ft" else length
        if not in_feet or inches < 12:
            return f'{_mixed(inches)}"'
        feet, rest = divmod(inches, 12)
        return f"{compact(feet)}' {_mixed(rest)}\"" if rest else f"{compact(feet)}'"


def _decimal(number: Number) -> str:
    return decimal(number) if "/" in figure(number) else compact(number)


def _mixed(number: Number) -> str:
    """Such as 35 13/16. Fifths and tenths are on no tape measure, so they stay decimals."""
    whole, part = divmod(Fraction(number), 1)
    if not part or part.denominator > _FINEST_FRACTION or part.denominator % 5 == 0 or part.denominator == 127:
        return _decimal(number)  # 127ths are converted millimetres.
    return f"{compact(whole)} {part}" if whole else str(part)
