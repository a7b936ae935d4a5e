"""The first page: whether the design is adequate, what governs, what to provide and what it rests on."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from calcsheets.language import prose
from calcsheets.model import record as rec
from calcsheets.render.maths.boxes import Row, Word
from calcsheets.render.page import closing
from calcsheets.render.page.blocks import (
    Banner,
    Beside,
    Block,
    Flag,
    Formula,
    Gauge,
    Grid,
    GridRow,
    Inline,
    Inlines,
    PageBreak,
    PageOf,
    Text,
    emphasis,
    strong,
)
from calcsheets.render.page.citations import page_word
from calcsheets.render.page.conditions import demand_and_capacity
from calcsheets.render.page.figures import first_picture
from calcsheets.render.page.rows import RowWriter
from calcsheets.render.phrases import phrase_text
from calcsheets.render.verdict import MOST_NAMED, bases, outcome_of, ratio_text, unmet_limits
from calcsheets.render.words import Words, words_for

_TEXT_WIDTH = 177.0  # mm, on the narrower paper, less a gutter
_BETWEEN = "\xa0· "  # no line starts with the dot
_MOST_BESIDE = 24  # rows that can stand beside the picture
Anchored = tuple[rec.Check, str]


def part_name(part: str, words: Words) -> str:
    return rec.PART_SEPARATOR.join(map(words, part.split(rec.PART_SEPARATOR)))


def warning_texts(record: rec.Record, words: Words) -> list[str]:
    """Return each warning once. It names its sheet only where the checks and warnings come from several."""
    warnings = [item for item in record.items if isinstance(item, rec.Remark) and item.kind == "warning"]
    has_parts = len({each.part for each in record.checks} | {each.part for each in warnings}) > 1
    said = ((part_name(w.part, words) * has_parts, w.with_values(words(w.text or "Warning"))) for w in warnings)
    return list(dict.fromkeys(": ".join(filter(None, halves)) for halves in said))


def warning_blocks(record: rec.Record, words: Words) -> list[Block]:
    return [Text((Flag(words("Warning")), f" {text}")) for text in warning_texts(record, words)]


def legend_blocks(record: rec.Record, words: Words) -> list[Text]:
    return [Text((closing.legend(words),))] if any(step.assumed for step in record.steps.values()) else []


def _is_among(line: rec.Headline, changed: Sequence[str]) -> bool:
    """Changes are found in the JSON record, which is in English."""
    said = ": ".join(filter(None, (line.label, phrase_text(line.phrase, words_for("en"))))).replace("\xa0", " ")
    return any(new.endswith(said) for new in changed)


def _share(picture: prose.Image) -> float:
    """Return the part of the width that the picture needs. A drawing keeps its size, for its scale."""
    drawn = re.match(rb'<svg[^>]* width="([\d.]+)mm"', picture.data)
    return round(min(max((float(drawn[1]) + 1) / _TEXT_WIDTH, 0.4), 0.575), 3) if drawn else 0.5


@dataclass(frozen=True)
class FirstPage:
    record: rec.Record  # of one sheet, or of one part of a package
    checks: Sequence[Anchored]
    places: Mapping[str, str]  # the anchors of the lists at its end
    rows: RowWriter
    changed: frozenset[str]  # as in an `Edition`

    @property
    def words(self) -> Words:
        return self.rows.entries.words

    @cached_property
    def has_parts(self) -> bool:
        return len({check.part for check, _ in self.checks}) > 1

    def blocks(self, footnotes: Sequence[Block]) -> list[Block]:
        record, words = self.record, self.words
        picture = first_picture(record, words)
        body = [*self.what_to_provide(picture), *self.strengths()]
        notes = [*warning_blocks(record, words), *footnotes]
        if not (body or record.checks or record.headlines("basis") or record.headlines("added")):
            return [*legend_blocks(record, words), *notes]
        banner = self.banner()
        blocks: list[Block] = [banner] if banner.basis or banner.word or banner.condition else []
        blocks += [*body, *self.tallies(), *notes]
        return [*blocks, PageBreak()] if picture else blocks

    def banner(self) -> Banner:
        record, outcome = self.record, outcome_of(self.record, self.words)
        text = "".join(f". {sentence}" for sentence in outcome.sentences)
        # A check with no description is known by its formula, which is typeset here.
        named = [record.governing, *unmet_limits(record)[:MOST_NAMED]]
        untitled = {check.title: check for check in named if check and not check.description}
        pattern = "|".join(map(re.escape, sorted(untitled, key=len, reverse=True)))
        rest = [
            self.rows.title(untitled[part]) if part in untitled else part
            for part in re.split(f"({pattern or chr(0)})", text)
        ]
        return Banner(self.basis(), outcome.word, outcome.condition, tuple(filter(None, rest)), record.ok)

    def basis(self) -> str:
        words, clauses = self.words, self.rows.entries.clauses
        standards = clauses.standards(getattr(item, "clause", "") for item in self.record.items)
        stated = " · ".join(bases(self.record, words)) or ", ".join(standards)
        adopted = clauses.adoptions_of(standards, stated)
        return " · ".join(filter(None, (stated, adopted))).replace(" · ", _BETWEEN)

    def what_to_provide(self, picture: prose.Image | None) -> list[Block]:
        words, record = self.words, self.record
        rows: list[GridRow] = []
        rebuilt = [name for name in self.changed if name.startswith("provide ")]
        has_parts = (
            len({item.part for item in record.items if isinstance(item, rec.Headline) and item.word != "basis"}) > 1
        )

        def heading(title: str, part: str) -> GridRow:
            sheet = words(part.rpartition(rec.PART_SEPARATOR)[2]) if has_parts else ""
            return GridRow(((strong(f"{title}: {sheet}" if sheet else title),),), (2,), "group")

        for part, lines in groupby(record.headlines("provide"), lambda line: line.part):
            rows.append(heading(words("Provide"), part))
            for line in lines:
                text = phrase_text(line.phrase, words)
                row = GridRow(((words(line.label),), (text,))) if line.label else GridRow(((text,),), (2,))
                rows.append(replace(row, changed=True) if rebuilt and _is_among(line, rebuilt) else row)
        for line in record.headlines("highlight"):
            rows.append(heading(words(line.label or "Results"), line.part))
            steps = list(line.phrase.steps.values())
            numbers = [step for step in steps if isinstance(step.value, float) or not step.description]
            values = [Formula(self.rows.bare_value(step)) for step in numbers]
            if picture and values:  # there is no room for their descriptions
                listed = (
                    part
                    for value in values[:-1]
                    for part in (Formula(Row((value.box, Word(words.separator)))), "\u2002")
                )
                rows.append(GridRow(((*listed, values[-1]),), (2,)))
            else:
                rows += (GridRow(((value,), (words(s.description),))) for value, s in zip(values, numbers, strict=True))
            worded = (step for step in steps if step not in numbers)
            rows += (GridRow(((f"{words(s.description)}: ", self.rows.labelled_value(s)),), (2,)) for s in worded)
        table: tuple[Block, ...] = (Grid(tuple(rows), ("left", "left"), stretched=1),) if rows else ()
        drawing: tuple[Block, ...] = (prose.Paragraph((picture,)),) if picture else ()
        if picture and 0 < len(rows) <= _MOST_BESIDE:
            return [Beside(drawing, table, _share(picture))]
        return [*table, *drawing]

    def group(self, check: rec.Check) -> str:
        """Return the check's group. Where the checks come from several sheets, it names the sheet too."""
        sheet = self.words(check.part.rpartition(rec.PART_SEPARATOR)[2]) if self.has_parts else ""
        return ": ".join(filter(None, (sheet, self.words(check.group))))

    def strengths(self) -> list[Block]:
        """Return the table of strengths by group, under every failure."""
        words = self.words
        failed = [pair for pair in self.checks if not pair[0].ok]
        failed.sort(key=lambda pair: (pair[0].kind == "limit", -(pair[0].utilisation or 0) * (pair[0].kind != "limit")))
        groups: dict[str, list[Anchored]] = {}
        for check, anchor in self.checks:
            if check.ok and check.kind == "strength":
                groups.setdefault(self.group(check), []).append((check, anchor))
        lines = [(self.group(check), check, anchor) for check, anchor in failed]
        lines += [
            ("" if index else group, *pair) for group, pairs in groups.items() for index, pair in enumerate(pairs)
        ]
        if not lines:
            return []
        heads = ("", words("Limit state"), words("Clause"), words("Demand"), words("Capacity"), words("Ratio"), "")
        rows = [GridRow((*((head,) for head in heads), (page_word(words),)), role="head")]
        governing = self.record.governing if self.record.ok else None  # a failure speaks for itself
        for group, check, anchor in lines:
            rows.append(self.strength(group, check, anchor, check is governing))
            if not check.ok and (remedy := self.remedy(check)):
                rows.append(GridRow(((), (emphasis(remedy),)), (1, 7), "sequel"))
        sides = ("left", "left", "left", "right", "right", "right", "left", "right")
        return [Grid(tuple(rows), sides, stretched=1, minor=(0, 2))]

    def strength(self, group: str, check: rec.Check, anchor: str, governs: bool) -> GridRow:
        words, entries = self.words, self.rows.entries
        title = self.rows.title(check)
        ratio = ratio_text(check, words)
        mark: Inline = Gauge(min(check.utilisation or 0, 1)) if ratio else words("OK")
        start: tuple[Inlines, ...] = (
            (group,),
            (strong(title) if governs and isinstance(title, str) else title,),
            (entries.clauses.brief(check),),
        )
        end = ((mark if check.ok else Flag(words("FAILS")),), (PageOf(anchor),))
        if check.kind == "limit" or not (pair := demand_and_capacity(check)):
            return GridRow((*start, (Formula(self.rows.findings(check)),), *end), (1, 1, 1, 3, 1, 1))
        values = ((Formula(entries.plain.box(value)),) for value in pair)
        return GridRow((*start, *values, (strong(ratio) if governs else ratio,), *end))

    def remedy(self, check: rec.Check) -> str:
        if check.remedy.text or not ratio_text(check, self.words):
            return phrase_text(check.remedy, self.words, "")
        percent = math.ceil(min(100 * ((check.utilisation or 1) - 1), 1e9) - 1e-9)
        return self.words("Needs {percent} % more capacity, or less demand.", percent=percent) if percent < 1e6 else ""

    def tallies(self) -> Iterator[Text]:
        words, record = self.words, self.record

        def line(counts: list[tuple[str, str]], *notes: Inline) -> Iterator[Text]:
            parts: list[Inline] = [
                p for text, at in counts for p in (_BETWEEN, f"{text}\xa0(", PageOf(at, page_word(words)), ")")
            ]
            parts += [part for note in notes for part in (_BETWEEN, note)]
            yield from [Text(tuple(parts[1:]))] if parts else []

        def tally(group: str, limits: list[Anchored]) -> tuple[str, str]:
            met = words("{met} of {count} met", met=sum(check.ok for check, _ in limits), count=len(limits))
            name = words(group or ("Other limits" if len(groups) > 1 else "Limits"))
            return f"{name}: {met}", min(limits, key=lambda pair: pair[0].ok)[1]

        groups: dict[str, list[Anchored]] = {}
        for check, anchor in self.checks:
            if check.kind == "limit":
                groups.setdefault(check.group, []).append((check, anchor))
        yield from line([tally(group, limits) for group, limits in groups.items()])
        counts = {
            "assume": (words("Assumptions"), len(record.remarks("assume"))),
            "unchecked": (words("Not checked"), len(record.remarks("unchecked"))),
            "unconfirmed": (words("Unconfirmed clauses"), len(closing.unconfirmed(record))),
        }
        listed = [(f"{title}: {count}", self.places[kind]) for kind, (title, count) in counts.items() if count]
        yield from line(listed, *(text for block in legend_blocks(record, words) for text in block.content))
