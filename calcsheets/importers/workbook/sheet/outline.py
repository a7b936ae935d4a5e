"""Puts the lines, the tables and the author's own text in the order in which they print."""

from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from calcsheets.importers.workbook.book import Address, Book
from calcsheets.importers.workbook.labels.finding import Label, Labels
from calcsheets.importers.workbook.lines import NOTHING, Line, Lines, is_unbroken
from calcsheets.importers.workbook.sheet.prose import Heading, Paragraph, Prose
from calcsheets.language.frozen import frozen

_MOST_PULLED = 10  # steps that move up to a line that needs them; with more, the line waits for them instead
_MOST_PULLED_OVER_HEADING = 2
_FEWEST_IN_BAND = 6
_ROWS_SEEN = 200


@frozen
class Table:
    columns: tuple[Line, ...]


Part = Heading | Paragraph | Line | Table
Place = tuple[int, int, int, int]  # the worksheet's turn, the band of columns, the row and the column


def tables_of(lines: Lines) -> list[Table]:
    """Return the columns that stand side by side. A column of labels beside them gains a line for it."""
    columns = [line for line in lines.lines if line.is_column and line.role != "check" and line.is_in_book]
    whole = [
        line for line in columns if line.role == "list" and is_unbroken(line.cells) and len(lines.operands(line)) > 1
    ]
    whole = [line for line in whole if not any(set(line.cells) < set(other.cells) for other in whole)]
    covered = {at for line in whole for at in line.cells}
    groups: dict[tuple[int, bool, int, int], list[Line]] = defaultdict(list)
    for line in sorted(columns, key=lambda line: line.cells[0]):
        if line in whole or (line.role != "list" and not covered.issuperset(line.cells)):
            first = line.cells[0]
            is_upright = first.row != line.cells[1].row
            groups[first.sheet, is_upright, first.row if is_upright else first.column, len(line.cells)].append(line)
    return [Table((*_row_labels(lines, group[0], key[1]), *group)) for key, group in groups.items()]


def _last_column(table: Table) -> Line | None:
    return next((line for line in reversed(table.columns) if line.role != "list"), None)


def _row_labels(lines: Lines, first: Line, is_upright: bool) -> Iterator[Line]:
    labels, book = lines.labels, lines.calculation.book
    for distance in range(1, 4 if is_upright else 12):
        cells = tuple(at.moved(0, -distance) if is_upright else at.moved(-distance, 0) for at in first.cells)
        if all(labels.role(at) == "words" and at not in lines.at for at in cells):
            label = labels.of_range(cells)
            line = Line("input", cells, "text", NOTHING, True, label if label.has_words else Label("Item"))
            lines.lines.insert(0, line)
            lines.at |= {at: (line, row) for row, at in enumerate(cells, 1)}
            yield line
            return
        if is_upright and any(at in book.cells for at in cells):
            return


class Outline:
    def __init__(self, lines: Lines, tables: Sequence[Table], prose: Prose, has_text: bool) -> None:
        """Without `has_text`, only the headings of the author's own text are kept."""
        self.lines, self.book, self.labels = lines, lines.calculation.book, lines.labels
        self.operands = {line: lines.operands(line) for line in lines.lines}
        self.turns = self.order_of_worksheets()
        self.cuts = _cuts(self.book, self.labels)
        self.tables = {line: table for table in tables for line in table.columns}
        self.parts: list[Part] = []
        self.done: set[Line] = set()
        self.waiting: dict[Line, list[Line]] = defaultdict(list)
        rows = groupby(sorted(prose.cells, key=self.place), lambda at: self.place(at)[:3])
        texts = [(self.place(at), part) for _, cells in rows for at, part in prose.of_row(list(cells))]
        texts = [each for each in texts if has_text or isinstance(each[1], Heading)]
        own = (line for line in lines.lines if line.is_in_book and line.role != "list" and not line.is_repeat)
        placed = [(self.place(at), line) for line in own if (at := self.labels.place(line.cells[0]))]
        self.tables_at = {
            line: table for _, line in placed if (table := self.tables.get(line)) and _last_column(table) is line
        }
        self.starts = sorted(place for place, part in texts if isinstance(part, Heading))
        has_sheets = len({place[0] for place, _ in placed}) > 1
        self.headings: dict[Line, str] = {}
        sheet, heading = None, ""
        for place, part in sorted([*texts, *placed], key=lambda each: each[0]):
            if place[0] != sheet and has_sheets:
                sheet = place[0]
                self.parts.append(Heading(1, self.book.sheets[self.turns.index(sheet)].title))
            if isinstance(part, Line):
                self.headings[part] = heading
                self.reach(part)
                if table := self.tables_at.pop(part, None):
                    self.add_table(table)
            else:
                heading = part.text if isinstance(part, Heading) else heading
                self.parts.append(part)
        for line in lines.lines:
            self.add(line)

    def place(self, at: Address) -> Place:
        return self.turns[at.sheet], sum(at.column > cut for cut in self.cuts[at.sheet]), at.row, at.column

    def order_of_worksheets(self) -> list[int]:
        """Return each worksheet's turn: the author's order, but one that mostly feeds another comes before it."""
        pairs = [
            (line.cells[0].sheet, operand.cells[0].sheet, operand)
            for line, operands in self.operands.items()
            for operand in operands
            if line.is_in_book and operand.is_in_book and operand.cells[0].sheet != line.cells[0].sheet
        ]
        reads = Counter((a, b) for a, b, operand in pairs if operand.role != "input" or operand.label.is_alone)
        with_inputs = {line.cells[0].sheet for line in self.lines.lines if line.role == "input"}
        feeding = {sheet for _, sheet, _ in pairs} & with_inputs
        left, order = list(range(len(self.book.sheets))), list[int]()
        while left:
            ready = (a for a in left if a in feeding or all(reads[a, b] <= reads[b, a] for b in left))
            order.append(chosen := next(ready, left[0]))
            left.remove(chosen)
        return [order.index(sheet) for sheet in range(len(order))]

    def missing(self, line: Line) -> list[Line]:
        """Return the steps that the line needs and that are not yet placed, but no more than settle whether to wait."""
        found, waiting = dict[Line, None](), [line]
        while waiting and len(found) <= _MOST_PULLED:
            for operand in self.operands[waiting.pop()]:
                if operand not in self.done and operand.role != "input" and operand not in found:
                    found[operand] = None
                    waiting.append(operand)
        steps = [each for each in found if each.role != "list" and each.is_in_book]
        is_summary = sum(self.is_in_later_part(each, line) for each in steps) > _MOST_PULLED_OVER_HEADING
        return steps if len(found) > _MOST_PULLED or is_summary else []

    def is_in_later_part(self, line: Line, other: Line) -> bool:
        return bisect(self.starts, self.place(line.cells[0])) > bisect(self.starts, self.place(other.cells[0]))

    def reach(self, line: Line) -> None:
        ready = [line]
        while ready:
            line = ready.pop(0)
            if missing := self.missing(line):
                self.waiting[missing[0]].append(line)
            else:
                ready += [later for each in self.add(line) for later in self.waiting.pop(each, ())]

    def add(self, line: Line) -> list[Line]:
        """Place the line after all that it needs, and return what was placed."""
        added, waiting = [], [line]
        while waiting:
            if needed := [each for each in self.operands[waiting[-1]] if each not in self.done]:
                waiting += reversed(needed)
            elif (last := waiting.pop()) not in self.done:
                self.done.add(last)
                added.append(last)
                self.parts.append(last)
                if table := self.tables.get(last):
                    self.add_table(table)
        return added

    def add_table(self, table: Table) -> None:
        """Place a table once its columns are worked out, but not before its turn, since it may be a long one."""
        if self.done.issuperset(table.columns) and _last_column(table) not in self.tables_at:
            self.parts.append(table)


def _cuts(book: Book, labels: Labels) -> dict[int, list[int]]:
    """Return the columns of each worksheet after which another calculation stands beside the first."""
    cuts: dict[int, list[int]] = defaultdict(list)
    for sheet, rows in groupby(labels.rows, lambda row: row[0]):
        phrases = [each for _, row in list(rows)[:_ROWS_SEEN] for each in labels.phrases_in(sheet, row) if each.values]
        spans = [((each.words[-1:] or each.rest)[0].column, each.rest[-1].column) for each in phrases]
        start = 0
        for column in sorted({last for _, last in spans}):
            left, right = sum(start < last <= column for _, last in spans), sum(first > column for first, _ in spans)
            across = sum(first <= column < last for first, last in spans)
            if min(left, right) >= _FEWEST_IN_BAND and across * _FEWEST_IN_BAND * 2 <= min(left, right):
                cuts[sheet].append(start := min(first for first, _ in spans if first > column) - 1)
    return cuts


def without_empty_headings(parts: Sequence[Part]) -> list[Part]:
    """Return the parts with a heading that has nothing under it as a paragraph, or for a worksheet, left out."""
    kept: list[Part] = []
    for part in reversed(parts):
        following = kept[-1] if kept else None
        if isinstance(part, Heading) and (
            not following or (isinstance(following, Heading) and following.level <= part.level)
        ):
            kept += [Paragraph(part.text)] if part.level > 1 else []
        else:
            kept.append(part)
    return kept[::-1]
