"""Tells a verdict, such as `IF(…, "OK", "NG")`, from other text."""

import re
from collections.abc import Iterator

from calcsheets.importers.documents.maths.vocabulary import accepts
from calcsheets.importers.workbook.formulas.values import choice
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
    """Return whether it only picks a sign, such as < or >, to stand between two values."""
    return all(isinstance(each, tree.Text) and not re.search(r"\w", each.text) for each in _outcomes(text))


def passing(text: Expr) -> Expr | None:
    """Return the condition under which the text says that all is well, if it is a verdict."""
    said = [_words(outcome) for outcome in _outcomes(text)]
    fails = {words for words in said if _FAILS.search(words)}
    passes = {words for words in said if accepts(words) or _PASSES.match(words)} - fails
    if not (passes or fails):
        return None

    def holds(part: Expr) -> Expr:
        if isinstance(part, tree.Conditional):
            return choice(part.condition, holds(part.then), holds(part.otherwise))
        words = _words(part)
        is_harmless = not passes or bool(fails and _NOT_APPLICABLE.fullmatch(words))
        return tree.Truth(words in passes or (words not in fails and is_harmless))

    return None if isinstance(condition := holds(text), tree.Truth) else condition
