"""Long columns of exact numbers, worked on without a Python step for each."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from math import gcd
from operator import mul
from typing import Any, TypeVar

from hmsched.model.numbers import Number, common_multiple, normalised

_SLICE = 2048

T = TypeVar("T")


def slices(length: int, check: Callable[[], object]) -> Iterator[slice]:
    """The positions in parts, with a call of `check` between each two."""
    for start in range(0, length, _SLICE):
        if start:
            check()
        yield slice(start, start + _SLICE)


def checked(values: Iterable[T], check: Callable[[], object]) -> Iterator[T]:
    """The values, with a call of `check` after every few."""
    for number, value in enumerate(values, 1):
        yield value
        if not number % 16:
            check()


class Decimals(Sequence[Number]):
    """Numbers over one denominator, since making a Fraction takes longer than reading its whole row."""

    __slots__ = ("denominator", "numerators")

    def __init__(self, numerators: list[int], denominator: int) -> None:
        self.numerators, self.denominator = numerators, denominator

    def __len__(self) -> int:
        return len(self.numerators)

    def __getitem__(self, index: Any) -> Any:
        return normalised(Fraction(self.numerators[index], self.denominator))


def plain_numbers(cells: Sequence[str], check: Callable[[], object]) -> list[int] | Decimals | None:
    """None unless each cell is a few digits, with perhaps a point between them."""
    digits: list[int] = []
    places: list[int] = []
    for part in slices(len(cells), check):
        own = cells[part]
        lines = "\n".join(own) + "\n"
        if lines.count("\n") != len(own) or not re.fullmatch(r"(?:[0-9]{1,40}(?:\.[0-9]{1,40})?\n)*", lines):
            return None
        if "." in lines:
            digits += map(int, lines.replace(".", "").split())
            places += [len(cell.partition(".")[2]) for cell in own]
        else:
            digits += map(int, own)
            places += bytes(len(own))
    if not (most := max(places, default=0)):
        return digits
    scales = [10 ** (most - own) for own in range(most + 1)]
    return Decimals(list(map(mul, digits, map(scales.__getitem__, places))), 10**most)


def taken(column: Sequence[Any], rows: Iterable[int]) -> Sequence[Any]:
    if type(column) is Decimals:
        return Decimals(list(map(column.numerators.__getitem__, rows)), column.denominator)
    return list(map(column.__getitem__, rows))


def on_grid(numbers: Sequence[Any], place: str) -> Decimals:
    """The numbers over their least common denominator. The numerators may be the very list that was given."""
    if type(numbers) is Decimals:
        common = gcd(numbers.denominator, *numbers.numerators)
        if common == 1:
            return numbers
        return Decimals([numerator // common for numerator in numbers.numerators], numbers.denominator // common)
    if Fraction not in set(map(type, numbers)):
        return Decimals(numbers if isinstance(numbers, list) else list(numbers), 1)
    common = common_multiple({number.denominator for number in numbers}, place)
    return Decimals([number.numerator * (common // number.denominator) for number in numbers], common)


def total(counts: Iterable[int], numbers: Sequence[Any]) -> Number:
    """The sum of count times number. Numerators are added by denominator, since adding Fractions is slow."""
    if type(numbers) is Decimals:
        return normalised(Fraction(sum(map(mul, counts, numbers.numerators)), numbers.denominator))
    if Fraction not in set(map(type, numbers)):
        return sum(map(mul, counts, numbers))  # type: ignore[no-any-return]
    numerators = {1: 0}
    for count, number in zip(counts, numbers, strict=True):
        numerators[number.denominator] = numerators.get(number.denominator, 0) + count * number.numerator
    whole = numerators.pop(1)
    return sum((Fraction(numerator, denominator) for denominator, numerator in numerators.items()), whole)
