"""Numbers as people read them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from typing import TypeAlias

from hmsched.model import Number, format_number
from hmsched.model.progress import relative_gap

TIMES = "\N{MULTIPLICATION SIGN}"
_LONGEST = 28
"""Characters; enough for any 64-bit count."""

Style: TypeAlias = Callable[[Number], str]


def figure(number: Number) -> str:
    """The exact number."""
    return format_number(number, grouped=True)


def compact(number: Number) -> str:
    """For where room is short: exact if it fits, and else marked as rounded."""
    written = figure(number)
    return written if len(written) <= _LONGEST else f"\N{ALMOST EQUAL TO}{estimate(number)}"


def decimal(number: Number) -> str:
    """For comparing at a glance: exact unless that takes a fraction, and else marked as rounded."""
    written = figure(number)
    return f"\N{ALMOST EQUAL TO}{estimate(number)}" if "/" in written else written


def estimate(number: Number) -> str:
    """To three decimals, or to six digits if very large or small. Floats would overflow."""
    if Fraction(1, 10) <= abs(Fraction(number)) < 10**15:
        return figure(round(Fraction(number), 3))
    digits = Context(prec=6)
    return format(digits.normalize(digits.divide(Decimal(number.numerator), Decimal(number.denominator))), "g")


def counted(count: Number, noun: str, style: Style = figure) -> str:
    return f"{style(count)} {noun}{'' if count == 1 else 's'}"


def vector(numbers: Sequence[Number], style: Style = figure) -> str:
    return style(numbers[0]) if len(numbers) == 1 else f"[{'; '.join(map(style, numbers))}]"


def percent(shares: Sequence[Fraction]) -> str:
    """Rounded down, so that 100 % means no waste at all."""
    return f"{vector([Fraction(share * 10_000 // 1, 100) for share in shares])} %"


def gap_percent(value: Number, bound: Number) -> str:
    """Their distance as a share of the smaller, as for `--gap`. Rounded up, so it claims no more than is proven."""
    share = relative_gap(value, bound)
    if share is None:
        return "infinite"
    if share > 100:
        return "over 10,000 %"
    return "under 0.01 %" if 0 < share < Fraction(1, 10_000) else f"{figure(Fraction(-(-share * 10_000 // 1), 100))} %"
