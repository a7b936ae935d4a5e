"""A formula as a function of one variable, and the places at which it may jump, bend or peak."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import combinations, pairwise
from typing import Any

from calcsheets.formulas.functions.columns import LOOK_UPS, total
from calcsheets.formulas.grids import one_way
from calcsheets.formulas.numerical.scans import Sample, bisect, turns
from calcsheets.formulas.numerical.sharp import Evaluate, sharp
from calcsheets.formulas.numerical.work import spend
from calcsheets.formulas.tolerance import TOLERANCE
from calcsheets.formulas.undefined import Missing, Place, Undefined
from calcsheets.language import tree
from calcsheets.language.tree import Expr

Switch = tuple[Expr, float | None]  # it acts where it is zero or, given a number, that much more than a whole one
_MOST_RIVALS = 40  # arguments of `min` or `max` whose crossings are looked for
_MOST_TERMS = 1000  # of an inner sum that is written out, so that the breaks of each are found
_ROUNDINGS = {"floor": 0.0, "ceil": 0.0, "round": 0.5, "roundup": 0.0, "rounddown": 0.0}


class Curve:
    def __init__(self, node: tree.For, values: Mapping[str, Any], evaluate: Evaluate) -> None:
        self.node, self.evaluate, self.variable = node, evaluate, node.variable.id
        self.values = {name: values.get(name) for name in tree.names_in(node.body) if name != self.variable}
        self.body = self._folded(node.body)[0]
        self.size = len(tree.walk(self.body))
        self.touches: set[float] = set()  # breaks at which a part grazes zero, which rounding makes some 1e-7 wide
        spend(10 * self.size)
        # Separate values are compared as anywhere else on a sheet.
        self.formula = partial(evaluate, self.body) if node.limits[2:] else sharp(self.body, evaluate)

    def _folded(self, node: Expr) -> tuple[Expr, set[str]]:
        """Return the formula with each part that does not vary worked out, and the names that it varies with."""
        if isinstance(node, tree.TwoWay):
            node = one_way(node)
        parts = [self._folded(child) for child in tree.children(node)]
        varying = {name for _, names in parts for name in names}
        if isinstance(node, tree.Name) and self.values.get(node.id) is None:
            varying = {node.id}
        elif isinstance(node, tree.For):
            varying.discard(node.variable.id)
        node = tree.with_children(node, tuple(part for part, _ in parts)) if parts else node
        if varying and not self.node.limits[2:] and (terms := _terms(node)):
            return self._folded(tree.Sum(terms, (1,) * len(terms)))
        if not varying:
            with suppress(Undefined):  # it may stand on a branch that is never taken
                if isinstance(value := self.evaluate(node, self.values), float):
                    return tree.Number("", value), varying
        return node, varying

    def __call__(self, x: float) -> float:
        spend(self.size + 2)
        self.values[self.variable] = x
        try:
            value: float = self.formula(self.values)
        except Missing:
            raise
        except Undefined as failure:
            hint = failure.hint or "keep the range clear of it"
            raise self.failure(f"{failure.message} inside this range", hint, x) from None
        return value

    def attempt(self, x: float) -> float | None:
        try:
            return self(x)
        except Missing:
            raise
        except Undefined:
            return None

    def failure(self, message: str, hint: str, *places: float) -> Undefined:
        place = Place(self.node.variable.shown, places, tree.Cells(self.node.limits))
        return Undefined(message, self.node, hint, place if places else None)

    def breaks(self, low: float, high: float) -> list[float]:
        """Return the two ends and, between them, wherever a choice changes or an inner part comes to zero.

        Each edge of a narrow load is a change of its own, so it is found where samples of the whole would miss it.
        """
        found: set[float] = set()
        for switch in dict.fromkeys(_switches(self.body, False)):  # the innermost first: its changes help the rest
            if isinstance(switch[0], tree.Name) and switch[0].id == self.variable and switch[1] is None:
                found.add(0.0)
            elif self.variable in tree.names_in(switch[0]):
                beside = {x + side * 1e-7 * (high - low) for x in (low, high, *found) for side in (-1, 0, 1)}
                found.update(self._changes(switch, low, high, [x for x in beside if low <= x <= high]))
        kept, gap = [low], 1e-12 * max(abs(low), abs(high))
        for x in sorted(found):
            kept += [x] if kept[-1] + gap < x < high - gap else []
        return [*kept, high]

    def _changes(self, switch: Switch, low: float, high: float, places: list[float]) -> Iterator[float]:
        size, formula, offset = len(tree.walk(switch[0])), sharp(switch[0], self.evaluate), switch[1]

        def value(x: float) -> float | None:
            spend(size + 2)
            self.values[self.variable] = x
            try:
                found = formula(self.values)
            except Undefined:
                return None
            return found if isinstance(found, float) else None

        samples: list[Sample] = [(x, value(x)) for x in sorted({*places, *_scattered(low, high, 24)})]
        while 6 * len(list(turns(samples))) > len(samples):  # a wave that the samples do not follow yet
            samples = sorted(dict(samples + [(x, value(x)) for x in _scattered(low, high, len(samples))]).items())
        tips = [turn.tip(value) for turn in turns(samples) if offset is not None or turn.is_dip(1)]
        if offset is None:  # where it comes near to zero, the whole may peak
            yield from (_roundest(x) for x, _ in tips if min(abs(x - old) for old in places) > 1e-7 * (high - low))
        self.touches |= {_roundest(x) for x, y in tips if y == 0 or (offset is not None and y and y % 1 == offset)}
        known = [(x, y) for x, y in sorted(dict(samples + tips).items()) if y is not None]
        lost = {x for pair in pairwise(known) if not (pair[0][1] or pair[1][1]) for x, _ in pair}  # in rounding
        for (a, at_a), (b, at_b) in pairwise(sample for sample in known if sample[0] not in lost):
            for level in _levels(min(at_a, at_b), max(at_a, at_b), offset):
                x = a if level == at_a else b if level == at_b else bisect(value, a, b, at_a < at_b, level=level)
                yield _roundest(x)


def _scattered(low: float, high: float, count: int) -> list[float]:
    """Return uneven places, so that no wave keeps step with them."""
    return [low + (high - low) * (index + index * 0.6180339887 % 1 * 0.8 + 0.1) / count for index in range(count)]


def _levels(least: float, most: float, offset: float | None) -> Iterator[float]:
    if least < most and offset is not None:
        yield from (whole + offset for whole in range(math.ceil(least - offset), math.floor(most - offset) + 1))
    elif least < most and least <= 0 <= most:
        yield 0.0


def _roundest(a: float) -> float:
    """Return 2 for a change that the noise of a sum has moved to 2.00000000000002."""
    short = float(f"{a:.10g}")
    return short if abs(short - a) <= 1e-13 * abs(a) else a


def _switches(node: Expr, is_inner: bool) -> Iterator[Switch]:
    """A part is inner below a divisor, a call or the like. Elsewhere the whole is as smooth as the part is."""

    def differences(pairs: Iterable[tuple[Expr, Expr]]) -> Iterator[Switch]:
        return ((tree.Sum(pair, (1, -1)), None) for pair in pairs)

    parts = tree.children(node)
    if isinstance(node, tree.For):  # its value bends where a break of its formula passes one of its limits
        parts = (*node.limits, *(_body_at(node, end) for end in node.limits[:2]))
    for index, child in enumerate(parts):
        yield from _switches(child, is_inner or not _is_smooth_in(node, index))
    match node:
        case tree.Comparison(sides) if not any(isinstance(side, tree.Text) for side in sides):
            yield from differences(pairwise(sides))
        case tree.Call(function, (key, tree.Cells(keys), _)) if function in LOOK_UPS:
            yield from differences((key, each) for each in keys if not isinstance(each, tree.Text))
        case tree.Call("min" | "max", arguments):
            rivals = arguments[0].cells if isinstance(arguments[0], tree.Cells) else arguments
            yield from differences(combinations(rivals[:_MOST_RIVALS], 2))
        case tree.Call("mod", (top, bottom)):
            yield tree.Quotient(top, bottom), 0.0
        case tree.Call(function, (inner,)) if function in _ROUNDINGS:
            yield inner, _ROUNDINGS[function]
        case tree.Sum() | tree.Call() | tree.Name() if is_inner:
            yield node, None


def _body_at(node: tree.For, place: Expr) -> Expr:
    spend(10 * len(tree.walk(node.body)))
    return tree.body_at(node, place)


def _terms(node: Expr) -> tuple[Expr, ...]:
    """Return the terms of a short sum over a range, or none."""
    if isinstance(node, tree.For) and node.operator == "sum":
        match node.limits:
            case tree.Number(magnitude=low), tree.Number(magnitude=high), tree.Number(magnitude=step) if step:
                if 0 <= (last := (high - low) / step + TOLERANCE) < _MOST_TERMS:
                    places = (total((low, index * step)) for index in range(int(last) + 1))
                    return tuple(_body_at(node, tree.Number("", place)) for place in places)
    return ()


def _is_smooth_in(node: Expr, index: int) -> bool:
    match node:
        case tree.Power(_, tree.Number() as exponent):
            return exponent.magnitude in (1, 2, 3, 4)
        case tree.Quotient():
            return index == 0
    return isinstance(node, tree.Sum | tree.Product | tree.Brackets | tree.Negative | tree.For)
