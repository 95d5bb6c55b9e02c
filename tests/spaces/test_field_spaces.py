"""The spaces of fields, against their definitions."""

import pickle

import pytest
import sympy

from histosym import InputError
from histosym.spaces import Span, as_space
from histosym.spaces.monomials import exponents, variables

SIZES = [(2, 1), (2, 2), (2, 3), (3, 1), (3, 2), (4, 1)]


def monomials(n, degree):
    return [sympy.Mul(*map(pow, variables(n), alpha)) for alpha in exponents(n, degree)]


def componentwise(scalars, count):
    return [[p if j == k else sympy.S.Zero for j in range(count)] for p in scalars for k in range(count)]


def rank(fields, n):
    terms = [
        {(k, alpha): c for k, part in enumerate(field) for alpha, c in sympy.Poly(part, *variables(n)).terms()}
        for field in fields
    ]
    keys = sorted(set().union(*terms))
    return sympy.Matrix([[field.get(key, 0) for key in keys] for field in terms]).to_DM().to_field().rank()


def assert_spans(space, fields):
    basis, n = space.expressions(), space.dimension
    assert len(basis) == space.size == rank(basis, n) == rank(fields, n) == rank([*basis, *fields], n)


@pytest.mark.parametrize(("n", "k"), [(1, 2), *SIZES])
def test_raviart_thomas(n, k):
    space, lower = as_space(f"RT{k}", n), monomials(n, k - 1)
    if n == 1:
        assert space.is_total and space.expressions() == monomials(1, k)
    else:
        assert_spans(space, componentwise(lower, n) + [[p * x for x in variables(n)] for p in lower])


@pytest.mark.parametrize(("n", "k"), SIZES)
def test_nedelec(n, k):
    """The homogeneous fields with p·x = 0 are spanned by multiples of the rotations x_i e_j − x_j e_i."""
    x, lower = variables(n), monomials(n, k - 1)
    unit = sympy.eye(n)
    turns = [list(p * (x[i] * unit[:, j] - x[j] * unit[:, i])) for p in lower for i in range(n) for j in range(i)]
    assert_spans(as_space(f"N{k}", n), componentwise(lower, n) + turns)


@pytest.mark.parametrize(("base", "count"), [("P2", 3), ("Q2,1", 2), ("S2", 4), ("P0", 2)])
def test_powers(base, count):
    assert_spans(as_space(f"{base}^{count}", 2), componentwise(as_space(base, 2).expressions(), count))


@pytest.mark.parametrize(("text", "n"), [("RT2", 2), ("N2", 3), ("Q1^2", 2), ("span:(1,0),(x*y,sqrt(2)),(-y,x)", 2)])
def test_the_basis_is_the_echelon_form_and_survives_text_and_pickle(text, n):
    space = as_space(text, n)
    assert Span(n, space.expressions()[::-1]).polynomials == space.polynomials
    assert as_space(space.text, n) == space
    assert pickle.loads(pickle.dumps(space)).polynomials == space.polynomials


@pytest.mark.parametrize("text", ["RT1", "N1", "span:(1,0),(x,0),(y,0)"])
def test_a_space_of_fields_with_the_size_of_p1_is_not_p1(text):
    space = as_space(text, 2)
    assert (space.size, space.degree) == (3, 1)
    assert not (space.is_total or space.has_constants or space.is_monomial or space.is_lower_set)


def test_spans_of_fields_of_other_lengths_differ():
    assert len({Span(2, ["x"]), Span(2, ["(x,0)"]), Span(2, ["(0,x)"]), Span(2, ["(x,0,0)"])}) == 4


@pytest.mark.parametrize(
    ("text", "n", "cause"),
    [
        ("RT0", 2, "the order"),
        ("N1", 1, "at least two dimensions"),
        ("P2^1", 2, "the number of components"),
        ("P2^1000", 2, "the number of components"),
        ("RT1^2", 2, "names no space"),
        ("RT400", 3, "past the limits"),
        ("span:(1,0),(x,y,1)", 2, "polynomial 2 of the span: it has 3 components, but the first has 2"),
        ("span:(1,x),(2,2*x)", 2, "polynomial 2 of the span is zero or a combination"),
        ("span:(1,1/x)", 2, "not a polynomial"),
    ],
)
def test_a_bad_space_is_refused_with_its_cause(text, n, cause):
    with pytest.raises(InputError, match=cause):
        as_space(text, n)
