"""`calcsheets build`."""

import argparse
from pathlib import Path

from calcsheets.api.packages import package
from calcsheets.api.sheet import Record, document_options
from calcsheets.cli.options import (
    Once,
    add_document_options,
    add_sheet_options,
    evaluated,
    expand_wildcards,
    given_inputs,
)
from calcsheets.errors import CalcsheetsError, Problem, error, printable
from calcsheets.files import is_same_file, write_files
from calcsheets.language.front_matter import DETAILS
from calcsheets.render.phrases import phrase_text
from calcsheets.render.verdict import check_namer, ratio_text, terminal_line
from calcsheets.render.words import words_for
from calcsheets.render.writers.formats import FORMATS, extensions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    text = "names or wildcards; several are bound as one package if `-o` is given"
    parser.add_argument("sheets", nargs="+", type=Path, metavar="SHEET", help=text)
    text = f"a {extensions(FORMATS)} file; may be repeated (default: a PDF beside each sheet)"
    parser.add_argument("-o", "--output", action="append", type=Path, metavar="FILE", help=text)
    add_sheet_options(parser)
    add_document_options(parser)
    parser.add_argument("--detail", choices=DETAILS, type=str.lower, help="how much of the working prints")
    parser.add_argument("--draft", action="store_true", help="print a DRAFT watermark")
    text = "mark what differs from this sheet, JSON record or PDF"
    parser.add_argument("--changes-from", action=Once, type=Path, metavar="OLD", help=text)
    parser.add_argument("--title", default="", metavar="TEXT", help="the title of a package of several sheets")


def _record(sheets: list[Path], options: argparse.Namespace) -> Record:
    if len(sheets) == 1:
        if options.title:
            raise error("`--title` names a package of several sheets", hint="put `title:` in the front matter")
        return evaluated(sheets[0], options)
    bound = package(sheets, title=options.title, units=options.units, allow=options.allow)
    return bound.evaluate(given_inputs(options.set))


def _jobs(sheets: list[Path], outputs: list[Path] | None) -> list[tuple[list[Path], list[Path]]]:
    """Return the sheets of each calculation, and the files to write it to."""
    if outputs:
        return [(sheets, outputs)]
    beside: dict[Path, Path] = {}
    for sheet in sheets:
        path = sheet.parent / f"{sheet.stem}.pdf"
        if not is_same_file(beside.setdefault(path, sheet), sheet):
            raise error(f"`{beside[path]}` and `{sheet}` would both be written to `{path}`", hint="rename one")
    return [([sheet], [path]) for path, sheet in beside.items()]


def run(options: argparse.Namespace) -> int:
    jobs = _jobs(list(expand_wildcards(options.sheets)), options.output)
    settings = document_options(options.lang, options.paper, options.engine, options.css, options.detail, options.draft)
    files: dict[Path, bytes] = {}
    records: dict[str, Record] = {}
    problems: list[Problem] = []
    for sheets, paths in jobs:
        try:
            records[", ".join(map(str, paths))] = record = _record(sheets, options)
            for path in paths:
                files |= record._documents(path, settings, options.changes_from)
        except CalcsheetsError as failure:
            problems += failure.problems
    if problems:
        raise CalcsheetsError(problems)
    write_files(files)
    for written, record in records.items():
        print("\n".join(map(printable, _report(written, record))).replace("\xa0", " "))
    return 1 if any(record.status == "fail" for record in records.values()) else 0


def _report(written: str, record: Record) -> list[str]:
    checks = record.checks
    failed = [check for check in checks if not check.ok]
    outcome = (
        f"{len(failed)} of {len(checks)} checks failed" if failed else f"{len(checks)} of {len(checks)} checks passed"
    )
    lines = [f"Wrote {written}: {outcome if checks else 'no checks'}"]
    if not (checks or len(record)):
        lines.append("  Nothing was calculated: statements stand between a line of ```calc and a line of ```")
    english = words_for("en")
    name = check_namer(record._record, english)
    if checks:
        lines.append(f"  {terminal_line(record._record)}")
    for check, whole in zip(checks, record._record.checks, strict=True):
        if not check.ok:
            used, remedy = ratio_text(whole, english), phrase_text(whole.remedy, english, "")
            lines.append(f"  FAILS  {name(whole)}: {check.result}" + (f" (utilisation {used})" if used else ""))
            lines += [f"         {remedy}"] if remedy else []
    return lines + [f"  Warning: {warning}" for warning in dict.fromkeys(record.warnings)]
