"""Values as the trade writes them on a drawing: 7/16 in, 30'-0", M22, 40 × 230 mm."""

import re
from fractions import Fraction

from calcsheets.language import tree
from calcsheets.language.quantities import FOOT, INCH
from calcsheets.language.statements import QUOTED_NAME
from calcsheets.language.tokens import LOOKALIKES
from calcsheets.model import record as rec
from calcsheets.render.words import Words
from calcsheets.units import for_reading

CHOSEN = "†"  # marks a value that the user did not give
QUOTE = re.compile(rf"((?<!\w)M|){QUOTED_NAME.pattern}")  # after an M, a size is that of a bolt
BOLT_UNITS = ("mm", "cm", "in")
_BEFORE_A_VOWEL = re.compile(r"\ba(?= (?:8|1[18](?!\d)))")  # an 8 mm plate
_FINEST = 32  # parts of an inch
_SAME_UNIT_FOLLOWS = re.compile(r"\xa0(mm|cm|m|in)(?=†? × [\d.,/\xa0]+\xa0\1(?![\w²³/·]))")


def inch_fraction(metres: float) -> str:
    """Return "1 1/8" for a length that a tape can show in inches, and else nothing."""
    parts = metres / INCH.factor * _FINEST
    if not 0 <= parts < 1e9 or abs(parts - round(parts)) > 1e-7:
        return ""
    whole, rest = divmod(Fraction(round(parts), _FINEST), 1)
    return " ".join(str(part) for part in (whole, rest) if part) or "0"


def feet_and_inches(metres: float) -> str:
    """Return 20'-6 1/2", or nothing if a tape cannot show the length."""
    feet = int(metres / FOOT.factor + 1e-9) if 0 < metres < 1e6 else 0
    inches = inch_fraction(max(metres - feet * FOOT.factor, 0)) if feet else ""
    return inches and f"{feet}'-{'0 ' if re.fullmatch(r'[0-9]+/[0-9]+', inches) else ''}{inches}\""


def value_text(step: rec.Step, words: Words) -> str:
    """Return the value with its unit. Its spaces do not break."""
    match result := step.result:
        case tree.Text(text):
            return words(text)
        case tree.Truth(holds):
            return words("yes") if holds else words("no")
    if result.unit == FOOT and (text := feet_and_inches(float(step.value))):
        return text.replace(" ", "\xa0")
    digits = inch_fraction(float(step.value)) if result.unit == INCH else ""
    unit = for_reading(str(result.unit))
    return f"{digits or words.number(result.digits).replace('-', '−')} {unit}".strip().replace(" ", "\xa0")


def bolt_size(step: rec.Step, words: Words) -> str:
    """Return M22 for a metric diameter, and Ø7/8 in for any other."""
    text = value_text(step, words)
    return f"M{whole[1]}" if (whole := re.fullmatch(r"(\d+)(?:[.,]0+)?\xa0mm", text)) else f"Ø{text}"


def unbroken(text: str) -> str:
    """Return the text with no line break inside a run of sizes."""
    return text.replace(" × ", "\xa0×\xa0")


def phrase_text(phrase: rec.Phrase, words: Words, mark: str = CHOSEN) -> str:
    """Return the text with its values put in. A run of sizes, as in 40 × 230 mm, names its unit once."""

    def value(found: re.Match[str]) -> str:
        step = phrase.steps[found[2].translate(LOOKALIKES)]
        is_bolt = found[1] and str(step.unit) in BOLT_UNITS
        text = bolt_size(step, words) if is_bolt else found[1] + value_text(step, words)
        return text + (mark if step.assumed else "")

    text = _SAME_UNIT_FOLLOWS.sub("", QUOTE.sub(value, words(phrase.text)))
    text = unbroken(text)
    return _BEFORE_A_VOWEL.sub("an", text) if words.language == "en" else text
