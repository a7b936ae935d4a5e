"""Excel's functions of ranges. They pass over text and empty cells, and fail on an error."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import reduce

from calcsheets.importers.workbook.book import Address, Area, Error, Kind
from calcsheets.importers.workbook.formulas.syntax import Array, Call, Constant, Node, Unsupported
from calcsheets.importers.workbook.formulas.translator import Function, Item, Translator, Uneven
from calcsheets.importers.workbook.formulas.values import (
    TRUE,
    ZERO,
    Failed,
    call,
    choice,
    comparison,
    number,
    plus,
    shifted,
    times,
    total,
)
from calcsheets.language import tree
from calcsheets.language.tree import Expr

_MOST_TERMS = 24  # cells with labels of their own that are written out, as in a + b + c
_MOST_RANKED = 200
_SUBTOTALS = ("AVERAGE", "COUNT", "COUNTA", "MAX", "MIN", "PRODUCT", "STDEV", "STDEVP", "SUM", "VAR", "VARP")
_TWO = number(2)


@dataclass(slots=True)
class Numbers:
    """The arguments of an aggregate."""

    single: list[Expr] = field(default_factory=list)
    columns: list[Expr] = field(default_factory=list)

    def each(self, function: str) -> list[Expr]:
        return [*(call(function, column) for column in self.columns), *self.single]

    @property
    def count(self) -> Expr:
        counts = [call("count", column) for column in self.columns]
        return shifted(total(counts), len(self.single)) if counts else number(len(self.single))

    def changed(self, change: Callable[[Expr], Expr]) -> "Numbers":
        def in_rows(column: Expr) -> Expr:
            return tree.Where(change(column.inner), column.condition) if type(column) is tree.Where else change(column)

        return Numbers(list(map(change, self.single)), list(map(in_rows, self.columns)))


def _numeric(t: Translator, items: Sequence[Item]) -> list[Item]:
    if error := next((value for item in items if isinstance(value := t.peek(item), Error) and t.kind(item)), None):
        raise Failed(error.code)
    return [item for item in items if t.kind(item) == "number"]


def _add_items(t: Translator, found: Numbers, items: Sequence[Item], as_terms: bool = False) -> None:
    cells = [item for item in items if isinstance(item, Address) and t.peek(item) is not None]
    steps = [t.calculation.step_of.get(at) for at in cells]
    is_listed = len(cells) <= _MOST_TERMS and not any(step and step.is_column for step in steps)
    if cells and (len(cells) < 3 or (is_listed and not t.is_table(cells))):
        for at, step in zip(cells, steps, strict=True):
            if as_terms and step and step.value.keys() >= {"number", "text"} and "error" not in step.value:
                case = t.of_cells((at,))["number"]
                found.single.append(choice(case.when, case.formula, ZERO))
            elif _numeric(t, [at]):
                found.single.append(t.of_cells((at,), is_settled=True)["number"].formula)
    elif numeric := _numeric(t, items):
        found.columns.append(t.column(numeric, "number"))


def _add_moving(t: Translator, found: Numbers, areas: Sequence[Area], as_terms: bool) -> None:
    """Add a range that moves with the row: across a row, as in B2:E2, or growing, as in $B$2:B2."""
    if areas[0].size == areas[-1].size <= 4 * _MOST_TERMS:
        for cells in zip(*(area.addresses() for area in areas), strict=True):
            value = t.of_cells(cells, is_settled=True)
            if "error" in value:
                t.one_of(value, {})
            found.single += [value["number"].formula] if "number" in value else []
    elif as_terms and areas[0].size == 1 and areas[-1].size == len(areas):
        value = t.of_cells(tuple(areas[-1].addresses()), is_settled=True)
        if "number" not in value or not t.calculation.is_by_row(value["number"].formula):
            raise Uneven(areas)
        found.single.append(t.helper(call("cumsum", value["number"].formula), "Σ", len(areas)))
    else:
        raise Uneven(areas)


def _numbers(t: Translator, arguments: Sequence[Node], as_terms: bool = False, in_array: bool = False) -> Numbers:
    """Return the numbers among the arguments. `as_terms` allows a 0 in place of one that is not there."""
    found = Numbers()
    for node in arguments:
        areas = t.areas(node)
        if areas and len(areas) > 1:
            _add_moving(t, found, areas, as_terms)
        elif areas or isinstance(node, Array):
            _add_items(t, found, [item for row in t.grid(node) for item in row], as_terms)
        else:
            with t.columns(in_array or bool(t.array)) as lengths:
                value = t.value(node)
            if not lengths:
                with t.columns(False):
                    found.single.append(t.number(node))
            elif len(set(lengths)) > 1 or "error" in value:
                raise Unsupported("matrix")
            elif case := value.get("number"):
                t.over_columns(case.when, case.formula)
                found.columns.append(selected(case.formula, case.when))
    return found


def selected(column: Expr, condition: Expr) -> Expr:
    return column if condition == TRUE else tree.Where(column, condition)


def _sum(t: Translator, found: Numbers) -> Expr:
    return total(found.each("sum"))


def _extreme(function: str) -> Callable[[Translator, Numbers], Expr]:
    def extreme(t: Translator, found: Numbers) -> Expr:
        parts = found.each(function)
        result = call(function, *parts) if len(parts) > 1 else parts[0] if parts else ZERO
        may_be_empty = not found.single and len(parts) == 1 and isinstance(found.columns[0], tree.Where)
        return choice(comparison(found.count, ">", ZERO), result, ZERO) if may_be_empty else result

    return extreme


def _mean(t: Translator, found: Numbers) -> Expr:
    is_one_column = len(found.columns) == 1 and not found.single
    return call("mean", *found.columns) if is_one_column else tree.Quotient(_sum(t, found), found.count)


def _squares(t: Translator, found: Numbers) -> Expr:
    return _sum(t, found.changed(lambda x: tree.Power(x, _TWO)))


def _variance(lost: int, has_root: bool) -> Callable[[Translator, Numbers], Expr]:
    def variance(t: Translator, found: Numbers) -> Expr:
        mean = _mean(t, found)
        mean = t.helper(mean, "μ", len(t.cells) if t.calculation.is_by_row(mean) else 1)
        result = tree.Quotient(_squares(t, found.changed(lambda x: plus(x, mean, -1))), shifted(found.count, -lost))
        return call("sqrt", result) if has_root else result

    return variance


def _spelt_out(t: Translator, found: Numbers) -> list[Expr]:
    cells = [at for column in found.columns for at in t.calculation.cells_in(column)]
    if not all(isinstance(column, tree.Name) for column in found.columns) or len(cells) > _MOST_RANKED:
        raise Unsupported("matrix")
    return [*(t.of_cells((at,), is_settled=True)["number"].formula for at in cells), *found.single]


def _product(t: Translator, found: Numbers) -> Expr:
    return reduce(times, _spelt_out(t, found) or [ZERO])


def _ranked(t: Translator, found: Numbers, place: Expr, from_top: bool) -> Expr:
    """Return the greatest number that at least `place` numbers reach, or the least that as many do not pass."""
    each = _spelt_out(t, found)
    t.over_columns(place, *each)
    if not each:
        raise Failed("#NUM!")
    is_one = len(found.columns) == 1 and not found.single
    column = found.columns[0] if is_one else t.helper(tree.Cells(tuple(each)), "X", len(each), is_whole=True)
    counts = (call("count", tree.Where(column, comparison(column, ">=" if from_top else "<=", x))) for x in each)
    ranks = t.helper(tree.Cells(tuple(counts)), "rank", len(each), is_whole=True)
    return call("max" if from_top else "min", tree.Where(column, comparison(ranks, ">=", place)))


def _median(t: Translator, found: Numbers) -> Expr:
    if len(each := _spelt_out(t, found)) == 3:
        a, b, c = each
        return call("max", call("min", a, b), call("min", call("max", a, b), c))
    middle = [_ranked(t, found, number((len(each) + 1) // 2), from_top) for from_top in (True, False)]
    return middle[0] if len(each) % 2 else tree.Quotient(total(middle), _TWO)


def _kth(from_top: bool) -> Function:
    return lambda t, table, place: _ranked(t, _numbers(t, [table]), t.number(place), from_top)


def _counting(*kinds: Kind) -> Function:
    def count(t: Translator, *arguments: Node) -> Expr:
        return _count(t, [item for node in arguments for item in items_of(t, node)], kinds)

    return count


def _count(t: Translator, items: Sequence[Item], kinds: Sequence[Kind]) -> Expr:
    counted = [item for item in items if t.kind(item) in kinds or ("blank" in kinds and t.peek(item) == "")]
    is_column = len(counted) > 2 and all(t.kind(item) == "number" for item in counted)
    return call("count", t.column(counted, "number")) if is_column else number(len(counted))


def items_of(t: Translator, node: Node) -> list[Item]:
    return [node] if isinstance(node, Constant) else [item for row in t.grid(node) for item in row]


def _subtotal(t: Translator, code: Node, *ranges: Node) -> Expr:
    number_given, book = t.whole_number(code), t.calculation.book
    if not 1 <= number_given % 100 <= len(_SUBTOTALS):
        raise Failed

    def counts(item: Item) -> bool:
        if not isinstance(item, Address) or item not in book.cells:
            return False
        sheet, formula = book.sheets[item.sheet], book.cells[item].formula
        is_hidden = item.row in sheet.hidden_rows and (number_given > 100 or sheet.is_filtered)
        return not is_hidden and not (formula and "SUBTOTAL(" in formula.text.upper())

    items = [item for node in ranges for item in items_of(t, node) if counts(item)]
    if (name := _SUBTOTALS[number_given % 100 - 1]).startswith("COUNT"):
        return _count(t, items, ("number",) if name == "COUNT" else ("number", "text", "flag", "error"))
    _add_items(t, found := Numbers(), items, as_terms=name == "SUM")
    return OF_NUMBERS[name](t, found)


def _sum_of_products(t: Translator, *arguments: Node) -> Expr:
    ranges = [node for node in arguments if t.areas(node)]
    if len(ranges) < len(arguments):
        return _sum(t, _numbers(t, [reduce(lambda a, b: Call("*", (a, b)), map(_zero_if_text, arguments))], True, True))
    if any(len(t.areas(node) or ()) > 1 for node in ranges):
        return _products_by_row(t, [t.areas(node) or [] for node in ranges])
    columns = _paired(t, ranges)
    return call("sum", reduce(times, columns)) if columns else ZERO


def _zero_if_text(node: Node) -> Node:
    return node if isinstance(node, Call) else Call("N", (node,))


def _products_by_row(t: Translator, ranges: Sequence[Sequence[Area]]) -> Expr:
    if len({area.size for areas in ranges for area in areas}) > 1:
        raise Uneven(t.cells)
    terms = []
    for factors in zip(*(zip(*(area.addresses() for area in areas), strict=True) for areas in ranges), strict=True):
        values = [t.of_cells(cells, is_settled=True) for cells in factors]
        if any("error" in value for value in values):
            raise Failed
        if all("number" in value for value in values):
            terms.append(reduce(times, (value["number"].formula for value in values)))
    return total(terms)


def _paired(t: Translator, ranges: Sequence[Node]) -> list[Expr]:
    """Return the ranges as columns, with only the rows in which each has a number."""
    columns = [items_of(t, node) for node in ranges]
    if len(set(map(len, columns))) > 1:
        raise Failed
    rows = [row for row in zip(*columns, strict=True) if len(_numeric(t, row)) == len(row)]
    return [t.column(column, "number") for column in zip(*rows, strict=True)]


def _line(function: str) -> Function:
    def line(t: Translator, ys: Node, xs: Node) -> Expr:
        if not (columns := _paired(t, [ys, xs])):
            raise Failed("#DIV/0!")
        return call(function, *columns)

    return line


def _forecast(t: Translator, x: Node, ys: Node, xs: Node) -> Expr:
    return t.number(Call("+", (Call("INTERCEPT", (ys, xs)), Call("*", (Call("SLOPE", (ys, xs)), x)))))


def _trend(t: Translator, ys: Node, xs: Node, x: Node) -> Expr:
    if len(items_of(t, xs)) != len(items_of(t, ys)):
        raise Unsupported("matrix", "TREND")
    return _forecast(t, x, ys, xs)


def _of_arguments(name: str) -> Function:
    return lambda t, *arguments: OF_NUMBERS[name](t, _numbers(t, arguments, as_terms=name in ("SUM", "SUMSQ")))


OF_NUMBERS: dict[str, Callable[[Translator, Numbers], Expr]] = {
    "SUM": _sum,
    "MIN": _extreme("min"),
    "MAX": _extreme("max"),
    "AVERAGE": _mean,
    "SUMSQ": _squares,
    "PRODUCT": _product,
    "MEDIAN": _median,
    **dict.fromkeys(["STDEV", "STDEV.S"], _variance(1, has_root=True)),
    **dict.fromkeys(["STDEVP", "STDEV.P"], _variance(0, has_root=True)),
    **dict.fromkeys(["VAR", "VAR.S"], _variance(1, has_root=False)),
    **dict.fromkeys(["VARP", "VAR.P"], _variance(0, has_root=False)),
}
FUNCTIONS: dict[str, Function] = {name: _of_arguments(name) for name in OF_NUMBERS} | {
    "LARGE": _kth(from_top=True),
    "SMALL": _kth(from_top=False),
    "COUNT": _counting("number"),
    "COUNTA": _counting("number", "text", "flag", "error"),
    "COUNTBLANK": _counting("blank"),
    "SUBTOTAL": _subtotal,
    "SUMPRODUCT": _sum_of_products,
    "SLOPE": _line("slope"),
    "INTERCEPT": _line("intercept"),
    "FORECAST": _forecast,
    "FORECAST.LINEAR": _forecast,
    "TREND": _trend,
}
