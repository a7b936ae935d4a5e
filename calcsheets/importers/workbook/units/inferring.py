"""Gives each line its unit: that of its label, or that which the formulas call for."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from calcsheets.formulas.functions import function_of
from calcsheets.importers.workbook.labels.symbols import name_of_symbol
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
from calcsheets.language import tree
from calcsheets.language.tree import Expr
from calcsheets.units import ONE, Unit, known_unit

_FACTOR_WORDS = re.compile(
    r"(?i)factor|coef|percent|\bratio|number|\bno(?:s|\.| of)|\bcount|quantity|faktor|koef|jumlah|poisson"
)
_FACTOR_SYMBOLS = re.compile(r"(?:gamma|phi|alpha|beta|eta|psi|mu|nu|lambda|Omega|[γφαβηψμνλΩkKnC]|F_?O?_?S)(?:_|$)")
_WEIGHED = re.compile(r"(?i)\b(?:kg|tn?|tons?|tonnes?)\s*(?:[-.·*]\s*[cm]?m|/\s*(?:cm|mm))|^T\b|^ksc|\bkg[cm]?m\b")
_PURE_NUMBERS = {3, 4, 5, 6, 8, 9, 12, 16, 32, 36, 48, 64, 128, 185, 192, 360, 384}
_LARGEST_FACTOR = 25
_PASSES = 4
_DEGREE = known_unit("deg")


@dataclass(slots=True)
class Units:
    names: UnitNames
    stated: dict[Line, Unit]  # by a label
    inferred: dict[Line, Unit] = field(default_factory=dict)  # for an input, from the formulas that read it
    formulas: dict[Line, Expr] = field(default_factory=dict)  # on quantities. Any other line works on plain numbers
    unsettled: dict[Line, Unlike | Sequence[Reading]] = field(default_factory=dict)  # the fault, or what it does give
    unknown: set[Line] = field(default_factory=set)  # its label has a unit that a sheet has not, so it gets no other
    doubtful: set[Line] = field(default_factory=set)  # the unit rests on a number that may have one of its own


def give_units(lines: Lines) -> Units:
    texts = {line: line.label.unit for line in lines.lines if line.kind == "number" and line.label.unit}
    as_weight = any(map(_WEIGHED.search, texts.values()))
    stated = {line: unit for line, text in texts.items() if (unit := lines.labels.unit(text, as_weight))}
    inference = _Inference(lines, Units(UnitNames(stated.values()), stated, unknown=texts.keys() - stated.keys()))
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
    match formula:
        case tree.Call() if not function_of(formula).gives and not function_of(formula).rounds:
            return False
        case tree.Quotient(tree.Number(_, top)) if top != 1:
            return True
        case tree.Product() | tree.Quotient():
            return any(
                may_hold_unit(factor)
                if (value := constant(factor)) is None
                else type(factor) is tree.Sum or not is_pure(abs(value))
                for factor, _ in factors_of(formula)
            )
        case tree.Power(base):
            return may_hold_unit(base)
        case tree.Conditional(_, then, otherwise):
            return may_hold_unit(then) or may_hold_unit(otherwise)
    return any(map(may_hold_unit, tree.children(formula)))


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
        self.reader = Reader(lines.unit_of, units.names)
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
                if line in units.unknown or (self.is_unknown(line) and not self.is_factor(line)):
                    units.doubtful.add(line)
            elif line in units.unknown:
                line.unit = ONE
                units.doubtful.add(line)
            elif not self.settle(line, is_hopeful) and may_infer and self.infer(line):
                self.settle(line, is_hopeful)

    def is_unknown(self, line: Line) -> bool:
        known = (self.units.stated, self.units.unknown, self.units.inferred, self.confirmed, self.trusted)
        return line.role == "input" and line.kind == "number" and not any(line in each for each in known)

    def is_factor(self, line: Line) -> bool:
        """Return whether its label is that of a plain number, such as φ or "Load factor"."""
        label, value = line.label, self.lines.calculation.now(line.cells[0]) if line.cells else None
        if not label.is_operand and _FACTOR_WORDS.search(" ".join(label.description.split()[:5])):
            return True
        is_small = isinstance(value, float) and abs(value) <= _LARGEST_FACTOR
        return is_small and bool(label.symbol and _FACTOR_SYMBOLS.match(name_of_symbol(label.symbol)))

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
        if sure := [each for each in named if not each.dropped or _is_surely_converted(each, readings[0])]:
            return min(sure, key=lambda each: _conversions_in(each.formula))
        return next((each._replace(unit=unit) for each in readings[:1] if (unit := names.find(each.unit))), None)

    def settle(self, line: Line, is_hopeful: bool) -> bool:
        units, reading, operands = self.units, self.fitting(line), self.operands[line]
        is_sure_of_operands = units.doubtful.isdisjoint(operands)
        is_sure = is_sure_of_operands and not may_hold_unit(line.formula)
        is_foot = line.label.is_borrowed and not line.is_column and units.unsettled.keys().isdisjoint(operands)
        is_contradicted = not reading and is_sure and line in units.stated
        if is_contradicted and is_foot and not self.lines.labels.is_inside_column(line.cells[0]):
            del units.stated[line]
            reading = self.fitting(line)  # the foot of a column may hold anything
        if line not in units.stated and line.kind == "number":
            if (
                self.is_factor(line)
                and is_sure_of_operands
                and reading
                and reading.unit.parts
                and not any(reading.unit.dimension[4:])
                and not _passes_unit_on(line.formula)
            ):
                line.unit = ONE
                return False
            if line not in self.trusted and (not (reading and is_sure) or _is_fitted(line.formula)):
                units.doubtful |= set() if self.is_factor(line) and is_sure_of_operands else {line}
                if not is_hopeful and reading and reading.unit.parts and not _passes_unit_on(line.formula):
                    line.unit = ONE
                    return False
        line.unit = reading.unit if reading else units.stated.get(line, ONE)
        if not reading:
            units.unsettled[line] = self.readings(line)
            if is_sure and (line.is_column or line.label.is_borrowed):  # the head may be meant for its total
                units.doubtful.add(line)
            return False
        units.formulas[line] = reading.formula
        if line in units.stated and any(operand.unit.parts for operand in operands):
            self.confirm(line)
        return True

    def confirm(self, line: Line) -> None:
        waiting = [line]
        while waiting:
            for operand in self.operands[waiting.pop()]:
                is_settled = operand.role == "input" or operand in self.units.formulas
                if is_settled and operand not in self.confirmed and operand not in self.units.stated:
                    self.confirmed.add(operand)
                    waiting.append(operand)

    def infer(self, line: Line) -> bool:
        """Give inputs that have no unit the one that lets the line settle, if the rest of the line is sure."""
        units, fault = self.units, self.units.unsettled.get(line)
        terms = fault.parts if isinstance(fault, Unlike) else [line.formula] if line in units.stated else []
        operands = [[self.lines.targets[name][0] for name in tree.names_in(term)] for term in terms]
        operands = [
            [each for one in term for each in (self.operands[one] if one.role == "list" else [one])]
            for term in operands
        ]
        doubts = [[each for each in term if each in units.doubtful] for term in operands]
        unknown = list(dict.fromkeys(each for term in doubts for each in term))
        is_one_each = all(len(term) <= 1 or _passes_unit_on(part) for term, part in zip(doubts, terms, strict=True))
        if fault is None or not unknown or not is_one_each or not all(map(self.is_unknown, unknown)):
            return False
        if (line.label.is_borrowed or may_hold_unit(line.formula)) and not all(map(_passes_unit_on, terms)):
            return False
        near = [unit for each in (line, *self.operands[line]) if (unit := units.stated.get(each, each.unit)).parts]
        fits: list[tuple[bool, bool, int, Unit]] = []
        for unit in dict.fromkeys([*near, *units.names.own, *(units.names.usual if len(unknown) == 1 else ())]):
            self.try_unit(unknown, unit, line)
            if reading := self.fitting(line):
                fits.append((unit not in units.names.own, not reading.dropped, len(fits), unit))
        self.try_unit(unknown, min(fits)[-1] if fits else ONE, line)
        if fits:
            units.inferred |= dict.fromkeys(unknown, unknown[0].unit)
            units.doubtful.difference_update(unknown)
            del units.unsettled[line]
        return bool(fits)

    def try_unit(self, inputs: Sequence[Line], unit: Unit, reader: Line) -> None:
        for each in inputs:
            each.unit = unit
        for each in self.operands[reader]:
            if each.role == "list":
                each.unit = reading.unit if (reading := self.fitting(each)) else ONE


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


def _conversions_in(formula: Expr) -> int:
    return sum(isinstance(part, tree.Number) and converts(part.magnitude) for part in tree.walk(formula))
