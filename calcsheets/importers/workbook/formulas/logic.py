"""Comparisons, choices, errors and text."""

from collections.abc import Iterator, Sequence
from functools import reduce

from calcsheets.formulas.tolerance import compare
from calcsheets.importers.workbook.book import Kind
from calcsheets.importers.workbook.formulas.failures import failure
from calcsheets.importers.workbook.formulas.syntax import Constant, Node, Unsupported
from calcsheets.importers.workbook.formulas.translator import Function, Translator, numeral, pairs
from calcsheets.importers.workbook.formulas.values import (
    FALSE,
    JOIN,
    ONE,
    TRUE,
    ZERO,
    Case,
    Value,
    all_of,
    always,
    any_of,
    call,
    choice,
    chosen,
    comparison,
    failed,
    is_joined,
    negation,
    number,
)
from calcsheets.language import tree
from calcsheets.language.tree import Expr

RELATIONS = {"=": "==", "<>": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
_RANK: dict[Kind, float] = {"number": 0.0, "text": 1.0, "flag": 2.0}  # any text is greater than any number
_EMPTY: dict[Kind, Expr] = {"number": ZERO, "text": tree.Text(""), "flag": FALSE, "blank": ZERO}
_UNKNOWN_TEXT = call(JOIN)
_NOTHING, _FALSE = Constant(None), Constant(False)


def flag(formula: Expr) -> Value:
    return always("flag", formula)


def compared(t: Translator, left: Value, relation: str, right: Value) -> Expr:
    for value in (left, right):
        t.one_of(value, {kind: case.formula for kind, case in value.items() if kind != "error"})
    outcomes = []
    for (first_kind, first), (second_kind, second) in pairs(left, right):
        a = _EMPTY[second_kind] if first_kind == "blank" else first.formula
        b = _EMPTY[first_kind] if second_kind == "blank" else second.formula
        kinds = [kind for kind in (first_kind, second_kind) if kind != "blank"] or ["number"]
        if kinds[0] != kinds[-1]:
            outcome: Expr = tree.Truth(compare(_RANK[kinds[0]], relation, _RANK[kinds[1]]))
        elif kinds[0] == "number":
            outcome = comparison(a, relation, b)
        elif kinds[0] == "flag" and relation in ("==", "!=") and isinstance(b, tree.Truth):
            outcome = a if b.holds == (relation == "==") else negation(a)
        elif kinds[0] == "flag":
            outcome = comparison(choice(a, ONE, ZERO), relation, choice(b, ONE, ZERO))
        elif relation in ("==", "!="):
            outcome = same_text(t, a, b) if relation == "==" else negation(same_text(t, a, b))
        else:
            raise Unsupported("text")
        conditions = (
            case.when for case, value in ((first, left), (second, right)) if len(value.keys() - {"error"}) > 1
        )
        outcomes.append(all_of([*conditions, outcome]))
    return any_of(outcomes)


def same_text(t: Translator, a: Expr, b: Expr) -> Expr:
    if isinstance(a, tree.Text) and isinstance(b, tree.Text):
        return tree.Truth(a == b)
    if isinstance(a, tree.Text):
        a, b = b, a
    if isinstance(a, tree.Conditional):
        return choice(a.condition, same_text(t, a.then, b), same_text(t, a.otherwise, b))
    if isinstance(a, tree.Call) and a.function == JOIN and isinstance(b, tree.Text):
        return any_of(_ways_to_spell(t, a.arguments, b.text))
    if is_joined(a) or is_joined(b):
        raise Unsupported("text")
    return comparison(a, "==", b)


def _ways_to_spell(t: Translator, pieces: Sequence[Expr], text: str) -> Iterator[Expr]:
    """Yield each condition under which the pieces make the text: `"M"&d` is "M20" if d is 20."""
    if not pieces:
        raise Unsupported("text")
    first, *rest = pieces
    if not text and any(isinstance(piece, tree.Text) and piece.text for piece in pieces):
        return
    for cut in range(len(text) + 1) if rest else (len(text),):
        if isinstance(first, tree.Brackets):  # a number
            value = numeral(text[:cut])
            is_spelt = value is not None and number(value).digits == text[:cut]
            head = comparison(first.inner, "==", number(value or 0)) if is_spelt else FALSE
        elif isinstance(first, tree.Text):
            head = tree.Truth(first.text.casefold() == text[:cut].casefold())
        else:
            head = same_text(t, first, t.literal(text[:cut]))
        if head != FALSE:
            yield from (all_of([head, tail]) for tail in (_ways_to_spell(t, rest, text[cut:]) if rest else [TRUE]))


def _text(t: Translator, node: Node) -> Expr:
    """Return a piece of text. One that is a number stands in brackets."""
    try:
        value = t.as_number(node)
    except Unsupported:  # it may be only a caption, and then does no harm
        return _UNKNOWN_TEXT
    formulas: dict[Kind, Expr] = {}
    for kind, case in value.items():
        if kind == "number":
            formulas[kind] = call(JOIN, tree.Brackets(case.formula))
        elif kind == "flag":
            formulas[kind] = choice(case.formula, t.literal("TRUE"), t.literal("FALSE"))
        elif kind != "error":
            formulas[kind] = case.formula if kind == "text" else tree.Text("")
    return t.one_of(value, formulas)


def _joined(t: Translator, *arguments: Node) -> Value:
    pieces: list[Expr] = []
    for node in arguments:
        areas = t.areas(node)
        text = _UNKNOWN_TEXT if areas and areas[0].size > 1 else _text(t, node)
        is_nested = isinstance(text, tree.Call) and text.function == JOIN and text.arguments
        pieces += tree.children(text) if is_nested else [text] * (text != tree.Text(""))
    if all(isinstance(piece, tree.Text) for piece in pieces):
        return t.constant("".join(piece.text for piece in pieces if isinstance(piece, tree.Text)))
    is_one = len(pieces) == 1 and not isinstance(pieces[0], tree.Brackets)
    return always("text", pieces[0] if is_one else call(JOIN, *pieces))


def _cased(t: Translator, text: Node) -> Value:
    return always("text", _text(t, text))


def _comparing(relation: str) -> Function:
    def function(t: Translator, a: Node, b: Node) -> Value:
        left, right = t.value(a), t.value(b)
        if all(value.keys() & {"number", "blank"} for value in (left, right)):
            left, right = t.as_number(a), t.as_number(b)
        return flag(compared(t, left, relation, right))

    return function


def _branch(t: Translator, condition: Expr, then: Node, otherwise: Node) -> Value:
    if isinstance(condition, tree.Truth):
        return t.value(then if condition.holds else otherwise)
    return chosen(condition, t.value(then), t.value(otherwise))


def _if(t: Translator, test: Node, then: Node, otherwise: Node = _FALSE) -> Value:
    return _branch(t, t.flag(test), then, otherwise)


def _first_of(arms: Sequence[tuple[Expr, Value]], otherwise: Value) -> Value:
    return reduce(lambda later, arm: chosen(*arm, later), reversed(arms), otherwise)


def _ifs(t: Translator, *arguments: Node) -> Value:
    arms = [(t.flag(test), t.value(then)) for test, then in zip(arguments[::2], arguments[1::2], strict=False)]
    return _first_of(arms, failed("#N/A"))


def _switch(t: Translator, key: Node, *arguments: Node) -> Value:
    given = zip(arguments[::2], arguments[1::2], strict=False)
    arms = [(compared(t, t.as_number(key), "==", t.value(each)), t.value(then)) for each, then in given]
    return _first_of(arms, t.value(arguments[-1]) if len(arguments) % 2 else failed("#N/A"))


def _choose(t: Translator, index: Node, *options: Node) -> Value:
    place = t.number(index)
    t.needing(comparison(place, ">=", ONE), "#VALUE!")
    arms = [(comparison(place, "<", number(count + 1)), t.value(each)) for count, each in enumerate(options, 1)]
    return _first_of(arms, failed("#VALUE!"))


def _conditions(t: Translator, arguments: Sequence[Node]) -> Iterator[Expr]:
    """Yield the conditions of AND or OR, which pass over the text and the empty cells of a range."""
    for node in arguments:
        if (areas := t.areas(node)) and (areas[0].size > 1 or t.kind(next(areas[0].addresses())) in ("blank", "text")):
            for item in (item for row in t.grid(node) for item in row if t.kind(item) not in ("blank", "text")):
                value = t.of_item(item)
                numbers = {kind: comparison(value[kind].formula, "!=", ZERO) for kind in value if kind == "number"}
                yield t.one_of(value, numbers | {kind: value[kind].formula for kind in value if kind == "flag"})  # type: ignore[operator]
        else:
            yield t.flag(node)


def caught(t: Translator, value: Value, only_missing: bool = False) -> Value:
    """Return the value with a case for the errors that its arithmetic and its look-ups may give."""
    kinds = (case for kind, case in value.items() if kind != "error")
    fails = any_of(
        any_of([failure(t, case.when, only_missing), all_of([case.when, failure(t, case.formula, only_missing)])])
        for case in kinds
    )
    return chosen(fails, failed("#N/A" if only_missing else "#DIV/0!"), value)


def _tried(t: Translator, node: Node, only_missing: bool = False) -> Value:
    outer, t.is_catching = t.is_catching, True
    try:
        return caught(t, t.value(node), only_missing)
    finally:
        t.is_catching = outer


def _is_error(t: Translator, value: Value, only_missing: bool) -> Expr:
    error = value.get("error", Case(FALSE, tree.Text("")))
    return all_of([error.when, same_text(t, error.formula, tree.Text("#N/A")) if only_missing else TRUE])


def _if_error(only_missing: bool) -> Function:
    def function(t: Translator, node: Node, otherwise: Node) -> Value:
        value = _tried(t, node, only_missing)
        if (fails := _is_error(t, value, only_missing)) == FALSE:
            return value
        rest = {kind: case for kind, case in value.items() if kind != "error" or case.when != fails}
        rest = {kind: Case(TRUE, case.formula) for kind, case in rest.items()} if len(rest) == 1 else rest
        return chosen(negation(fails), rest, t.value(otherwise))

    return function


def _is(kind: Kind) -> Function:
    def function(t: Translator, node: Node) -> Value:
        value = _tried(t, node)
        return flag(value[kind].when if kind in value else FALSE)

    return function


def _number_or_zero(t: Translator, node: Node) -> Expr:
    value = t.value(node)
    others: dict[Kind, Expr] = {kind: ZERO for kind in value if kind in ("text", "blank")}
    truth: dict[Kind, Expr] = {kind: choice(value[kind].formula, ONE, ZERO) for kind in value if kind == "flag"}
    return t.one_of(value, {kind: value[kind].formula for kind in value if kind == "number"} | truth | others)  # type: ignore[operator]


FUNCTIONS: dict[str, Function] = {sign: _comparing(relation) for sign, relation in RELATIONS.items()} | {
    "IF": _if,
    "IFS": _ifs,
    "SWITCH": _switch,
    "CHOOSE": _choose,
    "AND": lambda t, *tests: flag(all_of(list(_conditions(t, tests)))),
    "OR": lambda t, *tests: flag(any_of(list(_conditions(t, tests)))),
    "XOR": lambda t, *tests: flag(reduce(lambda a, b: choice(a, negation(b), b), _conditions(t, tests), FALSE)),
    "NOT": lambda t, test: flag(negation(t.flag(test))),
    "TRUE": lambda t: flag(TRUE),
    "FALSE": lambda t: flag(FALSE),
    "NA": lambda t: failed("#N/A"),
    "IFERROR": _if_error(only_missing=False),
    "IFNA": _if_error(only_missing=True),
    "ISERROR": _is("error"),
    "ISERR": lambda t, x: flag(
        all_of([_is_error(t, _tried(t, x), False), negation(_is_error(t, _tried(t, x, True), True))])
    ),
    "ISNA": lambda t, x: flag(_is_error(t, _tried(t, x, only_missing=True), only_missing=True)),
    "ISNUMBER": _is("number"),
    "ISTEXT": _is("text"),
    "ISBLANK": _is("blank"),
    "ISLOGICAL": _is("flag"),
    "N": _number_or_zero,
    "EXACT": lambda t, a, b: flag(same_text(t, _text(t, a), _text(t, b))),
    "&": _joined,
    "CONCATENATE": _joined,
    "CONCAT": _joined,
    "UPPER": _cased,
    "LOWER": _cased,
}
