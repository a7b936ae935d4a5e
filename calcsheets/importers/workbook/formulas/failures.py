"""When a formula has no value, as a condition that a sheet can test before it works the formula out."""

from calcsheets.importers.workbook.formulas.translator import Translator
from calcsheets.importers.workbook.formulas.values import (
    FALSE,
    ONE,
    ZERO,
    all_of,
    any_of,
    call,
    choice,
    comparison,
)
from calcsheets.importers.workbook.steps import Operand
from calcsheets.language import tree
from calcsheets.language.tree import Expr

_MOST_KEYS = 60  # that are tested one by one, for a look-up in each row of a column


def failure(t: Translator, formula: Expr, only_missing: bool = False) -> Expr:
    """Return the condition. Whatever it overlooks, the engine reports as an error."""
    if isinstance(formula, tree.Conditional):
        test, then, otherwise = (failure(t, part, only_missing) for part in tree.children(formula))
        return any_of([test, choice(formula.condition, then, otherwise)])
    # Inside an aggregate the condition would be a column.
    parts = (part for part in tree.children(formula) if not _is_column(t, part))
    own = _not_found(t, formula) or (FALSE if only_missing else _undefined(formula))
    return any_of([*(failure(t, part, only_missing) for part in parts), own])


def _is_column(t: Translator, formula: Expr) -> bool:
    if isinstance(formula, tree.Name):
        return t.calculation.operands[formula.id].is_whole
    if isinstance(formula, tree.Call) and formula.function not in ("abs", "sqrt", "row"):
        return False
    return isinstance(formula, tree.Cells) or any(_is_column(t, part) for part in tree.children(formula))


def _not_found(t: Translator, formula: Expr) -> Expr | None:
    match formula:
        case tree.Call("lookup", (key, keys, _)) if t.calculation.is_by_row(key):
            if isinstance(keys, tree.Name):
                column = t.calculation.operands[keys.id]
                keys = tree.Cells(tuple(t.calculation.name(Operand((at,), column.kind)) for at in column.cells))
            if len(tree.children(keys)) > _MOST_KEYS:
                t.over_columns(key)
            return all_of(comparison(key, "!=", each) for each in tree.children(keys))
        case tree.Call("lookup", (key, keys, _)):
            return comparison(call("count", tree.Where(keys, comparison(keys, "==", key))), "==", ZERO)
        case tree.Call("first" | "last", (tree.Where() as rows,)):
            return comparison(call("count", rows), "==", ZERO)
    return None


def _undefined(formula: Expr) -> Expr:
    match formula:
        case tree.Quotient(_, divisor) | tree.Call("mod", (_, divisor)):
            return comparison(divisor, "==", ZERO)
        case tree.Call("sqrt", (x,)):
            return comparison(x, "<", ZERO)
        case tree.Call("ln" | "log10", (x,)):
            return comparison(x, "<=", ZERO)
        case tree.Call("asin" | "acos", (x,)):
            return comparison(call("abs", x), ">", ONE)
        case tree.Call("cot" | "csc", (x,)):
            return comparison(call("sin", x), "==", ZERO)
        case tree.Call("atan2", (y, x)):
            return all_of([comparison(x, "==", ZERO), comparison(y, "==", ZERO)])
        case tree.Call("mean" | "min" | "max", (tree.Where() as rows,)):
            return comparison(call("count", rows), "==", ZERO)
        case tree.Call(tree.INDEX, (index, _, column)):
            return any_of([comparison(index, "<", ONE), comparison(index, ">", call("count", column))])
        case tree.Power(base, power):
            is_whole = isinstance(power, tree.Number) and power.magnitude.is_integer()
            is_fraction = FALSE if is_whole else comparison(power, "!=", call("floor", power))
            of_zero = all_of([comparison(power, "<", ZERO), comparison(base, "==", ZERO)])
            return any_of([all_of([comparison(base, "<", ZERO), is_fraction]), of_zero])
    return FALSE
