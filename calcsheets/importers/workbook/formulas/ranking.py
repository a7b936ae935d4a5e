"""MAX, LARGE, MEDIAN and the other functions of the order of numbers. A sheet cannot sort, so it counts."""

from collections.abc import Callable

from calcsheets.importers.workbook.formulas.numbers import Collector, Numbers
from calcsheets.importers.workbook.formulas.ranges import area_of, taking_ranges
from calcsheets.importers.workbook.formulas.syntax import Constant, Node, Reference, Unsupported
from calcsheets.importers.workbook.formulas.translator import Function, Translator
from calcsheets.importers.workbook.formulas.values import (
    ONE,
    TRUE,
    TWO,
    ZERO,
    Case,
    Failed,
    all_of,
    call,
    choice,
    comparison,
    number,
    plus,
    selected,
    shifted,
    times,
    total,
)
from calcsheets.language import tree
from calcsheets.language.tree import Expr

_DESCENDING = Constant(0.0)


def extreme(function: str) -> Callable[[Translator, Numbers], Expr]:
    """Return MIN or MAX, which give 0 without any number."""

    def of_numbers(t: Translator, found: Numbers) -> Expr:
        cases = [Case(_has_rows(column), call(function, column)) for column in found.columns] + found.single
        any_one: Expr = ZERO  # it stands in for a number that is not there
        for case in sorted(cases, key=lambda case: case.when == TRUE):
            any_one = choice(case.when, case.formula, any_one)
        if len(cases) < 2:
            return any_one
        if sum(case.when != TRUE for case in cases) > 2 and not found.columns:
            each = [tree.Cells(tuple(case.formula for case in cases)), tree.Cells(tuple(case.when for case in cases))]
            t.over_columns(*each)
            return of_numbers(t, Numbers([], [selected(*each)]))
        return call(function, *(choice(case.when, case.formula, any_one) for case in cases))

    return of_numbers


def _has_rows(column: Expr) -> Expr:
    return comparison(call("count", column), ">", ZERO) if isinstance(column, tree.Where) else TRUE


def _ranked(t: Translator, found: Numbers, place: Expr, from_top: bool) -> Expr:
    """Return the greatest number that at least `place` numbers reach, or the least that as many do not pass."""
    function, relation = ("max", ">=") if from_top else ("min", "<=")
    if found.count == ZERO:
        raise Failed("#NUM!")
    is_valid = all_of(condition for condition, _ in t.needs)  # the further steps are worked out in any case
    t.defined_if(comparison(place, "<=", found.count), "#NUM!")
    cases = [] if place == ONE else found.spelt_out(t)
    if len(cases) < 2:
        t.needing(comparison(place, "<=", _count(t, found)), "#NUM!")
        return extreme(function)(t, found)
    t.over_columns(place, *(part for case in cases for part in (case.when, case.formula)))
    if t.calculation.length(place):
        raise Unsupported("matrix")
    each = [choice(all_of([is_valid, case.when]), case.formula, ZERO) for case in cases]
    is_one = len(found.columns) == 1 and not found.single and isinstance(found.columns[0], tree.Name)
    column = found.columns[0] if is_one else t.helper(tree.Cells(tuple(each)), "X", len(each))
    rows = column
    if any(case.when != TRUE for case in cases):
        marks = tree.Cells(tuple(choice(all_of([is_valid, case.when]), ONE, ZERO) for case in cases))
        rows = selected(column, comparison(t.helper(marks, "counts", len(each)), "==", ONE))
    own = (t.calculation.element(column, row) for row in range(len(each)))
    counts = tree.Cells(tuple(call("count", selected(rows, comparison(column, relation, x))) for x in own))
    return call(function, selected(rows, comparison(t.helper(counts, "rank", len(each)), ">=", place)))


def median(t: Translator, found: Numbers) -> Expr:
    count = _count(t, found)
    if count == number(3):
        a, b, c = (case.formula for case in found.spelt_out(t))
        return call("max", call("min", a, b), call("min", call("max", a, b), c))
    half = number((count.magnitude + 1) // 2) if isinstance(count, tree.Number) else tree.Quotient(count, TWO)
    if isinstance(count, tree.Number) and count.magnitude % 2:
        return _ranked(t, found, half, from_top=True)
    return tree.Quotient(total(_ranked(t, found, half, from_top) for from_top in (True, False)), TWO)


def _count(t: Translator, found: Numbers) -> Expr:
    """Return how many numbers there are, as a plain number where no input changes that."""
    if any(isinstance(column, tree.Where) for column in found.columns):
        return found.count
    return shifted(Numbers(found.single).count, sum(map(t.calculation.length, found.columns)))


def _kth(from_top: bool) -> Callable[[Translator, Numbers, Node], Expr]:
    def kth(t: Translator, found: Numbers, node: Node) -> Expr:
        place = t.number(node)
        t.needing(comparison(place, ">=", ONE), "#NUM!")
        t.is_doubtful |= not t.arrays and any(isinstance(each, float) and each % 1 for each in t.now(place))
        return _ranked(t, found, place, from_top)

    return kth


def _percentile(t: Translator, found: Numbers, node: Node) -> Expr:
    share = t.number(node)
    t.needing(all_of([comparison(share, ">=", ZERO), comparison(share, "<=", ONE)]), "#NUM!")
    place = shifted(times(share, shifted(_count(t, found), -1)), 1)
    low, high = (_ranked(t, found, call(function, place), from_top=False) for function in ("floor", "ceil"))
    return plus(low, times(call("mod", place, ONE), plus(high, low, -1)))


def _rank(t: Translator, node: Node, table: Node, order: Node = _DESCENDING) -> Expr:
    x, found = t.number(node), Collector(t).of_arguments([table])
    if t.calculation.length(x):
        raise Unsupported("matrix")

    def count(relation: str) -> Expr:
        if found.columns:
            t.over_columns(x)
        single = [Case(all_of([case.when, comparison(case.formula, relation, x)]), ONE) for case in found.single]
        columns = [selected(each, comparison(each, relation, x)) for each in found.columns]
        return Numbers(single, columns).count

    is_own = (
        isinstance(node, Reference)
        and isinstance(table, Reference)
        and all(map(area_of(t, table).holds, t.moving(node)))
    )
    if not is_own or t.catches != "nothing":
        t.needing(comparison(count("=="), ">", ZERO), "#N/A")
    return shifted(choice(t.flag(order), count("<"), count(">")), 1)


def _with_place(name: str) -> Function:
    return lambda t, table, place: OF_PLACE[name](t, Collector(t).of_arguments([table]), place)


OF_PLACE: dict[str, Callable[[Translator, Numbers, Node], Expr]] = {
    "LARGE": _kth(from_top=True),
    "SMALL": _kth(from_top=False),
    **dict.fromkeys(["PERCENTILE", "PERCENTILE.INC"], _percentile),
}
FUNCTIONS = taking_ranges({name: _with_place(name) for name in OF_PLACE} | {"RANK": _rank, "RANK.EQ": _rank})
