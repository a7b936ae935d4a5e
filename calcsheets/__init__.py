"""Engineering calculation sheets: formula, substitution and result, with units."""

from importlib import import_module
from typing import TYPE_CHECKING

from calcsheets.errors import CalcsheetsError, Problem
from calcsheets.version import __version__

if TYPE_CHECKING:
    from calcsheets.api.audit import Change, Diff, Trace, Verification, diff, trace, verify
    from calcsheets.api.builder import Builder
    from calcsheets.api.documents import DocumentFinding, DocumentReview, UnreadLine
    from calcsheets.api.packages import package
    from calcsheets.api.review import Conclusion, Finding, Review, check
    from calcsheets.api.sheet import Check, Record, Sheet, Step, load, loads
    from calcsheets.api.studies import Design, Funnel, Results, design, screen, sweep
    from calcsheets.api.workbook_checks import WorkbookFinding, WorkbookReview
    from calcsheets.api.workbooks import ImportedSheet, import_workbook

__all__ = [
    "Builder", "CalcsheetsError", "Change", "Check", "Conclusion", "Design", "Diff", "DocumentFinding",
    "DocumentReview", "Finding", "Funnel", "ImportedSheet", "Problem", "Record", "Results", "Review", "Sheet", "Step",
    "Trace", "UnreadLine", "Verification", "WorkbookFinding", "WorkbookReview", "__version__", "check", "design",
    "diff", "import_workbook", "load", "loads", "package", "screen", "sweep", "trace", "verify",
]  # fmt: skip

# Imported when first asked for, so that a command waits only for what it uses.
_LATER = {
    "audit": ("Change", "Diff", "Trace", "Verification", "diff", "trace", "verify"),
    "builder": ("Builder",),
    "documents": ("DocumentFinding", "DocumentReview", "UnreadLine"),
    "packages": ("package",),
    "review": ("Conclusion", "Finding", "Review", "check"),
    "sheet": ("Check", "Record", "Sheet", "Step", "load", "loads"),
    "studies": ("Design", "Funnel", "Results", "design", "screen", "sweep"),
    "workbook_checks": ("WorkbookFinding", "WorkbookReview"),
    "workbooks": ("ImportedSheet", "import_workbook"),
}


def __getattr__(name: str) -> object:
    for module, names in _LATER.items():
        if name in names:
            return getattr(import_module(f"calcsheets.api.{module}"), name)
    raise AttributeError(f"module 'calcsheets' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


def load_ipython_extension(shell: object) -> None:
    """IPython calls this for `%load_ext calcsheets`."""
    import_module("calcsheets.notebook").load(shell)
