"""Printed precision, and how far it can move a formula's value."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from statistics import median_low
from typing import Any

from calcsheets.formulas.evaluate import Values, try_evaluate
from calcsheets.formulas.rounding import last_place, shown_number
from calcsheets.language import tree
from calcsheets.language.tree import Expr, Number
from calcsheets.units import ONE, Unit

Span = tuple[float, float]  # the least and the most that a value can have been, in SI
Compute = Callable[[Values], Any]  # None where there is no value

FEWEST_DIGITS = 3  # nobody is assumed to have rounded an unprinted value harder than this
_LONG_FORMULA = 20  # nodes; one this long is worked in parts, even by an author who prints many digits
_INNER_DIGITS = 4  # and each part keeps these
_MOVES = 40
_BINARY = 1e-13
_HOLE = "?"


def place(number: Number) -> float:
    """The worth of the last printed digit, in SI."""
    if "/" in number.digits:
        return number.unit.factor / max(16, int(number.digits.rpartition("/")[2]))
    return min(1e300, max(1e-300, last_place(number.digits) * number.unit.factor))


def figures(number: Number) -> str:
    """The printed digits from the first that is not zero."""
    return "" if "/" in number.digits else "".join(map(str, Decimal(number.digits).as_tuple().digits))


def coarse_place(number: Number, fewest: int = FEWEST_DIGITS) -> float:
    """As `place`, if the zeros that end a whole number such as 403000 only fill it out."""
    digits = figures(number)
    if not number.digits.lstrip("-").isdigit():
        return place(number)
    return place(number) * 10.0 ** max(0, len(digits) - max(fewest, len(digits.rstrip("0"))))


def is_within(value: float | None, number: Number, distance: float) -> bool:
    return value is not None and abs(value - number.si) <= distance + _BINARY * abs(value)


def rounds_to(value: float | None, number: Number) -> bool:
    return is_within(value, number, place(number) / 2)


def fits(span: Span | None, number: Number, habit: "Habit") -> bool:
    """Whether some value in the span prints as the number: rounded, cut short or rounded up."""
    if span is None:
        return False
    nearest = min(max(number.si, span[0]), span[1])
    cut = coarse_place(number, max(FEWEST_DIGITS, habit.digits)) if abs(nearest) > abs(number.si) else place(number)
    filled_out = coarse_place(number, max(2, min(FEWEST_DIGITS, habit.digits)))
    return is_within(nearest, number, max(cut * (1 - 1e-6), filled_out / 2))


def hull(*values: float) -> Span:
    return min(values), max(values)


def to_step(value: float, step: float) -> float:
    """The nearest multiple, with halves away from zero as on paper."""
    count = abs(value) / step * (1 + _BINARY) + 0.5
    return math.copysign(math.floor(count) * step, value) if count < 1e15 else value


def cut_to(value: float, step: float) -> float:
    return math.trunc(value / step * (1 + _BINARY)) * step


def digit_place(value: float, digits: int, unit: Unit = ONE) -> float:
    """The worth of the last of so many significant digits."""
    size = math.floor(math.log10(abs(value / unit.factor) * (1 + _BINARY))) if abs(value) > 1e-200 else 0
    return 10.0 ** (size - digits + 1) * unit.factor


def to_digits(value: float, digits: int, unit: Unit = ONE) -> float:
    return to_step(value, digit_place(value, digits, unit))


def differs(first: float, second: float) -> bool:
    return abs(first - second) > 1e-11 * max(abs(first), abs(second))


@dataclass(frozen=True, slots=True)
class Habit:
    """How this author rounds, as far as the claims show. It is assumed for the steps that are not claimed."""

    digits: int
    decimals: int | None = None

    def rounded(self, value: float, unit: Unit) -> float:
        by_digits = to_digits(value, max(FEWEST_DIGITS, self.digits), unit)
        if self.decimals is None or abs(value) < 10.0 ** (1 - self.decimals) * unit.factor:
            return by_digits
        return to_step(value, 10.0**-self.decimals * unit.factor)

    def widened(self, span: Span, unit: Unit) -> Span:
        digits = max(FEWEST_DIGITS, self.digits)
        ends = [to_digits(end, count, unit) for end in span for count in (digits, digits + 1)]
        ends += [cut_to(end, digit_place(end, digits, unit)) for end in span]
        return hull(*span, *ends, *(self.rounded(end, unit) for end in span))


def habit_of(claims: Iterable[tuple[Number, float]]) -> Habit:
    """From each claim and its true value. A claim that is exact says nothing about rounding."""
    rounded = [claim for claim, value in claims if differs(claim.si, value) and figures(claim).strip("0")]
    if not rounded:
        return Habit(12)
    counts = [len(figures(c)) - round(math.log10(coarse_place(c, 2) / place(c))) for c in rounded]
    digits = median_low(counts) if len(rounded) > 2 else max(_INNER_DIGITS, *counts)
    decimals, agreeing = Counter(-int(Decimal(c.digits).as_tuple().exponent) for c in rounded).most_common(1)[0]
    by_decimals = decimals > 0 and agreeing > max(2, len(rounded) / 2, max(Counter(counts).values()))
    return Habit(digits, decimals if by_decimals else None)


def propagated(compute: Compute, values: Values, spans: Mapping[str, Span]) -> Span | None:
    """The span of a formula while each operand moves in its own. `values` holds the operands only."""
    if not isinstance(centre := compute(values), float):
        return None
    found, lowest, highest = [centre], dict(values), dict(values)
    moving = [name for name in values if (span := spans.get(name)) and span[0] < span[1]]
    size = len(moving) // _MOVES + 1  # the cells of a long column move in runs
    for start in range(0, len(moving), size):
        at_low, at_high = ({name: spans[name][side] for name in moving[start : start + size]} for side in (0, 1))
        low, high = (centre if (value := compute({**values, **end})) is None else value for end in (at_low, at_high))
        found += [low, high]
        to_min, to_max = (at_low, at_high) if low <= high else (at_high, at_low)
        lowest |= to_min
        highest |= to_max
    if len(moving) > 1:
        found += [corner for corner in (compute(lowest), compute(highest)) if corner is not None]
    return hull(*(_same_turn(value, centre) for value in found))


def _same_turn(value: float, centre: float) -> float:
    """A direction jumps from 180° to -180°, without taking the values between."""
    is_across = value * centre < 0 and all(3 * math.pi / 4 < abs(angle) <= math.pi for angle in (value, centre))
    return value + math.copysign(math.tau, centre) if is_across else value


def replaced(formula: Expr, new: Mapping[int, Expr]) -> Expr:
    """The formula with other nodes in place of those whose `id()` is given."""
    if id(formula) in new:
        return new[id(formula)]
    return tree.map_children(formula, lambda child: replaced(child, new))


def with_hole(formula: Expr, nodes: Iterable[Expr], values: Values) -> Callable[[float], float | None]:
    """The formula's value as a function of the value of some of its nodes."""
    holed = replaced(formula, dict.fromkeys(map(id, nodes), tree.Name(_HOLE, _HOLE)))
    known = dict(values)

    def value(x: float) -> float | None:
        known[_HOLE] = x
        found: float | None = try_evaluate(holed, known)
        return found

    return value


def _constants(node: Expr, inputs: Mapping[str, Number]) -> Iterator[tuple[Expr, float, Unit]]:
    """The parts that a person keys in to a few digits: pi, `sqrt(3)`, `tan(30 deg)`, `2/3`, or a long input."""
    value: float | None
    match node:
        case tree.Name() if node.id in inputs:
            value, unit = inputs[node.id].si, inputs[node.id].unit
        case tree.Pi() | tree.Call("sin" | "cos" | "tan"):
            value, unit = try_evaluate(node, {}), ONE
        case tree.Call("sqrt" | "ln" | "log10" | "exp") | tree.Quotient() | tree.Power():
            has_units = any(getattr(part, "unit", ONE).parts for part in tree.walk(node))
            value, unit = None if has_units else try_evaluate(node, {}), ONE
        case _:
            value, unit = None, ONE
    if value is not None and differs(value, to_digits(value, 5, unit)):
        yield node, value, unit
    else:
        for child in tree.children(node):
            yield from _constants(child, inputs)


def short_constants(formula: Expr, inputs: Mapping[str, Number]) -> Iterator[tuple[Expr, Expr, Expr]]:
    """The formula with its constants shortened in each usual way, with the first of them and its stand-in."""
    found = list(_constants(formula, inputs))
    if not found:
        return
    for digits in (3, 4, 5, None):  # the last way is two decimals
        new: dict[int, Expr] = {}
        for node, value, unit in found:
            by_decimals = digits is None and not unit.parts and abs(value) > 0.3
            short = to_step(value, 0.01) if by_decimals else to_digits(value, digits or 6, unit)
            new[id(node)] = shown_number(short, unit, 12)
        yield replaced(formula, new), found[0][0], new[id(found[0][0])]
    if pis := [node for node, _, _ in found if isinstance(node, tree.Pi)]:
        sevenths = tree.Brackets(tree.Quotient(Number("22", 22.0), Number("7", 7.0)))
        yield replaced(formula, dict.fromkeys(map(id, pis), sevenths)), pis[0], sevenths.inner


def inner_allowance(formula: Expr, values: Values, habit: Habit) -> float:
    """How far the value moves if the parts of the formula are written down, rounded, on the way."""
    nodes = tree.walk(formula)
    digits = max(FEWEST_DIGITS, habit.digits if len(nodes) < _LONG_FORMULA else min(habit.digits, _INNER_DIGITS))
    centre, allowance = try_evaluate(formula, values), 0.0
    for node in nodes[1:]:
        value = try_evaluate(node, values) if tree.children(node) and not isinstance(node, tree.Brackets) else None
        if isinstance(value, float) and differs(value, to_digits(value, digits + 1)):
            moved = with_hole(formula, [node], values)(value + digit_place(value, digits) / 2)
            # A jump is `ceil` or a condition, which rounding on the way does not excuse.
            if moved is not None and abs(moved - centre) < 0.05 * abs(centre):
                allowance = math.hypot(allowance, moved - centre)
    return allowance


def apart_from(value: float, number: Number) -> Number:
    """The value in the number's unit, with enough digits to show by how much the two differ."""
    gap = abs(value - number.si)
    shown = (shown_number(value, number.unit, digits) for digits in range(4, 16))
    return next((near for near in shown if abs(near.si - value) <= gap / 10), shown_number(value, number.unit))
