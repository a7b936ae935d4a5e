"""VLOOKUP, INDEX, MATCH and their kin."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Literal

from calcsheets.importers.workbook.book import Address, Kind
from calcsheets.importers.workbook.formulas.aggregates import items_of
from calcsheets.importers.workbook.formulas.criteria import wildcards
from calcsheets.importers.workbook.formulas.logic import same_text
from calcsheets.importers.workbook.formulas.syntax import Array, Call, Constant, Node, Unsupported
from calcsheets.importers.workbook.formulas.translator import Function, Item, Translator
from calcsheets.importers.workbook.formulas.values import (
    ONE,
    TRUE,
    Case,
    Failed,
    Value,
    call,
    comparison,
    is_joined,
    number,
    plus,
    shifted,
    times,
)
from calcsheets.language import tree
from calcsheets.language.tree import Expr

Mode = Literal["equal", "below", "above"]  # which key is taken: the same, the last not above, the last not below
Pick = Callable[[Expr], Expr]  # takes one row from a column
_LARGEST_GRID = 2_500  # of a table whose row and column both follow the inputs
_SORTED, _EXACT = Constant(1.0), Constant(0.0)


def _search(t: Translator, key: Node, keys: Sequence[Item], mode: Mode) -> tuple[list[int], Pick]:
    """Return the rows that could match, and how to take the one that does from a column of those rows."""
    with t.columns(False):
        kind, wanted = t.settled(key)
    kind = "number" if kind == "blank" and mode != "equal" else kind
    rows = [row for row, item in enumerate(keys) if t.kind(item) == kind != "blank"]
    if not rows:
        raise Failed("#N/A")
    found = [t.literal(t.peek(keys[row])) for row in rows]
    if kind == "text" and (tests := _text_tests(t, wanted, found)):
        t.over_columns(wanted)
        return rows, lambda column: call("first", tree.Where(column, tree.Cells(tests)))
    column = t.column([keys[row] for row in rows], kind)
    if kind != "number" or mode == "equal":  # text that is missing is an error here, where Excel takes a neighbour
        if len(set(found)) == len(found):
            return rows, lambda values: call("lookup", wanted, column, values)
        t.over_columns(wanted)
        end = "first" if mode == "equal" else "last"
        return rows, lambda values: call(end, tree.Where(values, comparison(column, "==", wanted)))
    sizes = [each.magnitude * (1 if mode == "below" else -1) for each in found if isinstance(each, tree.Number)]
    if sizes != sorted(sizes):
        raise Unsupported("formula")  # what Excel finds depends on how it searches
    relation = "<=" if mode == "below" else ">="
    if t.calculation.is_by_row(wanted) and len(rows) > 1 and all(a < b for a, b in pairwise(sizes)):
        t.needing(comparison(call("first", column), relation, wanted), "#N/A")
        place = call("floor", call(tree.CLAMPED, wanted, column, call("row", column)))
        return rows, lambda values: _at_row(values, place)
    t.over_columns(wanted)
    return rows, lambda values: call("last", tree.Where(values, comparison(column, relation, wanted)))


def _text_tests(t: Translator, wanted: Expr, keys: Sequence[Expr]) -> tuple[Expr, ...]:
    """Return a test for each key, if the text that is looked for is put together or has wildcards."""
    if is_joined(wanted):
        return tuple(same_text(t, wanted, key) for key in keys)
    texts = [text for text in t.calculation.evaluate(wanted, len(t.cells)) if text and tree.Text(text) not in keys]
    if any(map(wildcards, texts)) and (pattern := wildcards(t.fixed(wanted))):
        return tuple(tree.Truth(isinstance(key, tree.Text) and bool(pattern.fullmatch(key.text))) for key in keys)
    return ()


def _at_row(column: Expr, place: Expr) -> Expr:
    if isinstance(column, tree.Cells):
        return call("lookup", place, tree.Cells(tuple(map(number, range(1, len(column.cells) + 1)))), column)
    return call(tree.INDEX, place, call("row", column), column)


def _taken(t: Translator, items: Sequence[Item], pick: Pick) -> Value:
    """Return the item that is picked. An empty cell is 0 among numbers, and "" among texts."""
    kinds = [t.kind(item) for item in items]
    filled: Kind = "text" if "text" in kinds and "number" not in kinds else "number"
    kinds = [filled if kind == "blank" else kind for kind in kinds]
    value: Value = {}
    for kind in dict.fromkeys(kinds):
        when = TRUE if len(set(kinds)) == 1 else pick(tree.Cells(tuple(tree.Truth(each == kind) for each in kinds)))
        value[kind] = Case(when, tree.Text("#N/A") if kind == "error" else pick(t.column(items, kind)))
    return value


def _looked_up(t: Translator, key: Node, keys: Sequence[Item], results: Sequence[Item], mode: Mode) -> Value:
    if len(results) < len(keys):
        raise Unsupported("formula")
    rows, pick = _search(t, key, keys, mode)
    return _taken(t, [results[row] for row in rows], pick)


def _position(t: Translator, key: Node, keys: Sequence[Item], mode: Mode) -> Expr:
    rows, pick = _search(t, key, keys, mode)
    is_unbroken = rows[-1] - rows[0] == len(rows) - 1 and isinstance(keys[rows[0]], Address)
    if not is_unbroken:
        return pick(tree.Cells(tuple(number(row + 1) for row in rows)))
    found = pick(call("row", t.column([keys[row] for row in rows], t.kind(keys[rows[0]]))))
    return shifted(
        found.arguments[0] if isinstance(found, tree.Call) and found.function == tree.INDEX else found, rows[0]
    )


def _mode(t: Translator, node: Node) -> Mode:
    size = t.whole_number(node)
    return "below" if size > 0 else "above" if size else "equal"


def _match(t: Translator, key: Node, table: Node, mode: Node = _SORTED) -> Expr:
    if t.areas(table) or isinstance(table, Array):
        return _position(t, key, items_of(t, table), _mode(t, mode))
    # As in MATCH(1, (A1:A9="x")*(B1:B9=2), 0), or MATCH(TRUE, INDEX(A1:A9>x, 0), 0).
    with t.columns() as lengths:
        is_wrapped = isinstance(table, Call) and table.name == "INDEX"
        value = t.value(table.arguments[0] if isinstance(table, Call) and is_wrapped else table)
    kind, wanted = t.settled(key)
    if _mode(t, mode) != "equal" or len(set(lengths)) != 1 or kind not in value:
        raise Unsupported("matrix")
    keys = value[kind].formula
    t.over_columns(keys, wanted)
    return call("first", tree.Where(call("row", keys), keys if wanted == TRUE else comparison(keys, "==", wanted)))


def _whole(t: Translator, node: Node) -> Expr:
    """Return a row's or a column's number, which Excel cuts down to a whole one."""
    place = t.number(node)
    if isinstance(place, tree.Number):
        return number(int(place.magnitude))
    return place if isinstance(node, Call) and node.name == "MATCH" else call("floor", place)


def _in_column(t: Translator, items: Sequence[Item], node: Node) -> Value:
    match node:
        case Call("MATCH", (key, table, *mode)) if t.areas(table) and len(items_of(t, table)) <= len(items):
            return _looked_up(t, key, items_of(t, table), items, _mode(t, mode[0] if mode else _SORTED))
    place = _whole(t, node)
    if isinstance(place, tree.Number):
        if not 1 <= place.magnitude <= len(items):
            raise Failed("#REF!")
        return t.of_item(items[int(place.magnitude) - 1])
    while len(items) > 1 and t.peek(items[-1]) is None:
        items = items[:-1]
    return _taken(t, items, lambda column: _at_row(column, place))


def _in_table(
    t: Translator,
    table: Sequence[Sequence[Item]],
    across: Node,
    in_column: Callable[[list[Item]], Value],
    down: Callable[[], Expr],
) -> Value:
    """Return an item of a table whose column may be worked out too."""
    width, column = len(table[0]), _whole(t, across)
    is_typed = not any(at in t.calculation.step_of for at in t.calculation.cells_in(column)) and (
        isinstance(across, Call) and isinstance(across.arguments[0], Constant)
    )
    if isinstance(column, tree.Number) or is_typed or width * len(table) > _LARGEST_GRID:
        if not 1 <= (place := int(float(t.fixed(column)))) <= width:
            raise Failed("#REF!")
        return in_column([row[place - 1] for row in table])
    t.requirements += (
        []
        if isinstance(across, Call) and across.name == "MATCH"
        else [tree.Comparison((ONE, column, number(width)), ("<=", "<="))]
    )
    flat = plus(times(plus(down(), ONE, -1), number(width)), column)
    return _taken(t, [item for row in table for item in row], lambda items: _at_row(items, flat))


def _index(t: Translator, node: Node, down: Node, across: Node | None = None) -> Value:
    table = t.grid(node)
    if across in (None, Constant(None), _EXACT) and (len(table) == 1 or len(table[0]) == 1):
        return _in_column(t, items_of(t, node), down)
    if len(table) == 1 and across:
        return _in_column(t, table[0], across)
    if across in (None, Constant(None), _EXACT) or down in (Constant(None), _EXACT):
        raise Unsupported("matrix")
    assert across
    return _in_table(t, table, across, lambda items: _in_column(t, items, down), lambda: _whole(t, down))


def _table_lookup(is_vertical: bool) -> Function:
    def function(t: Translator, key: Node, node: Node, across: Node, is_sorted: Node = _SORTED) -> Value:
        table = t.grid(node) if is_vertical else [list(column) for column in zip(*t.grid(node), strict=True)]
        keys = [row[0] for row in table]
        mode: Mode = "equal" if _mode(t, is_sorted) == "equal" else "below"
        return _in_table(
            t, table, across, lambda items: _looked_up(t, key, keys, items, mode), lambda: _position(t, key, keys, mode)
        )

    return function


def _lookup(t: Translator, key: Node, node: Node, results: Node | None = None) -> Value:
    table = t.grid(node)
    table = table if len(table) >= len(table[0]) else [list(column) for column in zip(*table, strict=True)]
    found = items_of(t, results) if results else [row[-1] for row in table]
    return _looked_up(t, key, [row[0] for row in table], found, "below")


def _xlookup(
    t: Translator, key: Node, keys: Node, results: Node, otherwise: Node | None = None, mode: Node = _EXACT
) -> Value:
    if otherwise and otherwise != Constant(None):
        return t.value(Call("IFNA", (Call("XLOOKUP", (key, keys, results, Constant(None), mode)), otherwise)))
    rows, found, side = items_of(t, keys), items_of(t, results), t.whole_number(mode)
    if len(rows) != len(found) or abs(side) > 1:
        raise Unsupported("matrix", "XLOOKUP")
    if side > 0:  # the next larger key is the last that is not smaller, counting from the end
        return _looked_up(t, key, rows[::-1], found[::-1], "above")
    return _looked_up(t, key, rows, found, "below" if side else "equal")


FUNCTIONS: dict[str, Function] = {
    "MATCH": _match,
    "INDEX": _index,
    "VLOOKUP": _table_lookup(is_vertical=True),
    "HLOOKUP": _table_lookup(is_vertical=False),
    "LOOKUP": _lookup,
    "XLOOKUP": _xlookup,
}
