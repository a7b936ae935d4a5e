"""Works a translated formula out, and tells why a result is not the value that the workbook stored."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from calcsheets.importers.workbook.book import Address, Error, Scalar, kind_of
from calcsheets.importers.workbook.folding import Run
from calcsheets.importers.workbook.formulas.operands import Uneven
from calcsheets.importers.workbook.formulas.steps import NO_SHEET, Calculation, Values, agree, is_slight, leeway, nudges
from calcsheets.importers.workbook.formulas.syntax import Unsupported
from calcsheets.importers.workbook.formulas.translator import Translator
from calcsheets.importers.workbook.formulas.values import Value, is_joined

NO_VALUE = Error("no value")  # of arithmetic or a look-up that fails, or of a kept formula that has none stored


def results_of(calculation: Calculation, value: Value, run: Run, value_at: Values) -> list[Scalar]:
    """Return the result in each cell. Joined text is as it was stored, since the workbook's language shapes it."""

    def known(at: Address) -> Scalar:
        return calculation.now(at) if at.sheet == NO_SHEET else value_at(at)

    results: list[Scalar] = [NO_VALUE] * len(run)
    for kind, case in value.items():
        if any(holds := calculation.evaluate(case.when, len(run), known)):
            is_caption = kind == "text" and is_joined(case.formula)
            for row, result in enumerate(calculation.evaluate(case.formula, len(run), known)):
                if is_caption and isinstance(stored := calculation.book.stored(run[row]), str):
                    result = stored
                if holds[row] and result is not None:
                    results[row] = Error(result) if kind == "error" else result
    return results


def compare(t: Translator, value: Value, results: Sequence[Scalar], changed: Collection[Address]) -> None:
    """Note the results that are not the stored values, and which are the first to differ.

    `changed` are the cells that the formula reads, and that differ themselves.
    """
    calculation, run = t.calculation, t.cells
    stored = [_stored(calculation, at, result) for at, result in zip(run, results, strict=True)]
    differing = [
        row for row, result in enumerate(results) if stored[row] is not None and not agree(result, stored[row])
    ]
    if differing:
        trials = [results_of(calculation, value, run, nudged) for nudged in nudges(calculation.now)]
        noisy = {row for row in differing if _is_noise(results[row], stored[row], [trial[row] for trial in trials])}
        differing = [row for row in differing if row not in noisy]
        _refuse(run, {row for row in noisy if not _is_slight(results[row], stored[row])}, Unsupported("noise"))
    if differing and not changed and t.is_doubtful:
        _refuse(run, differing, Unsupported("formula"))
    stale = differing
    if differing and changed:
        from_stored = results_of(calculation, value, run, calculation.book.stored)
        can_tell = not (t.helpers or t.requirements or t.is_doubtful) and all(
            kind_of(calculation.now(at)) == kind_of(calculation.book.stored(at)) == "number" for at in changed
        )
        stale = [row for row in differing if can_tell and _differs(from_stored[row], stored[row])]
    calculation.stale += (run[row] for row in stale)
    calculation.computed |= {run[row]: results[row] for row in differing}
    calculation.computed |= {at: results[row] for row, at in enumerate(run) if stored[row] is None}


def _stored(calculation: Calculation, at: Address, result: Scalar) -> Scalar:
    """Return the stored value. LibreOffice stores 1 as TRUE, or TRUE as 1, by the cell's format: that is put right."""
    cell = calculation.book.cells[at]
    if cell.value == result and kind_of(cell.value) != kind_of(result):
        calculation.book.cells[at] = replace(cell, value=result)
    return calculation.book.stored(at)


def _differs(result: Scalar, stored: Scalar) -> bool:
    return result != NO_VALUE and not agree(result, stored) and not _is_slight(result, stored)


def _is_slight(result: Scalar, stored: Scalar) -> bool:
    return isinstance(result, float) and isinstance(stored, float) and is_slight(result, stored)


def _is_noise(result: Scalar, stored: Scalar, trials: Sequence[Scalar]) -> bool:
    """Return whether the last digits of the operands can account for the difference."""
    if isinstance(result, float) and isinstance(stored, float):
        return abs(result - stored) <= max(leeway(result, trials), 1e-13)
    return any(agree(trial, stored) or kind_of(trial) == kind_of(stored) != kind_of(result) for trial in trials)


def _refuse(run: Run, rows: Collection[int], obstacle: Unsupported) -> None:
    """Have these rows kept at their stored values."""
    if len(rows) == len(run):
        raise obstacle
    if rows:
        raise Uneven([row in rows for row in range(len(run))])
