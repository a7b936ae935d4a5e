"""Loading a sheet, evaluating it and saving the record."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from calcsheets import limits
from calcsheets.compiler.inputs import inputs_of
from calcsheets.compiler.sheet import compile_sheet
from calcsheets.errors import Location, did_you_mean, error
from calcsheets.files import Folder, decode, protecting_inputs, read_file, write_files
from calcsheets.language import tree
from calcsheets.model import record as rec
from calcsheets.model.program import Program
from calcsheets.render.writers import json_record
from calcsheets.render.writers.formats import FORMATS, Options, documents, extension_of, one_of
from calcsheets.runtime.recorder import run
from calcsheets.units.systems import SYSTEMS

StrPath = str | os.PathLike[str]


class _Worked:
    """Keeps a step's tree out of its fields, which are those of the JSON record."""

    __slots__ = ("_step",)
    _step: rec.Step


@dataclass(frozen=True, slots=True)
class Step(_Worked):
    """An input or a worked step. `formula`, `substitution` and `result` are the printed lines."""

    name: str
    kind: str
    description: str
    value: float | str | bool
    unit: str
    si: float | None
    formula: str
    substitution: str
    result: str
    clause: str
    depends_on: tuple[str, ...]

    def to_sympy(self, *, units: bool = False) -> Any:
        """The formula with all its branches, or the equation of a value that is found numerically.

        A quantity is a rational number of N, m, s, K and rad, as `si` is. With `units`, SymPy's own units follow it.
        """
        if not hasattr(self, "_step"):
            raise error(f"this copy of `{self.name}` holds only text", hint="take the step from `record.steps`")
        from calcsheets.formulas.sympy_export import exported

        is_entry = isinstance(self._step.expression, tree.Pick)
        return exported(self._step.result if is_entry else self._step.expression, units)


@dataclass(frozen=True, slots=True)
class Check:
    title: str
    ok: bool
    utilisation: float | None
    formula: str
    substitution: str
    result: str
    clause: str
    depends_on: tuple[str, ...]
    kind: Literal["strength", "limit"] = "strength"


def _fields_of(kind: type[Step | Check], data: dict[str, Any]) -> dict[str, Any]:
    return {key: data[key] for key in kind.__dataclass_fields__} | {"depends_on": tuple(data["depends_on"])}


def _public_step(step: rec.Step) -> Step:
    public = Step(**_fields_of(Step, json_record.step_data(step)))
    object.__setattr__(public, "_step", step)
    return public


def _public_check(check: rec.Check) -> Check:
    return Check(**_fields_of(Check, json_record.check_data(check)))


def _column_values(column: rec.Column) -> Any:
    """The selected rows: a Pint array, or a list of text or truth values."""
    if not all(isinstance(cell.value, float) for cell in column.cells.values()):
        return [cell.value for cell in column.cells.values()]
    from calcsheets.units.quantities import to_quantity

    return to_quantity([json_record.shown_value(cell) for cell in column.cells.values()], column.unit)


class Record(Mapping[str, Any]):
    """An evaluated sheet: a read-only mapping from names to Pint quantities, text or truth values."""

    def __init__(self, record: rec.Record, files: tuple[Path, ...] = ()) -> None:
        self._record, self._files = record, files

    def __getitem__(self, name: str) -> Any:
        if name not in self._record.steps and (column := self._record.columns.get(name)):
            return _column_values(column)
        if name not in self._record.steps:
            raise KeyError(f"the sheet has no value `{name}`; {did_you_mean(name, self, 'see record.steps')}")
        step = self._record.steps[name]
        if not isinstance(step.value, float):
            return step.value
        from calcsheets.units.quantities import to_quantity

        return to_quantity(json_record.shown_value(step), step.unit)

    def __contains__(self, name: object) -> bool:
        return name in self._record.steps or name in self._record.columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._record.steps)

    def __len__(self) -> int:
        return len(self._record.steps)

    def __repr__(self) -> str:
        return f"<Record {self._record.title!r}: {len(self)} values, {self.status}>"

    def _repr_html_(self) -> str:
        from calcsheets.render.writers.notebook_html import notebook_html

        return notebook_html(self._record)

    @property
    def status(self) -> Literal["pass", "fail"]:
        return "pass" if self._record.ok else "fail"

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(map(_public_step, self._record.steps.values()))

    @property
    def checks(self) -> tuple[Check, ...]:
        return tuple(map(_public_check, self._record.checks))

    @property
    def governing(self) -> Check | None:
        """The strength with the highest utilisation, a failed one before any other. A limit never governs."""
        check = self._record.governing
        return _public_check(check) if check else None

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(json_record.warning_texts(self._record))

    def to_dict(self) -> dict[str, Any]:
        """What a JSON file of the record holds."""
        return json_record.record_data(self._record)

    def save(
        self,
        path: StrPath,
        *,
        language: str | None = None,
        paper: str | None = None,
        engine: str = "typst",
        css: StrPath | None = None,
        detail: str | None = None,
        draft: bool = False,
        changes_from: "Record | StrPath | None" = None,
    ) -> Path:
        """Writes the format that the extension names. On any error an older file is left as it was."""
        with protecting_inputs(*self._files):
            options = document_options(language, paper, engine, css, detail, draft)
            write_files(self._documents(Path(path), options, changes_from))
        return Path(path)

    def _documents(
        self, path: Path, options: Options, changes_from: "Record | StrPath | None" = None
    ) -> dict[Path, bytes]:
        if changes_from is not None:
            from calcsheets.audit.change_bars import with_change_bars

            options = with_change_bars(options, stored_data(changes_from, ()), self.to_dict())
        return documents(self._record, path, options)


def document_options(
    language: str | None,
    paper: str | None,
    engine: str,
    css: StrPath | None,
    detail: str | None = None,
    draft: bool = False,
) -> Options:
    styles = decode(read_file(Path(css)), str(css)) + "\n" if css else ""
    return Options(language, paper, engine, styles, detail, draft)


class Sheet:
    """A sheet whose syntax, names and dimensions have been checked."""

    def __init__(self, program: Program, files: tuple[Path, ...] = ()) -> None:
        self._program, self._files = program, files

    def __repr__(self) -> str:
        return f"<Sheet {self._program.name!r}>"

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names that `evaluate` can replace."""
        return tuple(inputs_of(self._program))

    def evaluate(self, inputs: Mapping[str, object] | None = None, /, **named: object) -> Record:
        """Inputs are text such as "16 mm", numbers or Pint quantities. The mapping takes names like `f_c'`."""
        return Record(run(self._program, {**(inputs or {}), **named}), self._files)


def load(path: StrPath, *, units: str | None = None, allow: Iterable[StrPath] = ()) -> Sheet:
    """Reads a sheet. `units` changes the display; `allow` names more folders that the sheet may read."""
    file = Path(path)
    if not (data := read_file(file, limit=limits.SHEET_BYTES)).strip():
        raise error("the sheet is empty", Location(str(file)), "`calcsheets new` writes one to start from")
    return _checked(file.name, data, file.parent, units, allow)


def loads(
    text: str, *, folder: StrPath | None = None, units: str | None = None, allow: Iterable[StrPath] = ()
) -> Sheet:
    """Reads a sheet from text. It can use other files only if it is given a `folder`."""
    data = text.encode(errors="replace")
    if len(data) > limits.SHEET_BYTES:
        raise error(f"the sheet is larger than the limit of {limits.SHEET_BYTES // 1_000_000} MB", hint="split it")
    return _checked("sheet.md", data, None if folder is None else Path(folder), units, allow)


def stored_data(source: Record | Sheet | StrPath, allow: Iterable[StrPath]) -> dict[str, Any]:
    """Return the record as JSON data. A path may name a sheet, a JSON record or a PDF that calcsheets wrote."""
    from calcsheets.audit import stored

    if not isinstance(source, Record | Sheet):
        path = Path(source)
        extension = extension_of(path)
        data = read_file(path, limit=stored.PDF_BYTES if extension in ("pdf", "json") else limits.FILE_BYTES)
        if extension == "pdf" or data.startswith(b"%PDF-"):
            return stored.read_pdf(data, str(path))[0]
        if extension == "json":
            return stored.read_record(data, str(path))
        if extension in (*FORMATS, "csv"):
            raise error(f"`{path}` carries no record to compare", hint="name a sheet, a JSON record or a PDF")
        source = load(path, allow=allow)
    return (source.evaluate() if isinstance(source, Sheet) else source).to_dict()


def allowed_folders(allow: Iterable[StrPath]) -> list[Path]:
    return list(map(Path, [allow] if isinstance(allow, str | os.PathLike) else allow))


def checked_units(units: str | None) -> str | None:
    return one_of("display system", units, SYSTEMS) if units else None


def _checked(name: str, data: bytes, root: Path | None, units: str | None, allow: Iterable[StrPath]) -> Sheet:
    folder = Folder(root, allowed_folders(allow), {name: data})
    return Sheet(compile_sheet(folder, name, checked_units(units)), folder.paths())
