"""The matrix of the data: one row a datum, and one column a polynomial, in any arithmetic.

Every proof takes its rows from `matrix`. The submodules hold the arithmetics: `exact` has the rationals and number
fields, `wide_primes` the residues modulo large primes, and `floats` and `fixed_point` those of the search for Λ.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from histosym.assembly.functionals import general_rows
from histosym.assembly.recurrences import batch_means
from histosym.errors import InputError
from histosym.functionals import Datum, are_tiled_means, as_functional, plain_means, require_components, shape_of
from histosym.geometry import Shape
from histosym.geometry.cubature import Convert, batches
from histosym.numbers.balls import enclose
from histosym.spaces import Space
from histosym.spaces.basis import Basis
from histosym.spaces.frame import Frame
from histosym.spaces.monomials import LowerSet, Terms, combine_columns

#: The polynomials of the columns: the basis of a space, or any list of them.
Columns = Space | Sequence[Terms]


class BulkRing(ABC):
    """An arithmetic that works on whole arrays, and so forms the rows of plain means by its own method."""

    @abstractmethod
    def plain_rows(self, shapes: Sequence[Shape], space: Any, frame: Any) -> Any:
        """The result of `matrix` for the plain means over these shapes."""


def matrix(data: Sequence[Datum], space: Columns | Basis, ring: Convert | BulkRing, frame: Frame | None = None) -> Any:
    """Entry [i, j] is datum i of polynomial j.

    Parameters
    ----------
    data : sequence of Functional or Shape
        The rows.
    space : Space, sequence of Terms, or Basis
        The columns. Only the monomials that divide theirs are ever formed. An orthonormal `Basis` is for the rings
        of float64 and fixed point.
    ring : callable or BulkRing
        A function that takes an exact number into the arithmetic, such as `to_fmpq`, `enclose` or a `Field`.
    frame : Frame, optional
        The coordinates in which the polynomials are written, if not the user's. They are known in balls only, so
        the ring must then be `enclose` or a `BulkRing`.

    Returns
    -------
    numpy.ndarray
        An array of the ring's elements. A `BulkRing` says what it returns.

    Raises
    ------
    InputError
        If a datum names a component that the space lacks, or a `BulkRing` meets other data than plain means.

    Examples
    --------
    >>> from histosym.geometry import Ball
    >>> from histosym.spaces import TotalDegree
    >>> matrix([Ball((0, 1), 1)], TotalDegree(2, 2), lambda number: number).tolist()
    [[1, 0, 1, 1/4, 0, 5/4]]
    """
    tiled, shapes = are_tiled_means(data), list(map(shape_of, data))
    if isinstance(ring, BulkRing):
        if not tiled:
            plain_means(data, "this arithmetic")
            raise InputError("this arithmetic does not apply to an annulus, because it has a hole")
        return ring.plain_rows(shapes, space, frame)
    if isinstance(space, Basis) or (frame is not None and ring is not enclose):
        raise TypeError("this ring cannot work in a frame, or in its orthonormal basis")
    if isinstance(space, Space) and (space.components > 1 or not tiled):
        require_components(list(map(as_functional, data)), space.components)
    if not tiled:
        return general_rows(list(map(as_functional, data)), polynomials_of(space), ring, frame)
    monomials = monomials_of(space, shapes[0].dimension)
    groups = list(batches(shapes, ring)) if frame is None else frame.pull(shapes)
    means = batch_means(groups, len(shapes), monomials, ring)
    if isinstance(space, Space) and space.is_total:
        return means
    return combine_columns(means, monomials, polynomials_of(space), ring)


def polynomials_of(space: Columns) -> Sequence[Terms]:
    return space.polynomials if isinstance(space, Space) else space


def monomials_of(space: Columns, dimension: int) -> LowerSet:
    """The monomials whose means are formed on the way to these columns."""
    return space.divisors if isinstance(space, Space) else LowerSet.dividing(dimension, space)
