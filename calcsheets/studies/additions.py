"""The parts that `added` lines name, in many cases."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from calcsheets import catalog
from calcsheets.formulas.rounding import DIGITS, shown_number
from calcsheets.language import statements as st
from calcsheets.language.quantities import INCH
from calcsheets.model import program as op
from calcsheets.model import record as rec
from calcsheets.render.phrases import phrase_text
from calcsheets.render.verdict import IN_WORDS
from calcsheets.render.words import words_for
from calcsheets.runtime.substitution import literal
from calcsheets.studies.arrays.batch import Reached
from calcsheets.studies.arrays.plan import Plan
from calcsheets.studies.arrays.values import Coded, Vector, groups, in_case, select, varies
from calcsheets.studies.cases import shown_unit
from calcsheets.units import Unit


@dataclass(frozen=True, slots=True)
class _Quoted:
    name: str
    unit: Unit
    show: st.Show

    def step(self, value: Any, line: st.Line) -> rec.Step:
        value = value.name if isinstance(value, catalog.Entry) else value
        result = shown_number(value, self.unit, show=self.show) if isinstance(value, float) else literal(value)
        printed: dict[str, Any] = dict.fromkeys(("expression", "formula", "substitution", "result"), result)
        return rec.Step(name=self.name, shown=self.name, role="step", value=value, at=line.at, **printed)


@dataclass(frozen=True, slots=True, eq=False)
class _Wording:
    line: st.Headline
    quoted: tuple[_Quoted, ...]


@dataclass(frozen=True, slots=True)
class Addition:
    """An `added` line with the values of one case. It is put into words later, when the language is known."""

    wording: _Wording
    values: tuple[Any, ...]
    is_chosen: bool  # it quotes a value that the user did not give

    def text(self, language: str = "en", mark: str = IN_WORDS) -> str:
        return _text(self.wording, self.values, language) + mark * self.is_chosen


@lru_cache(maxsize=50_000)
def _text(wording: _Wording, values: tuple[Any, ...], language: str) -> str:
    steps = {one.name: one.step(value, wording.line) for one, value in zip(wording.quoted, values, strict=True)}
    return phrase_text(rec.Phrase(wording.line.phrase.text, steps), words_for(language), "").replace("\xa0", " ")


class Additions:
    """The `added` lines of a plan. Without any, it is false."""

    def __init__(self, plan: Plan) -> None:
        found = list(op.walk(plan.program.operations))
        steps = {item.id: item for item in found if isinstance(item, op.Named)}

        def wording(line: st.Headline) -> _Wording:
            names = (name for name in line.phrase.names if name.id in steps)
            quoted = (_Quoted(n.shown, shown_unit(plan.program, steps[n.id]), steps[n.id].show) for n in names)
            return _Wording(line, tuple(quoted))

        self._wordings = {id(line): wording(line) for line in found if isinstance(line, st.Headline)}

    def __bool__(self) -> bool:
        return bool(self._wordings)

    def of(self, reached: Reached, size: int) -> Coded:
        """Return the line's addition in each case. It means nothing in a case that did not reach the line."""
        wording = self._wordings[id(reached.line)]
        values = [_as_printed(value, one, reached) for one, value in zip(wording.quoted, reached.values, strict=True)]
        examples, codes = groups([*values, reached.chosen], np.arange(size))
        labels = [
            Addition(wording, tuple(in_case(value, row) for value in values), in_case(reached.chosen, row))
            for row in examples.tolist()
        ]
        return Coded(labels, codes)


def _as_printed(value: Vector, quoted: _Quoted, reached: Reached) -> Vector:
    """Return the values without the figures that do not print, so that a million of them make few texts."""
    if not varies(value) or isinstance(value, Coded) or value.dtype == bool or quoted.show.sets_digits:
        return value
    with np.errstate(all="ignore"):
        number = value / quoted.unit.factor
        scale = 10.0 ** np.maximum(0, DIGITS - np.ceil(np.log10(np.abs(number))))
        short = np.round(number * scale * (1 + 1e-13)) / scale * quoted.unit.factor
        # A length that a tape can show prints whole, as 1 1/16 in. Any other must not be rounded onto one.
        is_exact = ~np.isfinite(short) | _is_on_a_tape(value) | _is_on_a_tape(short)
    # 15 is exact and 15.00 is not, so a value that was rounded stays a little off.
    return select(reached.on, np.where(is_exact | np.isclose(short, value, 1e-14, 0), value, short * (1 + 1e-10)), 0.0)


def _is_on_a_tape(metres: Any) -> Any:
    parts = metres / INCH.factor * 32
    return np.abs(parts - np.round(parts)) < 1e-6
