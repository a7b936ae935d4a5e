"""The lines of the sheet: one for each step, each input, and each list of cells that a formula takes as a column."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal

from calcsheets.importers.workbook.book import Address, Kind, kind_of
from calcsheets.importers.workbook.folding import SHORTEST_RUN, runs_of
from calcsheets.importers.workbook.formulas.steps import PLACEHOLDERS, Calculation, Operand, Step
from calcsheets.importers.workbook.formulas.syntax import Unsupported
from calcsheets.importers.workbook.formulas.values import TRUE, all_of, is_joined, number
from calcsheets.importers.workbook.labels.finding import Label, Labels
from calcsheets.importers.workbook.labels.units import unit_of
from calcsheets.importers.workbook.verdicts import has_other_outcome, is_sign, verdict_of
from calcsheets.language import tree
from calcsheets.language.tree import Expr
from calcsheets.units import ONE, Unit

Role = Literal["input", "step", "check", "list", "requirement"]
NOTHING = tree.Text("")
_LONGEST_LISTED = 8


@dataclass(slots=True, eq=False)
class Line:
    role: Role
    cells: tuple[Address, ...]
    kind: Kind
    formula: Expr = NOTHING  # in Excel's plain numbers. An input has none
    is_column: bool = False
    label: Label = field(default_factory=Label)
    step: Step | None = None
    when: Expr = TRUE  # otherwise the cell holds text or an error
    requirements: tuple[Expr, ...] = ()
    is_shown: bool = True
    name: str = ""
    unit: Unit = ONE

    @property
    def formulas(self) -> tuple[Expr, ...]:
        return (*self.requirements, self.when, self.formula)

    @property
    def kept(self) -> Unsupported | None:
        return self.step.kept if self.step else None

    @property
    def is_repeat(self) -> bool:
        """Return whether it only shows another cell's value again, so that no line needs it."""
        return self.role == "step" and not self.is_shown and not self.requirements

    def name_of(self, row: int) -> str:
        """Return the name of a row, from 1, or for 0 that of the whole."""
        return f"{self.name}[{row}]" if row else self.name

    @property
    def is_always_there(self) -> bool:
        return self.when == TRUE and self.role in ("input", "step")

    @property
    def is_in_book(self) -> bool:
        return bool(self.cells) and self.cells[0].sheet >= 0


Target = tuple[Line, int]  # and its row from 1, or 0 for all of it


@dataclass(slots=True)
class Lines:
    """`lines` are in an order in which each can be worked out."""

    calculation: Calculation
    labels: Labels
    lines: list[Line] = field(default_factory=list)
    targets: dict[str, Target] = field(default_factory=dict)  # by the names in the formulas
    at: dict[Address, Target] = field(default_factory=dict)

    def operands(self, line: Line) -> list[Line]:
        return list(dict.fromkeys(self.targets[name][0] for name in tree.names_in(*line.formulas)))

    def unit_of(self, name: str) -> Unit:
        return self.targets[name][0].unit

    def literal(self, at: Address | None, kind: Kind) -> Expr:
        value = self.calculation.now(at) if at else PLACEHOLDERS[kind]
        if isinstance(value, str):
            return tree.Text(self.calculation.spelt(value))
        return tree.Truth(value) if isinstance(value, bool) else number(value if isinstance(value, float) else 0)


def lines_of(calculation: Calculation, labels: Labels, constants: Collection[Address]) -> Lines:
    """Return the lines. `constants` are the cells that are wanted even if no formula reads them."""
    return _Builder(Lines(calculation, labels), constants).build()


class _Builder:
    def __init__(self, lines: Lines, constants: Collection[Address]) -> None:
        self.lines, self.constants = lines, constants
        self.calculation, self.labels = lines.calculation, lines.labels
        self.lists: dict[tuple[Address | None, ...], Line] = {}
        self.read: set[Address] = set()
        self.checked: set[tuple[Expr, Expr]] = set()
        self.checked_rows: set[tuple[int, ...]] = set()

    def build(self) -> Lines:
        found: list[Line] = []
        for step in reversed(self.calculation.steps):  # text is wanted only if a later line reads it
            for line in reversed(list(self.lines_of_step(step))):
                found.append(line)
                self.read.update(self.calculation.cells_in(*line.formulas))
            if not step.is_column and "text" in step.value and not step.kept and step.cells[0] in self.read:
                self.read.update(self.calculation.cells_in(step.value["text"].formula))  # a list will hold it
        found.reverse()
        for line in (*self.inputs(found), *found):
            self.add(line)
        self.hide_operands()
        return self.lines

    def lines_of_step(self, step: Step) -> Iterator[Line]:
        value, is_read = step.value, not self.read.isdisjoint(step.cells)
        label = self.labels.of_range(step.cells) if not step.hint else Label()
        line = Line("step", step.cells, step.kind, NOTHING, step.is_column, label, step)
        if step.kind == "text" and is_read and not step.kept and is_joined(value["text"].formula):
            step.kept = Unsupported("text")
        if step.kept:
            if step.kind in ("number", "flag") or (step.kind == "text" and is_read):
                yield replace(line, role="input", is_column=len(step.cells) > 1)
            return
        requirements = step.requirements
        if step.is_relied_on and len(value) > 1 and step.kind in value:
            requirements += (value[step.kind].when,)
        kind = "number" if "number" in value and not step.is_column else step.kind
        if kind == "flag" and label.verdict and value[kind].formula != TRUE:
            yield replace(
                line, role="check", formula=value[kind].formula, when=value[kind].when, requirements=requirements
            )
        if kind == "number" or (kind == "flag" and (is_read or not label.verdict)):
            when = TRUE if value[kind].when in requirements else value[kind].when
            is_input = isinstance(value[kind].formula, tree.Number) and when == TRUE and not requirements
            role: Role = "input" if is_input and len(step.cells) == 1 else "step"
            yield replace(line, role=role, kind=kind, formula=value[kind].formula, when=when, requirements=requirements)
            return
        if requirements:
            yield Line("requirement", step.cells, kind, label=label, requirements=requirements)
        if kind == "text":
            text, when = value["text"].formula, TRUE if value["text"].when in requirements else value["text"].when
            yield from self.lines_of_text(replace(line, formula=text, when=when), is_read)

    def lines_of_text(self, line: Line, is_read: bool) -> Iterator[Line]:
        text, first = line.formula, line.cells[0]
        verdict = verdict_of(text)
        is_caption = is_sign(text) or isinstance(text, tree.Name) or self.labels.role(first) == "words"
        is_message = (not verdict or has_other_outcome(text)) and not is_caption and tree.names_in(text)
        if not is_joined(text) and (is_message or (line.is_column and (is_read or verdict))):
            yield line
        # The `IF(a < b, "<", "NG")` between two values is only a step towards the verdict that ends their row.
        is_step = is_sign(text) and first[:2] in self.checked_rows
        if verdict and verdict not in self.checked and not is_step:
            self.checked.add(verdict)
            self.checked_rows.add(first[:2])
            label = self.label_of_check(first) if not line.is_column else line.label
            yield replace(
                line, role="check", kind="flag", formula=verdict[1], when=all_of([line.when, verdict[0]]), label=label
            )

    def label_of_check(self, at: Address) -> Label:
        """Return the label of the row that a verdict ends."""
        labels = self.labels
        own = labels.of(at)
        values = [each for phrase in labels.phrases_in(at.sheet, at.row) for each in phrase.values if each < at]
        read = set(self.calculation.cells_in(self.calculation.step_of[at].value["text"].formula))
        others = [labels.of(each) for each in sorted(read & {*values}) or sorted(read, reverse=True)]
        found = next((each for each in ([own] * (not values) + others + [own]) if each.has_words), own)
        found = Label(found.row) if found.row and not found.symbol and found.row != "limit" else found
        return replace(found, cells=own.cells)

    def inputs(self, found: Sequence[Line]) -> Iterator[Line]:
        """Yield the constants: as columns where formulas take them so or they form a table, and else one by one."""
        calculation, labels = self.calculation, self.labels
        wanted = {at for at in (*self.read, *self.constants) if at not in calculation.step_of}
        directions: dict[Address, bool] = {}  # whether it is taken as part of a column, or of a row
        for name in tree.names_in(*(formula for line in found for formula in line.formulas)):
            read = [at for at in calculation.operands[name].cells if at]
            if len(read) > 1 and (read[0].row == read[-1].row or read[0].column == read[1].column):
                directions |= dict.fromkeys(read, read[0].row != read[-1].row)

        def is_table(cells: Sequence[Address]) -> bool:
            is_upright = cells[0].row != cells[1].row
            taken = [directions[at] == is_upright for at in cells if at in directions]
            if taken:
                has_lines = sum(labels.of(at).is_line for at in cells[:3]) > 1
                return all(taken) and (not is_upright or labels.is_table(cells) or not has_lines)
            return is_upright and labels.is_table(cells)

        keys = {at: (kind_of(calculation.now(at)), at in directions) for at in sorted(wanted)}
        for cells in runs_of(keys, is_table):
            yield Line("input", cells, keys[cells[0]][0], NOTHING, len(cells) > 1, labels.of_range(cells))

    def with_short_lists(self, formula: Expr) -> Expr:
        """Return the formula with a few cells of a column named one by one, as in `sum(w[1 to 3])`."""
        match formula:
            case tree.Call(name, (tree.Name(_, key),)) if (operand := self.calculation.operands[key]).is_whole:
                whole = self.lines.at.get(operand.cells[0] or Address(0, 0, 0), (None,))[0]
                is_listed = len(operand.cells) <= _LONGEST_LISTED and not (whole and whole.cells == operand.cells)
                items = (self.item(at, operand.kind) for at in operand.cells)
                return tree.Call(name, (tree.Cells(tuple(items)),)) if is_listed and name != "row" else formula
        return tree.map_children(formula, self.with_short_lists)

    def add(self, line: Line) -> None:
        lines = self.lines
        if any(self.calculation.operands[name].is_whole for name in tree.names_in(line.formula)):
            line.formula = self.with_short_lists(line.formula)
        for name in tree.names_in(*line.formulas):
            if name not in lines.targets:
                lines.targets[name] = self.target(self.calculation.operands[name])
        if line.role in ("input", "step"):
            lines.at |= {at: (line, row * line.is_column) for row, at in enumerate(line.cells, 1)}
        if isinstance(line.formula, tree.Name) and line.role == "step" and line.when == TRUE:
            line.is_shown = self.says_more(line, lines.targets[line.formula.id][0])
        lines.lines.append(line)

    def says_more(self, alias: Line, source: Line) -> bool:
        """Return whether a cell that repeats another has a label worth printing."""
        own, other = alias.label, source.label
        is_same = own.symbol == other.symbol if own.symbol else own.description == other.description
        is_other_unit = own.unit and other.unit and unit_of(own.unit) != unit_of(other.unit)
        return alias.is_column or bool(is_other_unit) or (own.has_words and not own.is_operand and not is_same)

    def target(self, operand: Operand) -> Target:
        lines, first = self.lines, operand.cells[0]
        if len(operand.cells) == 1 and not operand.is_whole:
            assert first
            line, row = lines.at[first]
            return lines.targets[tree.names_in(line.formula)[0]] if line.is_repeat else (line, row)
        if first in lines.at and (line := lines.at[first][0]).is_column and line.cells == operand.cells:
            return line, 0
        if operand.cells not in self.lists:
            cells = tuple(at for at in operand.cells if at)
            listed = tree.Cells(tuple(self.item(at, operand.kind) for at in operand.cells))
            is_straight = len(cells) == len(operand.cells) >= SHORTEST_RUN and is_unbroken(cells)
            label = self.labels.of_range(cells) if is_straight else Label()
            self.lists[operand.cells] = Line("list", cells, operand.kind, listed, True, label, is_shown=False)
            self.add(self.lists[operand.cells])
        return self.lists[operand.cells], 0

    def item(self, at: Address | None, kind: Kind) -> Expr:
        if at in self.lines.at and self.lines.at[at][0].kind == kind:
            return self.calculation.name(Operand((at,), kind))
        step = self.calculation.step_of.get(at) if at else None
        if step and kind in step.value and not step.is_column:
            return step.value[kind].formula  # text that has no line of its own
        return self.lines.literal(at, kind)

    def hide_operands(self) -> None:
        """Leave a sum that is spread over its row as its author showed it: the numbers, with no names for them."""
        lines = self.lines
        readers = Counter(operand for line in lines.lines if not line.is_repeat for operand in lines.operands(line))
        for line in lines.lines:
            if line.role == "input" and line.label.is_operand and not line.kept and not readers[line]:
                line.is_shown = False  # such as a power in a cell of its own
            is_plain = line.when == TRUE and tree.Conditional not in map(type, tree.walk(line.formula))
            if line.role == "step" and line.is_shown and is_plain and not line.is_column:
                for each in lines.operands(line):
                    if each.role == "input" and each.label.is_operand and not each.kept and readers[each] == 1:
                        each.is_shown = False


def is_unbroken(cells: Sequence[Address]) -> bool:
    steps = {(b.row - a.row, b.column - a.column) for a, b in pairwise(cells)}
    return steps in ({(1, 0)}, {(0, 1)})
