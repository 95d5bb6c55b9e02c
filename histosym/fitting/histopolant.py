"""The fitted polynomial, and `fit`, which makes it from a configuration and data."""

import pickle
import warnings
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from histosym.configuration import Configuration, deviations
from histosym.display import rendered_by
from histosym.errors import InputError
from histosym.fitting.coefficients import (
    Coefficients,
    as_expression,
    as_text,
    cancellation,
    coefficients_in,
    named_basis,
)
from histosym.fitting.data import Data, Function, gather, largest_gap
from histosym.fitting.exact import WrittenForms
from histosym.fitting.expansion import Expansion, Monomials, Places, as_points
from histosym.fitting.noise import accuracy_warnings, misfit_warning, noise_in_means, rounded_up, sigma_of_means
from histosym.fitting.operators import Operator
from histosym.fitting.solving import Sigma, Solution, require_numbers, require_unisolvent, solve
from histosym.fitting.stability import InstabilityWarning, stability_warning
from histosym.fitting.validation import Validation, cross_validate, require_comparable
from histosym.geometry.coverage import unfilled_warning
from histosym.geometry.sampling import box_about
from histosym.lebesgue.proof.constant import lebesgue_constant
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.numbers.balls import approximate
from histosym.numbers.exact import exact
from histosym.progress import Progress, silent


@dataclass(frozen=True, repr=False, eq=False)
class Histopolant:
    """A polynomial with given means, or the least-squares fit to them. `fit` makes it.

    Call it as ``p(x, y)`` with numbers or arrays, or as ``p(points)``. Its values are in float64; `to_sympy` gives it
    exactly where the data are exact. In a space of fields, its values have a last axis of components.

    Attributes
    ----------
    config : Configuration
        The supports, with the space of the fit.
    integrals : bool
        Whether the data were integrals, and not means.
    validation : Validation or None
        The table from which the degree was chosen, if it was.

    Examples
    --------
    >>> p = fit(Configuration.from_arrays([-1, 0, 1]), [1, 0, 1])
    >>> p.degree, p.to_sympy(), round(p(0.5), 12)
    (2, x**2, 0.25)
    """

    config: Configuration
    integrals: bool
    _data: Data
    _solution: Solution
    _enclosures: dict[int, Enclosure] = field(default_factory=dict)
    _sigma: Sigma = ()
    validation: Validation | None = None

    def __call__(self, *coordinates: Any) -> Any:
        """The values of the polynomial, in the domain or outside it.

        Parameters
        ----------
        *coordinates : array_like
            One number or array for each coordinate, or one array with the coordinates along its last axis.

        Returns
        -------
        float or numpy.ndarray
            One value for each point, arranged as the points are. A field adds a last axis of components.

        Raises
        ------
        InputError
            If the coordinates are not real numbers, or do not fit the dimension.
        """
        points = as_points(coordinates, self.config.dimension)
        return self._read(Places(points.reshape(-1, self.config.dimension), points.shape[:-1]))

    def means_over(self, shapes: Any) -> Any:
        """The means of the polynomial over other shapes, or any other data of it, in float64.

        Parameters
        ----------
        shapes : Shape, Functional, sequence of them, or Configuration
            They hold no symbols, and have the fit's dimension.

        Returns
        -------
        float or numpy.ndarray
            One mean for each. A field adds a last axis of components, unless the functionals name components.

        Examples
        --------
        >>> from histosym.geometry import Box
        >>> p = fit(Configuration.from_arrays([-1, 0, 1]), [1, 0, 1])
        >>> round(p.means_over(Box(0, 3)), 12)
        3.0
        >>> from histosym import Functional
        >>> round(p.means_over(Functional(Box(0, 3), "x*u_x")), 12)
        6.0
        """
        return self._read(Places.of((shapes,), self.config.dimension, self.config.space.components))

    def gradient(self, *where: Any) -> np.ndarray:
        """The gradient of the polynomial, in float64.

        Parameters
        ----------
        *where : array_like, Shape or sequence of Shape
            Points, as one array with the coordinates along its last axis or as one array for each coordinate. Or a
            shape, or a list or a configuration of shapes, for which the mean takes the place of the value.

        Returns
        -------
        numpy.ndarray
            The derivatives at each place, along a new last axis. For a field, entry [..., k, j] is ∂u_k/∂x_j.

        Examples
        --------
        >>> p = fit(Configuration.from_arrays([-1, 0, 1]), [1, 0, 1])
        >>> p.gradient(3.0).round(12)
        array([6.])
        """
        places = Places.of(where, self.config.dimension, self.config.space.components)
        return np.stack([self._read(places, axis) for axis in range(self.config.dimension)], axis=-1)

    def _read(self, places: Places, axis: int | None = None) -> Any:
        return places.arranged(self._solution.expansion.read(places, axis)[..., 0])

    def standard_errors(self, *where: Any) -> Any:
        """Estimates of the standard deviation of the fit, if the errors of the data are independent.

        They count the noise that sigma describes, and not what the space cannot represent.

        Parameters
        ----------
        *where : array_like, Shape or sequence of Shape
            Points or shapes, as for `gradient`.

        Returns
        -------
        float or numpy.ndarray
            One estimate for each place.

        Raises
        ------
        InputError
            If the fit was made without ``sigma``.

        Examples
        --------
        >>> p = fit(Configuration.from_arrays([0, 1, 2, 3], degree=0), [5, 6, 4, 5], sigma=1)
        >>> round(p.standard_errors(1.5), 12)
        0.5
        """
        if not self._sigma:
            raise InputError("standard errors need the standard deviations of the data: give fit its sigma")
        return self.operator.standard_errors(*where, sigma=self._sigma)

    @cached_property
    def operator(self) -> Operator:
        """The Lagrange functions of this fit, weighted as it is."""
        return Operator(self.config, self._weighting, solve(self.config, self._weighting, None, silent))

    @property
    def _weighting(self) -> Sigma:
        return deviations(self._sigma or None, self.config)

    @property
    def is_weighted(self) -> bool:
        """Whether sigma changes the fit, as it does for least squares unless it is the same for all means."""
        return bool(self._weighting)

    @property
    def degree(self) -> int:
        """The largest total degree in the space of the fit."""
        return self.config.degree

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

    @property
    def sigma(self) -> np.ndarray | None:
        """The standard deviations of the means, if those of the data were given."""
        return np.array(list(map(approximate, self._sigma))) if self._sigma else None

    @cached_property
    def residuals(self) -> np.ndarray:
        """Estimates of the data's means less the polynomial's. Only least squares leaves more than rounding."""
        return np.asarray(self._data.means - self.means_over(self.config))

    @cached_property
    def reduced_chi_squared(self) -> float | None:
        """Σ(residual/σ)² for each support to spare: near 1 if the space and sigma suit the data."""
        if not self._sigma or not (freedom := len(self.config) - self.config.unknowns):
            return None
        with np.errstate(over="ignore"):
            return float(min(np.square(self.residuals / self.sigma).sum() / freedom, 1e300))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What may have cost the fit its accuracy. They rest on estimates, and on the proved Λ once that is known."""
        unfilled = None
        if self.config.domain_assumed:
            unfilled = unfilled_warning([shape.hull for shape in self.config.shapes], self.degree)
        unstable = stability_warning(self.config, self._enclosure or self._solution.constant)
        misfit = misfit_warning(self.reduced_chi_squared, len(self.config) - self.config.unknowns)
        inexact = accuracy_warnings(self._data, self._solution, self._forms.size)
        return (*inexact, *filter(None, [unfilled, unstable, misfit]))

    @cached_property
    def _forms(self) -> WrittenForms:
        return WrittenForms(self.config, self._data, self._weighting, self._solution.expansion)

    def to_sympy(self, *, exact: bool | None = None) -> sympy.Expr | sympy.Tuple:
        """The polynomial as a SymPy expression in x, y, z (or x1..xn), or a field as a tuple of them.

        Parameters
        ----------
        exact : bool, optional
            By default the result is exact if the data are, unless that takes a long solve in a number field or is past
            the limits. True insists, and takes floats at their binary values. False skips the exact solve.

        Returns
        -------
        sympy.Expr or sympy.Tuple
            Where it is not exact, its coefficients are SymPy's floats.

        Raises
        ------
        InputError
            If ``exact`` is True and the means are estimates from cubature.

        Examples
        --------
        >>> fit(Configuration.from_arrays([0, 3]), [0, 1]).to_sympy()
        x/3
        """
        if exact and self.estimated:
            raise InputError("the means of this function are estimates, so no exact polynomial fits them")
        if exact:
            return self._forms.exact
        found = self._forms.exact_if_quick if exact is None and self._data.exact else None
        return as_expression(self._forms.powers, self._forms.bounds) if found is None else found

    def _sympy_(self) -> sympy.Expr:
        return self.to_sympy()

    def to_text(self) -> str:
        """The polynomial in decimals.

        Returns
        -------
        str
            Each coefficient is as long as it must be for the sum to be right to 8 digits of the data.

        Examples
        --------
        >>> fit(Configuration.from_arrays([0, 2]), [1, 2]).to_text()
        '1 + 0.5*x'
        """
        return as_text(self._forms.powers)

    @property
    def cancellation(self) -> float:
        """How many digits can be lost in adding up the terms of `to_text`."""
        return cancellation(self._forms.powers)

    @property
    def reproduces_function(self) -> bool:
        """Whether the function that was fitted is proved to lie in the space, and so to be the fit."""
        return self._forms.reproduced is not None

    def coefficients(self, basis: str = "monomial") -> Coefficients:
        """The coefficients of the polynomial in a named basis.

        Parameters
        ----------
        basis : {"monomial", "legendre", "chebyshev", "zernike", "zernike-noll"}, default "monomial"
            The Zernike bases need a disc for the domain, or an annulus, whose outer disc they take.

        Returns
        -------
        Coefficients
            A mapping from the label of each basis function to its coefficient. It states its convention.

        Raises
        ------
        InputError
            If there is no such basis, or it does not suit the domain.

        Examples
        --------
        >>> p = fit(Configuration.from_arrays([-1, 0, 1]), [1, 0, 1])
        >>> round(p.coefficients("chebyshev")["T2(x)"], 12)
        0.5
        """
        forms, noise = self._forms, None
        if isinstance(forms.expansion.patches[0].basis, Monomials) and str(basis).lower() != "monomial":
            raise InputError(f"a sparse span of degree {self.degree} has coefficients only in the basis monomial")
        named = named_basis(basis, self.config, forms.bounds)
        if self._sigma:
            lagrange = self.operator._solution.expansion
            patch, spread = lagrange.patches[0], np.tile(np.asarray(self.sigma), lagrange.components)
            noise = Expansion.on(lagrange.frame, patch.basis, patch.coefficients * spread, lagrange.components)
        return coefficients_in(basis.lower(), named, self.config.space, forms.expansion, forms.scale, noise)

    def lebesgue_constant(self, digits: int = 8, *, progress: Progress | None = None) -> Enclosure:
        """Enclose Λ for these supports, weighted as the fit is. The result is kept for the next call.

        Parameters
        ----------
        digits : int, default 8
            The significant digits to aim for.
        progress : callable, optional
            Called with a short message at each step.

        Returns
        -------
        Enclosure
            Proved bounds on Λ.

        Raises
        ------
        InputError
            If the configuration has no domain.

        Examples
        --------
        >>> p = fit(Configuration.from_arrays([-1, 0, 1]), [1, 0, 1])
        >>> 1.25 in p.lebesgue_constant()
        True
        """
        progress = progress or silent
        if digits not in self._enclosures:
            self._enclosures[digits] = lebesgue_constant(
                self.config, digits, sigma=self._sigma or None, progress=progress
            )
        return self._enclosures[digits]

    @property
    def _enclosure(self) -> Enclosure | None:
        return self._enclosures[max(self._enclosures)] if self._enclosures else None

    def noise_bound(self, noise: Any = 1, *, progress: Progress | None = None) -> Decimal:
        """A proved bound on how far the polynomial moves in the domain if each datum moves by at most ``noise``.

        For a field it bounds the length of the change.

        Parameters
        ----------
        noise : number or sequence of numbers, default 1
            One level for all the data, or one for each datum.
        progress : callable, optional
            Called with a short message at each step.

        Returns
        -------
        decimal.Decimal
            The upper end of Λ times the largest change of a mean, rounded up. For integrals, that change is the noise
            divided by the measure of the support.

        Raises
        ------
        InputError
            If a level is negative, their number is wrong, or the configuration has no domain.

        Examples
        --------
        >>> p = fit(Configuration.from_arrays([-1, 0, 1]), [1, 0, 1])
        >>> round(p.noise_bound("0.1"), 4)
        Decimal('0.1250')
        """
        progress = progress or silent
        levels = noise_in_means(noise, self.config, self.integrals)
        upper = (self._enclosure or self.lebesgue_constant(progress=progress)).upper
        return max(rounded_up(exact(upper) * level) for level in levels)

    def estimate_error(self, function: Function | None = None) -> float:
        """The largest |function - p| on a mesh of the domain: an estimate, from below, of the uniform error.

        Parameters
        ----------
        function : callable, optional
            It takes one argument for each coordinate. The default is the function that was fitted.

        Returns
        -------
        float
            The estimate. Without a domain, the mesh covers a box about the supports.

        Raises
        ------
        InputError
            If the fit was made from measured data, and no function is given.

        Examples
        --------
        >>> round(fit(Configuration.from_arrays([-1, 1]), "x^2").estimate_error(), 12)
        1.0
        """
        function = self.function if function is None else function
        if function is None:
            raise InputError("the fit was made from measured data: pass the function to compare it with")
        region = self.config.domain or box_about(self.config.shapes)
        return largest_gap(function, self, region, self.config.space.components)

    def __getstate__(self) -> dict[str, Any]:
        """A function that cannot be pickled, such as a lambda, is left behind: the polynomial does not need it."""
        state = {item.name: getattr(self, item.name) for item in fields(self)}
        try:
            pickle.dumps(self.function)
        except (pickle.PicklingError, AttributeError, TypeError):
            state["_data"] = replace(self._data, function=None)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Release 0.1 pickled the polynomial in another form, so it is found again from the data."""
        vars(self).update(state)
        if "_sigma" not in state:
            vars(self).update(_solution=solve(self.config, (), self._data, silent), _enclosures={})

    __repr__ = rendered_by("histopolant_repr")
    _repr_markdown_ = rendered_by("histopolant_markdown")


def fit(
    config: Configuration,
    data: Any,
    *,
    integrals: bool = False,
    sigma: Any = None,
    degree: int | str | None = None,
    progress: Progress | None = None,
) -> Histopolant:
    """The polynomial with the given means; with more supports than unknowns, the least-squares fit to the means.

    The supports are first proved unisolvent.

    Parameters
    ----------
    config : Configuration
        The supports, without symbols, and the space.
    data : sequence of numbers, str, sympy.Expr or callable
        One number for each support. Or a function, whose means are then estimated by cubature: text such as
        "exp(x)*sin(x+y)", an expression, or a callable with one argument for each coordinate. For a field it is
        a tuple of texts or expressions, text such as "(-y, x)", or a callable that returns all the components. Data
        with derivatives need text or expressions.
    integrals : bool, default False
        Whether the numbers are integrals over the supports, and not means.
    sigma : number or sequence of numbers, optional
        The standard deviation of each datum, or one for all. It weights the fit, and gives it standard errors.
    degree : int or "auto", optional
        It replaces the configuration's space. "auto" chooses it by cross-validation, if all the data are means of u.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    Histopolant
        The polynomial, which can be called.

    Raises
    ------
    InputError
        If the supports are not unisolvent, or the data do not match them.
    UndecidedError
        If unisolvence could not be decided, or the solve is past the limits.

    Warns
    -----
    InstabilityWarning
        If the data are means of u, and Λ is estimated to be far above what the space needs.

    Examples
    --------
    >>> from histosym.geometry import Box
    >>> bins = Configuration([Box(0, 1), Box(1, 2), Box(2, 4)], Box(0, 4))
    >>> p = fit(bins, ["1/3", "7/3", "56/3"], integrals=True)
    >>> p.to_sympy(), round(p(5.0), 9)
    (x**2, 25.0)
    """
    progress = progress or silent
    fitted = reconstruct(config, data, integrals=integrals, sigma=sigma, degree=degree, progress=progress)
    if warning := stability_warning(fitted.config, fitted._solution.constant):
        warnings.warn(warning, InstabilityWarning, stacklevel=2)
    return fitted


def reconstruct(
    config: Configuration, data: Any, *, integrals: bool, sigma: Any, degree: int | str | None, progress: Progress
) -> Histopolant:
    """`fit` for a caller who shows the result's ``warnings`` itself."""
    config, validation, automatic = require_numbers(config), None, isinstance(degree, str)
    if automatic and degree != "auto":
        raise InputError(f"the degree must be a whole number or 'auto', not {degree!r:.40}")
    if automatic:
        require_comparable(config)
    if degree is not None and not isinstance(degree, str):
        config = config.with_degree(degree)
    gathered = gather(config, data, integrals, progress, 0 if automatic else config.degree)
    spread = sigma_of_means(sigma, config, integrals)
    if automatic:
        validation = cross_validate(config, gathered.means, spread, progress)
        config = config.with_space(validation.chosen.space)
    require_unisolvent(config, progress)
    solution = solve(config, deviations(spread or None, config), gathered, progress)
    return Histopolant(config, bool(integrals), gathered, solution, _sigma=spread, validation=validation)
