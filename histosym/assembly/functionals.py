"""The rows of any linear data, from the means of monomials over their shapes. docs/data.md derives them.

A linear functional on polynomials is held as its values on the monomials. Multiplying by a coordinate and
differentiating are linear maps of the polynomials, so each takes such values to those of another functional.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import add
from typing import Any, NamedTuple

import numpy as np
import sympy

from histosym.assembly.recurrences import batch_means
from histosym.functionals import Functional, Term
from histosym.geometry import Shape
from histosym.geometry.cells import BALL
from histosym.geometry.cubature import Convert, batches_of, object_array
from histosym.geometry.shapes import Piece
from histosym.spaces.frame import Frame
from histosym.spaces.monomials import Exponent, LowerSet, Terms, component_of

#: The values of some functionals, an array of them, on each monomial.
Values = dict[Exponent, np.ndarray]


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
        """The values of q ↦ L(x_axis·q), on the monomials whose products are all known."""
        axes = [axis] if self.forward is None else range(len(self.forward))
        result: dict[Exponent, Any] = {}
        for alpha, value in values.items():
            raised = [values.get(_shifted(alpha, j, 1)) for j in axes]
            if all(entry is not None for entry in raised):
                result[alpha] = (
                    raised[0] if self.forward is None else self.forward[axis] @ raised + value * self.offset[axis]
                )
        return result

    def differentiated(self, values: Values, axis: int) -> Values:
        """The values of q ↦ L(∂q/∂x_axis), by the chain rule."""
        result = {}
        for alpha, value in values.items():
            axes = [j for j, power in enumerate(alpha) if power and (self.inverse is not None or j == axis)]
            parts = [values[_shifted(alpha, j, -1)] * alpha[j] for j in axes]
            if self.inverse is not None:
                parts = [part * self.inverse[j, axis] for j, part in zip(axes, parts, strict=True)]
            result[alpha] = sum(parts[1:], parts[0]) if parts else value * 0
        return result


def _shifted(alpha: Exponent, axis: int, step: int) -> Exponent:
    return *alpha[:axis], alpha[axis] + step, *alpha[axis + 1 :]


def _steps(alpha: Exponent) -> Iterator[int]:
    return (axis for axis, count in enumerate(alpha) for _ in range(count))


def _monomials(wanted: LowerSet, terms: Sequence[Term], frame: Frame | None) -> LowerSet:
    """Those whose means the terms need. In a frame, a power of one coordinate holds all the frame's."""
    if frame is not None:
        return LowerSet.total(wanted.dimension, wanted.degree + max(sum(term.power) for term in terms))
    products = {tuple(map(add, alpha, term.power)) for alpha in wanted.exponents for term in terms}
    return LowerSet.dividing(wanted.dimension, [tuple((alpha, sympy.S.One) for alpha in products)])


def _on_monomials(
    data: Sequence[Functional], wanted: LowerSet, ring: Convert, frame: Frame | None
) -> dict[int, Values]:
    """For data with the same terms and profile: by component, from 0, their values on the wanted monomials there."""
    terms, monomials = data[0].terms, _monomials(wanted, data[0].terms, frame)
    groups = list(batches_of([weighted_pieces(datum) for datum in data], ring))
    coordinates = _Coordinates()
    if frame is not None:
        groups, coordinates = frame.pull_batches(groups), _Coordinates(*frame.forward_map(), frame.inverse_map()[0])
    means = batch_means(groups, len(data), monomials, ring, data[0].alpha)
    weighted = {(0,) * wanted.dimension: dict(zip(monomials.exponents, means.T, strict=True))}
    for power in LowerSet.dividing(wanted.dimension, [tuple((term.power, 1) for term in terms)]).exponents[1:]:
        axis = next(_steps(power))
        weighted[power] = coordinates.times(weighted[_shifted(power, axis, -1)], axis)
    result: dict[int, Values] = {}
    for term in terms:
        coefficient = object_array([ring(term.coefficient)], 1)
        values = {alpha: weighted[term.power][alpha] * coefficient for alpha in wanted.exponents}
        for axis in _steps(term.derivative):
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
