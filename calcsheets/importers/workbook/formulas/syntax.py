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
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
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
    is_open: bool = False  # it takes whole columns or rows, and ends here where the workbook's cells do

    def area(self, at: Address) -> Area:
        _, row, column = at
        top, left, bottom, right = self.top.at(row), self.left.at(column), self.bottom.at(row), self.right.at(column)
        if top > bottom or left > right:
            (top, bottom), (left, right) = sorted((top, bottom)), sorted((left, right))
        return Area(self.sheet, top, left, bottom, right)

    @property
    def is_single(self) -> bool:
        return self.top == self.bottom and self.left == self.right


@frozen
class Call:
    """A function, or an operator by its sign. A minus before one operand is `minus`."""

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
_CORNER = r"\$?[A-Za-z]{1,3}\$?\d{1,7}"
_LINES = r"\$?[A-Za-z]{1,3}:\$?[A-Za-z]{1,3}|\$?\d{1,7}:\$?\d{1,7}"
_PLACES = re.compile(rf"{_TEXT}|'(?:[^']|'')*'|\[[^\]]*\]|(?<![\w.$])({_CORNER}|{_LINES})(?![\w.(!\[])")
_EDGE = re.compile(r"(\$?)([A-Za-z]+|\d+)")
_TOKEN = re.compile(
    rf"""\s*(?:(?P<text>{_TEXT})
    | (?P<sheet>{_SHEET})?(?:
        (?P<area>{_CORNER}(?::(?:{_SHEET})?{_CORNER})?|{_LINES})(?![\w.(\[])
      | (?P<error>\#[A-Za-z/0_]+[!?]?)
      | (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)
      | (?P<name>(?:[^\W\d]|\\)[\w.?\\]*)(?P<columns>\[(?:[^\[\]]|\[[^\]]*\])*\])?)
    | (?P<sign><=|>=|<>|\S))""",
    re.VERBOSE,
)
_LEVELS = (("=", "<>", "<", "<=", ">", ">="), ("&",), ("+", "-"), ("*", "/"), ("^",))
_LEVEL_OF = {sign: level for level, signs in enumerate(_LEVELS) for sign in signs}
_PREFIX = re.compile(r"(?i)^(?:_xlfn\.|_xlws\.|_xlpm\.)+")
UNION = ","  # of ranges in brackets, or of the same range on several worksheets
_DEEPEST = 64  # as in Excel


def parts_of(node: Node) -> Iterator[Node]:
    waiting = [node]
    while waiting:
        yield (part := waiting.pop())
        waiting += part.arguments[::-1] if isinstance(part, Call) else ()


def text_at(formula: Formula, at: Address) -> str:
    """Return the formula as Excel shows it in this cell."""
    down, right = (0, 0) if formula.is_array else (at.row - formula.origin.row, at.column - formula.origin.column)

    def moved(edge: str) -> str:
        return str(int(edge) + down) if edge.isdigit() else column_letters(column_number(edge) + right)

    return "=" + re.sub(r"_xl(?:fn|ws|pm|l)\.", "", _with_edges(formula.text, moved))


def _with_edges(text: str, change: Callable[[str], str]) -> str:
    """Return the formula with each row and column that has no `$` changed."""

    def changed(place: re.Match[str]) -> str:
        return _EDGE.sub(lambda edge: edge[0] if edge[1] else change(edge[2]), place[0]) if place[1] else place[0]

    return _PLACES.sub(changed, text)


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

    def relative(edge: str) -> str:
        if edge.isdigit():
            return f"\0R{int(edge) - row}"
        return f"\0C{column_number(edge) - column}" if column_number(edge) <= limits.FILE_COLUMNS else f"{edge}\0{row}"

    return _with_edges(formula.text, relative)


def parse(text: str, origin: Address, book: Book, names: Mapping[str, Node] | None = None) -> Node:
    """Return the tree. `names` are known before the book's own."""
    return _Parser(text, origin, book, names or {}, 0).whole()


def _with_range_as_large(keys: Node, criterion: Node, numbers: Node) -> tuple[Node, ...]:
    """Return the arguments of a SUMIF, in which only the corner of the numbers counts."""
    if isinstance(keys, Reference) and isinstance(numbers, Reference):
        height, width = keys.bottom.number - keys.top.number, keys.right.number - keys.left.number
        is_rigid = keys.top.is_fixed == keys.bottom.is_fixed and keys.left.is_fixed == keys.right.is_fixed
        if is_rigid and min(height, width) >= 0:
            top, left = numbers.top, numbers.left
            bottom, right = Edge(top.number + height, top.is_fixed), Edge(left.number + width, left.is_fixed)
            numbers = replace(numbers, bottom=bottom, right=right)
    return keys, criterion, numbers


class _Parser:
    def __init__(self, text: str, origin: Address, book: Book, names: Mapping[str, Node], depth: int) -> None:
        self.tokens = list(_TOKEN.finditer(text))
        self.signs: list[str] = [*(token["sign"] or "" for token in self.tokens), ""]
        self.index, self.origin, self.book, self.depth = 0, origin, book, depth
        self.is_name = depth > 0  # the text is that of a defined name
        self.local = dict(names)  # with those of a LET

    def whole(self) -> Node:
        try:
            node = self.expression()
        except (Unsupported, IndexError):
            return Opaque("formula")
        return node if self.index == len(self.tokens) else Opaque("formula")

    def accept(self, sign: str) -> bool:
        if found := self.signs[self.index] == sign:
            self.index += 1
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
        start = self.index
        while self.signs[self.index] in ("+", "-", "@"):
            self.index += 1
        minuses, node = self.signs[start : self.index].count("-"), self.atom()
        while self.accept(":"):
            node = Call(":", (node, self.atom()))
        if minuses:
            node = Call("minus", (node if minuses % 2 else Call("minus", (node,)),))  # two make a number of TRUE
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
            parts = [self.expression()]
            while self.accept(","):
                parts.append(self.expression())
            self.expect(")")
            return Call(UNION, tuple(parts)) if len(parts) > 1 else parts[0]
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
            return self.through_sheets(title, token["area"])
        if token["columns"]:
            return self.table(token["name"], token["columns"])
        return self.name(token["name"], sheet) if token["name"] else self.reference(token["area"], sheet)

    def through_sheets(self, titles: str, area: str | None) -> Node:
        """Return the references of `First:Last!A1`. Any other title that the book lacks is of another file."""
        first, last = map(self.book.sheet_named, titles.partition(":")[::2])
        if first is None or last is None or not area:
            return Opaque("link")
        return Call(UNION, tuple(self.reference(area, sheet) for sheet in range(first, last + 1)))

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
                if len(set(map(len, rows))) > 1:
                    raise Unsupported("formula")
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
        if name in ("SUMIF", "AVERAGEIF") and len(arguments) == 3:
            return Call(name, _with_range_as_large(*arguments))
        match name, arguments:
            case "ANCHORARRAY", [Reference() as first]:  # as A1# is stored
                if area := self.book.arrays.get(first.area(self.origin).first):
                    return Reference(area.sheet, Edge(area.top), Edge(area.left), Edge(area.bottom), Edge(area.right))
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
            return Opaque("formula")
        # A name's relative references count from A1. Each level of names counts for much, since they multiply.
        return _Parser(defined[1], Address(sheet, 1, 1), self.book, {}, self.depth + _DEEPEST // 4).whole()

    def reference(self, text: str, sheet: int) -> Node:
        rows: list[Edge] = []
        columns: list[Edge] = []
        for fixed, edge in _EDGE.findall(re.sub(f":{_SHEET}", ":", text)):
            if edge.isdigit():
                found, number, own, most = rows, int(edge), self.origin.row, limits.FILE_ROWS
            else:
                found, number, own, most = columns, column_number(edge), self.origin.column, limits.FILE_COLUMNS
            if not 1 <= number <= most:
                return self.name(text, sheet)
            if self.is_name and not fixed and number > most // 2:  # to the left of A is XFD
                number -= most
            found.append(Edge(number) if fixed else Edge(number - own, is_fixed=False))
        is_open = not (rows and columns)
        rows = rows or [Edge(1), Edge(max(each.last_row for each in self.book.sheets) + 1)]
        columns = columns or [Edge(1), Edge(max(each.last_column for each in self.book.sheets) + 1)]
        return Reference(sheet, rows[0], columns[0], rows[-1], columns[-1], is_open)

    def table(self, word: str, selection: str) -> Node:
        """Return the reference for `Loads[Dead]` or `Loads[[#This Row],[Dead]]`."""
        table = self.book.tables.get(word.casefold())
        selection = re.sub(r"^\[@(.*)\]", r"[#This Row][\1]", selection)
        parts = [re.sub("'(.)", r"\1", part).casefold() for part in re.findall(r"\[([^\[\]]+)\]", selection)]
        if not table:
            return Opaque("formula")
        sheet, top, left, bottom, right = table.area
        spans = {"#headers": [top - 1], "#data": [top, bottom], "#totals": [bottom + 1], "#all": [top - 1, bottom]}
        headers = [part for part in parts if part not in (*spans, "#this row")]
        if not set(headers) <= set(table.headers):
            return Opaque("formula")
        rows = [row for part in parts for row in spans.get(part, ())] or [top, bottom]
        columns = [left + table.headers.index(header) for header in headers] or [left, right]
        first, last = (Edge(0, is_fixed=False),) * 2 if "#this row" in parts else (Edge(min(rows)), Edge(max(rows)))
        return Reference(sheet, first, Edge(columns[0]), last, Edge(columns[-1]))
