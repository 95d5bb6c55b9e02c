"""Rational data: the determinant is a polynomial over Q, found from its values at integers."""

import math
import random
from collections.abc import Callable
from itertools import pairwise

import sympy
from flint import fmpq, fmpq_poly, fmpz_mat, fmpz_poly

from histosym.exact.matrices import to_fmpq
from histosym.numbers.fields.display import from_fmpq
from histosym.sweeps.ratios import Polynomials, polynomials
from histosym.sweeps.systems import System
from histosym.sweeps.zeros import Search

_LARGEST_WEIGHT = 2**10


def mixture(rows: int, columns: int, seed: int) -> fmpz_mat:
    """B, for the square matrix B·V. It is singular wherever the taller V is, and as a rule at few other values."""
    generator = random.Random(seed)
    return fmpz_mat(
        columns, rows, [generator.randint(-_LARGEST_WEIGHT, _LARGEST_WEIGHT) for _ in range(rows * columns)]
    )


def singular_polynomial(system: System, search: Search) -> fmpz_poly:
    """Its real roots, where the data are defined, are exactly the singular values."""
    matrix = polynomials(system, fmpq_poly, to_fmpq)
    scales = [math.lcm(*(int(value.q) for entry in row for value in entry)) for row in matrix.entries]
    layers = [
        fmpz_mat([[(fmpq(value) * scale).p for value in row] for row, scale in zip(layer, scales, strict=True)])
        for layer in matrix.layers()
    ]
    rows, columns = layers[0].nrows(), layers[0].ncols()

    def determinant(squared: Callable[[fmpz_mat], fmpz_mat], times: int = 1) -> fmpz_poly:
        search.spend(times**2 * _work(matrix, layers))
        values = []
        for u in range(count := times * matrix.degree + 1):
            search.progress(f"det {system.name} at {u + 1} of {count} integers")
            total = layers[-1]
            for layer in layers[-2::-1]:
                total = total * u + layer
            values.append(int(squared(total).det()))
        return _through(values)

    if rows == columns:
        found = determinant(lambda square: square)
    else:
        found = fmpz_poly([])
        for weights in (mixture(rows, columns, seed) for seed in (1, 2)):
            found = found.gcd(determinant(weights.__mul__)) if found.degree() else found
        if found.degree():  # for real u, det VᵀV is zero if and only if the columns are dependent
            found = found.gcd(determinant(lambda tall: tall.transpose() * tall, 2))
    return found.inflate(matrix.step).left_shift(int(any(matrix.lowest))) if found != 0 else found


def _work(matrix: Polynomials, layers: list[fmpz_mat]) -> int:
    """Each determinant takes an elimination for each word of its size."""
    size = layers[0].ncols()
    bits = max(int(value.bit_length()) for layer in layers for value in layer.entries())
    words = 1 + (size * bits + matrix.degree * matrix.degree.bit_length()) // 64
    return (matrix.degree + 1) * words * (size**3 // 2 + 10 * matrix.degree)


def _through(values: list[int]) -> fmpz_poly:
    """The polynomial over Z with these values at 0, 1, 2, ... Its divided differences are integers."""
    newton = []
    for k in range(1, len(values) + 1):
        newton.append(values[0])
        values = [(after - before) // k for before, after in pairwise(values)]
    result = fmpz_poly([])
    for k, value in reversed(list(enumerate(newton))):
        result = result * fmpz_poly([-k, 1]) + value
    return result


def as_expression(polynomial: fmpz_poly, symbol: sympy.Symbol) -> sympy.Expr:
    return sympy.Add(*(from_fmpq(fmpq(value)) * symbol**k for k, value in enumerate(polynomial.coeffs())))
