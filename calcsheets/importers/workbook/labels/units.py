"""Units as workbooks write them: `KN/Sqm`, `T - M/M width`, `ft-lbs/ft`, `(psi)`, `0.00" m"`."""

import re
import unicodedata
from functools import lru_cache

from calcsheets.importers.documents.maths.vocabulary import accepts, unit_spelled
from calcsheets.units import ONE, Exponent, Unit, combine, known_unit, registry

# Words that are a unit in themselves, or say that there is none.
_WHOLE = dict.fromkeys(["o", "°", "º", "˚", "0", "deg", "degree", "degrees", "derajat", "grados"], "deg")
_WHOLE |= dict.fromkeys(["oc", "°c", "ºc", "0c", "degc"], "degC") | dict.fromkeys(["°f", "ºf", "degf"], "degF")
_WHOLE |= dict.fromkeys(["rad", "rads", "radian", "radians"], "rad") | {"%": "%", "rm": "m", "m'": "m", "m1": "m"}
_COUNTS = frozenset(
    ["no", "nos", "nr", "pcs", "ea", "each", "buah", "bh", "und", "bars", "bolts", "unitless", "[-]", "(-)"]
)
_LETTERS = frozenset("mMtTNskWJ\"'мНтс")  # any other single letter is more likely a symbol
_ELSE_SYMBOLS = {"h": "hr", "min": "min", "l": "litre", "L": "litre"}  # units only where nothing else can stand
_RESPELT = (
    (r"\bmPa[ .·*-]?s\b", "cP"), (r"\bMg\b", "tonne"), (r"/cc\b", "/cm3"), (r"\b(psi|bar)[ga]$", r"\1"),
    (r"\b(m2?|kg)K\b", r"\1 kelvin"), (r"(?<=[/.·* ])K\b", "kelvin"), (r"^g(?=/)", "gram"),
    (r"^[lL](?=/(?:s|min|hr|day))", "litre"), (r"(?<=\w\w/)h$|(?<=^[tm]/)h$", "hr"), (r"(?<=/)min$", "minute"),
    (r"(?<=/)de?t(?:ik)?$", "s"),
)  # fmt: skip
_MAY_BE_UNIT = re.compile(r"[^\W\d_]{1,4}\d?|(?=.*[/%°$€£])[^\s\d=<>+]\S{0,11}")
_REMARKS = frozenset(
    ["ng", "fail", "say", "max", "typ", "n/a", "na", "x", "yes", "at", "of", "to", "by", "for", "and", "or"]
)
_SYMBOLS = ("Hr", "Ms", "Mt", "Ha", "Mi", "Hp")  # rather than units in another case
_IDLE_WORDS = re.compile(r"(?i)(?<!/)\b(?:width|run|length|long|wide|strip|c/c|o\.?c\b\.?|centres|each|of wall)\s*$")
_AFTERWORD = re.compile(r"\s*(?:@|(?<=\S\S)\s*=|\([a-z]\)|\s(?:from|at|as|for|above|below|each|say|on|of|to)\b).*")
_POWERED = re.compile(r"(.+?)\^?(-?\d)")
_IN_FORMAT = re.compile(r'(?:"[^"]*"|\\.| )+$')


def unit_in_format(number_format: str) -> str:
    """Return the text that a number format shows after the number."""
    section = re.sub(r"_.", "", number_format.partition(";")[0])
    found = _IN_FORMAT.search(section) if re.search(r"[0#?]|General", section) else None
    return re.sub(r'["\\]', "", found[0]).strip() if found else ""


def may_be_unit(text: str) -> bool:
    """Return whether text that stands where a unit would has the shape of one, known or not."""
    return bool(_MAY_BE_UNIT.fullmatch(text)) and not accepts(text) and text.casefold() not in _REMARKS


def stated_unit(text: str, as_weight: bool) -> Unit | None:
    """Return the unit of text that is known to be meant as one."""
    return known_unit(_ELSE_SYMBOLS[text]) if text in _ELSE_SYMBOLS else unit_of(text, as_weight)


@lru_cache(maxsize=4096)
def unit_of(text: str, as_weight: bool = True) -> Unit | None:
    """Return the unit that the text is, or starts with; ONE for a count. `as_weight` takes kg and t for forces."""
    if text.strip(" .").casefold() in _COUNTS:
        return ONE
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).replace("−", "-").strip()
    text = text[1:-1] if re.fullmatch(r"\([^()]*\)|\[.*\]", text) else text
    if len(text) > 40:
        return None
    text = _IDLE_WORDS.sub("", _AFTERWORD.sub("", text)) if len(text) > 2 else text
    text = re.sub(r"\bK\b", "kip", text) if re.search(r"(?i)ft|in", text) else text
    for typed, meant in _RESPELT:
        text = re.sub(typed, meant, text)
    text = re.sub(r"(?i)\b(sq|cu)(?:uare|bic)?\.? ?(?=[a-z]{1,2}\b)", lambda found: found[1].lower(), text)
    factors: list[tuple[Unit, Exponent]] = []
    for index, side in enumerate(re.split(r"(?i)/|\bper\b", text)):
        words = re.findall(r"[^\s.·⋅*×()-]+(?:(?<=\^)-\d)?", re.sub(r"(?<=\w) (?=\d$)", "", side))
        if not words and index == 0 and "/" in text:
            continue
        units = [_word(word, as_weight) for word in words if word != "1" or index]
        if not all(units) or not words or len(units) > 3:
            return None
        factors += [(unit, -1 if index else 1) for unit in units if unit]
    return combine(factors) if 0 < len(factors) < 6 else None


def _word(word: str, as_weight: bool) -> Unit | None:
    if word.casefold() in _WHOLE:
        return known_unit(_WHOLE[word.casefold()])
    if (len(word) == 1 and word not in _LETTERS) or word in _SYMBOLS:
        return None
    if word.casefold() in ("metre", "meter", "mtr", "kg", "kgs"):
        word = "kg" if word[0] in "kK" else "m"
    is_caseless = len(word) > 2 and word[1:] not in registry()  # mPa is no MPa
    unit = unit_spelled(word, as_weight) or (unit_spelled(word.lower(), as_weight) if is_caseless else None)
    if (
        not unit
        and (found := _POWERED.fullmatch(word))
        and (base := _word(found[1], as_weight))
        and ("^" in word or not any(base.dimension[1:]) or str(base) == "s")
    ):
        return (
            combine([(base, int(found[2]))])
            if len(base.parts) == 1 and found[2] in ["2", "3", "4", "6", "-1", "-2"]
            else None
        )
    # A document's reader also knows volts and the like, which a sheet does not.
    return unit if unit and all(symbol in registry() and word != "min" for symbol, _ in unit.parts) else None
