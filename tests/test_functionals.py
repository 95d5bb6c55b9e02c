"""What a datum may say, and how it follows a map or the value of a symbol."""

import pickle

import pytest
import sympy

from histosym import (
    AffineMap,
    Annulus,
    Ball,
    Box,
    Configuration,
    Functional,
    InputError,
    Point,
    Simplex,
    certify,
    lebesgue_constant,
)
from tests.assembly.integration import X, datum_of

AT = Point((1, 2))
DISC = Ball((0, 0), 1)


@pytest.mark.parametrize(
    ("of", "cause"),
    [
        *((of, "not linear in u") for of in ["u^2", "u*u_x", "sin(u)", "abs(u)", "1/u", "u+1", "u+x", "u^0", "u^500"]),
        *((of, "not linear in u") for of in ["u/u", "u^2/u", "sqrt(u)^2", "u_x*u_y/u_y", "u+0/u"]),  # these cancel
        *((of, "not a polynomial") for of in ["u/x", "sin(x)*u", "u*x/x", "sqrt(x)^2*u", "u+0*sqrt(-1-x^2)"]),
        ("1", "names no u"),
        ("ux", "names no u"),
        ("u+u1", "mixes the scalar u with components"),
        ("u0", "components count from u1"),
        ("u_z", "no derivative"),
        ("u_", "no derivative"),
        ("z*u", "z is not among the coordinates x, y"),
        ("u^(10^9)", "past the limit"),
        ("2^(10^10)*u", "past the limit"),
        ("(x+y)^1000*u", "past the limits of degree"),
        ("u.__class__", "operator is missing"),
        ("", "cannot read"),
    ],
)
def test_a_bad_text_is_refused_with_its_cause(of, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        Functional(AT, of)
    assert str(refusal.value).startswith(f"of '{of}'")


def test_text_is_never_run(tmp_path):
    code = f"__import__('pathlib').Path({str(tmp_path / 'ran')!r}).touch()"
    for arguments in ({"of": code}, {"of": f"u*{code}"}, {"profile": f"jacobi:{code}"}):
        with pytest.raises(InputError, match="cannot read"):
            Functional(DISC, **arguments)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("shape", "profile", "cause"),
    [
        (DISC, "jacobi:-1", "above −1"),
        (DISC, "jacobi:sin(1)^2+cos(1)^2-2", "above −1"),
        (DISC, "jacobi:x", "cannot depend on the coordinates"),
        (DISC, "gauss:1", "is written jacobi:α"),
        (DISC, "jacobi", "is written jacobi:α"),
        (AT, "jacobi:1", "not this point"),
        (Box((0, 0), (1, 1)), "jacobi:1", "needs a ball, an ellipsoid or a segment"),
        (Annulus((0, 0), 1, 2), "jacobi:1", "not this annulus"),
    ],
)
def test_a_bad_profile_is_refused_with_its_cause(shape, profile, cause):
    with pytest.raises(InputError, match=cause):
        Functional(shape, profile=profile)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (((0, 0), 1, 1), "must be below the outer"),
        (((0, 0), "sin(1)^2+cos(1)^2", 1), "must be below the outer"),
        (((0, 0), 0, 1), "inner radius of an annulus must be positive"),
        ((0, 1, 2), "at least two dimensions"),
    ],
)
def test_a_bad_annulus_is_refused_with_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Annulus(*arguments)


@pytest.mark.parametrize(
    ("texts", "space", "cause"),
    [
        (["u1", "u3"], "P0^2", "support 2: there is no u3, since the space has 2 components"),
        (["u", "u2"], "P1", "support 2: there is no u2, since the space is one of scalars"),
        (["u1", "u_x"], "RT1", "support 2: the space has 2 components"),
    ],
)
def test_a_datum_must_suit_the_space(texts, space, cause):
    with pytest.raises(InputError, match=cause):
        Configuration([Functional(AT, of) for of in texts], space=space)


def test_data_are_equal_however_they_are_written():
    first, second = Functional(AT, "(x+1)*u_xy - u_yx"), Functional(AT, sympy.Symbol("u_yx") * X[0])
    assert first == second == pickle.loads(pickle.dumps(first)) and hash(first) == hash(second)
    assert first != Functional(AT, "y*u_xy") and Functional(DISC, profile="jacobi:1") != Functional(DISC)
    assert Functional(DISC, "2*u-u", "jacobi:0").is_plain and not Functional(DISC, "2*u").is_mean


@pytest.mark.parametrize(
    "datum",
    [
        Functional(DISC, "x*y*u1_xxy - sqrt(2)*u2_y + y^2*u1", "jacobi:1/2"),
        Functional(Simplex([(0, 1), (2, 3)]), "x*u2_xx", "jacobi:2"),
        Functional(AT, "u1_x-u1_x"),
    ],
)
def test_the_image_of_a_datum_takes_of_v_what_it_takes_of_v_after_the_map(datum):
    mapping, (x, y) = AffineMap([[1, 2], [-3, "1/2"]], [5, -1]), X[:2]
    field = sympy.Tuple(x**3 * y + y**3, x**2 * y - x)
    composed = field.xreplace(dict(zip((x, y), mapping((x, y)), strict=True)))
    assert (datum_of(datum.transformed(mapping), field) - datum_of(datum, composed)).expand() == 0


def test_only_a_similarity_moves_an_annulus():
    ring = Annulus((1, 0), 1, 2)
    assert AffineMap([[3, -4], [4, 3]], [0, 1])(ring) == Annulus((3, 5), 5, 10)
    with pytest.raises(InputError, match="no similarity"):
        AffineMap([[1, 1], [0, 1]])(ring)


def test_values_reach_the_text_the_profile_and_the_radii():
    a = sympy.Symbol("a")
    config = Configuration([Functional(DISC, "u/a+a*x*u_x", "jacobi:a-2"), Annulus((0, 0), a, 4)], degree=0)
    assert config.subs(a, 3).data == (Functional(DISC, "u/3+3*x*u_x", "jacobi:1"), Functional(Annulus((0, 0), 3, 4)))
    for value, cause in [(0, "support 1: .*division by zero"), (1, "support 1: .*above −1"), (4, "support 2: .*below")]:
        with pytest.raises(InputError, match=cause):
            config.subs(a, value)
    for function in (certify, lambda config: lebesgue_constant(config.with_domain(DISC))):
        with pytest.raises(InputError, match="symbol a"):
            function(config.with_supports(config.data[:1]))


def test_a_symbol_that_cancels_still_cannot_be_zero():
    config = Configuration([Functional(AT, "u_x*a/a")], degree=0)
    assert config.subs("a", 2).data == (Functional(AT, "u_x"),)
    with pytest.raises(InputError, match="division by zero"):
        config.subs("a", 0)


@pytest.mark.parametrize("name", ["x", "u", "u_x"])
def test_a_symbol_cannot_turn_into_a_coordinate_or_the_function(name):
    datum, symbol = Functional(Point(2), "a*u_x"), sympy.Symbol(name)
    with pytest.raises(InputError, match=f"would read the symbol {name} "):
        Configuration([datum]).subs("a", symbol)
    with pytest.raises(InputError, match=f"would read the symbol {name} "):
        datum.transformed(AffineMap([[symbol]]))


def test_a_coefficient_of_huge_degree_is_refused_where_it_would_take_hours():
    config = Configuration([Functional(Point((2, 1, 1)), "x^300*u")], "ball", degree=0)
    assert certify(config)
    with pytest.raises(InputError, match="coefficients of degree 300 in `of` are past the work limit"):
        lebesgue_constant(config)
