"""An import from end to end. A line that the proof finds at fault is written more plainly, and tried again."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from calcsheets import limits
from calcsheets.errors import Location, error
from calcsheets.importers.workbook.account import Account
from calcsheets.importers.workbook.book import Address, Book
from calcsheets.importers.workbook.formulas.syntax import Call, Opaque, Unsupported, parts_of
from calcsheets.importers.workbook.formulas.values import TRUE, number
from calcsheets.importers.workbook.lines import NOTHING, Line
from calcsheets.importers.workbook.sheet.naming import name_lines
from calcsheets.importers.workbook.sheet.outline import (
    Outline,
    Part,
    tables_of,
    without_empty_headings,
)
from calcsheets.importers.workbook.sheet.proof import prove
from calcsheets.importers.workbook.sheet.prose import QUOTED, Heading, Paragraph, Prose
from calcsheets.importers.workbook.sheet.statements import Statements, comment_text, quoted
from calcsheets.importers.workbook.sheet.writing import as_prose, write
from calcsheets.importers.workbook.study import Study, behind, study

_ROUNDS = 40
_READ_ANYWHERE = ("OFFSET", "INDIRECT", "TABLE")
_UNREAD = Opaque("formula")
_MOST_TESTS = 1000  # in one `warn`, which must keep to the limits of a formula
_LESS = "import a part of it: `calcsheets import` takes --worksheet and --cell"


@dataclass(slots=True)
class Import:
    text: str
    account: Account


def import_book(book: Book, worksheet: str | None = None, cell: str | None = None) -> Import:
    found, at = study(book, worksheet, cell), Location(book.file)
    lines = found.lines
    if not lines.lines:
        hint = (
            "check that it is the right workbook or worksheet, and that Excel opens it: a damaged .xls reads as empty"
        )
        raise error("there is no number and no formula to import", at, hint)
    if len(lines.lines) > limits.STATEMENTS:
        raise error(f"this would be a sheet of more than {limits.STATEMENTS} statements", at, _LESS)
    tables = tables_of(lines)
    outline = Outline(lines, tables, Prose(lines), has_text=cell is None and lines.labels.has_prose)
    name_lines(lines, outline.headings, outline.tables)
    title, parts = _titled(outline.parts, PurePath(book.file).stem)
    fields = {"title": title} | lines.labels.title_block
    for _ in range(_ROUNDS):
        account = Account(found)
        statements = Statements(lines, found.units, account.remarks())
        written = write(fields, [account.opening()], parts, statements, list(_closing(found, account, statements)))
        if len(written.text.encode()) > limits.SHEET_BYTES:
            raise error(f"this would be a sheet of more than {limits.SHEET_BYTES // 1_000_000} MB", at, _LESS)
        proof = prove(written, lines)
        if not (proof.faulty or proof.problems):
            opening, account.inexact = as_prose(account.opening()), proof.inexact
            return Import(written.text.replace(opening, as_prose(account.opening()), 1), account)
        if not proof.faulty or any("limit of" in each.message and "expands" in each.message for each in proof.problems):
            break
        for line in dict.fromkeys(proof.faulty):
            _simplify(found, line)
    cause = f": {proof.problems[0].message}" if proof.problems else ""
    raise error(f"this workbook cannot be made into one sheet{cause}", at, _LESS)


def _simplify(found: Study, line: Line) -> None:
    """Write the line on plain numbers; if it is so already, keep its stored value."""
    formula = found.units.formulas.pop(line, None)
    if formula and (line.unit.parts or any(each.unit.parts for each in found.lines.operands(line))):
        return
    has_value = line.role == "step" and line.step and line.step.kind == line.kind
    line.role, line.formula, line.when, line.requirements = "input" if has_value else "requirement", NOTHING, TRUE, ()
    line.is_shown = True
    if line.step:
        line.step.kept = Unsupported("formula")


def _titled(parts: Sequence[Part], otherwise: str) -> tuple[str, list[Part]]:
    """Return the workbook's first words as its title, and the rest."""
    first = next((index for index, part in enumerate(parts) if not (isinstance(part, Heading) and part.level == 1)), 0)
    title = parts[first]
    has_sheets = isinstance(parts[0], Heading) and parts[0].level == 1
    if (
        isinstance(title, Heading | Paragraph)
        and 8 < len(title.text) <= 120
        and not re.search(rf"://|www\.|{QUOTED}", title.text)
    ):
        otherwise, parts = title.text, [*parts[:first], *parts[first + 1 :]]
    parts = without_empty_headings(parts)
    return otherwise, [
        Heading(1, part.text) if isinstance(part, Heading) and not has_sheets else part for part in parts
    ]


def _may_feed(found: Study, kept: Sequence[Address]) -> set[Address]:
    """Return the cells that the kept values may rest on: all, if a formula does not name those that it reads."""
    trees = found.lines.labels.trees
    feeding = behind(found.book, trees, kept)
    distinct = {id(trees[at]): trees[at] for at in feeding if at in trees}.values()
    parts = (part for node in distinct for part in parts_of(node))
    is_open = any(part == _UNREAD or (isinstance(part, Call) and part.name in _READ_ANYWHERE) for part in parts)
    return set(found.book.cells) if is_open else feeding


def _closing(found: Study, account: Account, statements: Statements) -> Iterator[str]:
    yield from (f"warn true  # {comment_text(text)}" for text in account.warnings())
    kept = [at for cells in account.kept.values() for at in cells]
    feeding, now = _may_feed(found, kept), found.lines.calculation.now
    tests = []
    for line in found.lines.lines:
        if line.role == "input" and not line.kept and not feeding.isdisjoint(line.cells):
            if not line.is_column:
                tests.append(f"{line.name} != {statements.formula(line, is_alone=False)}")
            elif line.kind == "number":
                total = sum(
                    row * abs(value) for row, at in enumerate(line.cells, 1) if isinstance(value := now(at), float)
                )
                stored = number(float(f"{total:.12g}")).digits + statements.unit(line.unit)
                tests.append(f"sum(row({line.name})*abs({line.name})) != {stored}")
    why = "An input has changed since the import, so the values that are kept as stored may be out of date"
    for start in range(0, len(tests), _MOST_TESTS):
        yield from ("warn " + " or\n    ".join(tests[start : start + _MOST_TESTS]) + f"  # {why}").splitlines()
    yield from (f"unchecked {quoted(text)}" for text in account.not_carried())
