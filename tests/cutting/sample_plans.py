"""Cutting plans that are written out by hand, so that a report's every figure is known."""

from fractions import Fraction

from hmsched.cutting.order import Column, Order, Piece, Stock
from hmsched.cutting.plan import cut_plan
from hmsched.model import Group, JobCount, Result

LONG_NAME = "upper rail of the second casement on the garden side, drilled for the hinge and the stay"
ALPHABETS = ["Ościeżnica łączona", "žluťoučký kůň", "Δοκός οροφής", "Стойка рамы"]
MARKUP = ["<script>alert(1)</script>", "=1+1", "<b>&amp;</b> (\\", "\x1b[2Jbell\x07"]


def planned(order, groups, missing=(), status="optimal", measure="bars", preferences=None, **result):
    """Each group is its count, its stock, and how many of each line it gives."""
    schedule = [Group(n, stock, tuple(JobCount(*each) for each in lines.items())) for n, stock, lines in groups]
    value = sum(group.count for group in schedule)
    result = {"value": value, "bound": value, "late": [JobCount(*each) for each in missing]} | result
    return cut_plan(order, Result(status, schedule=schedule, **result), measure, preferences or {})


def frames(**changes):
    order = Order(
        (
            Piece(2400, 5, "post", "steel", ("45", "A-1")),
            Piece(2400, 1, "brace", "steel", ("90", "A-2")),
            Piece(1300, 1, LONG_NAME, "alu", ("", "A-3")),
        ),
        (Stock(6000, None, Fraction(49, 2)),),
        kerf=4,
        keep=2000,
        unit="mm",
        title="frames.csv",
        columns=(Column("Part", "name"), Column("Anz.", "count"), Column("Angle", "other")),
        extra_headings=("Angle", "Order"),
        notes=("skipped a row of totals",),
    )
    groups = [(2, 0, {0: 2}), (1, 0, {0: 1, 1: 1}), (1, 0, {2: 1})]
    return planned(order, groups, **{"measure": "cost", "value": 98, "bound": 98} | changes)


def incomplete(**changes):
    order = Order((Piece(7000, 2, "beam"), Piece(2900, 5, "rail")), (Stock(6000, 2),), kerf=4)
    return planned(order, [(2, 0, {1: 2})], missing=[(0, 2), (1, 1)], **changes)


def no_plan():
    order = Order((Piece(2900, 5),), (Stock(6000),))
    return planned(order, [], status="unknown", value=None, message="time limit reached")


def inches():
    order = Order((Piece(Fraction(573, 16), 2, "step", typed="35 13/16"),), (Stock(96),), Fraction(1, 8), unit="in")
    return planned(order, [(1, 0, {0: 2})])


def huge():
    return planned(Order((Piece(8, 500 * 10**9, "shim"),), (Stock(6000),), kerf=4), [(10**9, 0, {0: 500})])


def named(names):
    """The names stand in every place where a user's text can."""
    pieces = tuple(Piece(1000 + line, 1, name, name, (name,)) for line, name in enumerate(names))
    order = Order(pieces, (Stock(6000, name=names[0]),), title=names[-1], extra_headings=(names[1],), notes=(*names,))
    return planned(order, [(1, 0, {line: 1}) for line in range(len(names))])


def crowded():
    """Pieces from wide to hair-thin, with long names and many other columns."""
    lengths = [1500, 700, 330, 200, 150, 120, 90, 60, 30, 10, 1]
    extras = tuple(f"remark {column} " * 3 for column in range(9))
    pieces = tuple(
        Piece(n, 3, f"{LONG_NAME[: 8 * k + 4]} {'W' * (6 * k + 1)}", "", extras) for k, n in enumerate(lengths)
    )
    order = Order(pieces, (Stock(7000),), kerf=2, extra_headings=tuple("ABCDEFGHI"))
    lines = range(len(lengths))
    return planned(order, [(1, 0, dict.fromkeys(lines, 2)), (1, 0, dict.fromkeys(lines, 1))])
