"""`calcsheets check`."""

import argparse
from pathlib import Path

from calcsheets.api.review import check, document_data, not_a_sheet
from calcsheets.api.sheet import load
from calcsheets.cli.options import Once, add_document_options, add_sheet_options, document_settings, given_inputs
from calcsheets.files import check_writable, write_files
from calcsheets.render.writers.formats import PAGED_FORMATS, extensions
from calcsheets.spreadsheets import DECIMALS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    text = "a PDF, Word, Markdown, LaTeX or text calculation or a workbook, as it is; or a sheet with claims"
    parser.add_argument("sheet", type=Path, metavar="FILE", help=text)
    text = "a CSV or XLSX table of claims (symbol, value, unit, formula), in place of the sheet's own"
    parser.add_argument("--against", action=Once, type=Path, metavar="CLAIMS", help=text)
    parser.add_argument("--decimal", choices=DECIMALS, type=str.lower, help="the decimal mark of that table")
    parser.add_argument("--worksheet", metavar="NAME", help="the worksheet of that table, or of the workbook to check")
    text = f"also write the marked-up report ({extensions(PAGED_FORMATS)}) or the findings (.json); may be repeated"
    parser.add_argument("-o", "--output", action="append", default=[], type=Path, metavar="FILE", help=text)
    add_sheet_options(parser)
    add_document_options(parser)


def run(options: argparse.Namespace) -> int:
    is_document = options.against is None and document_data(options.sheet) is not None
    if is_document and (options.units or options.allow):
        raise not_a_sheet(options.sheet)
    review = check(
        options.sheet if is_document else load(options.sheet, units=options.units, allow=options.allow),
        against=options.against,
        decimal=options.decimal,
        worksheet=options.worksheet,
        inputs=given_inputs(options.set),
    )
    files: dict[Path, bytes] = {}
    for path in options.output:
        check_writable(path)
        files |= review._documents(path, document_settings(options))
    write_files(files)
    print(review._text(options.lang) + (f"\n\nWrote {', '.join(map(str, options.output))}" if files else ""))
    return 0 if review.ok else 1
