"""Takes a label apart: `Effective depth, d (mm) = h - c` has a description, a symbol, a unit and a formula."""

import re
import unicodedata
from dataclasses import replace
from functools import lru_cache

from calcsheets.importers.workbook.labels.units import may_be_unit, unit_of
from calcsheets.language.expressions import is_new_name
from calcsheets.language.frozen import frozen
from calcsheets.language.symbols import GREEK

_GREEK_NAME = "|".join(sorted(GREEK, key=len, reverse=True))
_BASE = re.compile(rf"((?:phi|[φΦϕΔΣØ])(?=[A-Z]))?({_GREEK_NAME}|.)(.*)")
_SYMBOL = re.compile(r"[^\W\d_][\w']*(?:[,.] ?[\w']+)*[*+-]?")
_SUFFIX = re.compile(r".{1,3}(?:max|min|req|reqd|allow|all|eff|tot|total|ult|prov|lim|avg|crit|bal|top|bot|net)")
_WORDS = """no of in to at or is on if by for and the per say use sum dia bar top toe key max min arm qty end net sl sr
nos avg tot cap row web dry wet new old gap leg rod pin air dan di ke sag"""
_SHORT_WORDS = frozenset(_WORDS.split())
_LOOKALIKES = str.maketrans("’′´ßϕɸµ∆∑øØ⌀", "'''βφφμΔΣφΦΦ")
_PLAINLY_UNIT = re.compile(r"[kK][NWP]\w*|kg|kips?|deg|[MG]Pa|[mc]m\d?|[pk]s[if]|\w{2,}/\S+")
_BRACKETED = re.compile(r"(.*?)(?<![/*×^])\s*[(\[]([^()\[\]]+)[)\]]")
_AFTER_MARK = re.compile(r"(.+?)\s*(?:[,:;]|\s[-–]\s|\sin\s)\s*([^\s()]+|\S*\(\S*)")
_BEFORE_MARK = re.compile(r"(\S+?)\s*(?:[:;]|,\s|\s[-–]\s|(?<=^[Α-ωɸϕ])\s)\s*(.+)")


@frozen
class Wording:
    description: str = ""
    symbol: str = ""  # as it is typed
    unit: str = ""
    formula: str = ""


def is_symbol(word: str, is_alone: bool = True) -> bool:
    """Return whether the word is a symbol. One at the end of a sentence must look more like one."""
    word = word.translate(_LOOKALIKES)
    if len(word) > 18 or not _SYMBOL.fullmatch(word) or word.casefold() in _SHORT_WORDS:
        return False
    head, *subscripts = re.split(r"[_,]", word)
    if not re.fullmatch(r"[A-Za-zΑ-ω0-9'.*+-]+", head) or re.fullmatch(r"(?:\w\.)+\w", word):
        return False
    if re.search(r"[Α-ω']", head) or re.match(rf"(?:{_GREEK_NAME})(?:$|[A-Z0-9_])", word):
        return len(head) <= 9
    if subscripts:
        return len(head) <= (3 if ", " in word else 4) or "_" in word  # but not "Span, L"
    letters = head.rstrip("0123456789*+-")
    if len(letters) <= (3 if is_alone else 2) or _SUFFIX.fullmatch(head):
        return len(head) <= 9 and head.casefold() not in ("wall", "small", "stop", "install", "overall", "global")
    has_capital_inside = not letters.isupper() and not letters[1:].islower()
    return len(letters) <= 6 and (has_capital_inside or not re.search(r"(?i)[aeiou]", letters[1:]))


def is_plainly_unit(word: str) -> bool:
    """Return whether a word is a unit that nobody takes for a symbol."""
    return bool(_PLAINLY_UNIT.fullmatch(word) and unit_of(word))


def _is_odd_unit(text: str) -> bool:
    """Return whether text in brackets is meant as a unit, though none that is known. `(L/d)` is a ratio."""
    is_shaped = re.fullmatch(r"[a-z]{1,3}[A-Z][a-zA-Z]{0,2}|[$€£].*|.*(?:[a-z]{2}|\d)/.*|.*/[a-z]{2}.*", text)
    return text in ("h", "min") or bool(is_shaped and may_be_unit(text) and not unit_of(text) and not is_symbol(text))


def _ends_formula(found: re.Match[str]) -> bool:
    return bool(unit_of(found[2])) and (len(found[2]) > 1 or (found[2] in "mWN%" and found[0][-4] == " "))


@lru_cache(maxsize=4096)
def wording_of(label: str) -> Wording:
    text, _, formula = " ".join(label.split()).strip(":= ").removesuffix(":-").partition("=")
    text, unit = re.sub(r"(?i)^delta (?=\w\w?$)", "Δ", text.strip(": ")), ""
    text = re.sub(r"^([φɸϕΦ]) ?[*·×.x]? ?(?=[A-Z]\S{0,4}$)", r"\1", re.sub(r"\^(?=[+-]$)", "", text))
    text = (
        found[1]
        if (found := re.fullmatch(r"\( ?(\S+?) ?\)", text)) and is_symbol(found[1]) and not unit_of(text)
        else text
    )
    formula = formula.strip(" =")
    if (found := _BRACKETED.fullmatch(text)) and found[1] and _is_odd_unit(found[2]):
        text, unit = found[1].strip(" ,"), found[2]
    for pattern in (_BRACKETED, _AFTER_MARK):
        found = pattern.fullmatch(text)
        if (
            not unit
            and found
            and unit_of(found[2])
            and (len(found[2]) > 1 or found[2] in "m%°" or (pattern is _BRACKETED and is_symbol(found[1])))
        ):
            text, unit = found[1].strip(" ,"), found[2]
    if formula and (found := _BRACKETED.fullmatch(formula)) and _ends_formula(found):
        formula, unit = found[1], found[2]
    if is_symbol(text):
        return Wording("", text, unit, formula)
    for pattern in (_BRACKETED, _AFTER_MARK):
        if (found := pattern.fullmatch(text)) and is_symbol(found[2]) and not is_symbol(found[1]):
            return Wording(found[1].strip(" ,"), found[2], unit, formula)
    for pattern in (_BEFORE_MARK, _BRACKETED):
        if (found := pattern.fullmatch(text)) and is_symbol(found[1]):
            return Wording(found[2], found[1], unit, formula)
    words, _, last = text.rpartition(" ")
    if words and not (unit or "=" in label or words.endswith("per")) and is_plainly_unit(last):
        return replace(wording_of(words), unit=last)
    # Without an equals sign, a last word such as "Ftg" is more likely cut short.
    is_marked = "=" in label or len(last) == 1 or re.search(r"[\W\d_Α-ω]|.[A-Z]", last.strip("."))
    if words and is_marked and is_symbol(last, is_alone=not last.islower() and "=" in label) and not is_symbol(words):
        return Wording(words.strip(" ,:"), last, unit, formula)
    return Wording(text, "", unit, formula)


@lru_cache(maxsize=4096)
def name_of_symbol(symbol: str) -> str:
    """Return `f_ck` for fck, `T_rd_max` for Trd,max and `f_c'` for f'c; or nothing if it cannot be a name."""
    text = unicodedata.normalize("NFKC", symbol.translate(_LOOKALIKES)).replace("+", "_pos").replace("-", "_neg")
    head, *subscripts = filter(None, re.split(r"[_,.* ]+", text.replace("'", "")))
    is_initials = head.isupper() and head.isascii() and not re.search(r"\d", head)
    is_word = "_" in text and (len(head) > 3 or head in _SHORT_WORDS)
    if not is_initials and not is_word and (found := _BASE.fullmatch(head)):
        head, subscripts = (found[1] or "") + found[2], [found[3], *subscripts]
    name = "_".join(filter(None, (head, *subscripts))) + "'" * text.count("'")
    return name if is_new_name(name) else ""
