"""The model of float64 arithmetic on which the bounds rest, and the passage between floats and balls."""

import numpy as np
from flint import arb

UNIT = 2.0**-53  # the relative error of one correctly rounded operation
TINY = 2.0**-500  # more than all that underflow can lose
SAFETY = 1 + 2.0**-20  # covers the rounding in an error bound's own formula, and its terms of second order
SINGLE_TINY, SINGLE_HUGE = 2.0**-90, 2.0**60  # more than underflow can lose in float32, and far less than overflows


def gamma(operations: float) -> float:
    """The relative error of a term that has been through this many roundings."""
    return SAFETY * operations * UNIT


def single_gamma(operations: int) -> float:
    """The same in float32, where the terms of second order need more room."""
    return 1.1 * operations * 2.0**-24 if operations < 2**20 else np.inf


def to_floats(balls: np.ndarray) -> np.ndarray:
    """The floats nearest to the midpoints."""
    return np.fromiter(map(float, balls.flat), float, balls.size).reshape(balls.shape)


def to_balls(values: np.ndarray) -> np.ndarray:
    """The same numbers as exact balls, in an object array."""
    return np.fromiter(map(arb, values.ravel().tolist()), object, values.size).reshape(values.shape)


def largest(balls: np.ndarray | list[arb]) -> arb:
    """An exact number that no ball's absolute value exceeds: infinity if one is not finite."""
    ends = [ball.abs_upper() for ball in np.ravel(balls)]
    return max(ends, default=arb(0)) if all(end.is_finite() for end in ends) else arb.pos_inf()


def entries(matrix: object) -> np.ndarray:
    """A FLINT matrix as an object array."""
    return np.array(matrix.tolist(), dtype=object)  # type: ignore[attr-defined]
