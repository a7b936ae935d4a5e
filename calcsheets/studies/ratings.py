"""How cases do: the strength that governs, the limits that are not met, and the parts that the verdict rests on."""

from dataclasses import dataclass, fields
from typing import Any, Literal, get_args

import numpy as np

from calcsheets.formulas.rounding import utilisation_text
from calcsheets.render.phrases import CHOSEN
from calcsheets.render.verdict import IN_WORDS, limits_not_met
from calcsheets.render.words import Words, words_for
from calcsheets.studies.additions import Addition, Additions
from calcsheets.studies.arrays.batch import Batch
from calcsheets.studies.arrays.values import Coded, Codes, Mask, Vector, gathered, select, without
from calcsheets.studies.arrays.verdicts import governing

Status = Literal["pass", "fail", "error"]
STATUSES: tuple[Status, ...] = get_args(Status)


def unmet_text(titles: tuple[str, ...], words: Words) -> str:
    return limits_not_met(list(map(words, titles)), words)


def added_text(parts: tuple[Addition, ...], language: str = "en", mark: str = IN_WORDS) -> str:
    return "; ".join(dict.fromkeys(part.text(language, mark) for part in parts))


@dataclass(frozen=True, slots=True)
class Rating:
    """Of one case."""

    status: Status = "pass"
    governing: str = ""  # a strength
    utilisation: float | None = None
    is_overloaded: bool = False  # that strength fails
    unmet: tuple[str, ...] = ()  # the titles of limits
    added: tuple[Addition, ...] = ()
    fault: str = ""  # why it cannot be computed

    @property
    def reason(self) -> str:
        return self.fault or unmet_text(self.unmet, words_for("en"))

    def ratio(self, words: Words) -> str:
        return words.number(utilisation_text(self.utilisation, not self.is_overloaded))

    def condition(self, words: Words) -> str:
        """Return what a pass rests on."""
        parts = added_text(self.added, words.language, CHOSEN) if self.status == "pass" else ""
        return parts and words("with {parts}", parts=parts)

    def causes(self, words: Words) -> list[str]:
        """Return why it does not pass. A strength that holds is no cause."""
        found = [self.fault, words(self.governing) if self.is_overloaded else "", unmet_text(self.unmet, words)]
        return list(filter(None, found))


@dataclass(frozen=True, slots=True)
class Ratings:
    """The fields of `Rating`, for each case of a batch."""

    status: Coded
    governing: Coded
    utilisation: Vector  # NaN for none
    is_overloaded: Mask
    unmet: Coded
    added: Coded
    fault: Coded

    def take(self, rows: Codes) -> list[Rating]:
        def cells(column: Vector) -> list[Any]:
            if isinstance(column, Coded):
                return [column.labels[code] for code in column.codes[rows].tolist()]
            return [None if cell != cell else cell for cell in column[rows].tolist()]

        return list(map(Rating, *(cells(getattr(self, column.name)) for column in fields(self))))

    def having(self, status: Status) -> Mask:
        return self.status.codes == STATUSES.index(status)

    @property
    def reason(self) -> Coded:
        limits = [unmet_text(titles, words_for("en")) for titles in self.unmet.labels]
        if not any(limits):
            return self.fault
        codes = np.where(self.fault.codes, self.fault.codes, len(self.fault.labels) + self.unmet.codes)
        return Coded([*self.fault.labels, *limits], codes)

    @property
    def badness(self) -> Any:
        """Orders the cases: passed, not computed, failed by limits alone, and overloaded; each by utilisation."""
        return np.array([0.0, 3.0, 2.0])[self.status.codes] + 2 * self.is_overloaded + np.nan_to_num(self.utilisation)


def rate(batch: Batch, additions: Additions) -> Ratings:
    size, is_error = batch.faults.size, batch.faults.mask
    worst = governing([verdict for verdict in batch.verdicts if verdict.kind == "strength"], size)
    unmet = gathered([(v.title, without(v.fails, is_error)) for v in batch.verdicts if v.kind == "limit"], size)
    fails = worst.fails | np.array(list(map(bool, unmet.labels)))[unmet.codes]
    return Ratings(
        Coded(STATUSES, select(is_error, np.full(size, STATUSES.index("error")), fails.astype(np.intp))),
        Coded(worst.title.labels, select(is_error, np.zeros(size, np.intp), worst.title.codes)),
        select(is_error, np.full(size, np.nan), worst.utilisation),
        worst.fails & ~is_error,
        unmet,
        gathered([(additions.of(line, size), without(line.on, is_error)) for line in batch.additions], size),
        batch.faults.texts,
    )
