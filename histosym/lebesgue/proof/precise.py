"""Combinations of the Lagrange polynomials to any precision, in Arb. All are made at FLINT's working precision."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np
import sympy
from flint import arb, arb_mat, ctx

from histosym.geometry import Configuration, Shape
from histosym.lebesgue.proof.polynomials import Means
from histosym.numbers.balls import enclose
from histosym.numbers.memory import ball_bytes, require_memory
from histosym.numbers.rounding import entries, largest, to_floats
from histosym.spaces.basis import Basis
from histosym.spaces.frame import Frame
from histosym.spaces.members import ball_members, substitution
from histosym.spaces.model import FloatModel

_COPIES = 8  # of the matrix of means, which inverting it takes at its peak

#: Gives the matrix by which the Lagrange polynomials are combined before their absolute values are added.
ColumnWeights = Callable[[], arb_mat]


class Combiner(Protocol):
    frame: Frame
    #: The precision at which it was made, and is to be used.
    precision: int

    def combine(self, weights: np.ndarray, upper: arb, wanted: arb) -> tuple[np.ndarray, list[arb]]:
        """For each column of ``weights``, the polynomial Σ weights[i]·ℓ_i and a bound on its error in the domain.

        The polynomials are columns of exact coefficients of the frame's monomials. ``upper`` bounds Λ. The aim is
        errors that add up to ``wanted``, but only the bounds returned hold.
        """


def _midpoints(matrix: arb_mat) -> tuple[np.ndarray, list[arb]]:
    """No monomial exceeds 1 on a frame, so the radii in a column add up to a bound for its polynomial's error."""
    balls = entries(matrix)
    return entries(matrix.mid()), [total.rad() if total.is_finite() else arb.pos_inf() for total in balls.sum(axis=0)]


class Refinement:
    """Iterative refinement with the float64 inverse, at O(N²) a step. For as many supports as unknowns.

    Rounded coefficients must stay in the space, so it must be one that `chosen_functions` span.

    If a polynomial's means are off by r, it is off by Σ r_i ℓ_i, which is at most Λ·max|r_i| in the domain.
    """

    def __init__(self, config: Configuration, model: FloatModel) -> None:
        self.frame, self.precision, self._inverse = model.frame, ctx.prec, model.lagrange
        self._means = Means(config.supports, config.degree, model.frame)
        self._to_monomials = arb_mat(model.basis.to_monomials)

    def combine(self, weights: np.ndarray, upper: arb, wanted: arb) -> tuple[np.ndarray, list[arb]]:
        target = arb_mat(weights.tolist())
        polynomials, residual, size = arb_mat(len(self._inverse), weights.shape[1]), weights.astype(object), arb(1)
        while True:
            correction = arb_mat((self._inverse @ to_floats(residual / size)).tolist())
            polynomials = (polynomials + self._to_monomials * correction * size).mid()
            residual = entries(target - self._means.of(polynomials))
            errors = [(upper * largest(column)).upper() for column in residual.T]
            previous, size = size, largest(residual)
            if sum(errors) <= wanted or not 0 < size < previous / 4:
                return entries(polynomials), errors


class Inversion:
    """Arb's own inverse, or pseudo-inverse, of the matrix of means. It works however ill-conditioned that is.

    Raises ZeroDivisionError if the precision does not prove the matrix to have full rank.
    """

    def __init__(
        self,
        config: Configuration,
        frame: Frame,
        basis: Basis,
        mixing: ColumnWeights | None,
        sigma: Sequence[sympy.Expr] = (),
    ) -> None:
        """Least squares divides the misfit of each support by its ``sigma``, if these are given."""
        self.frame, self.basis, self.precision = frame, basis, ctx.prec
        needed = _COPIES * ball_bytes((len(config) + basis.size) * basis.size, ctx.prec)
        require_memory(needed, f"inverting the matrix of means with {ctx.prec:,} bits")
        self._to_monomials = arb_mat(basis.to_monomials)
        members = None if config.space.is_total else ball_members(config.space, frame, basis)
        monomials = self._to_monomials if members is None else self._to_monomials * members
        means = Means(config.supports, config.degree, frame).matrix * monomials
        if len(config) == config.unknowns:
            inverse = means.inv()
        else:
            weighted = means.transpose()
            if sigma:
                weighted = arb_mat((entries(weighted) / np.array([enclose(value) ** 2 for value in sigma])).tolist())
            inverse = (weighted * means).inv() * weighted
        #: Column i expands function i in the basis.
        self.expansions = inverse if members is None else members * inverse
        if mixing is not None:
            self.expansions *= mixing()

    def combine(self, weights: np.ndarray, upper: arb, wanted: arb) -> tuple[np.ndarray, list[arb]]:
        return _midpoints(self._to_monomials * (self.expansions * arb_mat(weights.tolist())))

    def monomial_coefficients(self) -> np.ndarray:
        """Column i holds balls for the coefficients of function i."""
        return entries(self._to_monomials * self.expansions)

    def in_frames(self, shapes: list[Shape], basis: Basis) -> list[arb_mat]:
        """The expansions in ``basis`` on the frame about each shape."""
        monomials = self._to_monomials * self.expansions
        from_monomials = arb_mat(basis.to_monomials).inv()
        return [from_monomials * self._substitution(Frame.around(shape)) * monomials for shape in shapes]

    def _substitution(self, inner: Frame) -> arb_mat:
        """Column α holds our monomial y^α in the monomials of another frame."""
        ours, shift = self.frame.inverse_map()
        matrix, offset = inner.forward_map()
        return arb_mat(substitution(ours @ matrix, ours @ offset + shift, self.basis.degree).tolist())


def working_precision(digits: int, degree: int) -> int:
    """Bits for this many digits of Λ, with room for what monomials lose by cancellation."""
    return int(3.33 * digits) + 3 * degree + 80
