"""`calcsheets import`."""

import argparse
from pathlib import Path

from calcsheets.api.workbooks import import_workbook
from calcsheets.cli.options import Once, as_argument
from calcsheets.compiler.project import PROJECT_FILE
from calcsheets.errors import printable
from calcsheets.files import new_sheet_path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("workbook", type=Path, metavar="BOOK", help="an .xlsx, .xlsm, .xls or .ods file")
    text = "the sheet to write (default: the workbook's name, with .md); an existing file is never replaced"
    parser.add_argument("-o", "--output", action=Once, type=Path, metavar="SHEET", help=text)
    parser.add_argument("--worksheet", action=Once, metavar="NAME", help="only this worksheet, and what feeds it")
    text = "only what feeds this result, such as B7, Beam!B7 or a defined name"
    parser.add_argument("--cell", action=Once, metavar="CELL", help=text)


def run(options: argparse.Namespace) -> int:
    stem = options.workbook.stem
    name = f"imported-{stem}.md" if f"{stem}.md".casefold() == PROJECT_FILE else f"{stem}.md"  # that is the folder's
    path = new_sheet_path(options.output or options.workbook.parent / name)
    imported = import_workbook(options.workbook, worksheet=options.worksheet, cell=options.cell)
    imported.save(path)
    print(imported)
    print(printable(f"Wrote {path}. For its report, run: calcsheets build {as_argument(path)}"))
    print(
        printable(f"To look for faults in the workbook itself, run: calcsheets check {as_argument(options.workbook)}")
    )
    return 0 if imported.ok else 1
