"""Checking a workbook as it is."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from calcsheets.api.documents import UnreadLine
from calcsheets.api.sheet import StrPath, document_options
from calcsheets.files import protecting_inputs, write_files
from calcsheets.importers.documents.report.outputs import outline_lines, outline_pages
from calcsheets.importers.workbook.checks.outline import Findings, study_to_check
from calcsheets.importers.workbook.reading.files import read_book
from calcsheets.render.words import words_for
from calcsheets.render.writers.formats import PAGED_FORMATS, Options, format_of, language_of
from calcsheets.render.writers.json_record import to_json


@dataclass(frozen=True, slots=True)
class WorkbookFinding:
    """`place` is the cell to look at, and `cells` are all that `cause` names."""

    kind: str
    place: str
    cells: tuple[str, ...]
    text: str
    cause: str


class WorkbookReview:
    """A checked workbook. It prints as the terminal report."""

    def __init__(self, path: Path, data: bytes, worksheet: str | None) -> None:
        self._path = path.absolute()
        self._english = Findings(study_to_check(read_book(str(path), data), worksheet), words_for("en"))
        self._by_language = {"en": self._english}

    def __repr__(self) -> str:
        return f"<WorkbookReview {self._path.name!r}: {len(self.findings)} findings>"

    def __str__(self) -> str:
        return self._text(None)

    def _findings(self, language: str | None) -> Findings:
        words = words_for(language_of({}, language))
        if words.language not in self._by_language:
            self._by_language[words.language] = Findings(self._english.study, words)
        return self._by_language[words.language]

    def _text(self, language: str | None) -> str:
        return "\n".join(outline_lines(self._path.name, self._findings(language).outline()))

    def _documents(self, path: Path, options: Options) -> dict[Path, bytes]:
        if format_of(path, (*PAGED_FORMATS, "json")) == "json":
            return {path: to_json(self.to_dict())}
        found = self._findings(options.language)
        words = found.words
        return outline_pages(self._path.name, found.outline(), words("What the cell holds"), words, path, options)

    @property
    def ok(self) -> bool:
        """Nothing was found."""
        return not self._english.alarms

    @property
    def findings(self) -> tuple[WorkbookFinding, ...]:
        return tuple(WorkbookFinding(**row | {"cells": tuple(row["cells"])}) for row in self.to_dict()["findings"])

    @property
    def unread(self) -> tuple[UnreadLine, ...]:
        return tuple(UnreadLine(**row) for row in self.to_dict()["unread"])

    def to_dict(self) -> dict[str, Any]:
        """What a JSON file of the review holds."""
        return self._english.data()

    def save(self, path: StrPath, *, language: str | None = None, paper: str | None = None) -> Path:
        """Writes a summary, or the findings as JSON, by the extension."""
        with protecting_inputs(self._path):
            write_files(self._documents(Path(path), document_options(language, paper, "typst", None)))
        return Path(path)
