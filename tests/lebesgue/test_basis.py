import pickle

import numpy as np
import pytest
from flint import fmpq, fmpq_mpoly_ctx

from histosym.geometry import Ball, Box, Simplex
from histosym.geometry.cubature import cubature, unit_rule
from histosym.geometry.sampling import contains, mesh
from histosym.spaces.basis import orthonormal_basis
from tests.lebesgue.layouts import DOMAINS
from tests.lebesgue.oracle import mean, rational, reference_mean

SHAPES = {
    "ball": lambda n: Ball([0] * n, 1),
    "cube": lambda n: Box([-1] * n, [1] * n),
    "simplex": lambda n: Simplex(np.eye(n + 1, n, dtype=int)),
}


@pytest.mark.parametrize("reference", ["ball", "simplex"])
@pytest.mark.parametrize(("dimension", "degree"), [(1, 6), (2, 4), (3, 3), (4, 2)])
def test_the_exact_polynomials_are_orthonormal(reference, dimension, degree):
    polynomials = orthonormal_basis(reference, dimension, degree).polynomials
    for i, p in enumerate(polynomials):
        products = [
            sum(c * reference_mean(reference, list(map(int, a))) for a, c in (p * q).terms())
            for q in polynomials[: i + 1]
        ]
        assert not any(products[:i])
        assert abs(products[i] - 1) < fmpq(1, 10**14)


def test_the_cube_has_chebyshev_products():
    x, y = 0.3, -0.8
    expected = [1, 2**0.5 * x, 2**0.5 * y, 2**0.5 * (2 * x * x - 1), 2 * x * y, 2**0.5 * (2 * y * y - 1)]
    assert orthonormal_basis("cube", 2, 2).values([[x, y]])[0] == pytest.approx(expected, abs=1e-15)


@pytest.mark.parametrize("reference", SHAPES)
@pytest.mark.parametrize(("dimension", "degree"), [(1, 60), (2, 20), (3, 7)])
def test_float_values_are_within_their_bounds_also_at_the_poles(reference, dimension, degree):
    basis = orthonormal_basis(reference, dimension, degree)
    rim = mesh(SHAPES[reference](dimension), 3) * (1 - 2.0**-50)
    inner = mesh(SHAPES[reference](dimension), 12)
    points = np.vstack([rim, inner[np.random.default_rng(0).choice(len(inner), 8)] * 0.999])
    exact = np.array([[float(p(*map(rational, point))) for p in basis.polynomials] for point in points.tolist()])
    allowed = basis.errors + basis.markov * basis.displacement * basis.bounds
    assert (np.abs(basis.values(points) - exact) <= allowed).all()
    assert (np.abs(exact) <= basis.bounds).all()
    assert allowed.max() < 1e-9


@pytest.mark.parametrize("reference", SHAPES)
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_weighted_sums_agree_with_columns(reference, dimension):
    basis = orthonormal_basis(reference, dimension, 5)
    nodes, weights = unit_rule(reference, dimension, 3)
    pieces = np.stack([nodes / 2, nodes / 3], axis=1)
    expected = [basis.columns(pieces[:, s]) @ weights for s in range(2)]
    assert basis.sums(pieces, weights) == pytest.approx(np.array(expected), abs=1e-13)


@pytest.mark.parametrize("domain", DOMAINS.values(), ids=DOMAINS)
@pytest.mark.parametrize("degree", [0, 1, 6, 7])
def test_cubature_is_exact_to_its_degree(domain, degree):
    slope = [fmpq(k + 2, 1000) for k in range(domain.dimension)]
    x = fmpq_mpoly_ctx.get(("x", domain.dimension)).gens()
    offset = -sum(a * rational(c) for a, c in zip(slope, domain.centroid, strict=True)) + fmpq(1, 2000)
    polynomial = (sum(a * v for a, v in zip(slope, x, strict=True)) + offset) ** degree
    points, weights = cubature(domain, degree)
    computed = weights @ (points @ list(map(float, slope)) + float(offset)) ** degree
    assert computed == pytest.approx(float(mean(polynomial, domain)), rel=1e-10, abs=0)
    assert (weights > 0).all()
    assert contains(domain, points).all()


def test_contains_knows_the_notch_of_a_polygon():
    assert contains(DOMAINS["L"], [(1.5, 0.5), (1.5, 1.5), (1, 2), (-0.01, 1)]).tolist() == [True, False, True, False]


def test_a_basis_pickles_after_its_exact_form_was_used():
    basis = orthonormal_basis("ball", 2, 3)
    assert pickle.loads(pickle.dumps(basis)).polynomials == basis.polynomials
