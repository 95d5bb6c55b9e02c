"""One entry gives the rows in every ring, and no datum is taken for a plain mean that is none."""

import pickle

import numpy as np
import pytest
from flint import arb_mat
from hypothesis import given, settings
from hypothesis import strategies as st

import histosym as hs
from histosym import strategies
from histosym.assembly import matrix
from histosym.assembly.exact import to_fmpq
from histosym.assembly.fixed_point import FixedPointRing
from histosym.assembly.floats import Float64
from histosym.numbers.balls import enclose
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import entries, to_floats
from histosym.spaces import Span, TotalDegree
from histosym.spaces.basis import orthonormal_basis
from histosym.spaces.frame import Frame
from histosym.spaces.monomials import exponents

SHAPES = [
    hs.Ball(("1/2", 0), "1/8"),
    hs.Point((0, "1/3")),
    hs.Polygon([(0, 0), ("1/2", 0), ("1/8", "1/8"), (0, "1/2")]),
]
HERMITE = hs.Configuration([hs.Point(0), hs.Functional(hs.Point(0), of="u_x")], "interval")
WEIGHTED = hs.Configuration([hs.Point(0), hs.Functional(hs.Ball(1, 1), profile="jacobi:1")], "interval")


@settings(max_examples=60)
@given(st.data(), st.integers(1, 3))
def test_a_few_monomials_have_the_means_that_they_have_among_all(data, n):
    kinds = ["point", "ball", "ellipsoid", "box", "parallelotope", "simplex", "polygon", "edge"]
    shapes = data.draw(st.lists(strategies.shapes(n, kinds=kinds), min_size=1, max_size=3))
    chosen = data.draw(st.lists(st.sampled_from(exponents(n, 6)), min_size=1, max_size=3))
    everything = matrix(shapes, TotalDegree(n, 6), to_fmpq)
    few = matrix(shapes, [((alpha, 1),) for alpha in chosen], to_fmpq)
    assert few.tolist() == everything[:, [exponents(n, 6).index(alpha) for alpha in chosen]].tolist()


def test_a_span_forms_only_the_divisors_of_its_monomials():
    assert len(Span(2, ["1", "x", "y^300"]).divisors) == 302
    assert len(Span(3, ["x^200 + y^200 + x*z^200"]).divisors) == 801
    with pytest.raises(hs.InputError, match="past the limits"):
        Span(3, ["(x + y + z)^200"])


def test_balls_floats_and_fixed_point_agree_in_a_frame():
    basis = orthonormal_basis("ball", 2, 4)
    floats = matrix(SHAPES, basis, Float64(), Frame.around(hs.Ball(("1/5", 0), 2)))
    with at_precision(200):
        balls = arb_mat(matrix(SHAPES, TotalDegree(2, 4), enclose, floats.frame).tolist()) * basis.to_monomials
    fixed = matrix(SHAPES, basis, FixedPointRing(list(range(basis.size)), 80), floats.frame)
    np.testing.assert_allclose(floats.means, to_floats(entries(balls)), atol=1e-13)
    np.testing.assert_allclose(fixed.middle.T, floats.means, atol=1e-13)


def test_a_frame_is_refused_in_an_exact_ring():
    with pytest.raises(TypeError, match="cannot work in a frame"):
        matrix(SHAPES, TotalDegree(2, 1), to_fmpq, Frame.around(SHAPES[0]))


def test_a_bare_shape_is_its_plain_mean():
    config = hs.Configuration(map(hs.Functional, SHAPES))
    assert config == hs.Configuration(SHAPES)
    assert config.data == tuple(map(hs.Functional, SHAPES))
    assert list(config) == list(config.supports) == SHAPES


@pytest.mark.parametrize("config", [HERMITE, WEIGHTED], ids=["of", "profile"])
def test_copies_keep_the_data(config):
    copies = config.with_degree(1), config.with_domain(hs.Box(-2, 2)), config.with_space("Q1")
    assert all(copy.data == config.data for copy in copies)
    assert pickle.loads(pickle.dumps(config)) == eval(repr(config), {n: getattr(hs, n) for n in hs.__all__})
    assert config != hs.Configuration(config.shapes, "interval")


@pytest.mark.parametrize("config", [HERMITE, WEIGHTED], ids=["of", "profile"])
@pytest.mark.parametrize("use", [lambda config: config.supports, list], ids=["supports", "iteration"])
def test_the_supports_do_not_stand_for_other_data(use, config):
    with pytest.raises(hs.InputError, match="needs plain means, but datum 2 is"):
        use(config)


@pytest.mark.parametrize("ring", [Float64(), FixedPointRing([0, 1, 2], 80)], ids=["float64", "fixed point"])
@pytest.mark.parametrize("datum", [hs.Functional(SHAPES[0], "u_x"), hs.Annulus((0, 0), "1/4", "1/2")], ids=repr)
def test_the_rounding_bounds_of_plain_means_refuse_other_data(ring, datum):
    with pytest.raises(hs.InputError, match="this arithmetic"):
        matrix([datum], orthonormal_basis("ball", 2, 1), ring, Frame.around(hs.Ball((0, 0), 1)))
