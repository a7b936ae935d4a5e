"""Finds the cell that a typed number was copied from. The fewer its digits, the more else must speak for it."""

import math
from bisect import bisect_left, bisect_right
from decimal import Decimal
from functools import lru_cache

from calcsheets.importers.workbook.book import Address, Scalar
from calcsheets.importers.workbook.checks.alarms import Inspection
from calcsheets.importers.workbook.folding import references
from calcsheets.importers.workbook.formulas.syntax import Call
from calcsheets.importers.workbook.labels.units import unit_of
from calcsheets.importers.workbook.units.readings import converts

# These are typed to many digits on purpose: π and its kin, g, and changes of unit.
_KNOWN = (
    math.pi, math.pi / 4, math.pi / 180, 180 / math.pi, 2 * math.pi, math.e, 2**0.5, 0.5**0.5, 3**0.5, 1 / 3, 2 / 3,
    1 / 6, 9.8, 9.80665, 32.174, 386.09, 6.894757, 4.448222, 1.355818, 2.204623, 3.28084, 39.37008, 145.0377, 273.15,
)  # fmt: skip
_NEAR_ROWS = 40
_CROWD = 6  # results with nearly the same value; among more, one will fit by chance


@lru_cache(maxsize=4096)
def digits_of(value: float) -> int:
    return len(Decimal(f"{value:.13g}").normalize().as_tuple().digits)


@lru_cache(maxsize=4096)
def _leeway(value: float) -> float:
    """Return how far a number may be from what it was rounded from. One of two digits is taken as exact."""
    last = 10.0 ** int(Decimal(f"{value:.13g}").normalize().as_tuple().exponent)
    is_rounded_off = digits_of(value) > 3 or (digits_of(value) == 3 and last <= 1)
    return max(last / 2 if is_rounded_off else 0, 1e-11 * abs(value))


def is_rounded(typed: float, exact: Scalar) -> bool:
    return isinstance(exact, float) and abs(typed - exact) <= _leeway(typed)


@lru_cache(maxsize=4096)
def is_known(value: float) -> bool:
    return converts(abs(value)) or any(abs(abs(value) - each) <= max(_leeway(value), 1e-6 * each) for each in _KNOWN)


class Copies:
    def __init__(self, look: Inspection) -> None:
        self.look = look
        cells = (at for at in look.book.cells if self.is_result(at) or (at not in look.readers and at in look.trees))
        self.found = sorted((value, at) for at in cells if isinstance(value := look.book.stored(at), float) and value)
        self.values = [value for value, _ in self.found]

    def is_result(self, at: Address) -> bool:
        return isinstance(node := self.look.trees.get(at), Call) and next(references(node), None) is not None

    def between(self, value: float, leeway: float) -> list[tuple[float, Address]]:
        return self.found[bisect_left(self.values, value - leeway) : bisect_right(self.values, value + leeway)]

    def source_of(self, value: float, at: Address) -> Address | None:
        """Return the result that a number in this cell was most likely copied from."""
        look, digits, leeway = self.look, digits_of(value), _leeway(value)
        near = [
            *self.between(value, leeway),
            *(self.between(-value, leeway) if at in look.trees and digits > 3 else ()),
        ]
        if (
            not near
            or is_known(value)
            or len({round(each / leeway) for each, _ in self.between(value, 100 * leeway)}) > _CROWD
        ):
            return None
        likely = [source for _, source in near[:50] if source != at and self.is_likely(source, at, digits)]
        resting = look.following([at]) if likely else set()
        return min(
            (each for each in likely if each not in resting),
            key=lambda each: (each in look.readers, each > at),
            default=None,
        )

    def is_likely(self, source: Address, at: Address, digits: int) -> bool:
        look, is_constant = self.look, not isinstance(self.look.trees.get(at), Call)
        own, label, readers = look.labels.of(at), look.labels.of(source), set(look.readers.get(source, ()))
        is_compared = any(map(look.is_difference, readers.intersection(look.readers.get(at, ()))))
        if is_constant and (is_compared or (own.unit and label.unit and unit_of(own.unit) != unit_of(label.unit))):
            return False
        is_above = source.sheet == at.sheet and source < at and at.row - source.row <= _NEAR_ROWS
        if not self.is_result(source):  # it repeats a value for this row, and is then passed over
            return source[:2] == at[:2] and digits > 1
        if digits > 3:
            return True
        is_named_alike = (
            is_constant and own.has_words and (own.symbol or own.description) == (label.symbol or label.description)
        )
        is_cut_off = not readers and is_above and (label.is_alone or label.is_line or source.row == at.row)
        is_exact = isinstance(exact := look.book.stored(source), float) and digits_of(exact) == digits
        if digits == 3:
            is_put_in = (own.is_operand and is_exact) or (not is_constant and (is_exact or label.is_alone))
            return (is_named_alike and label.is_alone) or is_cut_off or (is_above and is_put_in)
        return digits == 2 and label.is_alone and (is_named_alike or is_cut_off)
