"""SUMIF, COUNTIF and their kin."""

import re
from collections.abc import Sequence

from calcsheets.importers.workbook.book import Address, Kind
from calcsheets.importers.workbook.formulas.aggregates import OF_NUMBERS, Numbers, items_of, selected
from calcsheets.importers.workbook.formulas.logic import RELATIONS, compared
from calcsheets.importers.workbook.formulas.syntax import Node, Unsupported
from calcsheets.importers.workbook.formulas.translator import Function, Item, Translator, numeral
from calcsheets.importers.workbook.formulas.values import (
    FALSE,
    JOIN,
    ZERO,
    Failed,
    Value,
    all_of,
    always,
    call,
    is_joined,
    number,
)
from calcsheets.language import tree
from calcsheets.language.tree import Expr

_CRITERION = re.compile(r"(<=|>=|<>|<|>|=|)(.*)", re.DOTALL)


def _criterion(t: Translator, node: Node) -> tuple[str, Kind, Expr | re.Pattern[str]]:
    """Return the relation of a criterion such as ">"&x, and what it compares with."""
    kind, formula = t.settled(node)
    if kind != "text":
        return "==", "number" if kind == "blank" else kind, formula
    match formula:
        case tree.Call(_, (tree.Text(sign), operand)) if is_joined(formula) and sign in RELATIONS:
            is_number = isinstance(operand, tree.Brackets)
            return RELATIONS[sign], "number" if is_number else "text", tree.unbracketed(operand)
        case tree.Call(function) if function == JOIN:
            raise Unsupported("text")
    texts = t.calculation.evaluate(formula, len(t.cells))
    if not any(re.search(r"^[<>=]|[*?]|^$", text or "") or numeral(text) is not None for text in texts):
        return "==", "text", formula
    sign, rest = _CRITERION.findall(t.fixed(formula))[0]
    relation = RELATIONS[sign or "="]
    if (value := numeral(rest)) is not None:
        return relation, "number", number(value)
    return relation, "text", wildcards(rest) or t.literal(rest)


def wildcards(text: str) -> re.Pattern[str] | None:
    parts = re.findall(r"~.|.", re.sub(r"\*+", "*", text), re.DOTALL)
    pattern = "".join({"*": ".*", "?": "."}.get(part) or re.escape(part[-1]) for part in parts)
    return re.compile(pattern, re.IGNORECASE | re.DOTALL) if 0 < parts.count("*") + parts.count("?") < 6 else None


def _meeting(t: Translator, items: Sequence[Item] | None, criteria: Sequence[Node]) -> Expr | None:
    """Return the numbers among the items whose rows meet the criteria; without items, something for each such row."""
    ranges = zip(criteria[::2], criteria[1::2], strict=False)
    tests = [(items_of(t, table), *_criterion(t, criterion)) for table, criterion in ranges]
    if any(len(keys) != len(items or tests[0][0]) for keys, *_ in tests):
        raise Failed
    rows = [row for row in range(len(tests[0][0])) if not items or t.kind(items[row]) == "number"]
    for keys, relation, kind, wanted in tests:
        if isinstance(wanted, re.Pattern):
            matches = [t.kind(key) == "text" and bool(wanted.fullmatch(str(t.peek(key)))) for key in keys]
            rows = [row for row in rows if matches[row] == (relation == "==")]
            for row in (row for row, key in enumerate(keys) if isinstance(key, Address) and t.kind(key) == "text"):
                t.fixed(t.of_cells((keys[row],), is_settled=True)["text"].formula)  # type: ignore[arg-type]
        elif relation != "!=":
            kinds = (kind, "blank") if wanted == tree.Text("") else (kind,)
            rows = [row for row in rows if t.kind(keys[row]) in kinds]
    if not rows:
        return None
    conditions = []
    for keys, relation, kind, wanted in tests:
        if not isinstance(wanted, re.Pattern):
            column: Value = t.of_column([keys[row] for row in rows])
            if "blank" in column and kind == "number":  # an empty cell is not 0 here
                column["error"] = column.pop("blank")
            if "error" in column and relation == "!=":
                column["flag"] = column.pop("error")
            conditions.append(compared(t, column, relation, always(kind, wanted)))
    t.over_columns(condition := all_of(conditions))
    chosen_rows = [(items or tests[0][0])[row] for row in rows]
    kind = next((t.kind(item) for item in chosen_rows if t.kind(item) in ("number", "text")), "number")
    return None if condition == FALSE else selected(t.column(chosen_rows, kind), condition)


def _count_if(t: Translator, *criteria: Node) -> Expr:
    return call("count", column) if (column := _meeting(t, None, criteria)) else ZERO


def _of_those_meeting(name: str) -> Function:
    def function(t: Translator, table: Node, *criteria: Node) -> Expr:
        column = _meeting(t, items_of(t, table), criteria)
        return OF_NUMBERS[name](t, Numbers([], [column] if column else []))

    return function


def _with_one_criterion(name: str) -> Function:
    def function(t: Translator, keys: Node, criterion: Node, table: Node | None = None) -> Expr:
        rows, corner = t.grid(keys), t.grid(table or keys)[0][0]
        if not isinstance(corner, Address):
            raise Failed
        # Only the corner of the numbers counts: their range is as large as that of the keys.
        items = [corner.moved(down, right) for down, row in enumerate(rows) for right in range(len(row))]
        column = _meeting(t, items, (keys, criterion))
        return OF_NUMBERS[name](t, Numbers([], [column] if column else []))

    return function


FUNCTIONS: dict[str, Function] = {
    "COUNTIF": _count_if,
    "COUNTIFS": _count_if,
    "SUMIF": _with_one_criterion("SUM"),
    "AVERAGEIF": _with_one_criterion("AVERAGE"),
    **{f"{name}IFS": _of_those_meeting(name) for name in ("SUM", "AVERAGE", "MIN", "MAX")},
}
