"""prop:invarianceLeb for derivatives and fields, under F(x) = Ax + b.

If the data are carried along by the chain rule, and a field component by component, Λ stays as it is. With the texts
left as they are it does not. Piola's maps keep RT_k and N_k, and the verdict, but change Λ unless A is orthogonal.
"""

import numpy as np
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

from histosym import (
    AffineMap,
    Box,
    Configuration,
    Functional,
    Point,
    Simplex,
    certify,
    lagrange_basis,
    lebesgue_constant,
)
from histosym import strategies as hst
from histosym.spaces import as_space
from histosym.spaces.monomials import variables
from proofs_checks.tools import at, fewer, x, y

TRIANGLE = Simplex([(0, 0), (1, 0), (0, 1)])


def meet(first, second):
    return first.lower <= second.upper and second.lower <= first.upper


@fewer
@given(st.sampled_from(["P1", "RT1", "span:1,x^2,x*y"]), hst.affine_maps(2), st.data())
def test_the_basis_and_lambda_follow_when_the_data_are_carried_along(text, mapping, data):
    space = as_space(text, 2)
    drawn = hst.functionals(2, kinds=["point", "ball", "edge"], order=1, components=space.components)
    first, second = ("u1", "u2") if text == "RT1" else ("u", "u")
    values = [Functional(Point((1, 1)), first), Functional(Point((2, 4)), second)]
    config = Configuration([data.draw(drawn), *values], TRIANGLE, space=space)
    image = config.transformed(mapping)
    assert certify(image).verdict == certify(config).verdict
    assume(certify(config))
    for ell, moved in zip(lagrange_basis(config), lagrange_basis(image), strict=True):
        assert not any(sympy.Matrix([at(moved, mapping((x, y)))]).expand() - sympy.Matrix([ell]).expand())
    assert meet(lebesgue_constant(config, 4), lebesgue_constant(image, 4))


@pytest.mark.parametrize("h", [1, 8, sympy.Rational(1, 1000)])
def test_with_the_texts_left_as_they_are_lambda_depends_on_the_unit_of_length(h):
    hermite = Configuration([Functional(Point(end), of) for end in (0, h) for of in ("u", "u_x")], Box(0, h))
    assert 1 + h / sympy.S(4) in lebesgue_constant(hermite)


def test_with_the_texts_left_as_they_are_the_verdict_can_change():
    config = Configuration([Point((0, 0)), Point((1, 0)), Functional(Point((0, 0)), "u_y")])
    turn = AffineMap([[0, -1], [1, 0]])
    assert certify(config) and certify(config.transformed(turn))
    assert not certify(Configuration(Functional(turn(datum.shape), datum.of) for datum in config.data))


def covariant(matrix):
    return matrix.inv().T


def contravariant(matrix):
    return matrix / matrix.det()


def edge_element(triangle, space):
    """The integrals of the tangential parts along the edges for N1, and of the normal parts for RT1."""
    data = []
    for i in range(3):
        start, end = triangle.vertices[i - 1], triangle.vertices[i]
        a, b = end[0] - start[0], end[1] - start[1]
        a, b = (a, b) if space == "N1" else (b, -a)
        data.append(Functional(Simplex([start, end]), f"({a})*u1+({b})*u2"))
    return Configuration(data, triangle, space=space)


@pytest.mark.parametrize("space", ["N1", "RT1"])
@fewer
@given(hst.affine_maps(2))
def test_piola_maps_keep_the_spaces_and_the_moments(space, mapping):
    """So the Lagrange functions on F(T) are M·ℓ∘F⁻¹, and Λ changes by a factor between M's singular values."""
    piola = (covariant if space == "N1" else contravariant)(sympy.Matrix(mapping.matrix))
    config, image = edge_element(TRIANGLE, space), edge_element(mapping(TRIANGLE), space)
    for ell, moved in zip(lagrange_basis(config), lagrange_basis(image), strict=True):
        assert sympy.Matrix(at(moved, mapping((x, y)))).expand() == (piola * sympy.Matrix(ell)).expand()
    before, after = lebesgue_constant(config, 4), lebesgue_constant(image, 4)
    least, most = np.linalg.svd(np.array(piola, float), compute_uv=False)[::-1]
    assert 0.999 * least * float(before.lower) < after.upper and after.lower < 1.001 * most * float(before.upper)


@pytest.mark.parametrize("space", ["N1", "RT1"])
def test_a_rotation_keeps_lambda_and_a_shear_does_not(space):
    def constant(matrix):
        return lebesgue_constant(edge_element(AffineMap(matrix, (3, 1))(TRIANGLE), space), 6)

    own = constant([[1, 0], [0, 1]])
    assert meet(own, constant([["3/5", "-4/5"], ["4/5", "3/5"]])) and not meet(own, constant([[1, 2], [0, 1]]))


@pytest.mark.parametrize(("text", "n"), [("N2", 3), ("RT2", 2)])
def test_piola_maps_keep_the_spaces_of_higher_order(text, n):
    matrix = sympy.Matrix([[1, 2, 0], [-1, 1, 3], [2, 0, 1]])[:n, :n]
    back, space = AffineMap(matrix, [1] * n).inverse()(variables(n)), as_space(text, n)

    def image(piola):
        return as_space([list(piola * sympy.Matrix(at(field, back))) for field in space.expressions()], n).polynomials

    assert image((covariant if text[0] == "N" else contravariant)(matrix)) == space.polynomials
    assert image(sympy.eye(n)) != space.polynomials
