"""Excel's operators and its functions of single numbers."""

from functools import reduce

from calcsheets.importers.workbook.formulas.syntax import Call, Constant, Node, Reference, Unsupported
from calcsheets.importers.workbook.formulas.translator import Function, Translator
from calcsheets.importers.workbook.formulas.values import (
    ONE,
    ZERO,
    Value,
    always,
    call,
    choice,
    comparison,
    number,
    plus,
    shifted,
    times,
)
from calcsheets.language import tree
from calcsheets.language.tree import Expr

RUNNING = "RUNNING"  # no function of Excel's: a filled range in which each cell adds to the one before
_SAME = "ABS SQRT EXP LN LOG10 SIGN SIN COS TAN COT SEC CSC ASIN ACOS ATAN SINH COSH TANH ASINH ACOSH ATANH"
_TWO, _TEN, _HALF_TURN = number(2), number(10), number(180)
_NO_DECIMALS, _BY_ONE = Constant(0.0), Constant(1.0)


def _unary(name: str) -> Function:
    return lambda t, x: call(name, t.number(x))


def _adding(sign: int) -> Function:
    return lambda t, a, b: plus(t.number(a), t.number(b), sign)


def _negative(t: Translator, x: Node) -> Expr:
    match inner := t.number(x):
        case tree.Number(_, magnitude):
            return number(-magnitude)
        case tree.Negative(twice):
            return twice
    return tree.Negative(inner)


def _divided(t: Translator, a: Node, b: Node) -> Expr:
    top, bottom = t.number(a), t.number(b)
    if isinstance(bottom, tree.Call) and bottom.function == "tan":
        # Excel's tangent of 90° is merely large, and workbooks rely on it for upright stirrups.
        if top == ONE or None in t.calculation.evaluate(bottom, len(t.cells)):
            return call("cot", *bottom.arguments) if top == ONE else times(top, call("cot", *bottom.arguments))
    return tree.Quotient(top, bottom)


def _percent(t: Translator, x: Node) -> Expr:
    found = t.number(x)
    return number(found.magnitude / 100) if isinstance(found, tree.Number) else tree.Quotient(found, number(100))


def _to_step(function: str, x: Expr, step: Expr) -> Expr:
    if isinstance(step, tree.Number) and "round" in function and step.digits.isdigit():
        step = tree.Number(step.digits + ".0", step.magnitude)  # or the sheet would ask whether decimals are meant
    return call(function, x) if step.__class__ is tree.Number and step.magnitude == 1 else call(function, x, step)


def _to_decimals(function: str) -> Function:
    def rounded(t: Translator, x: Node, decimals: Node = _NO_DECIMALS) -> Expr:
        places = t.number(decimals)
        if isinstance(places, tree.Number) and abs(places.magnitude) < 100:
            return _to_step(function, t.number(x), number(float(f"1e{-int(places.magnitude)}")))
        return call(function, t.number(x), tree.Power(_TEN, tree.Negative(call("rounddown", places))))

    return rounded


def _to_multiple(function: str, takes_sign: bool = True) -> Function:
    def rounded(t: Translator, x: Node, multiple: Node = _BY_ONE) -> Expr:
        step = ONE if multiple == Constant(None) and not takes_sign else t.number(multiple)
        if not takes_sign:
            step = number(abs(step.magnitude)) if isinstance(step, tree.Number) else call("abs", step)
        return ZERO if step == ZERO else _to_step(function, t.number(x), step)

    return rounded


def _log(t: Translator, x: Node, base: Node = Constant(10.0)) -> Expr:  # noqa: B008
    if base == Constant(10.0):
        return call("log10", t.number(x))
    return tree.Quotient(call("ln", t.number(x)), call("ln", t.number(base)))


def _odd(t: Translator, x: Node) -> Expr:
    size = plus(call("ceil", plus(call("abs", found := t.number(x)), ONE), _TWO), ONE, -1)
    return choice(comparison(found, ">=", ZERO), size, tree.Negative(size))


def _parity(remainder: Expr) -> Function:
    def function(t: Translator, x: Node) -> Value:
        return always("flag", comparison(call("mod", call("rounddown", t.number(x)), _TWO), "==", remainder))

    return function


def _factorial(t: Translator, x: Node) -> Expr:
    if (count := t.whole_number(x)) > 170:
        raise Unsupported("function", "FACT")
    return reduce(times, map(number, range(2, count + 1)), ONE)  # type: ignore[arg-type]


def _place(axis: int) -> Function:
    """Return ROW for axis 1 and COLUMN for axis 2."""

    def function(t: Translator, node: Node | None = None) -> Expr:
        areas = t.areas(node) if node else None
        if areas and areas[0].size > 1 and t.column_rows is not None:
            t.column_rows.append(areas[0].size)
            return tree.Cells(tuple(number(at[axis]) for at in areas[0].addresses()))
        first, *others = (place[axis] for place in areas or t.cells)
        return shifted(t.row_numbers(), first - 1) if others and others[0] != first else number(first)

    return function


def _running(t: Translator, before: Reference, step: Call) -> Expr:
    start = t.of_cells(t.moving(before)[:1], is_settled=True)
    first = t.one_of(start, {kind: case.formula for kind, case in start.items() if kind in ("number", "blank")})
    if t.calculation.is_by_row(added := t.number(step)):
        return plus(first, t.helper(call("cumsum", added), "Σ", len(t.cells)))
    return plus(first, t.row_numbers() if added == ONE else times(t.row_numbers(), added))


FUNCTIONS: dict[str, Function] = {name: _unary(name.lower()) for name in _SAME.split()} | {
    "+": _adding(1),
    "-": _adding(-1),
    "*": lambda t, a, b: times(t.number(a), t.number(b)),
    "/": _divided,
    "^": lambda t, a, b: tree.Power(t.number(a), t.number(b)),
    "POWER": lambda t, a, b: tree.Power(t.number(a), t.number(b)),
    "NEG": _negative,
    "%": _percent,
    "VALUE": lambda t, x: t.number(x),
    "PI": lambda t: tree.Pi(),
    "SQRTPI": lambda t, x: call("sqrt", times(tree.Pi(), t.number(x))),
    "LOG": _log,
    "ATAN2": lambda t, x, y: call("atan2", t.number(y), t.number(x)),
    "RADIANS": lambda t, x: tree.Quotient(times(t.number(x), tree.Pi()), _HALF_TURN),
    "DEGREES": lambda t, x: tree.Quotient(times(t.number(x), _HALF_TURN), tree.Pi()),
    "MOD": lambda t, x, y: call("mod", t.number(x), t.number(y)),
    "QUOTIENT": lambda t, x, y: call("rounddown", tree.Quotient(t.number(x), t.number(y))),
    "INT": _unary("floor"),
    "ROUND": _to_decimals("round"),
    "ROUNDUP": _to_decimals("roundup"),
    "ROUNDDOWN": _to_decimals("rounddown"),
    "TRUNC": _to_decimals("rounddown"),
    "MROUND": _to_multiple("round"),
    "CEILING": _to_multiple("ceil"),
    "FLOOR": _to_multiple("floor"),
    **dict.fromkeys(["CEILING.MATH", "CEILING.PRECISE", "ISO.CEILING"], _to_multiple("ceil", takes_sign=False)),
    **dict.fromkeys(["FLOOR.MATH", "FLOOR.PRECISE"], _to_multiple("floor", takes_sign=False)),
    "EVEN": lambda t, x: _to_step("roundup", t.number(x), _TWO),
    "ODD": _odd,
    "ISEVEN": _parity(ZERO),
    "ISODD": _parity(ONE),
    "FACT": _factorial,
    "ROW": _place(1),
    "COLUMN": _place(2),
    "ROWS": lambda t, table: number(len(t.grid(table))),
    "COLUMNS": lambda t, table: number(len(t.grid(table)[0])),
    RUNNING: _running,
}
