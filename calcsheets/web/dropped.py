"""Checks the arithmetic of a document that is dropped on the page. The file comes with each request."""

from base64 import b64encode
from functools import lru_cache
from pathlib import Path, PurePath

from calcsheets import limits
from calcsheets.errors import error
from calcsheets.files import decode
from calcsheets.importers.documents.checking import check_file
from calcsheets.importers.documents.findings import CheckedFile
from calcsheets.importers.documents.report.outline import Outline, outline_of
from calcsheets.importers.documents.report.outputs import (
    checked_documents,
    marked_extension,
    summary_documents,
    wording_of,
)
from calcsheets.language.sheet import has_calc_block
from calcsheets.render.writers.formats import Options, one_of
from calcsheets.web.requests import Asked, Reply


def document_reply(asked: Asked) -> Reply:
    """`output` is `findings` for the page, or a file to download: `marked` or `summary`."""
    output = one_of("output", asked.get("output", "findings"), ("findings", "marked", "summary"))
    file = _checked(asked.name, _contents(asked))
    if output == "findings":
        return outline_data(outline_of(wording_of(file))) | {"ok": file.checked.ok, "marked": marked_extension(file)}
    stem = PurePath(file.name).stem
    path = Path(f"{stem}-checked.{marked_extension(file)}" if output == "marked" else f"{stem}-summary.pdf")
    write = checked_documents if output == "marked" else summary_documents
    return {"file": path.name, "data": b64encode(write(file, path, Options())[path]).decode()}


def _contents(asked: Asked) -> bytes:
    data = asked.upload(limits.DOCUMENT_BYTES)
    if asked.name.lower().endswith(".md") and has_calc_block(decode(data, asked.name)):
        raise error(
            "this is a sheet, which calcsheets works out itself",
            hint=f"to open it, put it in `{asked.workspace.root}` and pick it under “Your sheets” on the first page",
        )
    return data


@lru_cache(maxsize=1)  # a download usually follows
def _checked(name: str, data: bytes) -> CheckedFile:
    return check_file(name, data)


def outline_data(outline: Outline) -> Reply:
    return {
        "tone": "fails" if any(section.kind == "slip" for section in outline.sections) else "passes",
        "statement": outline.statement,
        "tally": outline.tally,
        "caveats": outline.caveats,
        "sections": [
            {
                "kind": section.kind,
                "heading": section.heading,
                "entries": [
                    {"place": each.place, "line": each.line.text, "note": each.note} for each in section.entries
                ],
            }
            for section in outline.sections
        ],
    }
