"""WordprocessingML, a tag at a time. Word insists on the schema's order of properties, so these functions set it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from calcsheets.render.maths import boxes as b
from calcsheets.render.maths.boxes import Box
from calcsheets.render.maths.omml import to_omml, xml_text

EM = 190  # twips in an em of the text
TWIPS_PER_MM = 1440 / 25.4
HAIRLINE, RULE, BAR = (2, "C8C8C8"), (6, "000000"), (18, "000000")  # eighths of a point, and a colour
TAB, BREAK = "<w:r><w:tab/></w:r>", "<w:r><w:br/></w:r>"
Border = tuple[int, str]


def tag(name: str, content: str = "", /, **attributes: object) -> str:
    written = "".join(f' w:{key}="{xml_text(str(value))}"' for key, value in attributes.items())
    return f"<w:{name}{written}>{content}</w:{name}>" if content else f"<w:{name}{written}/>"


@dataclass(frozen=True, slots=True)
class Look:
    style: str = ""
    bold: bool = False
    italic: bool = False
    struck: bool = False
    script: str = ""  # subscript or superscript


PLAIN, BOLD = Look(), Look(bold=True)


def run(text: str, look: Look = PLAIN) -> str:
    if not text:
        return ""
    properties = tag("rStyle", val=look.style) if look.style else ""
    properties += "<w:b/>" * look.bold + "<w:i/>" * look.italic + "<w:strike/>" * look.struck
    properties += look.script and tag("vertAlign", val=look.script)
    content = f'<w:t xml:space="preserve">{xml_text(text)}</w:t>'
    for char, element in (("\n", "<w:br/>"), ("\t", "<w:tab/>")):
        content = content.replace(char, f'</w:t>{element}<w:t xml:space="preserve">')
    return f"<w:r>{properties and tag('rPr', properties)}{content}</w:r>"


def flag(word: str) -> str:
    """Return the word in white on black, which survives a photocopier."""
    return run(f"\xa0{word}\xa0", Look("Flag"))


def field(instruction: str, shown: str = "") -> str:
    return tag("fldSimple", run(shown or "–"), instr=f" {instruction} ")


def page_of(anchor: str) -> str:
    return field(f"PAGEREF {anchor} \\h")


def link(anchor: str, content: str) -> str:
    return tag("hyperlink", content, anchor=anchor)


def maths(box: Box) -> str:
    return f"<m:oMath>{to_omml(box)}</m:oMath>"


def as_text(box: Box, look: Look) -> str | None:
    """Return simple maths as plain runs, which keep a table's rows low. None if it needs an equation."""
    match box:
        case b.Letters():
            return run(box.text, replace(look, italic=True))
        case b.Digits() | b.Word():
            return run(box.text, look)
        case b.Sign():
            return run(f" {box.text}\xa0" if box.space == b.WIDE else box.text, look)
        case b.Space():
            return run(" " if box.breaks else "\xa0", look)
        case b.Row():
            runs = [as_text(part, look) for part in box.parts]
        case b.Fence():
            runs = [run(box.pair[0], look), as_text(box.inner, look), run(box.pair[1], look)]
        case b.Script() if not look.script:
            scripts = {"subscript": box.below, "superscript": box.above}
            runs = [as_text(box.base, look), *(as_text(s, replace(look, script=at)) for at, s in scripts.items() if s)]
        case _:
            return None
    return None if None in runs else "".join(filter(None, runs))


def display(box: Box, side: str = "left") -> str:
    """Return an equation that stands alone in its paragraph, where Word sets fractions at full size."""
    return f'<m:oMathPara><m:oMathParaPr><m:jc m:val="{side}"/></m:oMathParaPr>{maths(box)}</m:oMathPara>'


def paragraph(
    content: str = "",
    style: str = "",
    *,
    keep: bool = False,
    new_page: bool = False,
    numbering: str = "",
    before: int = 0,
    indent: int = 0,
    align: str = "",
    section: str = "",
) -> str:
    properties = [
        style and tag("pStyle", val=style),
        "<w:keepNext/>" * keep,
        "<w:pageBreakBefore/>" * new_page,
        numbering,
        tag("spacing", before=before) if before else "",
        tag("ind", left=indent) if indent else "",
        align and tag("jc", val=align),
        section,
    ]
    if content.startswith("<m:oMath>") and content.endswith("</m:oMath>"):
        content += run("\u200b")  # or Word would centre it, as a displayed equation
    return tag("p", (tag("pPr", "".join(properties)) if any(properties) else "") + content)


def borders(name: str, **sides: Border | None) -> str:
    """Return a borders element. `sides` come in the schema's order: top, left, bottom, right, insideH, insideV."""
    gap = 3 if name == "pBdr" else 0
    lines = (tag(side, val="single", sz=line[0], space=gap, color=line[1]) for side, line in sides.items() if line)
    return tag(name, content) if (content := "".join(lines)) else ""


@dataclass(frozen=True, slots=True)
class Cell:
    content: str  # ends with a paragraph
    span: int = 1
    align: str = ""  # vertically
    fill: str = ""
    top: Border | None = None
    left: Border | None = None
    right: Border | None = None


def row(cells: Iterable[Cell], widths: Sequence[int], *, is_head: bool = False, splits: bool = False) -> str:
    rules = ("" if splits else "<w:cantSplit/>") + ("<w:tblHeader/>" if is_head else "")
    written, start = [tag("trPr", rules)], 0
    for cell in cells:
        properties = [
            tag("tcW", w=sum(widths[start : start + cell.span]), type="dxa"),
            tag("gridSpan", val=cell.span) if cell.span > 1 else "",
            borders("tcBorders", top=cell.top, left=cell.left, right=cell.right),
            cell.fill and tag("shd", val="clear", color="auto", fill=cell.fill),
            cell.align and tag("vAlign", val=cell.align),
        ]
        written.append(tag("tc", tag("tcPr", "".join(properties)) + cell.content))
        start += cell.span
    return tag("tr", "".join(written))


def table(rows: Iterable[str], widths: Sequence[int], style: str, indent: int = 0, has_head: bool = False) -> str:
    """Return the table and a small paragraph, without which Word would join it to the next table."""
    properties = [
        tag("tblStyle", val=style),
        tag("tblW", w=sum(widths), type="dxa"),
        tag("tblInd", w=indent, type="dxa"),
        tag("tblLayout", type="fixed"),
        tag("tblLook", val="0620" if has_head else "0600", firstRow=int(has_head), noHBand=1, noVBand=1),
    ]
    grid = tag("tblGrid", "".join(tag("gridCol", w=width) for width in widths))
    return tag("tbl", tag("tblPr", "".join(properties)) + grid + "".join(rows)) + paragraph(style="Gap")
