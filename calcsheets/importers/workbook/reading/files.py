"""Tells what kind of workbook a file is, and refuses one that cannot be read."""

import io
import zipfile
from pathlib import PurePath

from calcsheets import limits
from calcsheets.errors import CalcsheetsError, Location, error
from calcsheets.importers.workbook.book import Book
from calcsheets.importers.workbook.reading.converting import converted
from calcsheets.importers.workbook.reading.xlsx import read_xlsx

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # an .xls file, or a newer one that is locked
_LOCKED_PART = "EncryptedPackage".encode("utf-16-le")
_SAVE_AGAIN = "open it in Excel, and save it again as .xlsx"


def read_book(name: str, data: bytes) -> Book:
    at = Location(name)
    if not data.strip():
        raise error("the file is empty", at, "save it again")
    if len(data) > limits.WORKBOOK_BYTES:
        raise _too_large(at)
    try:
        if data.startswith(_COMPOUND_FILE):
            if _LOCKED_PART in data:
                raise _locked(at)
            data = converted(name, data, ".xls")
        elif not data.startswith(b"PK"):
            is_table = PurePath(name).suffix.lower() in (".csv", ".tsv")
            hint = 'a CSV file has no formulas: take its columns with `read "FILE"` in a sheet'
            raise error("this is not an .xlsx, .xlsm, .xls or .ods workbook", at, hint if is_table else _SAVE_AGAIN)
        archive = _opened(data, at)
        parts = set(archive.namelist())
        if "META-INF/manifest.xml" in parts and b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise _locked(at)
        if "content.xml" in parts or "xl/workbook.bin" in parts:
            archive = _opened(converted(name, data, ".ods" if "content.xml" in parts else ".xlsb"), at)
        return read_xlsx(name, archive)
    except (CalcsheetsError, MemoryError):
        raise
    except Exception:  # a damaged file fails in zipfile, zlib or the XML parser, each with errors of its own
        raise error("this workbook is damaged, or is no workbook", at, _SAVE_AGAIN) from None


def _opened(data: bytes, at: Location) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
        raise _too_large(at)
    return archive


def _locked(at: Location) -> CalcsheetsError:
    return error("this workbook is locked with a password", at, "open it in Excel, and save a copy without one")


def _too_large(at: Location) -> CalcsheetsError:
    sizes = f"{limits.WORKBOOK_BYTES // 1_000_000} MB, or {limits.UNPACKED_BYTES // 1_000_000} MB unpacked"
    return error(f"this workbook is larger than the limit of {sizes}", at, "save the calculation by itself")
