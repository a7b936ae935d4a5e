"""Translates one formula by Excel's rules: when text counts as a number, what a range means, how errors spread."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from inspect import signature
from typing import Literal

from calcsheets.importers.workbook.book import Address, Area, Formula, Kind, kind_of
from calcsheets.importers.workbook.formulas.operands import Item, Operands, Uneven
from calcsheets.importers.workbook.formulas.steps import Calculation, is_aggregate
from calcsheets.importers.workbook.formulas.syntax import UNION, Call, Constant, Node, Opaque, Reference, Unsupported
from calcsheets.importers.workbook.formulas.values import (
    FALSE,
    ONE,
    ZERO,
    Failed,
    Value,
    always,
    any_of,
    call,
    choice,
    chosen,
    comparison,
    converted,
    failed,
    flag,
    is_joined,
    joined_by,
    negation,
    number,
    pieces_of,
    selected,
    when_is,
)
from calcsheets.language import tree
from calcsheets.language.tree import Expr

Function = Callable[..., Expr | Value]  # of a translator and the arguments; a bare formula is a number
Catching = Literal["nothing", "missing", "all"]  # which failures become cases. Any other stops the sheet
Shape = tuple[int, int]
_NUMERAL = re.compile(r" *([-+]?(?:\d{1,99}\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?) *(%?) *", re.ASCII)
_LARGEST_RANGE = 2_000_000
_MATRICES = ("MMULT", "MINVERSE", "MDETERM", "TRANSPOSE", "LINEST", "SEQUENCE", "FILTER", "SORT", "UNIQUE", "TABLE")


def numeral(text: str) -> float | None:
    """Return the number that Excel reads in a text, if it does so in every language."""
    if not (found := _NUMERAL.fullmatch(text)):
        return None
    return float(found[1]) / 100 if found[2] else float(found[1])


@dataclass(slots=True)
class _Arrays:
    """The ranges of an argument that is worked out for each of their cells."""

    shape: Shape | None = None  # a single row or column is repeated to fill it
    met: set[Shape] = field(default_factory=set)


class Translator(Operands):
    def __init__(
        self,
        calculation: Calculation,
        cells: tuple[Address, ...],
        functions: Mapping[str, Function],
        is_table: Callable[[list[Address]], bool],
    ) -> None:
        super().__init__(calculation, cells)
        self.functions, self.is_table = functions, is_table
        formula = calculation.book.cells[cells[0]].formula
        self.origin = formula.origin if formula and formula.is_array else None  # of an array formula
        self.needs: list[tuple[Expr, Expr]] = []  # what the call in hand needs of its operands, and the error otherwise
        self.arrays: _Arrays | None = None
        self.catches: Catching = "nothing"

    def value(self, node: Node) -> Value:
        match node:
            case Constant(value):
                return self.constant(value)
            case Opaque(obstacle):
                raise Unsupported(obstacle)
            case Call():
                return self._called(node)
            case Reference() if node.is_single or not self.arrays:
                return self.of_cells(self.moving(node))
            case Reference():
                return self.of_table(self.grid(node))
        if not self.arrays:
            raise Unsupported("matrix")
        return self.of_table([list(row) for row in node.rows])

    def _called(self, node: Call) -> Value:
        function = self.functions.get(node.name)
        if not function or not _takes(function, len(node.arguments)):
            raise _unknown(node.name, self.calculation.book.cells[self.cells[0]].formula)
        outer, self.needs = self.needs, []
        try:
            try:
                found = function(self, *node.arguments)
            except Failed as failure:
                found = failed(failure.code)
            value = found if isinstance(found, dict) else always("number", found)
            for condition, error in reversed(self.needs):
                value = chosen(condition, value, always("error", error))
            return value
        finally:
            self.needs = outer

    def needing(self, condition: Expr, code: str) -> None:
        """Make the call in hand an error unless the condition holds."""
        self.needs.append((condition, tree.Text(code)))

    def defined_if(self, condition: Expr, code: str) -> None:
        """Do as `needing`, where the error is caught. Elsewhere the engine stops by itself."""
        if self.catches == "all" or (self.catches == "missing" and code == "#N/A") or condition == FALSE:
            self.needing(condition, code)

    def tried(self, node: Node, catches: Catching = "all") -> Value:
        """Return the value, with cases for the errors of its arithmetic and its look-ups."""
        with self.catching("all" if self.catches == "all" else catches):
            return self.value(node)

    @contextmanager
    def catching(self, catches: Catching) -> Iterator[None]:
        outer, self.catches = self.catches, catches
        try:
            yield
        finally:
            self.catches = outer

    def assuming(self, condition: Expr, node: Node) -> Value:
        """Return the value of a branch, which is taken only if the condition holds."""
        outer, self.assumed = self.assumed, self.assumed.union(joined_by("and", condition))
        try:
            return self.value(node)
        finally:
            self.assumed = outer

    def pass_on_error(self, value: Value) -> None:
        """Make the call in hand an error if the value is one."""
        if error := value.get("error"):
            others = [case.when for kind, case in value.items() if kind != "error"]
            self.needs.append((others[0] if len(others) == 1 else negation(error.when), error.formula))
            if not others:
                raise Failed

    def only(self, value: Value, kind: Kind) -> Expr:
        """Return the formula of a value that has this kind, or else is an error."""
        self.pass_on_error(value)
        return value[kind].formula

    def steady(self, node: Node) -> Value:
        """Return the value, taking a cell that holds a number now to go on holding one."""
        if isinstance(node, Reference) and node.is_single and self.catches == "nothing":
            cells = self.moving(node)
            return self.of_cells(cells, is_settled=kind_of(self.calculation.now(cells[0])) == "number")
        return self.value(node)

    def number(self, node: Node) -> Expr:
        return self.only(converted(self.steady(node), self.as_number), "number")

    def as_number(self, kind: Kind, formula: Expr) -> Value:
        if kind != "text":
            return always("number", choice(formula, ONE, ZERO) if kind == "flag" else formula)
        if isinstance(formula, tree.Conditional):
            return chosen(formula.condition, *(self.as_number(kind, arm) for arm in (formula.then, formula.otherwise)))
        match pieces_of(formula):
            case (tree.Brackets(inner),):
                return always("number", inner)
        found = numeral(self.fixed_text(formula)) if self._may_be_numeral(formula) else None
        return failed("#VALUE!") if found is None else always("number", number(found))

    def _may_be_numeral(self, text: Expr) -> bool:
        source = tree.children(text)[-1] if is_aggregate(text) else text  # of a look-up, only its results
        texts = [part.text for part in tree.walk(source) if isinstance(part, tree.Text)]
        if is_joined(text):
            self.is_doubtful = True
            return not any(re.search(r"[^\W\deE]", piece.text) for piece in pieces_of(text) if type(piece) is tree.Text)
        texts += (each for each in map(self.calculation.now, self.calculation.cells_in(source)) if type(each) is str)
        self.is_doubtful |= any(re.search(r"\d", each) for each in texts)  # as a date has, or a decimal comma
        return any(numeral(each) is not None for each in texts)

    def flag(self, node: Node) -> Expr:
        return self.only(converted(self.steady(node), self.as_flag), "flag")

    def as_flag(self, kind: Kind, formula: Expr) -> Value:
        if kind != "text":
            return flag(formula if kind == "flag" else comparison(formula, "!=", ZERO))
        if isinstance(formula, tree.Conditional):
            return chosen(formula.condition, *(self.as_flag(kind, arm) for arm in (formula.then, formula.otherwise)))
        self.is_doubtful = True
        word = formula.text.upper() if isinstance(formula, tree.Text) else ""
        return flag(tree.Truth(word == "TRUE")) if word in ("TRUE", "FALSE") else failed("#VALUE!")

    def settled(self, node: Node) -> tuple[Kind, Expr]:
        """Return the kind that a single value has now, and its formula. The step requires it to keep that kind."""
        value = self.steady(node)
        self.pass_on_error(value)
        kinds = [kind for kind in value if kind != "error"]
        if len(kinds) > 1:
            kinds = [kind for kind in kinds if self.same_in_all_rows(value[kind].when)] or kinds
            self.require(any_of([when_is(value, "error"), value[kinds[0]].when]))
        if self.calculation.length(value[kinds[0]].formula):
            raise Unsupported("matrix")
        return kinds[0], value[kinds[0]].formula

    def whole_number(self, node: Node) -> int:
        """Return the whole part of a number, which the step requires to stay as it is."""
        value = self.fixed(self.number(node))
        assert isinstance(value, float)
        return int(round(value, 9))

    def areas(self, node: Reference) -> list[Area]:
        """Return the range that a reference is in each row, or just one if it does not move."""
        first, last = (node.area(self.origin or at) for at in (self.cells[0], self.cells[-1]))
        if first.size > _LARGEST_RANGE or min(first.top, first.left, last.top, last.left) < 1:
            raise Unsupported("formula")
        return [first] if first == last else [node.area(at) for at in self.cells]

    def grid(self, node: Reference) -> list[list[Item]]:
        """Return the rows of a range, which must be the same for every row of the step."""
        if len(areas := self.areas(node)) > 1:
            raise Uneven(areas)
        return [list(row) for row in self.calculation.grid(areas[0])]

    def moving(self, node: Reference) -> tuple[Address, ...]:
        """Return the one cell that a reference means in each row. A range gives that in the formula's own row."""
        areas = self.areas(node)
        if all(area.size == 1 for area in areas):
            return tuple(area.first for area in areas)
        found = []
        for at, area in zip(self.cells, areas if areas[1:] else areas * len(self.cells), strict=True):
            row = area.top + at.row - self.origin.row if self.origin else at.row
            column = area.left + at.column - self.origin.column if self.origin else at.column
            row, column = area.top if area.top == area.bottom else row, area.left if area.left == area.right else column
            if not area.holds(cell := Address(area.sheet, row, column)):
                raise Unsupported("matrix")
            found.append(cell)
        return tuple(found[:1] if len(set(found)) == 1 else found)

    def of_table(self, table: list[list[Item]]) -> Value:
        """Return the value of a range inside an array argument."""
        assert self.arrays
        shape = len(table), len(table[0])
        if shape == (1, 1):
            return self.of_item(table[0][0])
        self.arrays.met.add(shape)
        height, width = self.arrays.shape or shape
        if shape[0] not in (1, height) or shape[1] not in (1, width):
            raise Unsupported("matrix")
        return self.of_column([table[i % shape[0]][j % shape[1]] for i in range(height) for j in range(width)])

    @property
    def takes_arrays(self) -> bool:
        return bool(self.origin or self.arrays)

    def spread(self, node: Node) -> tuple[Value, int]:
        """Return the value with its ranges taken as whole columns, and their length, which is 0 without any."""
        outer, self.arrays = self.arrays, _Arrays()
        try:
            value, met = self.value(node), self.arrays.met
            height, width = max((rows for rows, _ in met), default=0), max((columns for _, columns in met), default=0)
            if len(met) > 1:
                self.arrays = _Arrays((height, width))
                value = self.value(node)
        finally:
            self.arrays = outer
        if met:
            self.over_columns(*(part for case in value.values() for part in (case.when, case.formula)))
        return value, height * width

    def as_column(self, formula: Expr, length: int) -> Expr:
        """Return the formula, repeated if it is the same for every cell of an array."""
        return formula if self.calculation.length(formula) else tree.Cells((formula,) * length)

    def rows_where(self, condition: Expr, length: int) -> Expr:
        """Return in how many cells of an array the condition holds."""
        if self.calculation.length(condition):
            return call("count", selected(ONE, condition))
        return choice(condition, number(length), ZERO)

    def pass_on_errors(self, value: Value, length: int) -> None:
        """Make the call in hand an error if any cell of an array is one."""
        if error := value.get("error"):
            code = error.formula
            if self.calculation.length(code):
                code = call("first", selected(code, error.when))
            self.needs.append((comparison(self.rows_where(error.when, length), "==", ZERO), code))


@cache
def _takes(function: Function, count: int) -> bool:
    """Return whether the function takes so many arguments, after its translator."""
    try:
        signature(function).bind(*[None] * (count + 1))
    except TypeError:
        return False
    return True


def _unknown(name: str, formula: Formula | None) -> Unsupported:
    if name in _MATRICES:
        return Unsupported("matrix", name)
    if name in (":", UNION):
        return Unsupported("formula")
    # Excel stores its own functions in capitals, and a macro as its author spelt it.
    is_macro = "_" in name or (formula and name not in formula.text and name in formula.text.upper())
    return Unsupported("macro" if is_macro else "function", name.removeprefix("_XLL."))
