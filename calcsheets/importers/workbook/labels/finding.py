"""Finds the label of a cell: in its own row, on a row above, or at the head of its column."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

from calcsheets.importers.workbook.book import Address, Book
from calcsheets.importers.workbook.folding import references
from calcsheets.importers.workbook.formulas.syntax import Node, Reference
from calcsheets.importers.workbook.labels.rows import NEAR, Phrase, Rows
from calcsheets.importers.workbook.labels.symbols import Wording, is_plainly_unit, is_symbol, name_of_symbol, wording_of
from calcsheets.importers.workbook.labels.units import may_be_unit, stated_unit, unit_in_format, unit_of
from calcsheets.language.frozen import frozen
from calcsheets.units import Unit

_OPERATOR = re.compile(r"[xX×*/+\-−–÷(]")
_COMPARES = re.compile(r"[<>≤≥]=?")
_NUMBERING = re.compile(r"\(?(?:[\d.]+|[ivx]+|[a-z])[.)]|[\d.]+")
_LONGEST_DESCRIPTION = 150
_ROWS_ABOVE = 6  # over which a line may go on
_SAMPLE = 7  # cells of a range that are looked at, to tell a table from a list of values
_LONGEST_LIST = 30  # a longer filled range is a table, whatever its labels


@frozen
class Label:
    description: str = ""
    symbol: str = ""
    unit: str = ""  # as it is typed
    formula: str = ""
    cells: tuple[Address, ...] = ()  # the text that it is made of
    is_operand: bool = False  # of a sum that is spread over the row, whose description this is
    is_line: bool = False  # it is written as a line of a calculation, with a unit, a sign or a symbol of its own
    is_alone: bool = False  # the only value of its label
    is_borrowed: bool = False  # from the head of a column that has other values above it
    row: str = ""  # in a table: the label of its row
    verdict: Literal["", "check", "limit"] = ""  # of a TRUE or FALSE that is known to be one

    @property
    def has_words(self) -> bool:
        return bool(self.description or self.symbol)


class Labels(Rows):
    has_prose = True

    def __init__(self, book: Book, trees: Mapping[Address, Node]) -> None:
        super().__init__(book, trees)
        self.known: dict[Address, Label] = {}
        self.headers: dict[Address, Label] = {}

    def of(self, at: Address) -> Label:
        if at not in self.known:
            self.known[at] = self.find(at) if at in self.book.cells else Label()
        return self.known[at]

    def place(self, at: Address) -> Address | None:
        """Return where the cell's line stands, or None if that is just before the first that needs it."""
        return at

    def name(self, symbol: str) -> str:
        return name_of_symbol(symbol)

    def unit(self, text: str, as_weight: bool) -> Unit | None:
        return stated_unit(text, as_weight)

    def find(self, at: Address) -> Label:
        phrase = self.phrase_of(at)
        signs = [each for each in phrase.rest if self.roles[each] == "sign"]
        unit, unit_cells = self.unit_after(at, phrase)
        is_alone = len(phrase.values) <= 1 or bool(signs)
        label = self.read(phrase.words or (self.words_above(at, phrase) if is_alone else []), bool(unit_cells))
        label = replace(label, unit=unit or label.unit, cells=(*label.cells, *unit_cells, *signs))
        if self.is_operand(at, phrase):
            return Label(label.description or label.symbol, "", unit, "", label.cells, is_operand=True, is_line=True)
        is_later = at > min(phrase.values, default=at)
        if is_later and any(each < at and _COMPARES.fullmatch(self.text(each)) for each in signs):
            is_repeat = isinstance(self.trees.get(at), Reference)  # what the row's own value is set against
            return replace(label, formula="", is_line=True, is_operand=is_repeat, row="limit")
        is_first = bool(signs) or not is_later
        if not (phrase.words and is_first) or any(self.text(each) != "=" for each in signs if each < at):
            label = replace(label, formula="")  # it is another cell's, or only the start of what the rows spell out
        has_equals = any("=" in self.text(each) for each in (*phrase.words[-1:], *signs))
        is_line = bool(unit_cells or has_equals or (is_alone and label.symbol and label.description))
        head, is_borrowed = self.header(at), not self.is_heading_cell(at.moved(-1, 0))
        if head.has_words and not (label.has_words and (is_alone or is_line)):
            cells, row = (*head.cells, *label.cells), " ".join(filter(None, (label.description, label.symbol)))
            unit = unit or head.unit
            return replace(head, unit=unit, formula="", cells=cells, is_line=is_line, is_borrowed=is_borrowed, row=row)
        if not is_first:
            label = replace(label, row=head.description or head.symbol)
        if head.unit and not (label.unit or is_line or head.symbol):
            label = replace(label, unit=head.unit, is_borrowed=True)
        label = self.with_remarks(label, phrase) if is_first and (is_alone or label.has_words) else label
        return replace(label, is_line=is_line, is_alone=is_alone and label.has_words)

    def is_operand(self, at: Address, phrase: Phrase) -> bool:
        """Return whether the value is one of `a ¦ x ¦ b ¦ = ¦ c`, other than the result."""
        cells = [each for each in phrase.rest if self.roles[each] != "unit"]
        if at not in cells or not phrase.values:
            return False
        index = cells.index(at)
        before, after = (
            self.text(each[0]) if each and self.roles[each[0]] == "sign" else ""
            for each in (cells[index - 1 : index] if index else [], cells[index + 1 : index + 2])
        )
        is_followed = _OPERATOR.search(after) and not after.startswith("=") and (after != "-" or at < phrase.values[-1])
        return bool(is_followed or (_OPERATOR.search(before) and not before.endswith("=") and at > phrase.values[0]))

    def unit_after(self, at: Address, phrase: Phrase) -> tuple[str, tuple[Address, ...]]:
        following = [each for each in phrase.rest if each > at][:2]
        if following and self.roles[following[0]] == "unit":
            text = self.text(following[0])
            # The power may have a cell of its own.
            if following[1:] and self.book.stored(following[1]) in ("2", "3", "4") and unit_of(text + "2"):
                return text + self.text(following[1]), tuple(following)
            return text, (following[0],)
        shown = unit_in_format(self.book.cells[at].style.number_format)
        return shown if unit_of(shown) or may_be_unit(shown) else "", ()

    def words_above(self, at: Address, phrase: Phrase) -> list[Address]:
        """Return the label of a line that goes on from the rows above, as `= ¦ 140 ¦ kN/m` does."""
        starts_with_sign = bool(phrase.rest) and self.roles[phrase.rest[0]] == "sign"
        for row in range(at.row - 1, at.row - 1 - _ROWS_ABOVE, -1):
            if (at.sheet, row) not in self.rows and row < at.row - 1:
                break
            above = [each for each in self.phrases_in(at.sheet, row) if each.words and each.words[0].column < at.column]
            if above:
                has_result = not all(self.is_operand(each, above[-1]) for each in above[-1].values)
                is_open = any("=" in self.text(each) for each in (above[-1].words[-1], *above[-1].rest[:1]))
                spelt_out = [each for each in above[-1].rest[:2] if self.roles[each] == "words"]
                formula = spelt_out if spelt_out and _is_only_formula(self.text(spelt_out[0])) else []
                return [*above[-1].words, *formula] if starts_with_sign or (is_open and not has_result) else []
        return []

    def read(self, cells: Sequence[Address], has_unit: bool = False) -> Label:
        """Return the label that these words make: a description, a symbol and a unit, each in a cell or together."""
        parts: list[Wording] = []
        used: list[Address] = []
        unit = ""
        for at in reversed(cells[-4:]):
            text = self.text(at)
            if used and len(text) > _LONGEST_DESCRIPTION:
                break
            if at != cells[0] and not unit and self.is_unit_in_label(at, cells, has_unit):
                unit = text
            elif at != cells[0] and not parts and _is_only_formula(text) and not _is_only_symbol(text):
                parts.append(Wording(formula=text.strip("= ")))
            elif is_symbol(text) or not _NUMBERING.fullmatch(text):
                if (part := wording_of(text)).description and any(each.description for each in parts):
                    break
                has_symbol = part.description and any(each.symbol for each in parts) and not (part.unit or part.formula)
                parts.append(Wording(text.strip(":=- ")) if has_symbol else part)
            used.append(at)
        symbols = [each.symbol for each in parts if each.symbol and not each.description]
        description = _first(each.description for each in parts).rstrip(",") or _first(symbols[1:])
        if not (symbols or re.search(r"[^\W\d_]", description)):
            description = _first(each.formula for each in parts) or description
        return Label(
            description,
            _first([*symbols, *(each.symbol for each in parts)]),
            unit or _first(each.unit for each in parts),
            _first(each.formula for each in parts[:2]),
            tuple(used),
        )

    def is_unit_in_label(self, at: Address, cells: Sequence[Address], has_unit: bool) -> bool:
        """Return whether a later cell of a label is its unit. `Cp`, `SF` and `Pa` are more often symbols."""
        if "=" in (text := self.text(at)) or not unit_of(text):
            return False
        if not is_symbol(text) or (at.row > cells[0].row and (len(text) > 1 or text == "m")):
            return True
        has_other_symbol = any(wording_of(self.text(each)).symbol for each in cells if each != at)
        return not has_unit and (has_other_symbol or is_plainly_unit(text) or self.is_in_column_of_units(at))

    def is_in_column_of_units(self, at: Address) -> bool:
        around = (str(self.book.stored(at.moved(down, 0))) for down in (-2, -1, 1, 2))
        return any(
            unit_of(text) and "=" not in text and (is_plainly_unit(text) or not is_symbol(text)) for text in around
        )

    def with_remarks(self, label: Label, phrase: Phrase) -> Label:
        for at in phrase.remarks[:2]:
            text = self.text(at)
            if len(label.description + text) > _LONGEST_DESCRIPTION or self.is_heading_cell(at):
                break
            own = wording_of(text)
            if not label.has_words:
                label = replace(label, description=own.description, symbol=own.symbol, unit=label.unit or own.unit)
            else:
                label = replace(label, description="; ".join(filter(None, (label.description, text))))
            formula = own.formula if own.symbol in ("", label.symbol) else ""
            formula = formula or (text if _is_formula(text) and "=" not in text else "")
            label = replace(label, formula=label.formula or formula, cells=(*label.cells, at))
        return label

    def header(self, at: Address) -> Label:
        """Return the label at the head of the cell's column. Its unit may have a row of its own."""
        passed, gaps, above = [at], 0, at.moved(-1, 0)
        while above.row > 0 and gaps < 2 and above not in self.headers and not self.has_letters(above):
            passed.append(above)
            gaps, above = 0 if above in self.book.cells else gaps + 1, above.moved(-1, 0)
        found = self.headers.get(above, Label()) if gaps < 2 else Label()
        if gaps < 2 and self.is_heading_cell(above):
            cells = [above]
            while len(cells) < 3 and unit_of(self.text(cells[0])) and self.is_heading_cell(cells[0].moved(-1, 0)):
                cells.insert(0, cells[0].moved(-1, 0))
            found = self.read(cells)
        self.headers |= dict.fromkeys(passed, found)
        return found

    def has_letters(self, at: Address) -> bool:
        return self.role(at) in ("words", "unit") and bool(re.search(r"\w|%", self.text(at)))

    def is_heading_cell(self, at: Address) -> bool:
        """Return whether text may head a column: it is no value's unit, label or only remark."""
        if self.role(at) != "words" or not self.has_letters(at):
            return False
        phrase, below = self.phrase_of(at), at.moved(1, 0)
        if at in phrase.remarks:
            return self.role(below) == "value" and (len(phrase.remarks) > 1 or not self.phrase_of(below).words)
        return at not in phrase.words[-1:] or not phrase.values or self.gap(at, phrase.values[0]) > NEAR

    def of_range(self, cells: Sequence[Address]) -> Label:
        if len(cells) == 1:
            return self.of(cells[0])
        phrase, is_upright = self.phrase_of(cells[0]), cells[0].row != cells[1].row
        unit, unit_cells = self.unit_after(cells[0 if is_upright else -1], phrase)
        label = self.header(cells[0]) if is_upright else self.with_remarks(self.read(phrase.words), phrase)
        return replace(label, unit=unit or label.unit, cells=(*label.cells, *unit_cells))

    def is_table(self, cells: Sequence[Address]) -> bool:
        """Return whether the cells are rows of a table, and not values that each have a line of their own."""
        if len(cells) <= _SAMPLE < max(cells[-1].row - cells[0].row, cells[-1].column - cells[0].column):
            return False
        if cells[0].row == cells[1].row:
            is_named = bool(self.phrase_of(cells[0]).words) or not all(self.of(at).has_words for at in cells[:_SAMPLE])
            return is_named and not any(map(self.is_under_column, cells[:_SAMPLE]))
        if len(cells) > _LONGEST_LIST and cells[0] in self.trees:
            return True
        sample = [self.of(at) for at in cells[:_SAMPLE]]
        own = sum(
            label.is_line or label.is_alone or self.reads_line(at) for at, label in zip(cells, sample, strict=False)
        )
        return 2 * own < len(sample)

    def reads_line(self, at: Address) -> bool:
        """Return whether a formula goes on from a value of its row that has a line of its own."""
        beside = (each.area(at) for each in references(self.trees[at]) if each.is_single) if at in self.trees else ()
        return any(area[:2] == at[:2] and self.of(area.first).is_line for area in beside)

    def is_inside_column(self, at: Address) -> bool:
        """Return whether it is an item of a list: a total below it adds it up."""
        below = (at.moved(down, right) for down in range(1, 10) for right in range(4))
        totals = (cell for cell in below if self.function_in(cell) == "SUM")
        areas = (each.area(cell) for cell in totals for each in references(self.trees[cell]))
        return any(area.top <= at.row <= area.bottom > area.top for area in areas)

    def is_under_column(self, at: Address) -> bool:
        """Return whether it stands at the foot of a range that is filled down, as a total does."""
        above = [self.trees.get(cell) for up in range(1, 6) if (cell := at.moved(-up, 0)) in self.book.cells]
        return len(above) > 1 and above[0] is above[1] is not None


def _first(texts: Iterable[str]) -> str:
    return next(filter(None, texts), "")


def _is_only_symbol(text: str) -> bool:
    return not wording_of(text).description


def _is_only_formula(text: str) -> bool:
    words = re.findall(r"[^\W\d_²³⁴]+", text)
    is_prose = any(not is_symbol(word) and word.lower() not in ("sqrt", "min", "max") for word in words)
    return "=" not in text.strip("= ") and not is_prose and bool(words) and (_is_formula(text) or len(text.split()) > 2)


def _is_formula(text: str) -> bool:
    return bool(re.search(r"[*/^²×·+]|\w [-−] \w", text)) and not re.search(r"[a-z]{5} [a-z]", text)
