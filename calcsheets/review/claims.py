"""What the author printed: from `claim` in the sheet, or from a table laid against it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from calcsheets import limits
from calcsheets.compiler.calls import built_in
from calcsheets.errors import CalcsheetsError, Location, Problem, did_you_mean, error, printable
from calcsheets.formulas.functions import FUNCTIONS
from calcsheets.formulas.types import Checker, common
from calcsheets.language import tree
from calcsheets.language.expressions import parse_expression
from calcsheets.language.numerals import Stored
from calcsheets.language.printing import to_text
from calcsheets.language.quantities import FOOT, parse_unit
from calcsheets.language.statements import Remark
from calcsheets.language.symbols import Symbol, symbol_of
from calcsheets.language.tokens import LOOKALIKES
from calcsheets.language.tree import Expr, Number
from calcsheets.model import program as op
from calcsheets.model import record as rec
from calcsheets.spreadsheets import Header, Reading, Row, Table, read_table, refuse_totals

_SYMBOL = ("symbol", "name", "variable", "simbol")
_VALUE = ("value", "claim", "claimed", "printed", "nilai")
_UNIT = ("unit", "units", "satuan")
_FORMULA = ("formula", "author's formula", "rumus")
_SAID = dict.fromkeys(["pass", "passes", "ok", "true", "yes", "aman"], True) | dict.fromkeys(
    ["fail", "fails", "not ok", "ng", "false", "no", "tidak aman"], False
)


@dataclass(frozen=True, slots=True)
class Claims:
    values: dict[str, Number] = field(default_factory=dict)  # by name
    formulas: dict[str, Expr] = field(default_factory=dict)
    verdicts: dict[int, bool] = field(default_factory=dict)  # by the check's place in the record
    cautions: tuple[Remark, ...] = ()  # about their table


@dataclass(frozen=True, slots=True)
class ClaimsFile:
    name: str
    data: bytes
    decimal: str | None = None
    worksheet: str | None = None


def claims_in_sheet(program: op.Program, record: rec.Record) -> Claims:
    named = [item for item in op.walk(program.operations) if isinstance(item, op.Named)]
    values = {item.id: item.claim for item in named if item.claim}
    # A name may have a claim on several branches; that of the branch taken counts.
    values |= {step.name: step.claim for step in record.steps.values() if step.claim}
    verdicts = {index: check.claim for index, check in enumerate(record.checks) if check.claim is not None}
    if not (values or verdicts):
        hint = "end a line with `claim 4682 mm`, or give a table of claims with `--against FILE`"
        raise error("the sheet has no claims to check", Location(program.name), hint)
    return Claims(values, {}, verdicts)


def claims_in_table(file: ClaimsFile, program: op.Program, record: rec.Record) -> Claims:
    reading = Reading(_SYMBOL + _VALUE + _UNIT + _FORMULA, file.decimal, worksheet=file.worksheet)
    table = read_table(file.data, file.name, reading, most=limits.STATEMENTS)
    reader = _Reader(table, program, record)
    refuse_totals(table, [row for row in table.rows if not reader.knows(table.shown(row, reader.symbol))])
    problems: list[Problem] = []
    for row in table.rows:
        if len(problems) > limits.PROBLEMS:
            break
        try:
            reader.read(row)
        except CalcsheetsError as failure:
            problems += failure.problems
    if problems:
        raise CalcsheetsError(problems)
    if not (reader.claims.values or reader.claims.verdicts):
        raise error("the table has no claims to check", Location(file.name), "add a row: symbol, value, unit")
    return replace(reader.claims, cautions=tuple(table.cautions))


class _Reader:
    def __init__(self, table: Table, program: op.Program, record: rec.Record) -> None:
        self.table, self.checker = table, Checker(program.types, program.system)
        self.types = program.value_types
        self.symbol, self.value = table.column(*_SYMBOL), table.column(*_VALUE)
        self.unit, self.formula = table.find(*_UNIT), table.find(*_FORMULA)
        self.claims = Claims()
        self.rows: dict[str | int, int] = {}
        self.spellings = _spellings(self.types)
        self.checks: dict[str, list[int]] = defaultdict(list)
        for index, check in enumerate(record.checks):
            for title in {_squeezed(text) for text in _titles(check)}:
                self.checks[title].append(index)
        self.titles = [check.title for check in record.checks]

    def fault(self, row: Row, column: Header, message: str, hint: str) -> CalcsheetsError:
        return error(f"row {row.number}: {printable(message)}", self.table.at(row, column), hint)

    def knows(self, word: str) -> bool:
        return bool(word and self.names(word)) or _squeezed(word) in self.checks

    def read(self, row: Row) -> None:
        word, value = self.table.text(row, self.symbol), self.table.text(row, self.value)
        if not word:
            if value:
                raise self.fault(row, self.symbol, f"`{value}` has no symbol", "name the value, or remove the row")
            return
        if value.casefold() in _SAID:
            self.once(index := self.check(word, row), word, row)
            self.claims.verdicts[index] = _SAID[value.casefold()]
        elif _squeezed(word) in self.checks and not self.names(word):
            if value:
                raise self.fault(row, self.value, f"`{word}` is a check, but claims `{value}`", "write pass or fail")
        else:
            name = self.name(word, row, self.symbol)
            if value:
                self.once(name, word, row)
                self.claims.values[name] = self.number(name, row)
                if self.formula and (text := self.table.text(row, self.formula)):
                    self.claims.formulas[name] = self.read_formula(text, row, self.formula)

    def once(self, key: str | int, word: str, row: Row) -> None:
        if (first := self.rows.setdefault(key, row.number)) != row.number:
            raise self.fault(row, self.symbol, f"`{word}` is already claimed in row {first}", "keep one of the two")

    def check(self, word: str, row: Row) -> int:
        found = self.checks.get(_squeezed(word), [])
        if len(found) > 1:
            hint = "write `part: title`, or give each check its own description in the sheet"
            raise self.fault(row, self.symbol, f"{len(found)} checks are called `{word}`", hint)
        if not found:
            hint = did_you_mean(word, self.titles, "name a check by its description, or by its condition")
            raise self.fault(row, self.symbol, f"the sheet has no check `{word}`", hint)
        return found[0]

    def names(self, word: str) -> list[str]:
        word = word.translate(LOOKALIKES)
        return [word] if word in self.types else self.spellings.get(symbol_of(word), [])

    def name(self, word: str, row: Row, column: Header) -> str:
        found = self.names(word)
        if len(found) > 1:
            raise self.fault(row, column, f"`{word}` could be `{found[0]}` or `{found[1]}`", "write it in full")
        if not found:
            hint = did_you_mean(word, self.types, "use the sheet's name for it")
            raise self.fault(row, column, f"unknown symbol `{word}`: the sheet has no such value", hint)
        return found[0]

    def number(self, name: str, row: Row) -> Number:
        table, unit = self.table, None
        column = self.unit if self.unit and table.text(row, self.unit).strip("[]-–— ") else self.value
        if column is not self.value:
            try:
                unit = parse_unit(table.text(row, column), table.at(row, column))
            except CalcsheetsError as failure:
                raise self.fault(row, column, failure.problems[0].message, failure.problems[0].hint) from None
        claim = table.quantity(row, self.value, None if self.value.unit else unit)
        if (
            unit
            and claim.unit != unit
            and not (unit == FOOT and re.search(r"(?:ft|['’′])\W*\d", table.text(row, self.value)))
        ):
            raise self.fault(row, column, f"the value is given two units, `{claim.unit}` and `{unit}`", "keep one")
        if isinstance(cell := row.cells[self.value.index], Stored):  # what the author saw, not what Excel kept
            claim = Number(cell.shown, float(cell.shown), claim.unit)
        wanted, found = self.types[name], self.checker.type_of(claim)
        if not common(wanted, found):
            message = f"`{name}` is {self.checker.describe(wanted)}, but its claim is {self.checker.describe(found)}"
            hint = "give it the unit that its number is in" if wanted.kind == "number" else "claim only numbers"
            raise self.fault(row, column, message, hint)
        return claim

    def read_formula(self, text: str, row: Row, column: Header) -> Expr:
        def resolved(node: Expr) -> Expr:
            if isinstance(node, tree.Name):
                return tree.Name(node.shown, self.name(node.shown, row, column))
            node = tree.map_children(node, resolved)
            if isinstance(node, tree.Cells | tree.Where):
                raise self.fault(row, column, "a column cannot stand here", "write its values out")
            if isinstance(node, tree.Call) and node.function not in FUNCTIONS:
                hint = f"write `{node.function}*(` for a product, and write equations out in full"
                raise self.fault(row, column, f"unknown function `{node.function}`", hint)
            return built_in(node) if isinstance(node, tree.Call) else node

        left, equals, right = " ".join(text.split()).partition("=")
        is_equation = equals and not right.startswith("=") and (not left or self.names(left.strip()))
        try:
            return resolved(
                parse_expression(right if is_equation else left + equals + right, self.table.at(row, column))
            )
        except CalcsheetsError as failure:
            problem = failure.problems[0]
            message = problem.message.removeprefix(f"row {row.number}: ")
            raise self.fault(row, column, f"in the formula, {message}", problem.hint) from None


def _spellings(names: Iterable[str]) -> Mapping[Symbol, list[str]]:
    """Names by the symbol that they print as, so that `L'` finds `L_prime` and `M_f` a lone `joint.M_f`."""
    whole, last = defaultdict(list), defaultdict(list)
    for name in names:
        whole[symbol_of(name)].append(name)
        last[symbol_of(name.rpartition(".")[2])].append(name)
    return {**last, **whole}


def _titles(check: rec.Check) -> tuple[str, ...]:
    return check.title, f"{check.part}: {check.title}", to_text(check.condition)


def _squeezed(text: str) -> str:
    return "".join(text.casefold().split())
