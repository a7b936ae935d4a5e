"""The one reader of a typed number with its unit: in a sheet, an option, a cell or a field of the editor."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import TypeVar

from calcsheets import limits
from calcsheets.errors import CalcsheetsError, Location, error
from calcsheets.language.tokens import Cursor, Token, tokenize
from calcsheets.language.tree import Number
from calcsheets.units import ONE, POWER, Exponent, Unit, combine, exponent, known_unit, registry
from calcsheets.units.spelling import AMBIGUOUS, FOOT_MARK, HOUR, MEANT, gives_way, is_moment, unit_named

T = TypeVar("T")
Joins = Callable[[str], bool]
FOOT, INCH = known_unit("ft"), known_unit("in")
_METRIC_BOLT = re.compile(r"M ?(6|8|10|12|14|16|18|20|22|24|27|30|33|36|39|42|45|48|52|56|60|64)")


def parse_quantity(text: str, at: Location) -> Number:
    """Return the one quantity that the text is: `-5 kN.m`, `20'-6"` or `M22`. Errors point at `at`."""

    def signed(cursor: Cursor) -> Number:
        is_negative = cursor.accept_any("+-") == "-"
        if cursor.peek().kind != "number":
            raise cursor.unexpected("a number")
        number = read_number(cursor, opens_term=True, alone=True)
        return negated(number) if is_negative else number

    return bolt_diameter(text) or _parse(text, at, signed, "the end of the value", "write one number with its unit")


def parse_unit(text: str, at: Location) -> Unit:
    """Return a unit that stands on its own, as in a table's header. Errors point at `at`."""
    hint = "join its parts with `*` or `/`"
    return _parse(text, at, lambda cursor: read_unit(cursor, alone=True), "the end of the unit", hint)


def _parse(text: str, at: Location, read: Callable[[Cursor], T], end: str, hint: str) -> T:
    try:
        tokens, comment = tokenize(text, at.file, at.line)
        found = read(cursor := Cursor(tokens, at))
        if comment:
            raise error(f"`{comment[0]}` has no meaning here", at, hint)
        cursor.expect_kind("end", end, hint)
    except CalcsheetsError as failure:
        raise error(failure.problems[0].message, at, failure.problems[0].hint) from None
    return found


def bolt_diameter(text: str, at: Location | None = None) -> Number | None:
    """Return 22 mm for `M22`, and likewise for the other ISO threads."""
    found = _METRIC_BOLT.fullmatch(text.strip())
    return Number(found[1], float(found[1]), known_unit("mm"), at=at) if found else None


def negated(number: Number) -> Number:
    return replace(number, digits="-" + number.digits, magnitude=-number.magnitude)


def is_unit(cursor: Cursor, ahead: int = 0, loosely: bool = False) -> bool:
    """Return whether a unit stands there. A single letter in the wrong case, as `M`, counts only `loosely`."""
    token = cursor.peek(ahead)
    if token.kind != "name" or token.text in registry():
        return token.kind == "name"
    is_call = cursor.sees("(", ahead=ahead + 1)
    is_letter = len(token.text) == 1 and token.text.isalpha()
    return not is_call and (loosely or not is_letter) and all(map(unit_named, token.text.split(".")))


def unit_hint(word: str) -> str:
    """Return how to write what the word may mean. A unit that only looks alike is never offered."""
    if word.casefold() in AMBIGUOUS:
        return AMBIGUOUS[word.casefold()]
    meant = [MEANT.get(part.casefold()) or unit_named(part) or "tf" * (part in "tT") for part in word.split(".")]
    return f"write `{'*'.join(map(str, meant))}`" if all(meant) else ""


def unknown_unit(token: Token) -> CalcsheetsError:
    if token.text.casefold() in AMBIGUOUS:
        return error(f"`{token.text}` is ambiguous", token.at, unit_hint(token.text))
    hint = unit_hint(token.text) or "convert it to one of the units that docs/language.md lists"
    return error(f"`{token.text}` is not a unit", token.at, hint)


def read_number(cursor: Cursor, opens_term: bool, alone: bool = False) -> Number:
    """Return a number with its unit. `opens_term` is false after `/`, where `8*10^7 mm` is not one number."""
    number = _number(cursor, opens_term, alone)
    return _with_inches(cursor, number, alone) if number.unit == FOOT and number.digits.isdigit() else number


def _number(cursor: Cursor, opens_term: bool, alone: bool) -> Number:
    first = cursor.peek()
    digits, magnitude = (_compound_number(cursor) if cursor.sees("^", "*", "/", ahead=1) else None) or (
        _mixed_fraction(cursor) or (cursor.take().text, float(first.text))
    )
    if not opens_term and digits != first.text and first.text != "10":
        hint = "put brackets round what the division covers"
        raise error(f"it is not clear how much of `{digits}` divides", first.at, hint)
    if not math.isfinite(magnitude) or (magnitude == 0 and re.match(r"[0.]*[1-9]", digits)):
        raise error(f"`{digits}` is out of range", first.at, "numbers run from 1e-300 to 1e300")
    unit, words = (
        (read_unit(cursor, alone), ()) if alone and cursor.peek().kind == "name" else read_attached_unit(cursor)
    )
    return Number(digits.removesuffix("."), magnitude, unit, words, at=cursor.span(first.at))


def _with_inches(cursor: Cursor, feet: Number, alone: bool) -> Number:
    """Return `20 ft-6 in`, `20 ft 6 in` or `20' - 6"` as one length. In a formula, `20 ft - 6 in` subtracts."""
    start, is_marked = cursor.index, cursor.sees(FOOT_MARK, ahead=-1)
    is_tight = cursor.peek().joined and cursor.peek(1).joined
    has_dash = (alone or is_marked or is_tight) and cursor.accept("-")
    inches = _number(cursor, True, alone) if cursor.peek().kind == "number" else None
    if not (inches and inches.unit == INCH and inches.magnitude < 12):
        if has_dash and is_marked and inches and inches.unit == INCH and is_tight:
            raise error("feet and inches take fewer than 12 inches", inches.at, "to subtract, write `20 ft - 18 in`")
        cursor.index = start
        return feet
    assert feet.at
    at = cursor.span(feet.at)
    if has_dash and not is_marked and cursor.sees("*", "/"):
        hint = f"bracket one length: `({feet.digits} ft {inches.digits} in)`; to subtract, put spaces round the `-`"
        raise error("it is not clear whether this is feet and inches, or a subtraction", at, hint)
    total = 12 * feet.magnitude + inches.magnitude
    # In feet where that is exact: 20.5 ft, but 244 in.
    unit, magnitude = (FOOT, round(total / 12, 4)) if round(total / 12, 4) == round(total / 12, 12) else (INCH, total)
    return Number(f"{magnitude:.12g}", magnitude, unit, at=at)


def _unit_starts(cursor: Cursor, ahead: int) -> bool:
    return is_unit(cursor, ahead) or cursor.sees("[", ahead=ahead)


def _compound_number(cursor: Cursor) -> tuple[str, float] | None:
    """`8*10^7`, `10^7` or `5/8`, each one number when a unit follows."""
    first = cursor.peek().text
    if _fraction_at(cursor, 0):
        bottom = cursor.peek(2).text
        cursor.index += 3
        return f"{first}/{bottom}", int(first) / int(bottom)
    ten = 2 if cursor.sees("*", ahead=1) else 0
    if not (cursor.sees("10", ahead=ten) and cursor.sees("^", ahead=ten + 1)) or "e" in first.lower():
        return None
    last = ten + 3 if cursor.sees("-", ahead=ten + 2) else ten + 2
    power = cursor.peek(last)
    if not (power.kind == "number" and power.text.isdigit() and _unit_starts(cursor, last + 1)):
        return None
    digits = f"{first if ten else 1}e{'-' if last > ten + 2 else ''}{power.text}"
    cursor.index += last + 1
    return digits, float(digits)


def _fraction_at(cursor: Cursor, ahead: int) -> bool:
    top, line, bottom = cursor.peek(ahead), cursor.peek(ahead + 1), cursor.peek(ahead + 2)
    whole = all(token.kind == "number" and token.text.isdigit() for token in (top, bottom))
    tight = line.text == "/" and line.joined and bottom.joined
    return whole and tight and int(bottom.text) > 0 and _unit_starts(cursor, ahead + 3)


def _mixed_fraction(cursor: Cursor) -> tuple[str, float] | None:
    """`1 1/8 in` or `1-1/8 in`."""
    dash = cursor.sees("-", ahead=1) and cursor.peek(1).joined and cursor.peek(2).joined
    if not (cursor.peek().text.isdigit() and _fraction_at(cursor, 1 + dash)):
        return None
    whole, top, bottom = (cursor.peek(ahead).text for ahead in (0, 1 + dash, 3 + dash))
    cursor.index += 4 + dash
    return f"{whole} {top}/{bottom}", int(whole) + int(top) / int(bottom)


def read_attached_unit(cursor: Cursor) -> tuple[Unit, tuple[str, ...]]:
    """Return the unit after a number, and its words that a name could clash with. One after a hyphen keeps it."""
    if cursor.sees("["):
        return read_unit(cursor), ()
    if not is_unit(cursor):
        return ONE, ()
    start = cursor.index
    unit = read_unit(cursor, joins=lambda word: _takes_no_names(cursor, start))
    pairs = pairwise(cursor.tokens[start - 1 : cursor.index])
    return unit, tuple("-" * (sign.text == "-") + word.text for sign, word in pairs if word.kind == "name")


def _takes_no_names(cursor: Cursor, start: int) -> bool:
    """Return whether the number is a claim or an option of `choose`, so that no word after it can be a name."""
    if cursor.tokens[0].text == "choose" and cursor.tokens[1].kind == "name":
        return True
    for index in range(start - 1, max(start - 9, 0), -1):
        if cursor.tokens[index].kind == "name":
            before = cursor.tokens[index - 1]  # after a sign, `claim` is a name
            return cursor.tokens[index].text == "claim" and (before.kind != "sign" or before.text in (")", "]"))
    return False


def rest_of_unit(start: Location, first: Unit, joins: Joins) -> tuple[Unit, tuple[str, ...], int] | None:
    """Return the `/min` that follows `5 m`, with its words and the column where it ends."""
    tokens, _ = tokenize(start.text, start.file, start.line, start.end_column - 1)
    if not tokens or tokens[0].text not in ("*", "/") or tokens[0].at.column != start.end_column:
        return None
    cursor = Cursor([Token("number", "1", start, False), replace(tokens[0], joined=True), *tokens[1:]], start)
    unit = read_unit(cursor, joins=joins, before=first)
    read = tuple(token.text for token in cursor.tokens[: cursor.index] if token.kind == "name")
    return (unit, read, cursor.peek(-1).at.end_column) if read else None


def read_unit(cursor: Cursor, alone: bool = False, joins: Joins = lambda word: False, before: Unit = ONE) -> Unit:
    """Return a unit: `kN/m^2`, `1/K` or `[kN/m]`. When it stands `alone`, no formula goes on after it.

    Otherwise it ends before a word that gives way to names, as `W` does in `5 kN/W`, unless that word `joins` it.
    """
    at = cursor.peek().at
    if cursor.accept("["):
        unit = _unit_product(cursor, True, 0, joins)
        cursor.expect("]")
    else:
        unit = _unit_product(cursor, alone, 0, joins, before)
    if not 1e-150 < unit.factor < 1e150:
        raise error("this unit is out of range", at, "use lower powers")
    return unit


def _unit_product(cursor: Cursor, alone: bool, depth: int, joins: Joins, before: Unit = ONE) -> Unit:
    factors: list[tuple[Unit, Exponent]] = []
    sign, loosely = 1, alone
    while True:
        token = cursor.peek()
        # After `5 kN/`, `M` is a name; after `5 KN/` it is the metre.
        loosely |= token.kind == "name" and token.text[0].isalpha() and token.text not in registry()
        *dotted, last = _unit_factors(cursor, depth)
        factors += [*((unit, 1) for unit in dotted), (last, sign * _unit_power(cursor))]
        parts = [power * own for unit, power in factors for _, own in unit.parts]
        if len(parts) > limits.UNIT_PARTS or sum(abs(float(power)) for power in parts) > 24:
            raise error("this unit has too many parts, or powers that are too high", token.at, "simplify it")
        if sign < 0 and (dotted or (alone and _is_hyphen(cursor))):
            raise error("it is not clear how much of this unit divides", token.at, "bracket it, as in `kN/(m*s)`")
        if cursor.sees("*", "/") and (
            alone or _unit_goes_on(cursor, loosely, joins, POWER in (last.dimension, before.dimension))
        ):
            sign = 1 if cursor.take().text == "*" else -1
        elif (alone and _is_hyphen(cursor)) or (factors[-1][1] == 1 and _moment_goes_on(cursor, last, loosely)):
            cursor.accept("-")
        else:
            return combine(factors)


def _unit_factors(cursor: Cursor, depth: int) -> list[Unit]:
    """Return the next unit; or several, for `kN.m`."""
    token = cursor.peek()
    if cursor.index and cursor.sees("/", "*", "(", "->", ahead=-1) and cursor.accept(HOUR):
        return [known_unit("hr")]
    if token.kind == "name":
        units = [unit for unit in map(unit_named, cursor.take().text.split(".")) if unit]
        if len(units) <= token.text.count("."):
            raise unknown_unit(token)
        # The power in `kNm^2` is the metre's.
        return (
            [*units[:-1], *(known_unit(symbol) for symbol, _ in units[-1].parts)]
            if cursor.sees("^") and len(units[-1].parts) > 1
            else units
        )
    if depth < 2 and cursor.accept("("):
        unit = _unit_product(cursor, True, depth + 1, lambda word: True)
        cursor.expect(")")
        return [unit]
    if cursor.accept("1"):
        return [ONE]
    raise cursor.unexpected("a unit", "write one such as `kN*m`")


def _continues(cursor: Cursor, ahead: int, loosely: bool) -> bool:
    token = cursor.peek(ahead)
    return is_unit(cursor, ahead, loosely) and (loosely or token.text in registry())


def _is_hyphen(cursor: Cursor) -> bool:
    return cursor.sees("-") and cursor.peek().joined and cursor.peek(1).joined and cursor.peek(1).kind == "name"


def _moment_goes_on(cursor: Cursor, last: Unit, loosely: bool) -> bool:
    ahead = int(_is_hyphen(cursor))
    if not _continues(cursor, ahead, loosely) or cursor.sees("(", ahead=ahead + 1):
        return False
    return is_moment(last, unit_named(cursor.peek(ahead).text) or ONE)


def _unit_goes_on(cursor: Cursor, loosely: bool, joins: Joins, after_power: bool) -> bool:
    """Return whether the `*` or `/` ahead joins more unit, rather than the rest of a formula."""

    def continues(ahead: int) -> bool:
        word = cursor.peek(ahead).text
        if word == HOUR:  # `5 kN*h` lacks a height, and is no unit
            return (cursor.sees("/") or after_power) and joins(word)
        return _continues(cursor, ahead, loosely) and (not gives_way(word) or joins(word))

    if not (cursor.peek().joined and cursor.peek(1).joined):
        return False
    if not cursor.sees("(", ahead=1):
        return continues(1) and not cursor.sees("(", ahead=2)
    ahead = 2
    while (token := cursor.peek(ahead)).joined and not cursor.sees(")", ahead=ahead):
        is_power = token.kind == "number" and cursor.sees("^", ahead=ahead - 1)
        if not (continues(ahead) or is_power or cursor.sees("*", "/", "^", ahead=ahead)):
            return False
        ahead += 1
    return token.joined and ahead > 2


def _unit_power(cursor: Cursor) -> Exponent:
    if not cursor.sees("^"):
        return 1
    hint = "to raise the whole quantity, bracket it: `(3 mm)^n`"
    if not cursor.peek().joined:
        raise error("it is not clear whether this power is the unit's", cursor.peek().at, hint)
    cursor.take()
    bracketed = cursor.accept("(")
    sign = -1 if cursor.accept("-") else 1
    power = _small_number(cursor, hint)
    if bracketed:
        if cursor.accept("/"):
            power /= _small_number(cursor, hint)
        cursor.expect(")")
    return exponent(sign * power)


def _small_number(cursor: Cursor, hint: str) -> Fraction:
    token = cursor.expect_kind("number", "the unit's power", hint)
    if not 0.01 <= float(token.text) <= limits.UNIT_EXPONENT:
        raise error(f"a unit's power must lie between 0.01 and {limits.UNIT_EXPONENT}", token.at)
    return Fraction(token.text)
