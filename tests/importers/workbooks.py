"""Writes workbooks, has LibreOffice calculate them, and reads an imported sheet's values by the cells that it cites.

An address is `Beam!D18`; without a worksheet it is on the first, `S`. Text that starts with `=` is a formula, and
`{=…}` is an array formula, whose address may be a range.
"""

import re

import openpyxl
import xlsxwriter
from openpyxl.utils import rows_from_range
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

import calcsheets
from tests.render.libreoffice import converted

_CITED = re.compile(r"(.+)!([A-Z]+\d+(?::[A-Z]+\d+)?)")
_NEWER = re.compile(
    r"(?<![\w.])(IFS|IFNA|SWITCH|XOR|XLOOKUP|XMATCH|LET|CONCAT|TEXTJOIN|MAXIFS|MINIFS|COT|SEC|CSC|ACOT|ISFORMULA"
    r"|AGGREGATE|(?!ISO)[A-Z]+\.[A-Z]+)\("
)


def write_workbook(path, cells, names=None, tables=None, formats=None):
    """Return the path of a workbook with no stored values. `names`, `tables` and `formats` are mappings of text."""
    book = openpyxl.Workbook()
    book.remove(book.active)

    def place(address):
        title, _, cell = address.rpartition("!")
        title = title or "S"
        return book[title] if title in book else book.create_sheet(title), cell

    for address, value in cells.items():
        sheet, cell = place(address)
        if isinstance(value, str) and value.startswith(("=", "{=")):
            value = _NEWER.sub(r"_xlfn.\1(", value)
            value = ArrayFormula(cell, value[1:-1]) if value.startswith("{") else value
        sheet[cell.partition(":")[0]] = value
    for name, formula in (names or {}).items():
        book.defined_names[name] = DefinedName(name, attr_text=formula)
    for name, address in (tables or {}).items():
        sheet, area = place(address)
        sheet.add_table(Table(displayName=name, ref=area))
    for address, code in (formats or {}).items():
        sheet, cell = place(address)
        sheet[cell].number_format = code
    book.save(path)
    return path


def recalculated(paths, folder):
    """Return copies of the workbooks with LibreOffice's values stored. Without it, the test is skipped."""
    return converted(paths, "xlsx", folder)


def stored_values(path):
    """Return the value of each cell that has one, by an address such as `S!A1`."""
    book = openpyxl.load_workbook(path, data_only=True, read_only=True)
    cells = ((sheet.title, cell) for sheet in book for row in sheet.iter_rows() for cell in row)
    values = {f"{title}!{cell.coordinate}": cell.value for title, cell in cells if cell.value is not None}
    book.close()
    return values


def cited_steps(record):
    """Return the step of each cell that a record cites. A cell of a column is named as in `x[3]`."""
    steps = {step.name: step for step in record.steps}
    found = {}
    for name, step in steps.items():
        if "[" not in name:
            found |= dict.fromkeys(_addresses(step.clause), step)
    for name, column in record._record.columns.items():
        for row, address in enumerate(_addresses(column.clause), 1):
            if f"{name}[{row}]" in steps:
                found.setdefault(address, steps[f"{name}[{row}]"])
    return found


def _addresses(clause):
    cited = _CITED.fullmatch(clause)
    return [f"{cited[1]}!{cell}" for row in rows_from_range(cited[2]) for cell in row] if cited else []


def sheet_values(text, changes=None):
    """Return the value of each cited cell, in its printed unit. `changes` are new values of inputs, by address."""
    sheet = calcsheets.loads(text)
    record = sheet.evaluate()
    if changes:
        record = calcsheets.loads(_with_inputs(text, cited_steps(record), changes)).evaluate()
    return {address: step.value for address, step in cited_steps(record).items()}


def _with_inputs(text, steps, changes):
    """Return the sheet as a person would edit it. A cell that it does not cite is passed over."""
    for address, value in changes.items():
        if step := steps.get(address if "!" in address else f"S!{address}"):
            name, _, row = step.name.rstrip("]").partition("[")
            typed = f'"{value}"' if isinstance(value, str) else repr(value).lower()
            item, gap = r'(?:"[^"]*"|[^\s,\]"]+)', r",\s*(?:#.*\s*)?"
            before = rf"\[(?:{item}{gap}){{{int(row) - 1}}}" if row else ""
            text, count = re.subn(rf"(?m)^({re.escape(name)} = {before}){item}", rf"\g<1>{typed}", text)
            assert count == 1, f"{address} is no input"
    return text


def rows(*lines):
    """Return the cells of rows such as `Span | L | 6 | m`. As in Excel, a leading `'` marks text."""
    cells = {}
    for number, line in enumerate(lines, 1):
        for letter, text in zip("ABCDEFGHIJKLMNOP", map(str.strip, line.split("|")), strict=False):
            if text:
                is_number = re.fullmatch(r"-?\d+(\.\d+)?", text)
                cells[f"{letter}{number}"] = (
                    float(text) if is_number else " =" if text == "'=" else text.removeprefix("'")
                )
    return cells


def stored(path, cells):
    """Write a workbook whose formulas, given with their values, are stored as Excel would have."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("S")
        for address, cell in cells.items():
            sheet.write_formula(address, cell[0], None, cell[1]) if isinstance(cell, tuple) else sheet.write(
                address, cell
            )
    return path
