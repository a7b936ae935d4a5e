"""Finds formulas that are sound, but are seldom what the author means."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from calcsheets.compiler.temperatures import names_a_difference, scale_doubts
from calcsheets.compiler.turns import factors_of, turn_doubts
from calcsheets.errors import Location
from calcsheets.files import LIBRARY
from calcsheets.formulas.types import Checker, Type
from calcsheets.language import statements as st
from calcsheets.language import tree
from calcsheets.language.cautions import Caution, caution
from calcsheets.language.printing import to_text
from calcsheets.language.quantities import FOOT, INCH
from calcsheets.language.tree import Expr
from calcsheets.model import program as op
from calcsheets.units import Unit


def cautions(operation: op.Operation, checker: Checker) -> list[st.Remark]:
    """Return the warnings about an operation that a user wrote."""
    if not isinstance(operation, op.Assign | op.Column | op.Until | st.Check) or operation.at.file.startswith(LIBRARY):
        return []
    if isinstance(operation, op.Until):
        return _scale_and_turn_cautions(operation.equation, None, checker, operation)
    if isinstance(operation, st.Check):
        found = list(formula_cautions(operation.condition, checker, operation.at))
        return found + _scale_and_turn_cautions(operation.condition, None, checker, operation)
    formula = operation.expression if isinstance(operation, op.Assign) else operation.formula
    if formula is None or (isinstance(formula, tree.Leaf) and not operation.unit):
        return []
    found = list(formula_cautions(formula, checker, operation.at))
    found += _scale_and_turn_cautions(formula, operation.unit, checker, operation)
    if (root := tree.root_in(formula)) and not root.system.is_block:
        found += _scale_and_turn_cautions(root.system.equations[0], None, checker, operation)
    if not operation.unit and _has_root(checker.types[operation.id]) and not _holds_a_root(formula, checker):
        found.append(caution(Caution.ROOT_OF_UNIT, operation.shown, operation.at))
    return found


def _scale_and_turn_cautions(formula: Expr, unit: Unit | None, checker: Checker, line: st.Line) -> list[st.Remark]:
    """Return one warning of each kind."""
    scale = None if isinstance(line, op.Named) and names_a_difference(line.shown) else unit
    places = dict([*scale_doubts(formula, scale, checker.types), *turn_doubts(formula, unit, checker)][::-1])
    return [caution(text, to_text(place), line.at) for text, place in places.items()]


def _has_root(found: Type) -> bool:
    return any(power.denominator != 1 for power in found.dimension)


def _holds_a_root(formula: Expr, checker: Checker) -> bool:
    return any(_has_root(checker.type_of(node)) for node in tree.walk(formula) if isinstance(node, tree.Leaf))


def formula_cautions(formula: Expr, checker: Checker, at: Location) -> Iterator[st.Remark]:
    nodes = [node for node in tree.walk(formula) if type(node) not in (tree.Name, tree.Number)]
    if subtraction := next((node for node in nodes if type(node) is tree.Sum and subtracts_inches(node)), None):
        yield caution(Caution.SUBTRACTED, to_text(subtraction), at)
    selections = (
        node.formula for node in nodes if isinstance(node, tree.Cells) and isinstance(node.formula, tree.Where)
    )
    for test in (node for selection in selections for node in tree.walk(selection.condition)):
        if isinstance(test, tree.Comparison) and len(set(test.sides)) == 1:
            yield caution(Caution.ITSELF, to_text(test), at)
    if tree.Pi in map(type, nodes) and (
        product := next((node for node in nodes if _converts_angle(node, checker)), None)
    ):
        yield caution(Caution.DEGREES_TWICE, to_text(product), at)


def subtracts_inches(node: Expr) -> bool:
    """Return whether it holds `20 ft - 6 in`, which a drawing would mean as one length."""
    terms = pairwise(zip(node.terms, node.signs, strict=True)) if isinstance(node, tree.Sum) else ()
    return any(
        (feet.unit, inches.unit, sign) == (FOOT, INCH, -1)
        and feet.digits.lstrip("-").isdigit()
        and inches.magnitude <= 12
        for (feet, _), (inches, sign) in terms
        if isinstance(feet, tree.Number) and isinstance(inches, tree.Number)
    )


def _converts_angle(node: Expr, checker: Checker) -> bool:
    """Return whether an angle is multiplied by 180/pi or pi/180, as in a spreadsheet."""
    factors = list(factors_of(node)) if isinstance(node, tree.Product | tree.Quotient) else []
    if not (tree.Pi() in factors and any(isinstance(part, tree.Number) and part.si == 180 for part in factors)):
        return False
    return any(checker.type_of(part).dimension[-1] for part in factors)


def passes_by_sign(check: st.Check) -> Expr | None:
    """Return a condition that holds where a check that passed would fail on the size of its demand."""
    if check.at.file.startswith(LIBRARY):
        return None
    return _by_sign(check.condition, set())


def _by_sign(condition: Expr, limited_below: set[Expr]) -> Expr | None:
    match condition := tree.unbracketed(condition):
        case tree.Logic("and", parts):
            highs = {sides[1] for sides in map(_low_and_high, parts) if sides}
            found = tuple(filter(None, (_by_sign(part, highs) for part in parts)))
            return tree.Logic("or", found) if found else None
        case tree.Conditional(test, then, otherwise):
            first, second = (_by_sign(part, limited_below) for part in (then, otherwise))
            never = tree.Truth(False)
            return tree.Conditional(test, first or never, second or never) if first or second else None
    if not (sides := _low_and_high(condition)) or sides[0] in limited_below:
        return None
    demand, capacity = sides
    if isinstance(demand, tree.Number | tree.Negative):  # a lower limit, as in `M >= -M_n`
        return None
    return tree.Comparison((_size(demand), capacity, tree.Number("0", 0.0)), (">", ">"))


def _size(demand: Expr) -> Expr:
    """Return the demand as it would be if none of its parts were negative."""
    match demand:
        case tree.Sum(_, signs) if -1 not in signs:
            return tree.map_children(demand, _size)
        case tree.Call("max", arguments) if not any(isinstance(part, tree.Number) for part in arguments):
            return tree.map_children(demand, _size)
        case tree.Cells(cells):
            return replace(demand, cells=tuple(map(_size, cells)))
    return tree.Call("abs", (demand,))


def _low_and_high(condition: Expr) -> tuple[Expr, Expr] | None:
    match tree.unbracketed(condition):
        case tree.Comparison((low, high), ("<" | "<=",)) | tree.Comparison((high, low), (">" | ">=",)):
            return tree.unbracketed(low), tree.unbracketed(high)
    return None
