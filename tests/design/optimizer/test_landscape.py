"""The float model and its gradients, against monomials, closed-form means and finite differences."""

from math import comb, factorial

import numpy as np
import pytest

from histosym.design.optimizer.charts import CHARTS
from histosym.design.optimizer.descent import fekete, soft_maximum
from histosym.design.optimizer.landscape import (
    Landscape,
    LayoutMatrices,
    Problem,
    SymmetricProblem,
    find_peaks,
    gaps,
    penalty,
    separated,
)

SKEW = ((2.0, 0.5), (-0.3, 1.0))
SHEAR = ((1.0, 0.2, 0.0), (0.0, 1.5, -0.4), (0.3, 0.0, 1.0))
PROBLEMS = {
    "interval": Problem("cube", 4, ((3.0,),), (0.1,) * 5),
    "disc": Problem("ball", 3, ((1.0, 0.0), (0.0, 1.0)), (0.0,) * 10),
    "ellipse, unequal radii": Problem("ball", 4, SKEW, tuple(np.linspace(0, 0.2, 15))),
    "parallelogram, least squares": Problem("cube", 2, SKEW, (0.15,) * 9),
    "triangle": Problem("simplex", 4, SKEW, (0.03,) * 15),
    "tetrahedron": Problem("simplex", 2, SHEAR, (0.03,) * 10),
    "ellipsoid": Problem("ball", 3, SHEAR, (0.1,) * 20),
    "symmetric triangle": SymmetricProblem("simplex", 7, SKEW, (0.0,) * 36),
    "symmetric tetrahedron": SymmetricProblem("simplex", 6, SHEAR, (0.0,) * 84),
}


@pytest.fixture(params=PROBLEMS)
def case(request):
    land = PROBLEMS[request.param].build()
    random = np.random.default_rng(3)
    if (lattice := land.lattice()) is not None:
        return land, lattice + random.normal(0, 0.1 * land.spacing, lattice.shape)
    return land, land.chart.spread(random.random((land.rows, land.dimension)))


def disc_mean(center, radius, powers):
    """The mean of a monomial over an interval or a disc, by the binomial theorem; in space, up to degree 3."""
    if len(center) == 3:  # the six points ±r·√(3/5) on the axes have the moments of the ball
        return np.prod((center + radius * 0.6**0.5 * np.vstack([np.eye(3), -np.eye(3)])) ** powers, axis=1).mean()
    if len(center) == 1:
        k = powers[0] + 1
        return ((center[0] + radius) ** k - (center[0] - radius) ** k) / (2 * radius * k)
    (x, y), (a, b) = center, powers
    return sum(
        comb(a, 2 * i) * comb(b, 2 * j) * x ** (a - 2 * i) * y ** (b - 2 * j) * (radius / 2) ** (2 * i + 2 * j)
        * factorial(2 * i) * factorial(2 * j) / (factorial(i) * factorial(j) * factorial(i + j + 1))
        for i in range(a // 2 + 1)
        for j in range(b // 2 + 1)
    )  # fmt: skip


def plain_lebesgue(land, layout, angles):
    degree = land.basis.degree
    powers = [p for p in np.ndindex(*[degree + 1] * land.dimension) if sum(p) <= degree]
    centers, points = land.centers(layout) @ land.matrix.T, land.chart.place(angles) @ land.matrix.T
    means = [[disc_mean(c, r, p) for p in powers] for c, r in zip(centers, land.radii, strict=True)]
    return np.abs(np.prod(points[:, None] ** np.array(powers), axis=2) @ np.linalg.pinv(means)).sum(axis=1)


def differences(function, layout, h=1e-7):
    steps = h * np.eye(layout.size).reshape(-1, *layout.shape)
    return np.array([(function(layout + step) - function(layout - step)) / (2 * h) for step in steps]).T


def assert_close(found, expected):
    assert np.abs(found - expected).max() < 1e-5 * np.abs(expected).max()


def test_lebesgue_function_matches_monomial_means(case):
    land, layout = case
    angles = land.chart.mesh(0.4)
    found = LayoutMatrices(land, layout).lebesgue(land.values(angles))
    assert found == pytest.approx(plain_lebesgue(land, layout, angles), rel=1e-8)


def test_gradients_match_finite_differences(case):
    land, layout = case
    values = land.values(land.chart.mesh(0.4))
    for objective in (fekete, soft_maximum(values, 8)):
        expected = differences(lambda moved, f=objective: f(LayoutMatrices(land, moved))[0], layout)
        assert_close(objective(LayoutMatrices(land, layout))[1].ravel(), expected)
    expected = differences(lambda moved: LayoutMatrices(land, moved).lebesgue(values), layout)
    assert_close(LayoutMatrices(land, layout).jacobian(values), expected)


def test_highest_peak_tops_a_fine_mesh(case):
    land, layout = case
    angles, heights = find_peaks(LayoutMatrices(land, layout))
    assert heights == pytest.approx(plain_lebesgue(land, layout, angles), rel=1e-8)
    assert heights[0] >= plain_lebesgue(land, layout, land.chart.mesh(0.02 if land.dimension < 3 else 0.12)).max() * (
        1 - 1e-9
    )


def test_overlapping_discs_are_pushed_apart():
    land = Landscape(Problem("cube", 2, SKEW, (0.3,) * 6))
    layout = np.random.default_rng(0).normal(0, 0.3, (6, 2))
    pairs = np.array([(0, 1), (2, 5)])
    assert_close(gaps(land, layout, pairs)[1], differences(lambda moved: gaps(land, moved, pairs)[0], layout))
    assert_close(penalty(land, layout)[1].ravel(), differences(lambda moved: penalty(land, moved)[0], layout))
    centers = land.centers(separated(land, layout)) @ land.matrix.T
    assert min(np.linalg.norm(centers[i] - centers[j]) for i in range(6) for j in range(i)) > 0.6


@pytest.mark.parametrize("key", CHARTS)
def test_any_angles_stay_in_the_shape_and_lift_back(key):
    chart = CHARTS[key]
    points = chart.place(np.random.default_rng(1).normal(0, 5, (200, chart.dimension)))
    norm = {"cube": np.inf, "ball": 2, "simplex": 1}[key[0]]
    assert np.linalg.norm(points, norm, axis=1).max() <= 1 + 1e-15
    assert key[0] != "simplex" or points.min() >= 0
    assert chart.place(chart.lift(points)) == pytest.approx(points, abs=1e-12)
