"""A document's check for the terminal, as JSON, as a summary page, and on the original."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from calcsheets.errors import error, printable
from calcsheets.files import decode
from calcsheets.importers.documents.findings import CheckedFile, Passage
from calcsheets.importers.documents.judging.causes import NO_SHEET
from calcsheets.importers.documents.report.outline import Outline, line_counts, marks_of, outline_of
from calcsheets.importers.documents.report.wording import DocumentWording, summary_title
from calcsheets.language import prose
from calcsheets.render.words import Words, words_for
from calcsheets.render.writers.formats import PAGED_FORMATS, Options, documents, format_of, language_of
from calcsheets.render.writers.json_record import to_json
from calcsheets.version import __version__

FORMAT = 1  # of the JSON


def wording_of(file: CheckedFile, language: str | None = None) -> DocumentWording:
    return DocumentWording(file.checked, words_for(language_of({}, language)))


def summary_lines(file: CheckedFile, language: str | None = None) -> list[str]:
    return outline_lines(file.title, outline_of(wording_of(file, language)))


def outline_lines(title: str, outline: Outline) -> list[str]:
    lines = [title, outline.statement, outline.tally, *outline.caveats]
    for section in outline.sections:
        lines += ["", section.heading]
        for entry in section.entries:
            lines += [f"  {entry.place}: {entry.line.text}", f"      {entry.note}"]
    return [printable(line.replace("\xa0", " ")) for line in lines]


def findings_data(file: CheckedFile) -> dict[str, Any]:
    """Return what the JSON file holds. Its keys are public: add to them, never change them."""
    wording, checked = wording_of(file), file.checked

    def located(line: Passage) -> dict[str, str]:
        return {"text": line.text, "place": wording.place(line.place)}

    findings = [
        {
            "claim": each.value,
            "printed": each.claim.text,
            "verdict": each.verdict,
            "computed": float(each.right) if each.right else None,
            "cause": wording.cause(each).replace("\xa0", " ") or None,
            "origin": list(each.origin),
            "text": each.line.text,
            "place": wording.place(each.claim.place),
        }
        for each in checked.findings
    ]
    return {
        "format": FORMAT,
        "calcsheets": __version__,
        "document": file.title,
        "ok": checked.ok,
        "tested": line_counts(wording).total(),
        "findings": findings,
        "unread": [located(each.line) | {"reason": wording.reason(each)} for each in checked.unread],
        "omitted": [{"kind": each.kind, "place": wording.place(each.place)} for each in checked.document.omissions],
    }


def marked_extension(file: CheckedFile) -> str:
    """Return the format in which the original itself is marked."""
    return "html" if file.format == "text" else file.format


def checked_documents(file: CheckedFile, path: Path, options: Options) -> dict[Path, bytes]:
    """Return the original with its marks if `path` is of its own format; otherwise the summary, or JSON."""
    kind = format_of(path, (*PAGED_FORMATS, "json"))
    if kind == "json":
        return {path: to_json(findings_data(file))}
    if kind != marked_extension(file):
        return summary_documents(file, path, options)
    wording = wording_of(file, options.language)
    outline, words = outline_of(wording), wording.words
    if file.format == "pdf":
        from calcsheets.importers.documents.report.pdf_marks import marked_pdf

        stamp = words("{statement} A summary by calcsheets follows the last page.", statement=outline.statement)
        summary = _summary(file.title, outline, words, path, options)[path]
        return {path: marked_pdf(file.data, marks_of(wording), stamp, summary)}
    if file.format == "docx":
        from calcsheets.importers.documents.report.word_marks import marked_word

        if options.css:
            raise error("a stylesheet has no effect on this output", hint="use it with HTML, or `--engine weasyprint`")
        slips = [
            f"{each.line.text}: {each.note}"
            for section in outline.sections[:1]
            if section.kind == "slip"
            for each in section.entries
        ]
        return {
            path: marked_word(
                file.data, marks_of(wording), [outline.statement, outline.tally, *outline.caveats, *slips]
            )
        }
    from calcsheets.importers.documents.report.html_marks import marked_html

    return {path: marked_html(file.title, decode(file.data, file.name), marks_of(wording), outline, words, options.css)}


def summary_documents(file: CheckedFile, path: Path, options: Options) -> dict[Path, bytes]:
    wording = wording_of(file, options.language)
    return _summary(file.title, outline_of(wording), wording.words, path, options)


def _summary(title: str, outline: Outline, words: Words, path: Path, options: Options) -> dict[Path, bytes]:
    key = words("On the original, a slip is red, a number that carries one is amber, and a dotted line needs a look.")
    outline = replace(outline, caveats=[*outline.caveats, key])
    return outline_pages(title, outline, words("Line, as it was read"), words, path, options)


def outline_pages(
    title: str, outline: Outline, subject: str, words: Words, path: Path, options: Options
) -> dict[Path, bytes]:
    """Return the outline as a document. `subject` heads the column of what was read."""
    blocks: list[prose.Block] = [prose.Heading(1, (outline.statement,)), prose.Paragraph((outline.tally,))]
    blocks += [prose.Paragraph((" ".join(outline.caveats),))]
    for section in outline.sections:
        head = tuple((text,) for text in (words("Where"), subject, words("Finding")))
        rows = (((each.place.replace(" ", "\xa0"),), (each.line.text,), (each.note,)) for each in section.entries)
        blocks += [prose.Heading(2, (section.heading,)), prose.Table((head, *rows), ("left",) * 3)]
    fields = {"title": summary_title(words, title)}
    return documents(replace(NO_SHEET, name=path.stem, fields=fields, preface=tuple(blocks)), path, options)
