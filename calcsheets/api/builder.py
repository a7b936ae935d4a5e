"""Building a sheet from Python, statement by statement."""

import re
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

from calcsheets.api.sheet import Record, Sheet, StrPath, allowed_folders, loads
from calcsheets.compiler.inputs import from_python
from calcsheets.errors import CalcsheetsError, Location, error
from calcsheets.files import clean, write_files
from calcsheets.formulas.types import Type
from calcsheets.language import tree
from calcsheets.language.expressions import is_new_name, parse_expression
from calcsheets.language.front_matter import front_matter, one_line
from calcsheets.language.printing import Precedence, to_text
from calcsheets.language.quantities import parse_unit
from calcsheets.language.tokens import tokenize
from calcsheets.units import registry
from calcsheets.units.systems import systems

_FENCE = re.compile(r"^\s*(```|~~~)", re.MULTILINE)
_SIMPLE = re.compile(r"\s*(check\s|[\w']+\s*=(?!\s*use\b))[^\n\[]*")
_DEFINED = re.compile(r"^\s*def\s+(\w+)", re.MULTILINE)
_FEW = 50  # pieces, up to which the whole sheet is checked after each


def calc_lines(statements: str) -> str:
    lines = textwrap.dedent(clean(statements)).strip("\n").rstrip()
    if _FENCE.search(lines):
        raise error("statements cannot hold a fence", hint="give the statements alone")
    return lines


def value_text(name: str, value: Any) -> str:
    """A Python value in sheet syntax: text, a truth value, a number, a Pint quantity, or a sequence of them."""
    at, magnitude = Location(f"the value of {name}"), getattr(value, "magnitude", value)
    if isinstance(value, str):
        if re.search('["\n]', clean(value)):
            raise error("text cannot hold a double quote or a line break", at)
        return f'"{clean(value)}"'
    if isinstance(magnitude, list | tuple) or getattr(magnitude, "ndim", 0) == 1:
        return f"[{', '.join(value_text(name, cell) for cell in value)}]"
    if getattr(magnitude, "ndim", None) == 0:  # NumPy's own numbers and truth values
        value = magnitude.item() if magnitude is value else type(value)(magnitude.item(), value.units)
    return to_text(from_python(value, at))


class Builder:
    """A sheet that grows. What is added is checked at once, and is not kept if it is refused.

    The keywords are the front matter, such as `title` and `units`. Other files can be used only from a `folder`.
    """

    def __init__(self, *, folder: StrPath | None = None, allow: Iterable[StrPath] = (), **fields: str) -> None:
        self._folder, self._allow, self._front = folder, allowed_folders(allow), front_matter(fields)
        self._pieces: list[tuple[bool, str]] = []  # whether it is statements, and its text
        self._types: dict[str, Type] = {}
        self._record: Record | None = None
        self._system = self._loaded(self.source)._program.system

    def __repr__(self) -> str:
        return f"<Builder of {len(self._types)} values>"

    def _repr_html_(self) -> str:
        return self.evaluate()._repr_html_()

    def __getitem__(self, name: str) -> Any:
        return self.evaluate()[name]

    def __contains__(self, name: object) -> bool:
        return name in self._types

    @property
    def source(self) -> str:
        """The text of the sheet so far."""
        return self._source(self._pieces)

    def add(self, statements: str) -> Self:
        """One or more statements, as they would stand in a `calc` block."""
        return self._add(True, calc_lines(statements))

    def input(self, name: str, value: object, description: str = "") -> Self:
        """The value is a Pint quantity, a number, a sequence of them, or text: "16 mm" is read as a quantity."""
        _check_name(name)
        return self._add(True, f"{name} = {_written(name, value)}{_comment(description)}")

    def step(
        self,
        name: str,
        expression: object,
        description: str = "",
        *,
        unit: str | None = None,
        between: tuple[object, object] | None = None,
        near: object = None,
    ) -> Self:
        """A step from a SymPy expression. An `Eq` is solved for `name`: numerically, given `between` or `near`."""
        from calcsheets.formulas.sympy_import import Importer, sides_of

        _check_name(name)
        sides = sides_of(expression, name)
        importer = Importer([*self._types, name], _DEFINED.findall(self.source), self._system)
        least = Precedence.SUM if sides[1:] else Precedence.CONDITIONAL
        formula = " = ".join(to_text(importer.formula(side), least) for side in sides)
        line = f"solve {name} from {formula}" if sides[1:] else f"{name} = {formula}"
        if between is not None or near is not None:
            if not sides[1:] or (between is not None and (near is not None or len(between) != 2)):
                raise error("give an `Eq` to be solved, with two bounds in `between` or one guess in `near`")
            ends = " and ".join(_written(name, end) for end in between or (near,))
            line += f" {'between' if between else 'near'} {ends}"
        shown_in = f" -> {parse_unit(unit, Location('the unit'))}" if unit else ""
        return self._add(True, line + shown_in + _comment(description))

    def text(self, markdown: str) -> Self:
        """Prose, headings and tables, in Markdown."""
        return self._add(False, textwrap.dedent(clean(markdown)).strip())

    def sheet(self) -> Sheet:
        return self._loaded(self.source)

    def evaluate(self) -> Record:
        if self._record is None:
            self._record = self.sheet().evaluate()
        return self._record

    def save(self, path: StrPath, **options: Any) -> Path:
        """Writes the sheet itself to a `.md` file, and else a document, as `Record.save` does."""
        if Path(path).suffix.lower() != ".md":
            return self.evaluate().save(path, **options)
        write_files({Path(path): self.source.encode()})
        return Path(path)

    def _loaded(self, text: str) -> Sheet:
        return loads(text, folder=self._folder, allow=self._allow)

    def _source(self, pieces: list[tuple[bool, str]]) -> str:
        text, is_open = [self._front], False
        for is_calc, piece in pieces:
            text.append(("" if is_calc else "```\n\n") if is_open else ("```calc\n" if is_calc else ""))
            text.append(piece + ("\n" if is_calc else "\n\n"))
            is_open = is_calc
        return ("".join(text) + ("```" if is_open else "")).rstrip() + "\n"

    def _add(self, is_calc: bool, text: str) -> Self:
        if not (is_calc and len(self._pieces) > _FEW and self._passes_alone(text)):
            self._types = self._loaded(self._source([*self._pieces, (is_calc, text)]))._program.value_types
        self._pieces.append((is_calc, text))
        self._record = None
        return self

    def _passes_alone(self, statement: str) -> bool:
        """Checks a plain statement against just the names that it uses, so that a long sheet is quick to build."""
        if not _SIMPLE.fullmatch(statement):
            return False
        try:
            used = dict.fromkeys(token.text for token in tokenize(statement, "", 0)[0] if token.text in self._types)
            if any(self._types[name].kind != "number" or f"{name}[1]" in self._types for name in used):
                return False
            units = {name: systems()["si"].unit_for(self._types[name].dimension) for name in used}
            declared = [f"input {name}" + (f" in {unit}" if unit.parts else "") for name, unit in units.items()]
            types = self._loaded(self._source([(True, line) for line in (*declared, statement)]))._program.value_types
        except CalcsheetsError:
            return False  # the whole sheet then decides, and words the error
        self._types |= {name: found for name, found in types.items() if name not in used}
        return True


def _check_name(name: str) -> None:
    if not is_new_name(name):
        raise error(f"`{one_line(name)}` cannot be a name", hint="use a letter, then letters, digits or `_`")


def _comment(description: str) -> str:
    return f"  # {one_line(description)}" if description else ""


def _written(name: str, value: object) -> str:
    return _quantity_text(value) or value_text(name, value)


def _quantity_text(value: object) -> str:
    """Text that is one number, with or without a unit. "W18x50" and "8ES" are not."""
    if not (isinstance(value, str) and re.fullmatch(r"\s*[-+]?[\d.][^#@\n]*", value)):
        return ""
    if (code := re.fullmatch(r"\s*\d+([A-Z]\w*)\s*", value)) and (code[1] not in registry() or code[1] in ("W", "J")):
        return ""
    number = parse_expression(value, Location("the value"))
    if not isinstance(number, tree.Number):
        raise error(f"`{value}` is not one quantity", hint="give a formula to `add`")
    return to_text(number)
