"""The texts of `provide`, `added`, `basis` and `mend`, with values that follow the cells."""

import re
from dataclasses import dataclass
from functools import cached_property

from calcsheets.language import statements as st
from calcsheets.language import tree
from calcsheets.language.tokens import LOOKALIKES
from calcsheets.model import program as op
from calcsheets.render.phrases import BOLT_UNITS, CHOSEN, QUOTE, unbroken, value_text
from calcsheets.render.writers.excel.book import Cell
from calcsheets.render.writers.excel.terms import digits
from calcsheets.render.writers.excel.texts import Text, Texts, any_of
from calcsheets.render.writers.excel.values import ValueRows

_PADDED = re.compile(r"\.\d*0$|e")  # typed in a way that a cell does not keep, as 0.30 is


def _starts_with_a_vowel(value: Cell) -> Cell:
    """Return whether a number is spoken so, as in "an 8 mm plate"."""
    text = value.formula
    is_teen = f'OR(MID({text},1,2)="11",MID({text},1,2)="18"),ISERROR(FIND(MID({text}&" ",3,1),"0123456789"))'
    return Cell(bool(re.match(r"8|1[18](?!\d)", str(value.value))), f'OR(MID({text},1,1)="8",AND({is_teen}))')


@dataclass(frozen=True)
class Phrases:
    values: ValueRows
    texts: Texts

    @cached_property
    def translations(self) -> dict[str, str]:
        """The texts that a value may hold and that the document's language has other words for."""
        words, program = self.texts.book.words, self.values.program
        formulas = (item.expression for item in op.walk(program.operations) if isinstance(item, op.Assign))
        found = [node.text for each in formulas if each for node in tree.walk(each) if isinstance(node, tree.Text)]
        found += [choice for wanted in program.types.values() for choice in wanted.choices]
        found += [step.value for step in self.values.record.steps.values() if isinstance(step.value, str)]
        return {text: words(text) for text in found if text in words.catalogue and words(text) != text}

    def is_chosen(self, *names: tree.Name) -> Cell:
        return any_of([flag for name in names for flag in self.values.chosen.get(name.id, ())])

    def phrase(self, phrase: st.Phrase, marks: bool = True) -> Cell:
        """Return `phrases.phrase_text`, for a cell that reads it only on its own branch."""
        names = {name.shown: name for name in phrase.names}
        first, *pieces = QUOTE.split(self.texts.book.words(phrase.text))
        quoted = [names[shown.translate(LOOKALIKES)] for shown in pieces[1::3]]
        units = [str(self.values.units.get(name.id, "")) for name in quoted]
        parts: list[Text] = [unbroken(first)]
        for index, (name, unit, letter, after) in enumerate(zip(quoted, units, pieces[::3], pieces[2::3], strict=True)):
            is_bolt = bool(letter) and unit in BOLT_UNITS
            is_in_run = after == " × " and unit in (*BOLT_UNITS, "m") and units[index + 1 : index + 2] == [unit]
            value = self.value(name, not (is_in_run or (is_bolt and unit == "mm")))
            if self.texts.book.words.language == "en" and not letter and re.search(r"\ba $", str(parts[-1])):
                parts[-1:] = [str(parts[-1])[:-1], self.texts.when(_starts_with_a_vowel(value), "n ", " ")]
            parts += ["Ø" if is_bolt and unit != "mm" else letter, value]
            parts += [self.texts.when(self.is_chosen(name), CHOSEN) if marks else "", unbroken(after)]
        return self.texts.join(*parts)

    def value(self, name: tree.Name, names_unit: bool) -> Cell:
        values, formulas, book = self.values, self.values.formulas, self.texts.book
        step = values.record.steps.get(name.id) if formulas.guard.holds else None
        now = value_text(step, book.words) if step else "0000.0\xa0mm"  # or else it only says how much room to leave
        term = formulas.term(name).text
        if formulas.kind(name) == "flag":
            formula = f"IF({term},{book.text(book.words('yes'))},{book.text(book.words('no'))})"
        elif formulas.kind(name) == "text":
            formula = self.texts.translated(term, self.translations)
        else:
            unit = values.units[name.id]
            is_typed = any(isinstance(end, tree.Name | tree.Number) for end in values.origins.ends(name))
            show = next((source.show for source in values.origins.definitions[name.id]), st.Show())
            formula = self.texts.size(formulas.short(name, unit.factor).text, unit, show, is_typed, names_unit)
            now = now if names_unit else now.removesuffix(f"\xa0{unit}")
            if step and isinstance(step.result, tree.Number) and step.exact and _PADDED.search(step.result.digits):
                formula = f"IF({term}={digits(step.result.magnitude)},{book.text(now)},{formula})"
        return Cell(now, formulas.aside(formula, now))
