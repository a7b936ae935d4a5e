"""Labelled units that the formulas contradict."""

import math
import re
from collections.abc import Iterator, Sequence

from calcsheets.importers.workbook.book import Address
from calcsheets.importers.workbook.checks.alarms import Alarm, Inspection
from calcsheets.importers.workbook.checks.copies import digits_of, is_known
from calcsheets.importers.workbook.lines import Line
from calcsheets.importers.workbook.units.inferring import may_hold_unit
from calcsheets.importers.workbook.units.naming import is_same_size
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
from calcsheets.units import Unit, combine, for_reading, known_unit, times

_MOST_BY_LENGTH = 2
_STRIPS = ((1, "m"), (1, "ft"), (12, "in"), (100, "cm"), (1000, "mm"))
_STRIP = re.compile(r"(?i)\bstrip\b|per (?:m|metre|meter|foot|ft)\b|unit width")
_USUAL_FACTORS = (0.25, 0.33, 0.5, 0.6, 0.67, 0.75, 0.8, 0.85, 0.87, 0.9, 1, 1.2, 1.35, 1.4, 1.5, 1.6)
_UNIT_WEIGHT = known_unit("kN/m^3").dimension
_PRESSURE = known_unit("kPa").dimension
_TIME = known_unit("s").dimension
_GRAVITY = known_unit("m/s^2").dimension


def contradicted_units(look: Inspection) -> Iterator[Alarm]:
    alarms = dict(_contradictions(look))
    by_length = [line for line in alarms if _differs_by_length(line, look.study.units.unsettled.get(line))]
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
        elif line.is_in_book and line.role == "step" and (alarm := _idle_thousand(look, line)):
            suspect.add(line)
            yield line, alarm


def _differs_by_length(line: Line, found: Unlike | Sequence[Reading] | None) -> bool:
    if found is None:
        return False
    units = found.units if isinstance(found, Unlike) else (found[0].unit, line.unit)
    differences = {times(a.dimension, b.dimension, -1) for a in units for b in units}
    return (
        known_unit("m").dimension in differences and len(differences) == 3 and all(unit.dimension[1] for unit in units)
    )


def _is_never_confirmed(look: Inspection, operand: Line) -> bool:
    units, lines = look.study.units, look.study.lines
    return not any(line in units.stated and operand in lines.operands(line) for line in units.formulas)


def _numbers(formula: Expr) -> list[float]:
    products = (part for part in tree.walk(formula) if isinstance(part, tree.Product | tree.Quotient))
    return [value for each in products for factor, _ in factors_of(each) if (value := constant(factor))]


def _lacks_width(line: Line, first: Unit, second: Unit) -> bool:
    """Return whether the formula is for a strip, whose width is the 1, 12 or 1000 in it."""
    symbols = {symbol for symbol, _ in first.parts}
    widths = [
        known_unit(unit)
        for number, unit in _STRIPS
        if number in _numbers(line.formula) and (number == 1 or unit in symbols)
    ]
    return any(is_same_size(combine([(first, 1), (width, power)]), second) for width in widths for power in (1, -1))


def _named(look: Inspection, unit: Unit) -> str:
    found = look.study.units.names.find(unit) or unit
    return for_reading(str(found)) if found.parts else look.words("a plain number")


def _cited(look: Inspection, operands: Sequence[Line], beside: Address) -> str:
    measured = (each for each in operands if each.unit.parts and each.is_in_book)
    return ", ".join(f"{look.cite(each.cells[0], beside)} [{for_reading(str(each.unit))}]" for each in measured)


def _has_coefficient(formula: Expr) -> bool:
    """Return whether it has a typed table, or a number such as 0.00256, either of which may carry a unit."""
    has_table = any(isinstance(part, tree.Cells) and is_bare(part) for part in tree.walk(formula))
    odd = (value for value in _numbers(formula) if round(value, 2) not in _USUAL_FACTORS and not is_known(value))
    return has_table or any(digits_of(value) > 2 and value < 2 for value in odd)


def _is_explained(line: Line, first: Unit, second: Unit) -> bool:
    """Return whether the two may both be right: a factor converts one, or they differ by a radian or by g."""
    difference = times(first.dimension, second.dimension, -1)
    if any(power.denominator != 1 for unit in (first, second) for _, power in unit.parts):
        return True  # an empirical formula
    if any(difference[:4]):
        either = (difference, times(difference, difference, -2))
        has_weight = _UNIT_WEIGHT in either and any(value >= 2 for value in _numbers(line.formula))
        has_time = _TIME in either and any(value > 1 for value in _numbers(line.formula))
        is_empirical = may_hold_unit(line.formula) or _has_coefficient(line.formula)
        return is_empirical or _GRAVITY in either or has_weight or has_time or _lacks_width(line, first, second)
    # A usual conversion would have been dropped. That leaves one such as 10 for g, 6.895 for ksi or 86.4 for a day.
    ratio = abs(math.log(first.factor / second.factor))
    gaps = {value: abs(abs(math.log(abs(value))) - ratio) for value in (1.0, *_numbers(line.formula))}
    near = (value for value, gap in gaps.items() if gap < 0.025 and (gap > 1e-9 or not converts(value)))
    return bool(difference[4]) or any(near)


def _is_for_strip(look: Inspection, line: Line, given: Unit) -> bool:
    """Return whether the label has a width that the formula leaves out, or has only as a number such as 0.3."""
    widths = (combine([(given, 1), (known_unit(unit), 1)]) for unit in ("m", "ft"))
    if not any(is_same_size(each, line.unit) for each in widths):
        return False
    is_load = all(each.unit.dimension == _PRESSURE for each in look.study.lines.operands(line) if each.unit.parts)
    texts = (cell.value for cell in look.book.cells.values() if isinstance(cell.value, str))
    return any(
        round(value, 2) not in _USUAL_FACTORS and not converts(value) and value < 2 for value in _numbers(line.formula)
    ) or (is_load and any(map(_STRIP.search, texts)))


def _other_unit(look: Inspection, line: Line, readings: Sequence[Reading]) -> Alarm | None:
    operands, first = look.study.lines.operands(line), readings[0].unit
    if line not in look.study.units.stated or not any(each.unit.parts for each in operands):
        return None
    if (
        _is_explained(line, first, line.unit)
        or _is_for_strip(look, line, first)
        or any(
            _lacks_width(line, each.unit, line.unit) for each in readings[1:] if _numbers(line.formula).count(1000) != 1
        )
        or (not first.parts and str(line.unit) == "%")
    ):
        return None
    given = max(readings, key=lambda each: (look.study.units.names.usual_name(each.unit) is not None, each.dropped))
    return _mislabelled(look, line, given.unit)


def _mislabelled(look: Inspection, line: Line, given: Unit) -> Alarm:
    operands, at = look.study.lines.operands(line), line.cells[0]
    note = look.words(
        "It is labelled {label}, but its formula gives {unit} from {cells}.",
        label=line.label.unit, unit=_named(look, given), cells=_cited(look, operands, at),
    )  # fmt: skip
    if given.dimension == line.unit.dimension:
        ratio = max(given.factor / line.unit.factor, line.unit.factor / given.factor)
        note += " " + look.words("That is a factor of {factor}.", factor=look.number(ratio).removesuffix(".000"))
    return Alarm("unit", at, note, tuple(each.cells[0] for each in operands if each.is_in_book))


def _idle_thousand(look: Inspection, line: Line) -> Alarm | None:
    """Return an alarm if the label fits only with a 1000 left over, which as a change of unit gives a usual one."""
    units, operands = look.study.units, look.study.lines.operands(line)
    formula = units.formulas.get(line)
    if not formula or line not in units.stated or sum(bool(each.unit.parts) for each in operands) < 2:
        return None
    factors = [value for factor, _ in factors_of(formula) if (value := constant(factor))]
    if not any(math.isclose(value % 1000, 0) or value in (1e-3, 1e-6) for value in factors):
        return None
    readings = Reader(look.study.lines.unit_of, units.names).read(line.formula)
    given = max(readings, key=lambda each: each.dropped).unit
    is_sure = units.doubtful.isdisjoint(operands) and units.names.usual_name(given) and line.unit.parts
    return _mislabelled(look, line, given) if is_sure and not is_same_size(given, line.unit) else None


def _unlike(look: Inspection, line: Line, fault: Unlike) -> Alarm | None:
    lines, words, at = look.study.lines, look.words, line.cells[0]
    operands = list(dict.fromkeys(lines.targets[name][0] for name in tree.names_in(*fault.parts)))
    first, *others = fault.units
    cells, read = _cited(look, operands, at), tuple(each.cells[0] for each in operands if each.is_in_book)
    if len(fault.parts) == 1:
        is_angle = [*map(str, fault.units)] == ["deg", "rad"] and not _numbers(fault.parts[0])
        note = words("It takes {cells} for radians: RADIANS is missing.", cells=cells)
        return Alarm("unit", at, note, read) if is_angle else None
    is_explained = any(_is_explained(line, first, other) for other in others if other != first)
    if is_explained or not all(unit.parts for unit in fault.units):
        return None
    loose = [each for each in operands if _has_bare_operand(look, each)]
    if len(operands) == 2 and len(loose) == 1:  # the likelier of the two to be wrong
        (other,), place = (each for each in operands if each is not loose[0]), loose[0].cells[0]
        note = words(
            "It is labelled {label}, but {cell} adds it to or compares it with {cells}.",
            label=loose[0].label.unit, cell=look.cite(at, place), cells=_cited(look, [other], place),
        )  # fmt: skip
        return Alarm("unit", place, note, (at, other.cells[0]))
    unlike = "; ".join(dict.fromkeys(_named(look, unit) for unit in fault.units))
    note = words("It adds or compares unlike units ({units}), from {cells}.", units=unlike, cells=cells)
    return Alarm("unit", at, note, read)


def _has_bare_operand(look: Inspection, line: Line) -> bool:
    """Return whether a labelled result rests on an input with no unit, so that nothing confirms its label."""
    inputs = (each for each in look.study.lines.operands(line) if each.role == "input")
    is_labelled = line.role == "step" and line in look.study.units.stated
    return is_labelled and any(each.label.has_words and not each.unit.parts for each in inputs)
