"""A step's whole formula in SymPy, for callers in Python: with its branches, columns, integrals and sums."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

import sympy
from sympy.core.symbol import Str

from calcsheets.errors import CalcsheetsError, error
from calcsheets.formulas.algebra import to_sympy
from calcsheets.formulas.functions import takes_columns
from calcsheets.formulas.functions.columns import LOOK_UPS
from calcsheets.formulas.grids import one_way
from calcsheets.language import tree
from calcsheets.language.printing import to_text
from calcsheets.language.tree import Expr
from calcsheets.units import Unit

# The registry gives these in the forms that suit `solve` and `trace`.
OWN_NAMES = {"mod": sympy.Mod, "cot": sympy.cot, "sec": sympy.sec, "csc": sympy.csc}


def exported(formula: Expr, with_units: bool) -> Any:
    """Return the formula; for a value that is found numerically, its equation, or a tuple of several."""
    exporter = _Exporter(with_units)
    if root := tree.root_in(formula):
        equations = [sympy.Eq(*map(exporter.whole, each.sides), evaluate=False) for each in root.system.equations]
        return sympy.Tuple(*equations) if equations[1:] else equations[0]
    return exporter.whole(formula)


def _decimal(value: float) -> Any:
    return sympy.Rational(f"{value:.14e}")


def _missing(node: Expr) -> CalcsheetsError:
    return error(f"SymPy has no counterpart of `{to_text(node):.80}`", node.at, "use the step's `formula`, as text")


@dataclass(frozen=True, slots=True)
class _Exporter:
    with_units: bool
    bound: Mapping[str, Any] = field(default_factory=dict)  # what each variable of a `for` stands for

    def whole(self, node: Expr) -> Any:
        return to_sympy(node, self.part)

    def part(self, node: Expr) -> Any:
        """Return None for plain arithmetic, which the bridge knows."""
        match node:
            case tree.Name():
                return self.bound[node.id] if node.id in self.bound else sympy.Symbol(node.id)
            case tree.Number(digits, magnitude, unit):
                exact = sympy.Rational(Fraction(magnitude).limit_denominator()) if "/" in digits else None
                return (_decimal(magnitude) if exact is None else exact) * self.size(unit)
            case tree.InUnit(inner, unit):
                return self.whole(inner) * self.size(unit)
            case tree.NumberOf(inner, unit):
                return self.whole(inner) / self.size(unit)
            case tree.Text(text):
                return Str(text)
            case tree.Truth(holds):
                return sympy.true if holds else sympy.false
            case tree.Comparison(sides, relations):
                pairs = zip(pairwise(map(self.whole, sides)), relations, strict=True)
                return sympy.And(*(sympy.Rel(*pair, relation) for pair, relation in pairs))
            case tree.Logic(word, parts):
                return (sympy.And if word == "and" else sympy.Or)(*map(self.whole, parts))
            case tree.Not(inner):
                return sympy.Not(self.whole(inner))
            case tree.Conditional(condition, then, otherwise):
                return sympy.Piecewise((self.whole(then), self.whole(condition)), (self.whole(otherwise), True))
            case tree.Closed():
                return self.whole(tree.opened(node))
            case tree.For():
                return self.over_range(node)
            case tree.TwoWay():
                return self.whole(one_way(node))
            case tree.Call(function, arguments) if function in OWN_NAMES:
                return OWN_NAMES[function](*map(self.whole, arguments))
            case tree.Call() if takes_columns(node):
                return self.of_columns(node)
            case tree.Pick() | tree.Field():
                raise _missing(node)
        return None

    def size(self, unit: Unit) -> Any:
        """Return one of the unit, in coherent SI."""
        length, mass, time, temperature, angle = map(sympy.Rational, unit.dimension)
        size = _decimal(unit.factor)
        turns = Fraction(unit.factor / math.pi).limit_denominator(100_000)
        if angle and math.isclose(turns * math.pi, unit.factor, rel_tol=1e-14):  # so that sin(30 deg) is 1/2
            size = sympy.Rational(turns) * sympy.pi
        if not self.with_units:
            return size
        from sympy.physics.units import K, N, m, rad, s

        return size * N**mass * m ** (length - mass) * s ** (time + 2 * mass) * K**temperature * rad**angle

    def over_range(self, node: tree.For) -> Any:
        if node.operator not in ("integral", "sum"):
            raise _missing(node)
        low, high, *step = map(self.whole, node.limits)
        name = node.variable.shown
        others = (self.bound.get(each, sympy.Symbol(each)) for each in tree.names_in(node) if each != node.variable.id)
        variable = sympy.Dummy(name) if any(each.has(sympy.Symbol(name)) for each in others) else sympy.Symbol(name)

        def body(value: Any) -> Any:
            return replace(self, bound={**self.bound, node.variable.id: value}).whole(node.body)

        if not step:
            return sympy.Integral(body(variable), (variable, low, high))
        if step[0] == 1 and low.is_Integer:
            return sympy.Sum(body(variable), (variable, low, sympy.floor(high)))
        return sympy.Sum(body(low + step[0] * variable), (variable, 0, sympy.floor((high - low) / step[0])))

    def of_columns(self, node: tree.Call) -> Any:
        columns = [each for each in node.arguments if isinstance(each, tree.Cells)]
        cells = [list(map(self.whole, column.cells)) for column in columns]
        selected = list(map(self.whole, columns[0].mask)) or [sympy.true] * len(cells[0])

        def kept(values: Sequence[Any], otherwise: Any = 0) -> list[Any]:
            return [sympy.Piecewise(pair, (otherwise, True)) for pair in zip(values, selected, strict=True)]

        def mean(values: Sequence[Any]) -> Any:
            return sympy.Add(*kept(values)) / sympy.Add(*kept([1] * len(values)))

        match node.function:
            case "sum" | "count":
                return sympy.Add(*kept(cells[0] if node.function == "sum" else [1] * len(selected)))
            case "mean":
                return mean(cells[0])
            case "min":  # unevaluated, or SymPy would compare every pair of rows
                return sympy.Min(*kept(cells[0], sympy.oo), evaluate=False)
            case "max":
                return sympy.Max(*kept(cells[0], -sympy.oo), evaluate=False)
            case "first" | "last":
                return sympy.Piecewise(
                    *list(zip(cells[0], selected, strict=True))[:: 1 if node.function == "first" else -1]
                )
            case "slope" | "intercept":
                ys, xs = cells
                product = mean([x * y for x, y in zip(xs, ys, strict=True)])
                slope = (product - mean(xs) * mean(ys)) / (mean([x**2 for x in xs]) - mean(xs) ** 2)
                return slope if node.function == "slope" else mean(ys) - slope * mean(xs)
            case "lookup" | tree.INDEX:
                key, rows = self.whole(node.arguments[0]), zip(*cells, selected, strict=True)
                return sympy.Piecewise(*((y, sympy.And(sympy.Eq(key, x), on)) for x, y, on in rows))
            case function if function in LOOK_UPS and not columns[0].mask:
                return _interpolated(self.whole(node.arguments[0]), cells[0], cells[1], function == tree.CLAMPED)
        raise _missing(node)


def _interpolated(x: Any, xs: Sequence[Any], ys: Sequence[Any], is_clamped: bool) -> Any:
    if is_clamped:
        x = sympy.Min(sympy.Max(x, sympy.Min(xs[0], xs[-1])), sympy.Max(xs[0], xs[-1]))
    lines = [
        (y_0 + (x - x_0) / (x_1 - x_0) * (y_1 - y_0), (x - x_0) * (x - x_1) <= 0)  # the keys may rise or fall
        for (x_0, y_0), (x_1, y_1) in pairwise(zip(xs, ys, strict=True))
    ]
    return sympy.Piecewise(*lines or [(ys[0], sympy.Eq(x, xs[0]))])
