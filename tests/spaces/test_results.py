"""Verdicts, witnesses, determinants and Λ in spaces other than total degree."""

import random
from fractions import Fraction
from itertools import product
from math import prod

import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import histosym as hs
from histosym.assembly.floats import FloatModel
from histosym.lebesgue.proof.surrogate import from_floats
from histosym.lebesgue.reference import reference_lebesgue_constant
from histosym.spaces import Span, TensorProduct, TotalDegree, as_space
from tests.lebesgue.layouts import DOMAINS, random_configuration, random_support

x, y = sympy.symbols("x y")
SQUARE = hs.Box((-1, -1), (1, 1))
SPACES = ["Q2", "Q3,1", "S3", "span:1,x,y,x^2-y^2", "span:x,y+1,x*y", "span:1,x+sqrt(2)*y^2,y"]


def in_space(text, domain, seed, extra=0):
    space, rng = as_space(text, domain.dimension), random.Random(seed)
    return hs.Configuration([random_support(domain, rng) for _ in range(space.size + extra)], domain, space=space)


def exact_lambda(config, point):
    at = dict(zip((x, y), map(sympy.Rational, map(str, point)), strict=True))
    return sum(abs(sympy.N(p.subs(at), 40)) for p in hs.lagrange_basis(config))


axes = st.lists(st.integers(-12, 12), min_size=1, max_size=4, unique=True)


@given(st.lists(axes, min_size=2, max_size=3), st.booleans())
def test_a_product_grid_has_the_product_of_the_constants(ticks, cells):
    ticks = [axis[:3] for axis in ticks] if len(ticks) == 3 else ticks

    def grid(ticks):
        n = len(ticks)
        supports = [hs.Box(at, [t + 1 for t in at]) if cells else hs.Point(at) for at in product(*ticks)]
        space = TensorProduct(n, [len(axis) - 1 for axis in ticks])
        return hs.lebesgue_constant(hs.Configuration(supports, hs.Box([-13] * n, [13] * n), space=space), 6)

    whole, factors = grid(ticks), [grid([axis]) for axis in ticks]
    assert whole.proved_digits >= 5
    assert Fraction(whole.lower) <= prod(Fraction(factor.upper) for factor in factors)
    assert Fraction(whole.upper) >= prod(Fraction(factor.lower) for factor in factors)


@given(st.integers(1, 3), st.integers(0, 10**6))
def test_a_span_equal_to_total_degree_gives_the_same_results(degree, seed):
    config, rng = random_configuration(DOMAINS["triangle"], degree, seed), random.Random(seed)
    mixing = sympy.Matrix(len(config), len(config), lambda i, j: rng.randint(-3, 3))
    assume(mixing.to_DM().det())
    spanned = config.with_space(Span(2, mixing * sympy.Matrix(TotalDegree(2, degree).expressions())))
    assert hs.certify(spanned) == hs.certify(config)
    assert hs.determinant(spanned) == hs.determinant(config)
    assert hs.lebesgue_constant(spanned) == hs.lebesgue_constant(config)


@pytest.mark.parametrize("text", SPACES)
@given(st.sampled_from(["disc", "ellipse", "rectangle", "parallelogram", "L"]), st.integers(0, 999), st.booleans())
@settings(max_examples=max(3, settings().max_examples // 10))
def test_the_reference_lies_in_the_enclosure(text, domain, seed, more):
    config = in_space(text, DOMAINS[domain], seed, 3 * more)
    enclosure = hs.lebesgue_constant(config, 14)
    assert enclosure.converged
    assert reference_lebesgue_constant(config, 24).value in enclosure


@pytest.mark.parametrize("text", SPACES[:5])
@pytest.mark.parametrize("domain", ["ellipse", "rectangle"])
def test_the_exact_lagrange_basis_reaches_the_enclosure_at_its_maximiser(text, domain):
    config = in_space(text, DOMAINS[domain], 1)
    enclosure = hs.lebesgue_constant(config, 20)
    assert abs(exact_lambda(config, enclosure.maximizer) / sympy.Rational(str(enclosure.lower)) - 1) < 1e-19


@pytest.mark.parametrize("text", SPACES[2:])
def test_an_affine_map_carries_the_space_and_so_lambda(text):
    config = in_space(text, DOMAINS["disc"], 2)
    image = hs.AffineMap([[1, 2], [-1, "1/3"]], [5, 7])(config)
    before, after = (hs.lebesgue_constant(c, 12) for c in (config, image))
    assert before.lower <= after.upper and after.lower <= before.upper


@pytest.mark.parametrize(
    ("text", "nodes", "value"),
    [
        ("span:x,y", [(2, 0), (0, 4)], "3/4"),
        ("span:x^2,y^2", [(2, 0), (0, 4)], "5/16"),  # every ℓ_i is positive, and yet λ is not 1
        ("span:x^2,y^2", [("1e200", 0), (0, "1e200")], "2e-400"),
        ("span:x^2+3", [(0, 0)], "4/3"),
        ("span:x^2+y^2+3", [(2, 1)], "5/8"),
    ],
)
@pytest.mark.parametrize("digits", [8, 25])
def test_without_the_constants_lambda_may_be_below_one(text, nodes, value, digits):
    enclosure = hs.lebesgue_constant(hs.Configuration.from_arrays(nodes, domain=SQUARE, space=text), digits)
    assert value in enclosure and enclosure.converged


@pytest.mark.parametrize(
    ("text", "nodes", "witness"),
    [
        ("Q1", [(1, 0), (0, 1), (-1, 0), (0, -1)], x * y),
        ("span:1,x,y,x^2-y^2", [(1, 1), (-1, 1), (-1, -1), (1, -1)], y**2 - x**2),
        ("span:x+y^2,y+y^2", [(1, 1), (2, 2)], y - x),
        ("span:1,y^2+sqrt(2)*x", [(0, 1), ("sqrt(2)/2", 0)], y**2 + sympy.sqrt(2) * x - 1),
        ("span:x^3", [(0, 5)], x**3),
        ("Q1,0", [(1, 2), (1, 3), (1, 4)], x - 1),
        ("Q1", [(0, 0), (1, 0), (0, 1)], x * y),
    ],
)
def test_a_witness_belongs_to_the_space(text, nodes, witness):
    verdict = hs.certify(hs.Configuration.from_arrays(nodes, space=text))
    assert (verdict.verdict, verdict.witness) == ("not_unisolvent", witness)


def test_nodes_on_a_conic_outside_the_space_are_unisolvent():
    nodes = list(product((-1, 0, 1), repeat=2))
    assert hs.certify(hs.Configuration.from_arrays(nodes, space="Q2"))
    assert hs.certify(hs.Configuration.from_arrays([(1, 0), (0, 1), (-1, 0), (0, -1)], space="span:1,x,y,x^2-y^2"))


@pytest.mark.parametrize("text", SPACES)
def test_the_determinant_is_that_of_the_means_of_the_basis(text):
    config = in_space(text, DOMAINS["rectangle"], 3)
    means = sympy.Matrix([[hs.mean(p, shape) for p in config.space.expressions()] for shape in config])
    assert (hs.vandermonde(config) - means).expand().is_zero_matrix
    assert sympy.expand(hs.determinant(config) - means.det(method="berkowitz")) == 0


def test_the_chebyshev_basis_needs_a_lower_set():
    config = in_space("Q2,1", DOMAINS["rectangle"], 3)
    assert hs.determinant(config, basis="chebyshev") == hs.vandermonde(config, basis="chebyshev").det()
    with pytest.raises(hs.InputError, match="divisors"):
        hs.determinant(in_space("span:1,x^2", SQUARE, 0), basis="chebyshev")


@pytest.mark.parametrize("extra", [0, 4])
def test_members_that_have_left_the_space_show_in_the_bound(extra):
    model = FloatModel(in_space("span:1,x,y,x^2-y^2", DOMAINS["disc"], 1, extra))
    assert 0 < model.members.errors.max() < 1e-14
    model.members = model.members._replace(errors=np.full(4, 1e-6))
    surrogate = from_floats(model)[0]
    assert surrogate.total_relative > 1e-6 and surrogate.absolute.sum() > 1e-6


def test_a_weighted_fit_has_its_own_constant():
    config = hs.Configuration.from_arrays([-1, 0, 1, "1/2"], domain=hs.Box(-1, 1), degree=2)
    sigma = [1, "1/2", 3, "1/10"]
    means, weights = hs.vandermonde(config), sympy.diag(*(1 / sympy.Rational(s) ** 2 for s in sigma))
    lagrange = sympy.Matrix([[1, x, x**2]]) * (means.T * weights * means).inv() * means.T * weights
    enclosure = hs.lebesgue_constant(config, 20, sigma=sigma)
    top = sum(abs(p.subs(x, sympy.Rational(str(enclosure.maximizer[0])))) for p in lagrange)
    assert top in enclosure and top not in hs.lebesgue_constant(config)
    assert all(sum(abs(p.subs(x, sympy.Rational(k, 20))) for p in lagrange) <= top for k in range(-20, 21))
    with pytest.raises(hs.InputError, match="standard deviation 2: it must be positive"):
        hs.lebesgue_constant(config, sigma=[1, 0, 1, 1])
