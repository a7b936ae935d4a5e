"""A workbook as plain data."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Literal, NamedTuple

from calcsheets.language.frozen import frozen

Kind = Literal["number", "text", "flag", "blank", "error"]


@frozen
class Error:
    code: str  # such as #REF!


Scalar = float | str | bool | Error | None
_KINDS: dict[type, Kind] = {float: "number", str: "text", bool: "flag", Error: "error", type(None): "blank"}


def kind_of(value: Scalar) -> Kind:
    return _KINDS[type(value)]


class Address(NamedTuple):
    sheet: int
    row: int  # rows and columns count from 1
    column: int

    def moved(self, down: int, right: int) -> "Address":
        return Address(self.sheet, self.row + down, self.column + right)

    @property
    def a1(self) -> str:
        return f"{column_letters(self.column)}{self.row}"


class Area(NamedTuple):
    sheet: int
    top: int
    left: int
    bottom: int
    right: int

    @property
    def first(self) -> Address:
        return Address(self.sheet, self.top, self.left)

    @property
    def last(self) -> Address:
        return Address(self.sheet, self.bottom, self.right)

    def rows(self) -> list[list[Address]]:
        columns = range(self.left, self.right + 1)
        return [[Address(self.sheet, row, column) for column in columns] for row in range(self.top, self.bottom + 1)]

    def addresses(self) -> Iterator[Address]:
        return (address for row in self.rows() for address in row)

    def holds(self, at: Address) -> bool:
        return at.sheet == self.sheet and self.top <= at.row <= self.bottom and self.left <= at.column <= self.right

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)


@cache
def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number > 0 else ""


@cache
def column_number(letters: str) -> int:
    return 26 * column_number(letters[:-1]) + ord(letters[-1].upper()) - 64 if letters else 0


def area_of(sheet: int, text: str) -> Area:
    """Return the area of `B2` or `$B$2:$C$9`."""
    corners = [(int(row), column_number(letters)) for letters, row in re.findall(r"([A-Za-z]+)\$?(\d+)", text)]
    return Area(sheet, *corners[0], *corners[-1])


@frozen
class Style:
    number_format: str = ""
    is_date: bool = False
    is_bold: bool = False
    is_symbol_font: bool = False
    size: float = 0.0


@frozen
class Formula:
    text: str  # without its `=`
    origin: Address  # where the text was written, which for a shared or an array formula is another cell
    is_array: bool = False


@frozen
class Cell:
    value: Scalar  # of a formula: what was stored, or None if it was never calculated
    style: Style
    formula: Formula | None = None
    shown: str = ""  # text as it reads, with `_` before a subscript, if that differs from the value


@frozen
class Table:
    """A range that Excel knows as a table, without its header and totals."""

    area: Area
    headers: tuple[str, ...]


@dataclass(slots=True)
class Worksheet:
    title: str
    hidden_rows: set[int] = field(default_factory=set)
    is_filtered: bool = False
    pictures: int = 0  # and charts
    merged: dict[Address, Area] = field(default_factory=dict)  # by the first cell
    last_row: int = 1
    last_column: int = 1


@dataclass(slots=True)
class Book:
    file: str
    sheets: list[Worksheet] = field(default_factory=list)
    cells: dict[Address, Cell] = field(default_factory=dict)  # in reading order
    names: dict[tuple[int | None, str], tuple[str, str]] = field(default_factory=dict)  # as spelt, and its formula
    tables: dict[str, Table] = field(default_factory=dict)
    arrays: dict[Address, Area] = field(default_factory=dict)  # the range that a formula fills, by its first cell
    iterates: bool = False  # so that a circular reference is meant

    def sheet_named(self, title: str) -> int | None:
        wanted = title.casefold()
        return next((index for index, sheet in enumerate(self.sheets) if sheet.title.casefold() == wanted), None)

    def stored(self, at: Address) -> Scalar:
        cell = self.cells.get(at)
        return cell.value if cell else None

    def cite(self, first: Address, last: Address | None = None) -> str:
        """Return `Beam!D18`, or `Beam!D18:D25`."""
        return f"{self.sheets[first.sheet].title}!{_span(first, last or first)}"

    def listed(self, addresses: Sequence[Address], most: int = 12) -> str:
        """Return `Beam!A1:A9, C4; Slab!B2`, with `…` after the first `most` ranges."""
        text, sheet = "", None
        for index, area in enumerate(areas_of(addresses)):
            if index == most:
                text += ", …"
                break
            first, last = area.first, area.last
            text += f", {_span(first, last)}" if area.sheet == sheet else f"; {self.cite(first, last)}"
            sheet = area.sheet
        return text.removeprefix("; ")


def _span(first: Address, last: Address) -> str:
    return first.a1 if first == last else f"{first.a1}:{last.a1}"


def areas_of(addresses: Sequence[Address]) -> list[Area]:
    """Return rectangles that cover just these cells, in reading order."""
    left, areas = set(addresses), []
    for first in sorted(left):
        if first in left:
            height = width = 1
            while first.moved(height, 0) in left:
                height += 1
            while all(first.moved(down, width) in left for down in range(height)):
                width += 1
            areas.append(area := Area(*first, first.row + height - 1, first.column + width - 1))
            left.difference_update(area.addresses())
    return areas
