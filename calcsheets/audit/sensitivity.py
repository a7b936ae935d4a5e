"""How much a value moves with each input: SymPy differentiates each step, and the chain rule joins them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import sympy

from calcsheets.formulas.algebra import NoAlgebra, to_sympy
from calcsheets.formulas.evaluate import Values, evaluate, selected_cells, try_evaluate
from calcsheets.formulas.functions import function_of
from calcsheets.formulas.functions.columns import LOOK_UPS
from calcsheets.formulas.tolerance import close
from calcsheets.language import tree
from calcsheets.language.tree import Expr
from calcsheets.model import record as rec

_STEP = 1e-6  # relative, where a slope has to be measured
_WIDE_STEP, _SEARCH_NOISE = 1e-4, 4e-9  # the same for an integral or an extremum, which is right only to 1e-9
_LARGEST = 400  # nodes that SymPy is given
_NOISE = 1e-12


def is_leaf(step: rec.Step) -> bool:
    """Return whether the value is given, not worked out."""
    return step.role != "step" and not tree.names_in(step.formula)


@dataclass(slots=True)
class _Smoother:
    """Makes a formula differentiable where it stands: `min` becomes what governs it, and `ceil` its value."""

    values: Values
    corners: bool = False  # a tie in `min` or `max` was met

    def smooth(self, node: Expr) -> Expr:
        match node:
            case tree.Call("min" | "max", arguments):
                options = (
                    selected_cells(arguments[0], self.values) if isinstance(arguments[0], tree.Cells) else arguments
                )
                value = evaluate(node, self.values)
                governing = [option for option in options if close(evaluate(option, self.values), value)]
                self.corners |= len(governing) > 1
                return self.smooth(governing[0])
            case tree.Call() if function_of(node).rounds or node.function == "count":
                return tree.Number("", evaluate(node, self.values))
            case tree.Call("abs", (inner,)):
                return self.smooth(inner if evaluate(inner, self.values) >= 0 else tree.Negative(inner))
            case tree.Conditional(condition, then, otherwise):
                return self.smooth(then if evaluate(condition, self.values) else otherwise)
            case tree.Closed(tree.For()):
                return tree.closed(self.with_fixed_steps(tree.opened(node)))
            case tree.Cells():
                return tree.Cells(tuple(map(self.smooth, selected_cells(node, self.values))))
        return tree.map_children(node, self.smooth)

    def with_fixed_steps(self, node: Expr) -> Expr:
        """Return the formula with the terms of each sum held as they are: their number has no slope."""
        node = tree.map_children(node, self.with_fixed_steps)
        if isinstance(node, tree.For) and node.limits[2:]:
            found = (try_evaluate(limit, self.values) for limit in node.limits)
            fixed = (
                limit if value is None else tree.Number("", value)
                for limit, value in zip(node.limits, found, strict=True)
            )
            return replace(node, limits=tuple(fixed))
        return node


@lru_cache(maxsize=512)
def _derivatives(shape: Expr, count: int) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
    """Return the symbols and derivatives of a formula with numbered names, so that like formulas share the work."""
    symbols = sympy.symbols(f"x:{count}", real=True)
    formula = to_sympy(shape, lambda node: symbols[int(node.id)] if isinstance(node, tree.Name) else None)
    return symbols, tuple(sympy.diff(formula, symbol) for symbol in symbols)


def _slopes(formula: Expr, values: Values) -> dict[str, float]:
    names = [name for name in tree.names_in(formula) if isinstance(values.get(name), float)]
    if not names:
        return {}
    numbers = {name: tree.Name("", str(index)) for index, name in enumerate(names)}
    try:
        if len(names) < len(tree.names_in(formula)) or len(tree.walk(formula)) > _LARGEST:
            raise NoAlgebra
        symbols, slopes = _derivatives(tree.replace_names(formula, lambda name: numbers[name.id]), len(names))
    except NoAlgebra:  # a line fit, say
        return {name: _numeric_slope(formula, name, values) for name in names}
    point = {symbol: sympy.Float(values[name]) for symbol, name in zip(symbols, names, strict=True)}
    found = (slope.xreplace(point).evalf() for slope in slopes)
    return {name: float(slope) if slope.is_real else math.nan for name, slope in zip(names, found, strict=True)}


def _numeric_slope(formula: Expr, name: str, values: Values) -> float:
    known, parts = {other: values.get(other) for other in tree.names_in(formula)}, tree.walk(formula)
    is_searched = any(isinstance(part, tree.Closed) for part in parts)
    step = (abs(values[name]) or 1) * (_WIDE_STEP if is_searched else _STEP)
    above, below = (try_evaluate(formula, known | {name: values[name] + sign * step}) for sign in (1, -1))
    if above is not None and below is not None:
        is_noise = is_searched and abs(above - below) <= _SEARCH_NOISE * abs(above)
        return 0.0 if is_noise else float((above - below) / (2 * step))
    if not any(
        isinstance(part, tree.TwoWay | tree.Closed) or getattr(part, "function", "") in LOOK_UPS for part in parts
    ):
        return math.nan
    # The edge of a table has a slope on one side, and a key that must match has none.
    here = evaluate(formula, known)
    return float((here if above is None else above) - (here if below is None else below)) / step


def _own_slopes(formula: Expr, smoother: _Smoother) -> Mapping[str, float]:
    if isinstance(formula, tree.Closed) and isinstance(formula.inner, tree.Root):
        return _root_slopes(formula, formula.inner, smoother)
    return _slopes(smoother.smooth(formula), smoother.values)


def _root_slopes(node: tree.Closed, root: tree.Root, outer: _Smoother) -> dict[str, float]:
    """Return the slopes that keep the equations true, so a bound or a guess has none."""
    import numpy

    system, unknowns = root.system, [each.name.id for each in root.system.unknowns]
    values = {name: outer.values[name] for name in node.ids if name in outer.values}
    values |= {name: evaluate(replace(node, inner=tree.Root(system, at)), values) for at, name in enumerate(unknowns)}
    names = [*unknowns, *(name for name in node.ids if isinstance(values.get(name), float))]
    smoother, gradients = _Smoother(values), {name: {name: 1.0} for name in names}

    def gradient(formula: Expr) -> dict[str, float]:
        found: dict[str, float] = defaultdict(float)
        for operand, slope in _own_slopes(formula, smoother).items():
            for name, inner in gradients.get(operand, {}).items():
                found[name] += slope * inner
        return found

    for name, formula in system.steps:
        if (value := try_evaluate(formula, values)) is not None:
            gradients[name] = gradient(formula) if isinstance(value, float) else {}
            values[name] = value
    rows = [gradient(tree.Sum(equation.sides, (1, -1))) for equation in system.equations]
    matrix, count = numpy.array([[row[name] for name in names] for row in rows]), len(unknowns)
    outer.corners |= smoother.corners
    try:
        slopes = numpy.linalg.solve(matrix[:, :count], -matrix[:, count:])[root.index].tolist()
    except numpy.linalg.LinAlgError:  # a double root
        slopes = [math.nan] * (len(names) - count)
    return dict(zip(names[count:], slopes, strict=True))


def sensitivities(record: rec.Record, name: str, upstream: Iterable[str]) -> tuple[dict[str, float | None], bool]:
    """Return the % that the value moves for 1 % of each given number, and whether a tie makes that one-sided.

    None where there is no such figure: the value is zero, or its slope is infinite.
    """
    steps = record.steps
    smoother = _Smoother({key: step.value for key, step in steps.items()})
    slopes: dict[str, float] = defaultdict(float, {name: 1.0})
    sizes: dict[str, float] = defaultdict(float, {name: 1.0})  # the same without cancellation, to tell noise
    for step in reversed(list(steps.values())):
        if slopes.get(step.name) and not is_leaf(step):
            formula = step.expression if tree.root_in(step.expression) else step.formula
            for operand, slope in _own_slopes(formula, smoother).items():
                slopes[operand] += slopes[step.name] * slope
                sizes[operand] += sizes[step.name] * abs(slope)
    value, found = float(steps[name].value), {}
    for step in (steps[key] for key in upstream):
        if is_leaf(step) and isinstance(step.value, float):
            slope = 0.0 if abs(slopes[step.name]) < _NOISE * sizes[step.name] else slopes[step.name]
            share = slope * step.value / value + 0.0 if value else math.nan
            found[step.name] = float(f"{share:.12g}") if math.isfinite(share) else None
    return dict(sorted(found.items(), key=lambda item: 1 if item[1] is None else -abs(item[1]))), smoother.corners
