"""Parses an Excel formula. References are kept relative, so all the cells of a filled range share one tree.

comparison = join {("=" | "<>" | "<" | "<=" | ">" | ">=") join}
join       = sum {"&" sum}
sum        = product {("+" | "-") product}
product    = power {("*" | "/") power}
power      = signed {"^" signed}            from the left, and after the sign: -2^2 is 4
signed     = {"+" | "-"} atom {"%"}
"""

import math
import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from calcsheets import limits
from calcsheets.importers.workbook.book import (
    Address,
    Area,
    Book,
    Error,
    Formula,
    Scalar,
    column_letters,
    column_number,
)
from calcsheets.language.frozen import frozen

Obstacle = Literal["macro", "link", "function", "matrix", "text", "catalogue", "search", "circle", "formula", "noise"]


class Unsupported(Exception):
    """The formula cannot be carried over. `detail` names the function, if one is the cause."""

    def __init__(self, obstacle: Obstacle, detail: str = "") -> None:
        self.obstacle, self.detail = obstacle, detail


@frozen
class Constant:
    value: Scalar


class Edge(NamedTuple):
    """A row or a column: its number if it is fixed, or else its distance from the formula's own."""

    number: int
    is_fixed: bool = True

    def at(self, own: int) -> int:
        return self.number if self.is_fixed else own + self.number


@frozen
class Reference:
    sheet: int
    top: Edge
    left: Edge
    bottom: Edge
    right: Edge

    def area(self, at: Address) -> Area:
        top, bottom = self.top.at(at.row), self.bottom.at(at.row)
        left, right = self.left.at(at.column), self.right.at(at.column)
        return Area(self.sheet, min(top, bottom), min(left, right), max(top, bottom), max(left, right))

    @property
    def is_single(self) -> bool:
        return self.top == self.bottom and self.left == self.right


@frozen
class Call:
    """A function, or an operator by its sign. A minus before one operand is `NEG`."""

    name: str
    arguments: tuple["Node", ...]


@frozen
class Array:
    rows: tuple[tuple[Constant, ...], ...]


@frozen
class Opaque:
    """A part that is known, but cannot be followed."""

    obstacle: Obstacle


Node = Constant | Reference | Call | Array | Opaque

_TEXT = r'"(?:[^"]|"")*"'
_SHEET = r"(?:'(?:[^']|'')+'|(?:\[[^\]]*\])?[\w.]+(?::[\w.]+)?|\[\d+\]|\#REF)!"
_CELL = r"(?<![\w.$])(\$?)([A-Z]{1,3})(\$?)([1-9]\d{0,6})(?![\w.(!\[])"
_SHAPE = re.compile(rf"{_TEXT}|'(?:[^']|'')*'|\[[^\]]*\]|{_CELL}")
_CORNER = r"\$?[A-Za-z]{1,3}\$?\d+"
_TOKEN = re.compile(
    rf"""\s*(?:(?P<text>{_TEXT})
    | (?P<sheet>{_SHEET})?(?:
        (?P<area>{_CORNER}(?::(?:{_SHEET})?{_CORNER})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?\d+:\$?\d+)(?![\w.(\[])
      | (?P<error>\#[A-Za-z/0_]+[!?]?)
      | (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)
      | (?P<name>[^\W\d][\w.?\\]*)(?P<columns>\[(?:[^\[\]]|\[[^\]]*\])*\])?)
    | (?P<sign><=|>=|<>|\S))""",
    re.VERBOSE,
)
_LEVELS = (("=", "<>", "<", "<=", ">", ">="), ("&",), ("+", "-"), ("*", "/"), ("^",))
_LEVEL_OF = {sign: level for level, signs in enumerate(_LEVELS) for sign in signs}
_PREFIX = re.compile(r"(?i)^(?:_xlfn\.|_xlws\.|_xlpm\.)+")
_DEEPEST = 64  # as in Excel


def parts_of(node: Node) -> Iterator[Node]:
    waiting = [node]
    while waiting:
        yield (part := waiting.pop())
        waiting += part.arguments[::-1] if isinstance(part, Call) else ()


def text_at(formula: Formula, at: Address) -> str:
    """Return the formula as Excel shows it in this cell."""
    down, right = (0, 0) if formula.is_array else (at.row - formula.origin.row, at.column - formula.origin.column)

    def moved(found: re.Match[str]) -> str:
        if not found[2]:
            return found[0]
        letters = found[2] if found[1] else column_letters(column_number(found[2]) + right)
        return f"{found[1]}{letters}{found[3]}{found[4] if found[3] else int(found[4]) + down}"

    return "=" + re.sub(r"_xl(?:fn|ws|pm|l)\.", "", _SHAPE.sub(moved, formula.text))


class Formulas:
    """The parsed formulas of a book. Cells with the same formula, relative to themselves, get the very same tree."""

    def __init__(self, book: Book) -> None:
        self.trees: dict[Address, Node] = {}
        by_origin: dict[Address, Node] = {}
        by_shape: dict[tuple[int, str], Node] = {}
        for at, cell in book.cells.items():
            if formula := cell.formula:
                if formula.origin not in by_origin:
                    shape = (at.sheet, _shape(formula))
                    if shape not in by_shape:
                        by_shape[shape] = parse(formula.text, formula.origin, book)
                    by_origin[formula.origin] = by_shape[shape]
                self.trees[at] = by_origin[formula.origin]


def _shape(formula: Formula) -> str:
    _, row, column = formula.origin
    if formula.is_array:
        return f"{row} {column}"

    def relative(found: re.Match[str]) -> str:
        fixed_column, letters, fixed_row, digits = found.groups()
        if not letters:
            return found[0]
        return f"\0{letters if fixed_column else column_number(letters) - column} {fixed_row}" + (
            digits if fixed_row else str(int(digits) - row)
        )

    return _SHAPE.sub(relative, formula.text)


def parse(text: str, origin: Address, book: Book, depth: int = 0) -> Node:
    try:
        parser = _Parser(text, origin, book, depth)
        node = parser.expression()
        return node if parser.index == len(parser.tokens) else Opaque("formula")
    except (Unsupported, IndexError):
        return Opaque("formula")


class _Parser:
    def __init__(self, text: str, origin: Address, book: Book, depth: int) -> None:
        self.tokens = list(_TOKEN.finditer(text))
        self.signs = [*(token["sign"] for token in self.tokens), None]
        self.index, self.origin, self.book, self.depth = 0, origin, book, depth
        self.local: dict[str, Node] = {}  # the names of a LET

    def accept(self, sign: str) -> bool:
        found = self.signs[self.index] == sign
        self.index += found
        return found

    def expect(self, sign: str) -> None:
        if not self.accept(sign):
            raise Unsupported("formula")

    def expression(self, least: int = 0) -> Node:
        self.depth += 1
        if self.depth > 2 * _DEEPEST:
            raise Unsupported("formula")
        node = self.signed()
        while _LEVEL_OF.get(sign := self.signs[self.index], -1) >= least:
            self.index += 1
            node = Call(sign, (node, self.expression(_LEVEL_OF[sign] + 1)))
        self.depth -= 1
        return node

    def signed(self) -> Node:
        minuses = 0
        while self.signs[self.index] in ("+", "-", "@"):
            minuses += self.signs[self.index] == "-"
            self.index += 1
        node = self.atom()
        while self.accept(":"):
            node = Call(":", (node, self.atom()))
        for _ in range(minuses and 2 - minuses % 2):  # two make a number of TRUE
            node = Call("NEG", (node,))
        while self.accept("%"):
            node = Call("%", (node,))
        return node

    def atom(self) -> Node:
        token = self.tokens[self.index]
        self.index += 1
        if token["number"]:
            return Constant(float(token["number"]) if math.isfinite(float(token["number"])) else Error("#NUM!"))
        if token["text"]:
            return Constant(token["text"][1:-1].replace('""', '"'))
        if token["sign"] == "(":
            node = self.expression()
            self.expect(")")
            return node
        if token["sign"] == "{":
            return self.array()
        if token["sign"]:
            raise Unsupported("formula")
        if token["error"] or token["sheet"] == "#REF!":
            return Constant(Error(token["error"] or "#REF!"))
        if token["name"] and self.accept("("):
            return self.call(token["name"])
        title = (token["sheet"] or "").removesuffix("!")
        title = title[1:-1].replace("''", "'") if title.startswith("'") else title
        sheet = self.book.sheet_named(title) if title not in ("", "[0]") else self.origin.sheet
        if sheet is None:
            return Opaque("formula" if ":" in title and "[" not in title else "link")
        if token["columns"]:
            return self.table(token["name"], token["columns"])
        return self.name(token["name"], sheet) if token["name"] else self.reference(token["area"], sheet)

    def array(self) -> Node:
        rows: list[list[Constant]] = [[]]
        while True:
            is_negative, item = self.accept("-"), self.atom()
            if not isinstance(item, Constant):
                raise Unsupported("formula")
            rows[-1].append(Constant(-item.value) if is_negative and isinstance(item.value, float) else item)
            if self.accept(";"):
                rows.append([])
            elif not self.accept(","):
                self.expect("}")
                return Array(tuple(map(tuple, rows)))

    def call(self, word: str) -> Node:
        name, outer = _PREFIX.sub("", word).upper(), self.local
        arguments: list[Node] = []
        while not self.accept(")"):
            if arguments:
                self.expect(",")
            while name == "LET" and self.signs[self.index + 1] == "," and self.tokens[self.index]["name"]:
                variable = self.tokens[self.index]["name"].casefold()
                self.index += 2
                self.local = self.local | {variable: self.expression()}
                self.expect(",")
            arguments.append(Constant(None) if self.signs[self.index] in (",", ")") else self.expression())
        self.local = outer
        return arguments[0] if name in ("LET", "SINGLE") else Call(name, tuple(arguments))

    def name(self, word: str, sheet: int) -> Node:
        key = word.casefold()
        if key in self.local:
            return self.local[key]
        if key in ("true", "false"):
            return Constant(key == "true")
        if key in self.book.tables:
            return self.table(word, "[]")
        if not (defined := self.book.names.get((sheet, key)) or self.book.names.get((None, key))):
            return Constant(Error("#NAME?"))
        # A name's relative references count from A1. Each level of names counts for much, since they multiply.
        return parse(defined[1], Address(sheet, 1, 1), self.book, self.depth + _DEEPEST // 4)

    def reference(self, text: str, sheet: int) -> Node:
        last = self.book.sheets[sheet]
        corners = [
            re.fullmatch(r"(\$?)([A-Z]*)(\$?)(\d*)", part.rpartition("!")[2].upper()) for part in text.split(":")
        ]
        edges: list[Edge] = []
        for corner, row, column in ((corners[0], 1, 1), (corners[-1], last.last_row, last.last_column)):
            assert corner
            fixed_column, letters, fixed_row, digits = corner.groups()
            if int(digits or 1) > limits.FILE_ROWS or column_number(letters) > limits.FILE_COLUMNS:
                return self.name(text, sheet)
            is_row_fixed = bool(fixed_row or not letters)
            edges.append(
                Edge(int(digits) - self.origin.row * (not is_row_fixed), is_row_fixed) if digits else Edge(row)
            )
            across = column_number(letters) - (0 if fixed_column else self.origin.column)
            edges.append(Edge(across, bool(fixed_column)) if letters else Edge(column))
        return Reference(sheet, *edges)

    def table(self, word: str, selection: str) -> Node:
        """Return the reference for `Loads[Dead]` or `Loads[[#This Row],[Dead]]`."""
        table = self.book.tables.get(word.casefold())
        parts = [re.sub("'(.)", r"\1", part).casefold() for part in re.findall(r"\[([^\[\]]+)\]", selection)]
        headers = [part for part in parts if part not in ("#this row", "#data", "#totals", "#all")]
        if not table or not set(headers) <= set(table.headers):
            return Opaque("formula")
        sheet, top, left, bottom, right = table.area
        columns = [left + table.headers.index(header) for header in headers] or [left, right]
        top, bottom = (bottom + 1, bottom + 1) if "#totals" in parts else (top - ("#all" in parts), bottom)
        first, last = (Edge(0, False),) * 2 if "#this row" in parts else (Edge(top), Edge(bottom))
        return Reference(sheet, first, Edge(columns[0]), last, Edge(columns[-1]))
