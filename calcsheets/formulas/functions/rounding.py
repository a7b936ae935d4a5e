"""Rounding to whole numbers, and what it leaves. A number within the tolerance of a whole one is that whole number."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

from calcsheets.formulas.functions.declaration import Function
from calcsheets.formulas.tolerance import TOLERANCE, close

_MARGIN = "MIN(tolerance*ABS({x}),0.25)"


def _whole(rounding: Callable[[float], int], x: float) -> float:
    return float(round(x) if close(x, round(x)) else rounding(x))


def _wholes(np: Any, rounding: Any, x: Any) -> Any:
    nearest = np.rint(x)
    return np.where(close(x, nearest), nearest, rounding(x))


def _remainder(x: float, y: float) -> float:
    if not y:
        raise ValueError
    return 0.0 if close(x / y, round(x / y)) else x % y


@cache
def _sympy_mod(sympy: Any) -> Any:
    """Return SymPy's `Mod`, with the slopes of x - n*y that it has between its jumps."""

    def slope(call: Any, position: int = 1) -> Any:
        ratio = call.args[0] / call.args[1]
        return sympy.Integer(1) if position == 1 else -sympy.floor(ratio + TOLERANCE * abs(ratio))

    return type("Mod", (sympy.Mod,), {"fdiff": slope, "_eval_derivative": sympy.Function._eval_derivative})


FAMILY = (
    Function(
        "ceil", {"x": "plain"}, {}, "Rounds up. A quantity needs its step: `ceil(t, 2 mm)`",
        value=lambda x: _whole(math.ceil, x), numpy=lambda np, x: _wholes(np, np.ceil, x), sympy="ceiling",
        excel="CEILING({x}-" + _MARGIN + ",1)", notation="⌈{}⌉", mistaken_for=("floor",), rounds=True, jumps=True,
    ),
    Function(
        "floor", {"x": "plain"}, {}, "Rounds down. A quantity needs its step: `floor(s, 25 mm)`",
        value=lambda x: _whole(math.floor, x), numpy=lambda np, x: _wholes(np, np.floor, x), sympy="floor",
        excel="INT({x}+" + _MARGIN + ")", notation="⌊{}⌋", mistaken_for=("ceil",), rounds=True, jumps=True,
    ),
    Function(
        "round", {"x": "plain"}, {}, "Rounds a half away from zero. A quantity needs its step: `round(L, 5 mm)`",
        value=lambda x: math.copysign(_whole(math.floor, abs(x) + 0.5), x),
        numpy=lambda np, x: np.copysign(_wholes(np, np.floor, np.abs(x) + 0.5), x),
        sympy=lambda sympy, x: sympy.sign(x) * sympy.floor(sympy.Abs(x) + sympy.Rational(1, 2)),
        excel="ROUND({x}+SIGN({x})*" + _MARGIN + ",0)", rounds=True, jumps=True,
    ),
    Function(
        "roundup", {"x": "plain"}, {}, "Rounds away from zero, as Excel does, but to a step: `roundup(x, 0.01)`",
        value=lambda x: math.copysign(_whole(math.ceil, abs(x)), x),
        numpy=lambda np, x: np.copysign(_wholes(np, np.ceil, np.abs(x)), x),
        sympy=lambda sympy, x: sympy.sign(x) * sympy.ceiling(sympy.Abs(x)),
        excel="ROUNDUP({x}-SIGN({x})*" + _MARGIN + ",0)", rounds=True, jumps=True,
    ),
    Function(
        "rounddown", {"x": "plain"}, {}, "Rounds towards zero, likewise",
        value=lambda x: math.copysign(_whole(math.floor, abs(x)), x),
        numpy=lambda np, x: np.copysign(_wholes(np, np.floor, np.abs(x)), x),
        sympy=lambda sympy, x: sympy.sign(x) * sympy.floor(sympy.Abs(x)),
        excel="ROUNDDOWN({x}+SIGN({x})*" + _MARGIN + ",0)", rounds=True, jumps=True,
    ),
    Function(
        "mod", {"x": "A", "y": "A"}, {"A": 1},
        "What is left of `x` after a whole number n of `y`, with the sign of `y`. `trace` takes it as x − n·y",
        value=_remainder, no_value="`mod` with a divisor of zero",
        numpy=lambda np, x, y: np.where(close(x / y, np.rint(x / y)), 0.0, np.mod(x, y)),
        sympy=lambda sympy, x, y: _sympy_mod(sympy)(x, y),
        excel="IF(ABS({x}/{y}-ROUND({x}/{y},0))<=tolerance*ABS({x}/{y}),0,MOD({x},{y}))", jumps=True, zero_matters=True,
    ),
)  # fmt: skip
