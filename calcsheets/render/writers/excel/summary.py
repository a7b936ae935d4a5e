"""The first worksheet: verdict, what to provide, strengths, notes, inputs and limits. Only it prints."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, zip_longest
from typing import Any

from calcsheets.render.page import closing
from calcsheets.render.phrases import CHOSEN
from calcsheets.render.writers.excel import looks
from calcsheets.render.writers.excel.book import Cell, Front, Input, WorkbookRow, abridged
from calcsheets.render.writers.excel.findings import IS_SOUND, Findings, Slots, first_taken, to_four_figures
from calcsheets.render.writers.excel.grid import LAST, Line, Pages, Piece, draw, height, rows_for
from calcsheets.render.writers.excel.looks import Look, Worksheet
from calcsheets.render.writers.excel.texts import Text, Texts, any_of
from calcsheets.units import for_reading

_RULED: Look = {"bottom": 1, "bottom_color": "#DDDDDD"}
_SMALL: Look = {"font_size": 8, "font_color": "#4B4B4B"}
_RIGHT: Look = {"align": "right", "shrink": True}
_INDENTED: Look = {"align": "left", "indent": 1, "shrink": True}
_BANNER: Look = {
    "bold": True,
    "font_size": 10,
    "valign": "vcenter",
    "bg_color": "#F0F0F0",
    "align": "left",
    "indent": 1,
}
_GAP = Line(keeps_next=True)
_SPARE_NOTES = 5  # lines kept free for what other inputs may bring
_MOST_RESULTS, _MOST_NOTES = 40, 50


def _across(content: Text, look: Look, sample: str = "", rules: tuple[tuple[str, Look], ...] = ()) -> Line:
    text = content if isinstance(content, str) else max(sample, str(content.value), key=len)
    rows = rows_for(text, 0, LAST, look.get("font_size", 9) * (1.08 if look.get("bold") else 1))
    return Line([Piece(0, LAST, content, look, rules)], rows)


def _heading(*heads: tuple[int, int, str], right: Sequence[int] = ()) -> list[Line]:
    pieces = [
        Piece(first, last, text, looks.HEAD | _RIGHT if first in right else looks.HEAD) for first, last, text in heads
    ]
    return [_GAP, Line(pieces, keeps_next=True)]


def _title(text: str) -> Line:
    return Line(
        [Piece(0, LAST, text, {"bold": True, "font_size": 13})], max(2, rows_for(text, 0, LAST, 14, False)), True
    )


@dataclass(frozen=True)
class Section:
    """The lines of one sheet, or of one part of a package."""

    findings: Findings
    refusal: Cell  # why there is no verdict

    @property
    def texts(self) -> Texts:
        return self.findings.texts

    def title_block(self) -> list[Line]:
        front, words = self.findings.front, self.texts.book.words
        fields, title = front.fields, words(front.title)
        labels = {"project": words("Project"), "client": words("Client"), "number": words("Number")}
        labels |= {"revision": words("Revision"), "date": words("Date"), "prepared": words("Prepared")}
        labels |= {"checked": words("Checked"), "approved": words("Approved")}
        said = [fields.get("firm"), *(f"{labels[key]}: {words.date(fields[key])}" for key in labels if fields.get(key))]
        lines = [_title(f"{words('DRAFT')} · {title}" if fields.get("draft") == "yes" else title)]
        return lines + [_across(" · ".join(filter(None, said)), {})] * any(said)

    def banner(self, verdict: Cell, fails: Cell, sample: str = "") -> Line:
        rules = ((f"IF({IS_SOUND.formula},{fails.formula},TRUE)", looks.ALARM),)
        line = _across(self.texts.when(IS_SOUND, verdict, self.refusal), _BANNER, sample, rules)
        return replace(line, rows=max(3, line.rows))

    def head(self) -> list[Line]:
        findings, texts = self.findings, self.texts
        basis, stated = findings.basis(), [line.sample for line in findings.front.said if line.word == "basis"]
        lines = [_across(texts.when(IS_SOUND, basis), {}, " · ".join(stated[:5]))] if basis.value or stated else []
        word = texts.when(findings.is_checked, findings.word, texts.book.words("Nothing is checked"))
        verdict = texts.listed([word, *findings.rest()], ". ")
        return [*self.title_block(), *lines, self.banner(verdict, findings.fails, findings.longest_verdict())]

    def results(self) -> list[Line]:
        return [*self.provide(), *self.values(), *self.strengths()]

    def provide(self) -> Iterator[Line]:
        if not (lines := [line for line in self.findings.front.said if line.word == "provide"]):
            return
        slots, labels = (
            Slots(self.texts, [line.guard for line in lines]),
            [self.findings.named(s.owner, s.label) for s in lines],
        )
        end = 1 if self.findings.has_owners else 0
        needs = [
            max(rows_for(label, 0, end), rows_for(s.sample, end + 1, LAST))
            for label, s in zip(labels, lines, strict=True)
        ]
        columns = slots.column(list(map(Cell, labels))), slots.column([line.text for line in lines])
        words, is_marked = self.texts.book.words, any(item.chosen for item in self.findings.front.inputs)
        gap, head = _heading((0, 1, words("Provide")))
        note = Piece(2, LAST, closing.legend(words) * is_marked, looks.HEAD | _SMALL | _RIGHT | {"bold": False})
        yield from (gap, replace(head, pieces=[*head.pieces, note]))
        for label, text, rows in zip(*columns, slots.heights(needs), strict=True):
            look = _RULED if text.value else {}
            yield Line([Piece(0, end, label, look), Piece(end + 1, LAST, text, look)], rows)

    def value_line(
        self, row: WorkbookRow, value: Piece, status: Text, rules: tuple[tuple[str, Look], ...] = ()
    ) -> Line:
        description, unit = abridged(row.description), for_reading(row.unit)
        end = 6 if len(unit) < 7 else 7
        pieces = [
            Piece(0, 0, row.symbol, _RULED | {"shrink": True}, rules, is_symbol=True),
            Piece(1, 3, description, _RULED, rules),
            value,
            Piece(6, end, unit, _RULED | _INDENTED, rules),
            Piece(end + 1, LAST, status, _RULED | _SMALL, rules),
        ]
        return Line(pieces[:3] if value.last == LAST else pieces, rows_for(description, 1, 3))

    def column_line(self, row: WorkbookRow, is_fixed: bool = False) -> Line:
        words = self.texts.book.words
        where = f"{row.cell.value}: {words('see the worksheet Tables')}" + f" · {words('fixed value')}" * is_fixed
        return self.value_line(row, Piece(4, LAST, where, _RULED | _SMALL), "")

    def values(self) -> Iterator[Line]:
        texts, words, results = self.texts, self.texts.book.words, list(self.findings.front.results.values())
        for label, group in groupby(
            results[-_MOST_RESULTS:], lambda result: self.findings.named(result.owner, result.label or words("Results"))
        ):
            yield from _heading((0, LAST, label))
            for result in group:
                cell, look = first_taken(result.cells), _RULED | _RIGHT | (looks.TRUTH if result.row.is_flag else {})
                if result.row.kind == "column":
                    yield self.column_line(result.row)
                elif result.is_text:
                    said = texts.join(cell, texts.when(result.is_chosen, CHOSEN))
                    yield self.value_line(result.row, Piece(4, LAST, texts.when(IS_SOUND, said), _RULED), "")
                else:
                    value = Piece(4, 5, texts.when(IS_SOUND, to_four_figures(texts.kept(cell))), look)
                    yield self.value_line(result.row, value, texts.when(result.is_chosen, CHOSEN))
        if len(results) > _MOST_RESULTS:
            yield _across(
                words("These are the last {count}. The worksheet Calculation has all.", count=_MOST_RESULTS), _SMALL
            )

    def strengths(self) -> Iterator[Line]:
        findings, texts, words = self.findings, self.texts, self.texts.book.words
        if not (checks := findings.checks(False)):
            return
        slots = Slots(texts, [check.row.guard for check in checks])
        titles = [findings.title(check) for check in checks]
        start = 1 if any(check.group for check in checks) and not findings.has_owners else 0
        demands, capacities = (
            slots.column([to_four_figures(texts.kept(check.sides[side])) for check in checks], False) for side in (0, 1)
        )
        columns: list[tuple[int, int, str, list[Cell], Look]] = [
            (0, 0, "", slots.column([Cell(check.group) for check in checks]), _SMALL),
            (start, 2, words("Limit state"), slots.column(list(map(Cell, titles))), {}),
            (3, 3, words("Clause"), slots.column([Cell(check.clause) for check in checks]), _SMALL),
            (4, 4, words("Demand"), demands, _RIGHT),
            (5, 5, words("Capacity"), capacities, _RIGHT),
            (6, 6, "", slots.column([check.sides[2] for check in checks]), _INDENTED),
            (7, 7, words("Ratio"), slots.column(list(map(findings.ratio, checks)), False), _RIGHT | looks.RATIO),
            (8, 8, "", slots.column([texts.when(c.fails, words("FAILS"), words("OK")) for c in checks]), _INDENTED),
        ][1 - start :]
        needs = [
            max(rows_for(title, start, 2), rows_for(check.clause, 3, 3, 8), rows_for(check.group * start, 0, 0, 8))
            for title, check in zip(titles, checks, strict=True)
        ]
        yield from _heading(*(column[:3] for column in columns), right=(4, 5, 7))
        for index, rows in enumerate(slots.heights(needs)):
            rule, verdict = _RULED if slots.items[index].value else {}, columns[-1][3][index]
            pieces = [Piece(first, last, cells[index], rule | look) for first, last, _, cells, look in columns]
            yield Line([*pieces[:-1], self.alarmed(pieces[-1], verdict, words("FAILS"))], rows)

    def alarmed(self, piece: Piece, verdict: Cell, word: str) -> Piece:
        kept = self.texts.kept(verdict)  # a conditional format may reach another worksheet only through a name
        return replace(piece, content=kept, rules=((f"{kept.formula}={self.texts.book.text(word)}", looks.ALARM),))

    def limits(self) -> Iterator[Line]:
        findings, texts, words = self.findings, self.texts, self.texts.book.words
        if not (checks := findings.checks(True)):
            return
        slots, titles = Slots(texts, [check.row.guard for check in checks]), [findings.title(c) for c in checks]
        verdicts = slots.column([texts.when(check.fails, words("NOT MET"), words("met")) for check in checks])
        heights = slots.heights([rows_for(title, 3, 6, 8) for title in titles])
        items = list(zip(slots.column(list(map(Cell, titles))), verdicts, heights, strict=True))
        yield from _heading((0, LAST, words("Limits")))
        for pair in zip_longest(items[::2], items[1::2]):
            pieces = []
            for (title, verdict, _), (first, last, end) in zip(
                filter(None, pair), ((0, 1, 2), (3, 6, LAST)), strict=False
            ):
                look = {"font_size": 8} | (_RULED if title.value else {})
                pieces += [
                    Piece(first, last, title, look),
                    self.alarmed(Piece(last + 1, end, "", look), verdict, words("NOT MET")),
                ]
            yield Line(pieces, max(item[2] for item in pair if item))

    def inputs(self) -> Iterator[Line]:
        words, inputs = self.texts.book.words, self.findings.front.inputs
        groups: dict[tuple[str, str], list[Input]] = {}
        for item in inputs:
            groups.setdefault((item.owner, item.row.id.removesuffix(item.row.symbol)), []).append(item)
        owners = [owner for owner, _ in groups]
        for (owner, prefix), items in groups.items():
            name = f"{owner} ({prefix.rstrip('.')})" if owner and prefix and owners.count(owner) > 1 else owner
            yield from _heading((0, LAST, ": ".join(filter(None, (words("Inputs"), name * (len(groups) > 1))))))
            yield from map(self.input, items)

    def input(self, item: Input) -> Line:
        texts, words, row = self.texts, self.texts.book.words, item.row
        look, is_used = _RULED | _RIGHT, any_of([guard.is_on for guard in item.guards])
        if item.kind == "column":
            return self.column_line(row, item.is_fixed)
        word = words("chosen") if row.written else words("assumed")
        mark = texts.when(any_of(item.chosen), f"{CHOSEN} {word}")
        fixed = words("fixed value")
        status = texts.when(is_used, texts.listed([mark, Cell(fixed * item.is_fixed)], " · "), words("not used"))
        idle = is_used.formula and f"NOT({is_used.formula})"
        rules: tuple[tuple[str, Look], ...] = ()
        if item.is_fixed:
            look |= looks.FIXED
            row = replace(
                row, description=": ".join(filter(None, (row.description, row.written * ("(" in row.written))))
            )
        elif is_used.value:
            look, rules = look | looks.INPUT, ((idle, looks.IDLE),) if idle else ()
        else:
            look, rules = look | looks.IDLE, ((is_used.formula, looks.INPUT),)
        look |= looks.TRUTH if row.is_flag else {}
        value = Piece(4, 5, item.cell, look, rules, names=item.names, validation=self.validation(item))
        return self.value_line(row, value, status, ((idle, looks.FADED),) if idle else ())

    def validation(self, item: Input) -> dict[str, Any] | None:
        book = self.texts.book
        if item.is_fixed:
            why = book.words("A value was fixed for this input. Build the workbook again to change it.")
            return {"validate": "custom", "value": "=FALSE", "error_message": why}
        if item.options:  # the stock sizes of `choose` are only an offer
            source, why = "=" + book.range_aside(list(map(Cell, item.options))), book.words("Pick one from the list.")
            return {"validate": "list", "source": source, "show_error": item.is_limited, "error_message": why}
        if item.kind != "number":
            return None
        why = book.words("{name} must be a number, without its unit", name=item.row.symbol)
        return {"validate": "decimal", "criteria": "between", "minimum": -1e300, "maximum": 1e300, "error_message": why}

    def note_needs(self) -> list[int]:
        return [rows_for(note.sample, 0, LAST, shrinks=False) for note in self.findings.notes]

    def least_notes(self, with_assumed: bool = True) -> int:
        """Return the rows for the notes that there are now, and their heading. Assumptions give way to new failures."""
        pairs = list(zip(self.findings.notes, self.note_needs(), strict=True))
        now = [(note.word, need) for note, need in pairs if note.text.value]
        urgent = sum(need for word, need in now if word != "assume") + _SPARE_NOTES
        wanted = max(urgent, sum(need for _, need in now) if with_assumed else 0)
        return 3 + min(wanted, sum(need for _, need in pairs), _MOST_NOTES) if pairs else 0

    def notes(self, rows: int) -> list[Line]:
        if not self.findings.notes:
            return []
        needs = self.note_needs()
        room = min(rows - 2, sum(needs) + 1)
        box = Line([Piece(0, LAST, self.findings.notes_within(needs, room), {})], room)
        return [*_heading((0, LAST, self.texts.book.words("Notes"))), box]

    def overview(self, parts: Sequence["Section"]) -> tuple[list[Line], list[Line]]:
        """Return the head of a package, and a row for each part."""
        texts, words, own = self.texts, self.texts.book.words, self.findings
        every = [part.findings for part in parts]
        passes = [
            Cell(f.is_checked.value and not f.fails.value, f"AND({f.is_checked.formula},NOT({f.fails.formula}))")
            for f in every
        ]
        count = own.count([findings.is_checked for findings in every])
        tally = texts.fill(words("Adequate parts: {passed} of {count}"), passed=own.count(passes), count=count)
        fails = any_of([findings.fails for findings in (own, *every)])
        word = texts.when(fails, words("NOT ADEQUATE"), words("ADEQUATE"))
        is_checked = any_of([findings.is_checked for findings in (own, *every)])
        verdict = texts.when(is_checked, texts.join(word, ". ", tally), words("Nothing is checked"))
        lines = _heading((0, 1, words("Part")), (2, 3, words("Verdict")), (4, LAST, words("Governs")))
        for findings in every:
            title, rest = (
                words(findings.front.title),
                texts.listed([findings.governs, findings.unmet, findings.warnings], ". "),
            )
            alarm = (
                (f"IF({IS_SOUND.formula},{findings.fails.formula},FALSE)", {"font_color": "#B00000", "bold": True}),
            )
            pieces = [
                Piece(0, 1, title, _RULED),
                Piece(2, 3, texts.when(IS_SOUND, findings.word), _RULED, alarm),
                Piece(4, LAST, texts.when(IS_SOUND, rest), _RULED),
            ]
            needs = (
                rows_for(title, 0, 1),
                rows_for(str(findings.word.value), 2, 3) + 1,
                rows_for(str(rest.value), 4, LAST),
            )
            lines.append(Line(pieces, max(3, *needs)))
        return [*self.title_block(), self.banner(verdict, fails)], lines


def _is_empty(front: Front) -> bool:
    return not (front.inputs or front.checks or front.results or front.said)


def write_summary(sheet: Worksheet, sections: Sequence[Section], standing: str, paper: str) -> None:
    """Write a sheet on one page if it fits, or else with its inputs beside its results. A package runs downwards."""
    main, *parts = sections
    words, pages = main.texts.book.words, Pages(paper)
    guide = words(
        "Change the yellow cells, in the units shown, and every result follows. † marks a value that the program "
        "chose or assumed: type over it to give your own. The other worksheets hold the working."
    )
    legend = [_across(text, _SMALL) for text in (guide, standing) if text]
    if parts:
        head, table = main.overview(parts)
        runs = [[*head, *table, _GAP, *legend]]
        for part in parts if _is_empty(main.findings.front) else sections:
            runs += _stacked(part, [*part.head(), *part.results()], [*part.inputs(), *part.limits()], pages)
    else:
        head = main.head()
        results, inputs, limits = [*head, *main.results()], list(main.inputs()), list(main.limits())
        beside = [main.title_block()[0], *legend]
        beside += [Line()] * (height(head) - height(beside))

        def rows_of(halves: tuple[list[Line], list[Line]], with_assumed: bool = True) -> int:
            return max(height(halves[0]) + main.least_notes(with_assumed), height(halves[1]), pages.rows())

        left, right = min((results, beside + inputs + limits), (results + limits, beside + inputs), key=rows_of)
        fits_one = height(results + inputs + limits + legend) + main.least_notes() <= pages.rows()
        if not fits_one and pages.scale_for(rows_of((left, right), False)):
            scale = pages.scale_for(rows_of((left, right))) or pages.scales[-1]
            left += main.notes(pages.rows(scale) - height(left))
            draw(sheet, left)
            draw(sheet, right, LAST + 1)
            pages.set_up(sheet, 2, max(height(left), height(right)), scale)
            sheet.worksheet.freeze_panes(height(head), 0)
            return
        runs = _stacked(main, results, [*inputs, *limits, *legend], pages)
    scale = pages.widest if parts else pages.scale_for_two(runs)
    draw(sheet, lines := [line for run in runs for line in run])
    pages.set_up(sheet, 1, height(lines), scale)
    sheet.worksheet.set_h_pagebreaks(pages.breaks(runs, scale))
    sheet.worksheet.freeze_panes(height(head), 0)


def _stacked(section: Section, results: list[Line], inputs: list[Line], pages: Pages) -> list[list[Line]]:
    """Return the lines as one run, or as two pages if each half fits one and both do not."""
    notes = section.notes(section.least_notes())
    if height(results + inputs + notes) <= pages.rows():
        return [results + inputs + notes]  # where their spare lines leave no gap
    results = results + notes
    are_two = all(pages.scale_for(height(h)) for h in (results, inputs))
    return [results, inputs] if are_two else [results + inputs]
