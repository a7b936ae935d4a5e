"""Gives each line its unit: that of its label, or that which the formulas call for."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from calcsheets.importers.workbook.lines import Line, Lines
from calcsheets.importers.workbook.units.naming import UnitNames, is_same_size
from calcsheets.importers.workbook.units.readings import (
    Reader,
    Reading,
    Unlike,
    constant,
    converts,
    factors_of,
    is_bare,
)
from calcsheets.importers.workbook.units.spelling import unit_of
from calcsheets.language import tree
from calcsheets.language.tree import Expr
from calcsheets.units import ONE, Unit, known_unit

_FACTOR_WORDS = re.compile(r"(?i)factor|coef|ratio|number|\bnos?\b|count|quantity|faktor|koef|jumlah|poisson")
_FACTOR_SYMBOLS = re.compile(
    r"(?:gamma|phi|alpha|beta|eta|psi|mu|nu|lambda|Omega|[γφϕΦαβηψμνλΩkKn])(?![a-z]{4})|F\.?O?\.?S|C[_a-z]"
)
_WEIGHED = re.compile(r"(?i)\b(?:kg|t|tons?|tonnes?)\s*(?:[-.·*]\s*[cm]?m|/\s*(?:cm|mm))|^T\b|^ksc|\bkg[cm]?m\b")
_PURE_NUMBERS = {3, 4, 5, 6, 8, 9, 12, 16, 32, 36, 48, 64, 128, 185, 192, 360, 384}
_PASSES = 4
_DEGREE = known_unit("deg")


@dataclass(slots=True)
class Units:
    names: UnitNames
    stated: dict[Line, Unit]  # by a label
    inferred: dict[Line, Unit] = field(default_factory=dict)  # for an input, from the formulas that read it
    formulas: dict[Line, Expr] = field(default_factory=dict)  # on quantities. Any other line works on plain numbers
    unsettled: dict[Line, Unlike | Sequence[Reading]] = field(default_factory=dict)  # the fault, or what it does give
    doubtful: set[Line] = field(default_factory=set)  # the unit rests on a number that may have one of its own


def give_units(lines: Lines) -> Units:
    texts = {line: line.label.unit for line in lines.lines if line.kind == "number" and line.label.unit}
    as_weight = any(map(_WEIGHED.search, texts.values()))
    stated = {line: unit for line, text in texts.items() if (unit := unit_of(text, as_weight))}
    inference = _Inference(lines, Units(UnitNames(stated.values()), stated))
    for line in lines.lines:
        angles = (lines.targets[name][0] for name in _taken_as_degrees(line.formula))
        inference.units.inferred |= {each: _DEGREE for each in angles if inference.is_unknown(each)}
    inference.run(is_hopeful=True)
    for _ in range(_PASSES):
        known = len(inference.units.inferred), inference.confirmed
        inference.run(is_hopeful=False)
        if known == (len(inference.units.inferred), inference.confirmed):
            break
    else:
        inference.run(is_hopeful=False, may_infer=False)
    return inference.units


def _taken_as_degrees(formula: Expr) -> Iterator[str]:
    """Yield the names in `x*pi/180` and `(x + y)*pi/180`."""
    for part in tree.walk(formula):
        match part:
            case tree.Quotient(tree.Product((angle, tree.Pi()) | (tree.Pi(), angle)), tree.Number(_, 180)):
                yield from tree.names_in(angle) if _passes_unit_on(angle) else ()


def may_hold_unit(formula: Expr) -> bool:
    """Return whether a factor in it may be a quantity, as 25 is in `b*h*25`, and not a number such as 8 or 0.85."""
    products = (part for part in tree.walk(formula) if isinstance(part, tree.Product | tree.Quotient))
    factors = ((factor, constant(factor)) for each in products for factor, _ in factors_of(each))
    return any(value is not None and (type(factor) is tree.Sum or not is_pure(abs(value))) for factor, value in factors)


def _is_fitted(formula: Expr) -> bool:
    """Return whether it adds a bare number to a product, as an empirical formula does: 0.85 - 0.05*f_c."""
    sums = (part.terms for part in tree.walk(formula) if isinstance(part, tree.Sum))
    return any(any(map(constant, terms)) and not all(map(_passes_unit_on, terms)) for terms in sums)


def is_pure(value: float) -> bool:
    if value > 1000 and value % 1000 == 0:
        return is_pure(value / 1000)
    return value <= 2 or value in _PURE_NUMBERS or converts(value) or abs(value - 3.14) < 0.01


class _Inference:
    def __init__(self, lines: Lines, units: Units) -> None:
        self.lines, self.units = lines, units
        self.reader = Reader(lambda name: lines.targets[name][0].unit, units.names)
        self.operands = {line: lines.operands(line) for line in lines.lines}
        self.confirmed: set[Line] = set()  # a labelled result comes out right with its unit as it is
        self.trusted: set[Line] = set()  # the same, in the pass before
        self.read: dict[Line, tuple[list[Unit], Unlike | list[Reading]]] = {}

    def run(self, is_hopeful: bool, may_infer: bool = True) -> None:
        """A hopeful pass lets a doubtful unit stand, to see whether a labelled result confirms it."""
        units = self.units
        units.formulas, units.unsettled, units.doubtful = {}, {}, set()
        self.trusted, self.confirmed = self.confirmed, set()
        for line in self.lines.lines:
            if line.role == "input":
                line.unit = units.stated.get(line) or units.inferred.get(line, ONE)
                if self.is_unknown(line) and not _is_factor(line):
                    units.doubtful.add(line)
            elif not self.settle(line, is_hopeful) and may_infer and self.infer(line):
                self.settle(line, is_hopeful)

    def is_unknown(self, line: Line) -> bool:
        known = (self.units.stated, self.units.inferred, self.confirmed, self.trusted)
        return line.role == "input" and line.kind == "number" and not any(line in each for each in known)

    def readings(self, line: Line) -> Unlike | list[Reading]:
        given = [operand.unit for operand in self.operands[line]]
        if line not in self.read or self.read[line][0] != given:
            try:
                has_units = any(unit.parts for unit in given) or _has_angles(line.formula)
                self.read[line] = given, self.reader.read(line.formula) if has_units else [Reading(ONE, line.formula)]
            except Unlike as fault:
                self.read[line] = given, fault
        return self.read[line][1]

    def fitting(self, line: Line) -> Reading | None:
        """Return the reading in the labelled unit; or without a label, that with the most usual one."""
        if isinstance(readings := self.readings(line), Unlike):
            return None
        if is_bare(line.formula) and line in self.units.stated:
            return Reading(self.units.stated[line], self.reader.given_unit(line.formula, self.units.stated[line]))
        names = self.units.names
        if stated := self.units.stated.get(line):
            return next((each._replace(unit=stated) for each in readings if is_same_size(each.unit, stated)), None)
        named = [each._replace(unit=unit) for each in readings if (unit := names.usual_name(each.unit))]
        if named:
            return max(
                named, key=lambda each: each.dropped if _is_surely_converted(each, readings[0]) else -each.dropped
            )
        return next((each._replace(unit=unit) for each in readings[:1] if (unit := names.find(each.unit))), None)

    def settle(self, line: Line, is_hopeful: bool) -> bool:
        units, reading, operands = self.units, self.fitting(line), self.operands[line]
        is_sure = units.doubtful.isdisjoint(operands) and not may_hold_unit(line.formula)
        is_foot = line.label.is_borrowed and not line.is_column and units.unsettled.keys().isdisjoint(operands)
        if not reading and is_sure and is_foot and units.stated.pop(line, None):
            reading = self.fitting(line)  # the foot of a column may hold anything
        if line not in units.stated and line.kind == "number":
            if _is_factor(line) and reading and reading.unit.parts and not any(reading.unit.dimension[4:]):
                line.unit = ONE
                return False
            if line not in self.trusted and (not (reading and is_sure) or _is_fitted(line.formula)):
                units.doubtful |= set() if _is_factor(line) else {line}
                if not is_hopeful and reading and reading.unit.parts and not _passes_unit_on(line.formula):
                    line.unit = ONE
                    return False
        line.unit = reading.unit if reading else units.stated.get(line, ONE)
        if not reading:
            units.unsettled[line] = self.readings(line)
            return False
        units.formulas[line] = reading.formula
        if line in units.stated and any(operand.unit.parts for operand in operands):
            self.confirm(line)
        return True

    def confirm(self, line: Line) -> None:
        waiting = [line]
        while waiting:
            for operand in self.operands[waiting.pop()]:
                if operand not in self.confirmed and operand not in self.units.stated:
                    if operand.role == "input" or operand in self.units.formulas:
                        self.confirmed.add(operand)
                        waiting.append(operand)

    def infer(self, line: Line) -> bool:
        """Look for one unit that, given to the inputs that have none, lets the line settle."""
        unknown = [each for each in dict.fromkeys(self.unknown_inputs(line)) if not _is_factor(each)]
        if not 0 < len(unknown) <= 30 or any(
            each.role == "step" and each in self.units.doubtful for each in self.operands[line]
        ):
            return False
        is_sum = isinstance(self.readings(line), Unlike)
        siblings = [
            unit for each in (line, *self.operands[line]) if (unit := self.units.stated.get(each, each.unit)).parts
        ]
        may_be_any = len(unknown) == 1 and line in self.units.stated and not is_sum and not may_hold_unit(line.formula)
        candidates = dict.fromkeys(
            [*siblings, *(self.units.names.known if may_be_any else self.units.names.own if is_sum else ()), _DEGREE]
        )
        is_shared = len(unknown) == 1 or is_sum or _passes_unit_on(line.formula)
        groups = [unknown] * is_shared + [[each] for each in unknown if is_sum and 1 < len(unknown) < 5]
        for group in groups:
            fits = []
            for unit in candidates:
                self.try_unit(group, unit, line)
                fits += [(reading.dropped, unit)] if (reading := self.fitting(line)) else []
            own = [each for each in fits if each[1] in self.units.names.own] or fits
            self.try_unit(group, unit := max(own, key=lambda each: min(each[0], 1))[1] if own else ONE, line)
            if own:
                self.units.inferred |= dict.fromkeys(group, unit)
                return True
        return False

    def unknown_inputs(self, line: Line) -> Iterator[Line]:
        for operand in self.operands[line]:
            if operand.role == "list":
                yield from self.unknown_inputs(operand)
            elif self.is_unknown(operand):
                yield operand

    def try_unit(self, inputs: Sequence[Line], unit: Unit, reader: Line) -> None:
        for each in inputs:
            each.unit = unit
        for each in self.operands[reader]:
            if each.role == "list":
                each.unit = reading.unit if (reading := self.fitting(each)) else ONE


def _is_factor(line: Line) -> bool:
    return bool(_FACTOR_WORDS.search(line.label.description) and not line.label.is_operand) or bool(
        _FACTOR_SYMBOLS.match(line.label.symbol)
    )


def _has_angles(formula: Expr) -> bool:
    return any(
        isinstance(part, tree.Call) and part.function[:4] in ("asin", "acos", "atan") for part in tree.walk(formula)
    )


def _passes_unit_on(formula: Expr) -> bool:
    """Return whether it only adds, picks or rounds, so that it has the unit of its operands."""
    return not any(isinstance(part, tree.Product | tree.Quotient | tree.Power) for part in tree.walk(formula))


def _is_surely_converted(reading: Reading, whole: Reading) -> bool:
    """Return whether what it drops can hardly be anything but a change of unit. The 12 of b·h³/12 is none."""
    ratio = max(reading.unit.factor / whole.unit.factor, whole.unit.factor / reading.unit.factor)
    is_length = whole.unit.dimension == known_unit("m").dimension and len(whole.unit.parts) == 1
    is_decimal = any(abs(ratio / 10**power - 1) < 1e-9 for power in (3, 6, 9))
    return (
        is_decimal
        or is_length
        or any(whole.unit.dimension[4:])
        or len({s for s, _ in whole.unit.parts} & {"in", "ft"}) > 1
    )
