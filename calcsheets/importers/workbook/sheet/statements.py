"""Writes one line as the statements of a sheet."""

import re
import textwrap
from collections.abc import Callable, Iterator, Mapping
from itertools import groupby

from calcsheets.importers.workbook.book import Address
from calcsheets.importers.workbook.formulas.values import TRUE, any_of, negation, number
from calcsheets.importers.workbook.lines import Line, Lines
from calcsheets.importers.workbook.units.inferring import Units
from calcsheets.importers.workbook.units.readings import Reader, Unlike, in_plain_numbers
from calcsheets.importers.workbook.verdicts import outcomes
from calcsheets.language import tree
from calcsheets.language.front_matter import one_line
from calcsheets.language.printing import to_text
from calcsheets.language.tree import Expr
from calcsheets.units import Unit, has_yielding_part

_WIDTH = 116
_COMMENT_COLUMN = 44
_OUTSIDE = "The import of {} does not cover these inputs: change them in the workbook, and import it again"


def comment_text(text: str) -> str:
    """Return text that cannot start a clause."""
    return re.sub(r"(^|\s)@(?=\s|$)", r"\1at", one_line(text))


def quoted(text: str) -> str:
    return '"' + one_line(text).replace('"', "″").replace("{{", "{ {") + '"'


class Statements:
    def __init__(self, lines: Lines, units: Units, remarks: Mapping[Line, str]) -> None:
        """`remarks` end the descriptions."""
        self.lines, self.units, self.remarks, self.book = lines, units, remarks, lines.calculation.book
        self.reader = Reader(lines.unit_of, units.names)
        self.required: set[Expr] = set()
        self.names = {line.name for line in lines.lines}

    def unit(self, unit: Unit, is_alone: bool = False) -> str:
        """Return a unit as it follows a number: in brackets, if a word of it could be taken for a name."""
        words = () if is_alone else re.findall(r"[^\W\d]+", str(unit))
        clashes = has_yielding_part(unit) or not self.names.isdisjoint(words)
        return f" [{unit}]" if clashes else f" {unit}" if unit.parts else ""

    def name(self, name: str) -> str:
        line, row = self.lines.targets[name]
        return line.name_of(row)

    def name_at(self, at: Address) -> str:
        line, row = self.lines.at[at]
        return line.name_of(row)

    def text(self, formula: Expr, is_divided: bool = False) -> str:
        """`is_divided` turns each quantity into its plain number."""

        def spelt(part: Expr) -> Expr:
            if isinstance(part, tree.Name):
                name, unit = tree.Name(self.name(part.id)), self.lines.unit_of(part.id)
                return tree.Quotient(name, tree.Name(f"(1{self.unit(unit)})")) if is_divided and unit.parts else name
            if isinstance(part, tree.Call) and part.function == tree.INDEX and is_divided:
                column = part.arguments[-1]
                unit = self.lines.unit_of(getattr(column, "id", ""))
                picked = tree.Call(tree.INDEX, (spelt(part.arguments[0]), tree.Name(self.text(column))))
                return tree.Quotient(picked, tree.Name(f"(1{self.unit(unit)})")) if unit.parts else picked
            if isinstance(part, tree.Number | tree.InUnit) and "[" in self.unit(part.unit):
                inner = part.digits if isinstance(part, tree.Number) else f"({to_text(spelt(part.inner))})"
                return tree.Name(inner + self.unit(part.unit))
            if isinstance(part, tree.Cells) and not is_divided:
                return self.listed(part, spelt)
            return tree.map_children(part, spelt)

        return to_text(spelt(_under_one_bar(formula)))

    def listed(self, cells: tree.Cells, spelt: Callable[[Expr], Expr]) -> Expr:
        """Return a list with neighbouring rows of one column as `X[2 to 9]`."""

        def key(pair: tuple[int, Expr]) -> object:
            line, row = self.lines.targets[pair[1].id] if isinstance(pair[1], tree.Name) else (None, 0)
            return (line, row - pair[0]) if row else pair[0]

        items: list[Expr] = []
        for _, group in groupby(enumerate(cells.cells), key):
            run = [cell for _, cell in group]
            rows = [self.lines.targets[name] for name in tree.names_in(run[0], run[-1])] if len(run) > 2 else []
            items += [tree.Name(f"{rows[0][0].name}[{rows[0][1]} to {rows[1][1]}]")] if rows else map(spelt, run)
        return items[0] if len(items) == 1 < len(cells.cells) else tree.Cells(tuple(items))

    def condition(self, condition: Expr) -> str:
        try:
            return self.text(self.reader.read(condition)[0].formula)
        except Unlike:
            return self.text(in_plain_numbers(condition), is_divided=True)

    def formula(self, line: Line, is_alone: bool = True) -> str:
        """Return what follows the `=`."""
        if line.role == "input":
            values = [to_text(self.lines.literal(at, line.kind)) for at in line.cells]
            return (f"[{', '.join(values)}]" if line.is_column else values[0]) + self.unit(line.unit, is_alone)
        is_selected, arrow = line.is_column and line.when != TRUE, f" -> {line.unit}" * bool(line.unit.parts)
        where = f" where {self.condition(line.when)}" if is_selected else ""
        if line in self.units.formulas:
            text = self.text(self.units.formulas[line])
            if text == "0" and not where:
                return text + self.unit(line.unit, is_alone=True)
            return (f"({text}){where}" if where else text) + arrow
        formula = in_plain_numbers(line.formula)
        operands = {name: self.lines.targets[name] for name in tree.names_in(formula)}
        measured = {name: (target, row) for name, (target, row) in operands.items() if target.unit.parts}
        is_simple = not any(
            row or self.lines.calculation.operands[name].is_whole for name, (_, row) in measured.items()
        )
        is_simple = is_simple and tree.Where not in map(type, tree.walk(formula))
        if measured and is_simple and not where and line.role == "step":
            taken = dict.fromkeys(f"{target.name} in {target.unit}" for target, _ in measured.values())
            return f"{self.text(formula)}{arrow} with {', '.join(taken)}"
        text = self.text(formula, is_divided=True)
        if isinstance(formula, tree.Number):
            return text + self.unit(line.unit)
        return (f"({text}){self.unit(line.unit)}" if line.unit.parts or where else text) + where + arrow

    def cited(self, line: Line) -> str:
        if not line.is_in_book or (line.role == "list" and len(self.book.listed(line.cells, 1).split(",")) > 1):
            return ""
        return comment_text(self.book.cite(line.cells[0], line.cells[-1]).replace(";", ",").replace("[M]", "(M)"))

    def description(self, line: Line) -> str:
        label = line.label
        own = label.description or (label.symbol.replace("_", "") if line.role == "check" or label.row else "")
        if line.role == "check" and label.description and label.symbol:
            own = f"{label.description}, {label.symbol.replace('_', '')}"
        if line.is_column and own.casefold() == line.name.casefold().replace("_", " "):
            own = ""  # the head of its table says as much
        lead = "For: " if label.is_operand and own and line.role == "input" else ""
        unit = f" [{label.unit}]" if line in self.units.unknown else ""
        return lead + ", ".join(filter(None, (own, label.row))) + unit + self.remarks.get(line, "")

    def of(self, line: Line) -> Iterator[str]:
        cited = self.cited(line)
        for requirement in line.requirements:
            if requirement not in self.required:
                self.required.add(requirement)
                yield from _commented(f"require {self.condition(requirement)}", _OUTSIDE.format(cited))
        if line.role == "requirement":
            return
        if line.role == "check":
            verdict = any_of([negation(line.when), line.formula]) if line.is_column else line.formula
            statement = f"{line.label.verdict or 'check'} {self.condition(verdict)}"
        else:
            statement = f"{line.name} = {self.formula(line)}" + ("" if line.is_shown else " show nothing")
        comment = comment_text(self.description(line)) + (f" @ {cited}" if cited else "")
        if line.when == TRUE or line.is_column:
            yield from _commented(statement, comment)
            return
        yield f"if {self.condition(line.when)}:"
        yield from ("    " + text for text in _commented(statement, comment))
        if otherwise := self.otherwise(line):
            yield from ("else:", f"    note {quoted(f'{self.description(line) or line.name} ({cited}): {otherwise}')}")

    def otherwise(self, line: Line) -> str:
        """Return what the cell shows where it has no number."""
        assert line.step
        if line.role == "check":
            return ""
        cases = (
            case.formula for kind, case in line.step.value.items() if kind in ("text", "error") and kind != line.kind
        )
        texts = (part.text for formula in cases for part in outcomes(formula) if isinstance(part, tree.Text))
        return " or ".join(text for text in dict.fromkeys(texts) if re.search(r"\w", text))


def _under_one_bar(formula: Expr) -> Expr:
    """Return `a/b*c/d` as `a*c/(b*d)`, which prints as one fraction and not as a tower of them."""
    if not isinstance(formula, tree.Quotient):
        return tree.map_children(formula, _under_one_bar)
    above, below = [], []
    for factor in _factors(_under_one_bar(formula.top)):
        above += _factors(factor.top if isinstance(factor, tree.Quotient) else factor)
        below += _factors(factor.bottom) if isinstance(factor, tree.Quotient) else []
    if not below:
        return tree.map_children(formula, _under_one_bar)
    above = [factor for factor in above if factor != number(1)] or [number(1)]
    below += _factors(_under_one_bar(formula.bottom))
    return tree.Quotient(tree.Product(tuple(above)) if above[1:] else above[0], tree.Product(tuple(below)))


def _factors(formula: Expr) -> list[Expr]:
    return list(formula.factors) if isinstance(formula, tree.Product) else [formula]


def _commented(statement: str, comment: str) -> list[str]:
    """Return the statement with its comment. A long one goes on after a comma or a word, which is never in a text."""
    rows = [statement]
    if len(statement) > _WIDTH and '"' not in statement and statement.count(", ") > 8:
        head, mark, tail = statement.partition(" with ")
        pieces = textwrap.wrap(
            head.replace(" ", "\0").replace(",\0", ", "), _WIDTH, break_long_words=False, break_on_hyphens=False
        )
        rows = [("    " if index else "") + piece.replace("\0", " ") for index, piece in enumerate(pieces)]
        rows[-1] += mark + tail
    if comment:
        rows[0] = f"{rows[0].ljust(_COMMENT_COLUMN - 2)}  # {comment.strip()}"
    return rows
