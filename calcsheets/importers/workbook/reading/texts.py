"""The styles of a workbook, and its text with the subscripts and the Greek that formatting gives it."""

import re
from xml.etree.ElementTree import Element

from calcsheets.importers.documents.readers.symbol_font import SYMBOL_FONT
from calcsheets.importers.workbook.book import Style

_DATE_FORMATS = {*range(14, 23), 45, 46, 47}
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General', re.IGNORECASE)
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_SYMBOLS = SYMBOL_FONT | {0xF000 + code: char for code, char in SYMBOL_FONT.items()}
_RAISED = str.maketrans("-0123456789o", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹°")


def is_on(value: str | None) -> bool:
    return value in ("1", "true")


def in_symbol_font(text: str) -> str:
    return text.translate(_SYMBOLS)


def _setting(parent: Element, path: str) -> str:
    found = parent.find(path)
    return "" if found is None else found.get("val", "1")


def read_styles(root: Element) -> list[Style]:
    formats = {each.get("numFmtId"): each.get("formatCode", "") for each in root.findall("{*}numFmts/{*}numFmt")}
    fonts = [
        (is_on(_setting(font, "{*}b")), _setting(font, "{*}name") == "Symbol", float(_setting(font, "{*}sz") or 0))
        for font in root.findall("{*}fonts/{*}font")
    ]
    styles = []
    for each in root.findall("{*}cellXfs/{*}xf"):
        number, font = each.get("numFmtId", "0"), int(each.get("fontId", 0))
        code = formats.get(number, "")
        is_date = bool(re.search("(?i)dd|yy|mmm", _LITERALS.sub("", code))) if code else int(number) in _DATE_FORMATS
        styles.append(Style(code, is_date, *(fonts[font] if font < len(fonts) else ())))
    return styles


def read_text(item: Element) -> tuple[str, str]:
    """Return the text as a formula sees it, and as it reads if that differs."""
    plain = shown = _unescaped(item.findtext("{*}t"))
    was_lowered = False
    for run in item.findall("{*}r"):
        plain += (text := _unescaped(run.findtext("{*}t")))
        position = _setting(run, "{*}rPr/{*}vertAlign")
        text = in_symbol_font(text) if _setting(run, "{*}rPr/{*}rFont") == "Symbol" else text
        if position == "superscript":
            text = _raised(text)
        elif position == "subscript" and not was_lowered and text.strip(" =:") and shown.strip():
            shown, text = shown.rstrip(), "_" + text.lstrip()
        shown, was_lowered = shown + text, position == "subscript"
    return plain, "" if shown == plain else shown


def _unescaped(text: str | None) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text or "")


def _raised(text: str) -> str:
    if not (power := text.strip(" =:'’*")):
        return text
    if power in ("0", "o", "O"):
        return text.replace(power, "°")
    return text.replace(power, power.translate(_RAISED) if re.fullmatch(r"-?\d+", power) else f"^({power})")
