"""Reads the cells of one step's formula, and notes what the step takes for granted about them."""

from collections.abc import Hashable, Sequence

from calcsheets import limits
from calcsheets.importers.workbook.book import Address, Error, Kind, Scalar, kind_of
from calcsheets.importers.workbook.formulas.steps import PLACEHOLDERS, UNKNOWN_TEXT, Calculation, Operand, Step, as_text
from calcsheets.importers.workbook.formulas.syntax import Constant, Unsupported
from calcsheets.importers.workbook.formulas.values import (
    ONE,
    TRUE,
    UNKNOWN,
    ZERO,
    Case,
    Value,
    always,
    call,
    comparison,
    failed,
    is_joined,
    joined_by,
    negation,
    number,
    pieces_of,
    selected,
)
from calcsheets.language import tree
from calcsheets.language.tree import Expr

Item = Address | Constant  # of a range, or of an array that is typed in braces
_LONGEST_CONDITIONS = 150  # in parts, of a cell whose kinds are written out in the formulas that read it


class Uneven(Exception):
    """The rows of a filled range cannot share one formula. Neighbours with equal `keys` may."""

    def __init__(self, keys: Sequence[Hashable]) -> None:
        self.keys = keys


class Operands:
    def __init__(self, calculation: Calculation, cells: tuple[Address, ...]) -> None:
        self.calculation, self.cells = calculation, cells
        self.requirements: list[Expr] = []
        self.read: set[Step] = set()
        self.relied_on: set[Step] = set()  # these must keep their kinds
        self.helpers: list[Step] = []
        self.assumed: frozenset[Expr] = frozenset()  # the conditions of the branch in hand
        self.is_doubtful = False  # programs or their settings differ on a rule that was used

    def now(self, formula: Expr) -> list[Scalar]:
        """Return what a formula gives in each row, with the inputs as they are."""
        if self.calculation.length(formula):
            raise Unsupported("matrix")
        return self.calculation.evaluate(formula, len(self.cells))

    def same_in_all_rows(self, formula: Expr) -> Scalar:
        if len(set(found := self.now(formula))) > 1:
            raise Uneven(found)
        return found[0]

    def fixed(self, formula: Expr) -> Scalar:
        """Return what a formula gives now. The step requires it to go on giving that."""
        if (value := self.same_in_all_rows(formula)) is None:
            raise Unsupported("formula")
        if isinstance(value, bool):
            self.require(formula if value else negation(formula))
        else:
            self.require(comparison(formula, "==", self.calculation.literal(value)))
        return value

    def fixed_pieces(self, text: Expr) -> list[Expr]:
        """Return the pieces of a text. The step requires a branch that joins some to stay the one taken."""
        if isinstance(text, tree.Conditional) and is_joined(text):
            return self.fixed_pieces(text.then if self.fixed(text.condition) else text.otherwise)
        if text == UNKNOWN:
            raise Unsupported("text")
        pieces = pieces_of(text)
        return [text] if pieces == (text,) else [each for piece in pieces for each in self.fixed_pieces(piece)]

    def fixed_text(self, text: Expr) -> str:
        """Return what a text is now. The step requires it to stay so."""
        return "".join(as_text(self.fixed(tree.unbracketed(piece))) for piece in self.fixed_pieces(text))

    def fixed_texts(self, items: Sequence[Item]) -> list[str]:
        """Return the items, which are all text. The step requires them to stay as they are."""
        texts, column = [str(self.peek(item)) for item in items], self.column(items, "text")
        changed = comparison(column, "!=", tree.Cells(tuple(map(self.calculation.literal, texts))))
        self.require(comparison(call("count", selected(column, changed)), "==", ZERO))
        return texts

    def require(self, condition: Expr) -> None:
        if not all(self.now(condition)):
            raise Unsupported("formula")
        if tree.names_in(condition):
            self.requirements.append(condition)

    def peek(self, item: Item) -> Scalar:
        """Return the value that an item has now. The step then takes its kind for granted."""
        if isinstance(item, Constant):
            return item.value
        calculation = self.calculation
        if step := calculation.step_of.get(item):
            if step.kept and calculation.book.stored(item) is None:
                raise Unsupported(step.kept.obstacle, step.kept.detail)
            self.relied_on.add(step)
        elif item in calculation.formulas:  # it lies outside the ranges that are named
            raise Unsupported("formula")
        value = calculation.now(item)
        if value is UNKNOWN_TEXT and step:
            raise Unsupported("text")
        return value

    def kind(self, item: Item) -> Kind:
        return kind_of(self.peek(item))

    def constant(self, value: Scalar) -> Value:
        if isinstance(value, Error):
            return failed(value.code)
        return always(kind_of(value), self.calculation.literal(value))

    def varies(self, item: Item) -> bool:
        """Return whether other inputs may give a cell another kind, in a way that formulas can follow."""
        step = None if isinstance(item, Constant) else self.calculation.step_of.get(item)
        if not step or step.is_column or len(step.value) < 2:
            return False
        return sum(len(tree.walk(case.when)) for case in step.value.values()) <= _LONGEST_CONDITIONS

    def of_item(self, item: Item) -> Value:
        return self.constant(item.value) if isinstance(item, Constant) else self.of_cells((item,))

    def of_cells(self, cells: tuple[Address, ...], is_settled: bool = False) -> Value:
        """Return the value of one cell, or of one for each row. `is_settled` keeps it to the kind that it has now."""
        calculation = self.calculation
        step = calculation.step_of.get(cells[0])
        if step and step.value and all(calculation.step_of.get(at) is step for at in cells):
            if not step.is_column:
                return self._of_step(step, cells[0], is_settled)
            if step.kind == "text" and is_joined(text := step.value["text"].formula):
                self.relied_on.add(step)
                first = step.cells[0]
                rows = [at.row - first.row + at.column - first.column for at in cells]
                return always("text", calculation.in_rows(text, rows))
        values = list(map(self.peek, cells))
        kinds = [value if isinstance(value, Error) else kind_of(value) for value in values]
        if len(set(kinds)) > 1:
            raise Uneven(kinds)
        if (kind := kind_of(values[0])) in ("blank", "error"):
            return self.constant(values[0])
        return always(kind, calculation.name(Operand(cells, kind)))

    def _of_step(self, step: Step, at: Address, is_settled: bool) -> Value:
        """Return the value of a single step. Its text is written out, so that comparisons can see into it."""
        self.read.add(step)
        value = dict(step.value)
        named: Kind = "flag" if value.keys() == {"flag"} else "number"
        if named in value:
            value[named] = Case(value[named].when, self.calculation.name(Operand((at,), named)))
        for kind, case in value.items():
            if case.when == TRUE or self.assumed.issuperset(joined_by("and", case.when)):
                return always(kind, case.formula)
        if is_settled or not self.varies(at):
            self.relied_on.add(step)
            is_error = step.kind == "error"
            return self.constant(self.peek(at)) if is_error else always(step.kind, value[step.kind].formula)
        return value

    def column(self, items: Sequence[Item], kind: Kind) -> Expr:
        """Return the items as a column. Those of another kind only hold their places."""
        if len(items) > limits.ROWS:
            raise Unsupported("formula")
        cells = tuple(item if isinstance(item, Address) and self.kind(item) == kind else None for item in items)
        if any(cells):
            return self.calculation.name(Operand(cells, kind, is_whole=True))
        values = (self.peek(item) if self.kind(item) == kind else PLACEHOLDERS[kind] for item in items)
        return tree.Cells(tuple(map(self.calculation.literal, values)))

    def of_column(self, items: Sequence[Item]) -> Value:
        """Return the value of each item, as formulas on whole columns."""
        found = list(map(self.peek, items))
        kinds = list(map(kind_of, found))
        value: Value = {}
        for kind in (present := dict.fromkeys(kinds)):
            when = tree.Cells(tuple(tree.Truth(each == kind) for each in kinds)) if len(present) > 1 else TRUE
            if kind == "error":
                codes = [tree.Text(each.code if isinstance(each, Error) else "") for each in found]
                distinct = [code for code in set(codes) if code.text]
                value[kind] = Case(when, distinct[0] if len(distinct) == 1 else tree.Cells(tuple(codes)))
            elif kind == "blank":  # the same formula as for the numbers, so that in arithmetic the two are one case
                value[kind] = Case(when, self.column(items, "number") if "number" in present else ZERO)
            else:
                value[kind] = Case(when, self.column(items, kind))
        return value

    def over_columns(self, *formulas: Expr) -> None:
        """Refuse to mix the rows of a filled range with those of a column that it takes whole."""
        if any(map(self.calculation.is_by_row, formulas)):
            raise Uneven(self.cells)

    def helper(self, formula: Expr, hint: str, rows: int = 1) -> Expr:
        """Return the name of a further step, which has no cell."""
        if not (step := self.calculation.helper(formula, hint, rows)):
            raise Uneven(self.cells)
        self.helpers.append(step)
        return self.calculation.name(Operand(step.cells, "number", is_whole=isinstance(formula, tree.Cells)))

    def row_numbers(self) -> Expr:
        count = len(self.cells)
        return self.helper(tree.Call(tree.RANGE, (ONE, number(count))), "i", count) if count > 1 else ONE
