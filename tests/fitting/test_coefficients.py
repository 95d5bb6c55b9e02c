"""A fit's coefficients in named bases, its gradient, and its means over new supports."""

import numpy as np
import pytest
import sympy
from numpy.polynomial import chebyshev, legendre

import histosym as hs
from histosym.cli.fit import _BASES
from histosym.fitting.coefficients import BASES

DISC = hs.Ball((1000, -20), 150)
U, V = "((x-1000)/150)", "((y+20)/150)"
R2 = f"({U}^2+{V}^2)"


@pytest.fixture(scope="module")
def layout():
    return hs.families.chebyshev_orbits(4, domain=DISC)


@pytest.mark.parametrize(
    ("function", "ansi", "noll"),
    [
        (f"2*{V}", "Z1(1,-1)", "Z3(1,-1)"),
        (f"2*{U}", "Z2(1,1)", "Z2(1,1)"),
        (f"sqrt(3)*(2*{R2}-1)", "Z4(2,0)", "Z4(2,0)"),
        (f"sqrt(6)*2*{U}*{V}", "Z3(2,-2)", "Z5(2,-2)"),
        (f"sqrt(8)*(3*{R2}-2)*{U}", "Z8(3,1)", "Z8(3,1)"),
        (f"sqrt(8)*(3*{U}^2*{V}-{V}^3)", "Z6(3,-3)", "Z9(3,-3)"),
        (f"sqrt(5)*(6*{R2}^2-6*{R2}+1)", "Z12(4,0)", "Z11(4,0)"),
        (f"sqrt(10)*(4*{R2}-3)*({U}^2-{V}^2)", "Z13(4,2)", "Z12(4,2)"),
    ],
)
def test_zernike_polynomials_have_their_usual_numbers(layout, function, ansi, noll):
    p = hs.fit(layout, function)
    for basis, label, first in (("zernike", ansi, 0), ("zernike-noll", noll, 1)):
        found = p.coefficients(basis)
        assert found[label] == pytest.approx(1)
        assert np.array(found) == pytest.approx(np.eye(15)[int(label[1:].split("(")[0]) - first], abs=1e-12)


def test_zernike_coefficients_give_the_mean_square(layout):
    p = hs.fit(layout, np.random.default_rng(0).normal(size=15))
    exact = sympy.sympify(p.to_text(), rational=True)
    assert np.square(p.coefficients("zernike")).sum() == pytest.approx(float(hs.mean(exact**2, DISC)))


@pytest.mark.parametrize(("basis", "evaluate"), [("legendre", legendre.legval2d), ("chebyshev", chebyshev.chebval2d)])
def test_products_on_the_box_of_the_domain(basis, evaluate):
    nodes = [(x, y) for x in (10, 11, 13, 14) for y in (0, 1, 2)]
    p = hs.fit(hs.Configuration.from_arrays(nodes, domain="box:10,0:14,2", space="Q3,2"), "exp(x/9)*cos(y)")
    found, table = p.coefficients(basis), np.zeros((4, 3))
    for label, value in found.items():
        table[int(label[1]), int(label[7])] = value
    assert len(found) == 12 and "x from 10 to 14, y from 0 to 2" in found.convention
    assert evaluate(0.25, -0.5, table) == pytest.approx(p(12.5, 0.5))


def test_monomials_are_the_basis_of_the_space():
    config = hs.Configuration.from_arrays([(7, 0), (8, 1), (7, 2), (6, 1)], space="span:1,x,y,x^2-y^2")
    found = hs.fit(config, "3 + y + 2*(y^2 - x^2)").coefficients()
    assert dict(found) == pytest.approx({"1": 3, "x": 0, "y": 1, "-x**2 + y**2": 2}, abs=1e-11)
    assert found.standard_errors is None


def test_gradients_and_means_over_new_supports(layout):
    p = hs.fit(layout, "x^2*y")
    assert p.gradient([(1000, 5), (-3, 2)]) == pytest.approx(np.array([(1e4, 1e6), (-12, 9)]), rel=1e-6, abs=1e-2)
    edge, box = hs.Simplex([(990, 1), (1020, 1)]), hs.Box((1000, 0), (1030, 4))
    assert p.gradient(edge) == pytest.approx([2010, (1020**3 - 990**3) / 90])
    assert p.means_over([edge, box]) == pytest.approx([(1020**3 - 990**3) / 90, 2 * (1030**3 - 1000**3) / 90])


def test_bases_that_do_not_suit_are_refused():
    p = hs.fit(hs.families.padua(1), "x")
    with pytest.raises(hs.InputError, match="need a disc"):
        p.coefficients("zernike")
    with pytest.raises(hs.InputError, match="names no basis: try monomial"):
        p.coefficients("hermite")
    assert tuple(BASES) == _BASES
