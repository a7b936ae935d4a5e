"""Points on a temperature scale. Every value is a difference in kelvins, so `absolute` must find its scale here."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal

from calcsheets.compiler.marks import ADDED, Marked, mark_of, marked
from calcsheets.compiler.turns import factors_of, frequency_unit
from calcsheets.errors import CalcsheetsError, Location, error
from calcsheets.formulas.types import Checker, Type, Unknown
from calcsheets.language import tree
from calcsheets.language.cautions import Caution
from calcsheets.language.frozen import frozen
from calcsheets.language.printing import to_text
from calcsheets.language.tree import Expr
from calcsheets.model import program as op
from calcsheets.units import TEMPERATURE, Unit, known_unit
from calcsheets.units.systems import STRESS

# "K" is typed in K or °R, "absolute" comes straight from `absolute`, and "derived" is a product or power of that.
Zero = Literal["", "°C", "°F", "K", "absolute", "derived", "mixed"]
SCALE_FUNCTIONS = ("absolute", "celsius", "fahrenheit")
_ZERO_OF: Mapping[str, Zero] = {"degC": "°C", "degF": "°F", "K": "K", "degR": "K"}
_RELATIVE: tuple[Zero, ...] = ("°C", "°F")
_ABSOLUTE: tuple[Zero, ...] = ("absolute", "derived")
_OFFSETS = {
    "°C": tree.Number("273.15", 273.15, known_unit("K"), ADDED),
    "°F": tree.Number("459.67", 459.67, known_unit("°R"), ADDED),
}
_LEAST_OFFSET = 200  # K. A constant this large may move the zero, as 273.15 K does, or the 243.04 °C of a fit
_POINT_NAME = re.compile(r"(?:.*\.)?(?:[Tt]|[Tt]emp[a-z]*|[Tt]heta|θ)(?:_.*|\d*)(?:\[\d+\])?")
_GAS_CONSTANT = re.compile(r"R(?:_.*)?|k_B")


@frozen
class Scale:
    zero: Zero = ""  # where the number counts from; empty if it is worked out from other things
    is_reading: bool = False  # it may be a point, as far as its formula and its name tell
    inputs: frozenset[str] = frozenset()  # the ids of the inputs whose units settle the zero
    is_fixed: bool = False  # an input that must keep its scale, since an offset rests on it
    is_in_kelvins: bool = False  # its line ends with `-> K` or `-> degR`
    is_rise: bool = False  # it is named as a difference, or is a few kelvins that are not named as a point
    is_named_as_point: bool = False
    constant: float = 0.0  # in kelvins, if it is one typed number


def scale_of(node: Expr, types: Mapping[str, Type]) -> Scale:
    match node:
        case tree.Name():
            return mark_of(types, node.id, Scale) or Scale()
        case tree.Number() if zero := _ZERO_OF.get(str(node.unit)):
            return Scale(zero, node.magnitude != 1, is_rise=zero == "K" and node.si < _LEAST_OFFSET, constant=node.si)
        case tree.InUnit() if zero := _ZERO_OF.get(str(node.unit)):
            return Scale(zero, True)
        case tree.Closed(tree.Root() as root, _, used):
            scale = _between(root.unknown.span, types)
            alike = [each for part in used if (each := scale_of(part, types)).zero == scale.zero and each.is_reading]
            return replace(scale, inputs=_inputs([scale, *alike]))
        case tree.Closed():
            return scale_of(tree.opened(node), types)
        case tree.For("argmin" | "argmax"):
            return _between(node.limits[:2], types)
        case tree.For("min" | "max", body, variable, limits):
            return scale_of(body, {**types, variable.id: bounded(variable, limits[:2], types)})
        case tree.Sum((inner, _), (_, sign)) if zero := _offset(node):
            return Scale("absolute" if sign > 0 else zero, True, scale_of(inner, types).inputs)
        case tree.Product(
            (tree.Call("ceil" | "floor" | "round" | "roundup" | "rounddown", (tree.Quotient(inner),)), _)
        ):
            return scale_of(inner, types)
        case tree.Sum(terms, signs):
            return _of_sum(
                _without_rises([(scale_of(term, types), sign) for term, sign in zip(terms, signs, strict=True)])
            )
        case tree.Conditional(_, then, otherwise):
            return _either([scale_of(then, types), scale_of(otherwise, types)])
        case tree.Call("interpolate" | "lookup", (*_, inner)) | tree.Where(inner) | tree.Brackets(inner):
            return scale_of(inner, types)
        case tree.Cells(parts) | tree.Call("min" | "max" | "abs" | "mean" | "sum" | "first" | "last", parts):
            return _either([scale_of(part, types) for part in parts])
        case tree.Product() | tree.Quotient() | tree.Power() | tree.Negative() | tree.Call("sqrt" | "cbrt"):
            return _of_product(node, [scale_of(part, types) for part in tree.children(node)])
    return Scale()


def _between(bounds: Sequence[Expr], types: Mapping[str, Type]) -> Scale:
    scale = _either([scale for bound in bounds if (scale := scale_of(bound, types)).zero])
    return Scale(scale.zero, scale.is_reading, scale.inputs)


def bounded(name: tree.Name, bounds: Sequence[Expr], types: Mapping[str, Type]) -> Type:
    """Return the type of a temperature that is an unknown, or the variable of a `for`: it has its bounds' scale."""
    return marked(Type("number", TEMPERATURE), _as_named(_between(bounds, types), name.shown))


def _offset(node: tree.Sum) -> Zero:
    """Return the scale whose offset this program has put at the end of the sum."""
    last = node.terms[-1]
    return next((zero for zero in _RELATIVE if last == _OFFSETS[zero] and last.unit_words == ADDED), "")


def _inputs(scales: Sequence[Scale]) -> frozenset[str]:
    return frozenset().union(*(scale.inputs for scale in scales))


def _either(scales: Sequence[Scale]) -> Scale:
    zeros = {scale.zero for scale in scales}
    zero: Zero = "mixed" if zeros else ""
    if len(zeros) == 1:
        zero = zeros.pop()
    elif zeros and zeros <= {"K", *_ABSOLUTE}:
        zero = "derived"
    is_reading, is_rise = any(scale.is_reading for scale in scales), all(scale.is_rise for scale in scales)
    constant = scales[0].constant if len(scales) == 1 else 0.0
    return Scale(zero, is_reading, _inputs(scales), is_rise=is_rise and bool(scales), constant=constant)


def _without_rises(terms: Sequence[tuple[Scale, int]]) -> Sequence[tuple[Scale, int]]:
    """Return the terms that settle the scale: `T + 5 K` and `dT + T` are on that of `T`."""
    scaled = [scale for scale, _ in terms if scale.zero]
    if all(scale.is_rise for scale in scaled):
        return terms
    follows_reading = scaled[0].zero in _RELATIVE and not scaled[0].is_rise
    return [(scale, sign) for scale, sign in terms if not (scale.is_rise and (follows_reading or not scale.is_reading))]


def _of_sum(terms: Sequence[tuple[Scale, int]]) -> Scale:
    inputs, zeros = _inputs([scale for scale, _ in terms]), {scale.zero for scale, _ in terms} - {""}
    points = [(scale.zero, sign) for scale, sign in terms if scale.zero in _ABSOLUTE]
    if sum(sign for _, sign in points) > 0:
        may_be_difference = any(sign < 0 and scale.zero not in _RELATIVE for scale, sign in terms)
        if ("absolute", 1) in points and not may_be_difference:
            return Scale("absolute", True, inputs)
        # What is derived from an absolute temperature may be a rise, which is added to a reading.
        return Scale("derived" if zeros <= {"K", *_ABSOLUTE} else "mixed", True, inputs)
    zeros -= set(_ABSOLUTE)
    readings = sum(sign for scale, sign in terms if scale.is_reading)
    is_moved = any(  # by an offset that is typed in degrees
        sign > 0 and scale.zero in _OFFSETS and abs(scale.constant - _OFFSETS[scale.zero].si) < 0.2
        for scale, sign in terms
    )
    is_mixed = len(zeros) > 1 or (is_moved and len(terms) > 1)
    return Scale("mixed" if is_mixed else next(iter(zeros), ""), readings > 0, inputs)


def _of_product(node: Expr, parts: Sequence[Scale]) -> Scale:
    inputs, scaled = _inputs(parts), [scale for scale in parts if scale.zero]
    if not scaled:
        return Scale(inputs=inputs)
    if any(scale.zero in _ABSOLUTE for scale in scaled):
        is_pure = all(scale.zero in ("K", *_ABSOLUTE) for scale in scaled)
        return Scale("derived" if is_pure else "mixed", True, inputs)
    is_linear = isinstance(node, tree.Product | tree.Negative) or (type(node) is tree.Quotient and not parts[1].zero)
    if len(scaled) == 1 and is_linear:
        return Scale(scaled[0].zero, scaled[0].is_reading, inputs, is_rise=scaled[0].is_rise)
    is_sound = all(scale.zero == "K" or not scale.is_reading for scale in scaled)
    return Scale("" if is_sound else "mixed", False, inputs)


def names_a_difference(name: str) -> bool:
    return name.startswith(("dT", "dt", "DT", "Delta", "delta", "Δ", "δ"))


def _as_named(scale: Scale, name: str) -> Scale:
    if names_a_difference(name):
        return replace(scale, is_reading=False, is_rise=scale.zero not in _ABSOLUTE, is_named_as_point=False)
    is_point = bool(_POINT_NAME.fullmatch(name))
    return replace(scale, is_rise=scale.is_rise and not is_point, is_named_as_point=is_point)


def mark(named: Sequence[op.Named], formulas: Sequence[Expr], types: Mapping[str, Type]) -> Scale:
    """Return the scale of a value, from each of its definitions."""
    name_id, scale = named[0].id, _either([scale_of(formula, types) for formula in formulas])
    inputs = sum(isinstance(each, op.Assign) and each.role == "input" for each in named)
    # An input that several branches declare has lost what they knew of it.
    is_fixed = inputs > 1 or (mark_of(types, name_id, Scale) or Scale()).is_fixed
    is_in_kelvins = all(_ZERO_OF.get(str(each.unit)) == "K" for each in named)
    ids = scale.inputs | {name_id} if inputs else scale.inputs
    scale = replace(scale, inputs=ids, is_fixed=is_fixed and inputs > 0, is_in_kelvins=is_in_kelvins)
    return _as_named(scale, named[0].shown)


def reading_unit(value: Expr, types: Mapping[str, Type], unit_of: Callable[[str], Unit | None]) -> Unit | None:
    """Return the unit of the readings that a value rests on, as they were given. In K it would pass for absolute."""
    own = scale_of(value, types)
    if not (own.zero in _RELATIVE and (own.is_reading or own.is_named_as_point)):
        return None
    given = {unit_of(each) for each in own.inputs if scale_of(tree.Name("", each), types).zero == own.zero}
    units = {unit for unit in given if unit and unit.parts} or {known_unit(own.zero)}
    return units.pop() if len(units) == 1 else None


def compares_readings(condition: Expr, types: Mapping[str, Type]) -> bool:
    """Return whether it compares a named reading in °C or °F."""
    sides = (side for node in tree.walk(condition) if isinstance(node, tree.Comparison) for side in node.sides)
    scales = (scale_of(side, types) for side in sides if tree.names_in(side) and _is_temperature(side, types))
    return any(own.zero in _RELATIVE and (own.is_reading or own.is_named_as_point) for own in scales)


def with_offsets(formula: Expr, types: dict[str, Type]) -> Expr:
    """Return the formula with each change of scale written out: `absolute(T)` is `T + 273.15 K`."""
    if not any(type(node) is tree.Call and node.function in SCALE_FUNCTIONS for node in tree.walk(formula)):
        return formula

    def expand(node: Expr) -> Expr:
        if isinstance(node, tree.For):
            variable, limits = node.variable, tuple(map(expand, node.limits))
            if any(_is_temperature(limit, types) for limit in limits):
                types[variable.id] = bounded(variable, limits[:2], types)
            try:
                return replace(node, body=expand(node.body), limits=limits)
            finally:
                types.pop(variable.id, None)
        node = tree.map_children(node, expand)
        return _on_scale(node, types) if isinstance(node, tree.Call) and node.function in SCALE_FUNCTIONS else node

    return expand(formula)


def _is_temperature(value: Expr, types: Mapping[str, Type]) -> bool:
    return (
        all(name in types for name in tree.names_in(value)) and Checker(types).type_of(value).dimension == TEMPERATURE
    )


def _on_scale(call: tree.Call, types: dict[str, Type]) -> Expr:
    (value,), checker = call.arguments, Checker(types)
    if "" in tree.names_in(value):
        raise Unknown
    is_known = all(name in types for name in tree.names_in(value))
    if is_known and (found := checker.type_of(value)).dimension != TEMPERATURE:
        message = f"`{call.function}` takes a temperature, but `{to_text(value)}` is {checker.describe(found)}"
        raise error(message, call.at, "give it its scale, as in `20 degC`")
    scale = scale_of(value, types)
    if scale.zero == "mixed" or not (scale.zero or (scale.is_in_kelvins and call.function != "absolute")):
        hint = "take `absolute` of each reading that is typed in degC or degF, and work in kelvins from there"
        if not scale.zero:
            hint = (
                "if it counts from 0 °C or 0 °F, add `0 degC` or `0 degF` to it; only if it counts from absolute zero, "
            )
            hint += "use it as it is" if call.function == "absolute" else "end its line with `-> K`"
        raise error(f"it is not clear which scale `{to_text(value)}` is on", call.at, hint)
    _fix_inputs(scale, types)
    wanted = {"celsius": "°C", "fahrenheit": "°F"}.get(call.function)
    if scale.zero == wanted:
        return value
    if scale.zero in _OFFSETS:
        value = tree.Sum((value, _OFFSETS[scale.zero]), (1, 1), at=call.at)
    return tree.Sum((value, _OFFSETS[wanted]), (1, -1), at=call.at) if wanted else value


def _fix_inputs(scale: Scale, types: dict[str, Type]) -> None:
    for name_id in scale.inputs:
        if own := mark_of(types, name_id, Scale):
            types[name_id] = marked(types[name_id], replace(own, is_fixed=True))


def fix_fitted_scales(formula: Expr, types: dict[str, Type]) -> None:
    """Keep the `T` of `with T in degC` from being given on another scale."""
    for node in (node for node in tree.walk(formula) if type(node) is tree.NumberOf):
        scale = scale_of(node.inner, types)
        if scale.is_named_as_point and scale.is_reading and scale.zero == _ZERO_OF.get(str(node.unit)):
            _fix_inputs(scale, types)


def scale_unit(formula: Expr, types: Mapping[str, Type]) -> Unit | None:
    """Return the unit that a known point on a scale must be shown in; or Hz, for what counts cycles."""
    nodes = [] if isinstance(formula, tree.Leaf) else tree.walk(formula)
    if not any(type(node) is tree.Pi or _is_marked(node, types) for node in nodes):
        return None
    try:
        dimension = Checker(types).type_of(formula).dimension
    except (Unknown, CalcsheetsError):  # the statement's own check reports it
        return None
    if dimension != TEMPERATURE:
        return frequency_unit(formula, dimension, types)
    scale = scale_of(formula, types)
    inputs = [mark_of(types, name_id, Scale) or Scale() for name_id in scale.inputs]
    if scale.zero in _ABSOLUTE:
        is_rankine = _OFFSETS["°F"] in nodes or {each.zero for each in inputs} == {"°F"}
        return known_unit("°R" if is_rankine else "K")
    is_point = _is_converted(formula) or (scale.is_reading and inputs and all(each.is_fixed for each in inputs))
    return known_unit(scale.zero) if is_point and scale.zero in _RELATIVE else None


def _is_converted(formula: Expr) -> bool:
    """Return whether it holds the offset of `celsius` or `fahrenheit`."""
    return any(_offset(node) and node.signs[1] < 0 for node in tree.walk(formula) if isinstance(node, tree.Sum))


def _is_marked(node: Expr, types: Mapping[str, Type]) -> bool:
    if type(node) is tree.Name:
        return isinstance(types.get(node.id), Marked)
    return type(node) is tree.Number and (node.unit.dimension[2] == -1 or node.unit.dimension == TEMPERATURE)


def check_shown_scale(formula: Expr, unit: Unit, types: Mapping[str, Type], at: Location) -> None:
    """Refuse a `->` that would put a known point on another scale without its offset."""
    wanted, scale = _ZERO_OF.get(str(unit)), scale_of(formula, types)
    zero = "K" if scale.zero in _ABSOLUTE else scale.zero
    is_point = scale.zero in _ABSOLUTE or (scale.is_reading and scale.zero in _RELATIVE and _is_converted(formula))
    if wanted and is_point and wanted != zero:
        call = {"°C": "celsius", "°F": "fahrenheit"}.get(wanted, "absolute")
        hint = f"write `{call}(...)` round it; or, if it is a difference, end the line with `-> K`"
        raise error(f"this is a point on a scale, and `-> {unit}` would not move its zero", at, hint)


def check_given_scale(name: str, wanted: Type, given: Expr, at: Location | None) -> None:
    """Refuse a new value for an input in another scale than its offset is for."""
    own = mark_of({name: wanted}, name, Scale)
    if own and own.is_fixed and own.zero in (*_RELATIVE, "K") and scale_of(given, {}).zero != own.zero:
        if isinstance(given, tree.Number) and not (given.unit.parts or given.magnitude):
            return
        unit = known_unit(own.zero)
        hint = f"give it in {unit}, or change its unit in the sheet itself"
        raise error(f"`{name}` is a point on the {own.zero} scale here, so it cannot take another scale", at, hint)


def scale_doubts(formula: Expr, unit: Unit | None, types: Mapping[str, Type]) -> Iterator[tuple[Caution, Expr]]:
    """Yield the places where a difference stands, but only a point makes sense."""

    def reading(node: Expr) -> Zero:
        scale = scale_of(node, types)
        return scale.zero if scale.is_reading and scale.zero not in ("mixed", "derived") else ""

    def differ(*zeros: Zero) -> bool:
        return len({"K" if zero == "absolute" else zero for zero in zeros} - {""}) > 1

    nodes, root = tree.walk(formula), tree.root_in(formula)
    if not (root or any(_is_marked(node, types) for node in nodes)):
        return
    for node in nodes:
        if isinstance(node, tree.Product | tree.Quotient) and _is_gas_law(node, types):
            yield Caution.DIFFERENCE_AS_POINT, node
        match node:
            case tree.Quotient(_, part) if _has_own_zero(part, types):
                pass
            case tree.NumberOf(part, wanted) if differ(reading(part), _ZERO_OF.get(str(wanted), "")):
                yield Caution.FIT_ON_OTHER_SCALE, part
            case tree.Quotient(_, part) | tree.Power(part) | tree.Call("sqrt" | "cbrt", (part,)):
                if reading(part) in _RELATIVE:
                    yield Caution.DIFFERENCE_AS_POINT, node
            case tree.Comparison(sides) if differ(*map(reading, sides)):
                yield Caution.OTHER_SCALE, node
            case tree.Sum(terms, (_, -1)) if all(scale_of(term, types).is_named_as_point for term in terms):
                if differ(*map(reading, terms)):
                    yield Caution.OTHER_SCALE, node
            case tree.Sum((left, right), (_, -1)) if {reading(left), reading(right)} == set(_RELATIVE):
                yield Caution.OTHER_SCALE, node
    if unit and differ(reading(formula), _ZERO_OF.get(str(unit), "")):
        yield Caution.OTHER_SCALE, formula


def _has_own_zero(divisor: Expr, types: Mapping[str, Type]) -> bool:
    """Return whether it is like the `T + 243.04 degC` of a fit to readings."""
    divisor = tree.unbracketed(divisor)
    return isinstance(divisor, tree.Sum) and any(scale_of(t, types).constant >= _LEAST_OFFSET for t in divisor.terms)


def _is_gas_law(product: Expr, types: Mapping[str, Type]) -> bool:
    """Return whether a bare reading meets a gas constant. Its name or a pressure tells it from a specific heat."""
    factors = [part for part in factors_of(product) if isinstance(part, tree.Name | tree.Number)]
    scales = (scale_of(part, types) for part in factors)
    if not any(scale.zero in _RELATIVE and scale.is_reading and scale.is_named_as_point for scale in scales):
        return False
    dimensions = [
        types.get(part.id, Type()).dimension if isinstance(part, tree.Name) else part.unit.dimension for part in factors
    ]
    return any(
        dimension[2:4] == (-2, -1) and (STRESS in dimensions or _GAS_CONSTANT.fullmatch(to_text(part)))
        for part, dimension in zip(factors, dimensions, strict=True)
    )
