"""ROUND, CEILING and their kin."""

from calcsheets.importers.workbook.formulas.ranges import OMITTED
from calcsheets.importers.workbook.formulas.syntax import Node
from calcsheets.importers.workbook.formulas.translator import Function, Translator
from calcsheets.importers.workbook.formulas.values import (
    ONE,
    TWO,
    ZERO,
    any_of,
    call,
    choice,
    comparison,
    number,
    times,
)
from calcsheets.language import tree
from calcsheets.language.tree import Expr


def _to_step(function: str, x: Expr, step: Expr) -> Expr:
    if step == ONE:
        return call(function, x)
    if isinstance(step, tree.Number) and "round" in function and step.digits.isdigit():
        step = tree.Number(step.digits + ".0", step.magnitude)  # or the sheet would ask whether decimals are meant
    return call(function, x, step)


def _to_decimals(function: str) -> Function:
    def rounded(t: Translator, node: Node, decimals: Node = OMITTED) -> Expr:
        x, places = t.number(node), t.number(decimals)
        if isinstance(places, tree.Number) and abs(places.magnitude) < 100:
            return _to_step(function, x, number(float(f"1e{-int(places.magnitude)}")))
        return call(function, x, tree.Power(number(10), tree.Negative(call("rounddown", places))))

    return rounded


def _or_zero(t: Translator, step: Expr, rounded: Expr) -> Expr:
    """Return 0 for a step of 0. The test is left out while the step is not 0, and the engine would then stop."""
    is_zero = comparison(step, "==", ZERO)
    return choice(is_zero, ZERO, rounded) if t.arrays or any(t.now(is_zero)) else rounded


def _to_multiple(function: str) -> Function:
    def rounded(t: Translator, node: Node, multiple: Node) -> Expr:
        x, step = t.number(node), t.number(multiple)
        if function == "round":
            t.defined_if(comparison(times(x, step), ">=", ZERO), "#NUM!")
        else:
            t.defined_if(any_of([comparison(x, "<=", ZERO), comparison(step, ">=", ZERO)]), "#NUM!")
        if function == "floor":
            t.defined_if(any_of([comparison(step, "!=", ZERO), comparison(x, "==", ZERO)]), "#DIV/0!")
            return _to_step(function, x, step)
        return _or_zero(t, step, _to_step(function, x, step))

    return rounded


def _to_size(function: str, with_mode: str) -> Function:
    """Return CEILING.MATH or FLOOR.MATH. `with_mode` is how it rounds if its mode is not 0."""

    def rounded(t: Translator, node: Node, multiple: Node = OMITTED, mode: Node = OMITTED) -> Expr:
        x, step = t.number(node), ONE if multiple == OMITTED else t.number(multiple)
        size = number(abs(step.magnitude)) if isinstance(step, tree.Number) else call("abs", step)
        return _or_zero(t, step, choice(t.flag(mode), _to_step(with_mode, x, size), _to_step(function, x, size)))

    return rounded


FUNCTIONS: dict[str, Function] = {
    "ROUND": _to_decimals("round"),
    "ROUNDUP": _to_decimals("roundup"),
    "ROUNDDOWN": _to_decimals("rounddown"),
    "TRUNC": _to_decimals("rounddown"),
    "MROUND": _to_multiple("round"),
    "CEILING": _to_multiple("ceil"),
    "FLOOR": _to_multiple("floor"),
    **dict.fromkeys(["CEILING.MATH", "CEILING.PRECISE", "ISO.CEILING"], _to_size("ceil", "roundup")),
    **dict.fromkeys(["FLOOR.MATH", "FLOOR.PRECISE"], _to_size("floor", "rounddown")),
    "EVEN": lambda t, x: _to_step("roundup", t.number(x), TWO),
}
