"""Cases in chunks, whatever they come from, and the crossing of several sources."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from calcsheets import catalog
from calcsheets.compiler.doubts import subtracts_inches
from calcsheets.compiler.inputs import read_value
from calcsheets.compiler.temperatures import reading_unit
from calcsheets.errors import CalcsheetsError, Location, error
from calcsheets.formulas.evaluate import evaluate
from calcsheets.formulas.undefined import Undefined
from calcsheets.language import tree
from calcsheets.language.statements import Remark
from calcsheets.language.tree import Expr
from calcsheets.model.program import Named, Program
from calcsheets.studies.arrays.batch import Given
from calcsheets.studies.arrays.values import NONE, Coded, Codes, chosen, coded, in_case, taken
from calcsheets.units import NUMBER, ONE, Unit
from calcsheets.units.systems import systems

Cells = Any  # an array of floats, with NaN for none; or Coded, with None for none
MOST_CASES = 10**12


@dataclass(frozen=True, slots=True)
class CaseHeading:
    name: str
    unit: Unit = ONE

    def __str__(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit.parts else self.name


@dataclass(frozen=True, slots=True)
class CaseValues:
    heading: CaseHeading
    cells: Cells  # as the results repeat them
    given: Given | None = None  # None for a column that is only carried through

    def text(self, row: int) -> str:
        """One cell, as `--set` would take it."""
        cell = in_case(self.cells, row)
        return f"{cell:.15g} {self.heading.unit}".strip() if isinstance(cell, float) else cell_text(cell)


def cell_text(label: object) -> str:
    return "" if label is None else str(label).lower() if isinstance(label, bool) else str(label)


@dataclass(frozen=True, slots=True)
class Chunk:
    size: int
    columns: tuple[CaseValues, ...]

    @property
    def given(self) -> dict[str, Given]:
        return {column.heading.name: column.given for column in self.columns if column.given}


@dataclass(frozen=True, slots=True)
class CaseAxis:
    """A source of cases, from which any can be taken."""

    size: int
    take: Callable[[Codes], tuple[CaseValues, ...]]


@dataclass(frozen=True, slots=True)
class Cases:
    """Each row of a table with every combination of the axes, of which the last changes fastest."""

    table: Callable[[], Iterable[Chunk]]
    rows: int | None  # of the table, if that is known
    axes: tuple[CaseAxis, ...]
    cautions: Sequence[Remark] = ()  # about the table; they are found as it is read

    @property
    def count(self) -> int | None:
        return None if self.rows is None else self.rows * math.prod(axis.size for axis in self.axes)

    def chunks(self, size: int) -> Iterator[Chunk]:
        for part in self.table():
            axes = (listed(part.size, part.columns), *self.axes)
            count = math.prod(axis.size for axis in axes)
            if count > MOST_CASES:
                raise error(
                    f"this makes {count:.3g} cases, which would never end", hint="vary less, or in larger steps"
                )
            for start in range(0, count, size):
                stop = min(start + size, count)
                yield Chunk(stop - start, _crossed(axes, np.arange(start, stop)))


def _crossed(axes: Sequence[CaseAxis], numbers: Codes) -> tuple[CaseValues, ...]:
    columns: tuple[CaseValues, ...] = ()
    for axis in axes[:0:-1]:
        rest = numbers // axis.size
        columns, numbers = axis.take(numbers - rest * axis.size) + columns, rest
    return axes[0].take(numbers) + columns


def listed(size: int, columns: tuple[CaseValues, ...]) -> CaseAxis:
    return CaseAxis(size, lambda rows: tuple(_taken(column, rows) for column in columns))


def _taken(column: CaseValues, rows: Codes) -> CaseValues:
    take, given = partial(taken, rows=rows), column.given
    given = given and Given(take(given.value), take(given.blank), take(given.faults))
    return CaseValues(column.heading, take(column.cells), given)


def read_literal(program: Program, name: str, value: object, at: Location | None = None) -> tuple[Expr, Any]:
    """One value of an input: its formula, and what it comes to."""
    value = value.item() if isinstance(value, np.generic) else value
    expression = read_value(name, value, program.types[name], program.system, at, program.us_constants_for(name))
    if subtracts_inches(expression):
        hint = "write `20 ft 6 in` for one length, or `(20 ft) - 6 in` to subtract"
        raise error(
            f"`{value}` could be feet and inches, or a subtraction", at or Location(f"the value of {name}"), hint
        )
    try:
        return expression, evaluate(expression, {})
    except Undefined as failure:
        raise error(failure.message, at or Location(f"the value of {name}"), failure.hint) from None


def unit_of(program: Program, name: str, typed: Iterable[Expr | None] = ()) -> Unit:
    """The first unit that a value is typed in; or else the display system's."""
    dimension = program.types[name].dimension
    units = (node.unit for node in typed if isinstance(node, tree.Number) and node.unit.dimension == dimension)
    return next(units, ONE if dimension == NUMBER else systems()[program.system].unit_for(dimension))


def shown_unit(program: Program, step: Named, cases: Cases | None = None) -> Unit:
    """The unit of a step's values, unless another is asked for."""

    def given(name: str) -> Unit | None:
        first = next(cases.chunks(1), None) if cases else None
        return next((each.heading.unit for each in first.columns if each.heading.name == name), None) if first else None

    own = step.unit or reading_unit(tree.Name(step.shown, step.id), program.types, given)
    own = own or unit_of(program, step.id, [getattr(step, "expression", None)])
    return unit_of(program, step.id) if step.converts and not systems()[program.system].accepts(own) else own


def number_column(name: str, numbers: Any, unit: Unit, faults: Coded | None = None) -> CaseValues:
    """NaN is an empty cell."""
    with np.errstate(over="ignore"):
        values = numbers * unit.factor
    if (is_sound := np.isfinite(values)).all():
        return CaseValues(CaseHeading(name, unit), numbers, Given(values, NONE, faults))
    if (is_huge := np.isinf(values)).any():
        labels, codes = (faults.labels, faults.codes) if faults else ([""], 0)
        faults = Coded([*labels, f"`{name}` is out of range"], np.where(is_huge, len(labels), codes))
    given = Given(np.where(is_sound, values, 1.0), ~is_sound, faults)
    return CaseValues(CaseHeading(name, unit), np.where(is_huge, np.nan, numbers), given)


def value_column(
    program: Program, name: str, cells: Coded, unit: Unit | None = None, strict: bool = False
) -> CaseValues:
    """A column of anything that `evaluate` takes, with None for an empty cell.

    A value that cannot be read fails its own cases, unless the reading is `strict`. So does a cell that is an error.
    """
    read: list[tuple[Expr | None, Any, str]] = []
    for label in cells.labels:
        try:
            if isinstance(label, CalcsheetsError):
                raise label
            read.append((None, None, "") if label is None else (*read_literal(program, name, label), ""))
        except CalcsheetsError as failure:
            if strict:
                raise
            read.append((None, None, failure.problems[0].message))
    formulas, values, reasons = zip(*read, strict=True)
    faults = Coded(reasons, cells.codes) if any(reasons) else None
    if program.types[name].kind in ("number", "zero"):
        unit = unit or unit_of(program, name, formulas)
        si = np.array([np.nan if value is None else value for value in values])[cells.codes]
        column = number_column(name, si / unit.factor, unit)
        return replace(column, given=Given(np.nan_to_num(si, nan=1.0), np.isnan(si), faults))
    stand_in = next((value for value in values if value is not None), False)
    value = chosen([stand_in if value is None else value for value in values], cells.codes)
    shown = [_shown(label, value) for label, value in zip(cells.labels, values, strict=True)]
    blank = np.array([value is None for value in values])[cells.codes]
    return CaseValues(
        CaseHeading(name), Coded(shown, cells.codes), Given(value, blank if blank.any() else NONE, faults)
    )


def _shown(typed: object, value: object) -> object:
    """An entry stays as it was typed, which may say more than its name."""
    if value is None or isinstance(value, catalog.Entry):
        return None if typed is None else str(typed)
    return value


def fixed(program: Program, inputs: Mapping[str, object]) -> CaseAxis:
    """Inputs that are the same in every case."""
    columns = []
    for name, value in inputs.items():
        column = value_column(program, name, Coded([value], np.zeros(1, np.intp)), strict=True)
        columns.append(replace(column, given=Given(read_literal(program, name, value)[1])))
    return listed(1, tuple(columns))


def carried_column(name: str, cells: Iterable[Any]) -> CaseValues:
    return CaseValues(CaseHeading(name), coded(cells))
