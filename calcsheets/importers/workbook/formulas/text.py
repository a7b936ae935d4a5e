"""Text. A sheet can only compare it, so what is joined is compared piece by piece, and what is cut must not change."""

import re
from collections.abc import Callable, Iterator, Sequence

from calcsheets.importers.workbook.book import Kind
from calcsheets.importers.workbook.formulas.steps import as_text
from calcsheets.importers.workbook.formulas.syntax import Call, Constant, Node, Reference, Unsupported, parts_of
from calcsheets.importers.workbook.formulas.translator import Function, Translator, numeral
from calcsheets.importers.workbook.formulas.values import (
    FALSE,
    JOIN,
    TRUE,
    UNKNOWN,
    Failed,
    Value,
    all_of,
    always,
    any_of,
    call,
    choice,
    comparison,
    converted,
    failed,
    flag,
    is_joined,
    pieces_of,
)
from calcsheets.language import tree
from calcsheets.language.tree import Expr

_FIRST = Constant(1.0)
_NOTHING = tree.Text("")
_CASES = ("UPPER", "LOWER", "PROPER")
_MOST_WILDCARDS = 5
_MOST_TEXTS = 4  # in one join that is compared, since each may end anywhere


def same_text(t: Translator, a: Expr, b: Expr) -> Expr:
    """Return the condition under which two texts are the same, in any case of their letters."""
    if isinstance(a, tree.Text) and isinstance(b, tree.Text):
        return tree.Truth(a.text.casefold() == b.text.casefold())
    if isinstance(a, tree.Text) or (isinstance(b, tree.Conditional) and is_joined(b)):
        a, b = b, a
    if isinstance(a, tree.Conditional):
        return choice(a.condition, same_text(t, a.then, b), same_text(t, a.otherwise, b))
    if not (is_joined(a) or is_joined(b)):
        return any_of(comparison(a, "==", each) for each in _spellings(t, a, b))
    if b == _NOTHING and any(_is_never_empty(piece) for piece in pieces_of(a)):
        return FALSE
    if UNKNOWN in (*pieces_of(a), *pieces_of(b)):
        raise Unsupported("text")
    if isinstance(b, tree.Text) and sum(not _is_never_empty(piece) for piece in pieces_of(a)) <= _MOST_TEXTS:
        return any_of(_ways_to_spell(t, pieces_of(a), b.text))
    if _pattern(a) == _pattern(b):
        t.is_doubtful = True  # "1"&"23" is "12"&"3" too
        pairs = zip(pieces_of(a), pieces_of(b), strict=True)
        return all_of(
            comparison(x.inner, "==", tree.unbracketed(y)) if isinstance(x, tree.Brackets) else same_text(t, x, y)
            for x, y in pairs
        )
    joined, other = (a, b) if is_joined(a) else (b, a)
    return same_text(t, t.calculation.literal(t.fixed_text(joined)), other)


def _spellings(t: Translator, a: Expr, b: Expr) -> list[Expr]:
    """Return b, and b with the capitals of an input a. Who changes "No" to "Yes" must meet a formula's "yes"."""
    cells = t.calculation.cells_in(a) if isinstance(a, tree.Name) else []
    if len(cells) != 1 or cells[0] in t.calculation.step_of or not isinstance(b, tree.Text):
        return [b]
    typed = str(t.calculation.now(cells[0]))
    styles = [style for style in (str.upper, str.lower, str.capitalize, str.title) if style(typed) == typed]
    return [b] if not styles or any(style(b.text) == b.text for style in styles) else [b, tree.Text(styles[0](b.text))]


def _is_never_empty(piece: Expr) -> bool:
    return isinstance(piece, tree.Brackets) or (isinstance(piece, tree.Text) and piece != _NOTHING)


def _pattern(text: Expr) -> list[Expr | bool]:
    """Return the pieces that are typed, and for each other whether it is a number."""
    return [piece if isinstance(piece, tree.Text) else isinstance(piece, tree.Brackets) for piece in pieces_of(text)]


def _ways_to_spell(t: Translator, pieces: Sequence[Expr], text: str) -> Iterator[Expr]:
    """Yield each condition under which the pieces make the text: `"M"&d` is "M20" if d is 20."""
    first, *rest = pieces
    for cut in range(len(text) + 1) if rest else (len(text),):
        start = text[:cut]
        if isinstance(first, tree.Brackets) and as_text(numeral(start)) != (start or None):
            continue
        if isinstance(first, tree.Text) and first.text.casefold() != start.casefold():
            continue
        for tail in _ways_to_spell(t, rest, text[cut:]) if rest else [TRUE]:
            if isinstance(first, tree.Brackets):
                yield all_of([comparison(first.inner, "==", t.calculation.literal(numeral(start))), tail])
            else:
                yield all_of([same_text(t, first, t.calculation.literal(start)), tail])


def wildcards(text: str) -> re.Pattern[str] | None:
    """Return the pattern of a text with * or ? in it, or with ~ before one of them."""
    parts = re.findall(r"~[*?~]|.", re.sub(r"(?<!~)\*+", "*", text), re.DOTALL)
    if parts.count("*") > _MOST_WILDCARDS:
        raise Unsupported("text")
    pattern = "".join({"*": ".*", "?": "."}.get(part) or re.escape(part[-1]) for part in parts)
    return re.compile(pattern, re.IGNORECASE | re.DOTALL) if re.search(r"[*?]|~~", text) else None


def _text(t: Translator, node: Node) -> Expr:
    def as_piece(kind: Kind, formula: Expr) -> Value:
        if kind == "number":
            is_typed = isinstance(formula, tree.Number)
            formula = (
                t.calculation.literal(as_text(t.now(formula)[0])) if is_typed else call(JOIN, tree.Brackets(formula))
            )
        elif kind == "flag":
            formula = choice(formula, t.calculation.literal("TRUE"), t.calculation.literal("FALSE"))
        return always("text", _NOTHING if kind == "blank" else formula)

    return t.only(converted(t.value(node), as_piece), "text")


def _piece(t: Translator, node: Node) -> Expr:
    """Return a piece to be joined. It may be only a caption's, so it must neither hold up nor stop the sheet."""
    before = len(t.requirements)
    try:
        text = _text(t, node)
        if not any(t.calculation.operands[name].kind == "number" for name in tree.names_in(*t.requirements[before:])):
            return text
    except Unsupported:
        pass
    del t.requirements[before:]
    t.is_doubtful = True
    return UNKNOWN


def _joined(t: Translator, *arguments: Node) -> Value:
    pieces = [piece for node in arguments for piece in pieces_of(_piece(t, node)) if piece != _NOTHING]
    if all(isinstance(piece, tree.Text) for piece in pieces):
        return t.constant("".join(piece.text for piece in pieces if isinstance(piece, tree.Text)))
    is_one = len(pieces) == 1 and not isinstance(pieces[0], tree.Brackets)
    return always("text", pieces[0] if is_one else call(JOIN, *pieces))


def _joined_with_ranges(t: Translator, *arguments: Node) -> Value:
    if any(isinstance(node, Reference) and not node.is_single for node in arguments):
        t.is_doubtful = True
        return always("text", UNKNOWN)
    return _joined(t, *arguments)


def _known(t: Translator, node: Node) -> str:
    """Return the text as it is now, with its own capitals where they can be told. The step requires it to stay so."""
    match node:
        case Constant(str(text)):
            return text
        case Call("UPPER" | "LOWER", (inner,)):
            return _known(t, inner).upper() if node.name == "UPPER" else _known(t, inner).lower()
    text = t.fixed_text(_text(t, node))
    t.is_doubtful = True  # a sheet spells a word in one way, and a number without the workbook's decimal sign
    if isinstance(node, Reference) and len(spellings := {t.calculation.now(at) for at in t.moving(node)}) == 1:
        return own if isinstance(own := spellings.pop(), str) and len(own) == len(text) else text
    return text


def _count(t: Translator, node: Node, least: int = 0) -> int:
    if (count := t.whole_number(node)) < least:
        raise Failed
    return count


def _left(t: Translator, text: Node, count: Node = _FIRST) -> Value:
    return t.constant(_known(t, text)[: _count(t, count)])


def _right(t: Translator, text: Node, count: Node = _FIRST) -> Value:
    whole = _known(t, text)
    return t.constant(whole[max(0, len(whole) - _count(t, count)) :])


def _middle(t: Translator, text: Node, start: Node, count: Node) -> Value:
    return t.constant(_known(t, text)[_count(t, start, least=1) - 1 :][: _count(t, count)])


def _replace(t: Translator, text: Node, start: Node, count: Node, new: Node) -> Value:
    whole, first = _known(t, text), _count(t, start, least=1) - 1
    return t.constant(whole[:first] + _known(t, new) + whole[first + _count(t, count) :])


def _substitute(t: Translator, text: Node, old: Node, new: Node) -> Value:
    whole, part = _known(t, text), _known(t, old)
    return t.constant(whole.replace(part, _known(t, new)) if part else whole)


def _finding(pattern_of: Callable[[str], re.Pattern[str]]) -> Function:
    def function(t: Translator, part: Node, text: Node, start: Node = _FIRST) -> Value:
        found = pattern_of(_known(t, part)).search(_known(t, text), _count(t, start, least=1) - 1)
        return t.constant(found.start() + 1.0) if found else failed("#VALUE!")

    return function


def _trimmed(t: Translator, node: Node) -> Value:
    text = _text(t, node)
    if len(pieces_of(text)) == 1 and isinstance(pieces_of(text)[0], tree.Brackets):  # a number has no spaces
        return always("text", text)
    return t.constant(" ".join(filter(None, t.fixed_text(text).split(" "))))


def _exact(t: Translator, a: Node, b: Node) -> Value:
    """Return EXACT. A sheet spells a word in one way, so texts that differ only in capitals must stay as they are."""
    first, second = _text(t, a), _text(t, b)
    parts = [*parts_of(a), *parts_of(b)]
    found = [part.value for part in parts if isinstance(part, Constant)]
    found += map(t.calculation.now, t.calculation.cells_in(first, second))
    texts = {each for each in found if isinstance(each, str)}
    has_case = any(isinstance(part, Call) and part.name in _CASES for part in parts)
    if has_case or len(texts) > len({text.casefold() for text in texts}):
        return flag(tree.Truth(_known(t, a) == _known(t, b)))
    t.is_doubtful = True
    if is_joined(first) or is_joined(second):
        return flag(same_text(t, first, second))
    return flag(comparison(first, "==", second))


def _value(t: Translator, node: Node) -> Expr:
    value = t.steady(node)
    t.is_doubtful |= "flag" in value or "blank" in value
    return t.only(
        converted(value, lambda kind, x: failed("#VALUE!") if kind == "flag" else t.as_number(kind, x)), "number"
    )


FUNCTIONS: dict[str, Function] = {
    "&": _joined,
    "CONCATENATE": _joined,
    "CONCAT": _joined_with_ranges,
    **dict.fromkeys(_CASES, lambda t, text: always("text", _text(t, text))),
    "LEFT": _left,
    "RIGHT": _right,
    "MID": _middle,
    "REPLACE": _replace,
    "SUBSTITUTE": _substitute,
    "TRIM": _trimmed,
    "LEN": lambda t, text: t.constant(float(len(_known(t, text)))),
    "FIND": _finding(lambda part: re.compile(re.escape(part))),
    "SEARCH": _finding(lambda part: wildcards(part) or re.compile(re.escape(part), re.IGNORECASE)),
    "EXACT": _exact,
    "VALUE": _value,
}
