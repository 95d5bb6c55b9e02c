"""Supports, with their domain and polynomial space."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
import sympy

from histosym import limits
from histosym.display import rendered_by
from histosym.errors import InputError, located
from histosym.functionals import Datum, Functional, plain_means, require_components
from histosym.geometry.affine import AffineMap, is_diagonal
from histosym.geometry.domains import as_domain
from histosym.geometry.shapes import Ball, Point, Shape
from histosym.numbers.balls import approximate, sign
from histosym.numbers.exact import Matrix, as_array, as_list, entries, exact, rows, substitute, to_text
from histosym.spaces import Space, Span, TotalDegree, as_space
from histosym.spaces.kinds import checked_degree, count_unknowns, implied_degree
from histosym.spaces.monomials import variables

_MOST_SHOWN = 35  # supports in a repr: enough for degree 4 in space
_ROUNDING = 1e-6  # how far outside the unit ball a centre may be, typed to six decimals, and still suggest it


@dataclass(frozen=True, init=False, repr=False)
class Configuration:
    """A histopolation problem: the supports, with their domain and polynomial space.

    A configuration is immutable. Its length is the number of supports, and iteration gives `supports`.

    Parameters
    ----------
    supports : iterable of Shape or Functional
        The data, all of one dimension. A bare shape stands for the mean over it.
    domain : Shape or str, optional
        Where the Lebesgue constant is taken: a shape, or its text, such as "triangle" or "bounding-box".
        By default it is the unit ball if every centre lies in it, and else None.
    degree : int, optional
        The total degree: ``degree=4`` is short for ``space="P4"``.
    space : Space or str, optional
        The polynomial space, or its text, such as "Q2". Without ``degree`` or ``space``, the number of supports
        implies a total degree; a number that implies none is an error once the space is needed.

    Attributes
    ----------
    data : tuple of Functional
        One datum for each support, in the order given.
    stated_domain, stated_degree, stated_space
        What was stated, or None. `domain`, `degree` and `space` fill in the defaults.

    Raises
    ------
    InputError
        If a support is not a shape, the dimensions differ, the domain or the space is not valid, or ``degree`` and
        ``space`` disagree.

    Examples
    --------
    >>> config = Configuration.from_arrays([(0, 0), ("1/2", 0), (0, "1/2")], "0.1")
    >>> config.degree, config.domain_assumed
    (1, True)
    """

    data: tuple[Functional, ...]
    stated_domain: Shape | None
    stated_degree: int | None
    stated_space: Space | None = None  # None for P_d, which `stated_degree` holds

    def __init__(
        self,
        supports: Iterable[Datum],
        domain: Shape | str | None = None,
        degree: int | None = None,
        space: Space | str | Sequence[Any] | None = None,
    ) -> None:
        if (given := as_list(supports)) is None and not isinstance(supports, Set):
            raise InputError(f"the supports must be a list of shapes, not {type(supports).__name__}")
        object.__setattr__(self, "data", _checked_data(list(supports) if given is None else given))
        domain = None if domain is None else as_domain(domain, self.dimension, [shape.hull for shape in self.shapes])
        object.__setattr__(self, "stated_domain", domain)
        degree = None if degree is None else checked_degree(degree)
        if space is not None:
            space = as_space(space, self.dimension)
            if degree is not None and not (space.is_total and space.degree == degree):
                raise InputError(f"degree {degree} and the space {space.text:.60} disagree: give one of them")
            degree, space = (space.degree, None) if isinstance(space, TotalDegree) else (None, space)
        object.__setattr__(self, "stated_degree", degree)
        object.__setattr__(self, "stated_space", space)
        if degree is not None or space is not None:
            _ = self.space  # data that do not suit it are refused here, and not at their first use

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Also read the pickles of earlier releases, which hold ``supports`` in place of ``data``."""
        vars(self).update({"data": tuple(map(Functional, state.get("supports", ())))} | state)

    @classmethod
    def from_arrays(
        cls,
        centers: Any,
        radii: Any = None,
        domain: Shape | str | None = None,
        degree: int | None = None,
        space: Space | str | Sequence[Any] | None = None,
    ) -> Self:
        """Make a configuration of balls or points from their centres and radii.

        Parameters
        ----------
        centers : array_like
            One centre a row; on the line, a flat list will do. Text is read exactly, and a float is its binary value.
        radii : number or array_like, optional
            One radius for each centre, or one for all. Radius 0, or none, gives a point.
        domain, degree, space : optional
            As for `Configuration`.

        Returns
        -------
        Configuration

        Raises
        ------
        InputError
            If an entry is not a number, a radius is negative, or the numbers of centres and radii differ.

        Examples
        --------
        >>> Configuration.from_arrays([-1, 1], ["0.1", 0])
        Configuration([Ball(center=[-1], radius='0.1'), Point(at=[1])])
        """
        centers = as_array(centers)
        if (hint := _transposing_hint(centers)) is None:
            return cls._from_rows(rows(centers), radii, domain, degree, space)
        try:
            config = cls._from_rows(rows(centers), radii, domain, degree, space)
        except InputError as error:
            raise InputError(f"{error}. {hint}") from None
        if (degree is not None or space is not None) and len(config) < config.unknowns and config.dimension > 3:
            warnings.warn(f"these are {len(config)} points in dimension {config.dimension}. {hint}", stacklevel=2)
        return config

    @classmethod
    def _from_rows(
        cls,
        points: Matrix,
        radii: Any,
        domain: Shape | str | None,
        degree: int | None,
        space: Space | str | Sequence[Any] | None,
    ) -> Self:
        sizes = entries(0 if radii is None else radii)
        if len(sizes) not in (1, len(points)):
            raise InputError(f"there are {len(points)} centres but {len(sizes)} radii")
        supports: list[Shape] = []
        for number, point in enumerate(points):
            with located(f"support {number + 1}"):
                radius = exact(sizes[number % len(sizes)])
                supports.append(Point(point) if sign(radius) == 0 else Ball(point, radius))
        return cls(supports, domain, degree, space)

    @cached_property
    def shapes(self) -> tuple[Shape, ...]:
        """The shape of each datum, whatever is averaged over it. Use it for geometry, never to form means."""
        return tuple(datum.shape for datum in self.data)

    @cached_property
    def supports(self) -> tuple[Shape, ...]:
        """The shapes, if every datum is a plain mean. Otherwise it raises `InputError`, and so does iteration."""
        return self.plain_means("config.supports, unlike config.data and config.shapes,")

    @cached_property
    def is_plain(self) -> bool:
        """Whether every datum is the unweighted mean of a scalar, so that `supports` tells all."""
        return all(datum.is_plain for datum in self.data)

    def plain_means(self, purpose: str) -> tuple[Shape, ...]:
        """Return the supports, for a method that is valid only for plain means.

        Parameters
        ----------
        purpose : str
            The method, in words that can begin the error message.

        Returns
        -------
        tuple of Shape

        Raises
        ------
        InputError
            If a datum is anything but the unweighted mean of the function.

        Examples
        --------
        >>> config = Configuration.from_arrays([0, 1])
        >>> config.plain_means("this theorem")
        (Point(at=[0]), Point(at=[1]))
        """
        return plain_means(self.data, purpose)

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return self.data[0].shape.dimension

    @cached_property
    def space(self) -> Space:
        """The stated space, else the total degree that the number of supports implies, else `InputError`."""
        if self.stated_space is not None:
            require_components(self.data, self.stated_space.components)
            return self.stated_space
        require_components(self.data, 1)
        degree = self.stated_degree
        return TotalDegree(self.dimension, implied_degree(self.dimension, len(self)) if degree is None else degree)

    @property
    def degree(self) -> int:
        """The largest total degree in the space."""
        return self.space.degree

    @property
    def unknowns(self) -> int:
        """N, the dimension of the polynomial space."""
        return self.space.size

    @cached_property
    def domain(self) -> Shape | None:
        """The stated domain, else the assumed unit ball, else None."""
        if self.stated_domain is not None or self.free_symbols:
            return self.stated_domain
        inside = np.hypot.reduce(np.abs(self.centers()), axis=1).max() <= 1 + _ROUNDING
        return Ball([0] * self.dimension, 1) if inside else None

    @property
    def domain_assumed(self) -> bool:
        """Whether `domain` is the unit ball only because no domain was stated."""
        return self.stated_domain is None and self.domain is not None

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        """The symbols in the supports."""
        return set().union(*(datum.free_symbols for datum in self.data))

    def centers(self) -> np.ndarray:
        """Return the centroids of the supports in float64.

        Returns
        -------
        numpy.ndarray
            One centroid a row.

        Examples
        --------
        >>> Configuration.from_arrays([(0, "1/2"), (1, 0)], "0.1").centers().tolist()
        [[0.0, 0.5], [1.0, 0.0]]
        """
        return np.array([[approximate(value) for value in shape.centroid] for shape in self.shapes])

    def require_matrix_fits(self, *, sparse: bool = False) -> None:
        """Refuse a problem whose matrix is past the limits.

        Parameters
        ----------
        sparse : bool, optional
            Whether the caller forms only the monomials that divide those of the space, and not all up to its degree.

        Raises
        ------
        InputError
            If there are too many unknowns or entries.
        """
        unknowns = columns = self.unknowns
        if not self.space.is_total:
            columns = len(self.space.divisors) if sparse else count_unknowns(self.dimension, self.degree)
        if (unknowns if sparse else columns) <= limits.MAX_UNKNOWNS and columns * len(
            self
        ) <= limits.MAX_MATRIX_ENTRIES:
            return
        size = f"degree {self.degree} gives a matrix of {len(self)} supports by {unknowns} unknowns"
        if columns > unknowns:
            size = f"for {self.space.label} this method needs a matrix of {len(self)} supports by {columns} monomials"
        raise InputError(
            f"{size}, past the limits of {limits.MAX_UNKNOWNS} unknowns and {limits.MAX_MATRIX_ENTRIES} entries"
        )

    def with_degree(self, degree: int | None) -> "Configuration":
        """Return a copy whose space is that of another total degree.

        Parameters
        ----------
        degree : int or None
            With None, the number of supports implies the degree.

        Returns
        -------
        Configuration

        Raises
        ------
        InputError
            If the degree is not a whole number within the limits.

        Examples
        --------
        >>> config = Configuration.from_arrays([0, 1])
        >>> config.degree, config.with_degree(0).degree
        (1, 0)
        """
        return Configuration(self.data, self.stated_domain, degree)

    def with_space(self, space: Space | str | Sequence[Any] | None) -> "Configuration":
        """Return a copy with another polynomial space.

        Parameters
        ----------
        space : Space, str or None
            With None, the number of supports implies a total degree.

        Returns
        -------
        Configuration

        Raises
        ------
        InputError
            If it names no space of this dimension.

        Examples
        --------
        >>> config = Configuration.from_arrays([0, 1])
        >>> config.with_space("span:1,x^2").degree
        2
        """
        return Configuration(self.data, self.stated_domain, space=space)

    def with_supports(self, supports: Iterable[Datum]) -> "Configuration":
        """Return a copy with other supports, and with the domain and the space that were stated.

        Parameters
        ----------
        supports : iterable of Shape or Functional
            As for `Configuration`.

        Returns
        -------
        Configuration

        Raises
        ------
        InputError
            If the supports are not valid, or do not have the dimension of the stated domain and space.

        Examples
        --------
        >>> Configuration([Point(0)], degree=0).with_supports([Point(1)])
        Configuration([Point(at=[1])], degree=0)
        """
        return Configuration(supports, self.stated_domain, self.stated_degree, self.stated_space)

    def with_domain(self, domain: Shape | str | None) -> "Configuration":
        """Return a copy with another domain.

        Parameters
        ----------
        domain : Shape, str or None
            As for `Configuration`.

        Returns
        -------
        Configuration

        Raises
        ------
        InputError
            If it is not a shape with an interior in this dimension.

        Examples
        --------
        >>> config = Configuration.from_arrays([0, 1])
        >>> config.with_domain("interval:0,2").domain
        Box(lower=[0], upper=[2])
        """
        return Configuration(self.data, domain, self.stated_degree, self.stated_space)

    def transformed(self, mapping: AffineMap) -> "Configuration":
        """Return the image under an affine map, which has the same verdict and Lebesgue constant.

        Parameters
        ----------
        mapping : AffineMap
            It moves the supports and the domain, stated or assumed. The space is carried along.

        Returns
        -------
        Configuration

        Raises
        ------
        InputError
            If the map has another dimension, or a datum is not a plain mean.

        Examples
        --------
        >>> config = Configuration.from_arrays([0, 1])
        >>> moved = config.transformed(AffineMap([[2]], [1]))
        >>> moved.supports, moved.domain.measure
        ((Point(at=[1]), Point(at=[3])), 4)
        """
        domain = self.domain
        space = self.stated_space
        if space is not None and not space.is_total and not (space.is_lower_set and is_diagonal(mapping.matrix)):
            coordinates = variables(self.dimension)
            back = dict(zip(coordinates, mapping.inverse()(coordinates), strict=True))
            space = Span(self.dimension, [member.xreplace(back) for member in space.expressions()])
        return Configuration(
            [datum.transformed(mapping) for datum in self.data], domain and mapping(domain), self.stated_degree, space
        )

    def subs(self, *values: Any) -> "Configuration":
        """Return a copy with values in place of symbols. The shapes are checked anew.

        Parameters
        ----------
        *values
            A dictionary, or one symbol and its value. A symbol may be given by its name.

        Returns
        -------
        Configuration

        Raises
        ------
        InputError
            If the configuration does not hold a symbol, or a value makes a shape invalid.

        Examples
        --------
        >>> r = sympy.Symbol("r")
        >>> Configuration([Ball(0, r), Ball(2 * r, 1)]).subs(r, "1/3").supports
        (Ball(center=[0], radius='1/3'), Ball(center=['2/3'], radius=1))
        """
        try:
            given = dict(values[0]) if len(values) == 1 else dict([values])
        except (TypeError, ValueError):
            raise InputError("subs takes a dictionary, or a symbol and its value") from None
        domain = self.stated_domain
        known = {symbol.name for symbol in self.free_symbols | (domain.free_symbols if domain else set())}
        if unknown := sorted(set(map(str, given)) - known):
            raise InputError(f"the configuration holds no symbol {unknown[0]:.40}")
        given = {str(symbol): value for symbol, value in given.items()}
        supports = []
        for number, datum in enumerate(self.data, 1):
            with located(f"support {number}"):
                supports.append(datum.with_values(_with_values(datum.shape, given), given))
        with located("the domain"):
            domain = domain and _with_values(domain, given)
        return Configuration(supports, domain, self.stated_degree, self.stated_space)

    def __len__(self) -> int:
        return len(self.data)

    def __iter__(self) -> Iterator[Shape]:
        return iter(self.supports)

    _repr_html_ = rendered_by("configuration_html")

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Hypothesis would print the fields, whose names are not those of the arguments."""
        printer.text(repr(self))

    def __repr__(self) -> str:
        """Python source that makes an equal configuration; or a summary, if it has many supports."""
        if len(self) > _MOST_SHOWN:
            return str(self)
        space = self.stated_space and self.stated_space.text
        stated = {"domain": self.stated_domain, "degree": self.stated_degree, "space": space}
        arguments = [f"{name}={value!r}" for name, value in stated.items() if value is not None]
        data = [datum.shape if datum.is_plain else datum for datum in self.data]
        return f"Configuration({', '.join([repr(data), *arguments])})"

    def __str__(self) -> str:
        parts = [f"{len(self)} supports in dimension {self.dimension}"]
        parts += [f"degree={self.stated_degree}"] * (self.stated_degree is not None)
        parts += [f"space={self.stated_space}"] * (self.stated_space is not None)
        parts += [f"domain={self.stated_domain}"] * (self.stated_domain is not None)
        return f"Configuration({', '.join(parts)})"


def _checked_data(given: list[Any]) -> tuple[Functional, ...]:
    if not 1 <= len(given) <= limits.MAX_SUPPORTS:
        raise InputError(f"a configuration has 1 to {limits.MAX_SUPPORTS} supports, not {len(given)}")
    data: list[Functional] = []
    for number, datum in enumerate(given, 1):
        if not isinstance(datum, Datum):
            raise InputError(f"support {number} must be a shape, such as Ball or Box, not {type(datum).__name__}")
        data.append(datum if isinstance(datum, Functional) else Functional(datum))
        if (dimension := data[-1].shape.dimension) != (first := data[0].shape.dimension):
            raise InputError(f"support {number} has dimension {dimension}, but support 1 has dimension {first}")
    return tuple(data)


def _with_values(shape: Shape, values: dict[str, Any]) -> Shape:
    """The shape with values for its symbols, checked anew. As in a file, a ball of radius 0 is a point."""

    def filled(part: Any) -> Any:
        return tuple(map(filled, part)) if isinstance(part, tuple) else substitute(part, values)

    if not shape.free_symbols:
        return shape
    data = {field.name: filled(getattr(shape, field.name)) for field in fields(shape)}
    return Point(data["center"]) if "radius" in data and sign(data["radius"]) == 0 else type(shape)(**data)


def _transposing_hint(centers: Any) -> str | None:
    """Advice to transpose, if the array has at most three rows and more columns than rows."""
    try:
        count, length = len(centers), len(centers[0])
    except (TypeError, LookupError):
        return None
    if isinstance(centers[0], str) or not count <= 3 or length <= count:
        return None
    return f"The array is {count} × {length}, and is read as one centre a row: if each column is one, transpose it"


def require_configuration(config: object) -> Configuration:
    """Return ``config`` if it is a `Configuration`; otherwise raise an error that says how to make one."""
    if isinstance(config, Configuration):
        return config
    if isinstance(config, str | os.PathLike):
        fix = "hs.load(path) reads a file"
    elif isinstance(getattr(config, "config", None), Configuration):
        fix = "pass its .config"
    elif isinstance(config, Datum) or (isinstance(config, list | tuple) and config and isinstance(config[0], Datum)):
        fix = "hs.Configuration(shapes) makes one from a list of shapes"
    else:
        fix = "hs.Configuration.from_arrays(centers, radii) makes one from an array with one centre a row"
    raise InputError(f"expected a Configuration, not {type(config).__name__}: {fix}")


# ----------------------------------------------------------------------------------------------------------------------
# The standard deviations by which a least-squares fit is weighted.


def checked_sigma(sigma: Any, count: int) -> tuple[sympy.Expr, ...]:
    """The standard deviations of ``count`` data as exact positive numbers. One value may stand for all."""
    values = entries(sigma)
    if len(values) not in (1, count):
        raise InputError(f"there are {count} supports but {len(values)} standard deviations")
    checked = []
    for number, value in enumerate(values, 1):
        with located(f"standard deviation {number}" if len(values) > 1 else "the standard deviation"):
            checked.append(exact(value))
            if sign(checked[-1]) != 1:
                raise InputError(f"it must be positive, not {to_text(checked[-1]):.40}")
    return tuple(checked) * (count // len(checked))


def deviations(sigma: Any, config: Configuration) -> tuple[sympy.Expr, ...]:
    """The standard deviations that weight a least-squares fit, or () if weights would not change the fit.

    They would not if ``sigma`` is None, if all are equal, or if there are no more supports than unknowns.
    """
    values = () if sigma is None else checked_sigma(sigma, len(config))
    return values if len(set(values)) > 1 and len(config) > config.unknowns else ()
