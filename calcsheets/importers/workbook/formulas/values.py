"""What a formula may give. Excel decides a cell's kind as it runs and a sheet beforehand, so each kind is a case."""

import math
from collections.abc import Callable, Iterable, Sequence

from calcsheets.formulas.tolerance import compare
from calcsheets.importers.workbook.book import Kind
from calcsheets.language import tree
from calcsheets.language.frozen import frozen
from calcsheets.language.tree import Expr

TRUE, FALSE = tree.Truth(True), tree.Truth(False)
JOIN = "&"  # a call that no sheet has: text that is put together. It can be compared, but not printed
UNKNOWN = tree.Call(JOIN, ())  # text that cannot be worked out
_KINDS: tuple[Kind, ...] = ("number", "blank", "flag", "text", "error")
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}


@frozen
class Case:
    when: Expr
    formula: Expr  # of an error, its code; of an empty cell, a formula that gives 0


Value = dict[Kind, Case]  # just one of the conditions holds


class Failed(Exception):
    """The formula gives an error, whatever the inputs."""

    def __init__(self, code: str = "#VALUE!") -> None:
        self.code = code


def always(kind: Kind, formula: Expr) -> Value:
    return {kind: Case(TRUE, formula)}


def failed(code: str) -> Value:
    return always("error", tree.Text(code))


def flag(formula: Expr) -> Value:
    return always("flag", formula)


def chosen(condition: Expr, then: Value, otherwise: Value) -> Value:
    if isinstance(condition, tree.Truth):
        return then if condition.holds else otherwise
    value: Value = {}
    for kind in then | otherwise:
        first, second = then.get(kind), otherwise.get(kind)
        when = choice(condition, first.when if first else FALSE, second.when if second else FALSE)
        formulas = [case.formula for case in (first, second) if case]
        if when != FALSE:
            value[kind] = Case(when, choice(condition, formulas[0], formulas[-1]))
    return value if len(value) > 1 else {kind: Case(TRUE, case.formula) for kind, case in value.items()}


def first_of(arms: Sequence[tuple[Expr, Value]], otherwise: Value) -> Value:
    """Return the value of the first arm whose condition holds."""
    for condition, value in reversed(arms):
        otherwise = chosen(condition, value, otherwise)
    return otherwise


def by_kind(value: Value, change: Callable[[Kind, Expr], Value]) -> Value:
    """Return the value with each case replaced by what `change` makes of its formula."""
    *arms, (_, last) = [(value[kind].when, change(kind, value[kind].formula)) for kind in _KINDS if kind in value]
    return first_of(arms, last)


def converted(value: Value, change: Callable[[Kind, Expr], Value]) -> Value:
    """Return the same as `by_kind`, but with an error left as it is."""
    return by_kind(value, lambda kind, formula: (always if kind == "error" else change)(kind, formula))


def when_is(value: Value, *kinds: Kind) -> Expr:
    if value.keys() <= set(kinds):
        return TRUE
    return any_of(value[kind].when for kind in kinds if kind in value)


def choice(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    if condition == TRUE or then == otherwise:
        return then
    if condition == FALSE:
        return otherwise
    if isinstance(then, tree.Conditional) and then.condition == condition:
        return choice(condition, then.then, otherwise)
    if isinstance(otherwise, tree.Truth):
        return any_of([negation(condition), then]) if otherwise.holds else all_of([condition, then])
    if isinstance(then, tree.Truth):
        return any_of([condition, otherwise]) if then.holds else all_of([negation(condition), otherwise])
    return tree.Conditional(condition, then, otherwise)


def all_of(conditions: Iterable[Expr]) -> Expr:
    return _connected("and", conditions, TRUE)


def any_of(conditions: Iterable[Expr]) -> Expr:
    return _connected("or", conditions, FALSE)


def _connected(word: tree.Connective, conditions: Iterable[Expr], neutral: tree.Truth) -> Expr:
    parts = dict.fromkeys(part for each in conditions for part in joined_by(word, each) if part != neutral)
    if any(isinstance(part, tree.Truth) or negation(part) in parts for part in parts):
        return negation(neutral)
    return tree.Logic(word, tuple(parts)) if len(parts) > 1 else next(iter(parts), neutral)


def joined_by(word: tree.Connective, condition: Expr) -> tuple[Expr, ...]:
    """Return a and b of `a and b`, or else the condition itself."""
    return condition.parts if isinstance(condition, tree.Logic) and condition.word == word else (condition,)


def negation(condition: Expr) -> Expr:
    match condition:
        case tree.Truth(holds):
            return tree.Truth(not holds)
        case tree.Not(inner):
            return inner
        case tree.Comparison(sides, (relation,)):
            return tree.Comparison(sides, (_OPPOSITE[relation],))
        case tree.Logic(word, parts):
            return tree.Logic("or" if word == "and" else "and", tuple(map(negation, parts)))
    return tree.Not(condition)


def number(value: float) -> tree.Number:
    """Return the number with the digits that were typed: 0.3, although Excel stores 0.30000000000000004."""
    digits = f"{value + 0.0:.15g}"
    if float(digits) != value and len(digits) > 12:
        digits = repr(value).removesuffix(".0")
    mantissa, _, power = digits.partition("e")
    return tree.Number(f"{mantissa}e{int(power)}" if power else digits, float(digits))


ZERO, ONE, TWO = number(0), number(1), number(2)


def comparison(left: Expr, relation: str, right: Expr) -> Expr:
    if isinstance(left, tree.Number) and isinstance(right, tree.Number):
        return tree.Truth(compare(left.magnitude, relation, right.magnitude))
    return tree.Comparison((left, right), (relation,))


def total(terms: Iterable[Expr]) -> Expr:
    found = tuple(terms)
    return tree.Sum(found, (1,) * len(found)) if len(found) > 1 else found[0] if found else ZERO


def plus(left: Expr, right: Expr, sign: int = 1) -> Expr:
    if isinstance(left, tree.Sum):
        return tree.Sum((*left.terms, right), (*left.signs, sign))
    return tree.Sum((left, right), (1, sign))


def shifted(formula: Expr, by: float) -> Expr:
    if isinstance(formula, tree.Number):
        return number(formula.magnitude + by)
    return plus(formula, number(abs(by)), int(math.copysign(1, by))) if by else formula


def times(left: Expr, right: Expr) -> Expr:
    return tree.Product((*(left.factors if isinstance(left, tree.Product) else (left,)), right))


def call(function: str, *arguments: Expr) -> tree.Call:
    return tree.Call(function, arguments)


def selected(column: Expr, condition: Expr) -> Expr:
    if isinstance(column, tree.Where):
        return selected(column.inner, all_of([column.condition, condition]))
    return column if condition == TRUE else tree.Where(column, condition)


def pieces_of(text: Expr) -> tuple[Expr, ...]:
    """Return the pieces of joined text, or else the text itself. One that is a number stands in brackets."""
    return text.arguments if isinstance(text, tree.Call) and text.function == JOIN and text.arguments else (text,)


def is_joined(formula: Expr) -> bool:
    return any(isinstance(part, tree.Call) and part.function == JOIN for part in tree.walk(formula))
