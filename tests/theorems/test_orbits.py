"""Rings are recognised however they are written."""

import random

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st
from sympy import Rational, cos, pi, sin, sqrt

from histosym import (
    AffineMap,
    Ball,
    Configuration,
    InputError,
    determinant,
    mean,
)
from histosym import strategies as hst
from histosym.theorems import by_orbits, by_translation, orbit_criterion

x, y = sympy.symbols("x y")


def trigonometric_rings(degree, radii, center=(0, 0), step=2):
    """With step 1, each ring is spread over half its circle, so its mean is not the centre."""
    supports = []
    for j, radius in enumerate(radii):
        count, orbit = 2 * (degree - 2 * j) + 1, cos((j + 1) * pi / (degree + 4))
        angles = [pi * (Rational(step * k, count) + Rational(j, 3)) for k in range(count)]
        supports += [Ball((center[0] + orbit * cos(t), center[1] + orbit * sin(t)), radius) for t in angles]
    random.Random(0).shuffle(supports)
    return Configuration(supports)


@pytest.mark.parametrize("center", [(0, 0), (Rational(1, 3), -(10**12)), (sqrt(2), pi + 1)], ids=str)
@pytest.mark.parametrize("step", [1, 2])
def test_trigonometric_rings_about_any_centre(center, step):
    account = by_orbits(trigonometric_rings(6, ["1/9", "1/9", "1/20", "1/7"], center, step))
    assert account.verdict == "unisolvent"
    assert account.hypotheses[1].detail == f"13, 9, 5, 1 about the centre {center}"


@given(st.sampled_from([(1, 4), (2, 1), (2, 2), (2, 4), (3, 2)]).flatmap(lambda size: hst.rings(*size)), st.data())
def test_affine_images_of_rings_in_any_order(config, data):
    image = Configuration(data.draw(st.permutations(data.draw(hst.affine_maps(config.dimension))(config).supports)))
    verdict, regular = by_orbits(image).verdict, determinant(config) != 0
    assert (verdict == "unisolvent") == regular  # a ring in a plane fixes no centre, and then there is no verdict
    assume(regular)


def test_the_witness_of_singular_rings_is_in_the_coordinates_of_the_file():
    ring = [Ball((cos(2 * pi * k / 5), sin(2 * pi * k / 5)), "1/2") for k in range(5)]
    config = AffineMap([[2, 1], [0, 3]], [5, -7])(Configuration([*ring, Ball((0, 0), "3/2")]))
    account = by_orbits(config)
    assert account.verdict == "not_unisolvent" and account.witness != 0
    assert [mean(account.witness, shape) for shape in config] == [0] * 6


def test_a_centre_off_its_ring_by_a_hair_is_not_on_it():
    nodes = [(5, 0), (3, 4), (-4, 3), (0, -5), (-3, -4 + Rational(1, 10**400)), (0, 0)]
    account = by_orbits(Configuration.from_arrays(nodes, 1))
    assert (account.status, account.verdict) == ("hypothesis_fails", None)
    assert "only up to rounding" in account.hypotheses[1].detail


def test_a_named_centre_is_used_and_checked():
    config = Configuration.from_arrays([(6, 0), (4, 4), (-3, 3), (1, -5), (-2, -4), (1, 1)], 1)
    assert by_orbits(config, center=(1, 0)).verdict == "unisolvent"
    assert by_orbits(config, center=(0, 0)).status == "hypothesis_fails"
    with pytest.raises(InputError, match="the centre: it takes 2 numbers"):
        by_orbits(config, center=(1, 0, 0))


def test_an_equality_that_cannot_be_proved_is_undecided_not_failed():
    config = Configuration([Ball(0, "2 + sin(1)"), Ball(1, "2 + sqrt(1 - cos(1)^2)")])
    for account in (by_translation(config), by_orbits(config)):
        assert (account.status, account.verdict) == ("undecided", None)


def test_degree_one_hundred_from_the_radii_alone():
    orbits = [cos(j * pi / 102) for j in range(1, 52)]
    assert orbit_criterion(2, 100, orbits, [Rational(j + 1, 10**5) for j in range(51)]).verdict == "unisolvent"


def test_a_planted_singular_matrix_at_degree_one_hundred():
    """R_97 is singular when ρ² + 49 r² agrees on the first two orbits."""
    orbits, radii = [7, Rational(21, 5), *range(8, 57)], [0, Rational(4, 5), *[0] * 49]
    assert orbit_criterion(2, 100, orbits, radii).criteria[0].detail == "R_97 is singular"


def test_on_the_line_only_two_radial_matrices_count():
    """With these radii, R_2 would be singular, but the line has no harmonic of degree 2."""
    orbits, radii = [4, 1, 0], [0, 3, 1]
    config = Configuration.from_arrays([4, -4, 1, -1, 0], [0, 0, 3, 3, 1])
    assert determinant(config) != 0 and orbit_criterion(1, 4, orbits, radii).verdict == "unisolvent"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((2, 2, [1], [1, 1]), "2 orbit radii"),
        ((2, 2, [1, 0], "11"), "2 ball radii"),
        ((2, 2, [1, -1], [1, 1]), "none negative"),
        ((0, 2, [1, 0], [1, 1]), "dimension"),
        ((2, -1, [], []), "degree"),
    ],
)
def test_bad_radii_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        orbit_criterion(*arguments)


def test_a_full_orbit_cannot_have_radius_zero():
    assert orbit_criterion(2, 2, [0, 1], [1, 1]).status == "hypothesis_fails"
