"""SUM, MAX, STDEV and the other functions of many numbers."""

import re
from collections.abc import Callable, Sequence
from functools import reduce

from calcsheets.importers.workbook.book import Address
from calcsheets.importers.workbook.formulas.arithmetic import divided, unary
from calcsheets.importers.workbook.formulas.numbers import COUNTED, Collector, Numbers, counted
from calcsheets.importers.workbook.formulas.operands import Item
from calcsheets.importers.workbook.formulas.ranges import is_range, items_of, separate, taking_ranges
from calcsheets.importers.workbook.formulas.ranking import OF_PLACE, extreme, median
from calcsheets.importers.workbook.formulas.syntax import Array, Constant, Node, Reference, Unsupported
from calcsheets.importers.workbook.formulas.text import same_text
from calcsheets.importers.workbook.formulas.translator import Function, Translator
from calcsheets.importers.workbook.formulas.values import (
    ONE,
    TRUE,
    TWO,
    ZERO,
    Case,
    Failed,
    all_of,
    any_of,
    call,
    choice,
    comparison,
    plus,
    shifted,
    times,
    when_is,
)
from calcsheets.language import tree
from calcsheets.language.tree import Expr

Aggregate = Callable[[Translator, Numbers], Expr]
_BY_NUMBER = "AVERAGE COUNT COUNTA MAX MIN PRODUCT STDEV STDEVP SUM VAR VARP MEDIAN MODE LARGE SMALL PERCENTILE"


def _mean(t: Translator, found: Numbers) -> Expr:
    if len(found.columns) != 1 or found.single:
        return divided(t, found.total, found.count)
    if isinstance(found.columns[0], tree.Where):
        t.defined_if(comparison(found.count, ">", ZERO), "#DIV/0!")
    return call("mean", *found.columns)


def _squares(t: Translator, found: Numbers) -> Expr:
    return found.changed(lambda x: tree.Power(x, TWO)).total


def _deviations(t: Translator, found: Numbers) -> Numbers:
    mean = _mean(t, found)
    if found.count == ZERO:
        raise Failed("#DIV/0!")
    rows = len(t.cells) if t.calculation.is_by_row(mean) else 1
    if not t.needs and None not in t.now(mean):  # it has a line of its own only if it always has a value
        mean = t.helper(mean, "μ", rows)
    if found.columns:
        t.over_columns(mean)
    return found.changed(lambda x: plus(x, mean, -1))


def _variance(lost: int) -> Aggregate:
    return lambda t, found: divided(t, _squares(t, _deviations(t, found)), shifted(found.count, -lost))


def _deviation(lost: int) -> Aggregate:
    return lambda t, found: call("sqrt", _variance(lost)(t, found))


def _product(t: Translator, found: Numbers) -> Expr:
    cases = found.spelt_out(t)
    factors = [choice(case.when, case.formula, ONE) for case in cases]
    return choice(any_of(case.when for case in cases), reduce(times, factors or [ZERO]), ZERO)


def _positive(t: Translator, found: Numbers) -> Numbers:
    t.defined_if(comparison(extreme("min")(t, found), ">", ZERO), "#NUM!")
    return found


def _of_arguments(name: str) -> Function:
    def function(t: Translator, *arguments: Node) -> Expr:
        collector = Collector(t, skips_errors=name == "COUNT", is_sum=name == "SUM")
        return OF_NUMBERS[name](t, collector.of_arguments(arguments))

    return function


def _of_all_values(name: str) -> Function:
    """Return AVERAGEA or its like, for which the text of a range is 0 and TRUE is 1."""

    def function(t: Translator, *arguments: Node) -> Expr:
        collector = Collector(t)
        found = collector.of_arguments(arguments)
        for item in (item for node in separate(arguments) if is_range(node) for item in items_of(t, node)):
            for kind, case in t.of_item(item).items():
                if kind in ("text", "flag"):
                    found.single.append(Case(case.when, choice(case.formula, ONE, ZERO) if kind == "flag" else ZERO))
        return OF_NUMBERS[name](t, found)

    return function


def _count_filled(t: Translator, items: Sequence[Item]) -> Expr:
    cells = t.calculation.book.cells
    return Numbers([Case(TRUE, ONE) for item in items if isinstance(item, Constant) or item in cells]).count


def _count_values(t: Translator, *arguments: Node) -> Expr:
    items: list[Item] = []
    for node in separate(arguments):
        if is_range(node) or isinstance(node, Array | Constant):
            items += [node] if isinstance(node, Constant) else items_of(t, node)
        else:
            raise Unsupported("matrix")
    return _count_filled(t, items)


def _count_blank(t: Translator, node: Node) -> Expr:
    if isinstance(node, Reference) and node.is_open:
        raise Unsupported("formula")
    found = Numbers()
    for value in map(t.of_item, items_of(t, node)):
        text = value.get("text")
        is_empty = all_of([text.when, same_text(t, text.formula, tree.Text(""))]) if text else when_is(value, "blank")
        found.single += [Case(is_empty, ONE)] if is_empty != tree.Truth(False) else []
    return found.count


def _listed(t: Translator, ranges: Sequence[Node], skips_hidden: bool, skips_totals: bool) -> list[Item]:
    """Return the cells that SUBTOTAL or AGGREGATE takes. A row that a filter hides is always passed over."""
    book = t.calculation.book

    def counts(item: Item) -> bool:
        if not isinstance(item, Address) or item not in book.cells:
            return False
        sheet, formula = book.sheets[item.sheet], book.cells[item].formula
        if item.row in sheet.hidden_rows:
            t.is_doubtful |= sheet.is_filtered  # the file does not say which rows the filter hid
            if skips_hidden or sheet.is_filtered:
                return False
        return not (skips_totals and formula and re.search(r"(?i)\b(?:SUBTOTAL|AGGREGATE)\(", formula.text))

    return [item for node in separate(ranges) for item in items_of(t, node) if counts(item)]


def _numbered(code: int, last: int) -> str:
    if not 1 <= code <= last:
        raise Failed
    names = _BY_NUMBER.split()
    if code > len(names) or names[code - 1] == "MODE":
        raise Unsupported("function", "AGGREGATE")
    return names[code - 1]


def _subtotal(t: Translator, code: Node, *ranges: Node) -> Expr:
    given = t.whole_number(code)
    name, items = _numbered(given % 100, 11), _listed(t, ranges, skips_hidden=given > 100, skips_totals=True)
    if name == "COUNTA":
        return _count_filled(t, items)
    return OF_NUMBERS[name](t, Collector(t, skips_errors=name == "COUNT").of_items(items))


def _aggregate(t: Translator, code: Node, options: Node, *arguments: Node) -> Expr:
    name, option = _numbered(t.whole_number(code), 19), t.whole_number(options)
    ranges = arguments[:1] if name in OF_PLACE else arguments
    if name == "COUNTA" or not 0 <= option <= 7 or (name in OF_PLACE and len(arguments) != 2):
        raise Unsupported("function", "AGGREGATE")
    collector = Collector(t, skips_errors=name == "COUNT" or option in (2, 3, 6, 7))
    if all(map(is_range, separate(ranges))):
        found = collector.of_items(_listed(t, ranges, skips_hidden=option % 2 == 1, skips_totals=option < 4))
    else:
        found = collector.of_arguments(ranges, takes_arrays=True)
    return OF_PLACE[name](t, found, arguments[1]) if name in OF_PLACE else OF_NUMBERS[name](t, found)


OF_NUMBERS: dict[str, Aggregate] = {
    "SUM": lambda t, found: found.total,
    "COUNT": lambda t, found: found.count,
    "MIN": extreme("min"),
    "MAX": extreme("max"),
    "AVERAGE": _mean,
    "SUMSQ": _squares,
    "PRODUCT": _product,
    "MEDIAN": median,
    "GEOMEAN": lambda t, found: unary(t, "exp", _mean(t, _positive(t, found).changed(lambda x: call("ln", x)))),
    "HARMEAN": lambda t, found: divided(
        t, found.count, _positive(t, found).changed(lambda x: tree.Quotient(ONE, x)).total
    ),
    "DEVSQ": lambda t, found: _squares(t, _deviations(t, found)),
    "AVEDEV": lambda t, found: _mean(t, _deviations(t, found).changed(lambda x: call("abs", x))),
    **dict.fromkeys(["STDEV", "STDEV.S"], _deviation(lost=1)),
    **dict.fromkeys(["STDEVP", "STDEV.P"], _deviation(lost=0)),
    **dict.fromkeys(["VAR", "VAR.S"], _variance(lost=1)),
    **dict.fromkeys(["VARP", "VAR.P"], _variance(lost=0)),
}
FUNCTIONS: dict[str, Function] = {COUNTED: counted} | taking_ranges(
    {
        **{name: _of_arguments(name) for name in OF_NUMBERS},
        **{f"{name}A": _of_all_values(name) for name in ("AVERAGE", "MIN", "MAX", "STDEV")},
        "COUNTA": _count_values,
        "COUNTBLANK": _count_blank,
        "SUBTOTAL": _subtotal,
        "AGGREGATE": _aggregate,
    }
)
