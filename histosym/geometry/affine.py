"""Exact affine maps."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

import sympy
from flint import fmpq, fmpq_mat

from histosym.errors import InputError
from histosym.numbers.balls import sign
from histosym.numbers.exact import Matrix, Vector, exact, rows, to_python, vector
from histosym.numbers.fields import is_zero
from histosym.numbers.functions import absolute, sqrt


def diagonal(entries: Vector) -> Matrix:
    """The diagonal matrix with these entries."""
    return tuple(
        tuple(entry if i == j else sympy.S.Zero for j in range(len(entries))) for i, entry in enumerate(entries)
    )


def is_diagonal(matrix: Matrix) -> bool:
    """Whether every entry off the diagonal is written as zero."""
    return all(entry is sympy.S.Zero for i, row in enumerate(matrix) for j, entry in enumerate(row) if i != j)


def det(matrix: Matrix) -> sympy.Expr:
    """The determinant of a small matrix, by sums and products alone. SymPy's own rewrites numbers on guessed signs."""
    n = len(matrix)
    if is_diagonal(matrix):
        return sympy.Mul(*(row[i] for i, row in enumerate(matrix)))
    if n == 2:
        return matrix[0][0] * matrix[1][1] - matrix[0][1] * matrix[1][0]
    if all(entry.is_Rational for row in matrix for entry in row):
        value = fmpq_mat([[fmpq(entry.p, entry.q) for entry in row] for row in matrix]).det()
        return sympy.Rational(int(value.p), int(value.q))
    return by_minors(matrix, lambda terms: sympy.Add(*terms))


def by_minors(matrix: Sequence[Sequence[Any]], add: Callable[[list[Any]], Any]) -> Any:
    """Laplace's expansion of a determinant in any ring, with the minors of the last rows kept. It never divides."""

    @cache
    def minor(columns: tuple[int, ...]) -> Any:
        row = matrix[-len(columns)]
        if len(columns) == 1:
            return row[columns[0]]
        used = (k for k, j in enumerate(columns) if row[j] != 0)
        return add([(-1) ** k * row[columns[k]] * minor(columns[:k] + columns[k + 1 :]) for k in used])

    value = minor(tuple(range(len(matrix))))
    minor.cache_clear()  # it refers to itself, so the minors would wait for the garbage collector
    return value


def _cofactor(matrix: Matrix, i: int, j: int) -> sympy.Expr:
    return (-1) ** (i + j) * det(tuple(row[:j] + row[j + 1 :] for row in matrix[:i] + matrix[i + 1 :]))


def gram(vectors: Sequence[Vector]) -> Matrix:
    """The inner products of the vectors with one another."""
    return tuple(tuple(sympy.Add(*map(operator.mul, u, v)) for v in vectors) for u in vectors)


def column_det(matrix: Matrix) -> sympy.Expr:
    """det A for a square matrix and det AᵀA for a taller one. It is zero exactly if the columns are dependent."""
    return det(matrix if len(matrix) == len(matrix[0]) else gram(list(zip(*matrix, strict=True))))


def stretch(matrix: Matrix) -> sympy.Expr:
    """The factor by which a matrix with k columns multiplies k-dimensional measures."""
    return (absolute if len(matrix) == len(matrix[0]) else sqrt)(column_det(matrix))


def require_regular(matrix: Matrix, size: int, complaint: str) -> None:
    """Refuse a matrix that is not ``size`` by ``size`` and provably regular. Symbols pass unless they cancel."""
    if len(matrix) != size or len(matrix[0]) != size:
        raise InputError(f"the matrix must be {size} by {size}, not {len(matrix)} by {len(matrix[0])}")
    require_independent(matrix, complaint)


def require_independent(matrix: Matrix, complaint: str) -> None:
    """Refuse a matrix whose columns are not provably independent. Symbols pass unless they cancel."""
    value = column_det(matrix)
    found = sign(value)
    if found == 0 or (value.free_symbols and is_zero(value)):
        raise InputError(complaint)
    if found is None and not value.free_symbols:
        raise InputError(f"cannot rule out that {complaint}")


@dataclass(frozen=True, init=False, repr=False)
class AffineMap:
    """The invertible map x ↦ matrix·x + shift.

    Call it on a point, a shape or a configuration. ``outer @ inner`` is the map that applies ``inner`` first.

    Parameters
    ----------
    matrix : array_like, shape (n, n)
        The linear part. Its entries are read exactly, and may hold symbols.
    shift : sequence of n numbers, optional
        The image of the origin. The default is the origin.

    Raises
    ------
    InputError
        If the sizes do not match, or the matrix is not proved to be regular.

    Examples
    --------
    >>> widen = AffineMap([[2, 0], [0, 1]], ["1/2", 0])
    >>> widen((1, 1)), (widen.inverse() @ widen)((1, 1))
    ((5/2, 1), (1, 1))
    """

    matrix: Matrix
    shift: Vector

    def __init__(self, matrix: Any, shift: Any = None) -> None:
        linear = rows(matrix)
        object.__setattr__(self, "matrix", linear)
        object.__setattr__(self, "shift", vector([0] * len(linear) if shift is None else shift))
        require_regular(linear, self.dimension, "the map is singular")

    def __repr__(self) -> str:
        """Python source that makes an equal map."""
        return f"AffineMap(matrix={to_python(self.matrix)}, shift={to_python(self.shift)})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    @classmethod
    def translation(cls, shift: Any) -> Self:
        """The map x ↦ x + shift.

        Parameters
        ----------
        shift : number or sequence of numbers
            Its length sets the dimension.

        Returns
        -------
        AffineMap
            The translation.

        Examples
        --------
        >>> AffineMap.translation((1, "1/2"))((1, 1))
        (2, 3/2)
        """
        return cls.scaling(1, shift)

    @classmethod
    def scaling(cls, factor: Any, shift: Any) -> Self:
        """The map x ↦ factor·x + shift.

        Parameters
        ----------
        factor : number
            Any number but 0.
        shift : number or sequence of numbers
            Its length sets the dimension.

        Returns
        -------
        AffineMap
            The scaling about the origin, followed by the shift.

        Examples
        --------
        >>> AffineMap.scaling(3, (0, 1))((1, 1))
        (3, 4)
        """
        shift = vector(shift)
        return cls(diagonal((exact(factor),) * len(shift)), shift)

    @property
    def dimension(self) -> int:
        """The dimension of the space on which the map acts."""
        return len(self.shift)

    @property
    def determinant(self) -> sympy.Expr:
        """The exact determinant of the matrix."""
        return det(self.matrix)

    def inverse(self) -> "AffineMap":
        """The map that undoes this one, exactly.

        Returns
        -------
        AffineMap
            The inverse.

        Examples
        --------
        >>> AffineMap([[2]], [1]).inverse()
        AffineMap(matrix=[[0.5]], shift=[-0.5])
        """
        axes, whole = range(self.dimension), self.determinant
        linear = [[_cofactor(self.matrix, j, i) / whole for j in axes] for i in axes]
        return AffineMap(linear, [-sympy.Add(*map(operator.mul, row, self.shift)) for row in linear])

    def compose_linear(self, matrix: Matrix) -> Matrix:
        """The product of the map's matrix with another.

        Parameters
        ----------
        matrix : tuple of tuple of sympy.Expr
            The n rows of the right factor.

        Returns
        -------
        tuple of tuple of sympy.Expr
            The rows of the product.
        """
        return tuple(zip(*(self._linear(column) for column in zip(*matrix, strict=True)), strict=True))

    def __matmul__(self, inner: "AffineMap") -> "AffineMap":
        return AffineMap(self.compose_linear(inner.matrix), self(inner.shift))

    def __call__(self, target: Any) -> Any:
        """The image of a point, a shape or a configuration.

        Parameters
        ----------
        target : sequence of numbers, Shape or Configuration
            What is to be mapped.

        Returns
        -------
        tuple of sympy.Expr, Shape or Configuration
            Its exact image.

        Raises
        ------
        InputError
            If the dimensions differ.
        """
        if hasattr(target, "transformed"):
            return target.transformed(self)
        return tuple(value + shift for value, shift in zip(self._linear(vector(target)), self.shift, strict=True))

    def _linear(self, point: Vector) -> Vector:
        if len(point) != self.dimension:
            raise InputError(f"the map acts in dimension {self.dimension}, not {len(point)}")
        return tuple(sympy.Add(*(a * x for a, x in zip(row, point, strict=True))) for row in self.matrix)
