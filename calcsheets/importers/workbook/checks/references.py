"""Stored values that are out of date, errors, and references to empty cells."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from calcsheets.importers.workbook.book import Address, Error
from calcsheets.importers.workbook.checks.alarms import Alarm, Inspection, grouped
from calcsheets.importers.workbook.formulas.syntax import Call, Constant, Node, Reference, parts_of

_BROKEN = Constant(Error("#REF!"))
_TESTS = ("=", "<>", "<", "<=", ">", ">=", "ISBLANK", "ISNUMBER", "ISTEXT", "COUNT", "COUNTA", "LEN", "IFERROR")
_TOLERATES_EMPTY = (*_TESTS, "&", "CONCATENATE", "CONCAT", "SUM", "IF", "AND", "OR", "N", "ROW", "COLUMN", "OFFSET")
_TERMS_WITH_SPARES = 8  # so long a list of cells often keeps a place or two free
_MOST_APART = 5  # alarms of one kind on one worksheet; more are listed together


def stale_values(look: Inspection) -> Iterator[Alarm]:
    calculation, words = look.study.lines.calculation, look.words
    for cells in grouped(calculation.stale, lambda at: calculation.step_of[at]).values():
        at, *others = cells
        stored, computed = look.number(look.book.stored(at)), look.number(calculation.now(at))
        note = words("It shows {stored}, but its formula gives {computed}.", stored=stored, computed=computed)
        others += sorted(each for each in look.following(cells) - {*cells} if each in calculation.computed)
        note += " " + words("Also out of date: {cells}.", cells=look.book.listed(others)) if others else ""
        yield Alarm("stale", at, f"{note} {words('Recalculate the workbook.')}", tuple(others))


def errors(look: Inspection) -> Iterator[Alarm]:
    """Yield the cells in which an error starts, with those that take it up. `NA()` is on purpose."""
    book, words = look.book, look.words
    holds = cache(lambda node, part: part in parts_of(node))
    broken = {at for at, node in look.trees.items() if "#REF!" in look.formula(at) or holds(node, _BROKEN)}
    wrong = {at for at, cell in book.cells.items() if isinstance(cell.value, Error)}
    sources = [at for at in sorted(wrong | broken) if at in broken or _starts_error(look, at, wrong)]

    def fault(at: Address) -> tuple[int, str]:
        if at in broken:
            return at.sheet, words("It refers to a cell that was deleted: #REF!.")
        return at.sheet, words("It holds {error}.", error=look.number(book.stored(at))) + _cause(look, at)

    for (_, said), group in grouped(sources, fault).items():
        is_one = len(group) > _MOST_APART or _cause(look, group[0])
        for at, *same in [group] if is_one else ([each] for each in group):
            note = said + look.also(same, 40)
            if taken_up := sorted(look.following([at, *same]) & wrong - {*sources}):
                note += " " + words("The error passes on to {cells}.", cells=book.listed(taken_up, 40))
            yield Alarm("error", at, note, (*same, *taken_up))
    steps = look.study.lines.calculation.steps
    if circle := sorted(at for step in steps if step.kept and step.kept.obstacle == "circle" for at in step.cells):
        note = words("It is part of a circular reference.") + look.also(circle[1:])
        yield from () if book.iterates else [Alarm("error", circle[0], note, tuple(circle[1:]))]


def _cause(look: Inspection, at: Address) -> str:
    """Return a sentence on where the cell's error comes from, if that is plain."""
    code, node = look.number(look.book.stored(at)), look.trees.get(at)
    calls = [part for part in parts_of(node) if isinstance(part, Call)] if node else []
    if code == "#N/A":
        operands = [each for call in calls if call.name.endswith(("LOOKUP", "MATCH")) for each in call.arguments[:1]]
    else:
        operands = [each for call in calls if code == "#VALUE!" and call.name in "+-*/^" for each in call.arguments]
    for cell in (each.area(at).first for each in operands if isinstance(each, Reference) and each.is_single):
        name, value = look.cite(cell, at), look.book.stored(cell)
        if code == "#N/A" and value is not None:
            return " " + look.words("{value} of {cell} is not in the table.", value=look.number(value), cell=name)
        if isinstance(value, str):
            return " " + look.words("{cell} holds text: {value}.", cell=name, value=look.number(value))
    return ""


def _starts_error(look: Inspection, at: Address, wrong: set[Address]) -> bool:
    formula = look.book.cells[at].formula
    is_filler = formula is not None and formula.is_array and formula.origin != at
    return not (is_filler or "NA(" in look.formula(at) or any(each in wrong for each in look.reads(at)))


def _operands(node: Node) -> list[Reference]:
    """Return the single cells that a formula calculates with, and does not first test."""
    calls = [part for part in parts_of(node) if isinstance(part, Call)]
    tested = {
        each
        for call in calls
        if call.name in _TESTS
        for each in call.arguments
        if Constant("") in call.arguments or Constant(0.0) in call.arguments or len(call.arguments) == 1
    }
    tested |= {call.arguments[0] for call in calls if call.name == "IF" and call.arguments}
    used = [
        each
        for call in calls
        if call.name not in _TOLERATES_EMPTY or call.name in ("<", "<=", ">", ">=")
        for each in call.arguments
    ]
    single = [each for each in dict.fromkeys(used or [node]) if isinstance(each, Reference) and each.is_single]
    listed = {each for call in calls if call.name in ("+", "MAX", "MIN") for each in call.arguments} & {*single}
    spare = listed if len(listed) >= _TERMS_WITH_SPARES else set()
    return [each for each in single if each not in tested and each not in spare]


def empty_cells(look: Inspection) -> Iterator[Alarm]:
    book, words, calculation = look.book, look.words, look.study.lines.calculation
    operands = {id(node): node for node in look.trees.values()}
    operands_of = {key: _operands(node) for key, node in operands.items()}
    verdicts = {at for line in look.study.lines.lines if line.role == "check" for at in line.cells}
    readers: dict[Address, list[Address]] = defaultdict(list)
    for at, node in look.trees.items():
        step = calculation.step_of[at]
        is_foreign = step.kept and step.kept.obstacle != "formula"
        for reference in operands_of[id(node)] if (step.kind != "text" or at in verdicts) and not is_foreign else ():
            empty = reference.area(at).first
            if empty not in book.cells and not _is_spare(look, at, reference):
                readers[empty].append(at)
    for empty, (at, *others) in readers.items():
        if isinstance(look.trees[at], Call) or at in look.readers:
            note = words("It reads {cell}, which is empty.", cell=look.cite(empty, at)) + look.also(others)
            yield Alarm("empty", at, note, (empty, *others))


def _is_spare(look: Inspection, at: Address, reference: Reference) -> bool:
    """Return whether the formula is filled over rows of which several are empty, or starts a running total."""
    node, own = look.trees[at], reference.area(at)
    for down, right in ((1, 0), (0, 1)):
        filled = [
            each
            for step in (-3, -2, -1, 1, 2, 3)
            if look.trees.get(each := at.moved(down * step, right * step)) is node
        ]
        read = [reference.area(each).first for each in filled]
        if at in read or any(each not in look.book.cells and not own.holds(each) for each in read):
            return True
    return False
