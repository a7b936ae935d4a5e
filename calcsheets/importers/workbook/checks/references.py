"""Stored values that are out of date, errors, references to empty cells, and sums that stop short."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from calcsheets.importers.workbook.book import Address, Area, Error
from calcsheets.importers.workbook.checks.alarms import Alarm, Inspection
from calcsheets.importers.workbook.formulas.syntax import Call, Constant, Node, Reference, parts_of
from calcsheets.importers.workbook.labels.finding import Label
from calcsheets.importers.workbook.labels.units import unit_of

_BROKEN = Constant(Error("#REF!"))
_TESTS = ("=", "<>", "<", "<=", ">", ">=", "ISBLANK", "ISNUMBER", "ISTEXT", "COUNT", "COUNTA", "LEN", "IFERROR")
_TOLERATES_EMPTY = (*_TESTS, "&", "CONCATENATE", "CONCAT", "SUM", "IF", "AND", "OR", "N", "ROW", "COLUMN", "OFFSET")
_WIDEST_GAP = 4  # empty cells between the end of a sum and the next number
_MOST_APART = 5  # alarms of one kind on one worksheet; more are listed together


def stale_values(look: Inspection) -> Iterator[Alarm]:
    calculation, words = look.study.lines.calculation, look.words
    for step, cells in _grouped(calculation.stale, lambda at: calculation.step_of[at]).items():
        at, *others = cells
        stored, computed = look.number(look.book.stored(at)), look.number(calculation.now(at))
        note = words("It shows {stored}, but its formula gives {computed}.", stored=stored, computed=computed)
        others += sorted(each for each in look.following(cells) - {*cells} if each in calculation.computed)
        note += " " + words("Also out of date: {cells}.", cells=look.book.listed(others)) if others else ""
        yield Alarm("stale", at, f"{note} {words('Recalculate the workbook.')}", tuple(others))


def _grouped(cells, key):  # type: ignore[no-untyped-def]
    groups = defaultdict(list)
    for at in cells:
        groups[key(at)].append(at)
    return groups


def errors(look: Inspection) -> Iterator[Alarm]:
    """Yield the cells in which an error starts, with those that take it up. `NA()` is on purpose."""
    book, words, calculation = look.book, look.words, look.study.lines.calculation
    holds = cache(lambda node, part: part in parts_of(node))

    def error_in(at: Address) -> Error | None:
        value = book.stored(at)
        value = calculation.now(at) if value is None and not calculation.step_of[at].kept else value
        return value if isinstance(value, Error) else None

    broken = {at for at, node in look.trees.items() if "#REF!" in look.formula(at) or holds(node, _BROKEN)}
    wrong = {at for at in book.cells if (at in look.trees or book.stored(at) is not None) and error_in(at)}
    sources = [at for at in sorted(wrong | broken) if at in broken or _starts_error(look, at, wrong)]
    groups = _grouped(sources, lambda at: (at.sheet, "#REF!" if at in broken else look.number(error_in(at))))
    for (_, code), group in groups.items():
        for at, *same in [group] if len(group) > _MOST_APART else ([each] for each in group):
            note = (
                words("It refers to a cell that was deleted: #REF!.")
                if at in broken
                else words("It holds {error}.", error=code)
            )
            note += " " + words("The same holds for {cells}.", cells=book.listed(same, 40)) if same else ""
            if taken_up := sorted(look.following([at, *same]) & wrong - {*sources}):
                note += " " + words("The error passes on to {cells}.", cells=book.listed(taken_up, 40))
            yield Alarm("error", at, note, (*same, *taken_up))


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
    return [
        each
        for each in dict.fromkeys(used if calls else [node])
        if isinstance(each, Reference) and each.is_single and each not in tested
    ]


def empty_cells(look: Inspection) -> Iterator[Alarm]:
    book, words, calculation = look.book, look.words, look.study.lines.calculation
    operands = {id(node): node for node in look.trees.values()}
    operands_of = {key: _operands(node) for key, node in operands.items()}
    readers: dict[Address, list[Address]] = defaultdict(list)
    for at, node in look.trees.items():
        step = calculation.step_of[at]
        is_foreign = step.kept and step.kept.obstacle != "formula"
        for reference in operands_of[id(node)] if step.kind != "text" and not is_foreign else ():
            empty = Address(*reference.area(at)[:3])
            if empty not in book.cells and not _is_spare(look, at, reference):
                readers[empty].append(at)
    for empty, (at, *others) in readers.items():
        if isinstance(look.trees[at], Call) or at in look.readers:
            note = words("It reads {cell}, which is empty.", cell=look.cite(empty, at))
            note += " " + words("The same holds for {cells}.", cells=book.listed(others)) if others else ""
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
        read = [Address(*reference.area(each)[:3]) for each in filled]
        if at in read or any(each not in look.book.cells and not own.holds(each) for each in read):
            return True
    return False


def short_sums(look: Inspection) -> Iterator[Alarm]:
    summed = {id(node): _summed(node) for node in {id(node): node for node in look.trees.values()}.values()}
    sums = [
        (at, area)
        for at, node in look.trees.items()
        for ranges in summed[id(node)]
        if (area := _joined([reference.area(at) for reference in ranges]))
    ]
    lines = _grouped(sums, lambda each: _line_of(each[1]))
    for at, area in sums:
        if len(rivals := lines[_line_of(area)]) < 12 and (left_out := _left_out(look, at, area, rivals)):
            first, last = Address(*area[:3]), Address(area.sheet, area.bottom, area.right)
            cells = look.cite(first, at) + f":{last.a1}" * (first != last)
            note = look.words(
                "It adds up {cells}, but not {cell} next to them, which holds {value}.",
                cells=cells, cell=left_out.a1, value=look.number(look.book.stored(left_out)),
            )  # fmt: skip
            yield Alarm("short_sum", at, note, (left_out,))


def _summed(node: Node) -> list[list[Reference]]:
    """Return the references of each SUM, and of a formula that only adds cells."""
    calls = [part for part in parts_of(node) if isinstance(part, Call)]
    sums = [call.arguments[call.name == "SUBTOTAL" :] for call in calls if call.name in ("SUM", "SUBTOTAL")]
    if calls and all(call.name == "+" for call in calls):
        sums = [tuple(part for part in parts_of(node) if not isinstance(part, Call))]
    return [
        [part for part in parts if isinstance(part, Reference)]
        for parts in sums
        if all(isinstance(part, Reference) for part in parts)
    ]


def _joined(areas: Sequence[Area]) -> Area | None:
    """Return the one row or column that the areas make, if they leave no gap."""
    if len({area.sheet for area in areas}) != 1:
        return None
    sheets, tops, lefts, bottoms, rights = zip(*areas, strict=True)
    whole = Area(sheets[0], min(tops), min(lefts), max(bottoms), max(rights))
    is_line = whole.top == whole.bottom or whole.left == whole.right
    return whole if is_line and whole.size == sum(area.size for area in areas) else None


def _line_of(area: Area) -> tuple[int, int, int]:
    return (area.sheet, 0, area.left) if area.left == area.right else (area.sheet, area.top, 0)


def _left_out(look: Inspection, at: Address, area: Area, rivals: Sequence[tuple[Address, Area]]) -> Address | None:
    """Return the next number at either end of the range, if it belongs with those inside."""
    down, right = (1, 0) if area.left == area.right else (0, 1)
    numbers = [each for each in look.reader.inside(area) if isinstance(look.book.stored(each), float)]
    is_in_line = _line_of(area) == (at.sheet, at.row * right, at.column * down)
    is_chain = not re.search("SUM|SUBTOTAL", look.formula(at))
    ends = ((1, Address(area.sheet, area.bottom, area.right)), (-1, Address(*area[:3])))
    for side, end in ends if numbers else ():
        further = (end.moved(down * side * step, right * side * step) for step in range(1, _WIDEST_GAP + 1))
        beyond = next((each for each in further if each in look.book.cells and not _is_dash(look, each)), at)
        edge = numbers[-1 if side > 0 else 0]
        if beyond == at or not _is_item(look, at, area, edge, beyond, rivals):
            continue
        is_between, is_unread = is_in_line and end < beyond < at, beyond not in look.readers
        is_next = abs(beyond.row - end.row + beyond.column - end.column) == 1
        if (
            (is_between and is_unread)
            if is_chain
            else is_between or (_is_alike(look, edge, beyond) and (is_next or is_unread))
        ):
            return beyond
    return None


def _is_dash(look: Inspection, at: Address) -> bool:
    return isinstance(text := look.book.stored(at), str) and not text.strip(" -–—")


def _is_item(
    look: Inspection, at: Address, area: Area, edge: Address, beyond: Address, rivals: Sequence[tuple[Address, Area]]
) -> bool:
    """Return whether a cell is a number in the unit of those that are summed, and is counted in no other way."""
    if not (isinstance(value := look.book.stored(beyond), float) and value):
        return False
    is_counted = beyond in look.reads(at) or any(
        other.holds(beyond) and not _overlap(other, area) for _, other in rivals
    )
    is_added_later = not set(look.readers.get(beyond, ())).isdisjoint(look.readers.get(at, ()))
    has_own_formula = look.trees.get(beyond) is not look.trees.get(edge)
    is_total = has_own_formula and any(area.holds(each) or each == at for each in look.reads(beyond))
    has_same_unit = unit_of(look.labels.of(edge).unit) == unit_of(look.labels.of(beyond).unit)
    return has_same_unit and not (is_counted or is_added_later or is_total)


def _is_alike(look: Inspection, edge: Address, beyond: Address) -> bool:
    """Return whether a cell is filled, labelled and used as its neighbour is."""
    if (tree := look.trees.get(beyond)) and tree is look.trees.get(edge):
        return True
    own, other = look.labels.of(edge), look.labels.of(beyond)
    uses = [{id(look.trees[each]) for each in look.readers.get(cell, ())} for cell in (edge, beyond)]
    if edge.row == beyond.row:
        is_beside = bool(own.row) and own.row == other.row and (edge in look.trees) == bool(tree)
    else:
        is_beside = (own.is_alone and other.is_alone) or look.labels.header(edge) == look.labels.header(
            beyond
        ) != Label()
        is_beside |= bool(tree) and edge in look.trees
    return uses[1] <= uses[0] and is_beside


def _overlap(first: Area, second: Area) -> bool:
    return first.holds(Address(*second[:3])) or second.holds(Address(*first[:3]))
