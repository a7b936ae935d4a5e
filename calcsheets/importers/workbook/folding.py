"""Finds the filled ranges of a workbook, and the cells that each formula reads."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from calcsheets import limits
from calcsheets.importers.workbook.book import Address, Area, Book
from calcsheets.importers.workbook.formulas.arithmetic import RUNNING, terms_of
from calcsheets.importers.workbook.formulas.ranges import spanning
from calcsheets.importers.workbook.formulas.syntax import Call, Node, Reference

Run = tuple[Address, ...]
SHORTEST_RUN = 3
_BY_PLACE = ("ROW", "COLUMN", "ROWS", "COLUMNS", "ISFORMULA", "CELL")  # these read no value


def runs_of(keys: Mapping[Address, Hashable], is_table: Callable[[Sequence[Address]], bool]) -> Iterator[Run]:
    """Yield the cells, which are in reading order, joined down or else across where their keys are the same."""
    left = dict(keys)
    for down, right in ((1, 0), (0, 1)):
        seen: set[Address] = set()
        for first, key in keys.items():
            if first in left and first not in seen:
                run = [first]
                while len(run) < limits.ROWS and (at := run[-1].moved(down, right)) in left and left[at] == key:
                    run.append(at)
                seen.update(run)
                if len(run) >= SHORTEST_RUN and is_table(run):
                    yield tuple(run)
                    for at in run:
                        del left[at]
    yield from ((at,) for at in left)


def pieces_of(run: Run, keys: Sequence[Hashable]) -> Iterator[Run]:
    """Yield the parts of a run in which the keys are the same, or else its single cells."""
    for _, group in groupby(zip(run, keys, strict=True), lambda pair: pair[1]):
        piece = tuple(at for at, _ in group)
        yield from [piece] if SHORTEST_RUN <= len(piece) < len(run) else ((at,) for at in piece)


def references(node: Node) -> Iterator[Reference]:
    """Yield the references whose values a formula reads."""
    waiting = [node]
    while waiting:
        match waiting.pop():
            case Reference() as reference:
                yield reference
            case Call(name, arguments) if name not in _BY_PLACE:
                waiting += reversed(arguments)


class Reader:
    """Tells which cells a formula reads, among those that are given."""

    def __init__(self, book: Book, among: Collection[Address]) -> None:
        self.book = book
        self.known: dict[Area, list[Address]] = {}
        self.columns: dict[int, dict[int, list[Address]]] = defaultdict(lambda: defaultdict(list))  # by worksheet
        for at in sorted(among):
            self.columns[at.sheet][at.column].append(at)

    def inside(self, area: Area) -> list[Address]:
        if area not in self.known:
            sheet, top, left, bottom, right = area
            columns, found = self.columns[sheet], []
            for column in range(left, right + 1) if right - left < len(columns) else sorted(columns):
                if left <= column <= right and (cells := columns.get(column)):
                    start = bisect_left(cells, (sheet, top, column))
                    found += cells[start : bisect_right(cells, (sheet, bottom, column))]
            self.known[area] = found
        return self.known[area]

    def read_by(self, node: Node, run: Run) -> list[Address]:
        return [at for area in self.areas(node, run) for at in self.inside(area)]

    def areas(self, node: Node, run: Run) -> Iterable[Area]:
        """Return for each reference the range that it covers in all the cells of the run."""
        formula = self.book.cells[run[0]].formula
        first, last = [formula.origin] * 2 if formula and formula.is_array else [run[0], run[-1]]
        areas = []
        if isinstance(node, Call) and node.name == RUNNING:
            areas.append(next(references(node)).area(run[0]))
            node = node.arguments[1]
        for reference in references(node):
            area = reference.area(first)
            areas.append(area if first == last else spanning(area, reference.area(last)))
        return dict.fromkeys(areas)


def as_running_total(node: Node, run: Run) -> Node:
    """Return a formula such as `=A1+x` in A2 and below as a running total, which a column can hold."""
    if len(run) == 1:
        return node
    terms = terms_of(node)
    for index, (sign, term) in enumerate(terms):
        is_previous = isinstance(term, Reference) and all(
            term.area(run[row + 1]) == Area(*run[row], *run[row][1:]) for row in (0, 1)
        )
        if is_previous and sign == "+" and len(terms) > 1:
            (first_sign, added), *others = terms[:index] + terms[index + 1 :]
            added = added if first_sign == "+" else Call("minus", (added,))
            for other_sign, other in others:
                added = Call(other_sign, (added, other))
            return Call(RUNNING, (term, added))
    return node
