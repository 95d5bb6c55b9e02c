"""The rows of any linear data, from the means of monomials over their shapes. docs/data.md derives them.

A linear functional on polynomials is held as its values on the monomials. Multiplying by a coordinate and
differentiating are linear maps of the polynomials, so each takes such values to those of another functional.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import comb
from operator import add
from typing import Any, NamedTuple

import numpy as np
import sympy

from histosym.assembly.recurrences import batch_means
from histosym.errors import InputError
from histosym.functionals import Functional
from histosym.geometry import Shape
from histosym.geometry.cells import BALL
from histosym.geometry.cubature import Convert, batches_of, object_array
from histosym.geometry.shapes import Piece
from histosym.spaces.frame import Frame
from histosym.spaces.monomials import Exponent, LowerSet, Terms, axes_of, component_of, shifted

#: The values of some functionals, an array of them, on each monomial.
Values = dict[Exponent, np.ndarray]

_MOST_STEPS = 2_000_000  # monomials times the powers of x by which they are multiplied, for one `of`


def weighted_pieces(datum: Functional) -> tuple[Piece, ...]:
    """The pieces whose means make up that over the shape. With a profile it is one ball, also for a segment."""
    shape: Shape = datum.shape
    if datum.alpha == 0 or shape.pieces[0].cell is BALL:
        return shape.signed_pieces
    start, end = shape.outline[0], shape.outline[-1]
    return (Piece(BALL.name, shape.centroid, tuple(((b - a) / 2,) for a, b in zip(start, end, strict=True))),)


class _Coordinates(NamedTuple):
    """x = forward·y + offset and y = inverse·x + …, where the polynomials are in y. All are None if y is x."""

    forward: Any = None
    offset: Any = None
    inverse: Any = None

    def times(self, values: Values, axis: int) -> Values:
        """In a frame: the values of q ↦ L(x_axis·q), on the monomials whose products are all known."""
        result: dict[Exponent, Any] = {}
        for alpha, value in values.items():
            raised = [values.get(shifted(alpha, j, 1)) for j in range(len(alpha))]
            if all(entry is not None for entry in raised):
                result[alpha] = self.forward[axis] @ raised + value * self.offset[axis]
        return result

    def weighted(self, values: Values, powers: set[Exponent], wanted: LowerSet) -> dict[Exponent, Values]:
        """For each power of x, the values of q ↦ L(x^power·q) on the wanted monomials at least."""
        if self.forward is None:
            return {power: {a: values[tuple(map(add, a, power))] for a in wanted.exponents} for power in powers}
        one, *divisors = LowerSet.holding(wanted.dimension, powers).exponents
        result = {one: values}
        for power in divisors:
            axis = next(axes_of(power))
            result[power] = self.times(result[shifted(power, axis, -1)], axis)
        return result

    def differentiated(self, values: Values, axis: int) -> Values:
        """The values of q ↦ L(∂q/∂x_axis), by the chain rule."""
        result = {}
        for alpha, value in values.items():
            axes = [j for j, power in enumerate(alpha) if power and (self.inverse is not None or j == axis)]
            parts = [values[shifted(alpha, j, -1)] * alpha[j] for j in axes]
            if self.inverse is not None:
                parts = [part * self.inverse[j, axis] for j, part in zip(axes, parts, strict=True)]
            result[alpha] = sum(parts[1:], parts[0]) if parts else value * 0
        return result


def _monomials(wanted: LowerSet, powers: set[Exponent], frame: Frame | None) -> LowerSet:
    """Those whose means are needed. In a frame, a power of one coordinate holds all the frame's."""
    n, highest = wanted.dimension, max(map(sum, powers))
    if frame is None:
        steps = len(wanted) * len(powers)
    else:
        steps = comb(wanted.degree + highest + n, n) * (len(LowerSet.holding(n, powers)) - 1)
    if steps > _MOST_STEPS:
        raise InputError(
            f"coefficients of degree {highest} in `of` are past the work limit for a space of degree {wanted.degree}"
        )
    if frame is None:
        return LowerSet.holding(n, {tuple(map(add, alpha, power)) for alpha in wanted.exponents for power in powers})
    return LowerSet.total(n, wanted.degree + highest)


def _on_monomials(
    data: Sequence[Functional], wanted: LowerSet, ring: Convert, frame: Frame | None
) -> dict[int, Values]:
    """For data with the same terms and profile: by component, from 0, their values on the wanted monomials there."""
    terms, powers = data[0].terms, {term.power for term in data[0].terms}
    monomials = _monomials(wanted, powers, frame)
    groups = list(batches_of([weighted_pieces(datum) for datum in data], ring))
    coordinates = _Coordinates()
    if frame is not None:
        groups, coordinates = frame.pull_batches(groups), _Coordinates(*frame.forward_map(), frame.inverse_map()[0])
    means = batch_means(groups, len(data), monomials, ring, data[0].alpha)
    weighted = coordinates.weighted(dict(zip(monomials.exponents, means.T, strict=True)), powers, wanted)
    result: dict[int, Values] = {}
    for term in terms:
        coefficient = object_array([ring(term.coefficient)], 1)
        values = {alpha: weighted[term.power][alpha] * coefficient for alpha in wanted.exponents}
        for axis in axes_of(term.derivative):
            values = coordinates.differentiated(values, axis)
        earlier = result.get(component := max(term.component - 1, 0))
        result[component] = values if earlier is None else {alpha: earlier[alpha] + values[alpha] for alpha in values}
    return result


def general_rows(
    data: Sequence[Functional], polynomials: Sequence[Terms], ring: Convert, frame: Frame | None
) -> np.ndarray:
    """`matrix` for any data, and for polynomials or fields."""
    wanted = LowerSet.dividing(data[0].shape.dimension, polynomials)
    alike = defaultdict(list)
    for row, datum in enumerate(data):
        alike[datum.terms, datum.alpha].append(row)
    result = np.empty((len(data), len(polynomials)), object)
    result.fill(ring(sympy.S.Zero))
    for rows in alike.values():
        values = _on_monomials([data[row] for row in rows], wanted, ring, frame)
        for column, terms in enumerate(polynomials):
            for alpha, coefficient in terms:
                if (component := component_of(alpha)) in values:
                    result[rows, column] += values[component][tuple(alpha)] * object_array([ring(coefficient)], 1)
    return result
