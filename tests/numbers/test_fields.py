import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, cos, cot, pi, sin, sqrt, tan

from histosym.checker.standalone import Clock, parse
from histosym.checker.zeros import Exact
from histosym.errors import UndecidedError
from histosym.numbers.exact import to_text
from histosym.numbers.fields import is_zero
from histosym.numbers.fields.atoms import harmonics
from histosym.numbers.fields.display import to_expression
from histosym.numbers.fields.tower import Element, Field

CBRT2 = 2 ** Rational(1, 3)
ZEROS = [
    sqrt(2) + sqrt(3) - sqrt(5 + 2 * sqrt(6)),
    sqrt(10 + 2 * sqrt(6) + 2 * sqrt(10) + 2 * sqrt(15)) - sqrt(2) - sqrt(3) - sqrt(5),
    (2 + sqrt(5)) ** Rational(1, 3) - (1 + sqrt(5)) / 2,
    (CBRT2 - 1) ** Rational(1, 3) - (1 - CBRT2 + CBRT2**2) / 9 ** Rational(1, 3),  # Ramanujan
    cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7) - Rational(1, 2),
    tan(3 * pi / 11) + 4 * sin(2 * pi / 11) - sqrt(11),
    tan(pi / 7) * tan(2 * pi / 7) * tan(3 * pi / 7) - sqrt(7),
    cot(pi / 9) * tan(pi / 9) - 1,
    2 * cos(pi / 16) - sqrt(2 + sqrt(2 + sqrt(2))),
    4 * cos(pi / 180) ** 3 - 3 * cos(pi / 180) - cos(pi / 60),
    2 * cos(pi / 22) * cos(47 * pi / 123) - cos(pi / 22 + 47 * pi / 123) - cos(pi / 22 - 47 * pi / 123),
    sqrt(1 - cos(pi / 7) ** 2) - sin(pi / 7),
    1 / (pi + sqrt(2)) - (pi - sqrt(2)) / (pi**2 - 2),
    (sqrt(pi) + 1) ** 2 - pi - 2 * sqrt(pi) - 1,
    cos(1) ** 2 + sin(1) ** 2 - 1,
    cos(1 + pi / 7) - cos(1) * cos(pi / 7) + sin(1) * sin(pi / 7),
]


def checker_is_zero(number):
    tree = parse(to_text(number))
    exact = Exact([tree], Clock(60))
    return exact.is_zero(exact(tree))


@pytest.mark.parametrize("test", [is_zero, checker_is_zero])
@pytest.mark.parametrize("number", ZEROS, ids=range(len(ZEROS)))
def test_hidden_zeros_are_found_and_their_neighbours_are_not(number, test):
    assert not number.is_Rational
    assert test(number) is True
    assert test(number + Rational(1, 10**150)) is False


@pytest.mark.parametrize("test", [is_zero, checker_is_zero])
def test_the_other_root_is_not_taken_for_zero(test):
    assert test(sqrt(5 - 2 * sqrt(6)) - sqrt(2) + sqrt(3)) is False
    assert test((2 + sqrt(5)) ** Rational(1, 3) - (1 - sqrt(5)) / 2) is False


@pytest.mark.parametrize("test", [is_zero, checker_is_zero])
def test_a_unit_at_the_separation_bound_is_not_zero(test):
    assert test(sympy.expand((sqrt(2) - 1) ** 400)) is False


def test_what_is_not_known_is_undecided():
    assert is_zero(sqrt(1 - cos(1) ** 2) - sin(1)) is None
    assert is_zero(sympy.Symbol("a") - 1) is None
    assert is_zero((sympy.Symbol("a") + 1) ** 2 - sympy.expand((sympy.Symbol("a") + 1) ** 2)) is True


def test_a_division_in_a_field_past_the_limit_is_kept_as_a_fraction():
    total = sum(map(sqrt, sympy.primerange(40)))
    assert is_zero(sympy.expand(total**2) / total - total) is True
    with pytest.raises(UndecidedError, match="work limit"):
        Field([total], work=10**6)(total) ** 50


ANGLES = st.builds(lambda k, n: pi * k / n, st.integers(1, 30), st.sampled_from([5, 7, 8, 9, 10, 12, 15, 24]))
ATOMS = st.one_of(
    st.builds(cos, ANGLES),
    st.builds(sin, ANGLES),
    st.sampled_from([pi, sqrt(2), sqrt(7), sqrt(15), CBRT2, tan(pi / 5), tan(2 * pi / 7), sqrt(1 + sqrt(3)), sin(1)]),
)


@given(ATOMS, ATOMS, ATOMS)
def test_arithmetic_agrees_with_floating_point(a, b, c):
    field = Field([a, b, c])
    got = to_expression((field(a) * field(b) - field(c)) / (field(a) + 7))
    assert abs(got.evalf(60) - ((a * b - c) / (a + 7)).evalf(60)) < 1e-50


def test_results_are_written_tidily():
    field = Field([cos(pi / 7), tan(4 * pi / 21)])
    assert to_expression(field(cos(pi / 7)) ** 2 * 2 - 1) == cos(2 * pi / 7)
    assert to_expression(field(tan(4 * pi / 21)) * 3 + 1) == 3 * tan(4 * pi / 21) + 1


A, B, T = sympy.symbols("a b t")
IDENTITIES = [
    sin(2 * T) - 2 * sin(T) * cos(T),
    sin(2) - 2 * sin(1) * cos(1),
    cos(A - B) - cos(A) * cos(B) - sin(A) * sin(B),
    sin(Rational("0.6911"))
    - sin(Rational("0.1234")) * cos(Rational("0.5677"))
    - cos(Rational("0.1234")) * sin(Rational("0.5677")),
    tan(2 * sqrt(2)) * (1 - tan(sqrt(2)) ** 2) - 2 * tan(sqrt(2)),
    sin(T) - 3 * sin(T / 3) + 4 * sin(T / 3) ** 3,
    sqrt(2) * sin(2 * T + pi / 7) - sqrt(8) * sin(T + pi / 14) * cos(T + pi / 14),
    4 * sin(A) * sin(B) * sin(A + B) - sin(2 * A) - sin(2 * B) + sin(2 * A + 2 * B),
]


@pytest.mark.parametrize("number", IDENTITIES, ids=range(len(IDENTITIES)))
def test_identities_between_angles(number):
    assert is_zero(number) is True
    assert number.has(tan) or to_expression(Field([number])(number + 1)) == 1
    assert is_zero(number + Rational(1, 10**150)) is (None if number.free_symbols else False)
    assert not is_zero(number - 2 * number.args[0])


WAVES = st.builds(lambda f, j, k: f(j * T / 2 + k), st.sampled_from([sin, cos]), st.integers(-3, 3), st.integers(0, 2))


@given(st.lists(st.lists(WAVES, min_size=1, max_size=4), min_size=1, max_size=3))
def test_harmonics_keep_the_value(products):
    number = sympy.Add(*(sympy.Mul(*factors) for factors in products)) + sin(T) + sin(3 * T) * A + cos(2 * T) * B
    field = Field([number])
    waves = harmonics(field, field(number).top, 10**6)
    total = sum(to_expression(Element(field, c)) * getattr(sympy, name)(angle) for c, name, angle in waves)
    for same in (total, to_expression(field(number), factor=True)):
        assert abs(complex((same - number).subs({T: 0.37, A: 2, B: 3}))) < 1e-12
