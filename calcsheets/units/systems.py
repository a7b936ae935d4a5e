"""Display systems: which unit a result is shown in, and how a dimension is named in a message."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache

from calcsheets import resources
from calcsheets.units import (
    MOMENT,
    NUMBER,
    ONE,
    POWER,
    TEMPERATURE,
    Dimension,
    Unit,
    combine,
    has_yielding_part,
    known_unit,
    times,
)

SYSTEMS = ("si", "us", "mks")
STRESS = known_unit("Pa").dimension
_KELVIN = known_unit("K")
_PER_MASS, _JOULES = known_unit("J/kg"), ("joule", "J", "kJ", "MJ")
_SOIL_LIMIT = 5e6
_NAMES = {
    "": "a plain number",
    "mm": "a length",
    "mm^2": "an area",
    "mm^3": "a volume or section modulus",
    "mm^4": "a second moment of area",
    "kN": "a force",
    "kN*m": "a moment",
    "MPa": "a stress",
    "kN/m": "a force per length",
    "kN/m^3": "a unit weight",
    "kg": "a mass",
    "s": "a time",
    "K": "a temperature difference",
    "deg": "an angle",
    "W": "a power",
    "W/m^2": "a heat flux",
    "W/m^2/K": "a heat transfer coefficient",
    "W/m/K": "a thermal conductivity",
    "J/kg/K": "a specific heat",
    "kg/m^3": "a density",
    "m/s": "a speed",
    "m/s^2": "an acceleration",
    "m^3/s": "a flow",
    "Pa*s": "a viscosity",
    "Hz": "a frequency",
    "rad/s": "an angular speed",
}


@dataclass(frozen=True, slots=True)
class System:
    name: str
    own: frozenset[str]
    usual: Mapping[Dimension, Unit]
    small: Mapping[Dimension, tuple[Unit, float]]
    carried: Mapping[Dimension, tuple[Unit, float]]
    bases: Mapping[str, Unit]
    soil: tuple[Unit, ...]
    flux: tuple[Unit, ...]  # a power and a length

    def unit_for(self, dimension: Dimension, value: float = 0.0, operands: Iterable[Unit] = ()) -> Unit:
        if dimension == NUMBER:
            return ONE
        size, operands = abs(value) * (1 + 1e-9), tuple(operands)
        if dimension == TEMPERATURE and _KELVIN in operands:  # in °F it would pass for a point on that scale
            return _KELVIN
        if dimension == _PER_MASS.dimension and any(part[0] in _JOULES for unit in operands for part in unit.parts):
            return _PER_MASS  # and not the square of a speed
        if any(map(has_yielding_part, operands)) and (unit := self._of_the_trade(dimension, operands)):
            return unit
        if (power := dimension[1]) and dimension == times(NUMBER, STRESS, power):
            typed = {unit for unit in operands if unit.dimension == STRESS and self.accepts(unit)}
            unit = typed.pop() if len(typed) == 1 else self.usual[STRESS]
            if power != 1:
                return combine([(unit, power)])
            if unit in self.soil and size < _SOIL_LIMIT:
                return unit
        if dimension in self.carried:
            unit, least = self.carried[dimension]
            symbol = unit.parts[0][0]
            if size >= least * unit.factor and any(len(u.parts) == 1 and u.parts[0][0] == symbol for u in operands):
                return unit
        usual = self.usual.get(dimension) or self._composed(dimension)
        if dimension in self.small:
            unit, below = self.small[dimension]
            if 0 < size < below * usual.factor:
                return unit
        return usual

    def _of_the_trade(self, dimension: Dimension, operands: tuple[Unit, ...]) -> Unit | None:
        """Return the unit that operands in bar, rpm, kW and the like call for."""
        special = [unit for unit in operands if has_yielding_part(unit) and self.accepts(unit)]
        if dimension == MOMENT and any(unit.dimension[2:] in ((-1, 0, 0), (-1, 0, 1)) for unit in operands):
            return self.bases["torque"] if any(unit.dimension == POWER for unit in operands) else None
        if len(alike := {unit for unit in special if unit.dimension == dimension}) == 1:
            return alike.pop()
        symbols = {symbol for unit in special for symbol, _ in unit.parts}
        if dimension == TEMPERATURE and "°R" in symbols:
            return known_unit("°R")
        if dimension == MOMENT and any(known_unit(symbol).dimension in (MOMENT, POWER) for symbol in symbols):
            return self.bases["heat"]
        return self.flux[0] if dimension == POWER and "Btu" in symbols else None

    def following(self, typed: Iterable[Unit]) -> "System":
        """Return the system for a sheet with these inputs: with one in kPa, a load over an area is in kPa too."""
        unit = next((unit for unit in typed if unit in self.soil), None)
        small = {**self.small, STRESS: (unit, _SOIL_LIMIT / self.usual[STRESS].factor)} if unit else self.small
        return replace(self, small=small)

    def _composed(self, dimension: Dimension) -> Unit:
        length, mass, time, temperature, angle = dimension
        is_force = mass != 0 and time == -2 * mass
        first = [(self.bases["force"], mass), (self.bases["length"], length - mass)]
        if mass and time == -3 * mass:
            first = [(self.flux[0], mass), (self.flux[1], length - 2 * mass)]
        elif not is_force:
            first = [(self.bases["mass"], mass), (self.bases["length"], length), (known_unit("s"), time)]
        return combine([*first, (self.bases["temperature"], temperature), (known_unit("rad"), angle)])

    def accepts(self, unit: Unit) -> bool:
        """Return whether a value may stay in this unit. A temperature always does: it may be a point on its scale."""
        return unit.dimension == TEMPERATURE or self.owns(unit)

    def owns(self, unit: Unit) -> bool:
        """Whether the unit is this system's own, or one that every system shares."""
        claimed = _claimed_symbols()
        return all(symbol in self.own or symbol not in claimed for symbol, _ in unit.parts)


@cache
def _claimed_symbols() -> frozenset[str]:
    return frozenset().union(*(system.own for system in systems().values()))


@cache
def systems() -> Mapping[str, System]:
    data = tomllib.loads((resources.folder("units") / "systems.toml").read_text(encoding="utf-8"))
    return {
        name: System(
            name,
            frozenset(table["own"]),
            {unit.dimension: unit for unit in map(known_unit, table["usual"])},
            {known_unit(row["unit"]).dimension: (known_unit(row["unit"]), row["below"]) for row in table["small"]},
            {known_unit(row["unit"]).dimension: (known_unit(row["unit"]), row["from"]) for row in table["carried"]},
            {base: known_unit(table[base]) for base in ("force", "length", "mass", "temperature", "heat", "torque")},
            tuple(map(known_unit, table["soil"])),
            tuple(map(known_unit, table["flux"])),
        )
        for name, table in data.items()
    }


def likeliest_system(units: Iterable[Unit]) -> str:
    """The system that most of the units belong to; si on a tie."""
    typed = list(units)
    return max(SYSTEMS, key=lambda name: sum(map(systems()[name].owns, typed)))


def describe(dimension: Dimension, system: str = "si") -> str:
    """A dimension for a message: "a stress (MPa)"."""
    unit = systems()[system].unit_for(dimension)
    for text, name in _NAMES.items():
        if known_unit(text).dimension == dimension:
            return f"{name} ({unit})" if text else name
    return f"a quantity in {unit}"
