"""Finds the row of a key, or of a number that is worked out, so that a look-up can take it from any column."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Literal

from calcsheets.formulas.tolerance import compare
from calcsheets.importers.workbook.book import Address, Kind
from calcsheets.importers.workbook.formulas.logic import compared
from calcsheets.importers.workbook.formulas.operands import Item
from calcsheets.importers.workbook.formulas.ranges import EVERY, is_range, items_of
from calcsheets.importers.workbook.formulas.syntax import Array, Call, Constant, Node, Unsupported
from calcsheets.importers.workbook.formulas.text import same_text, wildcards
from calcsheets.importers.workbook.formulas.translator import Translator
from calcsheets.importers.workbook.formulas.values import (
    FALSE,
    ONE,
    ZERO,
    Failed,
    all_of,
    always,
    any_of,
    call,
    comparison,
    is_joined,
    negation,
    number,
    selected,
    shifted,
)
from calcsheets.language import tree
from calcsheets.language.frozen import frozen
from calcsheets.language.tree import Expr

# Which key is taken: the first or the last that is the same; in sorted keys the last that is not above, or not below;
# or in any keys the nearest on one side.
Mode = Literal["first", "last", "rising", "falling", "smaller", "larger"]
_RELATIONS: dict[Mode, str] = {"rising": "<=", "falling": ">=", "smaller": "<=", "larger": ">="}
_FEW_KEYS = 60  # that a formula may test one by one


@frozen
class Search:
    rows: Sequence[int]  # those that can be found, from 0
    take: Callable[[Expr], Expr]  # gives the one that is found, of a column with just those rows
    place: Expr  # its number among them, from 1

    @property
    def is_fixed(self) -> bool:
        """Whether no input can change the row."""
        return self.place == ONE

    @property
    def position(self) -> Expr:
        """The number of the row among all, from 1."""
        if list(self.rows) == list(range(self.rows[0], self.rows[-1] + 1)):
            return shifted(self.place, self.rows[0])
        return self.take(tree.Cells(tuple(number(row + 1) for row in self.rows)))


def at_row(column: Expr, place: Expr) -> Expr:
    if isinstance(column, tree.Cells):
        return call("lookup", place, _numbers(len(column.cells)), column)
    return call(tree.INDEX, place, call("row", column), column)


def _numbers(count: int) -> Expr:
    return tree.Cells(tuple(map(number, range(1, count + 1))))


def only_row(row: int) -> Search:
    return Search([row], lambda column: call("first", column), ONE)


def by_number(t: Translator, place: Expr, count: int) -> Search:
    """Return the row with this whole number, among so many."""
    if isinstance(place, tree.Number):
        if not 1 <= place.magnitude <= count:
            raise Failed("#REF!")
        return only_row(int(place.magnitude) - 1)
    if t.calculation.length(place):
        raise Unsupported("matrix")
    t.defined_if(all_of([comparison(place, ">=", ZERO), comparison(place, "<=", number(count))]), "#REF!")
    return Search(range(count), lambda column: at_row(column, place), place)


def _where(t: Translator, rows: Sequence[int], condition: Expr, end: str, keys: Expr | None = None) -> Search:
    """Return the first or the last of the rows in which a condition holds."""
    if condition == FALSE:
        raise Failed("#N/A")
    t.over_columns(condition)
    condition = t.as_column(condition, len(rows))
    t.defined_if(comparison(call("count", selected(keys or ONE, condition)), ">", ZERO), "#N/A")

    def take(column: Expr) -> Expr:
        return call(end, selected(column, condition))

    return Search(rows, take, take(call("row", keys) if keys else _numbers(len(rows))))


def search(t: Translator, key: Node, keys: Node, mode: Mode) -> Search:
    """Return the search in a range, or in keys that are worked out, as in MATCH(1, (A1:A9="x")*(B1:B9=2), 0)."""
    if is_range(keys) or isinstance(keys, Array | Constant):
        return search_items(t, key, items_of(t, keys), mode)
    if isinstance(keys, Call) and keys.name == "INDEX" and all(place in EVERY for place in keys.arguments[1:]):
        keys = keys.arguments[0]
    kind, wanted = t.settled(key)
    with t.catching("all"):
        value, length = t.spread(keys)
    if not length or mode in ("smaller", "larger"):
        raise Unsupported("matrix")
    if kind not in value:
        raise Failed("#N/A")
    t.is_doubtful |= mode in _RELATIONS  # the keys are taken to be sorted
    found = compared(t, always(kind, value[kind].formula), _RELATIONS.get(mode, "=="), always(kind, wanted))
    condition = all_of([value[kind].when, found["flag"].formula])
    return _where(t, range(length), condition, "first" if mode == "first" else "last")


def search_items(t: Translator, key: Node, keys: Sequence[Item], mode: Mode) -> Search:
    kind, wanted = t.settled(key)
    if kind == "blank" and mode in _RELATIONS:
        kind, t.is_doubtful = "number", True
    rows = [row for row, item in enumerate(keys) if t.kind(item) == kind != "blank"]
    t.is_doubtful |= kind in ("blank", "flag")
    if not rows:
        raise Failed("#N/A")
    items = [keys[row] for row in rows]
    if mode in ("first", "last"):
        return _same_text(t, wanted, rows, items, mode) if kind == "text" else _same(t, wanted, kind, rows, items, mode)
    if kind == "number":
        return _nearest(t, wanted, rows, items, mode)
    if kind != "text" or mode not in ("rising", "falling"):
        raise Unsupported("formula")
    return _sorted_text(t, wanted, rows, items, mode)


def _are_computed(t: Translator, items: Sequence[Item]) -> bool:
    return any(isinstance(item, Address) and item in t.calculation.step_of for item in items)


def _same(t: Translator, wanted: Expr, kind: Kind, rows: Sequence[int], items: Sequence[Item], end: str) -> Search:
    column = t.column(items, kind)
    is_distinct = len({t.calculation.literal(t.peek(item)) for item in items}) == len(items)
    may_tie = _are_computed(t, items)
    is_by_row = t.calculation.is_by_row(wanted)
    if (
        not is_distinct
        or (may_tie and not is_by_row)
        or (is_by_row and t.catches != "nothing" and len(rows) > _FEW_KEYS)
    ):
        return _where(t, rows, comparison(column, "==", wanted), end, column)
    if not is_by_row:
        t.defined_if(comparison(call("count", selected(column, comparison(column, "==", wanted))), ">", ZERO), "#N/A")
    elif t.catches != "nothing":
        each = (t.calculation.element(column, row) for row in range(len(rows)))
        t.needing(any_of(comparison(wanted, "==", key) for key in each), "#N/A")

    def take(values: Expr) -> Expr:
        return call("lookup", wanted, column, values)

    return Search(rows, take, take(call("row", column)))


def _same_text(t: Translator, wanted: Expr, rows: Sequence[int], items: Sequence[Item], end: str) -> Search:
    if is_joined(wanted):
        is_pattern = any(isinstance(part, tree.Text) and wildcards(part.text) for part in tree.walk(wanted))
        if len(rows) <= _FEW_KEYS and not is_pattern:
            tests = (same_text(t, wanted, t.calculation.literal(text)) for text in t.fixed_texts(items))
            return _where(t, rows, tree.Cells(tuple(tests)), end)
        wanted = t.calculation.literal(t.fixed_text(wanted))
    patterns = [text for text in t.now(wanted) if isinstance(text, str) and wildcards(text)]
    if patterns:
        t.is_doubtful = True  # they can be turned off in LibreOffice
        known = {str(t.peek(item)).casefold() for item in items}
        if not all(text.casefold() in known for text in patterns) and (pattern := wildcards(t.fixed_text(wanted))):
            found = [row for row, text in zip(rows, t.fixed_texts(items), strict=True) if pattern.fullmatch(text)]
            if not found:
                raise Failed("#N/A")
            return only_row(found[0] if end == "first" else found[-1])
    return _same(t, wanted, "text", rows, items, end)


def _nearest(t: Translator, wanted: Expr, rows: Sequence[int], items: Sequence[Item], mode: Mode) -> Search:
    column, relation = t.column(items, "number"), _RELATIONS[mode]
    keys = [key for item in items if isinstance(key := t.peek(item), float)]
    if mode in ("smaller", "larger"):
        beside = selected(column, comparison(column, relation, wanted))
        t.over_columns(wanted)
        t.defined_if(comparison(call("count", beside), ">", ZERO), "#N/A")
        nearest = call("max" if mode == "smaller" else "min", beside)
        return _where(t, rows, comparison(column, "==", nearest), "first", column)
    if not all(compare(before, relation, after) for before, after in pairwise(keys)):
        for row in range(len(rows)):
            t.fixed(comparison(t.calculation.element(column, row), relation, wanted))
        return _halving(t, rows, [compare(key, relation, t.same_in_all_rows(wanted)) for key in keys])
    if len(items) > 1 and _are_computed(t, items):
        disorder = negation(comparison(t.column(items[:-1], "number"), relation, t.column(items[1:], "number")))
        t.require(comparison(t.rows_where(disorder, len(items) - 1), "==", ZERO))
    if not t.calculation.is_by_row(wanted) or len(set(keys)) < max(len(keys), 2):
        return _where(t, rows, comparison(column, relation, wanted), "last", column)
    t.needing(comparison(t.calculation.element(column, 0), relation, wanted), "#N/A")
    place = call("floor", call(tree.CLAMPED, wanted, column, call("row", column)))
    return Search(rows, lambda values: at_row(values, place), place)


def _sorted_text(t: Translator, wanted: Expr, rows: Sequence[int], items: Sequence[Item], mode: Mode) -> Search:
    """Return the row of a text in keys that Excel takes to be sorted. Authors who do so mostly mean the same text."""
    relation, keys = _RELATIONS[mode], [str(t.peek(item)).casefold() for item in items]
    t.is_doubtful = True
    is_there = all(isinstance(text, str) and text.casefold() in keys for text in t.now(wanted))
    if is_there and all(compare(before, relation, after) for before, after in pairwise(keys)):
        with t.catching("nothing"):  # for a text that is missing Excel takes a neighbour, so the sheet must stop
            return _same_text(t, wanted, rows, items, "last")
    text = t.fixed_text(wanted).casefold()
    return _halving(t, rows, [compare(key.casefold(), relation, text) for key in t.fixed_texts(items)])


def _halving(t: Translator, rows: Sequence[int], is_before: Sequence[bool]) -> Search:
    """Return the row at which a binary search ends, also in keys that are not sorted."""
    t.is_doubtful = True
    low, high = 0, len(rows) - 1
    while low <= high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if is_before[middle] else (low, middle - 1)
    if high < 0:
        raise Failed("#N/A")
    return only_row(rows[high])
