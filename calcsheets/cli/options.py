"""Options that several commands share."""

import argparse
import glob
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from calcsheets.api.sheet import Record, document_options, load
from calcsheets.errors import error
from calcsheets.language.front_matter import LANGUAGES, PAPERS
from calcsheets.render.writers.formats import ENGINES, Options
from calcsheets.units.systems import SYSTEMS


class Once(argparse.Action):
    """Refuses a second value for a flag, of which argparse would keep the last without a word."""

    def __call__(self, parser: object, options: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        earlier = getattr(options, self.dest)
        if earlier is not self.default and earlier != value:
            raise error(f"`{flag}` is given twice, as `{earlier}` and `{value}`", hint="this command takes only one")
        setattr(options, self.dest, value)


def add_sheet_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--set", action="append", default=[], metavar='"NAME = VALUE"', help="replace an input")
    parser.add_argument("--units", choices=SYSTEMS, type=str.lower, help="the units that results are shown in")
    parser.add_argument("--allow", action="append", default=[], metavar="FOLDER", help="let the sheet read this folder")


def add_document_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--lang", choices=LANGUAGES, type=str.lower, help="the language of the labels")
    parser.add_argument("--paper", choices=PAPERS, type=str.lower, help="the paper size")
    parser.add_argument("--engine", choices=ENGINES, type=str.lower, default="typst", help="what makes the PDF")
    parser.add_argument(
        "--css", action=Once, type=Path, metavar="FILE", help="a stylesheet for HTML and for WeasyPrint"
    )


def given_inputs(settings: list[str]) -> dict[str, str]:
    given: dict[str, str] = {}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not (name and equals and value):
            raise error(f"cannot read `--set {setting}`", hint='write it in quotes, as in --set "t_p = 16 mm"')
        if given.setdefault(name.replace("’", "'"), value) != value:
            raise error(f"`--set` gives `{name}` two values", hint="remove one")
    return given


def document_settings(options: argparse.Namespace) -> Options:
    return document_options(options.lang, options.paper, options.engine, options.css)


def evaluated(path: Path, options: argparse.Namespace) -> Record:
    return load(path, units=options.units, allow=options.allow).evaluate(given_inputs(options.set))


def expand_wildcards(paths: Iterable[Path]) -> Iterator[Path]:
    """Yield the files that `*` and `?` stand for, in order of name. Windows leaves that to each program."""
    for path in paths:
        if os.path.lexists(path) or not {"*", "?"} & set(str(path)):
            yield path
        elif found := glob.glob(str(path).replace("[", "[[]")):
            yield from map(Path, sorted(found, key=str.casefold))
        else:
            raise error(f"no file matches `{path}`", hint="check the folder and the name")


def as_argument(path: Path) -> str:
    """Return the path as it is typed in a command, in the one kind of quotes that every shell knows."""
    return f'"{path}"' if re.search(r"[^\w./\\:-]", str(path)) else str(path)
