"""Builds every sheet in reports/, and prints one line for each: `python -m tools.demo [FOLDER]`."""

import argparse
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import pypdfium2

import calcsheets
from calcsheets.cli.process import set_up_streams
from calcsheets.render.verdict import terminal_line

REPORTS = Path(__file__).parent.parent / "reports"
DESIGNS = "Designs that pass"
EXAMPLES = "Examples of the language, beyond steel"
FAILING = "Findings: joints from published papers that fail, as these reports are meant to show"
CHECKED = "Findings: slips in published hand calculations, as these reports are meant to show"

_FIRST = "flange-plate-joint"
_PACKAGE = "package"
_FAILING = (
    *("sulandari-flange-plate", "sulandari-double-tee", "utomo-end-plate", "utomo-end-plate-by-hand"),
    *("setiyarto-bearing", "composite-joint", _PACKAGE),
)
_MOST_WORKERS = 4  # each takes a few hundred MB


@dataclass(frozen=True, slots=True)
class Report:
    kind: str  # one of the headings
    sheet: Path
    name: str  # of the PDF
    language: str | None = None


def all_reports() -> list[Report]:
    """Return them in the order in which they print. A sheet that is not named as failing must pass."""
    others = (sheet for sheet in sorted(REPORTS.glob("*.md")) if sheet.stem not in (_FIRST, *_FAILING))
    return [
        Report(DESIGNS, REPORTS / f"{_FIRST}.md", f"{_FIRST}.pdf"),
        Report(DESIGNS, REPORTS / f"{_FIRST}.md", f"{_FIRST}-id.pdf", "id"),
        *(Report(DESIGNS, sheet, f"{sheet.stem}.pdf") for sheet in others),
        *(Report(EXAMPLES, sheet, f"examples/{sheet.stem}.pdf") for sheet in sorted(REPORTS.glob("examples/*.md"))),
        *(Report(FAILING, REPORTS / f"{name}.md", f"{name}.pdf") for name in _FAILING),
        *(Report(CHECKED, sheet, f"checks/{sheet.stem}.pdf") for sheet in sorted(REPORTS.glob("checks/*.md"))),
    ]


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _calculate(report: Report, path: Path) -> tuple[str, bool]:
    record = calcsheets.load(report.sheet).evaluate()
    record.save(path, language=report.language)
    verdict = terminal_line(record._record)
    return verdict, bool(record.checks) and record.status == ("fail" if report.kind == FAILING else "pass")


def _check(report: Report, path: Path) -> tuple[str, bool]:
    review = calcsheets.check(report.sheet)
    review.save(path)
    slips = sum(finding.verdict == "slip" for finding in review.findings)
    wrong = sum(one.claim is not None and one.claim != one.ok for one in review.conclusions)
    found = f"{_counted(slips, 'slip')} in {len(review.findings)} printed values; {_counted(wrong, 'wrong conclusion')}"
    return found, bool(slips or wrong)


def build(report: Report, folder: Path) -> tuple[str, bool]:
    """Return what follows the report's name, and whether it came out as it should."""
    path = folder / report.name
    try:
        verdict, is_expected = (_check if report.kind == CHECKED else _calculate)(report, path)
    except calcsheets.CalcsheetsError as failure:
        return f"NOT BUILT\n{failure}", False
    pages = len(pypdfium2.PdfDocument(path.read_bytes()))
    return f"{_counted(pages, 'page'):>9}  {'' if is_expected else 'UNEXPECTED: '}{verdict}", is_expected


def run(reports: list[Report], folder: Path) -> int:
    """Return the exit status."""
    width, faults = max(len(report.name) for report in reports), []
    context = multiprocessing.get_context("spawn")  # forking would copy the typesetter's threads half alive
    with ProcessPoolExecutor(min(os.cpu_count() or 1, _MOST_WORKERS, len(reports)), context) as pool:
        # The package takes longest, and would otherwise keep one worker busy after the others have finished.
        queue = sorted(reports, key=lambda report: report.sheet.stem != _PACKAGE)
        builds = {report: pool.submit(build, report, folder) for report in queue}
        for kind, group in groupby(reports, lambda report: report.kind):
            print(kind)
            for report in group:
                line, is_expected = builds[report].result()
                print(f"  {report.name:{width}} {line}")
                faults += [] if is_expected else [report.name]
            print()
    if faults:
        print(f"Not built, or not with the expected verdict: {', '.join(faults)}", file=sys.stderr)
        return 1
    print(f"Every report came out as expected. Start with {folder / reports[0].name}")
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tools.demo", description="Builds every sheet in reports/.")
    parser.add_argument("folder", nargs="?", type=Path, default=REPORTS, help="for the PDFs (default: reports)")
    chosen = parser.parse_args().folder
    set_up_streams()
    sys.exit(run(all_reports(), chosen))
