"""Excel's operators and its functions of single numbers."""

import math
from collections.abc import Callable
from itertools import pairwise

from calcsheets.importers.workbook.book import Area
from calcsheets.importers.workbook.formulas.operands import Uneven
from calcsheets.importers.workbook.formulas.ranges import areas_of, table_of
from calcsheets.importers.workbook.formulas.syntax import Array, Call, Constant, Node, Reference, Unsupported
from calcsheets.importers.workbook.formulas.translator import Function, Translator
from calcsheets.importers.workbook.formulas.values import (
    FALSE,
    ONE,
    ZERO,
    Failed,
    any_of,
    call,
    comparison,
    number,
    plus,
    shifted,
    times,
)
from calcsheets.language import tree
from calcsheets.language.tree import Expr

RUNNING = "running"  # no function of Excel's: a filled range in which each cell adds to the one before
_SAME = "ABS SQRT EXP LN LOG10 SIGN SIN COS TAN COT SEC CSC ASIN ACOS ATAN SINH COSH TANH ASINH ACOSH ATANH"
_DOMAINS: dict[str, Callable[[Expr], Expr]] = {
    "sqrt": lambda x: comparison(x, ">=", ZERO),
    "acosh": lambda x: comparison(x, ">=", ONE),
    "atanh": lambda x: comparison(call("abs", x), "<", ONE),
    **dict.fromkeys(["ln", "log10"], lambda x: comparison(x, ">", ZERO)),
    **dict.fromkeys(["asin", "acos"], lambda x: comparison(call("abs", x), "<=", ONE)),
    **dict.fromkeys(["cot", "csc"], lambda x: comparison(x, "!=", ZERO)),
}
_TEN = Constant(10.0)
_LARGEST_FACTORIAL = 170


def unary(t: Translator, function: str, x: Expr) -> Expr:
    if function in _DOMAINS:
        t.defined_if(_DOMAINS[function](x), "#NUM!")
    return call(function, x)


def _same(function: str) -> Function:
    return lambda t, x: unary(t, function, t.number(x))


def terms_of(node: Node) -> list[tuple[str, Node]]:
    """Return the terms of `a + b - c`, each after its sign."""
    terms = []
    while isinstance(node, Call) and node.name in ("+", "-"):
        terms.append((node.name, node.arguments[1]))
        node = node.arguments[0]
    return [("+", node), *reversed(terms)]


def _adding(last_sign: str) -> Function:
    def function(t: Translator, a: Node, b: Node) -> Expr:
        (_, first), *others = [*terms_of(a), (last_sign, b)]  # in a loop, since there may be hundreds
        result = t.number(first)
        for sign, term in others:
            result = plus(result, t.number(term), 1 if sign == "+" else -1)
        return result

    return function


def _negative(t: Translator, x: Node) -> Expr:
    match inner := t.number(x):
        case tree.Number(_, magnitude):
            return number(-magnitude)
        case tree.Negative(twice):
            return twice
    return tree.Negative(inner)


def divided(t: Translator, top: Expr, bottom: Expr) -> Expr:
    match bottom:
        # Excel's tangent of 90° is merely large, and workbooks rely on it for upright stirrups.
        case tree.Call("tan", (angle,)) if top == ONE:
            return unary(t, "cot", angle)
        case tree.Call("tan", (angle,)) if not t.arrays and None in t.now(bottom):
            return times(top, unary(t, "cot", angle))
    t.defined_if(comparison(bottom, "!=", ZERO), "#DIV/0!")
    return tree.Quotient(top, bottom)


def _power(t: Translator, a: Node, b: Node) -> Expr:
    base, power = t.number(a), t.number(b)
    known = None if tree.names_in(power) or t.calculation.length(power) else t.now(power)[0]
    is_constant = isinstance(known, float)
    is_positive = tree.Truth(known > 0) if isinstance(known, float) else comparison(power, ">", ZERO)
    t.defined_if(any_of([comparison(base, "!=", ZERO), is_positive]), "#DIV/0!")
    if isinstance(known, float) and known.is_integer():
        return tree.Power(base, power)
    if isinstance(known, float) and 0.01 < known < 1 and math.isclose(1 / known % 2, 1) and _may_be_negative(t, base):
        return times(call("sign", base), tree.Power(call("abs", base), power))  # Excel takes an odd root of -8
    is_whole = FALSE if is_constant else comparison(power, "==", call("floor", power))
    t.defined_if(any_of([comparison(base, ">=", ZERO), is_whole]), "#NUM!")
    return tree.Power(base, power)


def _may_be_negative(t: Translator, x: Expr) -> bool:
    return t.catches == "all" or bool(t.arrays) or any(t.now(comparison(x, "<", ZERO)))


def _percent(t: Translator, x: Node) -> Expr:
    found = t.number(x)
    return (
        number(float(f"{found.magnitude / 100:.15g}"))
        if isinstance(found, tree.Number)
        else divided(t, found, number(100))
    )


def _log(t: Translator, x: Node, base: Node = _TEN) -> Expr:
    if base == _TEN:
        return unary(t, "log10", t.number(x))
    return divided(t, unary(t, "ln", t.number(x)), unary(t, "ln", t.number(base)))


def _direction(t: Translator, across: Node, up: Node) -> Expr:
    x, y = t.number(across), t.number(up)
    t.defined_if(any_of([comparison(x, "!=", ZERO), comparison(y, "!=", ZERO)]), "#DIV/0!")
    return call("atan2", y, x)


def _remainder(t: Translator, a: Node, b: Node) -> Expr:
    x, divisor = t.number(a), t.number(b)
    t.defined_if(comparison(divisor, "!=", ZERO), "#DIV/0!")
    return call("mod", x, divisor)


def _whole_part(t: Translator, node: Node) -> Expr:
    x = t.number(node)
    return x if isinstance(x, tree.Number) and x.magnitude.is_integer() else call("floor", x)


def _factorial(t: Translator, x: Node) -> Expr:
    count = t.number(x)
    t.defined_if(comparison(count, ">=", ZERO), "#NUM!")
    t.defined_if(comparison(count, "<", number(_LARGEST_FACTORIAL + 1)), "#NUM!")
    if isinstance(count, tree.Number) and 0 <= count.magnitude <= _LARGEST_FACTORIAL:
        return number(float(math.factorial(int(count.magnitude))))
    if t.calculation.length(count):
        raise Unsupported("matrix")
    counts = range(_LARGEST_FACTORIAL + 1)
    factorials = tree.Cells(tuple(number(float(math.factorial(each))) for each in counts))
    table = t.helper(factorials, "factorials", len(counts))
    return call(tree.INDEX, shifted(call("floor", count), 1), call("row", table), table)


def _counting_on(t: Translator, numbers: list[int]) -> Expr:
    """Return the formula for numbers that are the same in each row of the step, or that go up or down by one."""
    steps = {after - before for before, after in pairwise(numbers)}
    if steps <= {0}:
        return number(numbers[0])
    if steps == {1}:
        return shifted(t.row_numbers(), numbers[0] - 1)
    if steps == {-1}:
        return plus(number(numbers[0] + 1), t.row_numbers(), -1)
    raise Uneven(numbers)


def _rows(area: Area) -> range:
    return range(area.top, area.bottom + 1)


def _columns(area: Area) -> range:
    return range(area.left, area.right + 1)


def _place(is_row: bool) -> Function:
    lines = _rows if is_row else _columns

    def function(t: Translator, node: Node | None = None) -> Expr:
        areas = areas_of(t, node) if node else [Area(*at, *at[1:]) for at in t.cells]
        if len(lines(areas[-1])) > 1 and t.arrays:
            if len(areas) > 1:
                raise Uneven(areas)
            places = [Constant(float(place)) for place in lines(areas[0])]
            return t.number(Array(tuple((each,) for each in places) if is_row else (tuple(places),)))
        if len(lines(areas[0])) > 1 and t.origin and isinstance(node, Reference):
            areas = [Area(*at, *at[1:]) for at in t.moving(node)]
        return _counting_on(t, [lines(area)[0] for area in areas])

    return function


def _extent(is_height: bool) -> Function:
    lines = _rows if is_height else _columns

    def function(t: Translator, node: Node) -> Expr:
        if isinstance(node, Array):
            table = table_of(t, node)
            return number(len(table if is_height else table[0]))
        if isinstance(node, Reference) and node.is_open:
            raise Unsupported("formula")
        return _counting_on(t, [len(lines(area)) for area in areas_of(t, node)])

    return function


def _running(t: Translator, before: Reference, step: Node) -> Expr:
    start = t.of_cells(t.moving(before)[:1], is_settled=True)
    if not (first := start.get("number") or start.get("blank")):
        raise Uneven([row > 0 for row in range(len(t.cells))])
    try:
        added = t.number(step)
    except Failed:
        raise Uneven(t.cells) from None
    if t.needs:  # an error would reach every row after its own
        raise Uneven(t.cells)
    if t.calculation.is_by_row(added):
        return plus(first.formula, t.helper(call("cumsum", added), "Σ", len(t.cells)))
    return plus(first.formula, t.row_numbers() if added == ONE else times(t.row_numbers(), added))


FUNCTIONS: dict[str, Function] = {
    **{name: _same(name.lower()) for name in _SAME.split()},
    "+": _adding("+"),
    "-": _adding("-"),
    "*": lambda t, a, b: times(t.number(a), t.number(b)),
    "/": lambda t, a, b: divided(t, t.number(a), t.number(b)),
    "^": _power,
    "POWER": _power,
    "minus": _negative,
    "%": _percent,
    "PI": lambda t: tree.Pi(),
    "LOG": _log,
    "ATAN2": _direction,
    "MOD": _remainder,
    "INT": _whole_part,
    "FACT": _factorial,
    "ROW": _place(is_row=True),
    "COLUMN": _place(is_row=False),
    "ROWS": _extent(is_height=True),
    "COLUMNS": _extent(is_height=False),
    RUNNING: _running,
}
