"""Turns a workbook's formulas into steps, each after those that it reads."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence

from calcsheets import limits
from calcsheets.errors import CalcsheetsError
from calcsheets.importers.workbook.book import Address, Book, Error, Kind, Scalar, kind_of
from calcsheets.importers.workbook.folding import Reader, Run, as_running_total, pieces_of, runs_of
from calcsheets.importers.workbook.formulas import (
    aggregates,
    arithmetic,
    criteria,
    definitions,
    logic,
    look_ups,
    pairs,
    ranking,
    rounding,
    text,
)
from calcsheets.importers.workbook.formulas.operands import Uneven
from calcsheets.importers.workbook.formulas.steps import Calculation, Step, is_aggregate
from calcsheets.importers.workbook.formulas.syntax import Node, Unsupported
from calcsheets.importers.workbook.formulas.translator import Catching, Function, Translator
from calcsheets.importers.workbook.formulas.values import JOIN, Case, Value, always, by_kind, is_joined
from calcsheets.importers.workbook.results import NO_VALUE, compare, results_of
from calcsheets.language import tree
from calcsheets.language.tree import Expr

_FAMILIES = (aggregates, arithmetic, criteria, definitions, logic, look_ups, pairs, ranking, rounding, text)
FUNCTIONS: dict[str, Function] = {name: each for family in _FAMILIES for name, each in family.FUNCTIONS.items()}
_LARGEST_FORMULA = 15_000  # in parts, once the cases of the cells that it reads are written out
_LONG_COLUMN = 40  # beyond it, an aggregate inside another gets a step of its own


def translate(book: Book, trees: Mapping[Address, Node], is_table: Callable[[Sequence[Address]], bool]) -> Calculation:
    walk = _Walk(Calculation(book, formulas=trees), trees, is_table)
    walk.spell_typed_text()
    for at in trees:
        walk.reach(at)
    for step in walk.calculation.steps:
        if step not in walk.read and _is_caption(step):
            step.requirements = ()
    return walk.calculation


def value_with(book: Book, at: Address, node: Node) -> Scalar:
    """Return what another formula would give in the cell, on the stored values; None if it cannot be told."""
    calculation = Calculation(book, formulas=[at])
    _Walk(calculation, {at: node}, lambda cells: False).reach(at)
    return None if calculation.step_of[at].kept else calculation.now(at)


def _is_caption(step: Step) -> bool:
    """Return whether a step is text that chooses nothing, and so is not worth stopping the sheet for."""
    formula = step.value["text"].formula if step.value.keys() == {"text"} else None
    return isinstance(formula, tree.Text) or (isinstance(formula, tree.Call) and formula.function == JOIN)


class _Walk:
    """A depth-first walk, which splits a filled range whose cells cannot be one column."""

    def __init__(
        self, calculation: Calculation, trees: Mapping[Address, Node], is_table: Callable[[Sequence[Address]], bool]
    ) -> None:
        self.calculation, self.trees, self.is_table = calculation, trees, is_table
        self.reader = Reader(calculation.book, trees)
        self.read: set[Step] = set()  # by later steps
        self.room = limits.SHEET_NODES
        self.run_of = {at: run for run in runs_of({at: id(node) for at, node in trees.items()}, is_table) for at in run}

    def spell_typed_text(self) -> None:
        """Give the text that formulas read the capitals of its cells, and not those of a formula that tests it."""
        book = self.calculation.book
        texts = {at: cell.value for at, cell in book.cells.items() if isinstance(cell.value, str) and not cell.formula}
        reader, runs = Reader(book, texts), (run for at, run in self.run_of.items() if at == run[0])
        for area in dict.fromkeys(area for run in runs for area in reader.areas(self.trees[run[0]], run)):
            for at in reader.inside(area):
                self.calculation.spelt(texts[at])

    def node_of(self, run: Run) -> Node:
        return as_running_total(self.trees[run[0]], run)

    def reach(self, goal: Address) -> None:
        done = self.calculation.step_of
        path: list[tuple[Address, Run, Iterator[Address]]] = []  # each cell that is waited for, and what it still reads
        depth_of: dict[Address, int] = {}  # by the first cell of a run

        def enter(at: Address) -> None:
            run = self.run_of[at]
            depth_of[run[0]] = len(path)
            path.append((at, run, iter(self.reader.read_by(self.node_of(run), run))))

        def start_again(depth: int) -> None:
            at = path[depth][0]
            while len(path) > depth:
                del depth_of[path.pop()[1][0]]
            if at not in done:
                enter(at)

        if goal not in done:
            enter(goal)
        while path:
            _, run, reads = path[-1]
            if not (needed := next((at for at in reads if at not in done), None)):
                self.finish(run)
                start_again(len(path) - 1)
            elif (depth := depth_of.get(self.run_of[needed][0])) is None:
                enter(needed)
            else:
                self.break_circle([run for _, run, _ in path[depth:]])
                start_again(depth)

    def break_circle(self, circle: Sequence[Run]) -> None:
        for run in circle:
            if any(len(each) > 1 for each in circle):
                self.split(run, run)
            else:
                self.add(self.kept(run, Unsupported("circle")))

    def split(self, run: Run, keys: Sequence[Hashable]) -> None:
        self.run_of |= {at: piece for piece in pieces_of(run, keys) for at in piece}

    def add(self, step: Step) -> None:
        self.calculation.steps.append(step)
        self.calculation.step_of |= dict.fromkeys(step.cells, step)

    def finish(self, run: Run) -> None:
        try:
            try:
                self.add(self.translated(run))
            except Unsupported as obstacle:
                self.add(self.kept(run, obstacle))
            except (RecursionError, CalcsheetsError):  # too deep, or too large for the engine
                self.add(self.kept(run, Unsupported("formula")))
        except Uneven as uneven:
            if len(run) == 1:
                self.add(self.kept(run, Unsupported("formula")))
            self.split(run, uneven.keys if len(uneven.keys) == len(run) else run)

    def kept(self, run: Run, obstacle: Unsupported) -> Step:
        stored = [self.calculation.book.stored(at) for at in run]
        kind = _one_kind([NO_VALUE if value is None else value for value in stored])
        self.calculation.computed |= {at: NO_VALUE for at, value in zip(run, stored, strict=True) if value is None}
        return Step(run, kind, is_column=len(run) > 1, kept=obstacle)

    def translated(self, run: Run) -> Step:
        calculation = self.calculation
        t, value, size = self.attempt(run, "nothing")
        results = results_of(calculation, value, run, calculation.now)
        has_failed = [
            result == NO_VALUE or (isinstance(calculation.book.stored(at), Error) and not isinstance(result, Error))
            for at, result in zip(run, results, strict=True)
        ]
        if len(set(has_failed)) > 1:
            raise Uneven(has_failed)
        if has_failed[0]:
            t, value, size = self.attempt(run, "all")
            results = results_of(calculation, value, run, calculation.now)
            t.is_doubtful |= isinstance(results[0], Error)  # what is 0 to the engine may be merely small to Excel
        kind = _one_kind(results)
        if NO_VALUE in results:
            raise Unsupported("formula")
        is_column = any(map(calculation.is_by_row, _parts(value)))
        is_listed = kind == "error" or (kind == "text" and not isinstance(value[kind].formula, tree.Conditional))
        if is_column and not is_listed and not calculation.is_by_row(value[kind].formula):
            raise Uneven(run)
        changed = [at for at in self.reader.read_by(self.trees[run[0]], run) if at in calculation.computed]
        compare(t, value, results, changed)
        self.accept(t, size)
        if is_column and kind == "text":
            value = value | {kind: Case(value[kind].when, _in_each_row(calculation, value[kind].formula, len(run)))}
        return Step(run, kind, value, is_column, requirements=tuple(dict.fromkeys(t.requirements)))

    def attempt(self, run: Run, catches: Catching) -> tuple[Translator, Value, int]:
        """Return the translator, the value, and about how many parts the engine will make of it."""
        t = Translator(self.calculation, run, FUNCTIONS, self.is_table)
        value = t.tried(self.node_of(run), catches)
        if "blank" in value:  # a cell that refers to an empty one holds 0
            value = by_kind(value, lambda kind, formula: always("number" if kind == "blank" else kind, formula))
        if sum(len(tree.walk(part)) for part in _parts(value)) > _LARGEST_FORMULA:
            raise Unsupported("formula")
        value = {kind: Case(_hoisted(t, case.when), _hoisted(t, case.formula)) for kind, case in value.items()}
        printed = (part for kind, case in value.items() if kind != "error" for part in (case.when, case.formula))
        size = sum(_size(self.calculation, part, len(run)) for part in (*printed, *t.requirements))
        if size > self.room:
            raise Unsupported("formula")
        return t, value, size

    def accept(self, t: Translator, size: int) -> None:
        self.room -= size
        self.read |= t.read | t.relied_on
        for step in t.relied_on:
            step.is_relied_on = True
        for step in t.helpers:
            if step.cells[0] not in self.calculation.step_of:
                self.add(step)


def _parts(value: Value) -> list[Expr]:
    return [part for case in value.values() for part in (case.when, case.formula)]


def _in_each_row(calculation: Calculation, text: Expr, rows: int) -> Expr:
    """Return text that is the same in all the rows of a column, such as "", as a list."""
    return text if calculation.is_by_row(text) or is_joined(text) else tree.Cells((text,) * rows)


def _hoisted(t: Translator, formula: Expr, is_repeated: bool = False) -> Expr:
    """Return the formula with a name for each aggregate that the engine would work out in every row of another."""
    if not any(map(is_aggregate, tree.walk(formula))):
        return formula
    if not is_aggregate(formula):
        return tree.map_children(formula, lambda part: _hoisted(t, part, is_repeated))
    inner = tree.map_children(formula, lambda part: _hoisted(t, part, t.calculation.length(part) > _LONG_COLUMN))
    if is_repeated and not t.calculation.is_by_row(inner) and isinstance(t.now(inner)[0], float):
        return t.helper(inner, "x")
    return inner


def _size(calculation: Calculation, formula: Expr, rows: int) -> int:
    """Return about how many parts a formula has, once its columns are written out."""
    parts = tree.walk(formula)
    columns = (column for part in parts if is_aggregate(part) for column in tree.children(part))
    size = len(parts) + sum(calculation.length(column) * len(tree.walk(column)) for column in columns)
    return size * rows if calculation.is_by_row(formula) else size


def _one_kind(values: Sequence[Scalar]) -> Kind:
    if len(set(kinds := list(map(kind_of, values)))) > 1:
        raise Uneven(kinds)
    return kinds[0]
