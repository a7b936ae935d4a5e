"""A caller's SymPy expression as a tree that prints in sheet syntax. Text is never handed to SymPy to be parsed."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import sympy
from sympy.core.symbol import Str
from sympy.physics import units as physics

from calcsheets.errors import CalcsheetsError, did_you_mean, error
from calcsheets.formulas.functions import FUNCTIONS
from calcsheets.formulas.sympy_export import OWN_NAMES
from calcsheets.language import tree
from calcsheets.language.expressions import is_new_name
from calcsheets.language.tree import Expr
from calcsheets.units import ANGLE, Unit, combine, known_unit
from calcsheets.units.systems import systems

_FUNCTIONS = {getattr(sympy, each.sympy): each.name for each in FUNCTIONS.values() if isinstance(each.sympy, str)}
_FUNCTIONS |= {function: name for name, function in OWN_NAMES.items()}
_BASES = {physics.m: "m", physics.kg: "kg", physics.s: "s", physics.K: "K"}
_ONE = tree.Number("1", 1.0)


def sides_of(value: Any, name: str) -> tuple[Any, ...]:
    """Return the formula for the name; or both sides, of an equation that has to be solved for it."""
    if not isinstance(value, sympy.Basic):
        hint = "give text to `add`, and a value to `input`"
        raise error(f"`{name}` needs a SymPy expression, not {type(value).__name__}", hint=hint)
    if not isinstance(value, sympy.Eq):
        return (value,)
    for own, other in (value.args, value.args[::-1]):
        if own.is_Symbol and own.name == name and name not in (each.name for each in other.free_symbols):
            return (other,)
    return tuple(value.args)


def _whole(number: Any) -> tree.Number:
    return tree.Number(str(number), float(sympy.Integer(number)))


def _unknown(value: Any, hint: str = "rewrite it with the functions of a sheet") -> CalcsheetsError:
    return error(f"a sheet has no counterpart of SymPy's `{value!s:.80}`", hint=hint)


@cache
def _size(quantity: Any) -> tuple[Any, Unit]:
    """Return it as a multiple of base units. SymPy gives the size, since its `pound` is not ours."""
    if quantity in (physics.rad, physics.deg):
        return quantity.scale_factor, known_unit("rad")
    factor, bases = physics.convert_to(quantity, list(_BASES)).as_independent(physics.Quantity, as_Add=False)
    powers = {base: power for base, power in bases.as_powers_dict().items() if base != 1}
    if not all(base in _BASES and power.is_Integer for base, power in powers.items()):
        raise _unknown(quantity, "use the units of mechanics and heat")
    return factor, combine((known_unit(_BASES[base]), int(power)) for base, power in powers.items())


@dataclass(frozen=True, slots=True)
class Importer:
    names: Sequence[str]  # that the sheet has
    equations: Container[str]  # its own, which hide a built-in function
    system: str
    bound: Mapping[Any, str] = field(default_factory=dict)

    def formula(self, value: Any) -> Expr:
        if isinstance(value, sympy.Symbol):
            return self.name(value)
        if isinstance(value, Str) and value.name.isprintable() and not set(value.name) & set('"“”'):
            return tree.Text(value.name)
        if value is sympy.true or value is sympy.false:
            return tree.Truth(bool(value))
        if value is sympy.pi:
            return tree.Pi()
        if value is sympy.E:
            return self.call("exp", sympy.S.One)
        if isinstance(value, sympy.Add):
            terms = sorted(value.as_ordered_terms(), key=lambda term: bool(term.as_coeff_Mul()[0] < 0))
            signs = (1, *(-1 if term.as_coeff_Mul()[0] < 0 else 1 for term in terms[1:]))
            return tree.Sum(tuple(self.product([term], sign) for sign, term in zip(signs, terms, strict=True)), signs)
        if isinstance(value, sympy.Mul | sympy.Pow | sympy.Rational | sympy.Float | physics.Quantity):
            return self.product([value])
        if isinstance(value, sympy.Rel):
            return tree.Comparison((self.formula(value.lhs), self.formula(value.rhs)), (value.rel_op,))
        if isinstance(value, sympy.And | sympy.Or):
            return tree.Logic("and" if isinstance(value, sympy.And) else "or", tuple(map(self.formula, value.args)))
        if isinstance(value, sympy.Not):
            return tree.Not(self.formula(value.args[0]))
        if isinstance(value, sympy.ITE):
            return tree.Conditional(*map(self.formula, value.args))
        if isinstance(value, sympy.Piecewise):
            return self.branches(value)
        if isinstance(value, sympy.Integral | sympy.Sum):
            return self.over_ranges(value, value.limits)
        if type(value) in _FUNCTIONS:
            return self.call(_FUNCTIONS[type(value)], *value.args)
        raise _unknown(value)

    def name(self, symbol: Any) -> Expr:
        if symbol not in self.bound and symbol.name not in self.names:
            hint = did_you_mean(symbol.name, self.names, "name each symbol as the sheet does, and add its value first")
            raise error(f"unknown name `{symbol.name:.80}`", hint=hint)
        return tree.Name(self.bound.get(symbol, symbol.name))

    def call(self, function: str, *arguments: Any) -> Expr:
        self.refuse_hidden(function)
        return tree.Call(function, tuple(map(self.formula, arguments)))

    def refuse_hidden(self, function: str) -> None:
        if function in self.equations:
            raise error(f"the sheet's own `{function}` would be taken for SymPy's", hint="give it another name")

    def product(self, factors: list[Any], sign: int = 1) -> Expr:
        """Return one fraction, whose numbers and units are gathered at its front."""
        number, units = sympy.Integer(sign), []
        top: list[Expr] = []
        bottom: list[Expr] = []
        for factor in factors:
            base, power = factor.args if factor.is_Pow else (factor, sympy.S.One)
            if factor.is_Mul:
                factors += factor.as_ordered_factors()
            elif factor.is_Rational or factor.is_Float:
                number *= factor
            elif isinstance(base, physics.Quantity) and power.is_Integer:
                size, unit = _size(base)
                number *= size**power
                units.append((unit, int(power)))
            elif power.as_coeff_Mul()[0] < 0:
                bottom.append(self.power(base, -power))
            else:
                top.append(self.power(base, power))
        size, unit = abs(number), systems()[self.system].unit_for(combine(units).dimension, abs(float(number)))
        if units and unit.parts:
            if tree.Pi() in top and unit.dimension == ANGLE:  # back to degrees
                top.remove(tree.Pi())
                size *= sympy.pi
            # In square brackets, the unit cannot run on into a name such as `m` or `s`.
            top.insert(0, tree.Name(f"{float(size) / unit.factor:.15g} [{unit}]"))
        elif size.is_Rational:
            top[:0] = [_whole(size.p)] if size.p != 1 else []
            bottom[:0] = [_whole(size.q)] if size.q != 1 else []
        else:
            top.insert(0, tree.Number(repr(float(size)), float(size)))
        above, below = (tree.Product(tuple(side)) if side[1:] else (*side, _ONE)[0] for side in (top, bottom))
        fraction = tree.Quotient(above, below) if bottom else above
        return tree.Negative(fraction) if number < 0 else fraction

    def power(self, base: Any, power: Any) -> Expr:
        if power == sympy.S.Half:
            return self.call("sqrt", base)
        if power == 1:
            return self.formula(base)
        inner, exponent = (
            tree.Brackets(self.formula(part)) if part.has(physics.Quantity) else self.formula(part)
            for part in (base, power)
        )
        return tree.Power(inner, exponent)

    def branches(self, value: Any) -> Expr:
        *pieces, (otherwise, last) = value.args
        if last is not sympy.true:
            raise _unknown(value, "a sheet needs a value in every case: give the last piece the condition True")
        formula = self.formula(otherwise)
        for then, condition in reversed(pieces):
            formula = tree.Conditional(self.formula(condition), self.formula(then), formula)
        return formula

    def over_ranges(self, value: Any, ranges: Sequence[Any]) -> Expr:
        """SymPy lists the innermost range first."""
        if not ranges:
            return self.formula(value.function)
        variable, *ends = ranges[-1]
        if len(ends) != 2 or any(end.is_infinite for end in ends):
            raise _unknown(value, "give it two finite limits")
        name = variable.name if is_new_name(variable.name) else "x"
        taken = {*self.bound.values(), *(each.name for each in value.free_symbols)}
        while name in taken:
            name += "'"
        body = replace(self, bound={**self.bound, variable: name}).over_ranges(value, ranges[:-1])
        operator: tree.Operator = "sum" if isinstance(value, sympy.Sum) else "integral"
        self.refuse_hidden(operator)
        return tree.For(operator, body, tree.Name(name), (*map(self.formula, ends), *[_ONE] * (operator == "sum")))
