"""The units in which a formula can be read. Each reading drops other factors, such as a hidden /1000.

A reading is a formula on quantities whose value, in the reading's unit, is the number in the cell.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from calcsheets.formulas.evaluate import try_evaluate
from calcsheets.formulas.functions import function_of
from calcsheets.importers.workbook.formulas.values import number
from calcsheets.importers.workbook.units.naming import UnitNames, is_same_size
from calcsheets.language import tree
from calcsheets.language.tree import Expr
from calcsheets.units import NUMBER, ONE, Unit, combine, exponent, known_unit

RADIAN = known_unit("rad")
_CONVERSIONS = (12, 27, 144, 1728, 20736, 25.4, 2.54, 0.0254, 0.3048, 304.8, 60, 3600, 180, math.pi, 9.80665)
_MOST_READINGS = 16
_GIVES_ANGLE = ("asin", "acos", "atan", "atan2")


class Reading(NamedTuple):
    unit: Unit
    formula: Expr
    dropped: int = 0


class Unlike(Exception):
    """Two parts must have the same unit, and have not."""

    def __init__(self, parts: Sequence[Expr] = (), units: Sequence[Unit] = ()) -> None:
        self.parts, self.units = parts, units


def constant(formula: Expr) -> float | None:
    """Return the value of a formula that holds only numbers."""
    if isinstance(formula, tree.Number):
        return formula.magnitude
    if any(isinstance(part, tree.Name | tree.Call | tree.Cells) for part in tree.walk(formula)):
        return None
    return value if isinstance(value := try_evaluate(formula, {}), float) else None


def factors_of(formula: Expr, power: int = 1) -> Iterator[tuple[Expr, int]]:
    match formula:
        case tree.Product(factors):
            for factor in factors:
                yield from factors_of(factor, power)
        case tree.Quotient(top, bottom):
            yield from factors_of(top, power)
            yield from factors_of(bottom, -power)
        case _:
            yield formula, power


def converts(value: float) -> bool:
    if value <= 0 or value == 1:
        return False
    powers = (math.log10(value), *(math.log(value, each) for each in (12, 25.4, 2.54, 0.0254, 0.3048)))
    return any(abs(power - round(power)) < 1e-12 for power in powers) or value in _CONVERSIONS


class Reader:
    def __init__(self, unit_of: Callable[[str], Unit], names: UnitNames) -> None:
        self.unit_of, self.names = unit_of, names

    def read(self, formula: Expr) -> list[Reading]:
        """Return the readings, each with a unit of another size. That which drops nothing comes first."""
        match formula:
            case tree.Name():
                return [Reading(self.unit_of(formula.id), formula)]
            case tree.Negative(inner):
                return [each._replace(formula=tree.Negative(each.formula)) for each in self.read(inner)]
            case tree.Product() | tree.Quotient():
                return self.product(formula)
            case tree.Power():
                return self.power(formula)
            case tree.Sum() | tree.Cells():
                return self.alike(tree.children(formula), lambda parts: tree.with_children(formula, parts))
            case tree.Conditional(condition, then, otherwise):
                test = self.read(condition)[0].formula
                return self.alike((then, otherwise), lambda parts: tree.Conditional(test, *parts))
            case tree.Where(inner, condition):
                test = self.read(condition)[0].formula
                return [each._replace(formula=tree.Where(each.formula, test)) for each in self.read(inner)]
            case tree.Comparison(sides):
                found = self.alike(sides, lambda parts: tree.with_children(formula, parts))
                return [Reading(ONE, found[0].formula)]
            case tree.Call():
                return self.call(formula)
        return [Reading(ONE, tree.map_children(formula, lambda part: self.read(part)[0].formula))]

    def alike(self, parts: Sequence[Expr], make: Callable[[tuple[Expr, ...]], Expr]) -> list[Reading]:
        """Return the readings that all the parts share. A bare number takes their unit."""
        options = {index: self.read(part) for index, part in enumerate(parts) if not is_bare(part)}
        if not options:
            return [Reading(ONE, make(tuple(self.given_unit(part, ONE) for part in parts)))]
        found = []
        first, *others = options.values()
        for model in first:
            chosen = [model, *(next((r for r in other if is_same_size(r.unit, model.unit)), None) for other in others)]
            if not all(chosen):
                continue
            readings = dict(zip(options, filter(None, chosen), strict=True))
            unit = min(readings.values(), key=lambda each: each.dropped).unit
            if len(readings) < len(parts):
                if not (named := self.names.find(unit)):
                    continue
                unit = named
            formulas = (
                readings[i].formula if i in readings else self.given_unit(part, unit) for i, part in enumerate(parts)
            )
            found.append(Reading(unit, make(tuple(formulas)), sum(each.dropped for each in readings.values())))
        if not found:
            raise Unlike([parts[index] for index in options], [each[0].unit for each in options.values()])
        return _best(found)

    def given_unit(self, bare: Expr, unit: Unit) -> Expr:
        if isinstance(bare, tree.Conditional):
            arms = (self.given_unit(arm, unit) for arm in (bare.then, bare.otherwise))
            return tree.Conditional(self.read(bare.condition)[0].formula, *arms)
        return with_unit(bare, unit)

    def product(self, formula: Expr) -> list[Reading]:
        factors = list(factors_of(formula))
        options = [self.read(factor) if constant(factor) is None else _droppable(factor) for factor, _ in factors]
        while math.prod(map(len, options)) > 256:
            longest = max(options, key=len)
            del longest[len(longest) // 2 + (len(longest) > 2) :]
        found = []
        for chosen in product(*options):
            unit = combine((each.unit, power) for each, (_, power) in zip(chosen, factors, strict=True))
            found.append((sum(each.dropped for each in chosen), unit, chosen))
        readings: list[Reading] = []
        for dropped, unit, chosen in sorted(found, key=lambda each: each[0]):
            same = next((index for index, each in enumerate(readings) if is_same_size(unit, each.unit)), None)
            if same is None and len(readings) < _MOST_READINGS:
                readings.append(Reading(unit, _rebuilt(formula, iter(chosen)) or number(1), dropped))
            elif (
                same is not None
                and dropped > readings[same].dropped
                and all(_is_thousands(each.unit) for each in chosen if not each.unit.parts)
            ):
                # Two thousands that cancel are both changes of unit.
                readings[same] = readings[same]._replace(formula=_rebuilt(formula, iter(chosen)) or number(1))
        return readings

    def power(self, formula: tree.Power) -> list[Reading]:
        bases, power = self.read(formula.base), constant(formula.exponent)
        fraction = Fraction(power or 0).limit_denominator(12)
        if power is None or not math.isclose(fraction, power) or abs(power) > 8:
            return [Reading(ONE, tree.Power(self.plain(formula.base), self.plain(formula.exponent)))]
        return _best(
            [
                Reading(
                    combine([(base.unit, exponent(fraction))]), tree.Power(base.formula, formula.exponent), base.dropped
                )
                for base in bases
            ]
        )

    def plain(self, formula: Expr, may_be_angle: bool = False) -> Expr:
        readings = self.read(formula)
        for each in readings:
            if is_same_size(each.unit, ONE) or (may_be_angle and is_same_size(each.unit, RADIAN)):
                return each.formula
        raise Unlike([formula], [readings[0].unit, RADIAN if may_be_angle else ONE])

    def call(self, formula: tree.Call) -> list[Reading]:
        name, arguments, function = formula.function, formula.arguments, function_of(formula)
        if function.rounds:
            steps = self.alike((*arguments, number(1))[:2], lambda parts: tree.Call(name, parts))
            return [each._replace(formula=_without_unit_step(each.formula)) for each in steps]
        if name == tree.INDEX:
            place = self.plain(arguments[0])
            return [
                r._replace(formula=tree.Call(name, (place, arguments[1], r.formula))) for r in self.read(arguments[2])
            ]
        groups = function.by_slot(arguments)
        options = []
        for slot, group in groups.items():
            if slot in ("plain", "angle"):
                plain = tuple(self.plain(each, slot == "angle") for each in group)
                options.append([Reading(ONE, tree.Cells(tuple(map(as_angle, plain)) if slot == "angle" else plain))])
            else:
                options.append(self.alike(group, tree.Cells))
        found = []
        for chosen in product(*options):
            units = dict(zip(groups, (each.unit for each in chosen), strict=True)) | {"angle": RADIAN}
            unit = combine((units[slot], power) for slot, power in function.gives.items())
            parts = tuple(part for each in chosen for part in tree.children(each.formula))
            found.append(Reading(unit, tree.Call(name, parts), sum(each.dropped for each in chosen)))
        return _best(found)


def is_bare(formula: Expr) -> bool:
    """Return whether it gives only numbers that are typed in it, which may be in any unit."""
    if isinstance(formula, tree.Conditional):
        return is_bare(formula.then) and is_bare(formula.otherwise)
    if isinstance(formula, tree.Cells):
        return all(isinstance(cell, tree.Number) for cell in formula.cells)
    return constant(formula) is not None


def with_unit(formula: Expr, unit: Unit) -> Expr:
    if not unit.parts:
        return formula
    if isinstance(formula, tree.Cells):
        return tree.map_children(formula, lambda cell: with_unit(cell, unit))
    if isinstance(formula, tree.Number):
        return tree.Number(formula.digits.removesuffix(".0"), formula.magnitude, unit) if formula.magnitude else formula
    return tree.InUnit(formula, unit)


def as_angle(formula: Expr) -> Expr:
    """A sheet refuses a large bare number in `sin`, which is more likely meant as degrees."""
    return with_unit(formula, RADIAN) if isinstance(formula, tree.Number) and abs(formula.magnitude) > 7 else formula


def _without_unit_step(formula: Expr) -> Expr:
    assert isinstance(formula, tree.Call)
    return tree.Call(formula.function, formula.arguments[:1]) if formula.arguments[1] == number(1) else formula


def _droppable(factor: Expr) -> list[Reading]:
    """Return a number as it is, and without the conversion that it may be or hold: 2000 is 2 thousands."""
    value, found = constant(factor) or 0, [Reading(ONE, factor)]
    if converts(value):
        found.append(Reading(Unit((), 1 / value, NUMBER), _GONE, 1))
    for part in (1e9, 1e6, 1000, 100, 12) if isinstance(factor, tree.Number) else ():
        rest = round(value / part, 9)
        if rest > 1 and rest.is_integer() and (part > 12 or rest == 2) and (part > 100 or not converts(rest)):
            found.append(Reading(Unit((), 1 / part, NUMBER), number(rest), 2))
    return found


def _is_thousands(unit: Unit) -> bool:
    return abs((power := math.log(unit.factor, 1000)) - round(power)) < 1e-12


_GONE = tree.Text("")


def _rebuilt(formula: Expr, chosen: Iterator[Reading]) -> Expr | None:
    """Return the product with the chosen factors, or None if none is left."""
    match formula:
        case tree.Product(factors):
            kept = [part for factor in factors if (part := _rebuilt(factor, chosen))]
            return tree.Product(tuple(kept)) if len(kept) > 1 else kept[0] if kept else None
        case tree.Quotient(top, bottom):
            above, below = _rebuilt(top, chosen), _rebuilt(bottom, chosen)
            return tree.Quotient(above or number(1), below) if below else None if above == number(1) else above
    factor = next(chosen).formula
    return None if factor is _GONE else factor


def _best(readings: Sequence[Reading]) -> list[Reading]:
    kept: list[Reading] = []
    for reading in sorted(readings, key=lambda each: each.dropped):
        if len(kept) < _MOST_READINGS and not any(is_same_size(reading.unit, each.unit) for each in kept):
            kept.append(reading)
    return kept


def in_plain_numbers(formula: Expr) -> Expr:
    """Return a formula whose angles are plain numbers of radians, as in Excel."""
    match formula:
        case tree.Quotient(tree.Product((tree.Call(name) as angle, tree.Number(_, 180))), tree.Pi()) if (
            name in _GIVES_ANGLE
        ):
            return tree.Quotient(tree.map_children(angle, in_plain_numbers), tree.Number("1", 1.0, known_unit("deg")))
    formula = tree.map_children(formula, in_plain_numbers)
    if isinstance(formula, tree.Call) and formula.function in _GIVES_ANGLE:
        return tree.Quotient(formula, tree.Number("1", 1.0, RADIAN))
    if isinstance(formula, tree.Call) and "angle" in function_of(formula).takes.values():
        return tree.map_children(formula, as_angle)
    return formula
