"""Labelled units that the formulas contradict."""

import math
from collections.abc import Iterator, Sequence

from calcsheets.importers.workbook.book import Address
from calcsheets.importers.workbook.checks.alarms import Alarm, Inspection
from calcsheets.importers.workbook.lines import Line
from calcsheets.importers.workbook.units.inferring import may_hold_unit
from calcsheets.importers.workbook.units.naming import is_same_size
from calcsheets.importers.workbook.units.readings import Reading, Unlike, constant, factors_of
from calcsheets.language import tree
from calcsheets.units import Unit, combine, for_reading, known_unit, times

_MOST_BY_LENGTH = 2
_STRIPS = ((1, "m"), (1, "ft"), (12, "in"), (100, "cm"), (1000, "mm"))
_UNIT_WEIGHT = known_unit("kN/m^3").dimension
_GRAVITY = known_unit("m/s^2").dimension


def contradicted_units(look: Inspection) -> Iterator[Alarm]:
    alarms = dict(_contradictions(look))
    by_length = [line for line in alarms if _differs_by_length(line, look.study.units.unsettled[line])]
    if len(by_length) > _MOST_BY_LENGTH:  # a habit of the author's, and so one finding
        first, *others = (alarms.pop(line) for line in by_length)
        cells = [each.at for each in others]
        note = look.words(
            "Loads and moments are also per length in one label, and not in the next, in {cells}.",
            cells=look.book.listed(cells, 40),
        )
        yield Alarm("unit", first.at, f"{first.note} {note}", (*first.others, *cells))
    yield from alarms.values()


def _contradictions(look: Inspection) -> Iterator[tuple[Line, Alarm]]:
    units, lines = look.study.units, look.study.lines
    # What follows from a wrong unit is no further fault, and what follows from a guessed one may be none.
    suspect = {line for line, unit in units.inferred.items() if str(unit) != "deg"} | units.doubtful
    for line in lines.lines:
        operands, found = lines.operands(line), units.unsettled.get(line)
        if not suspect.isdisjoint(operands) or (found is not None and line.role == "list"):
            suspect |= set() if line in units.stated else {line}
        elif found is not None and line.is_in_book and line.role in ("step", "check"):
            alarm = _unlike(look, line, found) if isinstance(found, Unlike) else _other_unit(look, line, found)
            if alarm:
                suspect |= {line, *(each for each in operands if each.cells[0] == alarm.at or line.role == "check")}
                suspect |= {each for each in operands if each.role == "input" and _is_never_confirmed(look, each)}
                yield line, alarm


def _differs_by_length(line: Line, found: Unlike | Sequence[Reading]) -> bool:
    units = found.units if isinstance(found, Unlike) else (found[0].unit, line.unit)
    differences = {times(a.dimension, b.dimension, -1) for a in units for b in units}
    return (
        known_unit("m").dimension in differences and len(differences) == 3 and all(unit.dimension[1] for unit in units)
    )


def _is_never_confirmed(look: Inspection, operand: Line) -> bool:
    units, lines = look.study.units, look.study.lines
    return not any(line in units.stated and operand in lines.operands(line) for line in units.formulas)


def _numbers(line: Line) -> list[float]:
    products = (part for part in tree.walk(line.formula) if isinstance(part, tree.Product | tree.Quotient))
    return [value for each in products for factor, _ in factors_of(each) if (value := constant(factor))]


def _lacks_width(line: Line, first: Unit, second: Unit) -> bool:
    """Return whether the formula is for a strip, whose width is the 1, 12 or 1000 in it."""
    symbols = {symbol for symbol, _ in first.parts}
    widths = [
        known_unit(unit) for number, unit in _STRIPS if number in _numbers(line) and (number == 1 or unit in symbols)
    ]
    return any(is_same_size(combine([(first, 1), (width, power)]), second) for width in widths for power in (1, -1))


def _named(look: Inspection, unit: Unit) -> str:
    found = look.study.units.names.find(unit) or unit
    return for_reading(str(found)) if found.parts else look.words("a plain number")


def _cited(look: Inspection, operands: Sequence[Line], beside: Address) -> str:
    measured = (each for each in operands if each.unit.parts and each.is_in_book)
    return ", ".join(f"{look.cite(each.cells[0], beside)} [{for_reading(str(each.unit))}]" for each in measured)


def _is_explained(line: Line, first: Unit, second: Unit) -> bool:
    """Return whether the two may both be right: a factor converts one, or they differ by a radian or by g."""
    difference = times(first.dimension, second.dimension, -1)
    if any(power.denominator != 1 for unit in (first, second) for _, power in unit.parts):
        return True  # an empirical formula
    if any(difference[:4]):
        either = (difference, times(difference, difference, -2))
        has_weight = _UNIT_WEIGHT in either and any(value >= 2 for value in _numbers(line))
        return may_hold_unit(line.formula) or _GRAVITY in either or has_weight or _lacks_width(line, first, second)
    # An exact conversion would have been dropped, so only a rounded one is left: 10 for g, or 6.895 for ksi.
    gaps = [abs(abs(math.log(abs(value))) - abs(math.log(first.factor / second.factor))) for value in _numbers(line)]
    return (
        bool(difference[4])
        or any(1e-9 < gap < 0.025 for gap in gaps)
        or 1e-9 < abs(math.log(first.factor / second.factor)) < 0.025
    )


def _other_unit(look: Inspection, line: Line, readings: Sequence[Reading]) -> Alarm | None:
    operands, at = look.study.lines.operands(line), line.cells[0]
    if line not in look.study.units.stated or not any(each.unit.parts for each in operands):
        return None
    if (
        _is_explained(line, readings[0].unit, line.unit)
        or any(_lacks_width(line, each.unit, line.unit) for each in readings[1:] if 1000 not in _numbers(line))
        or (not readings[0].unit.parts and str(line.unit) == "%")
    ):
        return None
    given = max(readings, key=lambda each: (look.study.units.names.usual_name(each.unit) is not None, each.dropped))
    note = look.words(
        "It is labelled {label}, but its formula gives {unit} from {cells}.",
        label=line.label.unit, unit=_named(look, given.unit), cells=_cited(look, operands, at),
    )  # fmt: skip
    return Alarm("unit", at, note, tuple(each.cells[0] for each in operands if each.is_in_book))


def _unlike(look: Inspection, line: Line, fault: Unlike) -> Alarm | None:
    lines, words, at = look.study.lines, look.words, line.cells[0]
    operands = list(dict.fromkeys(lines.targets[name][0] for name in tree.names_in(*fault.parts)))
    first, *others = fault.units
    if not all(unit.parts for unit in fault.units) or any(
        _is_explained(line, first, other) for other in others if other != first
    ):
        if not (len(fault.parts) == 1 and str(first) == "deg"):
            return None
    cells, others_read = _cited(look, operands, at), tuple(each.cells[0] for each in operands if each.is_in_book)
    if len(fault.parts) == 1:
        is_angle = (
            str(first) == "deg"
            and str(fault.units[1]) == "rad"
            and not _numbers(Line("step", (), "number", fault.parts[0]))
        )
        return (
            Alarm("unit", at, words("It takes {cells} for radians: RADIANS is missing.", cells=cells), others_read)
            if is_angle
            else None
        )
    # Of two cells that are labelled unlike, that whose formula has a value with no unit in it is the likelier to be wrong.
    stated = look.study.units.stated
    loose = [
        each
        for each in operands
        if each.role == "step"
        and each in stated
        and any(o.role == "input" and not o.unit.parts and o.label.has_words for o in lines.operands(each))
    ]
    if len(operands) == 2 and len(loose) == 1:
        (other,) = (each for each in operands if each is not loose[0])
        note = words(
            "It is labelled {label}, but {cell} adds it to or compares it with {cells}.",
            label=loose[0].label.unit, cell=look.cite(at, loose[0].cells[0]), cells=_cited(look, [other], loose[0].cells[0]),
        )  # fmt: skip
        return Alarm("unit", loose[0].cells[0], note, (at, other.cells[0]))
    unlike = " / ".join(dict.fromkeys(_named(look, unit) for unit in fault.units))
    return Alarm(
        "unit",
        at,
        words("It adds or compares unlike units ({units}), from {cells}.", units=unlike, cells=cells),
        others_read,
    )
