"""What to offer for a name or a function that the sheet does not know."""

import re
from collections.abc import Collection

from calcsheets.errors import did_you_mean
from calcsheets.formulas.functions import COLUMN_FUNCTIONS, COLUMN_MAKERS, FUNCTIONS
from calcsheets.language.mistakes import IF_HINT, MATRIX_HINT, SOLVE_HINT
from calcsheets.language.quantities import unit_hint
from calcsheets.language.statements import ENTRY_KINDS
from calcsheets.units import registry

_SAME_FUNCTION = {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2", "average": "mean"}
_OTHER_FORMS = {
    "if": IF_HINT,
    "pi": "write `pi`, with no brackets",
    "log": "write `ln` or `log10`",
    "radians": "give the angle its unit instead: `30 deg`, or `(x) deg`",
    "degrees": "end the line with `-> deg`",
    "roundup": "write `roundup(x, step)`, which takes a step and not a number of decimals",
    "rounddown": "write `rounddown(x, step)`, which takes a step and not a number of decimals",
    "ceiling": "write `ceil(x, step)`",
    "mround": "write `round(x, step)`",
    "sumproduct": "write `sum(X*Y)`",
    "vlookup": "write `lookup(x, X, Y)` for the row that equals `x`, or `interpolate(x, X, Y)`",
    "and": "write `a and b`",
    "or": "write `a or b`",
}
_OTHER_FORMS |= dict.fromkeys(["pow", "power"], "write `a^b`")
_OTHER_FORMS |= dict.fromkeys(["integral", "integrate", "quad"], "write `integral(f for x from a to b)`")
_OTHER_FORMS |= dict.fromkeys(["argmax", "argmin"], "write `argmax(f for x from a to b)`, or `lookup(max(Y), Y, X)`")
_OTHER_FORMS |= dict.fromkeys(
    ["linspace", "range", "arange", "sequence"], "write `spaced(a, b, 21)`, or `n = 1 to 9 step 2`"
)
_OTHER_FORMS |= dict.fromkeys(
    ["inv", "inverse", "minverse", "mmult", "det", "matrix", "transpose", "linsolve"], MATRIX_HINT
)
_OTHER_FORMS |= dict.fromkeys(["solve", "root", "fsolve", "goalseek", "find"], SOLVE_HINT)
_OTHER_FORMS |= dict.fromkeys(
    ["interp", "interp1", "interp2"], "write `interpolate(x, X, Y)`, or `interpolate(row, column, grid)`"
)
_OTHER_FORMS |= {
    "index": "write `X[k]`",
    "len": "write `count(X)`",
    "int": "write `floor(x)`, or `integral(f for x from a to b)`",
}
_OTHER_FORMS |= dict.fromkeys(
    ["diff", "derivative"], "write the slope out; for a peak, use `argmax(f for x from a to b)`"
)
_OTHER_FORMS["irr"] = "write `solve r from sum(C/(1 + r)^t) = 0 between 0 % and 100 %`"
_OTHER_FORMS["npv"] = "write `sum(C/(1 + r)^t)`, with a column of years such as `t = 0 to 10`"


def binds_a_variable(word: str) -> bool:
    """Return whether it is a function elsewhere whose arguments name a variable, and none here."""
    return word.lower() in (
        "integral",
        "integrate",
        "int",
        "quad",
        "argmax",
        "argmin",
        "diff",
        "derivative",
        "solve",
        "root",
    )


def function_hint(word: str, equations: Collection[str]) -> str:
    """Offer the same function in another spelling, and never another function."""
    name = _SAME_FUNCTION.get(word.lower(), word.lower())
    for table in (FUNCTIONS, COLUMN_FUNCTIONS, COLUMN_MAKERS):
        for function in table.values():
            if sorted(function.name) == sorted(name) and name not in _OTHER_FORMS:
                return f"did you mean `{function.name}`? Write `{function.usage}`"
    return _OTHER_FORMS.get(name) or did_you_mean(
        word, [*ENTRY_KINDS, *equations], "there is no such function: declare it above with `def`"
    )


def name_hint(word: str, names: Collection[str]) -> str:
    if word.lower() in ("inf", "infinity", "oo"):
        return "there is no infinity: give a finite limit, beyond which the formula adds nothing"
    if factors := _factors(word, names):
        product = "*".join(factors)
        return f"multiplication needs its sign: write `{product}`, or after a `/`, `({product})`"
    hint = did_you_mean(word, names, f"give it a value above: `{word} = ...`")
    if word in ("e", "PI", "Pi", "TRUE", "True", "FALSE", "False"):
        return f"write {'`exp(x)` for e^x' if word == 'e' else f'`{word.lower()}`'}, or {hint}"
    if word in registry():
        return f"{hint} If it is the unit, it must follow a number with no space inside: `5 kN/m`, `2 [1/{word}]`"
    if re.fullmatch(r"[A-Z]+\d{2,}(?:[xX]\d+)*[A-Z]?", word) and "did you" not in hint:
        return f'if it names a section, a steel or a bolt, put it in quotes: `"{word}"`; or {hint}'
    return f"{hint}; as a unit, {unit_hint(word)}" if len(word) > 1 and unit_hint(word) else hint


def _factors(word: str, names: Collection[str]) -> list[str]:
    """Return the names that `wL` or `phiM_n` runs together, if they are all known."""
    ways: dict[int, list[str]] = {0: []}
    for stop in range(1, len(word) + 1):
        if (start := next((start for start in ways if word[start:stop] in names), None)) is not None:
            ways[stop] = [*ways[start], word[start:stop]]
    return ways.get(len(word), [])
