"""Runs the tests of a workbook, and words what they find."""

from collections.abc import Collection, Iterator
from pathlib import PurePath
from typing import Any

from calcsheets.errors import Location, error
from calcsheets.importers.documents.findings import Passage
from calcsheets.importers.documents.lines import Place
from calcsheets.importers.documents.report.outline import Entry, Outline, Section
from calcsheets.importers.workbook.book import Address, Book, areas_of
from calcsheets.importers.workbook.checks import constants, label_formulas, references, sums, units
from calcsheets.importers.workbook.checks.alarms import Alarm, AlarmKind, Inspection
from calcsheets.importers.workbook.formulas.syntax import Unsupported
from calcsheets.importers.workbook.study import Study, study
from calcsheets.render.words import Words
from calcsheets.version import __version__

FORMAT = 1  # of the JSON
_TESTS = (
    references.stale_values, references.errors, references.empty_cells, sums.short_sums, constants.retyped,
    units.contradicted_units, label_formulas.differing_labels,
)  # fmt: skip


def study_to_check(book: Book, worksheet: str | None = None) -> Study:
    found = study(book, worksheet)
    if not found.trees:
        hint = "save the workbook with its formulas, and not only their values"
        raise error("there is no formula to check", Location(book.file), hint)
    return found


class Findings:
    def __init__(self, found: Study, words: Words) -> None:
        self.study, self.book, self.words, self.look = found, found.book, words, Inspection(found, words)
        alarms = {(alarm.kind, alarm.at): alarm for test in _TESTS for alarm in test(self.look)}
        self.alarms = list(self.telling(alarms.values()))
        self.untested: dict[str, list[Address]] = {}
        for step in found.lines.calculation.steps:
            if step.kept and step.kind != "text":
                self.untested.setdefault(self.reason(step.kept), []).extend(step.cells)
        self.tested = len(found.trees) - sum(map(len, self.untested.values()))

    def telling(self, alarms: Collection[Alarm]) -> Iterator[Alarm]:
        """Yield the alarms in the part that was asked for, but not those that only follow from another."""
        trees, lines = self.study.trees, self.study.lines
        broken = {alarm.at for alarm in alarms if alarm.kind in ("stale", "error", "empty")} | {
            at for at in lines.calculation.computed if self.book.stored(at) is not None
        }
        empty = [alarm.at for alarm in alarms if alarm.kind == "empty"]
        lacking = {*empty, *self.look.following(empty)}
        for alarm in alarms:
            is_asked = alarm.at in lines.at or not trees.keys().isdisjoint((alarm.at, *alarm.others))
            follows = alarm.at in {"label": broken, "unit": lacking}.get(alarm.kind, ())
            if is_asked and lines.labels.place(alarm.at) and not follows:
                yield alarm

    def reason(self, obstacle: Unsupported) -> str:
        words = self.words
        return {
            "macro": words("It calls a macro or an add-in, which is never run."),
            "link": words("It reads another file."),
            "function": words("The function {name} is not worked out.", name=obstacle.detail),
            "matrix": words("A matrix formula is not worked out."),
            "circle": words("It is part of a circular reference."),
        }.get(obstacle.obstacle, words("Its formula could not be followed."))

    def entry(self, at: Address, note: str, place: str = "") -> Entry:
        return Entry(place or self.book.cite(at), Passage(self.look.contents(at), Place(line=at.row), ()), note)

    def outline(self) -> Outline:
        words = self.words
        headings: dict[AlarmKind, str] = {
            "stale": words("Stored values that are out of date"),
            "error": words("Errors"),
            "empty": words("References to empty cells"),
            "short_sum": words("Sums that stop short"),
            "retyped": words("Results typed as constants"),
            "unit": words("Units"),
            "label": words("Labels with another formula"),
        }
        sections = [
            Section("slip", heading, [self.entry(each.at, each.note) for each in self.alarms if each.kind == kind])
            for kind, heading in headings.items()
        ]
        untested = [
            self.entry(min(cells), reason, self.book.listed(cells, 4)) for reason, cells in self.untested.items()
        ]
        sections.append(Section("unread", words("Not tested"), untested))
        statement = (
            words("Findings to look at: {count}.", count=len(self.alarms))
            if self.alarms
            else words("Nothing was found.")
        )
        tally = words("Formulas tested: {tested} of {total}.", tested=self.tested, total=len(self.study.trees))
        caveats = [
            words("This tests the workbook against itself: not the choice of formula, the values given, or the design.")
        ]
        stated = [line for line in self.study.units.stated if line.role == "step" and line.is_shown]
        if stated:
            agreeing = sum(line in self.study.units.formulas for line in stated)
            caveats.append(
                words(
                    "Results whose formula gives their labelled unit: {count} of {total}.",
                    count=agreeing,
                    total=len(stated),
                )
            )
        if unsaved := sum(self.book.stored(at) is None for at in self.study.trees):
            caveats.append(words("Formulas with no stored value to compare: {count}.", count=unsaved))
        return Outline(statement, tally, caveats, [each for each in sections if each.entries])

    def data(self) -> dict[str, Any]:
        """Return what the JSON file holds. Its keys are public: add to them, never change them."""
        cite, contents = self.book.cite, self.look.contents

        def row(alarm: Alarm) -> dict[str, Any]:
            cells = [cite(at) for at in (alarm.at, *alarm.others)]
            return {
                "kind": alarm.kind,
                "place": cells[0],
                "cells": cells,
                "text": contents(alarm.at),
                "cause": alarm.note,
            }

        unread = [
            {
                "text": contents(area.first),
                "place": cite(area.first, area.last),
                "reason": reason,
            }
            for reason, cells in self.untested.items()
            for area in areas_of(cells)
        ]
        return {
            "format": FORMAT,
            "calcsheets": __version__,
            "workbook": PurePath(self.book.file).name,
            "ok": not self.alarms,
            "tested": self.tested,
            "findings": list(map(row, self.alarms)),
            "unread": unread,
        }
