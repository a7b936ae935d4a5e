"""Compiles and runs the text of a sheet, and compares each of its values with the workbook's."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from calcsheets.compiler.sheet import compile_sheet
from calcsheets.errors import CalcsheetsError, Location, Problem
from calcsheets.files import Folder
from calcsheets.formulas.evaluate import evaluate
from calcsheets.formulas.undefined import Missing, Undefined
from calcsheets.importers.workbook.book import Address, Scalar
from calcsheets.importers.workbook.lines import Line, Lines
from calcsheets.importers.workbook.steps import agree, is_slight
from calcsheets.importers.workbook.writing import Written
from calcsheets.language import statements as st
from calcsheets.model import program as op
from calcsheets.runtime.interpreter import Interpreter, Observer, Refused

_NAME = "sheet.md"


@dataclass(slots=True)
class Proof:
    faulty: list[Line] = field(default_factory=list)  # they do not compile or run, or give other values
    problems: list[Problem] = field(default_factory=list)
    inexact: list[Address] = field(default_factory=list)  # beyond nine digits of the workbook's, but only by rounding


class _Watcher(Observer):
    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self.verdicts: dict[int, bool] = {}
        self.failures: list[Location] = []

    def reached(self, operation: op.Display | st.Check | st.Guard) -> None:
        if isinstance(operation, st.Check | st.Guard):
            self.verdicts[operation.at.line] = evaluate(operation.condition, self.values)

    def refused(self, requirement: st.Guard) -> None:
        self.failures.append(requirement.at)

    def failed(self, operation: op.Operation, failure: CalcsheetsError | Undefined) -> None:
        if not (isinstance(failure, Missing) and self.failures):
            self.failures.append(operation.arms[0].at if isinstance(operation, op.Branch) else operation.at)  # type: ignore[union-attr]


def prove(written: Written, lines: Lines) -> Proof:
    try:
        program = compile_sheet(Folder(None, contents={_NAME: written.text.encode()}), _NAME)
    except CalcsheetsError as failure:
        places = (problem.location.line for problem in failure.problems if problem.location)
        return Proof([written.lines[place] for place in places if place in written.lines], list(failure.problems))
    watcher = _Watcher()
    try:
        Interpreter(program, {}, watcher.values, watcher).run(program.operations)
    except Refused:
        pass
    if watcher.failures:
        faulty = [written.lines[at.line] for at in watcher.failures if at.line in written.lines]
        return Proof(faulty, [Problem("this line has no value", at) for at in watcher.failures])
    verdicts = {written.lines[number]: holds for number, holds in watcher.verdicts.items() if number in written.lines}
    return _compared(lines, dict(_cell_values(lines, watcher.values)), verdicts)


def _cell_values(lines: Lines, values: dict[str, Any]) -> Iterator[tuple[Address, Scalar]]:
    for at, (line, row) in lines.at.items():
        value = values.get(f"{line.name}[{row}]" if row else line.name)
        yield at, value / line.unit.factor if isinstance(value, float) else value


def _compared(lines: Lines, found: dict[Address, Scalar], verdicts: dict[Line, bool]) -> Proof:
    calculation, proof = lines.calculation, Proof()
    misled: set[Line] = set()  # by a faulty line above

    def in_sheet(at: Address) -> Scalar:
        return value if (value := found.get(at)) is not None else calculation.now(at)

    for line in lines.lines:
        rows = len(line.cells)
        if misled and not misled.isdisjoint(lines.operands(line)):
            misled.add(line)
        elif line.role == "check":
            applies = calculation.evaluate(line.when, rows)
            holds = all(
                each for each, counts in zip(calculation.evaluate(line.formula, rows), applies, strict=True) if counts
            )
            proof.faulty += [line] * (verdicts.get(line, True) != holds)
        elif line.role in ("input", "step"):
            is_there = line.step is None or line.step.kind == line.kind
            wanted = [calculation.now(at) if is_there else None for at in line.cells]
            differing = [
                (at, found[at], value)
                for at, value in zip(line.cells, wanted, strict=True)
                if not agree(found[at], value)
            ]
            if all(isinstance(a, float) and isinstance(b, float) and is_slight(a, b) for _, a, b in differing) and (
                not differing or _follows(lines, line, in_sheet)
            ):
                proof.inexact += [at for at, *_ in differing]
            else:
                proof.faulty.append(line)
                misled.add(line)
    return proof


def _follows(lines: Lines, line: Line, in_sheet: Any) -> bool:
    """Return whether the line's values are what Excel's formula gives for the sheet's own operands."""
    if line.role == "input":
        return False
    calculation, rows = lines.calculation, len(line.cells)
    results, leeway = (
        calculation.evaluate(line.formula, rows, in_sheet),
        calculation.leeway(line.formula, rows, in_sheet),
    )
    return all(
        isinstance(result, float) and (agree(result, in_sheet(at)) or abs(result - in_sheet(at)) <= room)
        for at, result, room in zip(line.cells, results, leeway, strict=True)
    )
