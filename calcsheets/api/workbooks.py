"""Importing a workbook as a sheet."""

from pathlib import Path

from calcsheets import limits
from calcsheets.api.sheet import StrPath
from calcsheets.errors import printable
from calcsheets.files import new_sheet_path, read_file, write_files
from calcsheets.importers.workbook.importing import Import, import_book
from calcsheets.importers.workbook.reading.files import read_book


class ImportedSheet:
    """A workbook as the text of a sheet. It prints as the account of what was carried over."""

    def __init__(self, imported: Import) -> None:
        self._imported = imported

    def __repr__(self) -> str:
        return f"<ImportedSheet {self._imported.account.book.file!r}>"

    def __str__(self) -> str:
        account = self._imported.account
        return "\n".join(map(printable, [account.opening(), *(f"  {note}" for note in account.notes())]))

    @property
    def text(self) -> str:
        """The sheet, which `loads` reads."""
        return self._imported.text

    @property
    def ok(self) -> bool:
        """No value of the sheet differs from that which the workbook stored."""
        return not any(self._imported.account.warnings())

    def save(self, path: StrPath) -> Path:
        """Writes the sheet, but never over a file that is there."""
        write_files({new_sheet_path(Path(path)): self.text.encode()})
        return Path(path)


def import_workbook(path: StrPath, *, worksheet: str | None = None, cell: str | None = None) -> ImportedSheet:
    """Reads an .xlsx, .xlsm, .xls or .ods file. `worksheet` or `cell` take only that, and what feeds it."""
    book = read_book(str(path), read_file(Path(path), limit=limits.WORKBOOK_BYTES))
    return ImportedSheet(import_book(book, worksheet, cell))
