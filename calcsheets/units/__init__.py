"""Units and dimensions, read from the same definitions file that Pint loads.

A build never imports Pint, which alone would double the time of a short one.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache

from calcsheets import resources

DEFINITIONS = resources.folder("units") / "definitions.txt"
BASES = ("[length]", "[mass]", "[time]", "[temperature]", "[angle]")

Exponent = int | Fraction
Dimension = tuple[Exponent, ...]  # the power of each of BASES
Parts = tuple[tuple[str, Exponent], ...]

NUMBER: Dimension = (0, 0, 0, 0, 0)
TEMPERATURE: Dimension = (0, 0, 0, 1, 0)
ANGLE: Dimension = (0, 0, 0, 0, 1)
MOMENT: Dimension = (2, 1, -2, 0, 0)
POWER: Dimension = (2, 1, -3, 0, 0)


def exponent(value: Exponent) -> Exponent:
    """Whole exponents are ints, which are many times faster than fractions."""
    return value.numerator if value.denominator == 1 else value


@lru_cache(maxsize=4096)
def times(left: Dimension, right: Dimension, power: Exponent = 1) -> Dimension:
    """Return the dimension of left * right^power."""
    return tuple(exponent(a + b * power) for a, b in zip(left, right, strict=True))


@dataclass(frozen=True, slots=True)
class Unit:
    parts: Parts  # symbols and their powers, in the author's order
    factor: float  # to coherent SI
    dimension: Dimension

    def __str__(self) -> str:
        """The unit in sheet syntax."""
        return _unit_text(self.parts)


ONE = Unit((), 1.0, NUMBER)
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
ASCII = {"°": "deg", "°C": "degC", "°F": "degF", "°R": "degR", "µm": "um"}


def split(parts: Parts) -> tuple[Parts, Parts]:
    """Return the parts above and below the line; with none above, negative powers stand instead."""
    above = tuple(part for part in parts if part[1] > 0)
    below = tuple((symbol, -power) for symbol, power in parts if power < 0)
    return (above, below) if above else (parts, ())


@lru_cache(maxsize=256)
def _unit_text(parts: Parts) -> str:
    above, below = split(parts)
    return "*".join(_power_text(*part) for part in above) + "".join(f"/{_power_text(*part)}" for part in below)


def _power_text(symbol: str, power: Exponent) -> str:
    symbol = ASCII.get(symbol, symbol)
    if power == 1:
        return symbol
    return f"{symbol}^{power}" if power.denominator == 1 else f"{symbol}^({power})"


def for_reading(text: str) -> str:
    """Return a unit, or a number with its unit, as plain text prints it: `kN*m^2` as kN·m²."""
    return re.sub(r"\^(-?\d+)", lambda power: power[1].translate(_RAISED), text).replace("*", "·")


def combine(factors: Iterable[tuple[Unit, Exponent]]) -> Unit:
    """Return the product of units, each raised to its power. Nothing cancels, so `kN*m/m` stays as typed."""
    parts: list[tuple[str, Exponent]] = []
    factor, dimension = 1.0, NUMBER
    for unit, power in factors:
        if power:
            parts += [(symbol, exponent(own * power)) for symbol, own in unit.parts]
            factor *= unit.factor ** float(power)
            dimension = times(dimension, unit.dimension, power)
    return Unit(tuple(parts), factor, dimension)


@cache
def registry() -> Mapping[str, Unit]:
    """Every unit by each of its spellings."""
    units: dict[str, Unit] = {}
    for line in DEFINITIONS.read_text(encoding="utf-8").splitlines():
        if not line or line.startswith("#"):
            continue
        name, value, symbol, *aliases = line.split(" = ")
        if value in BASES:
            unit = Unit(((symbol, 1),), 1.0, tuple(int(base == value) for base in BASES))
        else:
            unit = _product(value, units)
            if not name.startswith("typed_"):
                unit = Unit(((symbol, 1),), unit.factor, unit.dimension)
        units.update(dict.fromkeys([symbol, *aliases] + ([] if name.startswith("typed_") else [name]), unit))
    return units


@cache
def yielding_words() -> frozenset[str]:
    """Return the spellings that release 0.1.0 left free as names, and that therefore give way to a sheet's own."""
    lines = DEFINITIONS.read_text(encoding="utf-8").partition("# Units that give way to names")[2].splitlines()[1:]
    rows = (line.split(" = ") for line in lines if line and not line.startswith("#"))
    return frozenset(word for name, _, *spellings in rows for word in (name, *spellings))


def has_yielding_part(unit: Unit) -> bool:
    return any(symbol in yielding_words() for symbol, _ in unit.parts)


def _product(text: str, units: Mapping[str, Unit]) -> Unit:
    words = ["*", *text.replace(" ** ", "^").split()]
    factors = []
    for sign, word in zip(words[::2], words[1::2], strict=True):
        base, _, power = word.partition("^")
        unit = units.get(base) or Unit((), float(base), NUMBER)
        factors.append((unit, int(power or 1) * (1 if sign == "*" else -1)))
    return combine(factors)


@cache
def known_unit(text: str) -> Unit:
    """A unit that the program or its data names, such as `kN*m/rad` or `mm^2`."""
    return _product(text.replace("*", " * ").replace("/", " / "), registry()) if text else ONE
