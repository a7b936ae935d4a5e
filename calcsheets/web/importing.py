"""Turns a dropped workbook into the text of a sheet. The page saves it afterwards, so Stop leaves no file."""

from calcsheets import limits
from calcsheets.importers.workbook.account import Account
from calcsheets.importers.workbook.checks.outline import Findings
from calcsheets.importers.workbook.importing import import_book
from calcsheets.importers.workbook.reading.files import read_book
from calcsheets.render.words import words_for
from calcsheets.web.dropped import outline_data
from calcsheets.web.requests import Asked, Reply


def workbook_reply(asked: Asked) -> Reply:
    imported = import_book(read_book(asked.name, asked.upload(limits.WORKBOOK_BYTES)))
    study = imported.account.study  # numbers alone are imported, but cannot be checked
    check = outline_data(Findings(study, words_for("en")).outline()) if study.trees else None
    return {"text": imported.text, "account": _account_data(imported.account), "check": check}


def _account_data(account: Account) -> Reply:
    """Return the account in the shape of a check's findings, gravest first."""
    warnings, not_carried = list(account.warnings()), list(account.not_carried())
    sections = [
        ("slip", "Differs from the workbook", warnings),
        ("unread", "Not carried over", not_carried),
        ("aside", "Also worth knowing", list(account.asides())),
    ]
    return {
        "tone": "fails" if warnings else "warns" if not_carried or account.unsaved else "passes",
        "statement": account.opening(),
        "sections": [
            {"kind": kind, "heading": heading, "entries": [{"note": note} for note in notes]}
            for kind, heading, notes in sections
            if notes
        ],
    }
