"""The `calcsheets` command."""

import argparse
import atexit
import gc
import importlib
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext

from calcsheets.cli.process import set_up_signals, set_up_streams
from calcsheets.errors import CalcsheetsError, error
from calcsheets.files import protecting_inputs
from calcsheets.version import __version__

BAD_INPUT = 2
INTERRUPTED = 130
# Each command is the module of its name in this package, with `add_arguments` and `run`.
COMMANDS = {
    "build": "evaluate sheets and write them as documents",
    "check": "check a PDF, Word or text calculation, a workbook, or the claims of a sheet",
    "import": "turn an Excel workbook into a sheet",
    "trace": "show what a value rests on and what depends on it",
    "diff": "compare two sheets, records or PDFs",
    "verify": "recompute a PDF from the sources that it carries",
    "sweep": "run a sheet over many cases",
    "design": "choose the lightest sizes that pass every check",
    "screen": "pass a catalogue through stages of checks",
    "list": "find procedures, equations, sections, steels and bolts",
    "new": "write a starter sheet for a procedure",
    "templates": "copy the templates out, to change them",
    "serve": "edit sheets in the browser",
}


def make_parser(chosen: str) -> argparse.ArgumentParser:
    """Only the chosen command is imported, so that none pays for the others' start-up."""
    parser = argparse.ArgumentParser(
        prog="calcsheets",
        description="Engineering calculation sheets: formula, substitution and result, with units.",
        epilog="To start: `calcsheets serve`, or `calcsheets list` and `calcsheets new`. "
        "Exit status: 0 all is well; 1 a check failed (the file is still written); 2 bad input; "
        "3 a verified PDF is out of date.",
    )
    parser.add_argument("--version", action="version", version=f"calcsheets {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        description = summary[0].upper() + summary[1:] + "."
        # An abbreviated flag would break when a later release adds one that starts the same way.
        command = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        if name == chosen:
            module = importlib.import_module(f"calcsheets.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    chosen = arguments[0] if arguments else ""
    try:
        options = make_parser(chosen).parse_args(arguments or ["--help"])
        with nullcontext() if chosen == "serve" else protecting_inputs():  # the editor saves the sheets that it reads
            return int(options.run(options))
    except CalcsheetsError as failure:
        print(failure, file=sys.stderr)
        return BAD_INPUT
    except UnicodeEncodeError:
        print(error("a file's name is not valid Unicode", hint="rename the file"), file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED


def run() -> None:
    # Trees hold no cycles, and frequent collections cost a tenth of a long build.
    gc.set_threshold(200_000)
    set_up_streams()
    set_up_signals()
    finished: list[int] = []
    # It runs after every other handler. Freeing each object on the way out would take a tenth of a short build.
    atexit.register(lambda: finished and os._exit(finished[0]))
    finished.append(main())
    sys.exit(finished[0])
