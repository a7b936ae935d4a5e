"""Finds the label of a cell: in its own row, on the row above, or at the head of its column."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from calcsheets.importers.workbook.book import Address, Book
from calcsheets.importers.workbook.formulas.syntax import Call, Constant, Node, Reference, parts_of
from calcsheets.importers.workbook.layout.symbols import Wording, is_symbol, wording_of
from calcsheets.importers.workbook.units.spelling import unit_in_format, unit_of
from calcsheets.language.frozen import frozen

Role = Literal["value", "words", "sign", "unit", "caption"]  # a caption is text that a formula makes
_SIGNS = re.compile(r"[\d\s=xX×*/+\-−–()\[\].:÷^@<>≤≥√,]+|to|by")
_TAKES_TEXT = ("=", "<>", "MATCH", "VLOOKUP", "HLOOKUP", "LOOKUP", "XLOOKUP", "SWITCH", "EXACT")
_LONGEST_DESCRIPTION = 150
_WIDEST_GAP = 3  # columns between two values of one label
_SAMPLE = 7  # cells of a range that are looked at, to tell a table from a list of values
_LONGEST_LIST = 30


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
    is_borrowed: bool = False  # its unit is that of a column's head, further up
    row: str = ""  # in a table: the label of its row

    @property
    def has_words(self) -> bool:
        return bool(self.description or self.symbol)


@dataclass(slots=True)
class _Phrase:
    """A stretch of a row: words, then values with their signs and units, and perhaps a remark."""

    words: list[Address] = field(default_factory=list)
    rest: list[Address] = field(default_factory=list)
    values: list[Address] = field(default_factory=list)
    remarks: list[Address] = field(default_factory=list)


class Labels:
    def __init__(self, book: Book, trees: Mapping[Address, Node]) -> None:
        self.book, self.trees = book, trees
        self.rows: dict[tuple[int, int], list[Address]] = defaultdict(list)
        for at in book.cells:
            self.rows[at.sheet, at.row].append(at)
        self.choices = _text_inputs(book, trees)
        self.roles: dict[Address, Role] = {}
        self.phrases: dict[tuple[int, int], list[_Phrase]] = {}
        self.known: dict[Address, Label] = {}
        self.headers: dict[Address, Label] = {}

    def text(self, at: Address) -> str:
        cell = self.book.cells[at]
        return " ".join((cell.shown or str(cell.value)).split())

    def role(self, at: Address) -> Role | None:
        if at in self.book.cells:
            self.phrases_in(at.sheet, at.row)
        return self.roles.get(at)

    def own_role(self, at: Address, before: Address | None, after: Address | None) -> Role | None:
        cell, node = self.book.cells[at], self.trees.get(at)
        if not isinstance(cell.value, str) or at in self.choices:
            return "value"
        if not (text := self.text(at)):
            return None
        if isinstance(node, Call):
            return "sign" if _SIGNS.fullmatch(text) and len(text) < 3 else "caption"
        previous = self.roles.get(before) if before else None
        is_next = before is not None and at.column - self.last_column(before) <= 3
        is_named = after is not None and self.book.stored(after) == "=" and len(text) < 3 and is_symbol(text)
        if previous == "value" and is_next and unit_of(text) and (not is_named or text in ("m", "mm", "kN", "M", "T")):
            return "unit"
        if text.strip(":") in ("=", "") or (_SIGNS.fullmatch(text) and previous in ("value", "sign", "unit")):
            return "sign"
        return "sign" if previous == "words" and not re.search(r"\w", text) else "words"

    def last_column(self, at: Address) -> int:
        merged = self.book.sheets[at.sheet].merged.get(at)
        return merged.right if merged else at.column

    def phrases_in(self, sheet: int, row: int) -> list[_Phrase]:
        if (sheet, row) not in self.phrases:
            phrases = self.phrases[sheet, row] = [_Phrase()]
            cells, before = self.rows.get((sheet, row), []), None
            for at, after in zip(cells, [*cells[1:], None], strict=False):
                if not (role := self.own_role(at, before, after)):
                    continue
                self.roles[at], last, before = role, before, at
                is_apart = (
                    role == "value"
                    and last is not None
                    and at.column - self.last_column(last) > _WIDEST_GAP
                    and self.roles[last] != "sign"
                )
                if (role == "words" or is_apart) and phrases[-1].values:
                    phrases.append(_Phrase())
                is_label = role == "words" and not phrases[-1].rest
                (phrases[-1].words if is_label else phrases[-1].rest).append(at)
                phrases[-1].values += [at] * (role == "value")
            if len(phrases) > 1 and not phrases[-1].values:
                remarks = phrases.pop().words
                phrases[-1].remarks = remarks
        return self.phrases[sheet, row]

    def phrase_of(self, at: Address) -> _Phrase:
        phrases = self.phrases_in(at.sheet, at.row)
        return next((each for each in reversed(phrases) if (each.words or each.rest or [at])[0] <= at), phrases[0])

    def of(self, at: Address) -> Label:
        if at not in self.known:
            self.known[at] = self.find(at) if at in self.book.cells else Label()
        return self.known[at]

    def find(self, at: Address) -> Label:
        phrase = self.phrase_of(at)
        signs = [each for each in phrase.rest if self.roles[each] == "sign"]
        has_equals = any("=" in self.text(each) for each in (*phrase.words[-1:], *signs))
        unit, unit_cells = self.unit_after(at, phrase)
        words = phrase.words or (self.words_above(at) if signs or len(phrase.values) == 1 else [])
        label = self.read(words)
        label = replace(label, unit=unit or label.unit, cells=(*label.cells, *unit_cells, *signs))
        if self.is_operand(at, phrase, signs):
            return Label(label.description or label.symbol, "", unit, "", label.cells, True, True)
        is_line = bool(unit_cells or has_equals or (signs and len(phrase.values) < 3))
        is_first = not phrase.values or at <= phrase.values[0] or bool(signs)
        is_alone = len(phrase.values) <= 1 or bool(signs)
        head, is_near = self.header(at), self.is_heading_cell(at.moved(-1, 0))
        if not phrase.words or any(self.text(each) != "=" for each in signs if each < at):
            label = replace(label, formula="")  # it is only the start of what the rows spell out
        is_own = bool(words) and (is_alone or (is_line and is_first))
        if head.has_words and not is_own and not (is_line and label.has_words):
            cells, row = (*head.cells, *label.cells), label.description or label.symbol
            is_borrowed = not unit and not is_near
            return replace(head, unit=unit or head.unit, cells=cells, is_line=is_line, is_borrowed=is_borrowed, row=row)
        if not is_own:
            label = replace(label, row=head.description or head.symbol, formula=label.formula if is_first else "")
        if not label.unit and not is_line and (not is_own or not head.symbol):
            label = replace(label, unit=head.unit, is_borrowed=True)
        if label.has_words and is_first:
            label = self.with_remarks(label, phrase.remarks)
        elif is_alone and phrase.remarks and not label.has_words:
            remark = self.read(phrase.remarks[:1])
            label = replace(remark, unit=label.unit or remark.unit, cells=(*remark.cells, *label.cells))
        is_alone = is_alone and label.has_words
        return replace(
            label, is_line=is_line or (is_alone and bool(label.symbol and label.description)), is_alone=is_alone
        )

    def is_operand(self, at: Address, phrase: _Phrase, signs: Sequence[Address]) -> bool:
        """Return whether the value is one of `a ¦ x ¦ b ¦ = ¦ c`, other than the result."""
        operators = [each for each in signs if re.search(r"[xX×*/+\-−–÷(]", self.text(each)) and len(phrase.values) > 1]
        if at not in phrase.rest or not any(phrase.values[0] < each < phrase.values[-1] for each in operators):
            return False
        index = phrase.rest.index(at)
        before, after = phrase.rest[max(0, index - 2) : index], phrase.rest[index + 1 : index + 3]
        after = after[1:] if after and self.roles[after[0]] == "unit" else after[:1]
        is_followed = any(each in operators and not self.text(each).startswith("=") for each in after)
        return is_followed or any(each in operators and not self.text(each).endswith("=") for each in before[-1:])

    def unit_after(self, at: Address, phrase: _Phrase) -> tuple[str, tuple[Address, ...]]:
        following = [each for each in phrase.rest if each > at][:2]
        if following and self.roles[following[0]] == "unit":
            text = self.text(following[0])
            # The power may have a cell of its own.
            if following[1:] and self.book.stored(following[1]) in ("2", "3", "4") and unit_of(text + "2"):
                return text + self.text(following[1]), tuple(following)
            return text, (following[0],)
        shown = unit_in_format(self.book.cells[at].style.number_format)
        return shown if unit_of(shown) else "", ()

    def words_above(self, at: Address) -> list[Address]:
        """Return the label of a line that goes on from the rows above, as `= ¦ 140 ¦ kN/m` does."""
        for row in range(at.row - 1, max(0, at.row - 7), -1):
            phrases = [
                each for each in self.phrases_in(at.sheet, row) if each.words and each.words[0].column < at.column
            ]
            if not self.rows.get((at.sheet, row)) and row < at.row - 1:
                break
            if phrases:
                last = phrases[-1]
                has_result = any(not self.of(each).is_operand for each in last.values)
                starts_with_sign = self.roles[self.phrase_of(at).rest[0]] == "sign"
                is_open = "=" in "".join(self.text(each) for each in (last.words[-1], *last.rest[:1]))
                return last.words if starts_with_sign or (is_open and not has_result) else []
        return []

    def read(self, cells: Sequence[Address]) -> Label:
        """Return the label that these words make: a description, a symbol and a unit, each in a cell or together."""
        parts: list[Wording] = []
        used: list[Address] = []
        unit = ""
        for at in reversed(cells[-4:]):
            text = self.text(at)
            if used and (at.column + 12 < used[-1].column or len(text) > _LONGEST_DESCRIPTION):
                break
            is_unit = len(cells) > 1 and at != cells[0] and not unit and unit_of(text)
            if is_unit and (len(text) > 1 or any(is_symbol(self.text(each)) for each in cells if each != at)):
                unit = text
            elif not re.fullmatch(r"\(?(?:[\d.]+|[ivx]+|[a-z])[.)]|[\d.]+", text) or is_symbol(text):
                if (part := wording_of(text)).description and any(each.description for each in parts):
                    break
                parts.append(part)
            used.append(at)

        def first(texts: Iterable[str]) -> str:
            return next(filter(None, texts), "")

        symbols = [each.symbol for each in parts if each.symbol and not each.description]
        description = first(each.description for each in parts) or first(symbols[1:])
        symbol, formula = first([*symbols, *(each.symbol for each in parts)]), first(each.formula for each in parts[:1])
        return Label(description, symbol, unit or first(each.unit for each in parts), formula, tuple(used))

    def with_remarks(self, label: Label, remarks: Sequence[Address]) -> Label:
        for at in remarks[:2]:
            text = self.text(at)
            if len(label.description + text) > _LONGEST_DESCRIPTION or at.column > label.cells[0].column + 12:
                break
            if not label.formula and (own := wording_of(text)).formula and own.symbol in ("", label.symbol):
                label = replace(label, formula=own.formula)
            label = replace(
                label, description="; ".join(filter(None, (label.description, text))), cells=(*label.cells, at)
            )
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
        phrase = self.phrase_of(at)
        if at in phrase.remarks:
            return len(phrase.remarks) > 1 or at.column - phrase.rest[-1].column > 2
        return at not in phrase.words[-1:] or not phrase.values or phrase.values[0].column > at.column + _WIDEST_GAP

    def of_range(self, cells: Sequence[Address]) -> Label:
        if len(cells) == 1:
            return self.of(cells[0])
        unit, unit_cells = self.unit_after(cells[0 if cells[0].row != cells[1].row else -1], self.phrase_of(cells[0]))
        if cells[0].row != cells[1].row:
            label = self.header(cells[0])
        else:
            phrase = self.phrase_of(cells[0])
            label = self.with_remarks(found, phrase.remarks) if (found := self.read(phrase.words)).cells else found
        return replace(label, unit=unit or label.unit, cells=(*label.cells, *unit_cells))

    def is_table(self, cells: Sequence[Address]) -> bool:
        """Return whether the cells are rows of a table, and not values that each have a line of their own."""
        sample = [self.of(at) for at in cells[:_SAMPLE]]
        if cells[0].row == cells[1].row:
            return bool(self.phrase_of(cells[0]).words) or not all(label.has_words for label in sample)
        own = sum(label.is_line or label.is_alone for label in sample)
        return 2 * own < len(sample) or (len(cells) > _LONGEST_LIST and cells[0] in self.trees)


def _text_inputs(book: Book, trees: Mapping[Address, Node]) -> set[Address]:
    """Return the text that formulas test, such as a grade, which is no label."""
    tested: dict[int, list[Reference]] = {}
    found = set()
    for at, node in trees.items():
        if id(node) not in tested:
            calls = (part for part in parts_of(node) if isinstance(part, Call) and part.name in _TAKES_TEXT)
            sides = (side for part in calls if Constant("") not in part.arguments for side in part.arguments[:2])
            tested[id(node)] = [side for side in sides if isinstance(side, Reference) and side.is_single]
        for reference in tested[id(node)]:
            if isinstance(book.stored(cell := Address(*reference.area(at)[:3])), str) and cell not in trees:
                found.add(cell)
    return found
