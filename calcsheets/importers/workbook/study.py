"""A workbook, read as far as both `import` and `check` need it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from calcsheets.errors import Location, did_you_mean, error, printable
from calcsheets.importers.workbook.book import Address, Book, Error, Scalar, area_of
from calcsheets.importers.workbook.exported import ExportedLabels, is_exported
from calcsheets.importers.workbook.folding import Reader
from calcsheets.importers.workbook.formulas.syntax import Constant, Formulas, Node
from calcsheets.importers.workbook.labels.finding import Labels
from calcsheets.importers.workbook.lines import Lines, lines_of
from calcsheets.importers.workbook.translating import translate
from calcsheets.importers.workbook.units.inferring import Units, give_units


@dataclass(slots=True)
class Study:
    book: Book
    trees: Mapping[Address, Node]  # of the formulas that were asked for
    lines: Lines
    units: Units


def study(book: Book, worksheet: str | None = None, cell: str | None = None) -> Study:
    trees: Mapping[Address, Node] = Formulas(book).trees
    wanted = _chosen(book, worksheet, cell)
    if is_exported(book):
        labels: Labels = (own := ExportedLabels(book, trees))
        trees, wanted = own.plain_trees(), wanted if cell else own.steps
    else:
        labels = Labels(book, trees)
    if len(wanted) < len(book.cells):
        feeding = behind(book, trees, wanted)
        trees = {at: node for at, node in trees.items() if at in feeding}
    trees = {at: node for at, node in trees.items() if not _is_input(node, book.stored(at))}
    inputs = (at for at in wanted if isinstance(book.stored(at), float | bool) or not labels.has_prose)
    constants = [at for at in inputs if not book.cells[at].style.is_date and at not in labels.in_title_block]
    constants = [at for at in constants if not labels.is_numbering(at)]
    lines = lines_of(translate(book, trees, labels.is_table), labels, constants)
    return Study(book, trees, lines, give_units(lines))


def _is_input(node: Node, stored: Scalar) -> bool:
    """Return whether the formula is one such as `=1.5`."""
    return node == Constant(stored) and not isinstance(stored, Error)


def behind(book: Book, trees: Mapping[Address, Node], cells: Iterable[Address]) -> set[Address]:
    """Return the cells, and all that their formulas read, however indirectly."""
    reader, found = Reader(book, book.cells), set(cells)
    waiting, seen = list(found), set[int]()
    while waiting:
        formula = book.cells[at := waiting.pop()].formula
        if formula and formula.is_array and at != formula.origin:
            waiting += {formula.origin} - found
            found.add(formula.origin)
        elif node := trees.get(at):
            for area in reader.areas(node, (at,)):
                if id(inside := reader.inside(area)) not in seen:
                    seen.add(id(inside))
                    waiting += [each for each in inside if each not in found]
                    found.update(inside)
    return found


def _chosen(book: Book, worksheet: str | None, cell: str | None) -> list[Address]:
    at, titles = Location(book.file), [sheet.title for sheet in book.sheets]
    if cell and (defined := book.names.get((None, cell.casefold()))):
        cell = defined[1]
    if cell and "!" in cell:
        worksheet, _, cell = cell.rpartition("!")
        worksheet = worksheet.strip("'").replace("''", "'")
    sheet = None if worksheet is None else book.sheet_named(worksheet)
    if worksheet is not None and sheet is None:
        hint = did_you_mean(worksheet, titles, "its worksheets are " + ", ".join(titles))
        raise error(f"the workbook has no worksheet `{printable(worksheet)}`", at, printable(hint))
    cells = [each for each in book.cells if sheet in (None, each.sheet)]
    if cell is None:
        return cells
    if not re.fullmatch(r"\$?[A-Za-z]{1,3}\$?\d{1,7}(:\$?[A-Za-z]{1,3}\$?\d{1,7})?", cell):
        raise error(f"`{printable(cell)}` is not a cell", at, "write it as B7 or Beam!B7, or give a defined name")
    cells = [each for each in cells if area_of(each.sheet, cell).holds(each)]
    cells = [each for each in cells if book.cells[each].formula] or [
        each for each in cells if type(book.stored(each)) is float
    ]
    if not cells:
        raise error(f"`{cell}` holds no formula and no number", at, "name the cell of a result")
    if len(sheets := dict.fromkeys(titles[each.sheet] for each in cells)) > 1:
        hint = f'name one, as in `--cell "{next(iter(sheets))}!{cell}"`'
        raise error(printable(f"several worksheets have a `{cell}`: {', '.join(sheets)}"), at, printable(hint))
    return cells
