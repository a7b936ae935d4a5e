"""Finds the usual name of a unit that a formula gives: kN for MPa·m²/1000."""

import math
from collections import Counter
from collections.abc import Iterable

from calcsheets.units import ONE, Exponent, Unit, combine, known_unit

_USUAL = """m mm cm km m^2 mm^2 cm^2 m^3 mm^3 cm^3 m^4 mm^4 cm^4 mm^6 cm^6 kN N MN kN*m N*mm N*m kN*mm MN*m MPa kPa Pa
GPa kN/m N/mm N/m kN/mm kN/m^3 N/m^3 kN*m^2 N*mm^2 N*m^2 mm^2/m cm^2/m deg rad s m/s m/s^2 m^3/s kg kg/m kg/m^2 kg/m^3
tonne tf kgf tf*m kgf*m kgf*cm tf/m kgf/m tf/m^2 kgf/m^2 kgf/cm^2 tf/m^3 kgf/m^3 ft in ft^2 in^2 ft^3 in^3 ft^4 in^4
in^6 kip lb kip*ft kip*in lb*ft lb*in ksi psi ksf psf klf plf kip/in lb/in pcf kcf kip*in^2 W kW"""


def is_same_size(first: Unit, second: Unit) -> bool:
    return first.dimension == second.dimension and math.isclose(first.factor, second.factor, rel_tol=1e-12)


class UnitNames:
    def __init__(self, own: Iterable[Unit]) -> None:
        """`own` are the units that the workbook itself names."""
        self.own = [unit for unit, _ in Counter(own).most_common() if unit.parts]
        self.by_parts = {frozenset(Counter(unit.parts).items()): unit for unit in reversed(self.own)}
        self.usual = [*map(known_unit, _USUAL.split())]
        self.known = [*(unit for unit in self.own if merged(unit) == unit), *self.usual]

    def usual_name(self, unit: Unit) -> Unit | None:
        if is_same_size(unit, ONE):
            return ONE
        own = self.by_parts.get(frozenset(Counter(unit.parts).items()))  # such as kN·m/m
        if own and is_same_size(own, unit):
            return own
        same = [each for each in self.known if is_same_size(each, unit)]
        return unit if unit in same else next(iter(same), None)

    def find(self, unit: Unit) -> Unit | None:
        """Return its usual name; or else its own parts, if they are whole and all that it is made of."""
        if usual := self.usual_name(unit):
            return usual
        own = merged(unit)
        is_whole = all(power in range(-8, 9) for _, power in own.parts) and len(own.parts) <= 4
        return own if is_whole and is_same_size(own, unit) else None


def merged(unit: Unit) -> Unit:
    """Return the product of its parts, with each symbol once."""
    powers: dict[str, Exponent] = {}
    for symbol, power in unit.parts:
        powers[symbol] = powers.get(symbol, 0) + power
    return combine((known_unit(symbol), power) for symbol, power in powers.items())
