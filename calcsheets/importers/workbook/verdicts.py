"""Tells a verdict, such as `IF(…, "OK", "NG")`, from other text."""

import re
from collections.abc import Iterator

from calcsheets.importers.documents.maths.vocabulary import accepts
from calcsheets.importers.workbook.formulas.values import FALSE, choice
from calcsheets.language import tree
from calcsheets.language.tree import Expr

_PASSES = re.compile(r"(?i)^\W*(?:good|sufficient|complies|compliant|within\b.*|ok\b.*)\W*$")
_FAILS = re.compile(
    r"(?i)[✗✘❌×]|\b(?:n\.?g|nok|no good|not (?:o\.?k\w*|safe|good|adequate|satisf\w+|acceptable|sufficient)|un-?safe|fail\w*"
    r"|inadequate|insufficient|unsatisfactory|revise|re-?design|increase|overstress\w*|exceed\w*|tidak (?:aman|ok\w*|memenuhi)"
    r"|no cumple|não (?:atende|ok)|nicht erfüllt)\b|不满足|不合格"
)
_NOT_APPLICABLE = re.compile(r"(?i)\W*(?:n/?a|not (?:applicable|required))?\W*")


def _outcomes(text: Expr) -> Iterator[Expr]:
    if isinstance(text, tree.Conditional):
        yield from _outcomes(text.then)
        yield from _outcomes(text.otherwise)
    else:
        yield text


def _words(outcome: Expr) -> str:
    return " ".join(part.text for part in tree.walk(outcome) if isinstance(part, tree.Text))


def is_sign(text: Expr) -> bool:
    """Return whether it picks a sign, such as < or >, to stand between two values."""
    return any(_words(each).strip() in ("<", ">", "<=", ">=", "≤", "≥", "=") for each in _outcomes(text))


def verdict_of(text: Expr) -> tuple[Expr, Expr] | None:
    """Return when a verdict applies, and when it then says that all is well; None for any other text."""
    said = [_words(outcome) for outcome in _outcomes(text)]
    fails = {words for words in said if _FAILS.search(words)}
    passes = {words for words in said if accepts(words) or _PASSES.match(words)} - fails
    idle = {words for words in said if passes and fails and _NOT_APPLICABLE.fullmatch(words)}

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
