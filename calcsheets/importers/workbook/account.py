"""Says what became of each formula: on the page, and in the terminal."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from calcsheets.formulas.rounding import rounded
from calcsheets.importers.workbook.book import Address, Error, Scalar
from calcsheets.importers.workbook.formulas.syntax import Obstacle, Unsupported
from calcsheets.importers.workbook.lines import Line
from calcsheets.importers.workbook.study import Study
from calcsheets.importers.workbook.verdicts import is_typed_verdict, is_undecided

_OBSTACLES: dict[Obstacle, str] = {
    "macro": "the macro or add-in {}",
    "link": "a link to another file",
    "function": "the function {}",
    "matrix": "a matrix formula {}",
    "text": "text that is cut, joined or sorted",
    "catalogue": "the catalogue",
    "search": "a numerical search",
    "circle": "a circular reference",
    "formula": "a formula that a sheet cannot follow",
    "noise": "a result that turns on rounding",
}
_MOST_SPELT_OUT = 10  # differences, each with its two values


def cause(obstacle: Unsupported) -> str:
    return _OBSTACLES[obstacle.obstacle].format(obstacle.detail).strip()


def shown(value: Scalar, digits: int = 7) -> str:
    if isinstance(value, Error):
        return value.code if value.code.startswith("#") else "an error"
    if isinstance(value, bool):
        return str(value).upper()
    return rounded(value, digits) if isinstance(value, float) else f"“{value or ''}”"


class Account:
    def __init__(self, study: Study) -> None:
        self.study, self.book, self.calculation = study, study.book, study.lines.calculation
        self.computed: list[Address] = []
        self.kept: dict[str, list[Address]] = defaultdict(list)  # by cause
        self.lost: list[Address] = []  # it would be kept, but no value is stored
        self.errors: list[Address] = []
        self.captions: list[Address] = []
        self.inexact: Sequence[Address] = ()
        carried = {line.step for line in study.lines.lines if line.role in ("input", "step", "check")}
        for step in (step for step in self.calculation.steps if not step.hint):
            if step.kind == "error":
                is_lost = step.kept and self.book.stored(step.cells[0]) is None
                (self.lost if is_lost else self.errors).extend(step.cells)
            elif step not in carried:
                self.captions += step.cells
            else:
                (self.kept[cause(step.kept)] if step.kept else self.computed).extend(step.cells)
        self.unsaved = [at for at in self.computed if self.book.stored(at) is None]
        is_anew = self.calculation.computed.__contains__
        self.different = [at for at in filter(is_anew, self.computed) if self.book.stored(at) is not None]

    def opening(self) -> str:
        name, total = PurePath(self.book.file).name, len(self.study.trees)
        if not total:
            return f"Imported from {name}, which has numbers but no formulas."
        compared = (
            "the same as in the workbook" if not self.different else f"{len(self.different):,} of them not as stored"
        )
        compared += f", but for rounding in {len(self.inexact):,}" if self.inexact else ""
        compared = "with no stored values to compare" if self.computed == self.unsaved else compared
        counts = {
            f"computed anew ({compared})": len(self.computed),
            "kept at the stored value": sum(map(len, self.kept.values())),
            "with an error": len(self.errors) + len(self.lost),
            "only for captions or repeated verdicts": len(self.captions),
        }
        said = "; ".join(f"{count:,} {what}" for what, count in counts.items() if count)
        return f"Imported from {name}. At import, of {total:,} formula{'s' if total > 1 else ''}: {said}."

    def warnings(self) -> Iterator[str]:
        stale, book = self.calculation.stale, self.book
        for at in stale[:_MOST_SPELT_OUT]:
            stored, now = shown(book.stored(at)), shown(self.calculation.now(at))
            yield f"The workbook stored {stored} in {book.cite(at)}, but its formula gives {now} for its own inputs"
        if rest := {*self.different, *stale} - set(stale[:_MOST_SPELT_OUT]):
            yield f"The stored values also differ in {book.listed(sorted(rest))}"

    def not_carried(self) -> Iterator[str]:
        """Yield what a checker must know is not worked out here."""
        for reason, cells in self.kept.items():
            yield from self.about(f"Kept at the stored value, because of {reason}", cells, 12)
        yield from self.about(
            "Left out, since the formula cannot be carried over and no value is stored", self.lost, 12
        )
        yield from self.about("An error in place of a value", self.errors, 12)
        yield from self.not_judged()

    def not_judged(self) -> list[str]:
        """Return the outcomes that may be verdicts, but that no check stands for."""
        lines = self.study.lines
        read = {operand for line in lines.lines for operand in lines.operands(line)}
        steps = (line for line in lines.lines if line.role == "step" and line.is_shown and line not in read)
        cells = [at for line in steps if lines.labels.has_prose and is_undecided(line.formula) for at in line.cells]
        typed = [
            at
            for at, role in lines.labels.roles.items()
            if role == "words"
            and lines.labels.has_prose
            and is_typed_verdict(lines.labels.text(at))
            and at not in lines.at
        ]
        return [
            *self.about("Shown as it is, and not counted as a check that passes or fails", cells, 12),
            *self.about("A verdict that is typed, and does not follow the inputs", sorted(typed), 12),
        ]

    def asides(self) -> Iterator[str]:
        """Yield what else the one who imports should know."""
        units, lines = self.study.units, self.study.lines
        yield from self.about("Not compared, since the workbook was never calculated and saved", self.unsaved)
        yield from self.about("Not the same to nine digits, being what is left of nearly equal numbers", self.inexact)
        yield from self.about("No step of its own, being only a caption or a repeated verdict", self.captions)
        bound = [
            line.cells[0] for line in lines.lines if line.requirements and line.is_in_book and lines.labels.has_prose
        ]
        yield from self.about("With a `require`, which stops the sheet for inputs that it cannot follow", bound)
        steps = (line for line in units.unsettled if line.role == "step" and line.is_in_book and line.is_shown)
        plain = [line.cells[0] for line in steps if any(each.unit.parts for each in lines.operands(line))]
        yield from self.about("Worked on plain numbers, since the units do not work out", plain)
        unknown = [line for line in lines.lines if line in units.unknown and line.is_shown]
        typed = ", ".join(list(dict.fromkeys(line.label.unit for line in unknown))[:6])
        yield from self.about(f"A plain number, since its unit is not known ({typed})", [x.cells[0] for x in unknown])
        yield from self.about("Given the unit that the formulas call for", [line.cells[0] for line in units.inferred])
        sheets = {line.cells[0].sheet for line in lines.lines if line.is_in_book}
        if pictures := sum(self.book.sheets[sheet].pictures for sheet in sheets):
            yield f"Pictures, charts and drawn shapes are left out ({pictures})"

    def about(self, what: str, cells: Sequence[Address], most: int = 6) -> list[str]:
        count = f" ({len(cells):,} cells)" if len(cells) > 1 else ""
        return [f"{what}{count}: {self.book.listed(cells, most)}"] if cells else []

    def notes(self) -> list[str]:
        return [*self.warnings(), *self.not_carried(), *self.asides()]

    def remarks(self) -> dict[Line, str]:
        """Return the marks that end a line's description."""
        different, found = set(self.different), {}
        for line in self.study.lines.lines:
            if line.kept:
                found[line] = f" [stored value: {cause(line.kept)}]"
            elif line.role != "list" and not different.isdisjoint(line.cells):
                stored = "other values" if line.is_column else shown(self.book.stored(line.cells[0]), 4)
                found[line] = f" [the workbook has {stored}]"
        return found
