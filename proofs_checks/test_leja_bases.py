"""The remark on Leja sequences. Bases whose first k members span the same spaces give the same sequence. Holds.

Ties must be broken by one rule: the first step is always a tie, since the constant has the same mean on all.
"""

import sympy
from hypothesis import given
from hypothesis import strategies as st

from histosym import Configuration, vandermonde
from histosym import strategies as hst
from histosym.spaces.monomials import exponents
from proofs_checks.tools import monomials, x, y


def leja(matrix):
    """The rows that make each leading minor largest in turn; of equal ones, the first."""
    exact, chosen = matrix.to_DM().to_field(), []
    for k in range(1, matrix.cols + 1):
        minors = {i: abs(exact.extract([*chosen, i], range(k)).det()) for i in range(matrix.rows) if i not in chosen}
        chosen.append(max(minors, key=minors.get))
    return chosen


def test_monomials_and_chebyshev_products_span_the_same_nested_spaces():
    order = exponents(2, 10)
    for k, (a, b) in enumerate(order):
        product = sympy.Poly(sympy.chebyshevt_poly(a, x) * sympy.chebyshevt_poly(b, y), x, y)
        assert max(map(order.index, product.monoms())) == k


def test_a_triangular_change_scales_each_leading_minor_by_a_factor_that_ignores_the_supports():
    v = sympy.Matrix(3, 3, sympy.symbols("v:9"))
    change = sympy.Matrix(3, 3, sympy.symbols("t:9")).upper_triangular()
    for k in (1, 2, 3):
        minor = (v * change)[:k, :k].det(method="laplace")
        assert sympy.expand(minor - v[:k, :k].det() * sympy.prod(change.diagonal()[:k])) == 0


@given(st.sampled_from([(1, 2), (1, 4), (2, 1), (2, 2), (3, 1), (2, 3)]), st.data())
def test_the_sequences_agree(size, data):
    count = len(monomials(*size))
    candidates = Configuration(
        data.draw(st.lists(hst.shapes(size[0]), min_size=count + 3, max_size=count + 3)), degree=size[1]
    )
    entries = data.draw(st.lists(st.sampled_from([1, -1, 2, -3]), min_size=count**2, max_size=count**2))
    change = sympy.Matrix(count, count, entries).upper_triangular()
    plain = vandermonde(candidates)
    assert leja(plain) == leja(vandermonde(candidates, basis="chebyshev")) == leja(plain * change)


def test_another_order_of_the_basis_gives_another_sequence():
    matrix = vandermonde(Configuration.from_arrays([(0, 0), (4, 0), (0, 4), (1, 1)], 1, degree=1))
    assert (leja(matrix), leja(matrix[:, [0, 2, 1]])) == ([0, 1, 2], [0, 2, 1])
