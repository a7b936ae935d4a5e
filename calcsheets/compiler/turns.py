"""Adds or drops the radian at a `->`. A turn is 2π rad, so it must know which of the two a formula counts."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from calcsheets.compiler.marks import ADDED, Marked, mark_of
from calcsheets.errors import CalcsheetsError, Location, error
from calcsheets.formulas.evaluate import try_evaluate
from calcsheets.formulas.types import Checker, Type
from calcsheets.language import tree
from calcsheets.language.cautions import Caution
from calcsheets.language.frozen import frozen
from calcsheets.language.printing import to_text
from calcsheets.language.tree import Expr
from calcsheets.units import ANGLE, MOMENT, NUMBER, POWER, Dimension, Exponent, Unit, combine, known_unit, times

LENGTH, TIME, FREQUENCY = (1, 0, 0, 0, 0), (0, 0, 1, 0, 0), (0, 0, -1, 0, 0)
ANGULAR_SPEED = (0, 0, -1, 0, 1)
_HERTZ, _REVOLUTIONS = ("Hz", "kHz"), ("rpm", "rev")
# Numbers that stand for a power of π, with or without its 2.
_PI_POWERS = {math.pi: 1, math.tau: 1, 1 / math.tau: -1, math.tau**2: 2, math.tau**-2: -2}
# Numbers that textbook formulas hold to change minutes to seconds.
_MINUTE_FACTORS = (30, 60, 120, math.tau / 60, 60 / math.tau, 60_000 / math.tau, 5252, 63_025)
# A stiffness and an inertia whose ratio is the square of a circular frequency.
_OSCILLATORS = (("N/m", "kg"), ("N*m", "kg*m^2"), ("N/s^2", "N"), ("m/s^2", "m"))
_LEAST_COEFFICIENT = 0.9  # of a circular frequency; those of a frequency in Hz are 2π times smaller
# Release 0.1.0 had no `-> rad/s`, so its sheets say `omega = ... -> Hz` and go on to use that as radians.
_OMEGA = re.compile(r"\s*(?:[Oo]mega|[ωΩ]|w(?:_|n?\d*\b))")
_TWO_PI = tree.Product((tree.Number("2", 2.0), tree.Pi()))
_FIXES = "multiply or divide by `1 rad` where the formula counts radians, and by `1 rev` where it counts turns"


@frozen
class Turns:
    """The powers to which a product holds π, frequencies in Hz, values in rpm or rev, and times."""

    pi: Exponent = 0
    hertz: Exponent = 0
    revolutions: Exponent = 0
    times: Exponent = 0
    coefficient: float = 1.0  # of the typed numbers outside any root
    has_root: bool = False  # of a quantity that holds a time, as a natural frequency has
    has_minute_factor: bool = False
    is_clear: bool = True  # false where its terms or branches disagree
    is_circular: bool = False  # a name for `sqrt(k/M)`


def turns_of(node: Expr, types: Mapping[str, Type]) -> Turns:
    match node:
        case tree.Pi():
            return Turns(pi=1)
        case tree.Number() if not node.unit.parts:
            size = abs(node.magnitude)
            if power := next((power for value, power in _PI_POWERS.items() if abs(size / value - 1) < 2e-3), 0):
                return Turns(pi=power)
            is_factor = any(abs(size / value - 1) < 5e-4 for value in _MINUTE_FACTORS)
            return Turns(coefficient=size or 1.0, has_minute_factor=is_factor)
        case tree.InUnit(inner) if inner == _TWO_PI:
            return Turns(pi=1)
        case tree.Number() | tree.InUnit():
            return _of_unit(node.unit)
        case tree.Name():
            dimension = types.get(node.id, Type()).dimension
            return mark_of(types, node.id, Turns) or Turns(
                times=int(dimension == TIME), is_clear=dimension != FREQUENCY
            )
        case tree.Product(factors):
            return _product([(turns_of(factor, types), 1) for factor in factors])
        case tree.Quotient(top, bottom):
            return _product([(turns_of(top, types), 1), (turns_of(bottom, types), -1)])
        case tree.Call("sqrt", (base,)):
            return _power(base, Fraction(1, 2), types)
        case tree.Power(base, exponent) if (value := try_evaluate(exponent, {})) is not None and abs(value) < 25:
            return _power(base, Fraction(value).limit_denominator(100), types)
        case tree.Call("interpolate" | "lookup", (*_, inner)) | tree.Where(inner):
            return turns_of(inner, types)
        case tree.Brackets(inner) | tree.Negative(inner):
            return turns_of(inner, types)
        case tree.Conditional(_, then, otherwise):
            return _either((then, otherwise), types)
        case tree.Sum(parts) | tree.Cells(parts):
            return _either(parts, types)
        case tree.Call("min" | "max" | "abs" | "mean" | "sum" | "first" | "last" | "mod", parts):
            return _either(parts, types)
    return Turns()


def _of_unit(unit: Unit) -> Turns:
    hertz, revolutions = (sum(p for symbol, p in unit.parts if symbol in group) for group in (_HERTZ, _REVOLUTIONS))
    return Turns(0, hertz, revolutions, int(unit.dimension == TIME))


def _product(factors: Sequence[tuple[Turns, Exponent]]) -> Turns:
    logarithm = sum(math.log(each.coefficient) * power for each, power in factors)
    return Turns(
        sum(each.pi * power for each, power in factors),
        sum(each.hertz * power for each, power in factors),
        sum(each.revolutions * power for each, power in factors),
        sum(each.times * power for each, power in factors),
        math.exp(max(-300, min(logarithm, 300))),
        any(each.has_root for each, _ in factors),
        any(each.has_minute_factor for each, _ in factors),
        all(each.is_clear for each, _ in factors),
    )


def _power(base: Expr, power: Fraction, types: Mapping[str, Type]) -> Turns:
    found = _product([(turns_of(base, types), power)])
    if power.denominator == 1:
        return found
    has_root = bool(Checker(types).dimension_of(base)[2]) and not found.times
    return Turns(found.pi, found.hertz, found.revolutions, found.times, 1.0, has_root, False, found.is_clear)


def _either(formulas: Sequence[Expr], types: Mapping[str, Type]) -> Turns:
    """Return what terms or branches have in common. A plain number, as in `1 + x`, says nothing."""
    found = [turns_of(part, types) for part in formulas if not (isinstance(part, tree.Number) and not part.unit.parts)]
    if not found or (len(formulas) > 1 and not any(Checker(types).dimension_of(formulas[0])[2::2])):
        return Turns()
    first = max(found, key=lambda each: each.revolutions != 0)
    is_clear = all(each.is_clear and each.pi - each.hertz == first.pi - first.hertz for each in found)
    return replace(first, is_clear=is_clear)


def matter_to(dimension: Dimension) -> bool:
    """Return whether a value of this dimension can carry a π or a count of turns into a later formula."""
    return dimension in (NUMBER, LENGTH) or (not any(dimension[:2]) and (dimension[2] < 0 or dimension[4] != 0))


def mark(dimension: Dimension, unit: Unit | None, formulas: Sequence[Expr], types: Mapping[str, Type]) -> Turns | None:
    """Return what a later formula must know of a value, from each of its definitions."""
    if dimension in (NUMBER, LENGTH):  # only a constant such as `2*pi`, or a circumference
        if len(formulas) != 1 or (isinstance(formulas[0], tree.Leaf) and dimension == LENGTH):
            return None
        nodes = tree.walk(formulas[0])
        if tree.Pi not in map(type, nodes) or (dimension == NUMBER and tree.Name in map(type, nodes)):
            return None
        power = turns_of(formulas[0], types).pi
        return Turns(pi=power) if power == 1 or (power and dimension == NUMBER) else None
    found = _either(formulas, types)
    if unit and _of_unit(unit).hertz and _seems_circular(found):
        return replace(found, is_clear=False)
    if unit and (dimension[4] or _of_unit(unit).hertz):
        return _of_unit(unit)
    if not formulas:
        return None
    if dimension == FREQUENCY:
        return replace(found, is_circular=all(_is_circular(formula, Checker(types)) for formula in formulas))
    return Turns(revolutions=found.revolutions) if dimension[4] and found.pi != -dimension[4] else found


def frequency_unit(formula: Expr, dimension: Dimension, types: Mapping[str, Type]) -> Unit | None:
    """Return Hz for a result that is sure to count cycles."""
    if dimension != FREQUENCY:
        return None
    found = turns_of(formula, types)
    counts_cycles = (found.hertz, found.pi) == (1, 0) or (found.has_root and found.pi == -1 and not found.hertz)
    return known_unit("Hz") if counts_cycles and found.is_clear else None


def in_turns_or_radians(formula: Expr, found: Dimension, unit: Unit, checker: Checker, at: Location) -> Expr | None:
    """Return the formula with the factor that its `->` calls for, or None if no radian or turn would make it fit."""
    target, types = _of_unit(unit), checker.types
    change = unit.dimension[4] - found[4]
    if times(found, ANGLE, change) != unit.dimension or NUMBER in (found, unit.dimension):
        return None
    if not change:
        is_circular = target.hertz == 1 and _is_circular(formula, checker) and not _OMEGA.match(at.text)
        return tree.Quotient(tree.unbracketed(formula), _TWO_PI, at=formula.at) if is_circular else None
    turns = turns_of(formula, types)
    if unit.dimension == ANGULAR_SPEED and found == FREQUENCY:
        is_turn = _speed_counts_turns(turns, bool(target.revolutions), _has_drive(formula, types))
    elif found == ANGULAR_SPEED and target.hertz:
        is_turn = turns.pi == 0 if turns.pi in (0, -1) else None
    elif found[4]:
        # `1/n` in rpm is the time of a turn, but `1/omega` that of a radian.
        is_turn = None if turns.revolutions and not turns.pi and unit.dimension in (TIME, FREQUENCY) else False
    elif any(symbol in ("°", *_REVOLUTIONS) for symbol, _ in unit.parts):
        return None
    else:
        is_turn = None if turns.hertz and turns.pi != turns.hertz else False
    if turns.has_minute_factor and unit.dimension in (FREQUENCY, ANGULAR_SPEED) and (is_turn or target.revolutions):
        raise _minutes_twice(formula, at)
    if is_turn is None or not turns.is_clear:
        raise error(f"it is not clear whether `-> {unit}` needs a factor of 2π here", at, _FIXES)
    return _scaled(formula, change, is_turn)


def _speed_counts_turns(turns: Turns, is_in_turns: bool, has_drive: bool) -> bool | None:
    """Return whether a rate that becomes an angular speed counts turns or radians; None if it could be either."""
    if turns.hertz:
        return turns.pi == 0 if turns.hertz == 1 and turns.pi in (0, 1) else None
    if turns.pi == -1:  # as in `v/(pi*D)`
        return True if is_in_turns else None
    if turns.has_root:  # a small coefficient may hold 1/2π, as in `0.18*sqrt(g/delta)`
        return False if turns.coefficient > _LEAST_COEFFICIENT else None
    if turns.times == -1 and not turns.pi:  # `1/T`
        return True if is_in_turns else None
    return False if not is_in_turns or turns.pi == 1 or has_drive else None


def without_idle_radian(formula: Expr, found: Dimension, types: Mapping[str, Type]) -> Expr | None:
    """Return a torque, a power or an inertial force that comes from a speed in rpm, with its radian dropped."""
    rest = times(found, ANGLE, -found[4])
    if rest not in (MOMENT, POWER, (1, 1, -2, 0, 0), (1, 0, -2, 0, 0)) or not _counts_radians(formula, found, types):
        return None
    turns = turns_of(formula, types)
    return _scaled(formula, -found[4], False) if turns.revolutions == found[4] else None


def _counts_radians(formula: Expr, found: Dimension, types: Mapping[str, Type]) -> bool:
    """Return whether the laws of motion leave no doubt. A stroke or a lead times a speed would count turns."""
    return abs(found[4]) == 2 or _has_drive(formula, types)


def _has_drive(formula: Expr, types: Mapping[str, Type]) -> bool:
    leaves = (node for node in tree.walk(formula) if isinstance(node, tree.Name | tree.Number))
    return any(Checker(types).type_of(leaf).dimension in (MOMENT, POWER) for leaf in leaves)


def _is_circular(formula: Expr, checker: Checker) -> bool:
    """Return whether it is `sqrt(k/M)` or its like with no factor, or a name for that."""
    match tree.unbracketed(formula):
        case tree.Call("sqrt", (ratio,)) | tree.Power(ratio):
            ratio = tree.unbracketed(ratio)
        case tree.Name() as name:
            return (mark_of(checker.types, name.id, Turns) or Turns()).is_circular
        case _:
            return False
    if not isinstance(ratio, tree.Quotient) or turns_of(ratio, checker.types) != Turns():
        return False
    factors = [factor for side in tree.children(ratio) for factor in _factors(side)]
    sides = tuple(map(checker.dimension_of, tree.children(ratio)))
    is_oscillator = any(sides == tuple(known_unit(text).dimension for text in pair) for pair in _OSCILLATORS)
    return is_oscillator and NUMBER not in map(checker.dimension_of, factors)


def _factors(node: Expr) -> tuple[Expr, ...]:
    node = tree.unbracketed(node)
    return node.factors if isinstance(node, tree.Product) else (node,)


def _scaled(formula: Expr, power: Exponent, is_turn: bool) -> Expr:
    """Return the formula times a power of the radian or of the turn. The words tell these from typed ones."""
    radian = combine([(known_unit("rad"), power if power > 0 else -power)])
    factor: Expr = tree.Number("1", 1.0, radian, ADDED)
    if is_turn:
        factor = tree.InUnit(_TWO_PI, radian)
    if power < 0 and isinstance(formula, tree.Quotient):  # a fraction of three levels could be read two ways
        if is_turn:
            return replace(formula, bottom=tree.Product((*_factors(formula.bottom), factor)))
        factor = tree.Number("1", 1.0, combine([(radian, -1)]), ADDED)
    elif power < 0:
        return tree.Quotient(formula, factor, at=formula.at)
    return tree.Product((formula, factor), at=formula.at)


def in_radians(formula: Expr) -> Expr:
    """Return a formula that holds one angle, without its radian."""
    return _scaled(formula, -1, False)


def is_in_radians(node: Expr) -> bool:
    """Return whether this program has added or dropped its radian."""
    parts = tree.children(node) if isinstance(node, tree.Product | tree.Quotient) else ()
    return any(isinstance(part, tree.Number) and part.unit_words == ADDED for part in parts)


def is_speed_over_frequency(formula: Expr, checker: Checker) -> bool:
    """Return whether it is like `N/f_n`, which looks like a ratio but is an angle."""
    dimension = checker.type_of(formula).dimension
    if any(dimension[:4]) or not dimension[4]:
        return False
    leaves = (node for node in tree.walk(formula) if isinstance(node, tree.Name | tree.Number))
    return {FREQUENCY, ANGULAR_SPEED} <= {checker.type_of(leaf).dimension for leaf in leaves} and not any(
        isinstance(part, tree.Call) and part.function.startswith(("asin", "acos", "atan"))
        for part in tree.walk(formula)
    )


def _minutes_twice(formula: Expr, at: Location) -> CalcsheetsError:
    hint = "leave it out, since the unit converts by itself; if the number is a ratio, give it a name"
    return error(f"`{to_text(formula)}` seems to hold a factor for minutes", at, hint)


def refuse_turns_twice(node: Expr, checker: Checker, at: Location) -> None:
    """Refuse `2*pi*n` and `n/60` for a speed in rpm, whose unit already holds both."""
    if not isinstance(node, tree.Product | tree.Quotient | tree.Brackets):
        for child in tree.children(node):
            refuse_turns_twice(child, checker, at)
        return
    if checker.type_of(node).dimension[4] and (turns := turns_of(node, checker.types)).revolutions:
        if turns.pi * turns.revolutions > 0:
            hint = "leave the 2π out; or write `n/(1 rev)` to count turns, or `n/(1 rad)` if the π has another cause"
            raise error(f"`{to_text(node)}` holds π, but a value in rpm or rev already has its 2π", at, hint)
        if turns.has_minute_factor:
            raise _minutes_twice(node, at)
    for factor in factors_of(node):
        refuse_turns_twice(factor, checker, at)


def factors_of(node: Expr) -> Iterator[Expr]:
    if isinstance(node, tree.Product | tree.Quotient | tree.Brackets):
        for child in tree.children(node):
            yield from factors_of(child)
    else:
        yield node


def may_hold_turns(formula: Expr, types: Mapping[str, Type]) -> bool:
    return any(
        (type(node) is tree.Name and isinstance(types.get(node.id), Marked))
        or (type(node) is tree.Number and node.unit.dimension[4])
        for node in tree.walk(formula)
    )


def turn_doubts(formula: Expr, unit: Unit | None, checker: Checker) -> Iterator[tuple[Caution, Expr]]:
    """Yield the places where cycles may be taken for radians, or radians for cycles."""
    types = checker.types
    for node in tree.walk(formula):
        if isinstance(node, tree.Comparison) and checker.type_of(node.sides[0]).dimension == FREQUENCY:
            sides = [turns_of(side, types) for side in node.sides]
            if any(map(_seems_circular, sides)) and any((side.hertz, side.pi) == (1, 0) for side in sides):
                yield Caution.RADIANS_AS_CYCLES, node
    match formula:
        case tree.Quotient(inner, tree.Number(unit_words=words)) | tree.Product((inner, tree.Number(unit_words=words))):
            if words == ADDED and (found := checker.dimension_of(inner))[4]:
                turns = turns_of(inner, types)
                if turns.revolutions and not (turns.pi or _counts_radians(inner, found, types)):
                    yield Caution.TURNS_AS_RADIANS, inner
                return
    if any((dimension := checker.type_of(formula).dimension)[:2]):
        return
    if not unit and is_speed_over_frequency(formula, checker):
        yield Caution.SPEED_OVER_FREQUENCY, formula
    if abs(dimension[2]) != 1:
        return
    turns = turns_of(formula, types)
    if unit and _of_unit(unit).hertz and _seems_circular(turns):
        yield Caution.RADIANS_AS_CYCLES, formula
    elif (turns.hertz or dimension[4]) and turns.pi == -(turns.hertz or dimension[4]) and dimension[2] == turns.pi:
        yield (Caution.CYCLES_TWICE if turns.hertz else Caution.RADIAN_LEFT), formula


def _seems_circular(turns: Turns) -> bool:
    if turns.hertz:
        return turns.pi == 1
    is_natural = turns.has_root and turns.pi > -1 and turns.coefficient > _LEAST_COEFFICIENT
    return is_natural or (turns.times, turns.pi) == (-1, 1)
