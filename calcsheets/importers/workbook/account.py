"""Says what became of each formula: on the page, and in the terminal."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from calcsheets.formulas.rounding import rounded
from calcsheets.importers.workbook.book import Address, Error, Scalar
from calcsheets.importers.workbook.formulas.syntax import Obstacle, Unsupported
from calcsheets.importers.workbook.lines import Line
from calcsheets.importers.workbook.study import Study

_OBSTACLES: dict[Obstacle, str] = {
    "macro": "the macro or add-in {}",
    "link": "a link to another file",
    "function": "the function {}",
    "matrix": "a matrix formula {}",
    "text": "text that is cut, joined or sorted",
    "circle": "a circular reference",
    "formula": "a formula that a sheet cannot follow",
    "noise": "a result that turns on rounding",
}


def cause(obstacle: Unsupported) -> str:
    return _OBSTACLES[obstacle.obstacle].format(obstacle.detail).strip()


def shown(value: Scalar, digits: int = 7) -> str:
    if isinstance(value, Error):
        return value.code if value.code.startswith("#") else "an error"
    if isinstance(value, bool):
        return str(value).upper()
    return rounded(value, digits) if isinstance(value, float) else f"“{value or ''}”"


def _count(number: int, one: str, several: str) -> str:
    return f"{number:,} {one if number == 1 else several}"


class Account:
    def __init__(self, study: Study, inexact: Sequence[Address] = ()) -> None:
        self.study, self.book, self.inexact = study, study.book, inexact
        self.calculation = calculation = study.lines.calculation
        self.kept: dict[str, list[Address]] = defaultdict(list)
        self.left_out: dict[str, list[Address]] = defaultdict(list)
        self.computed: list[Address] = []
        carried = {line.step for line in study.lines.lines if line.role in ("input", "step", "check")}
        for step in calculation.steps:
            if step.kept and step in carried:
                self.kept[cause(step.kept)] += step.cells
            elif step.kept and step.kind == "error" and self.book.stored(step.cells[0]) is None:
                self.left_out["unknown"] += step.cells
            elif step.kind == "error" or step not in carried:
                self.left_out["error" if step.kind == "error" else "text"] += step.cells
            elif not step.hint:
                self.computed += step.cells
        self.unsaved = [at for at in self.computed if self.book.stored(at) is None]
        self.different = [at for at in self.computed if at in calculation.computed and self.book.stored(at) is not None]

    def opening(self) -> str:
        total, computed = len(self.study.trees), len(self.computed)
        said = f"Imported from {PurePath(self.book.file).name}: {computed:,} of {_count(total, 'formula is', 'formulas are')} computed anew"
        if not total:
            return f"Imported from {PurePath(self.book.file).name}, which has numbers but no formulas."
        if len(self.unsaved) < computed:
            said += (
                f", and {len(self.different):,} differ from the stored values"
                if self.different
                else ", and agree with the stored values"
            )
        kept = sum(map(len, self.kept.values()))
        return (
            said
            + "."
            + f" {_count(kept, 'is kept at its stored value', 'are kept at their stored values')}." * bool(kept)
        )

    def warnings(self) -> Iterator[str]:
        stale, book = self.calculation.stale, self.book
        for at in stale[:10]:
            stored, now = shown(book.stored(at)), shown(self.calculation.now(at))
            yield f"The workbook stored {stored} in {book.cite(at)}, but its formula gives {now}"
        if rest := sorted({*self.different, *stale} - set(stale[:10])):
            yield f"The stored values also differ in {book.listed(rest)}"

    def not_carried(self) -> Iterator[str]:
        """Yield what a checker must know is not worked out here."""
        listed = self.book.listed
        for reason, cells in self.kept.items():
            yield f"{_count(len(cells), 'value is', 'values are')} kept as stored, because of {reason}: {listed(cells)}"
        if cells := self.left_out.get("unknown", []):
            yield f"{_count(len(cells), 'formula', 'formulas')} can neither be carried over nor kept, having no stored value: {listed(cells)}"
        if cells := self.left_out.get("error", []):
            yield f"{_count(len(cells), 'cell has', 'cells have')} an error in place of a value: {listed(cells)}"

    def asides(self) -> Iterator[str]:
        """Yield what else the one who imports should know."""
        book, units, lines = self.book, self.study.units, self.study.lines
        if self.unsaved:
            yield f"{_count(len(self.unsaved), 'formula has', 'formulas have')} no stored value to compare with: save the workbook in Excel first"
        if self.inexact:
            yield f"{_count(len(self.inexact), 'value is', 'values are')} what is left of nearly equal numbers, and so not the same to nine digits: {book.listed(self.inexact, 6)}"
        if cells := self.left_out.get("text", []):
            yield f"{_count(len(cells), 'formula only makes', 'formulas only make')} a caption, and is not computed: {book.listed(cells, 6)}".replace(
                "make a caption, and is", "make captions, and are"
            )
        sheets = {line.cells[0].sheet for line in lines.lines if line.is_in_book}
        if pictures := sum(book.sheets[sheet].pictures for sheet in sheets):
            yield f"{_count(pictures, 'picture, chart or drawn shape is', 'pictures, charts or drawn shapes are')} left out"
        if cells := [
            line.cells[0]
            for line in units.unsettled
            if line.role == "step" and any(each.unit.parts for each in lines.operands(line))
        ]:
            yield f"In {_count(len(cells), 'formula', 'formulas')} the units do not work out, so plain numbers are used: {book.listed(cells, 6)}"
        if cells := [line.cells[0] for line in units.inferred]:
            yield f"{_count(len(cells), 'input has', 'inputs have')} a unit that only the formulas give: {book.listed(cells, 6)}"

    def notes(self) -> list[str]:
        return [*self.warnings(), *self.not_carried(), *self.asides()]

    def remarks(self) -> dict[Line, str]:
        """Return the marks that end a line's description."""
        different, found = set(self.different), {}
        for line in self.study.lines.lines:
            mark = ""
            if line.kept:
                mark = f"[stored value: {cause(line.kept)}]"
            elif line.role != "list" and not different.isdisjoint(line.cells):
                mark = (
                    "[differs from the workbook]"
                    if line.is_column
                    else f"[the workbook has {shown(self.book.stored(line.cells[0]), 4)}]"
                )
            if mark:
                found[line] = " " + mark
        return found

    def counts(self) -> Counter[str]:
        return Counter(
            formulas=len(self.study.trees),
            computed=len(self.computed),
            kept=sum(map(len, self.kept.values())),
            different=len(self.different),
        )
