"""Sums that stop short of their list, or pass over a number that is stored as text."""

import re
from collections.abc import Iterator, Sequence

from calcsheets.importers.workbook.book import Address, Area
from calcsheets.importers.workbook.checks.alarms import Alarm, Inspection, grouped
from calcsheets.importers.workbook.formulas.syntax import Call, Node, Reference, parts_of
from calcsheets.importers.workbook.labels.finding import Label
from calcsheets.importers.workbook.labels.units import unit_of

_TERMS = {
    "SUM": slice(None),
    "AVERAGE": slice(None),
    "SUBTOTAL": slice(1, None),
    "SUMIF": slice(2, 3),
    "SUMIFS": slice(1),
}
_WIDEST_GAP = 4  # empty cells between the end of a sum and the next number
_NUMERAL = re.compile(r"\s*-?\d+(?:[.,]\d+)*\s*")


def short_sums(look: Inspection) -> Iterator[Alarm]:
    summed = {id(node): _summed(node) for node in {id(node): node for node in look.trees.values()}.values()}
    sums = [
        (at, area)
        for at, node in look.trees.items()
        for ranges in summed[id(node)]
        if (area := _joined([reference.area(at) for reference in ranges]))
    ]
    lines = grouped(sums, lambda each: _line_of(each[1]))
    named = set()
    for at, area in sums:
        left_out = _left_out(look, at, area, rivals) if len(rivals := lines[_line_of(area)]) < 12 else None
        if left_out and left_out not in named:
            named.add(left_out)
            first, last = area.first, area.last
            cells = look.cite(first, at) + f":{last.a1}" * (first != last)
            note = look.words(
                "It adds up {cells}, but not {cell} next to them, which holds {value}.",
                cells=cells, cell=look.cite(left_out, at), value=look.number(look.book.stored(left_out)),
            )  # fmt: skip
            yield Alarm("short_sum", at, note, (left_out,))
    for at, area in {area: (at, area) for at, area in sums if "(" in look.formula(at)}.values():
        inside = [each for each in look.reader.inside(area) if each not in look.trees]
        texts = [
            each for each in inside if isinstance(text := look.book.stored(each), str) and _NUMERAL.fullmatch(text)
        ]
        if texts:
            note = look.words(
                "It passes over {cells}, where a number is stored as text.", cells=look.book.listed(texts)
            )
            yield Alarm("short_sum", at, note, tuple(texts))


def _summed(node: Node) -> list[list[Reference]]:
    """Return the references of each SUM, and of a formula that only adds cells."""
    calls = [part for part in parts_of(node) if isinstance(part, Call)]
    sums = [call.arguments[_TERMS[call.name]] for call in calls if call.name in _TERMS]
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
    is_chain = not re.search("|".join(_TERMS), look.formula(at))
    ends = ((1, area.last), (-1, area.first))
    for side, end in ends if numbers else ():
        further = (end.moved(down * side * step, right * side * step) for step in range(1, _WIDEST_GAP + 1))
        beyond = next((each for each in further if each in look.book.cells and not _is_dash(look, each)), at)
        edge = numbers[-1 if side > 0 else 0]
        if beyond == at or not _is_item(look, at, area, edge, beyond, rivals):
            continue
        is_between, is_unread = is_in_line and end < beyond < at, beyond not in look.readers
        is_next = abs(beyond.row - end.row + beyond.column - end.column) == 1
        if is_between and (is_unread or not is_chain):
            return beyond
        if not is_chain and (is_next or is_unread) and _is_alike(look, edge, beyond):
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
    readers = [set(look.readers.get(each, ())) for each in (beyond, at, edge)]
    is_added_later = bool(readers[0] & readers[1] - readers[2])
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
        has_same_head = look.labels.header(edge) == look.labels.header(beyond) != Label()
        is_beside = (own.is_alone and other.is_alone) or has_same_head or (bool(tree) and edge in look.trees)
    return uses[1] <= uses[0] and is_beside


def _overlap(first: Area, second: Area) -> bool:
    return first.holds(second.first) or second.holds(first.first)
