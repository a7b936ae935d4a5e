"""Checking a hand calculation, and auditing a record."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calcsheets import limits
from calcsheets.api.sheet import Sheet, StrPath, document_options, load
from calcsheets.errors import CalcsheetsError, Location, error, printable
from calcsheets.files import decode, protecting_inputs, read_file, write_files
from calcsheets.language.sheet import has_calc_block
from calcsheets.render.writers.formats import Options, language_of
from calcsheets.render.writers.json_record import record_data
from calcsheets.review import findings
from calcsheets.review.checking import checked, review_documents
from calcsheets.review.claims import ClaimsFile
from calcsheets.review.report.summary import review_data, review_lines

if TYPE_CHECKING:
    from calcsheets.api.documents import DocumentReview
    from calcsheets.api.workbook_checks import WorkbookReview

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".xltx", ".xltm", ".ods")


@dataclass(frozen=True, slots=True)
class Finding:
    """One claim. `local` is its value from the author's own numbers and `chain` from the inputs, both in `unit`."""

    name: str
    verdict: str
    cause: str | None
    origin: tuple[str, ...]
    claim: str
    unit: str
    local: float | None
    chain: float | None
    formula_difference: str | None


@dataclass(frozen=True, slots=True)
class Conclusion:
    """One check. `claim` is the author's verdict, and `ok` the true one. An `added` check is the sheet's alone."""

    title: str
    claim: bool | None
    ok: bool
    utilisation: float | None
    verdict: str
    cause: str | None
    origin: tuple[str, ...]
    kind: str = "strength"
    added: bool = False


class Review:
    """A checked hand calculation. It prints as the terminal report."""

    def __init__(self, review: findings.Review, files: tuple[Path, ...] = ()) -> None:
        self._review, self._files = review, files

    def __repr__(self) -> str:
        return f"<Review {self._review.record.title!r}: {len(self._review.effects)} slips>"

    def __str__(self) -> str:
        return self._text(None)

    def _documents(self, path: Path, options: Options) -> dict[Path, bytes]:
        return review_documents(self._review, path, options)

    def _text(self, language: str | None) -> str:
        return "\n".join(map(printable, review_lines(self._review, language_of(self._review.record.fields, language))))

    @property
    def ok(self) -> bool:
        """No slip, no wrong conclusion and no failed check."""
        return self._review.ok

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(Finding(**row | {"origin": tuple(row["origin"])}) for row in review_data(self._review)["findings"])

    @property
    def conclusions(self) -> tuple[Conclusion, ...]:
        rows = review_data(self._review)["conclusions"]
        return tuple(Conclusion(**row | {"origin": tuple(row["origin"])}) for row in rows)

    def to_dict(self) -> dict[str, Any]:
        """What a JSON file of the review holds."""
        return record_data(self._review.record) | review_data(self._review)

    def save(
        self,
        path: StrPath,
        *,
        language: str | None = None,
        paper: str | None = None,
        engine: str = "typst",
        css: StrPath | None = None,
    ) -> Path:
        """Writes the marked-up report, or the findings as JSON."""
        with protecting_inputs(*self._files):
            write_files(self._documents(Path(path), document_options(language, paper, engine, css)))
        return Path(path)


def document_data(path: Path) -> bytes | None:
    """Return the contents of a file that is a document or a workbook, or None for a sheet."""
    if not os.path.isfile(path):  # a pipe can be read only once
        return None
    data = read_file(path, limit=limits.DOCUMENT_BYTES)
    if data.startswith((b"%PDF-", b"PK")) or path.suffix.lower() in _WORKBOOKS:
        return data
    try:
        return None if has_calc_block(decode(data, str(path))) else data
    except CalcsheetsError:  # it is no text
        return data


def not_a_sheet(path: Path) -> CalcsheetsError:
    if path.suffix.lower() in _WORKBOOKS:
        hint = "leave out --set, --units, --allow and --decimal; to change an input, import it first"
        return error("a workbook is checked as it is", Location(str(path)), hint)
    message = "this file is read as a document, whose decimal marks and units are taken as they are printed"
    return error(message, Location(str(path)), "leave out --set, --units, --allow, --decimal and --worksheet")


def check(
    sheet: Sheet | StrPath,
    *,
    against: StrPath | None = None,
    decimal: str | None = None,
    worksheet: str | None = None,
    inputs: Mapping[str, object] | None = None,
) -> "Review | DocumentReview | WorkbookReview":
    """Judges the sheet's claims, or those of the CSV or XLSX table `against`, whose `decimal` is "point" or "comma".

    A file with no `calc` block is read as a document, and its arithmetic is tested as it stands. So is a workbook,
    or one `worksheet` of it.
    """
    if not isinstance(sheet, Sheet) and against is None and (data := document_data(Path(sheet))) is not None:
        is_workbook = Path(sheet).suffix.lower() in _WORKBOOKS
        if decimal or inputs or (worksheet and not is_workbook):
            raise not_a_sheet(Path(sheet))
        if is_workbook:
            from calcsheets.api.workbook_checks import WorkbookReview

            return WorkbookReview(Path(sheet), data, worksheet)
        from calcsheets.api.documents import DocumentReview
        from calcsheets.importers.documents.checking import check_file

        return DocumentReview(check_file(str(sheet), data))
    if (decimal or worksheet) and against is None:
        raise error(
            "a decimal mark or a worksheet is named, but no table of claims", hint="name the table with `--against`"
        )
    sheet = sheet if isinstance(sheet, Sheet) else load(sheet)
    file = None if against is None else ClaimsFile(str(against), read_file(Path(against)), decimal, worksheet)
    return Review(checked(sheet.evaluate(inputs)._record, file), sheet._files)
