"""Gives each line a name: its symbol, or one that is made from its description, or else its cell."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import count

from calcsheets import limits
from calcsheets.formulas.functions import COLUMN_FUNCTIONS, COLUMN_MAKERS, FUNCTIONS
from calcsheets.importers.workbook.book import Address, area_of
from calcsheets.importers.workbook.layout.symbols import is_symbol, name_of_symbol
from calcsheets.importers.workbook.lines import Line, Lines, is_unbroken
from calcsheets.language.expressions import FOLLOWERS, is_new_name
from calcsheets.language.parser import KEYWORDS
from calcsheets.language.statements import ENTRY_KINDS
from calcsheets.language.symbols import Symbol, symbol_of

_RESERVED = {*FOLLOWERS, *KEYWORDS, *FUNCTIONS, *COLUMN_FUNCTIONS, *COLUMN_MAKERS, *ENTRY_KINDS, "in"}
# The usual letter for a quantity. An earlier one goes first, so that "moment of inertia" is no moment.
_LETTERS = {
    "I": "inertia inersia", "FS": "safety fos keamanan", "n": "number no nos count quantity jumlah", "k": "factor coefficient coeff faktor koefisien",
    "M": "moment moments momen", "V": "shear geser volume", "p": "pressure pressures tekanan", "sigma": "stress tegangan",
    "epsilon": "strain regangan", "delta": "deflection deformation settlement lendutan", "F": "force forces gaya", "R": "reaction reaksi resistance",
    "A": "area luas", "rho": "density", "W": "weight berat", "P": "load loads beban", "f": "strength", "E": "modulus",
    "e": "eccentricity", "s": "spacing jarak", "t": "thickness tebal", "b": "width breadth lebar", "d": "depth diameter dia",
    "h": "height tinggi", "L": "length span panjang bentang", "r": "radius ratio rasio", "theta": "angle sudut", "v": "velocity speed",
    "Q": "discharge flow debit", "T": "temperature torque torsion period",
}  # fmt: skip
_LETTER_OF = {word: letter for letter, words in _LETTERS.items() for word in words.split()}
_SHORT = {"effective": "eff", "required": "req", "provided": "prov", "total": "tot", "maximum": "max", "minimum": "min"}
_SHORT |= {"allowable": "allow", "permissible": "perm", "ultimate": "ult", "average": "avg", "horizontal": "hor"}
_IDLE = frozenset(
    [
        "a",
        "an",
        "the",
        "of",
        "on",
        "in",
        "at",
        "to",
        "for",
        "by",
        "per",
        "from",
        "due",
        "with",
        "and",
        "or",
        "as",
        "is",
        "be",
        "are",
        "this",
        "that",
        "value",
        "adopt",
        "assume",
        "assuming",
        "hence",
        "calculated",
        "considered",
        "taken",
        "using",
        "given",
        "including",
        "along",
        "across",
        "one",
        "bending",
        "dari",
        "pada",
        "untuk",
        "yang",
        "de",
        "del",
        "la",
        "el",
    ]
)


def name_lines(lines: Lines) -> None:
    """The names that the author gave come first, so that no made one takes their place."""
    taken: set[Symbol] = set()
    defined = _defined_names(lines)
    named = [line for line in lines.lines if line.role in ("input", "step", "list")]
    ranks = {line: (not line.is_shown and line.role != "list", not line.label.symbol, line.cells[:1]) for line in named}
    for line in sorted(
        named, key=lambda line: (line.role == "list" and not _is_whole_column(lines, line), ranks[line])
    ):
        wishes = [name for name in _wishes(lines, line, defined) if is_new_name(name) and name not in _RESERVED]
        stem = wishes[0].rstrip("'")[: limits.NAME_LENGTH - 8]
        numbered = (f"{stem}_{number}" + wishes[0][len(wishes[0].rstrip("'")) :] for number in count(2))
        free = (name for names in (wishes[:-1] or wishes, numbered) for name in names if symbol_of(name) not in taken)
        line.name = next(free)
        taken.add(symbol_of(line.name))


def _is_whole_column(lines: Lines, line: Line) -> bool:
    return line.label.has_words and len(lines.operands(line)) > 1


def _defined_names(lines: Lines) -> dict[Address, str]:
    book, found = lines.calculation.book, {}
    for word, formula in book.names.values():
        place = re.fullmatch(r"'?(.+?)'?!(\$[A-Z]+\$\d+(?::\$[A-Z]+\$\d+)?)", formula)
        if place and not word.startswith("_xl") and (sheet := book.sheet_named(place[1])) is not None:
            area = area_of(sheet, place[2])
            if area.size == 1:
                found[Address(*area[:3])] = word.strip("_").replace(".", "_")
    return found


def _wishes(lines: Lines, line: Line, defined: dict[Address, str]) -> Iterator[str]:
    """Yield names, the best first. The last is its cell, for when it has no other."""
    label = line.label
    if line.step and line.step.hint:
        yield line.step.hint
    if line.role == "list" and len(sources := lines.operands(line)) == 1 and sources[0].name:
        yield from _parts_of(line, sources[0])
    stems = [name_of_symbol(label.symbol)] if label.symbol else []
    if len(line.cells) == 1 and (own := defined.get(line.cells[0])) and len(own) < 25:
        stems.append(name_of_symbol(own) if is_symbol(own) and "_" not in own else own)
    if not stems and not label.is_operand:
        stems = _made_from(label.description)
    if (line.is_shown or line.role == "list") and (stems := list(filter(None, stems))):
        row = _words(label.row)[:1] or re.findall(r"\d+", label.row)[:1]
        if label.row:
            yield f"{stems[0]}_{row[0] if row else line.cells[0].a1}"
            yield f"{stems[0]}_{line.cells[0].a1}"
        else:
            yield from stems
    yield line.cells[0].a1 if line.is_in_book else "X"


def _parts_of(line: Line, whole: Line) -> Iterator[str]:
    """Yield the name of a list that is a part of one column."""
    if whole.is_column and is_unbroken(line.cells) and len(line.cells) == len(whole.cells) - 1:
        yield f"{whole.name}_{'prev' if line.cells[0] == whole.cells[0] else 'next'}"
    yield f"{whole.name}_part"


def _words(description: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", re.sub(r"\(.*?\)|;.*", "", description) or description).casefold()
    words = re.findall(r"[a-z][a-z0-9]*", re.sub(r"[.\u0300-\u036f]", "", plain))
    return [word[:12] for word in words if word not in _IDLE]


def _made_from(description: str) -> list[str]:
    """Return `d_eff` and then `d_eff_req` for "Effective depth required", and `cover` for "Cover"."""
    words = _words(description)
    letter = next((letter for letter in _LETTERS if letter in map(_LETTER_OF.get, words[:4])), "")
    if not letter:
        names = ["_".join(words[:count]) for count in (2, 3)]
        return [name.upper() if len(name) < 3 else name for name in names]
    others = [_SHORT.get(word, word) for word in words if _LETTER_OF.get(word) != letter and len(word) > 1]
    return ["_".join([letter, *chosen]) for chosen in (others[:1], others[:2], others[:1] + others[2:3])]
