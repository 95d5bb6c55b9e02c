"""The fitted polynomial."""

import pickle
from dataclasses import dataclass, field, fields, replace
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from flint import arb

from histosym.design.regions import box_about, scatter
from histosym.errors import InputError, UndecidedError, located
from histosym.fitting.averages import Function, require_finite, sample
from histosym.fitting.data import Data
from histosym.fitting.exact import as_member, exact_fit
from histosym.fitting.powers import Bounds, as_expression, as_text, in_powers, in_space, space_members
from histosym.fitting.series import Series
from histosym.fitting.solving import Solution
from histosym.geometry import Configuration, Shape
from histosym.geometry.cubature import cubature
from histosym.geometry.sampling import bounding_box, mesh
from histosym.lebesgue.proof.constant import lebesgue_constant
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.numbers.balls import enclose, sign, to_fraction
from histosym.numbers.exact import exact
from histosym.numbers.precision import at_precision
from histosym.progress import Progress, silent

_BOUND_DIGITS = 6
_MESH_POINTS = 90_000


@dataclass(frozen=True, repr=False, eq=False)
class Histopolant:
    """A polynomial with given means, or the least-squares fit to them. `fit` makes it.

    Call it as p(x, y) with numbers or arrays, or as p(points) with the coordinates along the last axis.
    """

    config: Configuration
    integrals: bool
    _data: Data
    _solution: Solution
    _enclosures: dict[int, Enclosure] = field(default_factory=dict)

    def __call__(self, *coordinates: Any) -> Any:
        points = _points(coordinates, self.config.dimension)
        flat = points.reshape(-1, self.config.dimension)
        values, finite = np.full(len(flat), np.nan), np.isfinite(flat).all(axis=1)
        values[finite] = self._solution.expansion.values(flat[finite])
        return values.reshape(points.shape[:-1]) if points.ndim > 1 else float(values[0])

    @property
    def degree(self) -> int:
        return self.config.degree

    @cached_property
    def _region(self) -> Shape:
        return self.config.domain or box_about(self.config)

    @property
    def function(self) -> Function | None:
        """The function that was fitted, if the data came from one."""
        return self._data.function

    @property
    def estimated(self) -> bool:
        """Whether the means are known only as estimates from cubature."""
        return self._data.estimated

    @property
    def means(self) -> np.ndarray:
        """The means that were fitted, in float64. Those of a function are estimates from cubature."""
        return self._data.means.copy()

    @cached_property
    def residuals(self) -> np.ndarray:
        """Estimates of the data's means less the polynomial's. Only least squares leaves more than rounding."""
        rules = (cubature(support, self.degree) for support in self.config)
        return self._data.means - np.array([weights @ self(*points.T) for points, weights in rules])

    @property
    def warnings(self) -> tuple[str, ...]:
        """What may have cost the polynomial's float64 values their accuracy, by estimate."""
        data, solution, found = self._data, self._solution, []
        if not data.settled:
            found.append(
                f"the means of the function did not settle: they still moved by {data.uncertainty:.1e} between the "
                "two finest cubature rules, as happens at a jump, a kink or a narrow peak"
            )
        size = float(np.abs(data.means).max())
        drift = solution.growth * data.uncertainty if data.settled and data.uncertainty else 0
        if drift > 1e-6 * size:
            found.append(f"Λ is so large that rounding the means to float64 may move the fit by {drift:.0e} or more")
        elif solution.rounding > 1e-6 * size:
            found.append(f"rounding in float64 may move the fit's values by about {solution.rounding:.0e}")
        return tuple(found)

    def to_sympy(self, *, exact: bool | None = None) -> sympy.Expr:
        """The polynomial in x, y, z (or x1..xn).

        By default it is exact if the data are, unless that takes a long solve in a number field or is past the limits.
        Otherwise its coefficients are SymPy's floats. ``exact=True`` insists, and takes floats at their binary
        values; ``exact=False`` skips the exact solve.
        """
        if exact and self.estimated:
            raise InputError("the means of this function are estimates, so no exact polynomial fits them")
        if exact:
            return self._exact
        found = self._exact_if_quick if exact is None and self._data.exact else None
        return as_expression(self._powers, self._bounds) if found is None else found

    def to_text(self) -> str:
        """The polynomial in decimals, each as long as it must be for the sum to be right to 8 digits of the data."""
        return as_text(self._powers)

    @property
    def cancellation(self) -> float:
        """How many digits are lost in adding up the terms of `to_text`."""
        return self._powers.cancellation

    @cached_property
    def reproduces_function(self) -> bool:
        """Whether the function that was fitted is proved to lie in the space, and so to be the fit."""
        return as_member(self._data.polynomial, self.config.space) is not None

    @cached_property
    def _bounds(self) -> Bounds:
        return bounding_box(box_about(self.config), *filter(None, [self.config.stated_domain]))

    @property
    def _scale(self) -> float:
        sizes = [patch.size for patch in self._solution.expansion.patches]
        return min(float(np.abs(self._data.means).max()), *sizes) or 1

    @cached_property
    def _powers(self) -> Series:
        return in_powers(self._solution.expansion, self.config.space, self._bounds, self._scale)

    def _rough(self) -> tuple[Fraction, ...]:
        expansion, space = self._solution.expansion, self.config.space
        members = space_members(space, self._bounds)
        return in_space(expansion, expansion.first_column, space, members, self._scale)[0].coefficients

    @cached_property
    def _exact(self) -> sympy.Expr:
        return exact_fit(self.config, self._data, self._rough, insist=True)

    @cached_property
    def _exact_if_quick(self) -> sympy.Expr | None:
        return exact_fit(self.config, self._data, self._rough, insist=False)

    def _sympy_(self) -> sympy.Expr:
        return self.to_sympy()

    def lebesgue_constant(self, digits: int = 8, *, progress: Progress = silent) -> Enclosure:
        """The enclosure of Λ for these supports. It is kept for the next call."""
        if digits not in self._enclosures:
            self._enclosures[digits] = lebesgue_constant(self.config, digits, progress=progress)
        return self._enclosures[digits]

    def noise_bound(self, noise: Any = 1, *, progress: Progress = silent) -> Decimal:
        """A proved bound on how far the polynomial moves in the domain if each datum moves by at most ``noise``.

        ``noise`` is one number, or one for each datum. The bound is the upper end of Λ times the largest change of a
        mean, which for integrals is the noise divided by the measure of the support. It is rounded up.
        """
        levels = np.ravel(np.array(noise, dtype=object)).tolist()
        if len(levels) not in (1, len(self.config)):
            raise InputError(f"there are {len(self.config)} supports but {len(levels)} levels of noise")
        with located("the noise"):
            levels = [exact(level) for level in levels]
            if any(sign(level) not in (0, 1) for level in levels):
                raise InputError("it must be a number that is not negative")
        if self.integrals:
            levels = [levels[i % len(levels)] / support.measure for i, support in enumerate(self.config)]
        upper = self.lebesgue_constant(max(self._enclosures, default=8), progress=progress).upper
        return max(_rounded_up(exact(upper) * level) for level in set(levels))

    def estimate_error(self, function: Function | None = None) -> float:
        """The largest |function - p| on a mesh of the domain: an estimate, from below, of the uniform error."""
        function = self.function if function is None else function
        if function is None:
            raise InputError("the fit was made from measured data: pass the function to compare it with")
        region, n = self._region, self.config.dimension
        per_side = int((_MESH_POINTS / len(region.pieces)) ** (1 / n)) | 1
        points = mesh(region, per_side) if n <= 3 else scatter(region, _MESH_POINTS // 4)
        truth = sample(function, points)
        known = np.isfinite(truth)
        if known.mean() < 0.9:  # rounding may put points of the boundary just outside the function's own domain
            require_finite(truth, points)
        return float(np.abs(truth[known] - self(*points[known].T)).max())

    def __getstate__(self) -> dict[str, Any]:
        """A function that cannot be pickled, such as a lambda, is left behind: the polynomial does not need it."""
        state = {item.name: getattr(self, item.name) for item in fields(self)}
        try:
            pickle.dumps(self.function)
        except (pickle.PicklingError, AttributeError, TypeError):
            state["_data"] = replace(self._data, function=None)
        return state

    def __repr__(self) -> str:
        data = "integrals" if self.integrals else "estimated means" if self.estimated else "means"
        how = "least squares on" if len(self.config) > self.config.unknowns else "from"
        space = self.config.space
        return f"Histopolant({space.label} in dimension {space.dimension}, {how} {len(self.config)} {data})"


def _points(coordinates: tuple[Any, ...], dimension: int) -> np.ndarray:
    """An array with the coordinates along its last axis."""
    try:
        arrays = [np.asarray(coordinate) for coordinate in coordinates]
        if any(array.dtype.kind == "c" for array in arrays):
            raise TypeError
        arrays = list(np.broadcast_arrays(*(array.astype(float) for array in arrays)))
    except (TypeError, ValueError):
        raise InputError(
            "coordinates must be real numbers, or arrays whose shapes go together; for symbols use to_sympy()"
        ) from None
    if len(arrays) == dimension:
        return np.stack(arrays, axis=-1)
    if len(arrays) == 1 and arrays[0].shape[-1:] == (dimension,):
        return arrays[0]
    raise InputError(f"pass {dimension} coordinates, or one array of points whose last axis has length {dimension}")


def _rounded_up(value: sympy.Expr) -> Decimal:
    if not value.is_Rational:
        with at_precision(256):
            ball: arb = enclose(value)
            if not ball.is_finite():
                raise UndecidedError("the measure of a support cannot be bounded away from zero")
            value = sympy.Rational(to_fraction(ball.upper()))
    return Context(prec=_BOUND_DIGITS, rounding=ROUND_CEILING).divide(Decimal(value.p), Decimal(value.q))
