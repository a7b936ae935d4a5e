"""`calcsheets new`."""

import argparse
from pathlib import Path

from calcsheets.api.starters import starter
from calcsheets.cli.options import Once, as_argument
from calcsheets.errors import printable
from calcsheets.files import new_sheet_path, write_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("procedure", metavar="PROCEDURE", help="such as aisc358.bfp; `calcsheets list` shows them")
    text = "the sheet to write, or - to print it (default: the procedure's name, such as bfp.md)"
    parser.add_argument("-o", "--output", action=Once, type=Path, metavar="FILE", help=text)


def run(options: argparse.Namespace) -> int:
    text = starter(options.procedure)
    path = options.output or Path(options.procedure.partition(".")[2] + ".md")
    if str(path) == "-":
        print(text, end="")
        return 0
    write_files({new_sheet_path(path): text.encode()})
    print(printable(f"Wrote {path}. Replace its example values, then run: calcsheets build {as_argument(path)}"))
    return 0
