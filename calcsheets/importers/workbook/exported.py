"""A workbook that calcsheets wrote. Its steps are imported, and not the cells that guard and summarise them."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from calcsheets.errors import CalcsheetsError, Location
from calcsheets.importers.workbook.book import Address, Book, area_of
from calcsheets.importers.workbook.folding import Reader
from calcsheets.importers.workbook.formulas.syntax import Call, Constant, Node, Opaque, Reference, parse, parts_of
from calcsheets.importers.workbook.labels.finding import Label, Labels
from calcsheets.language.quantities import parse_unit
from calcsheets.render.writers.excel.book import PROBLEMS, TABLE_TOP
from calcsheets.render.writers.excel.terms import TOLERANCE
from calcsheets.units import ONE, Unit

_CALCULATION, _FIRST_ROW = 1, 6  # the worksheet, whatever its language, and the row of its first step
_DESCRIPTION, _FORMULA, _VALUE, _UNIT, _NAME, _CONDITION = 2, 3, 4, 5, 8, 9
_NO_UNIT = "1"
_LONGEST_WORKING = 12


def is_exported(book: Book) -> bool:
    has_names = all((None, name) in book.names for name in (PROBLEMS, TOLERANCE))
    return has_names and "ISFORMULA" in "".join(
        cell.formula.text for at, cell in book.cells.items() if cell.formula and at.sheet == _CALCULATION
    )


class ExportedLabels(Labels):
    has_prose = False  # that of every branch is there, whichever is taken

    def __init__(self, book: Book, trees: Mapping[Address, Node]) -> None:
        super().__init__(book, trees)
        self.steps: list[Address] = []
        self.places: dict[Address, Address] = {}  # where an input of the summary stands among the steps
        self.table_sheets: set[int] = set()
        self.working = Reader(book, {at for at in trees if at.sheet == len(book.sheets) - 1})
        for sheet, row in self.rows:
            if sheet == _CALCULATION and row >= _FIRST_ROW and (name := book.stored(Address(sheet, row, _NAME))):
                self.read_row(Address(sheet, row, _VALUE), str(name))

    def read_row(self, value: Address, name: str) -> None:
        def text(column: int) -> str:
            return self.text(at) if (at := value._replace(column=column)) in self.book.cells else ""

        title, _, place = self.book.names.get((None, name.casefold()), ("", ""))[1].rpartition("!")
        if (sheet := self.book.sheet_named(title.strip("'").replace("''", "'"))) is None or "#" in place:
            return
        cells = list(area_of(sheet, place).addresses())
        used = tuple(self.rows[value.sheet, value.row])
        if cells[0].column == _CONDITION and sheet == _CALCULATION:
            if text(_FORMULA).startswith(("require ", "warn ")):
                return
            label = Label(text(_DESCRIPTION), cells=used, is_line=True, verdict="check" if text(_UNIT) else "limit")
        else:
            is_one = len(cells) == 1
            symbol = re.sub(r"_prime(?=_|$)", "'", name.lstrip("_"))
            description = text(_DESCRIPTION) or (text(_FORMULA) if not text(1) else "")
            label = Label(
                description,
                symbol,
                text(_UNIT) or _NO_UNIT,
                cells=used,
                is_line=is_one,
                is_alone=is_one,
                is_borrowed=not is_one,
            )
        self.table_sheets |= {sheet} if ":" in place else set()
        self.known |= dict.fromkeys(cells, label)
        self.places |= dict.fromkeys(cells, value)
        self.steps += [at for at in cells if at in self.book.cells]

    def find(self, at: Address) -> Label:
        return Label()

    def of_range(self, cells: Sequence[Address]) -> Label:
        return self.of(cells[0])

    def is_table(self, cells: Sequence[Address]) -> bool:
        return cells[0].sheet in self.table_sheets and cells[0].column == cells[1].column

    def place(self, at: Address) -> Address | None:
        return self.places.get(at)

    def name(self, symbol: str) -> str:
        return symbol

    def unit(self, text: str, as_weight: bool) -> Unit | None:
        with suppress(CalcsheetsError):
            return ONE if text == _NO_UNIT else parse_unit(text, Location(self.book.file))
        return None

    def plain_trees(self) -> dict[Address, Node]:
        """Return the formulas without the allowances that make Excel compare and round as a sheet does."""
        tolerance = parse(TOLERANCE, Address(0, 1, 1), self.book)
        plain: dict[int, Node] = {}
        for node in self.trees.values():
            if id(node) not in plain:
                plain[id(node)] = Opaque("catalogue") if self.reads_catalogue(node) else _without(node, tolerance)
        trees = {at: plain[id(node)] for at, node in self.trees.items()}
        return trees | dict.fromkeys(filter(self.ends_search, self.steps), Opaque("search"))

    def ends_search(self, step: Address) -> bool:
        """Return whether the step rests on so long a chain of working that it is the search for a root."""
        found, level = set[Address](), {step} & self.trees.keys()
        for _ in range(_LONGEST_WORKING):
            level = {each for at in level for each in self.working.read_by(self.trees[at], (at,))} - found
            found |= level
        return bool(level)

    def reads_catalogue(self, node: Node) -> bool:
        ranges = (part for part in parts_of(node) if isinstance(part, Reference) and part.top.number == TABLE_TOP + 1)
        ours = {0, _CALCULATION, len(self.book.sheets) - 1, *self.table_sheets}
        return any(part.sheet not in ours for part in ranges)


def _without(node: Node, tolerance: Node) -> Node:
    def is_allowance(part: Node) -> bool:
        is_product = isinstance(part, Call) and part.name in ("*", "MIN")
        return part == tolerance or (is_product and isinstance(part, Call) and any(map(is_allowance, part.arguments)))

    match node:
        case Call("+" | "-", (term, allowance)) if is_allowance(allowance):
            return _without(term, tolerance)
        case Call("<=" | ">" as sign, (Call("ABS", (Call("-", sides),)), allowance)) if is_allowance(allowance):
            return _without(Call("=" if sign == "<=" else "<>", sides), tolerance)
        case Call("IF", (Call("<", (Call("ABS", (wave,)), _)), Constant(0.0), same)) if wave == same:
            return _without(wave, tolerance)
        case Call(name, arguments):
            return Call(name, tuple(_without(each, tolerance) for each in arguments))
    return node
