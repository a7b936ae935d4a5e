"""A sweep: one program over many cases, a chunk of results at a time."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from calcsheets import catalog
from calcsheets.compiler.inputs import inputs_of, not_an_input
from calcsheets.compiler.sheet import with_rows_for
from calcsheets.compiler.statements import check_fit
from calcsheets.errors import CalcsheetsError, Location, Problem, did_you_mean, error
from calcsheets.files import LIBRARY
from calcsheets.formulas.types import Checker
from calcsheets.language import statements as st
from calcsheets.language import tree
from calcsheets.language.quantities import parse_unit
from calcsheets.model import program as op
from calcsheets.studies.additions import Addition, Additions
from calcsheets.studies.arrays.batch import Batch, run_batch
from calcsheets.studies.arrays.plan import Plan, in_branches, make_plan, statements
from calcsheets.studies.arrays.values import ALL, NONE, Coded, Mask, gathered, select, without
from calcsheets.studies.cases import CaseHeading, Cases, Cells, Chunk, fixed, shown_unit
from calcsheets.studies.ratings import Ratings, added_text, rate
from calcsheets.studies.varying import varied

_USUALLY_SHOWN = 12


@dataclass(frozen=True, slots=True)
class Sweep:
    program: op.Program
    plan: Plan
    cases: Cases
    shown: tuple[CaseHeading, ...]


@dataclass(frozen=True)
class CaseRows:
    """The results of one chunk of cases."""

    cases: Chunk
    values: Mapping[CaseHeading, Cells]  # the cases' own, and those shown
    ratings: Ratings
    warnings: Coded | None  # None where the column is left out
    has_added: bool  # the sheet has `added` lines

    @cached_property
    def columns(self) -> dict[CaseHeading, Cells]:
        """The values, and then the outcomes."""
        outcomes = {name: getattr(self.ratings, name) for name in ("status", "utilisation", "governing", "reason")}
        outcomes["warnings"] = self.warnings
        if self.has_added:
            outcomes["added"] = self.ratings.added.map(added_text)
        own = {
            replace(head, name=f"{head.name} (own)") if head.name in outcomes else head: cells
            for head, cells in self.values.items()
        }
        return own | {CaseHeading(name): cells for name, cells in outcomes.items() if cells is not None}


def prepare(
    program: op.Program,
    table: Path | Mapping[Any, Any] | None,
    vary: Mapping[str, object],
    inputs: Mapping[str, object],
    show: Sequence[str] | None,
    decimal: str | None = None,
    worksheet: str | None = None,
) -> Sweep:
    known = inputs_of(program)
    if problems := [p for name in (*vary, *inputs) if name not in known for p in not_an_input(name, program).problems]:
        raise CalcsheetsError(problems)
    program = with_rows_for(program, inputs)
    axes = (*(varied(program, name, values) for name, values in vary.items()), fixed(program, inputs))
    if table is None:
        cases = Cases(lambda: [Chunk(1, ())], 1, axes)
    else:
        from calcsheets.studies import case_tables

        if isinstance(table, Path):
            cautions: list[st.Remark] = []
            chunks = case_tables.from_file(program, table, decimal, worksheet, cautions)
            cases = Cases(chunks, case_tables.count_lines(table), axes, cautions)
        else:
            chunk = case_tables.from_columns(program, table)
            cases = Cases(lambda: [chunk], chunk.size, axes)
    shown = tuple(
        dict.fromkeys(_heading(program, name, cases) for name in (_own_steps(program) if show is None else show))
    )
    return Sweep(program, make_plan(program, [heading.name for heading in shown]), cases, shown)


def _own_steps(program: op.Program) -> list[str]:
    """The last values that the user's own sheets work out."""
    steps = (
        step.id
        for step in statements(program.operations)
        if isinstance(step, op.Solve | op.Assign) and getattr(step, "role", "step") == "step"
        if step.show.lines and not step.at.file.startswith(LIBRARY)
    )
    return list(dict.fromkeys(steps))[-_USUALLY_SHOWN:]


def _heading(program: op.Program, wanted: str, cases: Cases) -> CaseHeading:
    """`R_n`, or `R_n [kip]`."""
    steps = {step.id: step for step in statements(program.operations) if isinstance(step, op.Named)}
    with_unit = re.fullmatch(r"(.*?)\s*\[(?!\d+\])([^\[]*)\]", wanted := wanted.strip())
    name, at = with_unit[1] if with_unit else wanted, Location(f"the value to show, {wanted}")
    if name not in steps:
        if program.is_value(name):
            raise error(f"`{name}` is a column, where one value is needed", at, f"name a row: `{name}[1]`")
        meant = next((other for other in steps if other.endswith(f".{name}")), None)
        hint = f"did you mean `{meant}`?" if meant else did_you_mean(name, steps)
        raise error(f"the sheet has no value `{name}`", Location(program.name), hint)
    if with_unit:
        unit = parse_unit(with_unit[2], at)
        check_fit(name, program.types[name], tree.Number("1", 1.0, unit), Checker({}, program.system), at)
        return CaseHeading(name, unit)
    return CaseHeading(name, shown_unit(program, steps[name], cases))


def require_inputs(program: op.Program, given: Sequence[str], advice: str) -> None:
    """Refuses a run in which no case could be computed. `advice` says how else an input can be given."""
    problems = [
        Problem(f"`{name}` is given twice", None, "give it in one place") for name, n in Counter(given).items() if n > 1
    ]

    def missing(operations: tuple[op.Operation, ...], use: Location | None) -> Iterator[Problem]:
        for item in operations:
            if isinstance(item, op.Part):
                yield from missing(item.body, use if item.at.file.startswith(LIBRARY) else item.at)
            elif isinstance(item, op.Assign) and item.expression is None and item.id not in given:
                meaning = f" ({item.description})" if item.description else ""
                at = use if item.at.file.startswith(LIBRARY) else item.at
                hint = f'give it with `--set "{item.id} = ..."`{advice}'
                yield Problem(f"the input `{item.id}` has no value{meaning}", at, hint)

    if problems := problems + list(missing(program.operations, None)):
        raise CalcsheetsError(problems)


def results(sweep: Sweep) -> Iterator[CaseRows]:
    program = sweep.program
    chunks = sweep.cases.chunks(sweep.plan.batch_size)
    first = list(islice(chunks, 2))
    given = [column.heading.name for column in first[0].columns if column.given]
    require_inputs(program, given, ", `--vary` or a column of the table")
    cautions = [item for item in op.walk(program.operations) if isinstance(item, st.Remark) and item.word == "warning"]
    # The first chunk settles the columns, so a long table gets one for warnings whether or not any will come.
    warns = (
        len(first) > 1
        or bool(in_branches(program.operations, given))
        or any(
            isinstance(item, op.Part) or (isinstance(item, st.Guard) and item.word == "warn")
            for item in op.walk(sweep.plan.program.operations)  # a plan keeps a part only for inputs that may go unused
        )
    )
    additions = Additions(sweep.plan)
    for chunk in chain(first, chunks):
        batch = run_batch(sweep.plan, chunk.given, chunk.size)
        batch.warnings += [(str(remark), ALL) for remark in (*cautions, *sweep.cases.cautions)]
        warns |= bool(batch.warnings)
        values = {column.heading: column.cells for column in chunk.columns}
        for heading in sweep.shown:
            if heading not in values:
                values[heading] = _cells(batch, heading, program.types[heading.name].kind)
        warned = ((text, without(mask, batch.faults.mask)) for text, mask in batch.warnings)
        warnings = gathered(warned, chunk.size).map("; ".join) if warns else None
        yield CaseRows(chunk, values, rate(batch, additions), warnings, bool(additions))


def _cells(batch: Batch, heading: CaseHeading, kind: str) -> Cells:
    size, value = batch.faults.size, batch.values.get(heading.name)
    valued = without(batch.valued.get(heading.name, NONE), batch.faults.mask)
    if kind in ("number", "zero"):
        return np.broadcast_to(select(valued, (np.nan if value is None else value) / heading.unit.factor, np.nan), size)
    if isinstance(value, np.ndarray):
        value = Coded((False, True), value.astype(np.intp))
    elif not isinstance(value, Coded):
        value = Coded((value,), np.zeros(1, np.intp))
    labels = [label.name if isinstance(label, catalog.Entry) else label for label in value.labels]
    return Coded([*labels, None], np.broadcast_to(np.where(valued, value.codes, len(labels)), size))


@dataclass(slots=True)
class Tally:
    """What the results add up to."""

    statuses: Counter[str] = field(default_factory=Counter)
    overloads: Counter[str] = field(default_factory=Counter)  # the cases in which each strength governs and fails
    unmet: Counter[str] = field(default_factory=Counter)  # the cases that do not meet each limit
    added: Counter[tuple[Addition, ...]] = field(default_factory=Counter)  # the cases that pass with these parts
    reasons: Counter[str] = field(default_factory=Counter)
    warnings: Counter[str] = field(default_factory=Counter)
    carried: tuple[str, ...] = ()

    def add(self, rows: CaseRows) -> CaseRows:
        ratings = rows.ratings
        self.carried = tuple(column.heading.name for column in rows.cases.columns if not column.given)
        self.statuses.update(_counted(ratings.status))
        self.overloads.update(_counted(ratings.governing, ratings.is_overloaded))
        for titles, count in _counted(ratings.unmet).items():
            self.unmet.update(dict.fromkeys(titles, count))
        self.added.update(_counted(ratings.added, ratings.having("pass")))
        # A reason that names its row would otherwise grow the tally with the table.
        for reason, count in _counted(ratings.fault).items():
            reason = re.sub(r"^row \d+, ", "", reason)
            self.reasons[reason if reason in self.reasons or len(self.reasons) < 1000 else "other reasons"] += count
        if rows.warnings:
            self.warnings.update(_counted(rows.warnings))
        return rows

    def added_texts(self, language: str, mark: str) -> Counter[str]:
        texts: Counter[str] = Counter()
        for parts, count in self.added.items():
            texts[added_text(parts, language, mark)] += count
        return texts


def _counted(cells: Coded, where: Mask = ALL) -> Counter[Any]:
    """Empty labels are not counted."""
    counted: Counter[Any] = Counter()
    if any(cells.labels):
        for label, count in zip(cells.labels, np.bincount(cells.codes[where].ravel()).tolist(), strict=False):
            if label and count:
                counted[label] += count
    return counted
