"""Collects the numbers that an aggregate takes. It passes over the text and the empty cells of a range."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from calcsheets.importers.workbook.book import Address, Area, Error, Kind
from calcsheets.importers.workbook.formulas.operands import Item, Uneven
from calcsheets.importers.workbook.formulas.ranges import areas_of, is_range, items_of, separate
from calcsheets.importers.workbook.formulas.steps import Operand
from calcsheets.importers.workbook.formulas.syntax import Array, Call, Node, Reference, Unsupported
from calcsheets.importers.workbook.formulas.translator import Translator
from calcsheets.importers.workbook.formulas.values import (
    ONE,
    TRUE,
    ZERO,
    Case,
    Failed,
    Value,
    always,
    call,
    choice,
    converted,
    plus,
    selected,
    shifted,
    total,
)
from calcsheets.language import tree
from calcsheets.language.tree import Expr

COUNTED = "counted"  # no function of Excel's: an argument as an aggregate takes it
_MOST_TERMS = 24  # cells with labels of their own that are written out, as in a + b + c
_WIDEST_ROW = 100
_MOST_SPELT_OUT = 200


@dataclass(slots=True)
class Numbers:
    single: list[Case] = field(default_factory=list)  # each with the condition under which it is a number
    columns: list[Expr] = field(default_factory=list)

    @property
    def total(self) -> Expr:
        sums = (call("sum", column) for column in self.columns)
        return total([*sums, *(choice(case.when, case.formula, ZERO) for case in self.single)])

    @property
    def count(self) -> Expr:
        counts: list[Expr] = [call("count", column) for column in self.columns]
        counts += (choice(case.when, ONE, ZERO) for case in self.single if case.when != TRUE)
        return shifted(total(counts), sum(case.when == TRUE for case in self.single))

    def changed(self, change: Callable[[Expr], Expr]) -> "Numbers":
        def in_rows(column: Expr) -> Expr:
            return tree.Where(change(column.inner), column.condition) if type(column) is tree.Where else change(column)

        return Numbers(
            [Case(case.when, change(case.formula)) for case in self.single], list(map(in_rows, self.columns))
        )

    def spelt_out(self, t: Translator) -> list[Case]:
        """Return each number by itself."""
        calculation, cases = t.calculation, []
        for column in self.columns:
            inner, when = (column.inner, column.condition) if isinstance(column, tree.Where) else (column, TRUE)
            if (length := calculation.length(column)) > _MOST_SPELT_OUT:
                raise Unsupported("formula")
            cases += [Case(calculation.element(when, row), calculation.element(inner, row)) for row in range(length)]
        return cases + self.single


class Collector:
    def __init__(self, t: Translator, skips_errors: bool = False, is_sum: bool = False) -> None:
        self.t, self.skips_errors, self.is_sum = t, skips_errors, is_sum
        self.found = Numbers()

    def of_arguments(self, arguments: Sequence[Node], takes_arrays: bool = False) -> Numbers:
        t = self.t
        for node in separate(arguments):
            if is_range(node) and len(areas := areas_of(t, node)) > 1:
                self.add_moving(areas)
            elif is_range(node) or isinstance(node, Array):
                self.of_items(items_of(t, node))
            else:
                with t.catching("all" if self.skips_errors else t.catches):
                    value, length = t.spread(node) if takes_arrays or t.takes_arrays else ({}, 0)
                    if length:
                        self.add_array(value, length)
                    else:
                        self.add(value if value.keys() == {"number"} else t.value(Call(COUNTED, (node,))))
        return self.found

    def add(self, value: Value) -> None:
        self.t.is_doubtful |= "flag" in value  # LibreOffice takes TRUE for 1
        if not self.skips_errors:
            self.t.pass_on_error(value)
        if case := value.get("number"):
            is_sure = not self.skips_errors and value.keys() <= {"number", "error"}
            self.found.single.append(Case(TRUE, case.formula) if is_sure else case)

    def add_array(self, value: Value, length: int) -> None:
        if not self.skips_errors:
            self.t.pass_on_errors(value, length)
        self.t.is_doubtful |= "flag" in value
        if case := value.get("number"):
            is_sure = not self.skips_errors and value.keys() <= {"number", "error"}
            when = TRUE if is_sure else case.when
            column = case.formula if self.t.calculation.length(when) else self.t.as_column(case.formula, length)
            self.found.columns.append(selected(column, when))

    def of_items(self, items: Sequence[Item]) -> Numbers:
        t = self.t
        filled = [item for item in items if not isinstance(item, Address) or item in t.calculation.book.cells]
        cells = [item for item in filled if isinstance(item, Address)]
        if cells and len(cells) <= _MOST_TERMS and self.are_separate(cells):
            for at in cells:
                self.add(t.of_cells((at,)))
        elif numeric := self.numeric(filled):
            self.found.columns.append(t.column(numeric, "number"))
        return self.found

    def are_separate(self, cells: list[Address]) -> bool:
        """Return whether the cells read better one by one, or must be taken so because their kinds may change."""
        t = self.t
        if len(cells) < 3 or any(map(t.varies, cells)):
            return True
        steps = map(t.calculation.step_of.get, cells)
        return not any(step and step.is_column for step in steps) and not t.is_table(cells)

    def numeric(self, items: Sequence[Item]) -> list[Item]:
        values = list(map(self.t.peek, items))
        for value in values:
            if isinstance(value, Error) and not self.skips_errors:
                raise Failed(value.code)
            self.t.is_doubtful |= isinstance(value, bool)
        return [item for item, value in zip(items, values, strict=True) if isinstance(value, float)]

    def add_moving(self, areas: Sequence[Area]) -> None:
        """Add a range that moves with the row: across it, as in B2:E2, or with one end fixed, as in B$2:B2."""
        sizes, rows = [area.size for area in areas], len(areas)
        if len(set(sizes)) == 1 and sizes[0] <= _WIDEST_ROW:
            for cells in zip(*(area.addresses() for area in areas), strict=True):
                self.add(self.t.of_cells(cells))
        elif self.is_sum and sizes == list(range(sizes[0], sizes[0] + rows)) and areas[0][:3] == areas[-1][:3]:
            cells = tuple(areas[-1].addresses())
            self.of_items(cells[:-rows])
            self.add(always("number", self.running(cells[-rows:])[0]))
        elif self.is_sum and sizes == list(range(sizes[0], sizes[0] - rows, -1)) and areas[0][3:] == areas[-1][3:]:
            cells = tuple(areas[0].addresses())
            self.of_items(cells[rows:])
            so_far, own = self.running(cells[:rows])
            whole = self.t.helper(call("sum", self.t.column(cells[:rows], "number")), "Σ")
            self.add(always("number", plus(plus(whole, so_far, -1), own)))
        else:
            raise Uneven(areas)

    def running(self, cells: tuple[Address, ...]) -> tuple[Expr, Expr]:
        """Return the total down to each row's cell, and that cell."""
        t = self.t
        if len(set(kinds := list(map(t.kind, cells)))) > 1 or kinds[0] != "number":
            raise Uneven(kinds)
        own = t.calculation.name(Operand(cells, "number"))
        return t.helper(call("cumsum", own), "Σ", len(cells)), own


def counted(t: Translator, node: Node) -> Value | Expr:
    """Return an argument as a number, unless it refers to a cell that holds none: MIN(IF(c, A1, B1), 5)."""

    def skipped(kind: Kind, formula: Expr) -> Value:
        return always(kind, formula) if kind == "number" else always("blank", ZERO)

    match node:
        case Reference() | Call("INDEX" | "XLOOKUP"):
            return converted(t.value(node), skipped)
        case Call("IF" | "CHOOSE", (test, *arms)):
            arms = [*arms, Call("FALSE", ())] if node.name == "IF" and len(arms) == 1 else arms
            return t.value(Call(node.name, (test, *(Call(COUNTED, (arm,)) for arm in arms))))
    return t.number(node)
