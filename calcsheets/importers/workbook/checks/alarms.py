"""What the tests of a workbook share."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal, TypeVar

from calcsheets.importers.workbook.account import shown
from calcsheets.importers.workbook.book import Address, Scalar
from calcsheets.importers.workbook.folding import Reader
from calcsheets.importers.workbook.formulas.syntax import text_at
from calcsheets.importers.workbook.study import Study
from calcsheets.language.frozen import frozen
from calcsheets.render.words import Words

AlarmKind = Literal["stale", "error", "empty", "short_sum", "retyped", "unit", "label"]
_Item = TypeVar("_Item")
_Key = TypeVar("_Key")
_WIDEST = 400  # cells of a range that count as read one by one


@frozen
class Alarm:
    kind: AlarmKind
    at: Address
    note: str
    others: tuple[Address, ...] = ()  # the other cells that the note names


class Inspection:
    def __init__(self, study: Study, words: Words) -> None:
        self.study, self.words = study, words
        self.trees, self.labels, calculation = study.trees, study.lines.labels, study.lines.calculation
        # A formula that was never calculated is taken at what it gives.
        unsaved = (at for at in self.trees if study.book.stored(at) is None and not calculation.step_of[at].kept)
        worked = {at: replace(study.book.cells[at], value=calculation.now(at)) for at in unsaved}
        self.book = replace(study.book, cells=study.book.cells | worked)
        self.reader = Reader(self.book, self.book.cells)

    def formula(self, at: Address) -> str:
        formula = self.book.cells[at].formula
        return formula.text.upper() if formula else ""

    def reads(self, at: Address) -> list[Address]:
        return self.reader.read_by(self.trees[at], (at,)) if at in self.trees else []

    @cached_property
    def readers(self) -> dict[Address, list[Address]]:
        """Return the formulas that read each cell. A large range counts for the first that reads it."""
        found, seen = defaultdict(list), set()
        for at, node in self.trees.items():
            for area in self.reader.areas(node, (at,)):
                if area.size <= _WIDEST or area not in seen:
                    seen.add(area)
                    for cell in self.reader.inside(area):
                        found[cell].append(at)
        return dict(found)

    def is_difference(self, at: Address) -> bool:
        """Return whether the formula may only set two values against one another."""
        return "-" in self.formula(at) and len(self.reads(at)) <= 3

    def following(self, cells: list[Address]) -> set[Address]:
        """Return the formulas that rest on any of the cells."""
        found, waiting = set[Address](), list(cells)
        while waiting:
            more = set(self.readers.get(waiting.pop(), ())) - found
            found |= more
            waiting += more
        return found

    def cite(self, at: Address, beside: Address) -> str:
        return at.a1 if at.sheet == beside.sheet else self.book.cite(at)

    def number(self, value: Scalar) -> str:
        return self.words.number(shown(value)) if isinstance(value, float) else shown(value)

    def also(self, cells: Sequence[Address], most: int = 12) -> str:
        return " " + self.words("The same holds for {cells}.", cells=self.book.listed(cells, most)) if cells else ""

    def contents(self, at: Address) -> str:
        """Return what the cell holds, after its label."""
        cell, label = self.book.cells[at], self.labels.of(at)
        held = text_at(cell.formula, at) if cell.formula else self.number(cell.value)
        about = label.symbol or label.description.partition(";")[0]
        held = held if len(held) < 160 else held[:157] + "…"
        return f"{about[:60]} = {held.removeprefix('=')}" if about else held


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups
