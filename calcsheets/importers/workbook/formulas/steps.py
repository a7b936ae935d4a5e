"""The steps of an imported calculation, and the cells that their formulas stand on."""

import math
import random
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

from calcsheets.compiler.calls import built_in
from calcsheets.compiler.lowering import ColumnShape, Lowering
from calcsheets.formulas.evaluate import try_evaluate
from calcsheets.formulas.functions import FUNCTIONS, takes_columns
from calcsheets.formulas.tolerance import close
from calcsheets.importers.workbook.book import Address, Area, Book, Kind, Scalar, kind_of
from calcsheets.importers.workbook.formulas.syntax import Unsupported
from calcsheets.importers.workbook.formulas.values import JOIN, Value, always, is_joined, number
from calcsheets.language import tree
from calcsheets.language.front_matter import one_line
from calcsheets.language.frozen import frozen
from calcsheets.language.tree import Expr

NO_SHEET = -1  # in the address of a value that no cell holds, such as a mean on the way to a deviation
PLACEHOLDERS: dict[Kind, Scalar] = {"number": 0.0, "text": "", "flag": False}
UNKNOWN_TEXT = "…"  # of a caption that cannot be worked out, and that the workbook did not store
_NUDGE = 3e-9  # a little more than the engine's comparisons forgive
Values = Callable[[Address], Scalar]


@frozen
class Operand:
    """What a name in a step's formula stands for: one cell, one for each of the step's rows, or a whole column."""

    cells: tuple[Address | None, ...]  # None holds a place in a column
    kind: Kind
    is_whole: bool = False

    @property
    def is_by_row(self) -> bool:
        return len(self.cells) > 1 and not self.is_whole


@dataclass(slots=True, eq=False)
class Step:
    """A formula's cell, or the cells of a filled range."""

    cells: tuple[Address, ...]
    kind: Kind = "number"  # with the inputs as they are
    value: Value = field(default_factory=dict)  # empty if it is kept
    is_column: bool = False  # a filled range whose cells are all alike is one value
    kept: Unsupported | None = None  # why its stored value stands in place of its formula
    requirements: tuple[Expr, ...] = ()  # what the translation took for granted
    is_relied_on: bool = False  # another step takes its kind for granted
    hint: str = ""  # of a step that has no cell: its name


@dataclass(slots=True)
class Calculation:
    book: Book
    steps: list[Step] = field(default_factory=list)  # each after those that it needs
    step_of: dict[Address, Step] = field(default_factory=dict)
    operands: dict[str, Operand] = field(default_factory=dict)
    computed: dict[Address, Scalar] = field(default_factory=dict)  # where that is not what was stored
    stale: list[Address] = field(default_factory=list)  # the stored value does not follow from the stored operands
    formulas: Collection[Address] = ()  # the cells that get steps
    _names: dict[Operand, tree.Name] = field(default_factory=dict)
    _spellings: dict[str, str] = field(default_factory=dict)
    _helpers: dict[Expr, Step] = field(default_factory=dict)
    _grids: dict[Area, list[list[Address]]] = field(default_factory=dict)

    def now(self, at: Address) -> Scalar:
        return self.computed[at] if at in self.computed else self.book.stored(at)

    def name(self, operand: Operand) -> tree.Name:
        if operand not in self._names:
            self.operands[word := f"n{len(self._names)}"] = operand
            self._names[operand] = tree.Name(word, word)
        return self._names[operand]

    def spelt(self, text: str) -> str:
        """Return text as a sheet can hold it. Excel ignores case, so the first spelling stands for all."""
        if (key := text.casefold()) not in self._spellings:
            self._spellings[key] = "".join(one_line(char) or " " for char in text).replace('"', "″")
        return self._spellings[key]

    def literal(self, value: Scalar) -> Expr:
        if isinstance(value, str):
            return tree.Text(self.spelt(value))
        return tree.Truth(value) if isinstance(value, bool) else number(value if isinstance(value, float) else 0)

    def grid(self, area: Area) -> list[list[Address]]:
        """Return the rows of a range. Those of a table are kept, since many formulas look into the same one."""
        if area.left == area.right:
            return area.rows()
        if area not in self._grids:
            self._grids[area] = area.rows()
        return self._grids[area]

    def helper(self, formula: Expr, hint: str, rows: int) -> Step | None:
        """Return a step that has no cell, or None if it has no value. It is not yet among the `steps`."""
        if formula not in self._helpers:
            if None in (values := self.evaluate(formula, rows)):
                return None
            cells = tuple(Address(NO_SHEET, row, len(self._helpers)) for row in range(rows))
            self._helpers[formula] = Step(cells, "number", always("number", formula), is_column=rows > 1, hint=hint)
            self.computed |= zip(cells, values, strict=True)
        return self._helpers[formula]

    def cells_in(self, *formulas: Expr) -> list[Address]:
        return [at for name in tree.names_in(*formulas) for at in self.operands[name].cells if at]

    def is_by_row(self, formula: Expr) -> bool:
        return any(self.operands[name].is_by_row for name in tree.names_in(formula))

    def length(self, formula: Expr) -> int:
        """Return the rows of a formula on whole columns, or 0 if it gives one value."""
        match formula:
            case tree.Name():
                operand = self.operands[formula.id]
                return len(operand.cells) if operand.is_whole else 0
            case tree.Cells(cells):
                return len(cells)
        return 0 if is_aggregate(formula) else max(map(self.length, tree.children(formula)), default=0)

    def in_rows(self, formula: Expr, rows: Sequence[int]) -> Expr:
        """Return a filled range's formula for some of its rows, which count from 0."""

        def narrowed(name: tree.Name) -> Expr:
            operand = self.operands[name.id]
            if not operand.is_by_row:
                return name
            return self.name(Operand(tuple(operand.cells[row] for row in rows), operand.kind))

        return tree.replace_names(formula, narrowed)

    def element(self, column: Expr, row: int) -> Expr:
        """Return one row, counted from 0, of a formula on whole columns."""
        match column:
            case tree.Name() if (operand := self.operands[column.id]).is_whole:
                at = operand.cells[row]
                return self.name(Operand((at,), operand.kind)) if at else self.literal(PLACEHOLDERS[operand.kind])
            case tree.Cells(cells):
                return cells[row]
        return column if is_aggregate(column) else tree.map_children(column, lambda part: self.element(part, row))

    def evaluate(self, formula: Expr, rows: int, value_at: Values | None = None) -> list[Any]:
        """Return the value in each row, by the engine's own arithmetic; None where there is none."""
        match formula:
            case tree.Truth(constant) | tree.Text(constant):
                return [constant] * rows
            case tree.Call(tree.RANGE):
                return [float(row) for row in range(1, rows + 1)]
            case tree.Call("cumsum", (terms,)):
                found = self.evaluate(terms, rows, value_at)
                return found if None in found else list(accumulate(found))
            case tree.Call(function, pieces) if function == JOIN:
                texts = [self.evaluate(piece, rows, value_at) for piece in pieces] or [[UNKNOWN_TEXT] * rows]
                return list(map(_joined, zip(*texts, strict=True)))
            case tree.Conditional() if is_joined(formula):
                tests, *arms = (self.evaluate(part, rows, value_at) for part in tree.children(formula))
                return [None if test is None else a if test else b for test, a, b in zip(tests, *arms, strict=True)]
        return self._evaluate(formula, rows, value_at or self.now)

    def _evaluate(self, formula: Expr, rows: int, value_at: Values) -> list[Any]:
        values: dict[str, Any] = {}
        by_row, shapes = [], {}
        for name in tree.names_in(formula):
            operand = self.operands[name]
            found = self._values(operand, value_at)
            if operand.is_whole:
                shapes[name] = ColumnShape(len(found))
                values |= {f"{name}[{row}]": value for row, value in enumerate(found, 1)}
            elif operand.is_by_row:
                by_row.append((name, found))
            else:
                values[name] = found[0]
        if any(type(part) is tree.Call for part in tree.walk(formula)):
            formula = Lowering(shapes).expand_aggregates(_with_steps_written_out(formula))
        if isinstance(formula, tree.Cells):
            return [try_evaluate(cell, values) for cell in formula.cells]
        if not by_row:
            return [try_evaluate(formula, values)] * rows
        results = []
        for row in range(rows):
            for name, column in by_row:
                values[name] = column[row]
            results.append(try_evaluate(formula, values))
        return results

    def _values(self, operand: Operand, value_at: Values) -> Sequence[Scalar]:
        found = (value_at(at) if at else PLACEHOLDERS[operand.kind] for at in operand.cells)
        if operand.kind == "text":
            return [self.spelt(value) if isinstance(value, str) else None for value in found]
        return [value if kind_of(value) == operand.kind else None for value in found]

    def leeway(self, formula: Expr, rows: int, value_at: Values) -> list[float]:
        """Return how far each row's result moves with the last digits of its operands."""
        trials = [self.evaluate(formula, rows, nudged) for nudged in nudges(value_at)]
        return [
            leeway(exact, others)
            for exact, *others in zip(self.evaluate(formula, rows, value_at), *trials, strict=True)
        ]


def nudges(value_at: Values) -> list[Values]:
    """Return trials in which each number is off in its last digits."""
    chance = random.Random(0)

    def nudged(at: Address) -> Scalar:
        value = value_at(at)
        if not isinstance(value, float) or value == 0:
            return value
        return value + chance.uniform(-1, 1) * max(_NUDGE * abs(value), 1e-13)

    return [nudged] * 8


def leeway(exact: Scalar, trials: Sequence[Scalar]) -> float:
    """Return twice the furthest that the trials are from a number."""
    if not isinstance(exact, float):
        return 0.0
    return 2 * max((abs(trial - exact) for trial in trials if isinstance(trial, float)), default=0.0)


def is_aggregate(formula: Expr) -> bool:
    """Return whether it is a call that makes one value of whole columns."""
    return isinstance(formula, tree.Call) and formula.function != JOIN and takes_columns(formula)


def as_text(value: Scalar) -> str:
    """Return a value as Excel puts it into text."""
    if isinstance(value, float):
        return f"{value:.15G}"
    return str(value).upper() if isinstance(value, bool) else str(value or "")


def _joined(pieces: Sequence[Scalar]) -> str | None:
    if None in pieces:
        return None
    return UNKNOWN_TEXT if UNKNOWN_TEXT in pieces else "".join(map(as_text, pieces))


def _with_steps_written_out(formula: Expr) -> Expr:
    formula = tree.map_children(formula, _with_steps_written_out)
    if isinstance(formula, tree.Call) and formula.function in FUNCTIONS and FUNCTIONS[formula.function].rounds:
        return built_in(formula)
    return formula


def agree(first: Scalar, second: Scalar) -> bool:
    """Return whether two values are the same to nine digits. What is left of 0.3 - 0.1 - 0.2 is zero."""
    if isinstance(first, float) and isinstance(second, float):
        return bool(close(first, second)) or (not (first and second) and abs(first - second) < 1e-13)
    if isinstance(first, str) and isinstance(second, str):
        return _plain(first) == _plain(second)
    return kind_of(first) == kind_of(second) and (first == second or kind_of(first) == "error")


def _plain(text: str) -> str:
    return one_line(text).casefold().replace('"', "″")


def is_slight(first: float, second: float) -> bool:
    """Return whether a difference that comes from rounding is too small to matter."""
    return math.isclose(first, second, rel_tol=1e-6, abs_tol=1e-6)
