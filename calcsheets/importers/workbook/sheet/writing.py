"""Writes the text of the sheet."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from calcsheets import limits
from calcsheets.importers.workbook.lines import Line, is_unbroken
from calcsheets.importers.workbook.sheet.outline import Part, Table
from calcsheets.importers.workbook.sheet.prose import QUOTED, Heading, Paragraph
from calcsheets.importers.workbook.sheet.statements import Statements, comment_text, quoted
from calcsheets.language.front_matter import front_matter, one_line

_MARKUP = re.compile(r"[\\`*\[\]<$|~{&]|(?<![^\W_])_|_(?![^\W_])|(?<=<)!|^[#>+=-]|(?<=^\d)[.)]|(?<=^\d\d)[.)]")


@dataclass(slots=True)
class Written:
    text: str
    lines: Mapping[int, Line]  # by their numbers in the text


def as_prose(text: str) -> str:
    """Return the text so that it prints as it is."""
    text = _MARKUP.sub(r"\\\g<0>", one_line(text))
    return "&#8203;" * bool(re.match(r"(?i)(?:check|limit|require|warn)\s|calc$", text)) + text


def write(
    fields: Mapping[str, str],
    opening: Sequence[str],
    parts: Sequence[Part],
    statements: Statements,
    closing: Sequence[str],
) -> Written:
    """`opening` are paragraphs, and `closing` are statements."""
    rows = front_matter({key: text[: limits.FIELD_LENGTH - 50] for key, text in fields.items()}).splitlines()
    rows += [row for paragraph in opening for row in (as_prose(paragraph), "")]
    numbers: dict[int, Line] = {}
    for is_calculation, group in groupby(parts, lambda part: isinstance(part, Line | Table)):
        rows += ["```calc"] * is_calculation
        for part in group:
            for row in _rows(part, statements):
                rows.append(row)
                if isinstance(part, Line):
                    numbers[len(rows)] = part
        rows += ["```", ""] * is_calculation
    rows += ["```calc", *closing, "```"] if closing else []
    return Written("\n".join(rows).rstrip() + "\n", numbers)


def _rows(part: Part, statements: Statements) -> Iterator[str]:
    match part:
        case Heading(level, text):
            yield from (f"{'#' * level} {as_prose(text).removeprefix('&#8203;').rstrip('#')}", "")
        case Paragraph(text, values):
            names = (statements.name_at(at) for at in values)
            yield from (re.sub(QUOTED, lambda _: f"{{{{ {next(names)} }}}}", as_prose(text)), "")
        case Table(columns):
            if shown := [line for line in columns if line.role != "requirement"]:
                cited = statements.book.cite(shown[0].cells[0], shown[-1].cells[-1])
                yield f"table {', '.join(line.name for line in shown)}  # {comment_text(cited)}"
        case Line():
            yield from statements.of(part)
            if part.role == "list" and part.cells:
                sources = statements.lines.operands(part)
                cells = statements.book.listed(part.cells, 4) if part.is_in_book else ""
                of = f"the rows of {sources[0].name} in " if len(sources) == 1 and sources[0].is_column else ""
                if cells and (of or not is_unbroken(part.cells)):
                    yield f"note {quoted(f'{part.name} holds {of}{cells}.')}"
