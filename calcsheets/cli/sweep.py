"""`calcsheets sweep`."""

import argparse
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from calcsheets.cli import studying
from calcsheets.cli.options import Once, add_document_options, add_sheet_options, document_settings, given_inputs
from calcsheets.errors import error
from calcsheets.files import check_writable, protect, replacing
from calcsheets.model.program import Program
from calcsheets.render.verdict import IN_WORDS
from calcsheets.render.writers.formats import FORMATS, PAGED_FORMATS, extensions, format_of
from calcsheets.studies.saving import RESULT_FORMATS, save_results
from calcsheets.studies.sweeping import CaseRows, Sweep, Tally, prepare, results
from calcsheets.studies.writing import check_fits_worksheet

_LISTED = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sheet", metavar="SHEET", help=studying.SHEET_HELP)
    text = "a CSV or XLSX file with one case a row, under headers such as `l_b [mm]`"
    parser.add_argument("cases", nargs="?", type=Path, metavar="CASES", help=text)
    studying.add_vary_option(parser, "run every case with each of these values")
    text = "the values to list, such as `R_n,M_f [kip*ft]` (default: the sheet's last steps)"
    parser.add_argument("--show", action="append", metavar="NAME,...", help=text)
    text = f"a .csv or .xlsx table, or a summary as {extensions(PAGED_FORMATS)}"
    parser.add_argument("-o", "--output", action=Once, type=Path, required=True, metavar="FILE", help=text)
    text = "also write the full report of each case here"
    parser.add_argument("--reports", action=Once, type=Path, metavar="FOLDER", help=text)
    parser.add_argument("--report-format", choices=FORMATS, type=str.lower, default="pdf", help="of those reports")
    text = "the decimal mark of CASES, where the file does not settle it"
    parser.add_argument("--decimal", choices=("point", "comma"), help=text)
    parser.add_argument("--worksheet", metavar="NAME", help="the worksheet of CASES that holds them")
    add_sheet_options(parser)
    add_document_options(parser)


def run(options: argparse.Namespace) -> int:
    kind = format_of(options.output, RESULT_FORMATS)
    if not (options.cases or options.vary):
        raise error("there are no cases to run", hint='name a table, or add `--vary "t = 10 mm, 12 mm"`')
    sheet = studying.sheet_or_procedure(options.sheet, options)
    if options.cases:
        protect(options.cases)
    check_writable(options.output)
    show = options.show and [name for names in options.show for name in names.split(",") if name.strip()]
    varied, inputs = studying.varied_inputs(options.vary), given_inputs(options.set)
    sweep = prepare(sheet._program, options.cases, varied, inputs, show, options.decimal, options.worksheet)
    if kind == "xlsx" and not options.cases:
        check_fits_worksheet(sweep.cases.count or 0)
    tally = Tally()
    parts: Iterable[CaseRows] = _counted(sweep, tally)
    lines: list[str] = []
    if options.reports:
        lines = _with_reports(sheet._program, parts, options)
    else:
        save_results(sheet._program, parts, options.output, document_settings(options))
    studying.say([*_report(options.output, tally), *lines])
    return int(tally.statuses["pass"] < tally.statuses.total() or len(lines) > 1)


def _counted(sweep: Sweep, tally: Tally) -> Iterator[CaseRows]:
    with studying.progress("Cases", sweep.cases.count) as advance:
        for rows in results(sweep):
            yield tally.add(rows)
            advance(rows.cases.size)


def _with_reports(program: Program, parts: Iterable[CaseRows], options: argparse.Namespace) -> list[str]:
    """The table is written last, so that a run which is cut short leaves nothing."""
    from calcsheets.studies.case_reports import Case, gathering, reports

    cases: list[Case] = []
    parts, settings, faults = list(gathering(parts, cases)), document_settings(options), []
    made = reports(program, cases, options.reports, options.report_format, settings)
    with ExitStack() as written, closing(made), studying.progress("Reports", len(cases)) as advance:
        for report in made:
            if isinstance(report, str):
                faults.append(f"  No report for {report}")
            else:
                for path, data in report.items():
                    written.enter_context(replacing(path)).write_bytes(data)
            advance(1)
        save_results(program, parts, options.output, settings)
    return [f"Wrote {len(cases) - len(faults)} reports in {options.reports}", *faults[:_LISTED]]


def _report(path: Path, tally: Tally) -> Iterator[str]:
    counts = tally.statuses
    outcome = f"{counts['pass']} pass, {counts['fail']} fail" + f", {counts['error']} not computed" * (
        "error" in counts
    )
    yield f"Wrote {path}: {counts.total()} case{'s' * (counts.total() != 1)}, {outcome}"
    if added := tally.added_texts("en", IN_WORDS):
        yield f"  Passing only with an added part: {added.total()} of {counts['pass']}"
    causes = {"FAILS": tally.overloads, "Limit not met": tally.unmet, "Not computed": tally.reasons}
    for word, counted in {"Added": added, **causes, "Warning": tally.warnings}.items():
        yield from (f"  {word} in {count}: {text}" for text, count in counted.most_common(_LISTED))
        if len(counted) > _LISTED:
            yield f"    and {len(counted) - _LISTED} more"
    if tally.carried:
        yield f"  Notice: not inputs of the sheet, so only carried through: {', '.join(tally.carried)}"
