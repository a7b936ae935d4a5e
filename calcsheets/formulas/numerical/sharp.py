"""A formula made ready to be evaluated many times, with each jump where it is written.

A sheet's comparisons and roundings forgive 1e-9, which would move the edges of a narrow load by far more of its width.
"""

import math
from collections.abc import Callable, Mapping
from itertools import zip_longest
from operator import itemgetter
from typing import Any

from calcsheets.formulas.functions import function_of
from calcsheets.formulas.tolerance import compare
from calcsheets.language import tree
from calcsheets.language.tree import Expr

Evaluate = Callable[[Expr, Mapping[str, Any]], Any]
Formula = Callable[[Mapping[str, Any]], Any]
_ROUNDING = 1e-15  # a sum this small beside its terms is zero


def _sum(parts: list[float]) -> float:
    total = sum(parts)
    return 0.0 if abs(total) <= _ROUNDING * max(map(abs, parts)) < math.inf else total


def _floor(x: float) -> float:
    return float(math.floor(x) if _sum([x, -round(x)]) else round(x))


def _compare(a: Any, relation: str, b: Any) -> bool:
    return compare(_sum([a, -b]), relation, 0.0) if isinstance(a, float) else compare(a, relation, b)


_ROUNDINGS: dict[str, Callable[..., float]] = {
    "floor": _floor,
    "ceil": lambda x: -_floor(-x),
    "round": lambda x: math.copysign(_floor(abs(x) + 0.5), x),
    "roundup": lambda x: math.copysign(_floor(-abs(x)), x),
    "rounddown": lambda x: math.copysign(_floor(abs(x)), x),
    "mod": lambda x, y: _sum([x, -y * _floor(x / y)]),
}


def sharp(node: Expr, evaluate: Evaluate) -> Formula:
    """Return the formula as a function of the values. Where it has no number, `evaluate` says why."""
    formula = _formula(node, evaluate)

    def value(values: Mapping[str, Any]) -> Any:
        try:
            if math.isfinite(found := formula(values)):
                return found
        except (ArithmeticError, LookupError, TypeError, ValueError):
            pass
        return evaluate(node, values)

    return value


def _formula(node: Expr, evaluate: Evaluate) -> Formula:
    parts = (
        [] if isinstance(node, tree.For | tree.Closed) else [_formula(each, evaluate) for each in tree.children(node)]
    )
    match node:
        case tree.Name():
            return itemgetter(node.id)
        case tree.Number():
            number = node.magnitude * node.unit.factor
            return lambda values: number
        case tree.Brackets():
            return parts[0]
        case tree.Negative():
            return lambda values: -parts[0](values)
        case tree.Sum():
            terms = list(zip(node.signs, parts, strict=True))
            return lambda values: _sum([sign * term(values) for sign, term in terms])
        case tree.Product():
            return lambda values: math.prod([factor(values) for factor in parts])
        case tree.Quotient():
            return lambda values: parts[0](values) / parts[1](values)
        case tree.Power():
            return lambda values: math.pow(parts[0](values), parts[1](values))
        case tree.InUnit(_, unit) | tree.NumberOf(_, unit):
            factor = unit.factor if isinstance(node, tree.InUnit) else 1 / unit.factor
            return lambda values: parts[0](values) * factor
        case tree.Cells(cells):
            rows = list(zip_longest(parts[: len(cells)], parts[len(cells) :]))
            return lambda values: [cell(values) for cell, mask in rows if not mask or mask(values)]
        case tree.Call(name):
            function = _ROUNDINGS.get(name) or function_of(node).value
            return lambda values: function(*[argument(values) for argument in parts])
        case tree.Comparison(_, relations):
            return lambda values: all(map(_compare, sides := [side(values) for side in parts], relations, sides[1:]))
        case tree.Logic(word):
            return lambda values: (all if word == "and" else any)(condition(values) for condition in parts)
        case tree.Not():
            return lambda values: not parts[0](values)
        case tree.Conditional():
            condition, then, otherwise = parts
            return lambda values: (then if condition(values) else otherwise)(values)
    return lambda values: evaluate(node, values)
