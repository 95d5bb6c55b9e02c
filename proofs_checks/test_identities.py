"""The four theorems as identities that SymPy checks by itself, and then histosym's results held to them.

The thorough profile takes each as far as about a minute allows. docs/theorems.md states the degrees.
"""

import re
import sys
from functools import cache
from math import prod
from pathlib import Path

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import QQ

from histosym import AffineMap, Ball, Box, Configuration, Simplex, determinant, lagrange_basis, vandermonde
from histosym import strategies as hst
from histosym.theorems import orbit_criterion
from histosym.theorems.orbits import radial_matrix
from proofs_checks.identities import affine, orbits, translation, varieties
from proofs_checks.identities.generic import Symbols, count, exponents
from proofs_checks.tools import THOROUGH, VARIETIES, at, fewer, nodes_on_varieties, x, y, z


def sizes(quick, thorough=()):
    return pytest.mark.parametrize(("n", "degree"), [*quick, *thorough * THOROUGH])


def test_the_identities_use_nothing_of_histosym():
    paths = list(Path(__file__).with_name("identities").glob("*.py"))
    assert paths
    for path in paths:
        imported = re.findall(r"^\s*(?:from|import) ([\w.]+)", path.read_text("utf-8"), re.MULTILINE)
        assert all(
            re.match(r"sympy|proofs_checks\.identities", name) for name in set(imported) - sys.stdlib_module_names
        )


@sizes([(1, 8), (2, 6), (3, 4)], [(2, 30), (3, 12)])
def test_translation_for_a_generic_shape(n, degree):
    assert translation.factorises(n, degree)


@sizes([(1, 5), (2, 1), (2, 2), (3, 1)])
def test_translation_with_both_determinants_multiplied_out(n, degree):
    assert translation.determinants_agree(n, degree)


@sizes([(1, 8), (2, 6), (3, 4)], [(2, 13), (3, 5)])
def test_affine_invariance_for_a_generic_shape_and_map(n, degree):
    assert affine.equations_are_equivalent(n, degree)


@sizes([(1, 4), (2, 1), (3, 1)])
def test_affine_invariance_with_the_lagrange_functions_multiplied_out(n, degree):
    assert affine.lagrange_functions_agree(n, degree)


@sizes([(2, 1), (2, 2), (2, 3), (3, 1), (3, 2)], [(2, 4), (2, 5), (3, 3), (3, 4)])
def test_varieties_with_free_coefficients(n, degree):
    """Lines, conics and cubics in the plane; planes and quadrics in space; in every order."""
    assert all(varieties.is_block_triangular(n, degree, degrees) for degrees in varieties.degree_lists(degree, 5 - n))


@sizes([(2, 1), (2, 2)])
def test_varieties_with_the_determinant_multiplied_out(n, degree):
    assert varieties.determinant_on_lines(degree)


@sizes([(1, 8), *((2, d) for d in range(9)), *((3, d) for d in range(5))], [(2, 22), (3, 8)])
def test_orbits_with_all_radii_free(n, degree):
    assert orbits.means_are_radial(n, degree) and orbits.constant_of_the_formula(n, degree)


def test_each_identity_fails_without_its_hypothesis():
    assert not translation.determinants_agree(1, 2, shapes=2)
    assert not affine.equations_are_equivalent(2, 2, bend=1)
    assert not varieties.is_block_triangular(2, 2, (2, 1), own_shapes=True)
    assert orbits.constant_of_the_formula(2, 2, stray=1) is None


@cache
def integrated(shape, degree):
    """The moments of the shapes below, by SymPy."""
    if isinstance(shape, Ball):
        return {
            a: orbits.ball_moment(a) * QQ.from_sympy(shape.radius) ** sum(a) for a in exponents(shape.dimension, degree)
        }
    limits = [(y, 0, 1 - x), (x, 0, 1)] if isinstance(shape, Simplex) else [(x, 0, 1), (y, 0, 2), (z, 0, 3)]
    values = {a: sympy.integrate(prod(map(pow, (x, y, z), a)), *limits) for a in exponents(len(limits), degree)}
    return {a: QQ.from_sympy(value / values[(0,) * len(limits)]) for a, value in values.items()}


SHAPES = [
    (Ball((0, 0), "1/3"), 4),
    (Ball((0, 0, 0), 2), 2),
    (Simplex([(0, 0), (1, 0), (0, 1)]), 3),
    (Box((0, 0, 0), (1, 2, 3)), 2),
]


def generic_row(moments, mapping, degree):
    """The generic row of an affine image, with numbers put in for the moments and the map."""
    s = Symbols(mapping.dimension, 0)
    rows = [[*map(QQ.from_sympy, (*row, b))] for row, b in zip(mapping.matrix, mapping.shift, strict=True)]
    image = [s.combine(dict(enumerate(row)), [*s.y, s.ring.one]) for row in rows]
    return [mean.as_expr() for mean in s.row(moments, image, degree).values()]


@pytest.mark.parametrize("case", SHAPES, ids=lambda case: case[0].noun)
@fewer
@given(data=st.data())
def test_histosym_has_the_generic_rows_and_lagrange_functions_of_an_image(case, data):
    (shape, degree), moments = case, integrated(*case)
    n, size = shape.dimension, count(shape.dimension, degree)
    mapping, shifts = (
        data.draw(hst.affine_maps(n)),
        data.draw(st.lists(hst.points(n), min_size=size, max_size=size, unique=True)),
    )
    places = list(map(AffineMap.translation, shifts))
    config, image = (Configuration(outer(place(shape)) for place in places) for outer in (lambda k: k, mapping))
    generic = sympy.Matrix([generic_row(moments, place, degree) for place in places])
    assert vandermonde(config) == generic
    assert vandermonde(image).tolist() == [generic_row(moments, mapping @ place, degree) for place in places]

    nodal = sympy.Matrix([[prod(map(pow, point, a)) for a in exponents(n, degree)] for point in shifts])
    assert determinant(config) == nodal.to_DM().to_field().det()
    if determinant(config):
        point = data.draw(hst.points(n))
        weights = (
            sympy.Matrix([[prod(map(pow, point, a)) for a in exponents(n, degree)]])
            * generic.to_DM().to_field().inv().to_Matrix()
        )
        assert [at(ell, mapping(point)) for ell in lagrange_basis(image)] == list(weights)


@pytest.mark.parametrize("first", VARIETIES)
@fewer
@given(data=st.data())
def test_histosym_has_the_determinant_of_the_formula_for_varieties(first, data):
    equations, groups = data.draw(nodes_on_varieties(first))
    n = len(groups[0][0])
    shape = data.draw(hst.shapes(n))
    config = Configuration(AffineMap.translation(node)(shape) for group in groups for node in group)
    terms = [sympy.Poly(equation, *(x, y, z)[:n]).as_dict() for equation in equations]
    value = 1
    for j, block in enumerate(varieties.blocks(n, config.degree, map(varieties.leading, terms))):
        value *= sympy.Matrix([[prod(map(pow, node, a)) for a in block] for node in groups[j]]).to_DM().to_field().det()
        value *= prod(
            at(equations[i], node) / terms[i][varieties.leading(terms[i])] for i in range(j) for node in groups[j]
        )
    assert abs(determinant(config)) == abs(value) != 0


@pytest.mark.parametrize(("n", "degree"), [(1, 5), (2, 3), (2, 8), (3, 4)])
@fewer
@given(data=st.data())
def test_histosym_has_the_determinant_of_the_formula_for_orbits(n, degree, data):
    spheres, radii = (
        [data.draw(hst.rationals("1/6", 2, denominator=6)) for _ in range(degree // 2 + 1)] for _ in range(2)
    )
    config = Configuration(
        Ball([rho * QQ.to_sympy(u) for u in point], r)
        for j, (rho, r) in enumerate(zip(spheres, radii, strict=True))
        for point in orbits.directions(n, degree - 2 * j)
    )
    value = orbits.formula(n, degree, *([*map(QQ.from_sympy, some)] for some in (spheres, radii)))
    assert abs(determinant(config)) == QQ.to_sympy(abs(value) * orbits.constant_of_the_formula(n, degree))
    assert (orbit_criterion(n, degree, spheres, radii).verdict == "unisolvent") == (value != 0)


@sizes([(1, 8), (2, 8), (3, 4)], [(2, 22), (3, 8)])
def test_histosym_has_the_radial_matrices_of_the_formula(n, degree):
    ring, a, b = sympy.ring("a b", QQ)
    for m in range(degree + 1):
        (row,) = radial_matrix(n, degree, m, [(a, b)], ring)
        assert row == [orbits.g(n, m, k, a, b) for k in range((degree - m) // 2 + 1)]


@sizes([(2, 5), (3, 4)], [(2, 7)])
def test_the_factored_conditions_are_the_determinants_of_the_formula(n, degree):
    orbit_count = degree // 2 + 1
    s = Symbols(n, 2 * orbit_count)
    spheres, radii = s.take(orbit_count), s.take(orbit_count)
    expected = set(spheres[: (degree + 1) // 2])
    for m in range(degree - 1):
        size = range((degree - m) // 2 + 1)
        expected.add(
            s.det([s.ring(orbits.g(n, m, k, spheres[j] ** 2, radii[j] ** 2)) for k in size] for j in size).monic()
        )
    account = orbit_criterion(n, degree, *([t.as_expr() for t in some] for some in (spheres, radii)))
    assert {s.ring(condition).monic() for condition in account.conditions} == expected
