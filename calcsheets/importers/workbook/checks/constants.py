"""Results that were typed or pasted as constants, and so no longer follow their inputs."""

import math
import operator
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, takewhile

from calcsheets.importers.workbook.book import Address
from calcsheets.importers.workbook.checks.alarms import Alarm, Inspection
from calcsheets.importers.workbook.checks.copies import Copies, digits_of, is_known, is_rounded
from calcsheets.importers.workbook.folding import references
from calcsheets.importers.workbook.formulas.syntax import Call, Constant, Node, parts_of
from calcsheets.importers.workbook.translating import value_with

_PASTED_DIGITS = 7  # nobody types so many
_DIGITS_AMONG_FORMULAS = 5
_SIDES = ((-1, 0), (1, 0), (0, -1), (0, 1))
_OPERATIONS = {"×": operator.mul, "/": operator.truediv, "+": operator.add, "−": operator.sub}
_ROWS_ABOVE = 25
_ROWS_NEAR = 12


def retyped(look: Inspection) -> Iterator[Alarm]:
    """Yield one alarm for each finding, in however many cells it is made."""
    groups: dict[object, list[Alarm]] = defaultdict(list)
    copies = Copies(look)
    for at, cell in look.book.cells.items():
        node = look.trees.get(at)
        if isinstance(node, Call):
            alarm = _in_formula(look, at, node, copies)
        elif isinstance(cell.value, float) and cell.value and (node is None or isinstance(node, Constant)):
            alarm = None if cell.style.is_date else _in_cell(look, at, cell.value, copies)
        else:
            continue
        if alarm:
            groups[alarm.note, alarm.others].append(alarm)
    for first, *others in groups.values():
        cells = [each.at for each in others]
        yield Alarm("retyped", first.at, first.note + look.also(cells), (*first.others, *cells))


def _in_cell(look: Inspection, at: Address, value: float, copies: Copies) -> Alarm | None:
    words, digits = look.words, digits_of(value)
    is_among_constants = sum(_is_constant(look, at.moved(down, 0)) for down in (-2, -1, 1, 2)) >= 2
    if is_among_constants and not look.labels.of(at).is_alone and not look.labels.of(at).is_line:
        return None  # a column of data
    is_compared = _is_compared(look, at, value)
    found = None if is_known(value) or is_compared else _worked_from(look, at, value)
    if not (found and found[0].startswith("SUM")) and (model := _model_for(look, at, value)):
        note = words("It is a typed number, where the formula of {cell} would be expected.", cell=model.a1)
        return Alarm("retyped", at, note, (model,))
    if at in look.readers and (source := copies.source_of(value, at)):
        return _copied(look, at, value, source)
    is_worked = float(f"{value:.15g}") != value  # Excel takes no more than 15 digits from the keyboard
    if (is_known(value) and not is_worked) or is_compared:
        return None
    if found:
        note = words("It is a typed number, equal to {formula}, and will not follow those cells.", formula=found[0])
        return Alarm("retyped", at, note, found[1])
    if spread := _passed_over(look, at):
        note = words(
            "It is a typed number, so the sum that is spelt out in {cells} does not lead to it.",
            cells=look.book.listed(spread),
        )
        return Alarm("retyped", at, note, tuple(spread))
    if digits > 2 and at in look.readers and (idle := _idle_above(look, at)):
        note = words("It is a typed number that looks like a result, and nothing reads {cell} above it.", cell=idle.a1)
        return Alarm("retyped", at, note, (idle,))
    is_worked |= digits >= _DIGITS_AMONG_FORMULAS and at in look.readers and _is_among_formulas(look, at)
    if (is_worked or digits >= _PASTED_DIGITS) and (at in look.readers or look.labels.of(at).is_alone):
        return Alarm("retyped", at, words("It has so many digits that it was likely pasted from a result."))
    return None


def _passed_over(look: Inspection, at: Address) -> list[Address]:
    """Return the operands of `a ¦ x ¦ b ¦ = ¦ c`, on the row of c or the one above, if nothing reads them."""
    labels = look.labels
    if labels.of(at).is_operand or not any(
        look.book.stored(each) == "=" for each in labels.phrase_of(at).rest if each < at
    ):
        return []
    for row in (at.row, at.row - 1):
        values = [each for each in labels.rows.get((at.sheet, row), ()) if each < at and labels.role(each) == "value"]
        if values:
            is_spread = len(values) > 1 and all(labels.of(each).is_operand for each in values)
            return values if is_spread and sum(each not in look.readers for each in values) > 1 else []
    return []


def _numbers_around(look: Inspection, at: Address) -> tuple[list[Address], list[Address]]:
    column = [at.moved(step, 0) for step in range(-_ROWS_NEAR, 4)]
    numbers = [each for each in column if isinstance(look.book.stored(each), float)]
    return [each for each in numbers if each < at], [each for each in numbers if each > at]


def _is_among_formulas(look: Inspection, at: Address) -> bool:
    before, after = _numbers_around(look, at)
    return bool(before and after) and before[-1] in look.trees and after[0] in look.trees


def _idle_above(look: Inspection, at: Address) -> Address | None:
    """Return a value that nothing reads, just above a constant that stands among formulas and looks like them."""
    book, labels, (before, after) = look.book, look.labels, _numbers_around(look, at)
    around = [*before[-1:], *after[:1]]
    is_like = all(each in look.trees and book.cells[each].style is book.cells[at].style for each in around)
    idle = (each for each in reversed(before) if each not in look.readers and labels.of(each).is_alone)
    return next(idle, None) if before and is_like and labels.of(at).is_alone else None


def _is_constant(look: Inspection, at: Address) -> bool:
    return at not in look.trees and isinstance(look.book.stored(at), float)


def _is_compared(look: Inspection, at: Address, value: float) -> bool:
    """Return whether it is a value from elsewhere, which a formula sets against the workbook's own."""
    readers = filter(look.is_difference, look.readers.get(at, ())[:5])
    others = (look.book.stored(each) for reader in readers for each in look.reads(reader) if each in look.trees)
    return any(isinstance(own, float) and math.isclose(own, value, rel_tol=0.05) for own in others)


def _copied(look: Inspection, at: Address, value: float, source: Address) -> Alarm:
    note = look.words(
        "The {value} that is typed here is the value of {cell}, but will not follow it.",
        value=look.number(value), cell=look.cite(source, at),
    )  # fmt: skip
    return Alarm("retyped", at, note, (source,))


def _in_formula(look: Inspection, at: Address, node: Call, copies: Copies) -> Alarm | None:
    if any(look.trees.get(at.moved(*side)) is node for side in ((-1, 0), (0, -1))):
        return None
    if node.name.startswith("ROUND") and isinstance(node.arguments[0], Constant):
        return Alarm("retyped", at, look.words("It rounds a typed number, so it follows no other cell."))
    numbers = [part.value for part in parts_of(node) if isinstance(part, Constant) and isinstance(part.value, float)]
    for value in dict.fromkeys(numbers):
        if source := copies.source_of(value, at):
            return _copied(look, at, value, source)
    for model, other in _neighbours(look, at, 1) if numbers else ():
        if source := _replaced(look, at, node, other):
            note = look.words("It has a typed number where {cell} reads a cell.", cell=model.a1)
            return Alarm("retyped", at, note, (model, source))
    return None


def _replaced(look: Inspection, at: Address, own: Node, other: Node) -> Address | None:
    """Return the cell whose value one formula has typed in, if the other is the same but for reading that cell."""
    mine, theirs = list(parts_of(own)), list(parts_of(other))
    pairs = [(a, b) for a, b in zip(mine, theirs, strict=False) if getattr(a, "name", a) != getattr(b, "name", b)]
    match pairs:
        case [(Constant(float(value)), reference)] if len(mine) == len(theirs) and value not in (0, 1):
            for source in (each.area(at).first for each in references(reference)):
                if source in look.trees and is_rounded(value, look.book.stored(source)):
                    return source
    return None


def _neighbours(look: Inspection, at: Address, reach: int) -> Iterator[tuple[Address, Call]]:
    """Yield the nearest formula on each side that reads other cells."""
    for down, right in _SIDES:
        cells = (at.moved(down * step, right * step) for step in range(1, (reach if down else 1) + 1))
        found = ((each, look.trees.get(each)) for each in cells)
        calls = ((each, node) for each, node in found if isinstance(node, Call) and next(references(node), None))
        yield from islice(calls, 2)


def _model_for(look: Inspection, at: Address, stored: float) -> Address | None:
    """Return a cell whose formula, filled to here, gives the constant, or is that of the cells on both sides."""
    for model, node in _neighbours(look, at, 6):
        down, right = model.row - at.row, model.column - at.column
        goes_on = look.trees.get(model.moved(down, right)) is node
        is_inside = look.trees.get(at.moved(-down, -right)) is node
        if goes_on and is_inside:
            return model
        is_telling = is_inside or digits_of(stored) > 2 or (goes_on and digits_of(stored) > 1 and node.name != "IF")
        is_start = at in look.reads(model) and down + right > 0 and not is_inside  # of a series
        if is_telling and not is_start and is_rounded(stored, value_with(look.book, at, node)):
            return model
    return None


def _worked_from(look: Inspection, at: Address, value: float) -> tuple[str, tuple[Address, ...]] | None:
    """Return a simple formula that gives the constant from cells above it, of which one is read by nothing."""
    book, labels = look.book, look.labels

    def number(cell: Address) -> float:
        return stored if isinstance(stored := book.stored(cell), float) else 0.0

    column = [at.moved(-up, 0) for up in range(1, min(at.row, 4 * _ROWS_ABOVE))]
    terms = [each for each in takewhile(lambda each: not labels.is_heading_cell(each), column) if number(each)]
    for count in range(2, len(terms) + 1):
        unread = sum(each not in look.readers for each in terms[:count])
        is_telling = unread if digits_of(value) > 2 else unread == count > 2 and at in look.readers
        if is_telling and math.isclose(value, sum(map(number, terms[:count]))):
            return f"SUM({terms[count - 1].a1}:{terms[0].a1})", tuple(terms[:count])
    rows = (labels.rows.get((at.sheet, row), ()) for row in range(at.row - _ROWS_ABOVE, at.row + 1))
    near = [each for row in rows for each in row if each < at and number(each) not in (0, 1)][-60:]
    resting = look.following([at]) if digits_of(value) > 3 else set()
    near = [each for each in near if each not in resting]
    for idle in (each for each in near if each not in look.readers) if digits_of(value) > 3 else ():
        for other, (sign, operation) in ((other, each) for other in near for each in _OPERATIONS.items()):
            for a, b in ((idle, other), (other, idle)):
                result = operation(number(a), number(b))
                if is_rounded(value, result) if digits_of(value) > 5 else math.isclose(value, result, rel_tol=1e-11):
                    return f"{a.a1} {sign} {b.a1}", (a, b)
    return None
