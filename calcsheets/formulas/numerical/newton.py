"""Several equations in as many unknowns, by a damped Newton's method."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from calcsheets.formulas.numerical.roots import NoRoot
from calcsheets.formulas.numerical.work import spend

Sides = Callable[[Sequence[float]], list[tuple[float, float]] | None]  # None where an equation has no value
_ITERATIONS = 100
_SINGULAR = (
    "the equations do not fix {}: one follows from the others or contradicts them",
    "give one independent `until` for each unknown",
)
_FLAT = "the equations hardly change with {}, so they do not fix them", "use another condition"


class Newton:
    def __init__(self, sides: Sides, sizes: Sequence[float], bounds: Sequence[tuple[float, float]]) -> None:
        """`sizes` are those of typical values of the unknowns."""
        self.sides, self.sizes = sides, np.array(sizes)
        self.low, self.high = np.array(bounds).T

    def residuals(self, x: Any) -> Any:
        found = self.sides(x.tolist())
        return np.full(len(x), np.nan) if found is None else np.subtract(*np.array(found).T)

    def slopes(self, x: Any, here: Any) -> Any:
        """Return the Jacobian. A step grows until it shows above the noise, and keeps to where there are values."""
        columns, noise = [], 1e-11 * self.magnitudes(x)
        for index, size in enumerate(np.maximum(np.abs(x), 1e-3 * self.sizes)):
            for share in (1e-6, 1e-3, 1.0, 1e6, 1e12):
                step = np.eye(len(x))[index] * share * size
                above, below = self.residuals(x + step), self.residuals(x - step)
                width = share * size * (np.isfinite(above).all() + np.isfinite(below).all() * 1.0)
                change = np.where(np.isfinite(above), above, here) - np.where(np.isfinite(below), below, here)
                if (np.abs(change) > noise).any():
                    break
            columns.append(change / width if width else change)
        return np.array(columns).T

    def magnitudes(self, x: Any) -> Any:
        return np.abs(np.array(self.sides(x.tolist()))).max(axis=1)

    def solve(self, start: Sequence[float]) -> list[float]:
        with np.errstate(all="ignore"):
            return self._solve(np.array(start))

    def _solve(self, x: Any) -> list[float]:
        if not np.isfinite(here := self.residuals(x)).all():
            raise NoRoot("the equations for {} have no value at the start", "")
        for _ in range(_ITERATIONS):
            spend(100 * len(x) + len(x) ** 2)
            if not np.isfinite(slopes := self.slopes(x, here)).all():
                break
            # Rows and columns are brought to one size, so that no unit weighs more than another.
            scales = np.maximum(np.abs(x), self.sizes)
            rows = _or_one(np.abs(slopes * scales).max(axis=1))
            scales = scales / _or_one(np.abs(slopes * scales / rows[:, None]).max(axis=0))
            left, singular, right = np.linalg.svd(slopes * scales / rows[:, None])
            is_sound = singular > 1e-8 * singular[0]
            inverse = scales[:, None] * (right.T * np.where(is_sound, 1 / singular, 0)) @ left.T / rows
            step = -inverse @ here
            # Below this, an unknown is lost in the noise of the other terms.
            noise = 1e-14 * np.abs(inverse) @ (np.abs(slopes) @ np.abs(x) + self.magnitudes(x))
            zeroed = np.where(np.abs(x) < 1e-6 * self.sizes, 0.0, x)
            if (zeroed != x).any() and not self.residuals(zeroed).any():  # steps only creep up to a flow of zero
                x, step = zeroed, 0 * step
            if (np.abs(step) <= np.maximum(1e-11 * np.abs(x), noise) + 1e-40 * self.sizes).all():
                if not is_sound.all():
                    raise NoRoot(*_SINGULAR)
                found = np.where(np.abs(x + step) <= noise + 1e-40 * self.sizes, 0.0, x + step)
                return self._confirmed(found, inverse, scales * right[-1])
            if (moved := self._damped(x, step, inverse, scales)) is None:
                if not is_sound.all():
                    raise NoRoot(*_SINGULAR)
                break
            x, here = moved
        raise NoRoot("the search for {} does not converge", "there may be no solution; or start nearer to it")

    def _damped(self, x: Any, step: Any, inverse: Any, scales: Any) -> tuple[Any, Any] | None:
        """Return the point that the largest part of the step leads to, after which the next step is shorter."""
        for halving in range(30):
            trial = np.clip(x + step / 2**halving, self.low, self.high)
            there = self.residuals(trial)
            if np.linalg.norm(inverse @ there / scales) < (1 - 0.25 / 2**halving) * np.linalg.norm(step / scales):
                return trial, there
        return None

    def _confirmed(self, x: Any, inverse: Any, weakest: Any) -> list[float]:
        """Return the solution if a nudge of 1e-9 either way, where the equations are weakest, is pushed back."""
        scales = np.where(x == 0, self.sizes, np.abs(x))
        scales = np.maximum(scales, np.abs(weakest / np.abs(weakest / self.sizes).max()) * 1e-3)
        nudge = 1e-9 * weakest / np.abs(weakest / scales).max()
        for sign in (1, -1):
            back = inverse @ self.residuals(x + sign * nudge)
            if (back / scales) @ (sign * nudge / scales) <= 0.05 * (nudge / scales) @ (nudge / scales):
                raise NoRoot(*_FLAT)
        here = self.residuals(x)
        for step in np.diag(1e-3 * scales):  # nor may any one unknown stand at the edge of a flat part
            if any((self.residuals(x + sign * step) == here).all() for sign in (1, -1)):
                raise NoRoot(*_FLAT)
        solution: list[float] = x.tolist()
        return solution


def _or_one(sizes: Any) -> Any:
    return np.where(sizes > 0, sizes, 1.0)
