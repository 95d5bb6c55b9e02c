"""The spaces as objects: their texts, bases and refusals."""

import pickle

import pytest
import sympy

import histosym as hs
from histosym.spaces import Serendipity, Span, TensorProduct, TotalDegree, as_space

x, y = sympy.symbols("x y")


@pytest.mark.parametrize(
    ("text", "dimension", "basis"),
    [
        ("P1", 2, [1, x, y]),
        ("q2,1", 2, [1, x, y, x**2, x * y, x**2 * y]),
        ("S2", 2, [1, x, y, x**2, x * y, y**2, x**2 * y, x * y**2]),
        ("span: x^2 - y^2, 2*x + 2, 1", 2, [1, x, y**2 - x**2]),
        ("span:(x-1)^2,x", 1, [x, x**2 + 1]),
        ("span:x+sqrt(2)*y", 2, [sympy.sqrt(2) * x / 2 + y]),
    ],
)
def test_a_text_gives_its_basis_and_reads_back(text, dimension, basis):
    space = as_space(text, dimension)
    assert (space.expressions(), space.size) == (basis, len(basis))
    assert space.degree == max(sympy.total_degree(member, x, y) for member in basis)
    assert as_space(space.text, dimension) == space == pickle.loads(pickle.dumps(space))


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
@pytest.mark.parametrize("order", [1, 2, 5])
def test_counts_and_degrees_agree_with_the_bases(dimension, order):
    for space in (kind(dimension, order) for kind in (TotalDegree, TensorProduct, Serendipity)):
        assert (space.size, space.degree) == (len(space.polynomials), sum(space.polynomials[-1][0][0]))
        assert space.is_lower_set


def test_serendipity_has_the_sizes_of_the_elements():
    assert [Serendipity(2, k).size for k in range(1, 6)] == [4, 8, 12, 17, 23]
    assert [Serendipity(3, k).size for k in range(1, 6)] == [8, 20, 32, 50, 74]


@pytest.mark.parametrize(
    ("text", "total", "constants", "lower"),
    [
        ("span:1+x,x-y,y", True, True, True),
        ("span:1+x,x,y^2", False, True, False),
        ("span:1+x,y", False, False, False),
        ("span:1,x+x^2,x", False, True, True),
    ],
)
def test_a_span_knows_itself_however_it_is_written(text, total, constants, lower):
    space = as_space(text, 2)
    assert (space.is_total, space.has_constants, space.is_lower_set) == (total, constants, lower)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("R2", "names no space"),
        (3, "names no space"),
        ("Q1,2,3", "3 axes"),
        ("S0", "order of serendipity"),
        ("Q400", "past the limits"),
        ("span:", "polynomial 1"),
        ("span:1,x,2*x+3", "polynomial 3 of the span is zero or a combination"),
        ("span:x,sqrt(2)*y+x,y*sqrt(8)", "polynomial 3"),
        ("span:1,z", "z is not among the coordinates x, y"),
        ("span:1/x", "not a polynomial"),
        ("span:sin(x)", "not a polynomial"),
        ("span:(x+y)^2000", "past the limits"),
        ("span:__import__('os')", "cannot read"),
    ],
)
def test_bad_spaces_are_refused_by_name(text, complaint):
    with pytest.raises(hs.InputError, match=complaint):
        as_space(text, 2)


def test_a_configuration_carries_its_space():
    config = hs.Configuration.from_arrays([(0, 0), (1, 0), (0, 1), (1, 1)], space="Q1")
    assert (config.degree, config.unknowns, config.stated_degree) == (2, 4, None)
    assert config.with_domain(hs.Box((0, 0), (1, 1))).space == TensorProduct(2, 1)
    assert config.with_degree(1).space == TotalDegree(2, 1)
    assert config.with_space("P1") == config.with_degree(1)
    assert hs.AffineMap([[2, 0], [0, 3]], [1, 1])(config).space == config.space
    assert hs.AffineMap([[1, 1], [1, -1]])(config).space == Span(2, [1, x, y, x**2 - y**2])
    with pytest.raises(hs.InputError, match="disagree"):
        hs.Configuration(config.supports, degree=2, space="Q1")
    with pytest.raises(hs.InputError, match="dimension 3"):
        config.with_space(TensorProduct(3, 1))


@pytest.mark.parametrize(
    ("text", "rungs"), [("P1", "P0 P1"), ("Q2,1", "Q0 Q1 Q2,1"), ("S2", "S1 S2"), ("span:x", "span:x")]
)
def test_a_ladder_rises_to_the_space(text, rungs):
    assert " ".join(rung.text for rung in as_space(text, 2).ladder()) == rungs
