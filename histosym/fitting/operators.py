"""The operator that takes means to a polynomial, as float64 arrays."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb_mat

from histosym.configuration import Configuration, checked_sigma, deviations
from histosym.display import rendered_by
from histosym.fitting.expansion import Places, largest_signed_sums, monomial_rows, powers_of
from histosym.fitting.solving import (
    Sigma,
    Solution,
    in_monomials,
    is_affordable,
    on_tight_region,
    require_numbers,
    require_unisolvent,
    solve,
    solve_in_arb,
)
from histosym.fitting.stability import InstabilityWarning, are_means, stability_warning
from histosym.functionals import Datum
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import UNIT, entries, to_floats
from histosym.progress import Progress, silent
from histosym.spaces.frame import Frame
from histosym.spaces.monomials import Exponent

_TOLERANCE = 1e-10  # of a row, as a part of the sum of its absolute values
_ENTRIES_AT_ONCE = 2**20


@dataclass(frozen=True, repr=False, eq=False)
class Operator:
    """The Lagrange functions ℓ_i of a configuration, in float64. `operator` makes it.

    Each method takes points or shapes. For a shape it gives the mean in place of the value, and for a `Functional`
    that datum. For fields an axis of components follows the places, unless the functionals name components.

    Attributes
    ----------
    config : Configuration
        The supports and the space.
    """

    config: Configuration
    _sigma: Sigma
    _solution: Solution

    def weights(self, *where: Any) -> np.ndarray:
        """The Lagrange functions, so that ``weights @ means`` gives the fit at each place.

        Parameters
        ----------
        *where : array_like, Shape or sequence of Shape
            Points, as one array with the coordinates along its last axis or as one array for each coordinate. Or a
            shape, or a list or a configuration of shapes, for which the mean takes the place of the value.

        Returns
        -------
        numpy.ndarray
            Entry [place, i] is ℓ_i there. For fields it is [place, component, i].

        Raises
        ------
        InputError
            If the places do not fit the dimension, or hold symbols.

        Examples
        --------
        >>> line = operator(Configuration.from_arrays([0, 1]))
        >>> line.weights([0.25]).round(12)
        array([[0.75, 0.25]])
        """
        return np.asarray(self._map(where, self._rows))

    def gradients(self, *where: Any) -> np.ndarray:
        """The gradients of the Lagrange functions, so that ``gradients @ means`` gives those of the fit.

        Parameters
        ----------
        *where : array_like, Shape or sequence of Shape
            Points or shapes, as for `weights`.

        Returns
        -------
        numpy.ndarray
            Entry [place, axis, i] is the derivative of ℓ_i along that axis. For fields it is
            [place, component, axis, i].

        Examples
        --------
        >>> line = operator(Configuration.from_arrays([0, 1]))
        >>> line.gradients([0.25]).round(12)
        array([[[-1.,  1.]]])
        """
        axes = range(self.config.dimension)
        return np.asarray(self._map(where, lambda block: np.stack([self._rows(block, axis) for axis in axes], axis=-2)))

    def lebesgue_function(self, *where: Any) -> Any:
        """An estimate of λ = Σ|ℓ_i|: by how much an error in the means can be magnified at each place.

        For fields it is the largest ‖Σ ±ℓ_i‖₂ over the signs. Beyond two components it may fall a little short.

        Parameters
        ----------
        *where : array_like, Shape or sequence of Shape
            Points or shapes, as for `weights`.

        Returns
        -------
        float or numpy.ndarray
            One value for each place.

        Examples
        --------
        >>> line = operator(Configuration.from_arrays([0, 1]))
        >>> line.lebesgue_function([0.5, 2]).round(12)
        array([1., 3.])
        """

        def sums(block: Places) -> np.ndarray:
            rows = self._rows(block)
            return largest_signed_sums(rows) if rows.ndim > 2 else np.abs(rows).sum(axis=1)

        return self._map(where, sums)

    def standard_errors(self, *where: Any, sigma: Any) -> Any:
        """The standard deviation √Σ(ℓ_i·σ_i)² of the fit, if the means have independent errors.

        Parameters
        ----------
        *where : array_like, Shape or sequence of Shape
            Points or shapes, as for `weights`.
        sigma : number or sequence of numbers
            The standard deviation of each mean, or one for all.

        Returns
        -------
        float or numpy.ndarray
            One estimate for each place.

        Examples
        --------
        >>> line = operator(Configuration.from_arrays([0, 1]))
        >>> round(line.standard_errors(0.5, sigma=[6, 8]), 12)
        5.0
        """
        spread = np.array(checked_sigma(sigma, len(self.config)), float)
        return self._map(where, lambda block: np.hypot.reduce(np.abs(self._rows(block)) * spread, axis=-1))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Whether rounding has cost the weights their accuracy, and whether Λ is far too large. Both are estimates."""
        return tuple(filter(None, [self._inaccuracy, stability_warning(self.config, self._solution.constant)]))

    @property
    def _inaccuracy(self) -> str | None:
        if (rounding := self._solution.rounding) > 1e-6:
            size = f"by about {rounding:.0e} of λ" if rounding < 1 else "entirely"
            return (
                f"the problem is too large to be solved in Arb, and rounding in float64 may change the weights {size}"
            )
        return None

    def _map(self, where: tuple[Any, ...], action: Callable[[Places], np.ndarray]) -> Any:
        places = Places.of(where, self.config.dimension, self.config.space.components)
        blocks = places.blocks(max(1, _ENTRIES_AT_ONCE // len(self.config)))
        return places.arranged(np.concatenate(list(map(action, blocks))))

    def _rows(self, places: Places, axis: int | None = None) -> np.ndarray:
        """The ℓ_i, or their derivatives along an axis, one place a row.

        Where they are far smaller than elsewhere in the frame their expansions cancel, and Arb takes over.
        """
        expansion = self._solution.expansion
        if not places.is_plain:
            return expansion.read(places, axis)
        chart, (patch,) = expansion.chart, expansion.patches
        evaluator = patch.rows if axis is None else chart.derivative(patch.rows, axis)
        functions = places.read(evaluator, chart, patch.basis.degree)
        with np.errstate(over="ignore", invalid="ignore"):
            rows = functions @ patch.coefficients[patch.used]
            errors = 4 * UNIT * patch.spread * np.abs(functions).max(axis=1)
            lost = np.flatnonzero(errors > _TOLERANCE * np.abs(rows).sum(axis=1))
        if len(lost) and is_affordable(self.config):
            rows[lost] = self._precise_rows(places.data(lost), axis)
        return expansion.by_component(rows)

    def _precise_rows(self, data: list[Datum], axis: int | None) -> np.ndarray:
        frame, powers, polynomials, precision = self._in_monomials
        with at_precision(precision):
            return to_floats(entries(arb_mat(monomial_rows(data, powers, frame, axis)[:, 0].tolist()) * polynomials))

    @cached_property
    def _in_monomials(self) -> tuple[Frame, Sequence[Exponent], arb_mat, int]:
        solved = solve_in_arb(on_tight_region(self.config), self._sigma, None, silent, in_parts=False)
        with at_precision(solved.precision):
            powers = powers_of(solved.expansion.patches[0].basis)
            return solved.expansion.frame, powers, in_monomials(solved), solved.precision

    def __getstate__(self) -> dict[str, Any]:
        """The fields alone. Balls cannot be pickled, and are found again if they are needed."""
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def __repr__(self) -> str:
        space, data = self.config.space, "means" if are_means(self.config) else "data"
        return f"Operator({space.label} in dimension {space.dimension}, from {len(self.config)} {data})"

    _repr_markdown_ = rendered_by("operator_markdown")


def operator(config: Configuration, *, sigma: Any = None, progress: Progress | None = None) -> Operator:
    """The Lagrange functions as arrays: their values, gradients and means anywhere, in the domain or outside it.

    The supports are first proved unisolvent.

    Parameters
    ----------
    config : Configuration
        The supports, without symbols, and the space. With more supports than unknowns, the functions are those of least
        squares.
    sigma : number or sequence of numbers, optional
        The standard deviations of the means, by which least squares is weighted.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    Operator
        Its methods give the arrays.

    Raises
    ------
    InputError
        If the supports are not unisolvent, or hold symbols.
    UndecidedError
        If unisolvence could not be decided, or the solve is past the limits.

    Warns
    -----
    InstabilityWarning
        If rounding in float64 may have spoilt the weights.

    Examples
    --------
    >>> from histosym.geometry import Box
    >>> cells = operator(Configuration([Box(0, 1), Box(1, 2), Box(2, 3)]))
    >>> (6 * cells.weights([2.0])).round(12)
    array([[-1.,  5.,  2.]])
    >>> (8 * cells.weights([Box("3/2", 2)])).round(12)
    array([[-1.,  8.,  1.]])
    """
    progress = progress or silent
    spread = deviations(sigma, require_numbers(config))
    require_unisolvent(config, progress)
    result = Operator(config, spread, solve(config, spread, None, progress))
    if result._inaccuracy:
        warnings.warn(result._inaccuracy, InstabilityWarning, stacklevel=2)
    return result
