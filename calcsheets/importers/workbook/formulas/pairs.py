"""SUMPRODUCT, SLOPE and the other functions that take their ranges cell by cell."""

from collections.abc import Callable, Sequence
from functools import reduce

from calcsheets.importers.workbook.book import Area, Kind
from calcsheets.importers.workbook.formulas.numbers import Collector, Numbers
from calcsheets.importers.workbook.formulas.ranges import areas_of, is_range, items_of, table_of, taking_ranges
from calcsheets.importers.workbook.formulas.syntax import Array, Call, Node, Unsupported
from calcsheets.importers.workbook.formulas.translator import Function, Translator
from calcsheets.importers.workbook.formulas.values import (
    TWO,
    ZERO,
    Case,
    Failed,
    Value,
    all_of,
    always,
    call,
    comparison,
    converted,
    plus,
    times,
)
from calcsheets.language import tree
from calcsheets.language.tree import Expr

_FACTOR = "factor"  # no function of Excel's: a factor of SUMPRODUCT, in which all that is not a number is 0
_WIDEST_ROW = 100


def _paired(t: Translator, ranges: Sequence[Node]) -> list[Expr]:
    """Return the ranges as columns, with only the rows in which each has a number."""
    columns, collector = [items_of(t, node) for node in ranges], Collector(t)
    if len(set(map(len, columns))) > 1:
        raise Failed("#N/A")
    rows = [row for row in zip(*columns, strict=True) if len(collector.numeric(row)) == len(row)]
    return [t.column(column, "number") for column in zip(*rows, strict=True)]


def _sum_of_products(t: Translator, first: Node, *others: Node) -> Expr:
    arguments = (first, *others)
    if not others:
        return Collector(t).of_arguments(arguments, takes_arrays=True).total
    if not all(is_range(node) or isinstance(node, Array) for node in arguments):
        if len({t.spread(node)[1] or 1 for node in arguments}) > 1:
            raise Failed
        product = reduce(lambda a, b: Call("*", (a, b)), (Call(_FACTOR, (node,)) for node in arguments))
        return Collector(t).of_arguments([product], takes_arrays=True).total
    if all(map(is_range, arguments)):
        ranges = [areas_of(t, node) for node in arguments]
        if len({(area.size, area.bottom - area.top) for areas in ranges for area in areas}) == 1:
            is_short = ranges[0][0].size <= _WIDEST_ROW
            if is_short and any(areas[1:] or any(map(t.varies, areas[0].addresses())) for areas in ranges):
                return _products_one_by_one(t, ranges)
    if len({(len(table := table_of(t, node)), len(table[0])) for node in arguments}) > 1:
        raise Failed
    columns = _paired(t, arguments)
    return call("sum", reduce(times, columns)) if columns else ZERO


def _factor(t: Translator, node: Node) -> Value:
    def as_factor(kind: Kind, formula: Expr) -> Value:
        t.is_doubtful |= kind == "flag"  # LibreOffice takes TRUE for 1
        return always("number", formula if kind in ("number", "blank") else ZERO)

    return converted(t.value(node), as_factor)


def _products_one_by_one(t: Translator, ranges: Sequence[Sequence[Area]]) -> Expr:
    terms = []
    for factors in zip(*(zip(*(area.addresses() for area in areas), strict=True) for areas in ranges), strict=True):
        collector = Collector(t)
        for cells in factors:
            collector.add(t.of_cells(cells))
        if len(cases := collector.found.single) == len(factors):
            terms.append(Case(all_of(case.when for case in cases), reduce(times, (case.formula for case in cases))))
    return Numbers(terms).total


def _line(function: str) -> Function:
    def line(t: Translator, ys: Node, xs: Node) -> Expr:
        if len(items_of(t, ys)) != len(items_of(t, xs)):
            raise Unsupported("matrix")  # TREND then fits a plane
        if not (columns := _paired(t, [ys, xs])):
            raise Failed("#DIV/0!")
        t.defined_if(comparison(call("min", columns[1]), "!=", call("max", columns[1])), "#DIV/0!")
        return call(function, *columns)

    return line


def _summing(term: Callable[[Expr, Expr], Expr]) -> Function:
    return lambda t, xs, ys: call("sum", term(*columns)) if (columns := _paired(t, [xs, ys])) else ZERO


FUNCTIONS: dict[str, Function] = {_FACTOR: _factor} | taking_ranges(
    {
        "SUMPRODUCT": _sum_of_products,
        "SLOPE": _line("slope"),
        "INTERCEPT": _line("intercept"),
        "SUMXMY2": _summing(lambda x, y: tree.Power(plus(x, y, -1), TWO)),
        "SUMX2PY2": _summing(lambda x, y: plus(tree.Power(x, TWO), tree.Power(y, TWO))),
        "SUMX2MY2": _summing(lambda x, y: plus(tree.Power(x, TWO), tree.Power(y, TWO), -1)),
    }
)
