"""SUMIF, COUNTIF and their kin."""

import re
from collections.abc import Sequence

from calcsheets.importers.workbook.book import Error, Kind, kind_of
from calcsheets.importers.workbook.formulas.aggregates import OF_NUMBERS
from calcsheets.importers.workbook.formulas.logic import RELATIONS, compared
from calcsheets.importers.workbook.formulas.numbers import Numbers
from calcsheets.importers.workbook.formulas.operands import Item
from calcsheets.importers.workbook.formulas.ranges import items_of, taking_ranges
from calcsheets.importers.workbook.formulas.syntax import Node, Reference, Unsupported
from calcsheets.importers.workbook.formulas.text import wildcards
from calcsheets.importers.workbook.formulas.translator import Function, Translator, numeral
from calcsheets.importers.workbook.formulas.values import (
    FALSE,
    ZERO,
    Case,
    Value,
    all_of,
    always,
    by_kind,
    flag,
    is_joined,
    negation,
    number,
    selected,
)
from calcsheets.language import tree
from calcsheets.language.frozen import frozen
from calcsheets.language.tree import Expr

_CRITERION = re.compile(r"(<=|>=|<>|<|>|=|)(.*)", re.DOTALL)
_NO_TEXT = re.compile("(?!)")
_MOST_TERMS = 24  # rows that are written out one by one, because their kinds may change


@frozen
class _Criterion:
    relation: str
    kind: Kind
    wanted: Expr = ZERO
    pattern: re.Pattern[str] | None = None

    def may_match(self, kind: Kind) -> bool:
        is_empty = kind == "blank" and self.wanted == tree.Text("")
        return self.relation == "!=" or kind == self.kind or is_empty


def _criterion(t: Translator, node: Node) -> _Criterion:
    """Return what a criterion such as ">"&x asks for."""
    kind, formula = t.settled(node)
    if kind != "text":
        return _Criterion("==", "number" if kind == "blank" else kind, formula)
    match t.fixed_pieces(formula):
        case tree.Text(sign), tree.Brackets(operand) if sign in RELATIONS:
            return _Criterion(RELATIONS[sign], "number", operand)
        case tree.Text("=" | "<>" as sign), operand if _is_plain(t, operand):
            return _Criterion(RELATIONS[sign], "text", operand)
    if _is_plain(t, formula):
        return _Criterion("==", "text", formula)
    sign, rest = _CRITERION.findall(t.fixed_text(formula))[0]
    relation = RELATIONS[sign or "="]
    if (value := numeral(rest)) is not None:
        return _Criterion(relation, "number", number(value))
    t.is_doubtful = True  # it may be a date, or have a decimal comma; and programs differ on empty text
    if rest.upper() in ("TRUE", "FALSE"):
        return _Criterion(relation, "flag", tree.Truth(rest.upper() == "TRUE"))
    if relation not in ("==", "!=") and not rest:  # as ">"&A1 is, with A1 empty
        return _Criterion("==", "text", pattern=_NO_TEXT)
    if relation not in ("==", "!=") or rest.startswith("#"):
        raise Unsupported("text")
    if sign and not rest:
        return _Criterion(relation, "blank")
    return _Criterion(relation, "text", t.calculation.literal(rest), wildcards(rest))


def _is_plain(t: Translator, text: Expr) -> bool:
    """Return whether a text is no more than a word to be matched: now, and in each of its branches."""
    if is_joined(text):
        return False
    texts = [*t.now(text), *(part.text for part in tree.walk(text) if isinstance(part, tree.Text))]
    special = re.compile(r"^[<>=#]|[*?~]|^$|^(?:true|false)$", re.IGNORECASE)
    return not any(special.search(each) or numeral(each) is not None for each in texts if isinstance(each, str))


def _meets(t: Translator, keys: Value, criterion: _Criterion) -> Expr:
    relation = "==" if criterion.relation == "!=" else criterion.relation

    def outcome(kind: Kind, key: Expr) -> Value:
        if kind == "blank":  # an empty cell is not 0 here
            return flag(tree.Truth(criterion.kind == "blank" or criterion.wanted == tree.Text("")))
        if kind != criterion.kind:
            return flag(FALSE)
        return compared(t, always(kind, key), relation, always(kind, criterion.wanted))

    found = by_kind(keys, outcome)["flag"].formula
    return negation(found) if criterion.relation == "!=" else found


def _rows_that_may_match(t: Translator, keys: Sequence[Item], criterion: _Criterion) -> set[int]:
    """Return the rows that the kinds of their keys, and any wildcards, do not rule out."""
    if criterion.pattern:
        texts = [row for row, key in enumerate(keys) if t.kind(key) == "text"]
        found = zip(texts, t.fixed_texts([keys[row] for row in texts]) if texts else (), strict=True)
        matching = {row for row, text in found if criterion.pattern.fullmatch(text)}
        return matching if criterion.relation == "==" else set(range(len(keys))) - matching
    values = {row: t.peek(key) for row, key in enumerate(keys) if not t.varies(key)}
    is_equal_number = criterion.kind == "number" and criterion.relation == "=="
    if is_equal_number and any(isinstance(key, str) and numeral(key) is not None for key in values.values()):
        raise Unsupported("text")  # Excel takes "5" for 5 here, and other programs do not
    t.is_doubtful |= any(isinstance(key, bool) for key in values.values())
    return {row for row in range(len(keys)) if row not in values or criterion.may_match(kind_of(values[row]))}


def _meeting(t: Translator, table: Node | None, arguments: Sequence[Node]) -> Numbers:
    """Return the numbers of the table whose rows meet the criteria; without a table, something for each such row."""
    if len(arguments) % 2:
        raise Unsupported("formula")
    columns = [items_of(t, node) for node in arguments[::2]]
    criteria = [_criterion(t, node) for node in arguments[1::2]]
    items = items_of(t, table) if table else None
    if any(len(keys) != len(items or columns[0]) for keys in columns):
        raise Unsupported("formula")
    possible = (_rows_that_may_match(t, keys, each) for keys, each in zip(columns, criteria, strict=True))
    rows = sorted(set.intersection(*possible))
    is_open = any(isinstance(node, Reference) and node.is_open for node in arguments[::2])
    if is_open and not items and rows[-1:] == [len(columns[0]) - 1]:
        raise Unsupported("formula")  # it counts the empty cells of a whole column
    tests = [(keys, each) for keys, each in zip(columns, criteria, strict=True) if not each.pattern]
    if len(rows) <= _MOST_TERMS and any(t.varies(keys[row]) for keys in (*columns, items) if keys for row in rows):
        return _one_by_one(t, items, rows, tests)

    def condition(rows: Sequence[int]) -> Expr:
        found = all_of(_meets(t, t.of_column([keys[row] for row in rows]), each) for keys, each in tests)
        t.over_columns(found)
        return found

    if not items:
        return Numbers([], [selected(_marks(t, [columns[0][row] for row in rows]), condition(rows))] if rows else [])
    for row in rows:
        if isinstance(error := t.peek(items[row]), Error):
            t.needing(negation(t.calculation.element(condition([row]), 0)), error.code)
    rows = [row for row in rows if t.kind(items[row]) == "number"]
    return Numbers([], [selected(t.column([items[row] for row in rows], "number"), condition(rows))] if rows else [])


def _marks(t: Translator, items: Sequence[Item]) -> Expr:
    """Return a column with a row for each item, to be counted."""
    return t.column(items, next((kind for kind in map(t.kind, items) if kind in ("text", "flag")), "number"))


def _one_by_one(
    t: Translator, items: Sequence[Item] | None, rows: Sequence[int], tests: Sequence[tuple[list[Item], _Criterion]]
) -> Numbers:
    found = Numbers()
    for row in rows:
        meets = all_of(_meets(t, t.of_item(keys[row]), criterion) for keys, criterion in tests)
        value = t.of_item(items[row]) if items else always("number", ZERO)
        if error := value.get("error"):
            t.needs.append((negation(all_of([meets, error.when])), error.formula))
        if (case := value.get("number")) and meets != FALSE:
            found.single.append(Case(all_of([meets, case.when]), case.formula))
    return found


def _count_if(t: Translator, keys: Node, criterion: Node, *others: Node) -> Expr:
    return _meeting(t, None, (keys, criterion, *others)).count


def _of_those_meeting(name: str) -> Function:
    def function(t: Translator, table: Node, keys: Node, criterion: Node, *others: Node) -> Expr:
        return OF_NUMBERS[name](t, _meeting(t, table, (keys, criterion, *others)))

    return function


def _with_one_criterion(name: str) -> Function:
    def function(t: Translator, keys: Node, criterion: Node, table: Node | None = None) -> Expr:
        return OF_NUMBERS[name](t, _meeting(t, table or keys, (keys, criterion)))

    return function


FUNCTIONS = taking_ranges(
    {
        "COUNTIF": _count_if,
        "COUNTIFS": _count_if,
        "SUMIF": _with_one_criterion("SUM"),
        "AVERAGEIF": _with_one_criterion("AVERAGE"),
        **{f"{name}IFS": _of_those_meeting(name) for name in ("SUM", "AVERAGE", "MIN", "MAX")},
    }
)
