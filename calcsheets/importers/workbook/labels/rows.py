"""Reads a worksheet's row as phrases: words, then values with their signs and units, and perhaps a remark."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from calcsheets.importers.workbook.book import Address, Book
from calcsheets.importers.workbook.formulas.syntax import Call, Constant, Node, Reference, parts_of
from calcsheets.importers.workbook.labels.units import may_be_unit, unit_of

Role = Literal["value", "words", "sign", "unit", "caption"]  # a caption is text that a formula makes
NEAR = 2  # columns between a value and its unit, or the next value of its label
JOINS = ("&", "CONCATENATE", "CONCAT")
_SIGNS = re.compile(r"[\d\s=xX×*/+\-−–()\[\].:÷^@<>≤≥√,]+|to|by")
_TAKES_TEXT = ("=", "<>", "MATCH", "VLOOKUP", "HLOOKUP", "LOOKUP", "XLOOKUP", "SWITCH", "EXACT")
_ALSO_SYMBOL = re.compile(r"(?:[stkN]|Cp|Cm|Ft|Pa|Lb|Km|SF|CF)(?: ?=.*)?")
_CLAUSE = re.compile(r"\(?\d+(?:\.\d+)+\)?(?: ?\(\d+\))*")
_FIELD = re.compile(
    r"(?i)(?P<project>project(?: name| title)?|proyek|proyecto)|(?P<client>client)"
    r"|(?P<number>(?:job|project) (?:no\.?|number))"
)
_HEAD_ROWS = 9
_FARTHEST_REMARK = 6
_ROWS_AROUND = 4


@dataclass(slots=True)
class Phrase:
    words: list[Address] = field(default_factory=list)
    rest: list[Address] = field(default_factory=list)
    values: list[Address] = field(default_factory=list)  # among the rest
    remarks: list[Address] = field(default_factory=list)


class Rows:
    def __init__(self, book: Book, trees: Mapping[Address, Node]) -> None:
        self.book, self.trees = book, trees
        self.rows: dict[tuple[int, int], list[Address]] = defaultdict(list)
        for at in book.cells:
            self.rows[at.sheet, at.row].append(at)
        self.choices = _text_inputs(book, trees)
        fields = dict(_title_fields(book, self.rows, trees))
        self.title_block = {key: self.text(value).removesuffix(".0") for key, (_, value) in fields.items()}
        self.in_title_block = {at for cells in fields.values() for at in cells}
        self.roles: dict[Address, Role] = {}
        self.phrases: dict[tuple[int, int], list[Phrase]] = {}

    def text(self, at: Address) -> str:
        cell = self.book.cells[at]
        return " ".join((cell.shown or str(cell.value)).split())

    def role(self, at: Address) -> Role | None:
        if at in self.book.cells:
            self.phrases_in(at.sheet, at.row)
        return self.roles.get(at)

    def function_in(self, at: Address) -> str:
        """Return the outermost function or operator of the cell's formula, if it has one."""
        return node.name if isinstance(node := self.trees.get(at), Call) else ""

    def gap(self, first: Address, second: Address) -> int:
        """Return how many columns lie between two cells of a row."""
        merged = self.book.sheets[first.sheet].merged.get(first)
        return second.column - (merged.right if merged else first.column) - 1

    def own_role(self, at: Address, before: Address | None) -> Role | None:
        if self.book.cells[at].value is None and self.function_in(at) in JOINS:
            return "caption"
        if not isinstance(self.book.cells[at].value, str) or at in self.choices:
            return "value"
        if not (text := self.text(at)):
            return None
        previous = self.roles[before] if before and not self.is_numbering(before) else None
        if isinstance(node := self.trees.get(at), Call):
            if node.name == "IF" and text.endswith("=") and not previous:
                return "words"
            return "sign" if _SIGNS.fullmatch(text) and len(text) < 3 else "caption"
        if before and previous == "value" and self.gap(before, at) <= NEAR and unit_of(text):
            following = self.book.stored(at.moved(0, 1))
            leads_on = following == "=" or (isinstance(following, float) and len(text) > 1)
            return "words" if leads_on and _ALSO_SYMBOL.fullmatch(text) else "unit"
        is_last = self.book.stored(at.moved(0, 1)) != "=" and not self.has_value_after(at)
        if before and previous == "value" and is_last and may_be_unit(text) and self.is_among_units(at, before):
            return "unit"
        if previous != "sign" and is_last and _CLAUSE.fullmatch(text):
            return "words"
        goes_on = before and previous in ("value", "sign", "unit") and self.gap(before, at) <= NEAR
        if text.strip(":") in ("=", "") or (goes_on and _SIGNS.fullmatch(text)):
            return "sign"
        return "sign" if previous == "words" and not re.search(r"\w", text) else "words"

    def has_value_after(self, at: Address) -> bool:
        return any(isinstance(self.book.stored(at.moved(0, right)), float) for right in range(1, NEAR + 2))

    def is_among_units(self, at: Address, value: Address) -> bool:
        """Return whether other values of the column have a unit in this place."""
        return self.gap(value, at) == 0 and any(
            isinstance(self.book.stored(value.moved(down, 0)), float)
            and unit_of(str(self.book.stored(at.moved(down, 0))))
            for down in range(-_ROWS_AROUND, _ROWS_AROUND + 1)
        )

    def is_numbering(self, at: Address) -> bool:
        """Return whether a number only counts the rows, before their labels."""
        value, row = self.book.stored(at), self.rows[at.sheet, at.row]
        if not isinstance(value, float) or at in self.trees or row[0] != at or len(row) < 3:
            return False
        if not isinstance(label := self.book.stored(row[1]), str) or not (len(label) > 3 and label[0].isupper()):
            return False
        return any(self.book.stored(at.moved(down, 0)) == value + (1 if down > 0 else -1) for down in (-2, -1, 1, 2))

    def phrases_in(self, sheet: int, row: int) -> list[Phrase]:
        if (sheet, row) not in self.phrases:
            phrases = self.phrases[sheet, row] = [Phrase()]
            before = None
            for at in self.rows.get((sheet, row), ()):
                if role := self.own_role(at, before):
                    is_whole = phrases[-1].values or (role == "words" and before and self.is_verdict(before))
                    if before and is_whole and (role == "words" or self.is_apart(before, at, role)):
                        phrases.append(Phrase())
                    (phrases[-1].words if role == "words" and not phrases[-1].rest else phrases[-1].rest).append(at)
                    phrases[-1].values += [at] if role == "value" else []
                    self.roles[at], before = role, at
            if len(phrases) > 1 and not phrases[-1].values and phrases[-1].words:
                last = phrases[-2].rest[-1]
                if self.gap(last, phrases[-1].words[0]) <= _FARTHEST_REMARK:
                    remarks = phrases.pop().words
                    phrases[-1].remarks = remarks
        return self.phrases[sheet, row]

    def is_verdict(self, at: Address) -> bool:
        return self.roles[at] == "caption" and self.function_in(at) == "IF"

    def is_apart(self, before: Address, at: Address, role: Role) -> bool:
        has_signs = any(self.roles[each] == "sign" for each in self.phrases[at.sheet, at.row][-1].rest)
        return role == "value" and self.roles[before] != "sign" and self.gap(before, at) >= NEAR + has_signs

    def phrase_of(self, at: Address) -> Phrase:
        phrases = self.phrases_in(at.sheet, at.row)
        return next((each for each in reversed(phrases) if (each.words or each.rest or [at])[0] <= at), phrases[0])


def _title_fields(
    book: Book, rows: Mapping[tuple[int, int], list[Address]], trees: Mapping[Address, Node]
) -> Iterator[tuple[str, tuple[Address, Address]]]:
    """Yield the label and the value of each field at the head of the first worksheet, such as `Project: ¦ Depot`."""
    for row in range(1, _HEAD_ROWS):
        cells = [at for at in rows.get((0, row), ()) if book.stored(at) != ":"]
        for label, value in pairwise(cells):
            found = _FIELD.fullmatch(str(book.stored(label)).strip(": "))
            is_filled = value not in trees and not str(book.stored(value)).strip().endswith(":")
            if found and found.lastgroup and is_filled and value.column - label.column <= NEAR:
                yield found.lastgroup, (label, value)


def _text_inputs(book: Book, trees: Mapping[Address, Node]) -> set[Address]:
    """Return the text that formulas test, such as a grade, which is no label."""
    tested: dict[int, list[Reference]] = {}
    found = set()
    for at, node in trees.items():
        if id(node) not in tested:
            calls = (part for part in parts_of(node) if isinstance(part, Call) and part.name in _TAKES_TEXT)
            sides = (side for part in calls if Constant("") not in part.arguments for side in part.arguments[:2])
            tested[id(node)] = [side for side in sides if isinstance(side, Reference) and side.is_single]
        for reference in tested[id(node)]:
            if isinstance(book.stored(cell := reference.area(at).first), str) and cell not in trees:
                found.add(cell)
    return found
