"""Turns a workbook's formulas into steps, each after those that it reads, and works each out on the stored values."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence

from calcsheets.errors import CalcsheetsError
from calcsheets.importers.workbook.book import Address, Book, Error, Kind, Scalar, kind_of
from calcsheets.importers.workbook.folding import Reader, Run, as_running_total, pieces_of, runs_of
from calcsheets.importers.workbook.formulas import aggregates, arithmetic, criteria, logic, look_ups
from calcsheets.importers.workbook.formulas.syntax import Node, Unsupported
from calcsheets.importers.workbook.formulas.translator import Translator, Uneven
from calcsheets.importers.workbook.formulas.values import Case, Failed, Value, any_of, choice, failed, is_joined
from calcsheets.importers.workbook.steps import Calculation, Step, Values, agree, is_slight
from calcsheets.language import tree

FUNCTIONS = arithmetic.FUNCTIONS | logic.FUNCTIONS | aggregates.FUNCTIONS | criteria.FUNCTIONS | look_ups.FUNCTIONS
_LARGEST_FORMULA = 15_000  # in parts, once the cases of the cells that it reads are written out
_NO_VALUE = Error("no value")  # of arithmetic or a look-up that fails


def translate(book: Book, trees: Mapping[Address, Node], is_table: Callable[[Sequence[Address]], bool]) -> Calculation:
    walk = _Walk(Calculation(book), trees, is_table)
    for at in trees:
        walk.reach(at)
    return walk.calculation


class _Walk:
    """A depth-first walk, which splits a filled range whose cells cannot be one column."""

    def __init__(
        self, calculation: Calculation, trees: Mapping[Address, Node], is_table: Callable[[Sequence[Address]], bool]
    ) -> None:
        self.calculation, self.trees, self.is_table = calculation, trees, is_table
        self.reader = Reader(calculation.book, trees)
        self.run_of = {at: run for run in runs_of({at: id(node) for at, node in trees.items()}, is_table) for at in run}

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
        kind = _one_kind([_NO_VALUE if value is None else value for value in stored])
        self.calculation.computed |= {at: _NO_VALUE for at, value in zip(run, stored, strict=True) if value is None}
        return Step(run, kind, is_column=len(run) > 1, kept=obstacle)

    def translated(self, run: Run) -> Step:
        calculation = self.calculation
        translator = Translator(calculation, run, FUNCTIONS, self.is_table)
        try:
            value = _without_blank(translator.value(self.node_of(run)))
        except Failed as failure:
            value = failed(failure.code)
        if (
            sum(len(tree.walk(part)) for case in value.values() for part in (case.when, case.formula))
            > _LARGEST_FORMULA
        ):
            raise Unsupported("formula")
        results, stored = results_of(calculation, value, run, calculation.now), list(map(calculation.book.stored, run))
        if (kind := _one_kind(results)) == "error" and _NO_VALUE in results:
            if not any(each is None or isinstance(each, Error) for each in stored) and self.reads_stored(value):
                raise Unsupported("formula")  # as Excel's tangent of 90° does
            value = logic.caught(translator, value)
        cases = [case for each, case in value.items() if each != "error"]
        is_column = any(calculation.is_by_row(part) for case in cases for part in (case.when, case.formula))
        if is_column and kind == "number" and not calculation.is_by_row(value[kind].formula):
            raise Uneven(run)
        if kind == "text" and is_column and is_joined(value[kind].formula):
            raise Unsupported("text")
        self.compare(run, value, results, stored)
        return Step(run, kind, value, is_column, requirements=tuple(dict.fromkeys(translator.requirements)))

    def reads_stored(self, value: Value) -> bool:
        read = self.calculation.cells_in(*(case.formula for case in value.values()))
        return not any(at in self.calculation.computed for at in read)

    def compare(self, run: Run, value: Value, results: Sequence[Scalar], stored: Sequence[Scalar]) -> None:
        """Note the results that are not the stored values, and which of them are the first to differ."""
        calculation = self.calculation
        if not (differing := [row for row, result in enumerate(results) if not agree(result, stored[row])]):
            return
        has_leeway = isinstance(results[0], float) and any(stored[row] is not None for row in differing)
        leeway = calculation.leeway(value["number"].formula, len(run), calculation.now) if has_leeway else []
        for row in differing[:]:
            result, kept = results[row], stored[row]
            if isinstance(result, float) and isinstance(kept, float) and abs(result - kept) <= max(leeway[row], 1e-13):
                if not is_slight(result, kept):
                    raise Uneven([each in differing for each in range(len(run))]) if run[1:] else Unsupported("noise")
                differing.remove(row)
        from_stored = results_of(calculation, value, run, calculation.book.stored) if differing else []
        for row in differing:
            calculation.computed[run[row]] = results[row]
            if stored[row] is not None and not agree(from_stored[row], stored[row]) and self.is_first(value, row):
                calculation.stale.append(run[row])

    def is_first(self, value: Value, row: int) -> bool:
        """Return whether no cell that it reads has changed its kind, which would account for a difference."""
        calculation = self.calculation
        read = calculation.cells_in(*(part for case in value.values() for part in (case.when, case.formula)))
        return all(kind_of(calculation.now(at)) == kind_of(calculation.book.stored(at)) for at in read if at.sheet >= 0)


def results_of(calculation: Calculation, value: Value, run: Run, value_at: Values) -> list[Scalar]:
    def known(at: Address) -> Scalar:
        return value_at(at) if at.sheet >= 0 else calculation.now(at)

    results: list[Scalar] = [_NO_VALUE] * len(run)
    for kind, case in value.items():
        if any(holds := calculation.evaluate(case.when, len(run), known)):
            if kind == "text" and is_joined(case.formula):
                found = [stored if isinstance(stored := calculation.book.stored(at), str) else "…" for at in run]
            else:
                found = calculation.evaluate(case.formula, len(run), known)
            for row, result in enumerate(found):
                if holds[row] and result is not None:
                    results[row] = Error(result) if kind == "error" else result
    return results


def _one_kind(values: Sequence[Scalar]) -> Kind:
    if len(set(kinds := list(map(kind_of, values)))) > 1:
        raise Uneven(kinds)
    return kinds[0]


def _without_blank(value: Value) -> Value:
    """A cell that refers to an empty one holds 0."""
    if not (blank := value.get("blank")):
        return value
    rest, number = {kind: case for kind, case in value.items() if kind != "blank"}, value.get("number")
    if not number:
        return rest | {"number": blank}  # type: ignore[return-value]
    when = any_of([number.when, blank.when]) if len(rest) > 1 else tree.Truth(True)
    return rest | {"number": Case(when, choice(number.when, number.formula, blank.formula))}  # type: ignore[return-value]
