"""VLOOKUP, INDEX, MATCH and their kin."""

from collections.abc import Callable, Sequence

from calcsheets.importers.workbook.formulas.operands import Item
from calcsheets.importers.workbook.formulas.ranges import (
    EVERY,
    OMITTED,
    Table,
    is_range,
    items_of,
    table_of,
    taking_ranges,
)
from calcsheets.importers.workbook.formulas.searching import Mode, Search, at_row, by_number, search, search_items
from calcsheets.importers.workbook.formulas.syntax import Array, Call, Constant, Node, Reference, Unsupported
from calcsheets.importers.workbook.formulas.translator import Function, Translator
from calcsheets.importers.workbook.formulas.values import (
    ONE,
    Case,
    Failed,
    Value,
    all_of,
    call,
    comparison,
    number,
    plus,
    shifted,
    times,
)
from calcsheets.language import tree
from calcsheets.language.tree import Expr

_LARGEST_GRID = 2_500  # of a table whose row and column both follow the inputs
_ONE, _ZERO = Constant(1.0), Constant(0.0)


def _taken(t: Translator, items: Sequence[Item], take: Callable[[Expr], Expr]) -> Value:
    """Return the item that `take` picks."""
    if len(items) == 1:
        return t.of_item(items[0])

    def picked(formula: Expr) -> Expr:
        return take(formula) if t.calculation.length(formula) else formula

    return {kind: Case(picked(case.when), picked(case.formula)) for kind, case in t.of_column(items).items()}


def _found(t: Translator, items: Sequence[Item], found: Search) -> Value:
    if found.rows[-1] >= len(items):
        raise Unsupported("formula")
    value = _taken(t, [items[row] for row in found.rows], found.take)
    if not found.is_fixed and (len(found.rows) == 1 or value.keys() <= {"blank", "error"}):
        t.needing(comparison(found.place, ">=", ONE), "#N/A")  # the search stays in the formula, since it may fail
    return value


def _sorted_mode(t: Translator, node: Node) -> Mode:
    size = t.fixed(t.number(node))
    assert isinstance(size, float)
    return "rising" if size > 0 else "falling" if size else "first"


def _newer_mode(t: Translator, match: Node, direction: Node) -> Mode:
    """Return the mode of XLOOKUP or XMATCH."""
    side, way = t.whole_number(match), 1 if direction == OMITTED else t.whole_number(direction)
    t.is_doubtful = True  # these take wildcards only on request
    if side in (0, 2) and abs(way) == 1:
        return "first" if way == 1 else "last"
    if abs(side) != 1 or way == -1:
        raise Unsupported("formula")
    return "larger" if side == 1 else "smaller"


def _matched(t: Translator, name: str, key: Node, keys: Node, *modes: Node) -> Search:
    if name == "MATCH":
        return search(t, key, keys, _sorted_mode(t, modes[0] if modes else _ONE))
    return search(t, key, keys, _newer_mode(t, *(*modes, OMITTED, OMITTED)[:2]))


def _numbered(t: Translator, node: Node, count: int) -> Search:
    """Return the row or the column that an argument of INDEX means, among so many."""
    match node:
        case Call("MATCH" | "XMATCH", (key, keys, *modes)) if len(modes) < 3 and not isinstance(keys, Call):
            found = _matched(t, node.name, key, keys, *modes)
            return found if found.rows[-1] < count else by_number(t, found.position, count)
    place = t.number(node)
    if isinstance(place, tree.Number):
        return by_number(t, number(int(place.magnitude)), count)
    return by_number(t, place if isinstance(node, Call) and node.name == "MATCH" else call("floor", place), count)


def _in_table(t: Translator, table: Table, down: Search, across: Node) -> Value:
    """Return an item of a table whose column may be worked out too."""
    if down.rows[-1] >= len(table):
        raise Unsupported("formula")
    columns = _numbered(t, across, len(table[0]))
    if down.is_fixed:
        return _found(t, table[down.rows[0]], columns)
    is_header = isinstance(across, Call) and across.name == "MATCH" and isinstance(across.arguments[0], Constant)
    if is_header or len(columns.rows) == 1 or len(down.rows) * len(columns.rows) > _LARGEST_GRID:
        place = t.fixed(columns.place)
        if not (isinstance(place, float) and 1 <= place <= len(columns.rows)):
            raise Unsupported("formula")
        return _found(t, [row[columns.rows[int(place) - 1]] for row in table], down)
    width = number(len(columns.rows))
    if not (isinstance(across, Call) and across.name == "MATCH"):  # or it would run on into another row
        t.needing(all_of([comparison(columns.place, ">=", ONE), comparison(columns.place, "<=", width)]), "#REF!")
    flat = plus(times(shifted(down.place, -1), width), columns.place)
    items = [table[row][column] for row in down.rows for column in columns.rows]
    return _taken(t, items, lambda column: at_row(column, flat))


def _index(t: Translator, node: Node, down: Node, across: Node = OMITTED) -> Value:
    if t.arrays and down in EVERY and across in EVERY:
        return t.value(node)
    if t.arrays and is_range(whole := Call("INDEX", (node, down, across))) and _is_wide(t, node):
        return t.of_table([list(row) for row in table_of(t, whole)])
    if not (isinstance(node, Reference) and node.is_open):
        return _indexed(t, table_of(t, node), down, across)
    table = list(table_of(t, node))
    while len(table) > 2 and not any(item in t.calculation.book.cells for item in table[-1]):
        table.pop()
    try:
        with t.catching("nothing"):  # beyond the last cell Excel finds empty ones, and no error
            return _indexed(t, table, down, across)
    except Failed:
        raise Unsupported("formula") from None


def _indexed(t: Translator, table: Table, down: Node, across: Node) -> Value:
    if len(table) == 1 and (across in EVERY or down in EVERY):
        return _found(t, table[0], _numbered(t, down if across in EVERY else across, len(table[0])))
    if down in EVERY or (across in EVERY and len(table[0]) > 1):
        raise Unsupported("matrix")
    return _in_table(t, table, _numbered(t, down, len(table)), _ONE if across in EVERY else across)


def _is_wide(t: Translator, node: Node) -> bool:
    table = table_of(t, node)
    return len(table) > 1 and len(table[0]) > 1


def _turned(table: Table) -> Table:
    return list(zip(*table, strict=True))


def _table_lookup(is_vertical: bool) -> Function:
    def function(t: Translator, key: Node, node: Node, across: Node, is_sorted: Node = _ONE) -> Value:
        table = table_of(t, node) if is_vertical else _turned(table_of(t, node))
        mode: Mode = "rising" if t.fixed(t.flag(is_sorted)) else "first"
        return _in_table(t, table, search_items(t, key, [row[0] for row in table], mode), across)

    return function


def _lookup(t: Translator, key: Node, node: Node, results: Node | None = None) -> Value:
    if results and not (is_range(node) or isinstance(node, Array)):
        return _found(t, items_of(t, results), search(t, key, node, "rising"))
    table = table_of(t, node)
    table = table if len(table) >= len(table[0]) else _turned(table)
    items = items_of(t, results) if results else [row[-1] for row in table]
    return _found(t, items, search_items(t, key, [row[0] for row in table], "rising"))


def _xlookup(
    t: Translator,
    key: Node,
    keys: Node,
    results: Node,
    otherwise: Node = OMITTED,
    match: Node = _ZERO,
    way: Node = _ONE,
) -> Value:
    if otherwise != OMITTED:
        is_missing = Call("ISNA", (Call("XMATCH", (key, keys, match, way)),))
        return t.value(Call("IF", (is_missing, otherwise, Call("XLOOKUP", (key, keys, results, OMITTED, match, way)))))
    if _is_wide(t, results):
        raise Unsupported("matrix", "XLOOKUP")
    return _found(t, items_of(t, results), _matched(t, "XMATCH", key, keys, match, way))


FUNCTIONS = taking_ranges(
    {
        "MATCH": lambda t, key, keys, mode=_ONE: _matched(t, "MATCH", key, keys, mode).position,
        "XMATCH": lambda t, key, keys, match=_ZERO, way=_ONE: _matched(t, "XMATCH", key, keys, match, way).position,
        "INDEX": _index,
        "VLOOKUP": _table_lookup(is_vertical=True),
        "HLOOKUP": _table_lookup(is_vertical=False),
        "LOOKUP": _lookup,
        "XLOOKUP": _xlookup,
    }
)
