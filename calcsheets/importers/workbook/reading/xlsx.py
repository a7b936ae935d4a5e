"""Reads the cells of an XLSX package. openpyxl would need a pass for the formulas and another for their values."""

import math
import posixpath
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element, fromstring, iterparse

from calcsheets import limits
from calcsheets.errors import Location, error
from calcsheets.importers.workbook.book import (
    Address,
    Area,
    Book,
    Cell,
    Error,
    Formula,
    Scalar,
    Style,
    Table,
    Worksheet,
    area_of,
    column_number,
)
from calcsheets.importers.workbook.reading.texts import in_symbol_font, is_on, read_styles, read_text

DAY_ZERO = datetime(1899, 12, 30)
_PLAIN = Style()


def read_xlsx(name: str, archive: zipfile.ZipFile) -> Book:
    book = Book(name)
    main = next(part for kind, part in _related(archive, "").values() if kind == "officeDocument")
    related, root = _related(archive, main), fromstring(archive.read(main))
    parts = dict(related.values())
    styles = read_styles(fromstring(archive.read(parts["styles"]))) if "styles" in parts else []
    texts = [read_text(item) for item in _elements(archive, parts.get("sharedStrings"), "si")]
    for sheet in root.findall("{*}sheets/{*}sheet"):
        book.sheets.append(Worksheet(sheet.attrib["name"]))
        kind, part = related.get(next(value for key, value in sheet.items() if key.endswith("}id")), ("", ""))
        if kind == "worksheet":
            _SheetReader(book, styles, texts).read(archive, part)
        book.sheets[-1].pictures += kind == "chartsheet"
    if not book.sheets:
        raise ValueError("another kind of Office file")
    for defined in root.findall("{*}definedNames/{*}definedName"):
        scope, word = defined.get("localSheetId"), defined.attrib["name"]
        book.names[int(scope) if scope else None, word.casefold()] = (word, defined.text or "")
    book.cells = dict(sorted(book.cells.items()))
    book.iterates = any(is_on(each.get("iterate")) for each in root.findall("{*}calcPr"))
    # A program that cannot calculate stores 0 for each formula, and asks Excel to do it.
    awaits_excel = any(is_on(each.get("fullCalcOnLoad")) for each in root.findall("{*}calcPr"))
    if awaits_excel and not any(cell.formula and cell.value for cell in book.cells.values()):
        book.cells |= {at: Cell(None, cell.style, cell.formula) for at, cell in book.cells.items() if cell.formula}
    return book


def _related(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """Return the kind and the name of each part that this one refers to, by its id."""
    folder, name = posixpath.split(part)
    if (listing := posixpath.join(folder, "_rels", f"{name}.rels")) not in archive.NameToInfo:
        return {}
    return {
        each.attrib["Id"]: (
            each.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, each.attrib["Target"])).lstrip("/"),
        )
        for each in fromstring(archive.read(listing))
        if each.get("TargetMode") != "External"
    }


def _elements(archive: zipfile.ZipFile, part: str | None, *tags: str) -> Iterator[Element]:
    """Yield the elements of these kinds, and free each after its turn."""
    if part in archive.NameToInfo:
        endings = tuple("}" + tag for tag in tags)
        with archive.open(part) as file:
            for _, element in iterparse(file):
                if element.tag.endswith(endings):
                    yield element
                    element.clear()


class _SheetReader:
    def __init__(self, book: Book, styles: list[Style], texts: list[tuple[str, str]]) -> None:
        self.book, self.styles, self.texts = book, dict(enumerate(styles)), texts
        self.index, self.sheet = len(book.sheets) - 1, book.sheets[-1]
        self.shared: dict[str | None, Formula] = {}
        self.arrays: list[tuple[Area, Formula]] = []
        self.row = 0

    def read(self, archive: zipfile.ZipFile, part: str) -> None:
        if part not in archive.NameToInfo:
            raise ValueError("a worksheet is missing")
        for element in _elements(archive, part, "row", "mergeCell", "filterColumn"):
            if element.tag.endswith("filterColumn"):
                self.sheet.is_filtered = True
            elif element.tag.endswith("mergeCell"):
                area = area_of(self.index, element.attrib["ref"])
                self.sheet.merged[area.first] = area
            elif not element.text or not element.text.strip():  # the anchor of a control has a `row` too
                self.read_row(element)
        for area, formula in self.arrays:
            self.count(area.size)
            self.book.arrays[formula.origin] = area
            for at in area.addresses():
                cell = self.book.cells.get(at)
                self.book.cells[at] = Cell(cell.value, cell.style, formula) if cell else Cell(None, _PLAIN, formula)
        for kind, name in _related(archive, part).values():
            if kind == "table":
                self.read_table(fromstring(archive.read(name)))
            elif kind == "drawing" and name in archive.NameToInfo:
                self.sheet.pictures += len(re.findall(rb"</(?:\w+:)?(?:one|two)CellAnchor>", archive.read(name)))

    def count(self, more: int) -> None:
        if len(self.book.cells) + more > limits.WORKBOOK_CELLS:
            message = f"this workbook has more than the limit of {limits.WORKBOOK_CELLS} cells"
            raise error(message, Location(self.book.file), "save the calculation by itself")

    def read_row(self, row: Element) -> None:
        self.row, column = int(row.get("r") or self.row + 1), 0
        if is_on(row.get("hidden")):
            self.sheet.hidden_rows.add(self.row)
        space = row.tag.removesuffix("row")
        value_tag, formula_tag = space + "v", space + "f"
        for element in row:
            column = column_number(element.get("r", "").rstrip("0123456789")) or column + 1
            if not len(element):
                continue
            at, style = Address(self.index, self.row, column), self.styles.get(int(element.get("s", 0)), _PLAIN)
            value, shown = self.value(element, element.findtext(value_tag))
            written = element.find(formula_tag)
            formula = None if written is None else self.formula(written, at)
            if isinstance(value, str) and style.is_symbol_font and not shown:
                shown = in_symbol_font(value)
            if formula or value not in (None, ""):
                self.book.cells[at] = Cell(value, style, formula, shown)
                self.sheet.last_row, self.sheet.last_column = self.row, max(column, self.sheet.last_column)
        self.count(0)

    def value(self, element: Element, stored: str | None) -> tuple[Scalar, str]:
        kind = element.get("t", "n")
        if kind == "inlineStr":
            inline = element.find("{*}is")
            return (None, "") if inline is None else read_text(inline)
        if kind == "str":
            return stored, ""
        if not stored:
            return None, ""
        if kind == "n":
            return float(stored) if math.isfinite(float(stored)) else Error("#NUM!"), ""
        if kind == "s":
            return self.texts[int(stored)]
        if kind == "d":
            return (datetime.fromisoformat(stored).replace(tzinfo=None) - DAY_ZERO) / timedelta(days=1), ""
        return Error(stored) if kind == "e" else is_on(stored), ""

    def formula(self, written: Element, at: Address) -> Formula | None:
        kind, text = written.get("t"), (written.text or "").removeprefix("=")
        if kind in ("array", "dataTable"):
            formula = Formula(text if kind == "array" else "TABLE()", at, is_array=True)
            self.arrays.append((area_of(self.index, written.get("ref", at.a1)), formula))
            return formula
        if kind != "shared":
            return Formula(text, at) if text else None
        if text:
            self.shared[written.get("si")] = Formula(text, at)
        return self.shared[written.get("si")]

    def read_table(self, table: Element) -> None:
        area = area_of(self.index, table.attrib["ref"])
        top, bottom = area.top + int(table.get("headerRowCount", 1)), area.bottom - int(table.get("totalsRowCount", 0))
        headers = tuple(column.attrib["name"].casefold() for column in table.findall("{*}tableColumns/{*}tableColumn"))
        self.book.tables[table.attrib["displayName"].casefold()] = Table(area._replace(top=top, bottom=bottom), headers)
