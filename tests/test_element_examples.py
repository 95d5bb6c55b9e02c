"""The examples on finite elements."""

import numpy as np
import pytest
import sympy

from examples import crouzeix_raviart
from histosym.geometry.sampling import mesh


def test_crouzeix_raviart_is_singular_at_even_orders():
    verdicts = crouzeix_raviart.main()
    assert [verdict.verdict for verdict in verdicts.values()] == ["unisolvent", "not_unisolvent"] * 3
    x, y = sympy.symbols("x y")
    for order in (2, 4, 6):
        witness = verdicts[order].witness
        on_edges = sum(sympy.legendre(order, 1 - 2 * t) for t in (x, y, 1 - x - y)) - 1
        scale = witness.subs({x: 0, y: 0}) / 2
        assert scale != 0 and sympy.div(sympy.expand(witness - scale * on_edges), x * y * (1 - x - y))[1] == 0


def test_the_constants_of_basix_agree_with_its_own_basis_functions():
    pytest.importorskip("basix")
    from examples import lagrange_variants

    constants = lagrange_variants.main([("triangle", "P6"), ("quadrilateral", "Q4"), ("tetrahedron", "P4")])
    assert len(constants) == 12
    for case, enclosure in constants.items():
        points = np.vstack(
            [np.array(enclosure.maximizer, float), mesh(lagrange_variants.configuration(*case).domain, 12)]
        )
        sums = np.abs(lagrange_variants.element(*case).tabulate(0, points)).sum(axis=2).ravel()
        assert [sums[0], sums.max()] == pytest.approx([float(enclosure.upper)] * 2, rel=1e-7)
    assert constants["triangle", "P6", "gll_isaac"].upper < constants["triangle", "P6", "equispaced"].lower
