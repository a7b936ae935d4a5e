"""The bridge to SymPy. It is handed trees, never text, and what it returns becomes a tree again."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, assert_never

import sympy

from calcsheets.formulas.evaluate import try_evaluate
from calcsheets.formulas.functions import FUNCTIONS, function_of
from calcsheets.language import tree
from calcsheets.language.tree import Expr

_LARGEST_EQUATION = 60  # nodes that hold the unknown; SymPy's time grows quickly beyond


class NoAlgebra(Exception):
    """The formula has a part that has no counterpart on the other side of the bridge."""


def to_sympy(node: Expr, leaf: Callable[[Expr], Any]) -> Any:
    """Return the formula in SymPy. `leaf` may stand in for any part; where it returns None, the part is translated."""
    if (known := leaf(node)) is not None:
        return known
    parts = [to_sympy(child, leaf) for child in tree.children(node)]
    match node:
        case tree.Number():
            return sympy.Rational(f"{node.si:.14e}")
        case tree.Pi():
            return sympy.pi
        case tree.Brackets():
            return parts[0]
        case tree.Negative():
            return -parts[0]
        case tree.Sum(_, signs):
            return sympy.Add(*(sign * part for sign, part in zip(signs, parts, strict=True)))
        case tree.Product():
            return sympy.Mul(*parts)
        case tree.Quotient():
            return parts[0] / parts[1]
        case tree.Power():
            return parts[0] ** (parts[1] if not parts[1].is_Rational or abs(parts[1]) < 30 else sympy.Float(parts[1]))
        case tree.Call():
            if (form := function_of(node).sympy) is None:
                raise NoAlgebra
            return getattr(sympy, form)(*parts) if isinstance(form, str) else form(sympy, *parts)
        case tree.InUnit(_, unit) | tree.NumberOf(_, unit):
            return parts[0] * sympy.Rational(f"{unit.factor:.14e}") ** (1 if isinstance(node, tree.InUnit) else -1)
        case tree.Name() | tree.Text() | tree.Truth() | tree.Pick() | tree.Field() | tree.Cells() | tree.Where():
            raise NoAlgebra
        case tree.Comparison() | tree.Logic() | tree.Not() | tree.Conditional():
            raise NoAlgebra
        case tree.TwoWay() | tree.For() | tree.Closed():
            raise NoAlgebra
    assert_never(node)


def rearrange(left: Expr, right: Expr, unknown: str) -> tuple[Expr, ...]:
    """Return formulas for the unknown, or none where only a numeric search can find it.

    Whatever does not hold the unknown goes in as one symbol, so it comes back in the author's order.
    """
    parts: dict[Any, Expr] = {}
    x = sympy.Symbol("x")

    def holds_unknown(node: Expr) -> bool:
        return unknown in tree.names_in(node)

    def leaf(node: Expr) -> Any:
        if not holds_unknown(node):
            if isinstance(node, tree.Number) and node.magnitude == 0:
                return sympy.Integer(0)
            node = tree.unbracketed(node)
            symbol = next((symbol for symbol, part in parts.items() if part == node), None)
            parts[symbol := symbol or sympy.Symbol(f"k{len(parts):04}")] = node
            return symbol
        match node:
            case tree.Name():
                return x
            case tree.Product(factors) if len(known := [f for f in factors if not holds_unknown(f)]) > 1:
                rest = (to_sympy(factor, leaf) for factor in factors if holds_unknown(factor))
                return sympy.Mul(leaf(tree.Product(tuple(known))), *rest)
            case tree.Power(base, exponent) if (power := try_evaluate(exponent, {})) is not None:
                fraction = Fraction(power).limit_denominator(12)
                if abs(fraction - power) > 1e-12 or abs(fraction.numerator) > 4:
                    return to_sympy(base, leaf) ** leaf(exponent)
                return to_sympy(base, leaf) ** sympy.Rational(fraction.numerator, fraction.denominator)
            case tree.InUnit() | tree.NumberOf():
                raise NoAlgebra
            case tree.Call() if not function_of(node).invertible:
                raise NoAlgebra
        return None

    equation = tree.Comparison((left, right), ("==",))
    if len(tree.walk(equation)) > 10 * _LARGEST_EQUATION:
        return ()
    try:
        residual = to_sympy(left, leaf) - to_sympy(right, leaf)
        if sum(map(holds_unknown, tree.walk(equation))) > _LARGEST_EQUATION or not _is_simple(residual, x):
            return ()
        solutions = sympy.solve(residual, x, check=False, simplify=False)
    except (NoAlgebra, NotImplementedError):
        return ()
    return tuple(_real_formulas(solutions, parts))


def _is_simple(residual: Any, x: Any) -> bool:
    """Return whether the unknown stands once under few powers, or the equation is at most quadratic in it."""
    if residual.count(x) == 1:
        return len([part for part in residual.atoms(sympy.Pow, sympy.Function) if part.has(x)]) <= 4
    if residual.count(x) > 8 or not residual.is_rational_function(x):
        return False
    return 0 < _degree(sympy.together(residual).as_numer_denom()[0], x) <= 2


def _degree(polynomial: Any, x: Any) -> int:
    """Return an upper bound of the degree, found without expanding."""
    if not polynomial.has(x):
        return 0
    if polynomial.is_Pow:
        return _degree(polynomial.base, x) * int(polynomial.exp)
    degrees = [_degree(part, x) for part in polynomial.args]
    return sum(degrees) if polynomial.is_Mul else max(degrees, default=1)


def _real_formulas(solutions: Iterable[Any], parts: dict[Any, Expr]) -> Iterable[Expr]:
    for solution in solutions:
        try:
            yield from_sympy(solution, parts)
        except NoAlgebra:
            continue


def from_sympy(value: Any, parts: dict[Any, Expr]) -> Expr:
    def back(part: Any) -> Expr:
        return from_sympy(part, parts)

    if value in parts:
        return parts[value]
    if value.is_Integer:
        return tree.Number(str(value), float(value))
    if value is sympy.pi:
        return tree.Pi()
    if value.is_Add:
        terms = sorted(value.as_ordered_terms(), key=lambda term: bool(term.as_coeff_Mul()[0] < 0))
        signs = (1, *(-1 if term.as_coeff_Mul()[0] < 0 else 1 for term in terms[1:]))
        return tree.Sum(tuple(back(sign * term) for sign, term in zip(signs, terms, strict=True)), signs)
    if value.as_coeff_Mul()[0] < 0:
        return tree.Negative(back(-value))
    top, bottom = sympy.fraction(value)
    if bottom != 1:
        return tree.Quotient(back(top), back(bottom))
    if value.is_Mul:
        factors = sorted(map(back, value.as_ordered_factors()), key=lambda node: not isinstance(node, tree.Number))
        return tree.Product(tuple(factors))
    if value.is_Pow:
        is_root = value.exp == sympy.Rational(1, 2)
        return tree.Call("sqrt", (back(value.base),)) if is_root else tree.Power(back(value.base), back(value.exp))
    for function in FUNCTIONS.values():
        if function.invertible and function.sympy == value.func.__name__:
            return tree.Call(function.name, tuple(map(back, value.args)))
    raise NoAlgebra
