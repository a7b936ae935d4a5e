"""Tells a verdict, such as `IF(…, "OK", "NG")`, from other text."""

import re
from collections.abc import Iterator

from calcsheets.importers.workbook.formulas.values import FALSE, choice
from calcsheets.language import tree
from calcsheets.language.tree import Expr

_GOOD = re.compile(
    r"(?i)[✓✔✅☑]|^√$|\b(?:o\.?k(?:ay|e)?|safe|pass(?:es|ed)?|good|adequate|sufficient|satisf(?:ied|ies|actory)|stable"
    r"|acceptable|compl(?:y|ies|iant)|within|accepted|aman|memenuhi|pasa|zulässig|atende|verifica(?:do|to)?|cumple|conforme|correcto|bien"
    r"|erfüllt|i\.\s?o|in ordnung|vérifiée?|выполн\w+|обеспечен\w*)\b|满足|合格|符合|安全"
)
_BAD = re.compile(
    r"(?i)[✗✘❌]|^[x×]$|\b(?:n\.?g|nok|n\.i\.o|un-?safe|fail\w*|inadequate|insufficient|unsatisfactory|unacceptable"
    r"|unstable|revis[ei]\w*|re-?design|re-?check|increase|overstress\w*|exceed\w*|too (?:small|low|high|large|thin)"
    r"|rejected|unzulässig|gagal|bahaya|cek lagi|falla|mal|redimensionar)\b"
)
_DENIED = re.compile(
    r"(?i)(?:n't|\b(?:no|not|non|tidak|tdk|belum|não|nicht|pas|не)\b)(?: (?:so|be|need to|perlu))?[ -]*$|不$"
)
_SAYS_MORE = re.compile(r"(?i)\b(?:no|not|tidak)\b")  # "OK, no stirrups" only picks a case, but "No uplift, OK" judges
_NOT_APPLICABLE = re.compile(r"(?i)[\s.–—-]*(?:n/?a|not (?:applicable|required))?\W{0,2}")
_ENDS_WELL = re.compile(r"(?i)\b(?:o\.?k|safe|aman)[ .!)]*$")
_ORDERS = ("<", "<=", ">", ">=")


def outcomes(text: Expr) -> Iterator[Expr]:
    if isinstance(text, tree.Conditional):
        yield from outcomes(text.then)
        yield from outcomes(text.otherwise)
    else:
        yield text


def _words(outcome: Expr) -> str:
    return " ".join(part.text for part in tree.walk(outcome) if isinstance(part, tree.Text)).strip()


def is_sign(text: Expr) -> bool:
    """Return whether it picks a sign, such as < or >, to stand between two values."""
    return any(_words(each) in ("<", ">", "<=", ">=", "≤", "≥", "=") for each in outcomes(text))


def _says(words: str) -> bool | None:
    """Return whether the words say that all is well, or that it is not; None if they say neither."""
    found = {
        is_good != bool(_DENIED.search(words[: word.start()]))
        for pattern, is_good in ((_GOOD, True), (_BAD, False))
        for word in pattern.finditer(words)
    }
    return found.pop() if len(found) == 1 else None


def is_typed_verdict(text: str) -> bool:
    return bool(_ENDS_WELL.search(text))


def is_undecided(formula: Expr) -> bool:
    """Return whether a comparison of sizes gives TRUE or FALSE, or a text that neither passes nor fails."""
    compares = any(isinstance(part, tree.Comparison) and part.relations[0] in _ORDERS for part in tree.walk(formula))
    if not all(isinstance(each, tree.Text) for each in outcomes(formula)):
        return compares and isinstance(formula, tree.Comparison | tree.Logic)
    return compares and (not verdict_of(formula) or has_other_outcome(formula))


def has_other_outcome(text: Expr) -> bool:
    """Return whether a verdict may also say something between pass and fail, such as "Marginal"."""
    said = {words: _says(words) for words in map(_words, outcomes(text)) if not _NOT_APPLICABLE.fullmatch(words)}
    return {*said.values()} == {True, False, None}


def verdict_of(text: Expr) -> tuple[Expr, Expr] | None:
    """Return when a verdict applies, and when it then says that all is well; None for any other text."""
    said = {words: _says(words) for words in map(_words, outcomes(text))}
    fails = {words for words, is_well in said.items() if is_well is False}
    passes = {words for words, is_well in said.items() if is_well}
    passes = {words for words in passes if fails or is_typed_verdict(words) or not _SAYS_MORE.search(words)}
    idle = said.keys() - passes - fails if passes and fails else set()

    def applies(part: Expr) -> Expr:
        if isinstance(part, tree.Conditional):
            return choice(part.condition, applies(part.then), applies(part.otherwise))
        return tree.Truth(_words(part) not in idle)

    def holds(part: Expr) -> Expr:
        if not isinstance(part, tree.Conditional):
            return tree.Truth(_words(part) in passes or not (passes or _words(part) in fails))
        arms = [holds(arm) for arm in (part.then, part.otherwise) if applies(arm) != FALSE] or [FALSE]
        return choice(part.condition, arms[0], arms[-1])

    return None if not (passes or fails) or isinstance(holds(text), tree.Truth) else (applies(text), holds(text))
