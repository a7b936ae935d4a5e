"""Typeset maths, free of any notation. Each box works out its size once, when it is made."""

from collections.abc import Iterable
from functools import lru_cache

THIN, WIDE = 0.17, 0.33  # spaces, in em
SCRIPT_SCALE = 0.83

# Advance widths of New Computer Modern Math, rounded up. Latin Modern and STIX Two are no wider in sum.
_UPRIGHT = {
    0.3: "!',.:;[]il|·′",
    0.35: " -_fjι",
    0.4: '"()Irst°',
    0.45: "cez⌈⌉⌊⌋",
    0.5: "$*/0123456789?\\`ago{}δθρ“”",
    0.55: "Jkqvxyεζηκλμνξτυ",
    0.6: "S^bdhnpu~βγπσµ",
    0.7: "LZαφχψωΓEFPΛΞ",
    0.8: "ABCHNRTUVXYwΠΣΦΩ&+<=>@DGKOQΘΨ−×≤≥≠",
    0.85: "#%mΔ",
}
_ITALIC = {
    0.35: "liι",
    0.5: "0123456789tIbcjqδζξτefgorsvyzεηθν",
    0.6: "adkpγρυhnuxβκλπσ",
    0.7: "JTαμχωΓΨSLUZφψΛΦ",
    0.8: "FPVYACEwΞBGOQRΘΣΩ",
    0.9: "DHKNXΔΠm",
}
_WIDTHS = {
    italic: {char: size for size, chars in table.items() for char in chars}
    for italic, table in ((False, _UPRIGHT), (True, _ITALIC))
}


@lru_cache(maxsize=8192)
def text_width(text: str, italic: bool = False) -> float:
    widths = _WIDTHS[italic]
    return sum([widths.get(char, 1.08) for char in text])


class _Measured:
    """Plain classes, because a long report makes hundreds of thousands and frozen ones are slow to make."""

    width: float  # in em
    storeys = 1  # how many lines of text it stacks on one another

    @property
    def is_tall(self) -> bool:
        return self.storeys > 1


class Letters(_Measured):
    """Italic."""

    def __init__(self, text: str) -> None:
        self.text, self.width = text, text_width(text, True)


class Digits(_Measured):
    """With an anchor, a substituted value that links to the step that made it."""

    def __init__(self, text: str, anchor: str = "") -> None:
        self.text, self.anchor, self.width = text, anchor, text_width(text)


class Word(_Measured):
    """Upright: a unit, a function's name, a subscript, or the user's own text."""

    def __init__(self, text: str) -> None:
        self.text, self.width = text, text_width(text)


class Sign(_Measured):
    """A line may break before a sign that has space on each side."""

    def __init__(self, text: str, space: float = 0.0) -> None:
        self.text, self.space, self.width = text, space, text_width(text) + 2 * space


class Space(_Measured):
    def __init__(self, width: float, breaks: bool = False) -> None:
        self.width, self.breaks = width, breaks


class Row(_Measured):
    def __init__(self, parts: tuple["Box", ...]) -> None:
        self.parts = parts
        width, storeys = 0.0, 1
        for part in parts:
            width += part.width
            if part.storeys > storeys:
                storeys = part.storeys
        self.width, self.storeys = width, storeys


class Fraction(_Measured):
    def __init__(self, top: "Box", bottom: "Box") -> None:
        self.top, self.bottom = top, bottom
        self.width, self.storeys = max(top.width, bottom.width) + 0.25, top.storeys + bottom.storeys


class Root(_Measured):
    def __init__(self, inner: "Box") -> None:
        self.inner, self.width, self.storeys = inner, inner.width + 1.05, inner.storeys


class Script(_Measured):
    def __init__(self, base: "Box", below: "Box | None" = None, above: "Box | None" = None) -> None:
        self.base, self.below, self.above, self.storeys = base, below, above, base.storeys
        self.width = base.width + SCRIPT_SCALE * max((below or EMPTY).width, (above or EMPTY).width) + 0.06


class Fence(_Measured):
    def __init__(self, inner: "Box", pair: str = "()") -> None:
        self.inner, self.pair, self.storeys = inner, pair, inner.storeys
        self.width = inner.width + (1.75 if inner.is_tall else 0.9)


class Bracket(_Measured):
    """One side of a fence that had to be opened to break across lines."""

    def __init__(self, text: str, tall: bool) -> None:
        self.text, self.width, self.storeys = text, 0.75 if tall else 0.45, 2 if tall else 1


class Overline(_Measured):
    def __init__(self, inner: "Box") -> None:
        self.inner, self.width, self.storeys = inner, inner.width, inner.storeys


class Large(_Measured):
    """∫ with its limits beside it; or ∑, or a word such as max, with its limits under and over it."""

    def __init__(self, text: str, below: "Box", above: "Box | None" = None) -> None:
        self.text, self.below, self.above, self.storeys = text, below, above, 2
        self.is_word, limits = text.isascii(), SCRIPT_SCALE * max(below.width, (above or EMPTY).width)
        self.width = 1.1 + limits if text == "∫" else max(text_width(text) if self.is_word else 1.5, limits)


Box = Letters | Digits | Word | Sign | Space | Row | Fraction | Root | Script | Fence | Bracket | Overline | Large
EMPTY = Row(())


def row(*parts: Box) -> Box:
    return parts[0] if len(parts) == 1 else Row(parts)


def joined(boxes: Iterable[Box], between: tuple[Box, ...]) -> Box:
    return row(*[part for box in boxes for part in (*between, box)][len(between) :])


def math_italic(letters: str) -> str:
    """The same letters from Unicode's mathematical italic alphabets."""

    def slanted(char: str) -> str:
        for first, last, start in (("A", "Z", 0x1D434), ("a", "z", 0x1D44E), ("α", "ω", 0x1D6FC)):
            if first <= char <= last:
                return "ℎ" if char == "h" else "𝜙" if char == "φ" else chr(start + ord(char) - ord(first))
        return char

    return "".join(map(slanted, letters))
