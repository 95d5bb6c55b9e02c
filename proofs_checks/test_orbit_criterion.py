"""The orbit theorem, repaired: det V / det V_nodal = Π_m (det R_m / det R_m at r = 0)^h_m.

Here h_m counts the harmonics of degree m.
So the balls are unisolvent if and only if the centres are unisolvent on their spheres and every R_m is regular.
"""

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from histosym import Ball, Configuration, certify, determinant, mean
from histosym import strategies as hst
from histosym.spaces.monomials import variables
from histosym.theorems import by_orbits
from histosym.theorems.orbits import count_harmonics, orbit_counts, radial_matrix
from proofs_checks.tools import at, centroids, on_circle, x, y

SIZES = [(2, 2), (3, 2), (2, 3), (3, 3), (2, 4), (2, 5), (3, 4), (2, 6), (1, 2), (1, 3), (1, 6)]


def radial_product(n, d, squares):
    matrices = {m: sympy.Matrix(radial_matrix(n, d, m, squares, sympy.S)) for m in range(d + 1)}
    return sympy.prod(
        sympy.expand(matrix.det(method="berkowitz")) ** count_harmonics(n, m) for m, matrix in matrices.items()
    )


def orbits_of(config):
    balls = iter(config)
    return [[next(balls) for _ in range(count)] for count in orbit_counts(config.dimension, config.degree)]


def squares_of(config):
    return [(sympy.expand(sum(c**2 for c in ring[0].center)), ring[0].radius ** 2) for ring in orbits_of(config)]


def factors_as_claimed(config):
    n, d, squares = config.dimension, config.degree, squares_of(config)
    nodal = [(orbit, 0) for orbit, _ in squares]
    left, right = (
        determinant(config) * radial_product(n, d, nodal),
        determinant(centroids(config)) * radial_product(n, d, squares),
    )
    # Multiplied out, because SymPy's randomised factoring now and then takes minutes here.
    ring = sympy.QQ[(*sorted(config.free_symbols, key=str), x)]
    return ring.from_sympy(left) == ring.from_sympy(right)


@pytest.mark.parametrize(("n", "m"), [(1, 0), (1, 1), *((n, m) for n in (2, 3) for m in range(4))])
def test_the_mean_of_a_radial_power_times_a_harmonic_for_a_free_ball(n, m):
    center, r = sympy.symbols(f"c:{n}"), sympy.Symbol("r")
    harmonic = x**m if n == 1 else sum(sympy.expand((x + sympy.I * y) ** m).as_independent(sympy.I, as_Add=True)[:1])
    (row,) = radial_matrix(n, m + 6, m, [(sum(c**2 for c in center), r**2)], sympy.S)
    for k, g in enumerate(row):
        p = sum(t**2 for t in variables(n)) ** k * harmonic
        assert sympy.poly(at(harmonic, center) * g - mean(p, Ball(center, r)), *center, r).is_zero


def test_the_factored_determinant_at_degree_two_with_everything_free():
    """Modulo the equations that put five free centres on one circle."""
    rho, r, s = sympy.symbols("rho r s")
    centers = [sympy.symbols(f"a{i} b{i}") for i in range(6)]
    config = Configuration(map(Ball, centers, [r] * 5 + [s]))
    ring = sympy.QQ[(*sum(centers, ()), rho, r, s)]
    last = centers[5][0] ** 2 + centers[5][1] ** 2
    balls, nodal = (ring(determinant(each).expand()) for each in (config, centroids(config)))
    top, bottom = (ring(radial_product(2, 2, [(rho**2, p), (last, q)]).expand()) for p, q in ((r**2, s**2), (0, 0)))
    circle = [ring(a**2 + b**2 - rho**2) for a, b in centers[:5]]
    assert (balls * bottom - nodal * top).rem(circle) == 0 != balls.rem(circle)


@pytest.mark.parametrize("d", [3, 4])
def test_the_factored_determinant_with_free_radii(d):
    rings = zip(orbit_counts(2, d), sympy.symbols("rho:3"), sympy.symbols("r:3"), strict=False)
    config = Configuration(Ball(node, r) for count, rho, r in rings for node in on_circle(rho, range(-2, count - 2)))
    assert factors_as_claimed(config)


@given(st.sampled_from(SIZES).flatmap(lambda size: hst.rings(*size)))
def test_the_factored_determinant_and_the_verdict_on_random_rings(config):
    assert factors_as_claimed(config)
    assert by_orbits(config).verdict == certify(config).verdict


@given(st.sampled_from(SIZES[:7]).flatmap(lambda size: hst.rings(*size)), st.data())
def test_the_verdict_on_rings_planted_to_be_singular(config, data):
    """R_m is 2 by 2 for m = d - 2 and d - 3, and singular when ρ² + (2m + n)/(n + 2)·r² agrees on two orbits."""
    n, d = config.dimension, config.degree
    m = data.draw(st.integers(max(d - 3, 0), d - 2))
    orbits, squares = orbits_of(config), squares_of(config)
    inner, outer = sorted((0, 1), key=lambda j: squares[j][0])
    radius = sympy.sqrt(squares[outer][1] + (squares[outer][0] - squares[inner][0]) * (n + 2) / (2 * m + n))
    orbits[inner] = [Ball(ball.center, radius) for ball in orbits[inner]]
    planted = Configuration(ball for orbit in orbits for ball in orbit)
    account = by_orbits(planted)
    assert account.verdict == certify(planted).verdict == "not_unisolvent"
    assert account.criteria[1].holds is False


def test_every_root_of_the_direct_determinant_is_a_singular_radial_matrix():
    """Planted without the criterion, and in a 3 by 3 R_0."""
    s = sympy.Symbol("s", positive=True)
    fixed = [
        *(Ball(node, "1/9") for node in on_circle(1, range(9))),
        *(Ball(node, "1/5") for node in on_circle(2, range(5))),
    ]
    roots = sympy.solve(determinant(Configuration([*fixed, Ball((0, 0), sympy.sqrt(s))])), s)
    assert len(roots) == 2
    for root in roots:
        assert by_orbits(Configuration([*fixed, Ball((0, 0), sympy.sqrt(root))])).verdict == "not_unisolvent"
        assert by_orbits(Configuration([*fixed, Ball((0, 0), sympy.sqrt(root + 1))])).verdict == "unisolvent"


def test_the_orbits_may_coincide_if_the_radii_differ():
    config = Configuration(
        [*(Ball(node, 1) for node in on_circle(1, range(7))), *(Ball(node, 2) for node in on_circle(1, range(3)))]
    )
    assert by_orbits(config).verdict == "unisolvent" and determinant(config) != 0 == determinant(centroids(config))


def test_regular_radial_matrices_do_not_make_up_for_bad_centres():
    config = Configuration.from_arrays([(1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0)], "1/2")
    assert [check.holds for check in by_orbits(config).criteria] == [False, True] and determinant(config) == 0


def test_the_factorisation_needs_one_radius_on_each_orbit():
    first, second = on_circle(1, [0, 1, 2, 3, 4]), [(0, 0)]
    assert factors_as_claimed(Configuration.from_arrays(first + second, [1, 1, 1, 1, 1, 3]))
    assert not factors_as_claimed(Configuration.from_arrays(first + second, [1, 1, 1, 1, 2, 3]))
