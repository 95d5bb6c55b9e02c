"""Reconstruction, against closed forms for the means."""

import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy.special import iv

from histosym import Ball, Box, Configuration, InputError, Point, Polygon, Simplex
from histosym.design import families
from histosym.design.selection import select
from histosym.fitting import fit
from histosym.fitting.solving import Solution

pytestmark = pytest.mark.filterwarnings("ignore::histosym.fitting.InstabilityWarning")
x, y, z = sympy.symbols("x y z")
ELL = Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
BINS = Configuration([Box(0, 1), Box(1, 2), Box(2, 4)], Box(0, 4))
SLOPE = (0.5, -0.25, 0.125)


def ridge(degree, *coordinates):
    return (1 + sum(a * value for a, value in zip(SLOPE, coordinates, strict=False))) ** degree


def ridge_mean(degree, support):
    """The ridge is a power of t = 1 + a·x, and the moments of a·x about the centre are classical."""
    n = support.dimension
    slope, center = np.array(SLOPE[:n]), ridge(1, *map(float, support.centroid))
    if isinstance(support, Box):
        halves = slope * [float(b - a) / 2 for a, b in zip(support.lower, support.upper, strict=True)]
        nodes, weights = np.polynomial.legendre.leggauss(degree + 1)
        shifts = sum(np.meshgrid(*(half * nodes for half in halves)))
        return float((math.prod(np.meshgrid(*[weights / 2] * n)) * (center + shifts) ** degree).sum())
    spread = 0 if isinstance(support, Point) else np.linalg.norm(slope) * float(support.radius)
    return sum(
        math.comb(degree, k)
        * center ** (degree - k)
        * spread**k
        * math.prod((2 * j + 1) / (n + 2 * j + 2) for j in range(k // 2))
        for k in range(0, degree + 1, 2)
    )


@pytest.mark.parametrize(
    "make",
    [
        lambda: families.chebyshev_orbits(12),
        lambda: families.bojanov_xu(5),
        lambda: families.halton(6),
        lambda: families.halton(4, domain=Simplex([(0, 0), (1, 0), (0, 1)])),
        lambda: families.orbits(6),
        lambda: families.orbits(4, dimension=3),
        lambda: families.padua(8),
        lambda: families.padua(5, "max"),
        lambda: families.translates(Box((0, 0), (2, 1)), families.chebyshev_orbits(4)),
        lambda: families.equispaced_segments(8),
        lambda: families.chebyshev_segments(20),
        lambda: select(ELL, 6, count=500).config,
        lambda: select(Ball((0, 0), 1), 6, method="leja", count=500).config,
    ],
)
def test_polynomials_are_reproduced_inside_and_outside_the_domain(make):
    config = make()
    p = fit(config, [ridge_mean(config.degree, support) for support in config])
    points = np.random.default_rng(0).uniform(-1.1, 1.1, (config.dimension, 200))
    truth = ridge(config.degree, *points)
    assert p(*points) == pytest.approx(truth, abs=1e-8 * truth.max())
    assert all("far above" in warning for warning in p.warnings)


def test_calls_take_numbers_grids_and_rows():
    p = fit(families.chebyshev_orbits(3), "x^2*y + 1")
    assert isinstance(p(2, 3), float) and p(2, 3) == p([2, 3]) == pytest.approx(13)
    assert p(np.ones((4, 1)), np.ones(5)).shape == p(np.ones((4, 5, 2))).shape == (4, 5)
    assert p(1e6, -1e6) == pytest.approx(-1e18)
    assert np.isnan(p(np.nan, 0)) and p([], []).shape == (0,)
    with pytest.raises(InputError, match="2 coordinates"):
        p(np.ones((2, 3)))
    with pytest.raises(InputError, match="to_sympy"):
        p(x, y)


def test_rounding_in_the_top_degrees_does_not_show_far_away():
    assert fit(families.chebyshev_orbits(10), "x - 2*y")(1e6, 0) == pytest.approx(1e6)


def test_high_degree_in_millimetres_far_from_the_origin():
    config = families.chebyshev_orbits(24, domain=Ball((100_000, -2000), 150))
    p = fit(config, lambda u, v: np.sin((u - 100_000) / 50) * np.cos((v + 2000) / 80))
    assert p.estimate_error() < 1e-9
    assert p(100_155, -2000) == pytest.approx(math.sin(3.1), abs=1e-7)
    as_sympy = p.to_sympy().subs({x: 100_100, y: -1960})
    assert float(as_sympy) == pytest.approx(math.sin(2) * math.cos(0.5), abs=1e-9)


def test_supports_that_fill_little_of_the_domain():
    config = Configuration.from_arrays(families.chebyshev_orbits(10).centers() / 1000, "1e-5")
    assert fit(config, "sin(1000*x)")(5e-4, 0) == pytest.approx(math.sin(0.5), abs=1e-9)


def test_exact_data_survive_a_constant_of_1e17():
    config = families.equispaced_segments(64)
    means = [(s.upper[0] ** 4 - s.lower[0] ** 4) / 4 / s.measure for s in config]
    p = fit(config, means)
    assert p([-0.999, 0.1, 1.2]) == pytest.approx([-(0.999**3), 0.001, 1.2**3], rel=1e-10)
    assert p.to_sympy() == x**3 and not any("rounding" in warning for warning in p.warnings)
    assert "Λ is so large" in fit(config, list(map(float, means))).warnings[0]


def test_rough_data_on_a_thin_polygon():
    domain = Polygon([(0, 0), (100, 100), (100, 101), (0, 1)])
    config = select(domain, 9, radius=0, count=500).config
    data = np.random.default_rng(0).normal(size=len(config))
    p = fit(config, data)
    assert p(config.centers()) == pytest.approx(data, abs=1e-8)
    assert float(p.to_sympy().subs(zip((x, y), config.supports[0].at, strict=True))) == pytest.approx(data[0])


def test_exact_data_give_an_exact_polynomial():
    assert fit(BINS, ["1/3", Fraction(7, 3), "56/3"], integrals=True).to_sympy() == x**2
    assert sympy.sympify(fit(BINS, [Decimal("0.05"), "0.15", "0.3"]), strict=True) == x / 10
    assert fit(BINS, "x^3").to_sympy() == sympy.Rational(21, 4) * x**2 - 7 * x + 2
    floats = fit(BINS, [0.5, 1.5, 3.0])
    assert floats.to_sympy().has(sympy.Float) and floats.to_sympy(exact=True) == x


def test_exact_data_on_irrational_centres():
    config = families.chebyshev_orbits(7)
    means = [s.center[0] ** 2 * s.center[1] / 3 + s.center[1] * s.radius**2 / 12 - 2 for s in config]
    assert fit(config, means).to_sympy() == x**2 * y / 3 - 2
    means[5] += sympy.Rational(1, 10**30)  # no longer that polynomial, though float64 cannot tell
    assert fit(config, means).to_sympy().has(sympy.Float)


def test_least_squares():
    nodes, data = np.linspace(-1, 1, 30), np.random.default_rng(1).normal(size=30)
    p = fit(Configuration.from_arrays(nodes, degree=4), data)
    expected = np.polyval(np.polyfit(nodes, data, 4), nodes)
    assert p(nodes) == pytest.approx(expected) and p.residuals == pytest.approx(data - expected)


@pytest.mark.parametrize("function", ["exp(3*x)", sympy.exp(3 * x), lambda u, v: math.exp(3 * u)])
def test_means_of_a_function_against_bessel(function):
    p = fit(Configuration([Ball((1, 0), 2)]), function)
    assert p.means[0] == pytest.approx(math.exp(3) * 2 * iv(1, 6) / 6, rel=1e-12)
    assert p.estimated and p.warnings == ()
    with pytest.raises(InputError, match="estimates"):
        p.to_sympy(exact=True)


def test_means_that_do_not_settle_are_named():
    assert "did not settle" in fit(BINS, "sign(x - 0.3)").warnings[0]


def test_the_noise_bound_is_attained_and_never_exceeded():
    """On [0, 1] and [1, 2] the Lagrange basis is 3/2 - x and x - 1/2, so Λ = 2."""
    p = fit(Configuration([Box(0, 1), Box(1, 2)], Box(0, 2)), [0, 0])
    assert Decimal("0.2") <= p.noise_bound("0.1") <= Decimal("0.20001")
    assert p.noise_bound([0, "0.1"]) == p.noise_bound("0.1")
    assert fit(p.config, [0.1, -0.1])(0) == pytest.approx(0.2)


def test_noise_in_integrals_is_scaled_by_the_measures():
    config = Configuration([Ball(("1/2", 0), "1/10"), Ball((0, "1/2"), "1/5"), Ball(("-1/2", 0), "1/5")])
    means, integrals = fit(config, [0] * 3), fit(config, [0] * 3, integrals=True)
    expected = float(means.lebesgue_constant().upper) / (math.pi / 100)
    assert expected <= integrals.noise_bound(1) <= expected * 1.0001
    moved = fit(config, [1, -1, 1], integrals=True)
    assert abs(moved(np.cos(np.arange(99)), np.sin(np.arange(99)))).max() <= expected


@pytest.mark.parametrize("function", ["exp(x)", lambda u: np.exp(u)])
def test_pickles(function):
    p = fit(BINS, function)
    copy = pickle.loads(pickle.dumps(p))
    assert copy(5.0) == p(5.0) and copy.to_sympy() == p.to_sympy() and repr(copy) == repr(p)


@pytest.mark.parametrize(
    ("config", "data", "message"),
    [
        (BINS, [1, 2], "3 supports but 2 values"),
        (BINS, [1, 2, math.nan], "value 3: expected a finite number"),
        (BINS, [1, 2, "1e400"], "too large"),
        (BINS, 7, "one number for each support"),
        (BINS, "log(x - 2)", "support 1: the function has no finite value"),
        (BINS, lambda u, v: u, "one argument for each"),
        (BINS, lambda u: 1j * u, "one real number"),
        (Configuration([Box(-1, 1), Box(-2, 2)]), [1, 2], "not unisolvent"),
        (Configuration([Ball(10**30, 1)]), [1], "too far from the origin"),
        (Configuration([Ball(0, "1e-400")]), "x", "too small"),
        (Configuration([Ball(0, 1)], Ball(0, "1e400")), "x", "too large"),
        (Configuration([Ball(sympy.Symbol("a"), 1)]), [1], "symbol a"),
    ],
)
def test_bad_input_names_its_cause(config, data, message):
    with pytest.raises(InputError, match=message):
        fit(config, data)


def test_a_pickle_of_the_first_release_is_solved_again():
    p = fit(Configuration.from_arrays([0, 1, 2]), [0, 1, 4])
    old = object.__new__(type(p))
    old.__setstate__({"config": p.config, "integrals": False, "_data": p._data, "_solution": Solution(None, 1, 0)})
    assert old(3) == pytest.approx(9)
