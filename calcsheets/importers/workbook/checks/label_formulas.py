"""A formula that is written in a label, such as `M = wL²/8`, against that of its cell."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from calcsheets.importers.workbook.book import Address
from calcsheets.importers.workbook.checks.alarms import Alarm, Inspection
from calcsheets.importers.workbook.folding import references
from calcsheets.importers.workbook.formulas.syntax import Call, Node, Reference, parse, parts_of
from calcsheets.importers.workbook.labels.units import unit_of
from calcsheets.importers.workbook.translating import value_with
from calcsheets.importers.workbook.units.readings import converts
from calcsheets.language.symbols import GREEK

_SIGNS = str.maketrans("×·⋅∗÷−–[]{}’′ϕ;", "****/--()()''φ,")
_FUNCTIONS = {"√": "SQRT", "log": "LOG10"} | {word: word.upper() for word in ("sqrt", "min", "max", "abs", "ln", "exp")}
_OF_ANGLES = ("sin", "cos", "tan", "cot")
_ROUNDINGS = ("ROUND", "ROUNDUP", "ROUNDDOWN", "CEILING", "FLOOR", "MROUND", "INT", "TRUNC")
_CHANGES_OF_UNIT = (10.0, 12.0)  # a label may leave out any power of these
_GREEK_WORD = re.compile("|".join(sorted(GREEK, key=len, reverse=True)))
_NEAR = 0.004  # a label may round π or a factor


def _folded(symbol: str) -> str:
    return _GREEK_WORD.sub(lambda word: GREEK[word[0]], re.sub(r"[_,. ]", "", symbol.translate(_SIGNS)))


def differing_labels(look: Inspection) -> Iterator[Alarm]:
    lines = [
        line for line in look.study.lines.lines if line.is_in_book and line.kind == "number" and not line.is_column
    ]
    places: dict[str, list[Address]] = defaultdict(list)
    for line in lines:
        if line.label.symbol and not line.label.row:
            places[_folded(line.label.symbol)].append(line.cells[0])
    for line in lines:
        if line.label.formula and isinstance(value := look.book.stored(at := line.cells[0]), float):
            read = look.reads(at)
            # A symbol means the cell that the formula reads, or else the nearest above.
            symbols = {
                symbol: max(
                    cells, key=lambda each: (each in read, each.sheet == at.sheet, each < at, each if each < at else ())
                )
                for symbol, found in places.items()
                if (cells := [each for each in found if each != at])
            }
            is_ambiguous = any(sum(each in read for each in cells) > 1 for cells in places.values())
            if not is_ambiguous and (alarm := _compared(look, at, value, line.label.formula, symbols)):
                yield alarm


def _compared(look: Inspection, at: Address, value: float, label: str, symbols: Mapping[str, Address]) -> Alarm | None:
    node, written = look.trees.get(at), label.partition("=")[0].strip()
    while isinstance(node, Call) and node.name in _ROUNDINGS:
        node = node.arguments[0]
        value = found if isinstance(found := value_with(look.book, at, node), float) else value
    readings = [parse(text, at, look.book) for text in _in_excel(look, written, symbols)]
    values = (value_with(look.book, at, each) for each in readings if isinstance(each, Call))
    results = [each for each in values if isinstance(each, float)]
    if not results or not results[0] or isinstance(node, Reference):
        return None
    cells = tuple(dict.fromkeys(each.area(at).first for each in references(readings[0])))
    if node and _reads_others(look, at, cells):
        return None
    is_exact = bool(node and _conversions(look, at) and re.search(r"1000|10\^|10[³⁶⁻]", written))
    is_same = any(math.isclose(each, value, rel_tol=_NEAR) if is_exact else _is_same(each, value) for each in results)
    if not is_same or (node and _agrees_by_chance(look, at, node, readings)):
        in_units = _in_units(look, at, readings[0], cells)
        if (node and _has_other_terms(node, readings[0])) or math.isclose(in_units, value, rel_tol=_NEAR):
            return None
        # Say what it gives in the cell's own unit.
        candidates = [results[0], in_units, *(results[0] * each for each in _conversions(look, at))]
        expected = min(filter(None, candidates), key=lambda each: abs(math.log(abs((value or results[0]) / each))))
        note = look.words(
            "Its label says {formula}, which gives {expected}, but it holds {value}.",
            formula=written,
            expected=look.number(expected),
            value=look.number(value),
        )
        return Alarm("label", at, note, cells)
    if node is None and cells:
        return Alarm(
            "retyped", at, look.words("Its label says {formula}, but it is a typed number.", formula=written), cells
        )
    return None


def _is_same(first: float, second: float) -> bool:
    if not second:
        return False
    ratio = math.log(abs(first / second))
    return any(abs(ratio - round(ratio / (step := math.log(base))) * step) < _NEAR for base in _CHANGES_OF_UNIT) or (
        abs(abs(ratio) - math.log(12000)) < _NEAR
    )


def _reads_others(look: Inspection, at: Address, cells: Sequence[Address]) -> bool:
    """Return whether a symbol may mean a cell that the formula reads, but that is not labelled with it."""
    read = look.reads(at)
    unnamed = [each for each in read if each in look.trees and each not in cells and not look.labels.of(each).symbol]
    return bool(unnamed and {*cells}.difference(read, *map(look.reads, unnamed)))


def _agrees_by_chance(look: Inspection, at: Address, node: Node, readings: Sequence[Node]) -> bool:
    """Return whether two formulas on the same cells keep no fixed ratio once those cells change."""
    cells = {each.area(at).first for each in references(readings[0])}
    if {*look.reads(at)} != cells or _has_other_terms(node, readings[0]):
        return False
    moved = {at: look.book.cells[at]}
    for index, each in enumerate(sorted(cells), 1):
        if isinstance(value := look.book.stored(each), float):
            moved[each] = replace(look.book.cells[each], value=value * (1 + index / 50) + 0.01)
    books = (look.book, replace(look.book, cells=moved))
    for reading in readings:
        values = [value_with(book, at, each) for book in books for each in (node, reading)]
        found = [each for each in values if isinstance(each, float) and each]
        if len(found) < len(values) or math.isclose(found[0] / found[1], found[2] / found[3], rel_tol=_NEAR):
            return False
    return True


def _has_other_terms(node: Node, written: Node) -> bool:
    """Return whether the cell also tests or limits its result, which a label may leave unsaid."""
    own, said = ({part.name for part in parts_of(each) if isinstance(part, Call)} for each in (node, written))
    return bool((own - said) & {"IF", "IFS", "MIN", "MAX"})


def _conversions(look: Inspection, at: Address) -> list[float]:
    """Return the changes of unit in the cell's formula, as factors either way."""
    powers = [10.0 ** int(each) for each in re.findall(r"(?<![\d.])10\^\(?-?(\d\d?)", look.formula(at))]
    numbers = [float(each) for each in re.findall(r"[*/](\d+(?:\.\d+)?)(?![\d^])", look.formula(at))]
    return [factor for each in (*powers, *filter(converts, numbers)) for factor in (each, 1 / each)]


def _in_units(look: Inspection, at: Address, written: Node, cells: tuple[Address, ...]) -> float:
    """Return what the label's formula gives once its operands are in like units, or 0."""
    units = {each: unit.factor for each in (at, *cells) if (unit := unit_of(look.labels.of(each).unit))}
    if len(set(units.values())) < 2:
        return 0

    def scaled(node: Node) -> Node:
        if isinstance(node, Call):
            return Call(node.name, tuple(map(scaled, node.arguments)))
        factor = next((units.get(each.area(at).first) for each in references(node)), None)
        return Call("*", (node, parse(repr(factor), at, look.book))) if factor else node

    result = value_with(look.book, at, scaled(written))
    return result / units.get(at, 1) if isinstance(result, float) else 0


def _in_excel(look: Inspection, written: str, symbols: Mapping[str, Address]) -> list[str]:
    """Return the label's formula in Excel's notation, in each way that it can be read; none if a word is unknown."""
    text = re.sub(
        "[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: "^" + unicodedata.normalize("NFKC", power[0]), written.translate(_SIGNS)
    )
    text = re.sub(
        r"(?<=[\d)\s])[xX](?=[\d(\s])" if "x" not in symbols else r"(?<=[\d)] )x(?= [\d(])",
        "*",
        text.replace("**", "^"),
    )
    text = _GREEK_WORD.sub(lambda word: GREEK[word[0]], re.sub(r"\bpi\b(?:\(\))?", "π", text, flags=re.IGNORECASE))
    words = {word: f"{name}(" for word, name in _FUNCTIONS.items()} | {word: f"{word.upper()}(" for word in _OF_ANGLES}
    known = sorted({*symbols, *words, "π"}, key=len, reverse=True)
    spelt = "|".join("[_,.]?".join(map(re.escape, word)) if word in symbols else f"(?i:{word})" for word in known)
    tokens = re.findall(rf"\d+(?:\.\d+)?(?:[eE][-+]?\d+)?|{spelt}|\S", text)
    parts: list[str] = []
    for token, following in zip(tokens, [*tokens[1:], ""], strict=True):
        if token.lower() in words and _folded(token) not in symbols:
            part = words[token.lower()][:-1] + ("" if following == "(" else "\0")
        elif token == "π" or _folded(token) in symbols:
            cell = symbols.get(_folded(token))
            part = "'{}'!{}".format(look.book.sheets[cell.sheet].title.replace("'", "''"), cell.a1) if cell else "PI()"
        elif re.fullmatch(r"[-+*/^(),.]|\d.*", token):
            part = "*" if token == "." else token
        else:
            return []
        ends_operand = parts and re.search(r"[\d)]$", parts[-1]) and parts[-1] != "LOG10"
        if parts and parts[-1].endswith("\0"):  # a function with no brackets takes the next operand
            parts[-1] = f"{parts[-1][:-1]}({part})"
        elif ends_operand and part[0] not in "+-*/^),":
            if part[0].isdigit() and parts[-1][-1].isdigit():
                return []  # a power that has lost its height, as in wL2/8
            parts += ["\1", part]
        else:
            parts.append(part)
    joined = "".join(parts)
    # 2a may bind more tightly than the / before it, and an angle may be in degrees.
    tight = re.sub(r"/((?:[^-+*/(),\x01]+\x01)+[^-+*/(),\x01]+)", r"/(\1)", joined)
    forms = [each.replace("\1", "*") for each in dict.fromkeys((joined, tight))]
    forms += [re.sub(r"(SIN|COS|TAN|COT)\(([^()]*)\)", r"\1(RADIANS(\2))", each) for each in forms]
    return list(dict.fromkeys(forms))
