"""Comparisons, choices and tests for errors."""

from collections.abc import Callable, Iterator, Sequence

from calcsheets.formulas.tolerance import compare
from calcsheets.importers.workbook.book import Kind
from calcsheets.importers.workbook.formulas.operands import Uneven
from calcsheets.importers.workbook.formulas.ranges import is_range, items_of
from calcsheets.importers.workbook.formulas.syntax import Call, Constant, Node, Reference, Unsupported
from calcsheets.importers.workbook.formulas.text import same_text
from calcsheets.importers.workbook.formulas.translator import Catching, Function, Translator
from calcsheets.importers.workbook.formulas.values import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Failed,
    Value,
    all_of,
    always,
    any_of,
    by_kind,
    choice,
    chosen,
    comparison,
    converted,
    failed,
    first_of,
    flag,
    negation,
    number,
    when_is,
)
from calcsheets.language import tree
from calcsheets.language.tree import Expr

RELATIONS = {"=": "==", "<>": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
_RANK: dict[Kind, float] = {"number": 0.0, "text": 1.0, "flag": 2.0}  # any text is greater than any number
_EMPTY: dict[Kind, Expr] = {"text": tree.Text(""), "flag": FALSE}
_MISSING = tree.Text("#N/A")
_FALSE, _ZERO = Constant(False), Constant(0.0)


def compared(t: Translator, left: Value, relation: str, right: Value) -> Value:
    def with_right(first: Kind, a: Expr) -> Value:
        return converted(right, lambda second, b: flag(_outcome(t, (first, a), relation, (second, b))))

    return converted(left, with_right)


def _outcome(t: Translator, left: tuple[Kind, Expr], relation: str, right: tuple[Kind, Expr]) -> Expr:
    (first, a), (second, b) = _filled(*left, right[0]), _filled(*right, left[0])
    if first != second:
        t.is_doubtful |= "flag" in (first, second)  # LibreOffice takes TRUE for 1
        return tree.Truth(compare(_RANK[first], relation, _RANK[second]))
    if first == "number":
        return comparison(a, relation, b)
    if first == "flag" and relation in ("==", "!=") and isinstance(b, tree.Truth):
        return a if b.holds == (relation == "==") else negation(a)
    if first == "flag":
        return comparison(choice(a, ONE, ZERO), relation, choice(b, ONE, ZERO))
    if relation in ("==", "!="):
        return same_text(t, a, b) if relation == "==" else negation(same_text(t, a, b))
    return _in_order(t, a, relation, b)


def _filled(kind: Kind, formula: Expr, other: Kind) -> tuple[Kind, Expr]:
    """Return an empty cell as the nothing of the other side's kind."""
    if kind != "blank":
        return kind, formula
    return (other, _EMPTY[other]) if other in _EMPTY else ("number", formula)


def _in_order(t: Translator, a: Expr, relation: str, b: Expr) -> Expr:
    """Return whether two texts are in this order, as in a dictionary."""
    if b == _EMPTY["text"]:
        return choice(same_text(t, a, b), tree.Truth("=" in relation), tree.Truth(">" in relation))
    t.is_doubtful = True  # where signs and accents stand depends on the language
    return tree.Truth(compare(t.fixed_text(a).casefold(), relation, t.fixed_text(b).casefold()))


def _comparing(sign: str) -> Function:
    def function(t: Translator, a: Node, b: Node) -> Value:
        if isinstance(a, Call) and a.name == "LEN" and b == _ZERO:  # it asks only whether there is any text
            a, b = Call("&", a.arguments), Constant("")
        left, right = t.value(a), t.value(b)
        if all(value.keys() & {"number", "blank"} for value in (left, right)):
            left = t.steady(a) if isinstance(a, Reference) else left
            right = t.steady(b) if isinstance(b, Reference) else right
        return compared(t, left, RELATIONS[sign], right)

    return function


def _if(t: Translator, test: Node, then: Node, otherwise: Node = _FALSE) -> Value:
    condition = t.flag(test)
    then, otherwise = (_ZERO if arm == Constant(None) else arm for arm in (then, otherwise))
    if isinstance(condition, tree.Truth):
        return t.value(then if condition.holds else otherwise)
    return chosen(condition, t.assuming(condition, then), t.assuming(negation(condition), otherwise))


def _ifs(t: Translator, test: Node, then: Node, *others: Node) -> Value:
    return _if(t, test, then, Call("IFS" if others else "NA", others))


def _switch(t: Translator, key: Node, option: Node, then: Node, *others: Node) -> Value:
    otherwise = Call("SWITCH", (key, *others)) if len(others) > 1 else others[0] if others else Call("NA", ())
    return _if(t, Call("=", (key, option)), then, otherwise)


def _choose(t: Translator, index: Node, *options: Node) -> Value:
    place = t.number(index)
    t.needing(comparison(place, ">=", ONE), "#VALUE!")
    if isinstance(place, tree.Number) and 1 <= place.magnitude < len(options) + 1:
        return t.value(options[int(place.magnitude) - 1])
    arms = [(comparison(place, "<", number(count + 1)), t.value(each)) for count, each in enumerate(options, 1)]
    return first_of(arms, failed("#VALUE!"))


def _conditions(t: Translator, arguments: Sequence[Node], neutral: Expr) -> Iterator[Expr]:
    """Yield the conditions of AND or OR, which pass over the text and the empty cells of a range."""

    def as_condition(kind: Kind, formula: Expr) -> Value:
        return flag(neutral) if kind in ("text", "blank") else t.as_flag(kind, formula)

    for node in arguments:
        if is_range(node):
            is_cell = isinstance(node, Reference) and node.is_single
            values = [t.steady(node)] if is_cell else list(map(t.of_item, items_of(t, node)))
            counted = (value for value in values if not value.keys() <= {"text", "blank"})
            yield from (t.only(converted(value, as_condition), "flag") for value in counted)
            continue
        value, length = t.spread(node) if t.takes_arrays else (t.value(node), 0)
        if not length:
            yield t.only(converted(value, t.as_flag), "flag")
            continue
        t.pass_on_errors(value := converted(value, as_condition), length)
        holds = value["flag"].formula if "flag" in value else neutral
        if neutral == TRUE:
            yield comparison(t.rows_where(negation(holds), length), "==", ZERO)
        else:
            yield comparison(t.rows_where(holds, length), ">", ZERO)


def _connecting(connect: Callable[[list[Expr]], Expr], neutral: Expr) -> Function:
    def function(t: Translator, *tests: Node) -> Value:
        if not (conditions := list(_conditions(t, tests, neutral))):
            raise Failed
        return flag(connect(conditions))

    return function


def _exclusive(t: Translator, *tests: Node) -> Value:
    if t.takes_arrays and any(not is_range(node) and t.spread(node)[1] for node in tests):
        raise Unsupported("matrix")
    odd: Expr = FALSE
    for condition in _conditions(t, tests, FALSE):
        odd = choice(condition, negation(odd), odd)
    return flag(odd)


def _if_error(catches: Catching) -> Function:
    def function(t: Translator, node: Node, otherwise: Node) -> Value:
        def replaced(kind: Kind, formula: Expr) -> Value:
            if kind != "error":
                return always(kind, formula)
            is_caught = TRUE if catches == "all" else same_text(t, formula, _MISSING)
            return chosen(is_caught, t.value(otherwise), always(kind, formula))

        return by_kind(t.tried(node, catches), replaced)

    return function


def _is_missing(t: Translator, node: Node) -> Value:
    error = t.tried(node).get("error")
    return flag(all_of([error.when, same_text(t, error.formula, _MISSING)]) if error else FALSE)


def _is(kind: Kind) -> Function:
    def function(t: Translator, node: Node) -> Value:
        value = t.tried(node)
        t.is_doubtful |= "flag" in value
        return flag(when_is(value, kind))

    return function


def _is_formula(t: Translator, node: Node) -> Value:
    if not (isinstance(node, Reference) and node.is_single):
        raise Unsupported("matrix")
    cells = (t.calculation.book.cells.get(at) for at in t.moving(node))
    if len(set(found := [bool(cell and cell.formula) for cell in cells])) > 1:
        raise Uneven(found)
    return flag(tree.Truth(found[0]))


def _number_or_zero(t: Translator, node: Node) -> Value:
    return converted(t.value(node), lambda kind, x: always("number", ZERO) if kind == "text" else t.as_number(kind, x))


FUNCTIONS: dict[str, Function] = {
    **{sign: _comparing(sign) for sign in RELATIONS},
    "IF": _if,
    "IFS": _ifs,
    "SWITCH": _switch,
    "CHOOSE": _choose,
    "AND": _connecting(all_of, TRUE),
    "OR": _connecting(any_of, FALSE),
    "XOR": _exclusive,
    "NOT": lambda t, test: flag(negation(t.flag(test))),
    "TRUE": lambda t: flag(TRUE),
    "FALSE": lambda t: flag(FALSE),
    "NA": lambda t: failed("#N/A"),
    "IFERROR": _if_error("all"),
    "IFNA": _if_error("missing"),
    "ISERROR": _is("error"),
    "ISNA": _is_missing,
    "ISNUMBER": _is("number"),
    "ISTEXT": _is("text"),
    "ISBLANK": _is("blank"),
    "ISLOGICAL": _is("flag"),
    "ISFORMULA": _is_formula,
    "N": _number_or_zero,
}
