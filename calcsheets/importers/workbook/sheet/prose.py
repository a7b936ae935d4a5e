"""The author's text that is no label: headings, paragraphs, and the fields of the title block."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import timedelta

from calcsheets.importers.workbook.book import Address
from calcsheets.importers.workbook.formulas.syntax import Call, Constant, Node, Reference
from calcsheets.importers.workbook.labels.rows import JOINS, NEAR
from calcsheets.importers.workbook.labels.units import unit_of
from calcsheets.importers.workbook.lines import Lines
from calcsheets.importers.workbook.reading.xlsx import DAY_ZERO
from calcsheets.language.frozen import frozen

QUOTED = "\ufffc"  # stands in a paragraph for the value of a cell
_LONGEST_HEADING = 90
_NO_HEADING = re.compile(r"(?i)=|https?:|^[<>]|^(?:per|of|hence)\b|\b(?:for|of|the|and|is|by|ok)\W*$")
_COLUMN_HEADS = re.compile(
    r"(?i)(?:\b(?:symbol|description|item|parameter|units?|value|remarks?|notes?|ref\w*|clause|formula)\b\W*){2,}"
)


@frozen
class Heading:
    level: int
    text: str


@frozen
class Paragraph:
    text: str
    quoted: tuple[Address, ...] = ()


class Prose:
    def __init__(self, lines: Lines) -> None:
        self.lines, self.labels, self.book = lines, lines.labels, lines.calculation.book
        used = {at for line in lines.lines for at in line.label.cells} | lines.at.keys() | self.labels.in_title_block
        sheets = {at.sheet for line in lines.lines if line.cells and (at := self.labels.place(line.cells[0]))}
        self.usual_size = Counter(cell.style.size for cell in self.book.cells.values()).most_common(1)[0][0]
        self.cells = [at for at in self.book.cells if at not in used and at.sheet in sheets and self.is_text(at)]

    def is_text(self, at: Address) -> bool:
        if (role := self.labels.role(at)) == "caption":
            return self.labels.function_in(at) in JOINS and self.shown(at) is not None
        return role in ("words", "sign", "unit") or (at not in self.labels.trees and self.book.cells[at].style.is_date)

    def of_row(self, cells: list[Address]) -> Iterator[tuple[Address, Heading | Paragraph]]:
        labels = self.labels
        if cells[1:] and labels.text(cells[0]).endswith(":") and labels.gap(*cells[:2]) > NEAR:
            yield cells[0], Heading(2, labels.text(cells.pop(0)).strip(": "))  # beside the heads of a table
        parts = list(filter(None, map(self.shown, cells)))
        text, quoted = " ".join(part.text for part in parts), tuple(at for part in parts for at in part.quoted)
        has_words = any(labels.role(at) in ("words", "caption") for at in cells) and re.search(r"[^\W\d_]", text)
        if not has_words or _COLUMN_HEADS.fullmatch(text):
            return
        style, phrase = self.book.cells[cells[0]].style, labels.phrase_of(cells[0])
        is_short = len(text) <= _LONGEST_HEADING and len(cells) <= 2 and not (quoted or _NO_HEADING.search(text))
        is_marked = style.is_bold or style.size > self.usual_size or self.opens_values(cells[0], text)
        is_heading = is_short and is_marked and not phrase.values and cells[0] in phrase.words
        yield cells[0], Heading(2, text.strip(":- ")) if is_heading else Paragraph(text, quoted)

    def shown(self, at: Address) -> Paragraph | None:
        """Return the cell's text. One that a formula joins quotes the sheet's values, or else says that it does not."""
        if isinstance(days := self.book.stored(at), float) and 0 < days < 100_000:
            return Paragraph((DAY_ZERO + timedelta(days=days)).date().isoformat())
        if self.labels.role(at) != "caption":
            return Paragraph(self.labels.text(at).replace(QUOTED, ""))
        text, quoted = "", list[Address]()
        for piece in self.pieces(self.labels.trees[at], at):
            if piece is None:
                has_words = isinstance(stored := self.book.stored(at), str) and re.search(r"[^\W\d_x]{2}", stored)
                return (
                    Paragraph(f"{self.labels.text(at)} [as stored: it does not follow the inputs]")
                    if has_words
                    else None
                )
            if isinstance(piece, Address):
                text, quoted = text + QUOTED, [*quoted, piece]
                continue
            first = re.match(r"\s*([^\s,@)]*)", piece)
            has_own_unit = text.endswith(QUOTED) and self.lines.at[quoted[-1]][0].unit.parts
            piece = piece[first.end() :] if first and has_own_unit and unit_of(first[1]) else piece
            text += piece.replace(QUOTED, "")
        return Paragraph(text, tuple(quoted))

    def pieces(self, node: Node, at: Address) -> Iterator[str | Address | None]:
        match node:
            case Call(name, arguments) if name in JOINS:
                yield from (piece for each in arguments for piece in self.pieces(each, at))
            case Call("TEXT" | "FIXED", (Reference() as inner, *_)):
                yield from self.pieces(inner, at)
            case Constant(str(text)):
                yield text
            case Reference() if node.is_single:
                if (cell := node.area(at).first) in self.lines.at:
                    yield cell if self.lines.at[cell][0].is_always_there else None
                else:
                    is_typed = cell not in self.labels.trees and isinstance(self.book.stored(cell), str)
                    yield self.labels.text(cell) if is_typed else None
            case _:
                yield None

    def opens_values(self, at: Address, text: str) -> bool:
        """Return whether a few words stand over labelled values, with no text running on from above."""
        below = (self.labels.phrases_in(at.sheet, at.row + 1)[0], self.labels.phrases_in(at.sheet, at.row + 2)[0])
        is_over_values = bool(below[0].values or (not below[0].words and below[1].values))
        return (
            is_over_values
            and text.lstrip("0123456789.) ")[:1].isupper()
            and len(text.split()) <= 6
            and not text.endswith(".")
        )
