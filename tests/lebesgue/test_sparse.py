"""Λ of spans with few monomials of high degree, and each error term of their basis."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import arb, arb_mat

import histosym as hs
from histosym.lebesgue.proof import constant, sparse
from histosym.lebesgue.proof.sparse import MonomialBasis, SparseInversion
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import to_balls
from histosym.spaces.frame import Frame

CENTRES = [("1/2", "1/10"), ("-1/2", "1/5"), ("1/10", "7/10"), ("-1/5", "-3/5")]
DOMAINS = {
    "disc": hs.Ball((0, 0), 1),
    "sheared": hs.Parallelotope(("1/10", 0), [[1, "1/5"], [0, "4/5"]]),
    "triangle": hs.Simplex([(-1, -1), (1, "-1/2"), (0, 1)]),
    "polygon": hs.Polygon([(-1, -1), (1, -1), (1, 0), (0, "1/4"), (0, 1), (-1, 1)]),
}


@pytest.mark.parametrize("power", [100, 300])
def test_a_high_power_against_its_closed_form(power):
    """With nodes (0, 0), (1, 0) and (0, 1), λ = |1 - x - yᵖ| + |x| + yᵖ, which is 3 at (-1, 0) and less elsewhere."""
    config = hs.Configuration.from_arrays([(0, 0), (1, 0), (0, 1)], domain="disc", space=f"span:1,x,y^{power}")
    found = hs.lebesgue_constant(config)
    assert 3 in found
    assert found.converged
    assert "own monomials" in found.method


def test_a_monomial_that_is_tiny_on_the_domain():
    """The one Lagrange function is (xy)⁵⁰ over its value at the node, and xy is at most 1/2 on the disc."""
    config = hs.Configuration([hs.Point(("3/5", "4/5"))], "disc", space="span:x^50*y^50")
    found = hs.lebesgue_constant(config, 25)
    assert Fraction(25, 24) ** 50 in found
    assert found.converged


def test_discs_by_least_squares_against_quadrature():
    config = hs.Configuration.from_arrays(CENTRES, "1/10", domain="disc", space="span:1,x,y^100")
    found = hs.lebesgue_constant(config, 15, sigma=[1, 2, 3, 4])
    with mpmath.workdps(40):
        rows = []
        for sigma, (a, b) in enumerate(([mpmath.mpf(x) for x in centre] for centre in CENTRES), 1):
            mean = mpmath.quad(
                lambda t, b=b: (b + mpmath.cos(t) / 10) ** 100 * mpmath.sin(t) ** 2, mpmath.linspace(0, mpmath.pi, 9)
            )
            rows.append([1 / mpmath.mpf(sigma), a / sigma, 2 * mean / mpmath.pi / sigma])
        weighted = mpmath.matrix(rows)
        x, y = (mpmath.mpf(str(coordinate)) for coordinate in found.maximizer)
        values = mpmath.matrix([[1, x, y**100]]) * (weighted.T * weighted) ** -1 * weighted.T
        assert sum(abs(value) / sigma for sigma, value in enumerate(values, 1)) in found


@pytest.mark.parametrize("name", DOMAINS)
def test_own_monomials_and_an_orthonormal_basis_give_one_constant(name, monkeypatch):
    config = hs.Configuration.from_arrays(CENTRES, "1/10", domain=DOMAINS[name], space="span:1,x+y^2,x*y^6-sqrt(2)*y")
    dense = hs.lebesgue_constant(config, 18)
    monkeypatch.setattr(constant, "is_sparse", lambda space: True)
    own = hs.lebesgue_constant(config, 18)
    assert ("own monomials" in dense.method, "own monomials" in own.method) == (False, True)
    assert own.converged
    assert max(own.lower, dense.lower) <= min(own.upper, dense.upper)


def test_a_far_domain_falls_back_or_is_undecided(monkeypatch):
    far = [(10**6, 0), (10**6 + 1, 0), (10**6, 1)]
    config = hs.Configuration.from_arrays(far, domain=hs.Ball(far[0], 1), space="span:1,x,y^300")
    with pytest.raises(hs.UndecidedError, match="too far from the origin"):
        hs.lebesgue_constant(config)
    monkeypatch.setattr(constant, "is_sparse", lambda space: True)
    assert 3 in hs.lebesgue_constant(config.with_space("span:1,x,y^4"))


def test_a_singular_span_has_its_witness():
    config = hs.Configuration.from_arrays([(0, "1/2"), (0, "-1/2"), (1, 0)], "1/10", space="span:1,x,y^300")
    witness = hs.certify(config).witness
    assert witness.as_poly().total_degree() == 300
    assert [hs.mean(witness, shape) for shape in config] == [0, 0, 0]


def values(powers, reach, frame, points):
    linear, offset = frame.forward_map()
    u = (linear @ to_balls(points) + offset[:, None]) / reach[:, None]
    return np.array([[np.prod(point ** np.array(alpha, object)) for point in u.T] for alpha in powers])


def test_the_bounds_hold_between_the_samples_and_are_nearly_sharp():
    powers = [(0, 0), *((k, 40 - k) for k in range(0, 41, 4))]
    frame, reach = Frame.around(DOMAINS["disc"]), np.array([arb(1), arb(1)])
    with at_precision(200):
        tops = np.sqrt(np.array(powers).T / 40)
        truth = np.array([float(value) for value in np.diag(values(powers, reach, frame, tops))])
    bounds = MonomialBasis(powers, reach, frame).bounds
    assert (truth <= bounds).all()
    assert (bounds <= 3 * truth).all()


def test_the_errors_allow_for_the_products():
    """In this frame u is the point itself, so only the products round."""
    frame, reach, points = Frame(hs.Box(-1, 1).pieces[0], 1), np.array([arb(1)]), np.linspace(0.99, 1, 50)[None]
    basis = MonomialBasis([(0,), (300,)], reach, frame)
    with at_precision(200):
        errors = np.abs(values([(0,), (300,)], reach, frame, points) - basis.columns(points))[1]
    assert basis.errors[1] / 100 < max(map(float, errors)) <= basis.errors[1]


def test_the_displacement_allows_for_the_rounding_of_a_coordinate():
    frame, reach, points = Frame.around(hs.Box(99, 101)), np.array([arb(103)]), np.linspace(-0.9, 0.9, 50)[None]
    basis = MonomialBasis([(0,), (1,)], reach, frame)
    with at_precision(200):
        moved = np.abs(values([(1,)], reach, frame, points) - basis.columns(points)[1]) * 103
    assert basis.displacement / 100 < max(map(float, moved.flat)) <= basis.displacement


def test_the_frame_of_the_inversion_holds_the_domain():
    config = hs.Configuration.from_arrays([(0, 0), (1, 1)], space="span:1,y^40")
    with at_precision(200):
        frame = SparseInversion(config, hs.Box((-5, 2), (1, 3)), None, ()).frame
    assert 5 <= frame.piece.matrix[0][0] < 5.001
    assert 3 <= frame.piece.matrix[1][1] < 3.001


def test_a_simplex_is_not_taken_for_larger_than_it_is():
    """λ = |1 - x - yᵖ| + |x| + |y|ᵖ again, which is 3 at the vertex (1, 1)."""
    domain = hs.Simplex([(1, 1), (-1, 0), (0, -1)])
    config = hs.Configuration.from_arrays([(0, 0), (1, 0), (0, 1)], domain=domain, space="span:1,x,y^301")
    found = hs.lebesgue_constant(config, 2)
    assert 3 in found
    assert found.converged


def test_a_monomial_that_no_cover_can_bound_is_undecided():
    config = hs.Configuration([hs.Point(["1/2"] * 3)], "ball", space="span:x^30*y^30*z^30")
    with pytest.raises(hs.UndecidedError, match="vary too much"):
        hs.lebesgue_constant(config, budget=10_000)


def test_a_mixture_of_the_functions():
    """The functions add up to 1."""
    config = hs.Configuration.from_arrays(CENTRES[:3], domain="disc", space="span:1,x,y^40")
    assert hs.lebesgue_constant(config, 2) > 2
    assert 1 in constant.enclose_mixture(config, lambda: arb_mat([[1]] * 3), 2)


@pytest.mark.parametrize("far", range(4))
def test_the_maximum_is_found_in_every_piece(far, monkeypatch):
    monkeypatch.setattr(constant, "is_sparse", lambda space: True)
    corners = [
        (x * (1 + (k == far)), y * (1 + (k == far))) for k, (x, y) in enumerate([(1, 0), (0, 1), (-1, 0), (0, -1)])
    ]
    config = hs.Configuration([hs.Point((1, 0))], hs.Polygon(corners), space="span:x^4+y^4")
    assert 16 in hs.lebesgue_constant(config, 4)


def test_a_coarse_inverse_shows_in_the_errors():
    config = hs.Configuration([hs.Point("sqrt(2)")], hs.Box(-1, 1), space="span:x^40")
    with at_precision(30):
        inversion = SparseInversion(config, config.domain, None, ())
        polynomials, (error,) = inversion.combine(np.ones((1, 1), int), arb(1), arb(1))
        assert inversion.surrogates() == []
    with at_precision(300):
        truth = arb(inversion.frame.piece.matrix[0][0].p) ** 40 / inversion.frame.piece.matrix[0][0].q ** 40 / 2**20
        assert 0 < abs(polynomials[-1, 0] - truth) <= error


def test_the_bounds_hold_without_a_cover(monkeypatch):
    monkeypatch.setattr(sparse, "_MOST_CELLS", 0)
    bounds = MonomialBasis([(0, 0), (0, 40)], np.array([arb(1), arb(1)]), Frame.around(DOMAINS["disc"])).bounds
    assert 1 <= bounds.min() <= bounds.max() < 1.001


def test_the_markov_constant_bounds_the_slope():
    """The Chebyshev polynomial of degree 40 has the slope 1600 at 1."""
    assert MonomialBasis([(0,), (40,)], np.array([arb(1)]), Frame.around(hs.Box(-1, 1))).markov >= 1600


def test_the_bounds_allow_for_samples_that_are_drawn_in():
    """The samples stop a tenth short of the ends, where u⁴⁰ is 1 and they find 0.02."""
    assert MonomialBasis([(0,), (40,)], np.array([arb(1.1)]), Frame(hs.Box(-1, 1).pieces[0], 1.1)).bounds[1] >= 1


def test_the_samples_keep_the_frames_margin(monkeypatch):
    seen, columns = [], MonomialBasis.columns
    monkeypatch.setattr(MonomialBasis, "columns", lambda self, points: seen.append(points) or columns(self, points))
    MonomialBasis([(0,), (40,)], np.array([arb(2)]), Frame(hs.Box(-1, 1).pieces[0], 2))
    assert 0.49 < np.abs(np.hstack(seen)).max() <= 0.5


def test_the_displacement_allows_for_a_frame_that_is_known_only_roughly():
    """The centre is 0, but 512 bits leave six digits of that."""
    frame = Frame(hs.Ball("10^148*(sqrt(2)+1)*(sqrt(2)-1)-10^148", 1).pieces[0])
    with pytest.raises(hs.UndecidedError, match="too far from the origin"):
        MonomialBasis([(0,), (40,)], np.array([arb(1)]), frame)


def test_the_first_rows_are_those_that_the_ridges_take_for_a_quadratic():
    config = hs.Configuration.from_arrays([(0, 0), (0, 1)], domain="disc", space="span:1,y^40")
    with at_precision(200):
        inversion = SparseInversion(config, config.domain, None, ())
    assert inversion.powers[:6] == inversion.monomials.exponents[:6] == ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))
