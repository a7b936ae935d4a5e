"""Reads the operands of one formula by Excel's rules: what an empty cell is, when text counts, what a range means."""

import re
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import product

from calcsheets.importers.workbook.book import Address, Area, Error, Kind, Scalar, kind_of
from calcsheets.importers.workbook.formulas.syntax import Array, Call, Constant, Node, Opaque, Reference, Unsupported
from calcsheets.importers.workbook.formulas.values import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Case,
    Failed,
    Value,
    all_of,
    always,
    choice,
    chosen,
    comparison,
    failed,
    is_joined,
    negation,
    number,
)
from calcsheets.importers.workbook.steps import NO_SHEET, PLACEHOLDERS, Calculation, Operand, Step
from calcsheets.language import tree
from calcsheets.language.tree import Expr

Item = Address | Constant  # of a range, or of an array that is typed in braces
Function = Callable[..., Expr | Value]  # of a translator and the arguments; a bare formula is a number
_NUMERAL = re.compile(r"\s*[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?\s*")
_LARGEST_RANGE = 2_000_000
_MATRICES = ("MMULT", "MINVERSE", "MDETERM", "TRANSPOSE", "LINEST", "SEQUENCE", "FILTER", "SORT", "UNIQUE", "TABLE")


class Uneven(Exception):
    """The rows of a filled range cannot share one formula. Neighbours with equal `keys` may."""

    def __init__(self, keys: Sequence[Hashable]) -> None:
        self.keys = keys


def numeral(text: str) -> float | None:
    return float(text) if _NUMERAL.fullmatch(text) else None


class Translator:
    def __init__(
        self,
        calculation: Calculation,
        cells: tuple[Address, ...],
        functions: Mapping[str, Function],
        is_table: Callable[[Sequence[Address]], bool],
    ) -> None:
        self.calculation, self.cells, self.functions, self.is_table = calculation, cells, functions, is_table
        formula = calculation.book.cells[cells[0]].formula
        self.array = formula.origin if formula and formula.is_array else None
        self.requirements: list[Expr] = []
        self.needs: list[tuple[Expr, Expr]] = []  # what the call in hand needs of its operands, and the error otherwise
        self.column_rows: list[int] | None = None  # inside an aggregate: the length of each range that is met
        self.is_catching = False

    def value(self, node: Node) -> Value:
        match node:
            case Constant(value):
                return self.constant(value)
            case Opaque(obstacle):
                raise Unsupported(obstacle)
            case Call(name) if name not in self.functions:
                is_excels = re.fullmatch(r"[A-Z][A-Z0-9.]*", name) and name in _known_to_excel()
                obstacle = "matrix" if name in _MATRICES else "function" if is_excels else "macro"
                raise Unsupported(obstacle, name.removeprefix("_XLL."))  # type: ignore[arg-type]
            case Call():
                return self.called(node)
        return self.referred(node)

    def called(self, node: Call) -> Value:
        function, outer, self.needs = self.functions[node.name], self.needs, []
        code, defaults = function.__code__, function.__defaults__ or ()
        most = 255 if code.co_flags & 4 else code.co_argcount - 1  # 4 marks *arguments
        if not code.co_argcount - 1 - len(defaults) <= len(node.arguments) <= most:
            raise Unsupported("function", node.name)
        try:
            found = function(self, *node.arguments)
            value = found if isinstance(found, dict) else always("number", found)
            for condition, error in reversed(self.needs):
                value = chosen(condition, value, always("error", error))
            return value
        except Failed as failure:
            return failed(failure.code)
        finally:
            self.needs = outer

    def constant(self, value: Scalar) -> Value:
        return failed(value.code) if isinstance(value, Error) else always(kind_of(value), self.literal(value))

    def literal(self, value: Scalar) -> Expr:
        if isinstance(value, str):
            return tree.Text(self.calculation.spelt(value))
        return tree.Truth(value) if isinstance(value, bool) else number(value if isinstance(value, float) else 0)

    def needing(self, condition: Expr, code: str) -> None:
        self.needs.append((condition, tree.Text(code)))

    def one_of(self, value: Value, formulas: Mapping[Kind, Expr | None]) -> Expr:
        """Return the formula for the kind that the value has. Any other kind makes the call in hand an error."""
        usable = [(value[kind].when, formula) for kind, formula in formulas.items() if formula]
        error = value["error"].formula if "error" in value else tree.Text("#VALUE!")
        if not usable:
            raise Failed(error.text if isinstance(error, tree.Text) else "#VALUE!")
        if refused := [case.when for kind, case in value.items() if not formulas.get(kind)]:
            self.needs.append((usable[0][0] if len(usable) == 1 else all_of(map(negation, refused)), error))
        result = usable[-1][1]
        for when, formula in usable[-2::-1]:
            result = choice(when, formula, result)
        return result

    def as_number(self, node: Node) -> Value:
        """Return the value, taking a cell that holds a number now to go on holding one."""
        if isinstance(node, Reference) and node.is_single and not self.is_catching:
            (at, *others) = self.moving(node)
            if not others and kind_of(self.calculation.now(at)) == "number":
                return self.of_cells((at,), is_settled=True)
        return self.value(node)

    def number(self, node: Node) -> Expr:
        value = self.as_number(node)
        formulas: dict[Kind, Expr | None] = {}
        for kind, case in value.items():
            if kind in ("number", "blank"):
                formulas[kind] = case.formula
            elif kind == "flag":
                formulas[kind] = choice(case.formula, ONE, ZERO)
            elif kind == "text":
                formulas[kind] = self.number_in_text(case.formula)
        return self.one_of(value, formulas)

    def number_in_text(self, text: Expr) -> Expr | None:
        if isinstance(text, tree.Conditional):
            then, otherwise = self.number_in_text(text.then), self.number_in_text(text.otherwise)
            if bool(then) != bool(otherwise):
                raise Unsupported("text")
            return choice(text.condition, then, otherwise) if then and otherwise else None
        if is_joined(text):
            raise Unsupported("text")
        found = [numeral(each or "") for each in self.calculation.evaluate(text, len(self.cells))]
        if not any(each is not None for each in found):
            return None
        return number(numeral(self.fixed(text)) or 0)

    def flag(self, node: Node) -> Expr:
        value = self.as_number(node)
        formulas: dict[Kind, Expr | None] = {kind: value[kind].formula for kind in value if kind == "flag"}
        formulas |= {kind: comparison(value[kind].formula, "!=", ZERO) for kind in value if kind in ("number", "blank")}
        return self.one_of(value, formulas)

    def settled(self, node: Node) -> tuple[Kind, Expr]:
        """Return the kind that a value has now, and its formula. The step requires it to keep that kind."""
        value = self.as_number(node)
        kinds = [kind for kind, case in value.items() if len(value) == 1 or self.same_in_all_rows(case.when)]
        if not kinds:
            raise Unsupported("formula")
        self.requirements += [value[kinds[0]].when] if len(value) > 1 else []
        formula = value[kinds[0]].formula
        if kinds[0] == "error":
            raise Failed(formula.text if isinstance(formula, tree.Text) else "#VALUE!")
        return kinds[0], formula

    def same_in_all_rows(self, formula: Expr) -> Scalar:
        if any(self.calculation.operands[name].is_whole for name in tree.names_in(formula)) and self.column_rows:
            raise Unsupported("matrix")
        found = self.calculation.evaluate(formula, len(self.cells))
        if len(set(found)) > 1:
            raise Uneven(found)
        value: Scalar = found[0]
        return value

    def fixed(self, formula: Expr) -> str:
        """Return, as text, what a formula gives now. The step requires it to go on giving that."""
        if (value := self.same_in_all_rows(formula)) is None:
            raise Unsupported("formula")
        if tree.names_in(formula):
            self.requirements.append(comparison(formula, "==", self.literal(value)))
        return str(value)

    def whole_number(self, node: Node) -> int:
        return int(float(self.fixed(self.number(node))))

    def areas(self, node: Node) -> list[Area] | None:
        """Return the range that a reference is in each row, or just one if it does not move."""
        if isinstance(node, Reference):
            first, last = (node.area(self.array or at) for at in (self.cells[0], self.cells[-1]))
            if first.size > _LARGEST_RANGE or min(first.top, first.left, last.top, last.left) < 1:
                raise Unsupported("formula")
            return [first] if first == last else [node.area(at) for at in self.cells]
        match node:  # a whole row or column of a table
            case Call("INDEX", (table, Constant(None | 0.0), across)) if areas := self.areas(table):
                column = self.whole_number(across) - 1
                return [area._replace(left=area.left + column, right=area.left + column) for area in areas]
            case Call("INDEX", (table, Constant(float(row)), Constant(None | 0.0))) if areas := self.areas(table):
                return [area._replace(top=area.top + int(row) - 1, bottom=area.top + int(row) - 1) for area in areas]
        return None

    def moving(self, node: Reference) -> tuple[Address, ...]:
        """Return the one cell that a reference means in each row. A range gives that in the formula's own row."""
        areas = self.areas(node) or []
        if areas[0].size == areas[-1].size == 1:
            return tuple(Address(*area[:3]) for area in areas)
        found = []
        for at, area in zip(self.cells, areas if areas[1:] else areas * len(self.cells), strict=True):
            row = area.top + at.row - self.array.row if self.array else at.row
            column = area.left + at.column - self.array.column if self.array else at.column
            row, column = area.top if area.top == area.bottom else row, area.left if area.left == area.right else column
            if not area.holds(cell := Address(area.sheet, row, column)):
                raise Unsupported("matrix")
            found.append(cell)
        return tuple(found)

    def grid(self, node: Node) -> list[list[Item]]:
        """Return the rows of a table, which must be the same for every row of the step."""
        if isinstance(node, Array):
            return [list(row) for row in node.rows]
        if not (areas := self.areas(node)):
            with self.columns():
                self.value(node)  # which may know the cause
            raise Unsupported("matrix")
        if len(areas) > 1:
            raise Uneven(areas)
        return [list(row) for row in areas[0].rows()]

    def referred(self, node: Reference | Array) -> Value:
        if self.column_rows is not None and not (isinstance(node, Reference) and node.is_single):
            items = [item for row in self.grid(node) for item in row]
            self.column_rows.append(len(items))
            return self.of_column(items)
        if isinstance(node, Array):
            raise Unsupported("matrix")
        return self.of_cells(self.moving(node))

    @contextmanager
    def columns(self, is_on: bool = True) -> Iterator[list[int]]:
        """Inside, a range is a whole column. Yield the lengths of those that are met."""
        outer, self.column_rows = self.column_rows, [] if is_on else None
        try:
            yield self.column_rows if self.column_rows is not None else []
        finally:
            self.column_rows = outer

    def kind(self, item: Item) -> Kind:
        """Return the kind that an item has now, which the step then takes for granted."""
        if isinstance(item, Constant):
            return kind_of(item.value)
        if step := self.calculation.step_of.get(item):
            step.is_relied_on = True
        return kind_of(self.calculation.now(item))

    def peek(self, item: Item) -> Scalar:
        return item.value if isinstance(item, Constant) else self.calculation.now(item)

    def of_item(self, item: Item) -> Value:
        return self.constant(item.value) if isinstance(item, Constant) else self.of_cells((item,))

    def of_cells(self, cells: tuple[Address, ...], is_settled: bool = False) -> Value:
        """Return the value of one cell, or of one for each row."""
        calculation = self.calculation
        step = calculation.step_of.get(cells[0])
        if step and not step.is_column and all(calculation.step_of.get(at) is step for at in cells):
            cells = cells[:1]
            if step.value and not is_settled:  # text stands in place of its name, so that comparisons can see into it
                name = calculation.name(Operand(cells, "number"))
                named = {"number": Case(step.value["number"].when, name)} if "number" in step.value else {}
                if step.value.keys() == {"flag"}:
                    return always("flag", calculation.name(Operand(cells, "flag")))
                return step.value | named  # type: ignore[return-value]
        if len(set(kinds := [self.kind(at) for at in cells])) > 1:
            raise Uneven(kinds)
        if kinds[0] in ("blank", "error"):
            return self.constant(calculation.now(cells[0]))
        return always(kinds[0], calculation.name(Operand(cells, kinds[0])))

    def column(self, items: Sequence[Item], kind: Kind) -> Expr:
        """Return the items as a column. Those of another kind only hold their places."""
        cells = tuple(item if isinstance(item, Address) and self.kind(item) == kind else None for item in items)
        if any(cells):
            return self.calculation.name(Operand(cells, kind, is_whole=True))
        values = (self.peek(item) if self.kind(item) == kind else PLACEHOLDERS[kind] for item in items)
        return tree.Cells(tuple(map(self.literal, values)))

    def of_column(self, items: Sequence[Item]) -> Value:
        kinds = [self.kind(item) for item in items]
        value: Value = {}
        for kind in dict.fromkeys(kinds):
            when = (
                TRUE if len(set(kinds)) == 1 else tree.Cells(tuple(TRUE if each == kind else FALSE for each in kinds))
            )
            others = {"blank": ZERO, "error": tree.Text("#N/A")}
            value[kind] = Case(when, others.get(kind) or self.column(items, kind))
        return value

    def over_columns(self, *formulas: Expr) -> None:
        """Refuse to mix the rows of a filled range with those of a column that it takes whole."""
        if any(map(self.calculation.is_by_row, formulas)):
            raise Uneven(self.cells)

    def helper(self, formula: Expr, hint: str, rows: int = 1, is_whole: bool = False) -> Expr:
        """Return the name of a further step, which has no cell."""
        calculation = self.calculation
        if None in (values := calculation.evaluate(formula, rows)):
            raise Failed("#DIV/0!")
        same = (each for each in calculation.steps if each.hint == hint and len(each.cells) == rows)
        if not (step := next((each for each in same if each.value["number"].formula == formula), None)):
            cells = tuple(Address(NO_SHEET, row, len(calculation.steps)) for row in range(rows))
            step = Step(cells, "number", always("number", formula), rows > 1, hint=hint)
            calculation.steps.append(step)
            calculation.step_of |= dict.fromkeys(cells, step)
            calculation.computed |= zip(cells, values, strict=True)
        return calculation.name(Operand(step.cells, "number", is_whole))

    def row_numbers(self) -> Expr:
        count = len(self.cells)
        return self.helper(tree.Call(tree.RANGE, (ONE, number(count))), "i", count) if count > 1 else ONE


def pairs(first: Value, second: Value) -> Iterator[tuple[tuple[Kind, Case], tuple[Kind, Case]]]:
    return product(*([each for each in value.items() if each[0] != "error"] for value in (first, second)))


def _known_to_excel() -> frozenset[str]:
    from openpyxl.utils import FORMULAE

    return frozenset({*FORMULAE, "AGGREGATE", "ANCHORARRAY", "LAMBDA", "TEXTAFTER", "TEXTBEFORE", "TEXTSPLIT", ":"})
