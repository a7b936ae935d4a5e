"""The ranges that a function takes, also those that INDEX, IF or CHOOSE give."""

from collections.abc import Sequence
from functools import wraps

from calcsheets.importers.workbook.book import Area
from calcsheets.importers.workbook.formulas.operands import Item, Uneven
from calcsheets.importers.workbook.formulas.syntax import UNION, Array, Call, Constant, Node, Reference, Unsupported
from calcsheets.importers.workbook.formulas.translator import Function, Translator
from calcsheets.importers.workbook.formulas.values import Failed, Value
from calcsheets.language.tree import Expr

Table = Sequence[Sequence[Item]]
OMITTED = Constant(None)
EVERY = (OMITTED, Constant(0.0))  # as the row or the column of INDEX


def spanning(a: Area, b: Area) -> Area:
    return Area(a.sheet, min(a.top, b.top), min(a.left, b.left), max(a.bottom, b.bottom), max(a.right, b.right))


def is_range(node: Node) -> bool:
    match node:
        case Reference() | Call(":"):
            return True
        case Call("INDEX", (table, *places)):
            return is_range(table) and any(place in EVERY for place in places) and not _is_line(table, places)
    return False


def _is_line(table: Node, places: Sequence[Node]) -> bool:
    """Return whether INDEX takes one cell of a single row or column, as in INDEX(A1:A9, 3, 0)."""
    if not isinstance(table, Reference) or len(places) != 2:
        return False
    down, across = places
    return (table.left == table.right and down not in EVERY) or (table.top == table.bottom and across not in EVERY)


def areas_of(t: Translator, node: Node) -> list[Area]:
    """Return the range in each row of the step, or just one if it does not move."""
    match node:
        case Reference():
            return t.areas(node)
        case Call(":", (first, last)):
            return [spanning(area_of(t, first), area_of(t, last))]
        case Call("INDEX", (table, *places)) if 1 <= len(places) <= 2:
            return [_part(area_of(t, table), *map(t.whole_number, places))]
    if "error" in (value := t.spread(node)[0]) and len(value) == 1:  # such as #REF!
        t.pass_on_error(value)
    raise Unsupported("matrix")


def area_of(t: Translator, node: Node) -> Area:
    if len(areas := areas_of(t, node)) > 1:
        raise Uneven(areas)
    return areas[0]


def _part(area: Area, row: int, column: int | None = None) -> Area:
    if column is None:
        row, column = (0, row) if area.top == area.bottom else (row, 0)
    if not (0 <= row <= area.bottom - area.top + 1 and 0 <= column <= area.right - area.left + 1):
        raise Failed("#REF!")
    if row:
        area = area._replace(top=area.top + row - 1, bottom=area.top + row - 1)
    return area._replace(left=area.left + column - 1, right=area.left + column - 1) if column else area


def table_of(t: Translator, node: Node) -> Table:
    """Return the rows of a range or of an array in braces, which must be the same for every row of the step."""
    if isinstance(node, Constant) and not isinstance(node.value, float | str | bool):
        t.pass_on_error(t.value(node))
    if isinstance(node, Array | Constant):
        return node.rows if isinstance(node, Array) else [[node]]
    return t.calculation.grid(area_of(t, node))


def items_of(t: Translator, node: Node) -> list[Item]:
    return [item for row in table_of(t, node) for item in row]


def separate(arguments: Sequence[Node]) -> list[Node]:
    """Return the arguments with each union replaced by its ranges."""
    found: list[Node] = []
    for node in arguments:
        found += node.arguments if isinstance(node, Call) and node.name == UNION else [node]
    return found


def taking_ranges(functions: dict[str, Function]) -> dict[str, Function]:
    """Return the functions, made to read SUM(IF(c, A1:A9, B1:B9)) as IF(c, SUM(A1:A9), SUM(B1:B9))."""

    def taking(name: str, function: Function) -> Function:
        @wraps(function)
        def with_choice_first(t: Translator, *arguments: Node) -> Expr | Value:
            for index, node in enumerate(arguments):
                if isinstance(node, Call) and _picks_range(t, node):
                    test, *arms = node.arguments
                    calls = (Call(name, (*arguments[:index], arm, *arguments[index + 1 :])) for arm in arms)
                    return t.value(Call(node.name, (test, *calls)))
            return function(t, *arguments)

        return with_choice_first

    return {name: taking(name, function) for name, function in functions.items()}


def _picks_range(t: Translator, node: Node) -> bool:
    if not (isinstance(node, Call) and node.name in ("IF", "CHOOSE") and len(node.arguments) > 2):
        return False
    test, *arms = node.arguments
    has_range = any(
        isinstance(arm, Array) or (isinstance(arm, Reference) and not arm.is_single) or _picks_range(t, arm)
        for arm in arms
    )
    return has_range and not t.spread(test)[1]
