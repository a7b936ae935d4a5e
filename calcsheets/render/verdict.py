"""The verdict of a calculation in one line, for its first page, its package and the terminal."""

from collections import Counter
from collections.abc import Callable, Sequence

from calcsheets.formulas.rounding import utilisation_text
from calcsheets.language.frozen import frozen
from calcsheets.model import record as rec
from calcsheets.render.phrases import CHOSEN, phrase_text
from calcsheets.render.words import Words, words_for

IN_WORDS = " (chosen by the program)"  # in place of the mark, where there is no legend
MOST_NAMED = 3  # limits that a verdict names


@frozen
class Outcome:
    word: str  # ADEQUATE; empty where nothing is checked
    condition: str  # with a 22 mm doubler†
    unmet: str = ""  # Limit not met: Edge distance
    governs: str = ""  # Governs: Panel zone shear, 0.99
    sufficient: str = ""  # The strengths suffice with a 22 mm doubler†; set where only limits are not met

    @property
    def sentences(self) -> list[str]:
        """Return what follows the word and its condition. The cause of a failure comes first."""
        ordered = (self.unmet, self.sufficient, self.governs) if self.sufficient else (self.governs, self.unmet)
        return list(filter(None, ordered))

    def __str__(self) -> str:
        return ". ".join([f"{self.word} {self.condition}".strip(), *self.sentences])


def ratio_text(check: rec.Check, words: Words) -> str:
    """Return the utilisation as it prints. A limit has none."""
    return words.number(utilisation_text(check.utilisation, check.ok)) if check.kind == "strength" else ""


def additions(record: rec.Record, words: Words, mark: str = CHOSEN) -> list[str]:
    """Return the parts that the verdict rests on. The mark follows each that the program chose."""
    return list(
        dict.fromkeys(
            phrase_text(line.phrase, words, "") + mark * any(step.assumed for step in line.phrase.steps.values())
            for line in record.headlines("added")
        )
    )


def bases(record: rec.Record, words: Words) -> list[str]:
    """Return what the design follows. The mark follows whatever rests on an option that nobody gave."""
    lines = record.headlines("basis")
    return list(dict.fromkeys(phrase_text(line.phrase, words) + CHOSEN * line.assumed for line in lines))


def provisions(record: rec.Record, words: Words) -> list[str]:
    """Return what to build. Where several sheets say so, each line names its own."""
    lines = record.headlines("provide")
    has_parts = len({line.part for line in lines}) > 1
    return [
        ": ".join(filter(None, (words(line.part) * has_parts, words(line.label), phrase_text(line.phrase, words))))
        for line in lines
    ]


def check_namer(record: rec.Record, words: Words) -> Callable[[rec.Check], str]:
    """Return what names a check: its title, after its sheet if several are used, and its group where it must."""
    has_parts = len({check.part for check in record.checks} - {""}) > 1
    groups = Counter(title for title, _ in {(check.title, check.group) for check in record.checks})

    def name(check: rec.Check) -> str:
        sheet = check.part.rpartition(rec.PART_SEPARATOR)[2] if has_parts else ""
        return ": ".join(map(words, filter(None, (sheet, check.group if groups[check.title] > 1 else "", check.title))))

    return name


def unmet_limits(record: rec.Record) -> list[rec.Check]:
    return [check for check in record.checks if check.kind == "limit" and not check.ok]


def outcome_of(record: rec.Record, words: Words, mark: str = CHOSEN) -> Outcome:
    # What a part of a package added stands in that part's own verdict.
    parts = [] if any(isinstance(item, rec.PartStart) for item in record.items) else additions(record, words, mark)
    listed = f" {words('and')} ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))
    condition = words("with {parts}", parts=listed) if parts else ""
    if not record.checks:
        return Outcome("", condition)
    named = ""
    if check := record.governing:
        named = f"{words.separator}\xa0".join(
            filter(None, (check_namer(record, words)(check), ratio_text(check, words)))
        )
    governs = named and words("Governs: {check}", check=named)
    if record.ok:
        return Outcome(words("ADEQUATE"), condition, governs=governs)
    unmet = _unmet_text(record, words)
    if check and check.ok:
        sufficient = f"{words('The strengths suffice')} {condition}".strip()
        return Outcome(words("NOT ADEQUATE"), "", unmet, words("Highest: {check}", check=named), sufficient)
    return Outcome(words("NOT ADEQUATE"), condition and words("even with {parts}", parts=listed), unmet, governs)


def terminal_line(record: rec.Record) -> str:
    return str(outcome_of(record, words_for("en"), IN_WORDS)).replace("\xa0", " ")


def _unmet_text(record: rec.Record, words: Words) -> str:
    failed = unmet_limits(record)
    if len(failed) > MOST_NAMED:
        return words("{count} limits not met", count=len(failed))
    return limits_not_met(list(map(check_namer(record, words), failed)), words)


def limits_not_met(names: Sequence[str], words: Words) -> str:
    listed = "; ".join(names)
    if names[1:]:
        return words("Limits not met: {checks}", checks=listed)
    return listed and words("Limit not met: {check}", check=listed)
