"""Gives each line a name: its symbol, or one that is made from its description, or else its cell."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import chain, count

from calcsheets import limits
from calcsheets.importers.workbook.book import Address, Book, area_of
from calcsheets.importers.workbook.labels.symbols import is_symbol, name_of_symbol
from calcsheets.importers.workbook.lines import Line, Lines, is_unbroken
from calcsheets.language import tree
from calcsheets.language.expressions import FOLLOWERS, is_new_name
from calcsheets.language.parser import KEYWORDS
from calcsheets.language.symbols import Symbol, symbol_of

_RESERVED = {*FOLLOWERS, *KEYWORDS, "in"}
# The usual letter for a quantity. An earlier one goes first, so that "moment of inertia" is no moment.
_LETTERS = {
    "I": "inertia inersia", "FS": "safety fos keamanan", "n": "number no nos count quantity jumlah",
    "k": "factor coefficient coeff faktor koefisien", "M": "moment moments momen", "p": "pressure pressures tekanan",
    "sigma": "stress tegangan", "V": "shear geser volume", "epsilon": "strain regangan",
    "delta": "deflection deformation settlement lendutan", "F": "force forces gaya", "R": "reaction reaksi resistance",
    "A": "area luas", "rho": "density", "W": "weight berat", "P": "load loads beban", "f": "strength", "E": "modulus",
    "e": "eccentricity", "s": "spacing jarak", "t": "thickness tebal", "b": "width breadth lebar",
    "d": "depth diameter dia", "h": "height tinggi", "L": "length span panjang bentang", "r": "radius ratio rasio",
    "theta": "angle sudut", "v": "velocity speed", "Q": "discharge flow debit", "T": "temperature torque period",
}  # fmt: skip
_LETTER_OF = {word: letter for letter, words in _LETTERS.items() for word in words.split()}
_SHORT = {
    "effective": "eff", "required": "req", "provided": "prov", "total": "tot", "maximum": "max", "minimum": "min",
    "allowable": "allow", "permissible": "perm", "ultimate": "ult", "average": "avg", "horizontal": "hor",
    "vertical": "ver", "reinforcement": "reinf", "foundation": "fdn", "longitudinal": "long", "transverse": "trans",
}  # fmt: skip
_IDLE = """a an the of on in at to for by per from due with and or as is be are this that value adopt assume assuming
hence calculated considered taken using given including along across one bending design check calculation will
dari pada untuk yang de del la el"""
_IDLE_WORDS = frozenset(_IDLE.split())


def name_lines(lines: Lines, headings: Mapping[Line, str], in_tables: Collection[Line]) -> None:
    """The names that the author gave come first, so that no made one takes their place."""
    named = [line for line in lines.lines if line.role in ("input", "step", "list")]
    whole = {at: line for line in in_tables if line.role == "list" for at in line.cells}

    def rank(line: Line) -> tuple[bool, ...]:
        is_part = line.role == "list" and line not in in_tables
        is_piece = line.role != "list" and line.cells[0] in whole and not line.label.is_line
        return is_part, is_piece, not (line.is_shown or line in in_tables), not line.label.symbol, line.is_column

    namer = _Namer(lines, headings, whole)
    for line in sorted(named, key=lambda line: (rank(line), line.cells[:1])):
        namer.name(line)


class _Namer:
    def __init__(self, lines: Lines, headings: Mapping[Line, str], whole: Mapping[Address, Line]) -> None:
        self.lines, self.headings, self.whole = lines, headings, whole
        self.defined = _defined_names(lines.calculation.book)
        self.taken: set[Symbol] = set()
        self.counts: Counter[str] = Counter()
        shown = (line for line in lines.lines if line.is_shown and line.role != "check" and not line.label.is_borrowed)
        self.uses = Counter(symbol for symbol, _ in {(line.label.symbol, headings.get(line)) for line in shown})

    def name(self, line: Line) -> None:
        wishes = [f"{name}_value" if name in _RESERVED else name for name in self.wishes(line)]
        wishes = list(filter(is_new_name, wishes))
        first = (wishes or [line.cells[0].a1 if line.is_in_book else "X"])[0]
        numbered = (_with_subscript(first, str(number)) for number in count(self.counts[first] + 2))
        line.name = next(name for name in chain(wishes or [first], numbered) if symbol_of(name) not in self.taken)
        self.counts[first] += line.name not in (*wishes, first)
        self.taken.add(symbol_of(line.name))

    def wishes(self, line: Line) -> Iterator[str]:
        """Yield names, the best first."""
        label, first = line.label, line.cells[0] if line.cells else None
        if line.step and line.step.hint:
            yield line.step.hint
        elif line.role == "list" and not (first and self.whole.get(first) is line):
            yield from self.of_part(line)
        elif first in self.whole and line.role != "list" and line.is_shown and self.is_piece(line):
            yield _with_subscript(self.whole[line.cells[0]].name, line.cells[0].a1)
        elif first and (line.is_shown or line.role == "list") and not label.is_operand:
            if not label.is_alone and (column := self.summed(line)):
                yield "Σ" + column.name
            stems = self.stems(line)
            if stems and (label.row or label.is_borrowed) and not label.is_alone:
                yield from (_with_subscript(stems[0], each) for each in (*_words(label.row)[:1], first.a1))
                return
            # The same symbol under two headings takes a word from each: t_stem and t_toe.
            heading = "" if label.row or not label.is_alone else self.headings.get(line, "")
            words = [*_words(label.description)[:1], *_words(heading)[:1]]
            qualified = [_with_subscript(stem, _SHORT.get(word, word)) for stem in stems[:1] for word in words]
            is_shared = (
                self.lines.labels.has_prose
                and label.symbol
                and 1 < self.uses[label.symbol] < 8
                and len(label.symbol) == 1
            )
            yield from [*qualified, *stems] if is_shared else [*stems, *(qualified if label.symbol else ())]
            yield from (_with_subscript(stem, "list") for stem in stems[:1] if line.is_column)

    def is_piece(self, line: Line) -> bool:
        """Return whether it has no other label than that of the column which lists it."""
        return self.whole[line.cells[0]].label.has_words and not (line.label.is_line or line.label.is_alone)

    def stems(self, line: Line) -> list[str]:
        stems = [self.lines.labels.name(line.label.symbol)] if line.label.symbol else []
        if own := self.defined.get((line.cells[0], line.cells[-1])):
            stems.append(name_of_symbol(own) if is_symbol(own) and "_" not in own else own)
        return list(filter(None, stems)) or list(
            filter(None, _made_from(line.label.description, line.kind == "number"))
        )

    def summed(self, line: Line) -> Line | None:
        match line.formula:
            case tree.Call("sum", (tree.Name(_, name),)) if self.lines.targets[name][0].name:
                return self.lines.targets[name][0]
        return None

    def of_part(self, line: Line) -> Iterator[str]:
        """Yield the name of a list that is taken from a column."""
        sources = self.lines.operands(line)
        whole = self.whole.get(line.cells[0]) if line.cells else None
        if whole := whole or (sources[0] if len(sources) == 1 else None):
            if is_unbroken(line.cells) and len(line.cells) == len(whole.cells) - 1:
                yield _with_subscript(whole.name, "prev" if line.cells[0] == whole.cells[0] else "next")
            yield _with_subscript(whole.name or "X", "part")
        elif line.cells:
            yield from self.stems(line)


def _with_subscript(name: str, subscript: str) -> str:
    stem = name.rstrip("'")
    return f"{stem[: limits.NAME_LENGTH - len(subscript) - 4]}_{subscript}{name[len(stem) :]}"


def _defined_names(book: Book) -> dict[tuple[Address, Address], str]:
    """Return the names of the workbook's cells and ranges, by their first and last cell."""
    found = {}
    for word, formula in book.names.values():
        place = re.fullmatch(r"'?(.+?)'?!(\$[A-Z]+\$\d+(?::\$[A-Z]+\$\d+)?)", formula)
        if place and not word.startswith("_xl") and (sheet := book.sheet_named(place[1])) is not None:
            area = area_of(sheet, place[2])
            found[area.first, area.last] = word.strip("_").replace(".", "_")
    return found


def _words(description: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", re.sub(r"\(.*?\)|;.*", "", description) or description).casefold()
    words = re.findall(r"[a-z][a-z0-9]*|(?<=[a-z] )\d{1,2}\b(?![.,])", re.sub(r"[.\u0300-\u036f]", "", plain))
    return [word[:12] for word in words if word not in _IDLE_WORDS]


def _made_from(description: str, is_quantity: bool) -> list[str]:
    """Return `d_eff` and then `d_eff_req` for "Effective depth required", and `cover` for "Cover"."""
    words = _words(description)
    letter = next((letter for letter in _LETTERS if letter in map(_LETTER_OF.get, words[:4])), "")
    if not (letter and is_quantity):
        names = ["_".join(words[:count]) for count in (2, 3)]
        return [name.upper() if len(name) < 3 else name for name in names]
    others = [word for word in words if word not in _LETTER_OF] or [
        word for word in words if _LETTER_OF[word] != letter
    ]
    others = [_SHORT.get(word, word) for word in others if letter != "FS" or word != "factor"]
    return ["_".join([letter, *chosen]) for chosen in (others[:1], others[:2], others[:1] + others[2:3])]
