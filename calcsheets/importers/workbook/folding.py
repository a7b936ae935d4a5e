"""Finds the filled ranges of a workbook, and the cells that each formula reads."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from calcsheets.importers.workbook.book import Address, Area, Book
from calcsheets.importers.workbook.formulas.arithmetic import RUNNING
from calcsheets.importers.workbook.formulas.syntax import Call, Constant, Node, Reference

Run = tuple[Address, ...]
SHORTEST_RUN = 3
_BY_PLACE = ("ROW", "COLUMN", "ROWS", "COLUMNS", "ISFORMULA", "CELL")  # these read no value


def runs_of(keys: Mapping[Address, Hashable], is_table: Callable[[Sequence[Address]], bool]) -> Iterator[Run]:
    """Yield the cells, joined down the columns or else along the rows where their keys are the same."""
    left = dict(keys)
    for down, right in ((1, 0), (0, 1)):
        for first, key in keys.items():
            if first in left and left.get(first.moved(-down, -right), left) != key:
                run = [first]
                while left.get(following := run[-1].moved(down, right), left) == key:
                    run.append(following)
                if len(run) >= SHORTEST_RUN and is_table(run):
                    yield tuple(run)
                    for at in run:
                        del left[at]
    yield from ((at,) for at in left)


def pieces_of(run: Run, keys: Sequence[Hashable]) -> Iterator[Run]:
    for _, group in groupby(zip(run, keys, strict=True), lambda pair: pair[1]):
        piece = tuple(at for at, _ in group)
        yield from [piece] if SHORTEST_RUN <= len(piece) < len(run) else ((at,) for at in piece)


def references(node: Node) -> Iterator[Reference]:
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
        self.book, self.among = book, among
        self.known: dict[Area, list[Address]] = {}

    def inside(self, area: Area) -> list[Address]:
        if area not in self.known:
            is_small = area.size < len(self.among)
            found = filter(self.among.__contains__, area.addresses()) if is_small else filter(area.holds, self.among)
            self.known[area] = list(found)
        return self.known[area]

    def read_by(self, node: Node, run: Run) -> list[Address]:
        return [at for area in self.areas(node, run) for at in self.inside(area)]

    def areas(self, node: Node, run: Run) -> Iterable[Area]:
        formula = self.book.cells[run[0]].formula
        ends = [formula.origin] * 2 if formula and formula.is_array else [run[0], run[-1]]
        areas = []
        if isinstance(node, Call) and node.name == RUNNING:
            areas.append(next(references(node)).area(run[0]))
            node = node.arguments[1]
        for reference in references(node):
            a, b = map(reference.area, ends)
            areas.append(
                Area(a.sheet, min(a.top, b.top), min(a.left, b.left), max(a.bottom, b.bottom), max(a.right, b.right))
            )
        return dict.fromkeys(areas)


def as_running_total(node: Node, run: Run) -> Node:
    """Return a formula such as `=A1+x` in A2 and below as a running total, which a column can hold."""
    terms: list[tuple[str, Node]] = []
    rest = node
    while isinstance(rest, Call) and rest.name in ("+", "-"):
        terms.insert(0, (rest.name, rest.arguments[1]))
        rest = rest.arguments[0]
    terms.insert(0, ("+", rest))
    for index, (sign, term) in enumerate(terms if len(run) > 1 and len(terms) > 1 else ()):
        if sign == "+" and isinstance(term, Reference) and term.area(run[1]) == Area(*run[0], *run[0][1:]):
            (first_sign, added), *others = terms[:index] + terms[index + 1 :]
            added = added if first_sign == "+" else Call("*", (Constant(-1.0), added))
            for other_sign, other in others:
                added = Call(other_sign, (added, other))
            return Call(RUNNING, (term, added)) if not term.area(run[0]) == term.area(run[1]) else node
    return node
