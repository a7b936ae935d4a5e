"""Compiles and runs the text of a sheet, and compares each of its values with the workbook's."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from calcsheets.compiler.sheet import compile_sheet
from calcsheets.errors import CalcsheetsError, Location, Problem
from calcsheets.files import Folder
from calcsheets.formulas.evaluate import evaluate
from calcsheets.formulas.undefined import Missing, Undefined
from calcsheets.importers.workbook.book import Address, Scalar
from calcsheets.importers.workbook.formulas.steps import agree
from calcsheets.importers.workbook.lines import Line, Lines
from calcsheets.importers.workbook.sheet.writing import Written
from calcsheets.language import statements as st
from calcsheets.model import program as op
from calcsheets.runtime.interpreter import Interpreter, Observer, Refused

_NAME = "sheet.md"


@dataclass(slots=True)
class Proof:
    faulty: list[Line] = field(default_factory=list)  # they do not compile or run, or give other values
    problems: list[Problem] = field(default_factory=list)
    inexact: list[Address] = field(default_factory=list)  # not the same to nine digits, but only through rounding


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
        line = operation.arms[0] if isinstance(operation, op.Branch) else operation
        if not (isinstance(failure, Missing) and self.failures):
            self.failures.append(getattr(line, "at", Location(_NAME)))


def prove(written: Written, lines: Lines) -> Proof:
    watcher = _Watcher()
    try:
        program = compile_sheet(Folder(None, contents={_NAME: written.text.encode()}), _NAME)
        with suppress(Refused):
            Interpreter(program, {}, watcher.values, watcher).run(program.operations)
        problems = [Problem("a line has no value", at) for at in watcher.failures]
    except CalcsheetsError as failure:
        problems = list(failure.problems)
    if problems:
        places = (problem.location.line for problem in problems if problem.location)
        return Proof([written.lines[place] for place in places if place in written.lines], problems)
    verdicts = {written.lines[number]: holds for number, holds in watcher.verdicts.items() if number in written.lines}
    return _Comparison(lines, watcher.values, verdicts).proof()


class _Comparison:
    def __init__(self, lines: Lines, values: dict[str, Any], verdicts: dict[Line, bool]) -> None:
        self.lines, self.calculation, self.verdicts = lines, lines.calculation, verdicts
        self.found: dict[Address, Scalar] = {}  # in the units of the cells
        for at, (line, row) in lines.at.items():
            value = values.get(line.name_of(row))
            self.found[at] = value / line.unit.factor if isinstance(value, float) else value

    def proof(self) -> Proof:
        proof, misled = Proof(), set[Line]()  # by a faulty line above
        for line in self.lines.lines:
            if misled and not misled.isdisjoint(self.lines.operands(line)):
                misled.add(line)
            elif line.role == "check" and self.verdicts.get(line, True) != self.holds(line):
                proof.faulty.append(line)
            elif line.role in ("input", "step") and (differing := self.differing(line)):
                if all(map(self.is_near, differing)) and self.follows(line):
                    proof.inexact += differing
                else:
                    proof.faulty.append(line)
                    misled.add(line)
        return proof

    def holds(self, check: Line) -> bool:
        applies, holds = (self.calculation.evaluate(each, len(check.cells)) for each in (check.when, check.formula))
        return all(verdict for verdict, counts in zip(holds, applies, strict=True) if counts)

    def differing(self, line: Line) -> list[Address]:
        is_there = line.step is None or line.step.kind == line.kind  # or the cell holds text, and the line no value
        return [at for at in line.cells if not agree(self.found[at], self.calculation.now(at) if is_there else None)]

    def is_near(self, at: Address) -> bool:
        found, wanted = self.found[at], self.calculation.now(at)
        if not (isinstance(found, float) and isinstance(wanted, float)):
            return False
        return math.isclose(found, wanted, rel_tol=1e-2, abs_tol=1e-6)

    def in_sheet(self, at: Address) -> Scalar:
        return value if (value := self.found.get(at)) is not None else self.calculation.now(at)

    def follows(self, line: Line) -> bool:
        """Return whether the line's values are what the cell's formula gives for the sheet's own operands."""
        if line.role == "input":
            return False
        results = self.calculation.evaluate(line.formula, len(line.cells), self.in_sheet)
        values = [self.in_sheet(at) for at in line.cells]
        if all(map(agree, results, values)):
            return True
        leeway = self.calculation.leeway(line.formula, len(line.cells), self.in_sheet)
        rows = zip(results, values, leeway, strict=True)
        return all(
            agree(a, b) or (isinstance(a, float) and isinstance(b, float) and abs(a - b) <= room) for a, b, room in rows
        )
