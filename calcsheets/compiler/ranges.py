"""Makes the cells of `a to b step s` and of `spaced(a, b, n)`."""

import math
from collections.abc import Callable

from calcsheets import limits
from calcsheets.compiler.calls import bind
from calcsheets.errors import error
from calcsheets.formulas.rounding import shown_number
from calcsheets.formulas.tolerance import close
from calcsheets.formulas.types import Checker
from calcsheets.language import statements as st
from calcsheets.language import tree
from calcsheets.language.printing import to_text
from calcsheets.language.tree import Expr
from calcsheets.units import ONE

SPACED = ("first", "last", "count")


def _whole(number: int) -> tree.Number:
    return tree.Number(str(number), float(number))


def range_cells(
    node: tree.Call, checker: Checker, value_now: Callable[[Expr], float]
) -> tuple[tree.Cells, list[st.Guard]]:
    """Return the cells and, if their number rests on a name, what a run requires of it."""
    if node.function == "spaced":
        first, last, rows = bind(node, SPACED)
        checker.with_variable(tree.Name(""), (first, last))
        checker.plain(rows, "the number of values")
    else:
        first, last, step = (*node.arguments, _whole(1))[:3]
        checker.with_variable(tree.Name(""), (first, last, step))
        steps = tree.Quotient(tree.Sum((last, first), (1, -1)), step, at=node.at)
        rows = tree.Sum((tree.Call("floor", (steps,)), _whole(1)), (1, 1), at=node.at)
    count, least = value_now(rows), 2 if node.function == "spaced" else 1
    if not (close(count, round(count)) and least <= round(count) <= limits.ROWS):
        hint = "give the number of values" if least == 2 else "check its ends, and the size and sign of its step"
        raise error(f"this would have {count:.6g} rows, and a column holds {least} to {limits.ROWS}", node.at, hint)
    count = round(count)
    if node.function == "spaced":
        width = last if getattr(first, "magnitude", 1) == 0 else tree.Sum((last, first), (1, -1))
        shares = (tree.Product((tree.Quotient(_whole(k), _whole(count - 1)), width)) for k in range(1, count - 1))
        cells = [first, *(share if width is last else tree.Sum((first, share), (1, 1)) for share in shares), last]
    else:
        cells = [first, *(_stepped(first, k, step) for k in range(1, count))]
    why = f"a sweep or a workbook cannot change the number of rows of {to_text(node)}"
    guard = st.Guard("require", tree.Comparison((rows, _whole(count)), ("==",)), at=node.at, description=why)  # type: ignore[arg-type]
    return tree.Cells(tuple(cells), at=node.at), [guard] if tree.names_in(rows) else []


def _stepped(first: Expr, count: int, step: Expr) -> Expr:
    if isinstance(first, tree.Number) and isinstance(step, tree.Number):
        value = math.fsum((first.si, count * step.si))
        return shown_number(
            0.0 if abs(value) < 1e-12 * abs(step.si) else value, step.unit if first.unit is ONE else first.unit, 13
        )
    return tree.Sum((first, _whole(count) if step == _whole(1) else tree.Product((_whole(count), step))), (1, 1))
