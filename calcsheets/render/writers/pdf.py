"""PDF/A through Typst."""

import datetime
import io
import re
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import accumulate, pairwise
from pathlib import Path
from threading import Thread

from markupsafe import Markup

from calcsheets.errors import Location, did_you_mean, error
from calcsheets.language.prose import Image
from calcsheets.render.maths.typst import REACHING_OUT, string, to_typst
from calcsheets.render.page.layout import breakable
from calcsheets.render.writers.fonts import family_name, missing_glyph
from calcsheets.render.writers.installed_fonts import fonts_for
from calcsheets.render.writers.templating import Job, render_template

_BUILT_IN = ("new computer modern", "libertinus serif", "dejavu sans mono")
_SVG_PAGE = '#set page(width: auto, height: auto, margin: 0pt)\n#image("picture.svg")'
# Thai, Lao, Burmese, Khmer, Chinese and Japanese have no spaces, and Typst knows where their lines may break.
_NEEDLESS_BREAK = "\u200b(?=[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u2e80-\u9fff])"


def creation_time(fields: Mapping[str, str]) -> datetime.datetime:
    """Return the sheet's own date, never the clock's: the same input must give the same bytes."""
    try:
        day = max(datetime.date.fromisoformat(fields.get("date", "")), datetime.date(1970, 1, 2))
    except ValueError:
        day = datetime.date(2000, 1, 1)
    return datetime.datetime(day.year, day.month, day.day, tzinfo=datetime.UTC)


def _escape(text: str) -> str:
    text = breakable(text)
    return string(re.sub(_NEEDLESS_BREAK, "", text) if "\u200b" in text else text)


def without_cmyk(image: Image) -> bytes:
    """Return the picture's file, in RGB if it was in CMYK, for which PDF/A would need a printer's profile."""
    if image.format != "jpg":
        return image.data
    import PIL.Image

    with PIL.Image.open(io.BytesIO(image.data)) as picture:
        if picture.mode != "CMYK":
            return image.data
        kept = {key: picture.info[key] for key in ("dpi", "exif") if key in picture.info}
        picture.convert("RGB").save(buffer := io.BytesIO(), "JPEG", quality=95, **kept)
    return buffer.getvalue()


def write_pdf(job: Job, attachments: Mapping[str, bytes], meanwhile: Callable[[], object]) -> bytes:
    """Return the PDF. Typst leaves the interpreter free, so `meanwhile` runs beside it; its outcome is dropped."""
    files: dict[str, bytes] = {}

    def store(data: bytes, extension: str) -> Markup:
        files[name := f"file{len(files)}.{extension}"] = data
        return Markup(string(name))

    def picture(image: Image) -> Markup:
        return store(without_cmyk(image), image.format)

    style = job.page.style
    families = [font if isinstance(font, str) else family_name(font, style.fonts_at) for font in style.fonts]
    installed = [font for font in style.fonts if isinstance(font, str) and font.lower() not in _BUILT_IN]
    _check_installed(installed, style.fonts_at)
    for font in style.fonts:
        if isinstance(font, bytes):
            store(font, "ttf")
    # They go in one file, since a connection has some forty and each file is slow to make.
    files["attached.bin"] = b"".join(attachments.values())
    spans = pairwise(accumulate(map(len, attachments.values()), initial=0))
    attached = [(Markup(string(name)), *span) for name, span in zip(attachments, spans, strict=True)]
    source = render_template(
        "sheet.typ",
        job,
        _escape,
        to_typst,
        picture=picture,
        attachments=attached,
        families=families,
        literal=lambda text: Markup(string(text)),
    )
    if any(name.endswith(".typ") for name in style.templates) and (word := REACHING_OUT.search(source)):
        hint = "remove it, from comments too: it could fetch code from the network"
        raise error(f"a Typst template of a project cannot hold the word `{word[0]}`", hint=hint)
    return compile_typst(source, files, creation_time(job.page.fields), bool(installed), meanwhile)


def _check_installed(families: list[str], at: Location | None) -> None:
    import typst

    known = {family.lower(): family for family in typst.Fonts().families()} if families else {}
    for family in families:
        if family.lower() not in known:
            hint = did_you_mean(
                family, known.values(), "install it, or put its .ttf file beside the sheet and name that"
            )
            raise error(f"the font `{family}` is not installed", at, hint)


def svg_to_pdf(svg: bytes) -> bytes:
    return compile_typst(_SVG_PAGE, {"picture.svg": svg}, creation_time({}))


def compile_typst(
    source: str,
    files: Mapping[str, bytes],
    created: datetime.datetime,
    system_fonts: bool = False,
    meanwhile: Callable[[], object] = lambda: None,
) -> bytes:
    """Return the PDF. An installed font is brought in only for a character that would otherwise have no glyph."""
    import typst

    files, tried = dict(files), set()
    while True:
        try:
            return _compile(source, files, created, system_fonts, meanwhile)
        except typst.TypstError as failure:
            message = failure.message
        if not (found := re.search(r'the text `?"(.+?)"`? could not be displayed', message)):
            raise error(f"Typst could not set the page: {message}", hint="build HTML to see the calculation")
        cluster = re.sub(r"\\u\{(\w+)\}", lambda code: chr(int(code[1], 16)), found[1])
        char = max(cluster)  # of a letter and its accent, the rarer
        if char in tried or not (fonts := fonts_for(char, source)):
            raise missing_glyph(char)
        tried.add(char)
        files |= {f"installed{len(files) + index}.ttf": font for index, font in enumerate(fonts)}


@contextmanager
def _beside(work: Callable[[], object]) -> Iterator[None]:
    def attempt() -> None:
        with suppress(Exception):  # whoever needs its outcome does it again, and meets the error then
            work()

    (helper := Thread(target=attempt)).start()
    try:
        yield
    finally:
        helper.join()


def _compile(
    source: str,
    files: Mapping[str, bytes],
    created: datetime.datetime,
    system_fonts: bool,
    meanwhile: Callable[[], object],
) -> bytes:
    import typst

    # Typst can read only this folder, which holds nothing but what the document needs.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for name, data in {"main.typ": source.encode(), **files}.items():
            Path(folder, name).write_bytes(data)
        with _beside(meanwhile):  # no sooner, or each write would wait its turn at the interpreter
            return typst.compile(
                str(Path(folder, "main.typ")),
                ignore_system_fonts=not system_fonts,
                font_paths=[folder] if any(name.endswith(".ttf") for name in files) else [],
                pdf_standards=["a-3b"],
                timestamp=created,
                pdf_tags=False,
            )
