"""The steps of an imported calculation, and the cells that their formulas stand on."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

from calcsheets.compiler.calls import built_in
from calcsheets.compiler.lowering import ColumnShape, Lowering
from calcsheets.formulas.evaluate import try_evaluate
from calcsheets.formulas.functions import FUNCTIONS
from calcsheets.formulas.tolerance import close
from calcsheets.importers.workbook.book import Address, Book, Kind, Scalar, kind_of
from calcsheets.importers.workbook.formulas.syntax import Unsupported
from calcsheets.importers.workbook.formulas.values import Value
from calcsheets.language import tree
from calcsheets.language.front_matter import one_line
from calcsheets.language.frozen import frozen
from calcsheets.language.tree import Expr

NO_SHEET = -1  # in the address of a value that no cell holds, such as a mean on the way to a deviation
PLACEHOLDERS: dict[Kind, Scalar] = {"number": 0.0, "text": "", "flag": False}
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
    _names: dict[Operand, tree.Name] = field(default_factory=dict)
    _spellings: dict[str, str] = field(default_factory=dict)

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

    def cells_in(self, *formulas: Expr) -> list[Address]:
        return [at for name in tree.names_in(*formulas) for at in self.operands[name].cells if at]

    def is_by_row(self, formula: Expr) -> bool:
        return any(self.operands[name].is_by_row for name in tree.names_in(formula))

    def evaluate(self, formula: Expr, rows: int, value_at: Values | None = None) -> list[Any]:
        """Return the value in each row, by the engine's own arithmetic; None where there is none."""
        match formula:
            case tree.Truth(holds):
                return [holds] * rows
            case tree.Call(tree.RANGE):
                return [float(row) for row in range(1, rows + 1)]
            case tree.Call("cumsum", (terms,)):
                return list(accumulate(term or 0.0 for term in self.evaluate(terms, rows, value_at)))
        values: dict[str, Any] = {}
        by_row, shapes = [], {}
        for name in tree.names_in(formula):
            operand = self.operands[name]
            found = self._values(operand, value_at or self.now)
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
        exact, leeway, chance = self.evaluate(formula, rows, value_at), [0.0] * rows, random.Random(0)

        def nudged(at: Address) -> Scalar:
            value = value_at(at)
            if not isinstance(value, float):
                return value
            return value + chance.uniform(-1, 1) * max(_NUDGE * abs(value), 1e-13 * bool(value))

        for _ in range(8):
            for row, value in enumerate(self.evaluate(formula, rows, nudged)):
                if isinstance(value, float) and isinstance(exact[row], float):
                    leeway[row] = max(leeway[row], 2 * abs(value - exact[row]))
        return leeway


def _with_steps_written_out(formula: Expr) -> Expr:
    formula = tree.map_children(formula, _with_steps_written_out)
    is_rounding = (
        isinstance(formula, tree.Call) and formula.function in FUNCTIONS and FUNCTIONS[formula.function].rounds
    )
    return built_in(formula) if isinstance(formula, tree.Call) and is_rounding else formula


def agree(first: Scalar, second: Scalar) -> bool:
    """Return whether two values are the same to nine digits. What is left of 0.3 - 0.1 - 0.2 is zero."""
    if isinstance(first, float) and isinstance(second, float):
        return bool(close(first, second)) or (not (first and second) and abs(first - second) < 1e-13)
    if isinstance(first, str) and isinstance(second, str):
        return one_line(first).casefold().replace('"', "″") == one_line(second).casefold().replace('"', "″")
    return kind_of(first) == kind_of(second) and (first == second or kind_of(first) == "error")


def is_slight(first: float, second: float) -> bool:
    """Return whether a difference that comes from rounding is too small to matter."""
    return math.isclose(first, second, rel_tol=1e-6, abs_tol=1e-6)
