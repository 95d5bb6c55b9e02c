"""An enclosure in an assertion, a format string and a notebook."""

import operator
import pickle
import warnings
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

from histosym.errors import InputError, UndecidedError
from histosym.lebesgue.proof.enclosure import Enclosure, Interrupted

ORDERS = [operator.lt, operator.le, operator.gt, operator.ge]


def between(lower, upper):
    return Enclosure(Decimal(lower), Decimal(upper), (Decimal(0),), True, "by hand", 0)


THIRDS = between("3.3333333333", "3.3333333334")


@pytest.mark.parametrize("relation", [*ORDERS, operator.eq, operator.ne])
@pytest.mark.parametrize(
    "number",
    [4, 3.3, Fraction(7, 2), Decimal("3.33"), np.float64(4), np.float32(3), np.int64(3), sympy.pi, sympy.Float(3.5),
     float("inf"), 10**400],
    ids=lambda number: type(number).__name__,
)  # fmt: skip
def test_a_number_outside_the_bounds_compares_either_way_round(relation, number):
    side = 1 if number < 3.332 else -1
    assert relation(THIRDS, number) is relation(side, 0)
    assert bool(relation(number, THIRDS)) is relation(0, side)


@pytest.mark.parametrize("relation", [*ORDERS, operator.eq, operator.ne])
@pytest.mark.parametrize("number", [Fraction(10, 3), 10 / 3, float("nan")])
def test_a_number_between_the_bounds_is_undecided(relation, number):
    with pytest.raises(UndecidedError):
        relation(THIRDS, number)
    with pytest.raises(UndecidedError):
        relation(number, THIRDS)


def test_a_bound_itself_settles_only_the_weak_relation():
    assert THIRDS.lower <= THIRDS <= THIRDS.upper
    assert not THIRDS.upper < THIRDS
    with pytest.raises(UndecidedError, match="cannot tell whether Λ < 3"):
        operator.lt(THIRDS, THIRDS.upper)
    assert between(1, 1) == 1


def test_enclosures_are_ordered_where_they_are_apart():
    assert max(THIRDS, between(4, 5), between(1, 2)) == between(4, 5)
    assert between(1, 2) <= between(2, 3)
    for relation in ORDERS:
        with pytest.raises(UndecidedError):
            relation(THIRDS, between(3, 4))
    with pytest.raises(TypeError):
        operator.lt(THIRDS, None)


def test_approx_needs_both_bounds_to_pass():
    enclosure = THIRDS
    assert enclosure == pytest.approx(10 / 3)
    assert enclosure == pytest.approx(Decimal("3.333"), abs=Decimal("0.001"))
    assert [enclosure] == pytest.approx([3.33], rel=0.01)
    assert enclosure != pytest.approx(3.4)
    for close in (pytest.approx(10 / 3, abs=1e-14), pytest.approx(3.3333333332, abs=1.5e-10)):
        with pytest.raises(UndecidedError, match="more digits"):
            operator.eq(enclosure, close)


def test_membership_is_exact():
    assert "10/3" in THIRDS
    assert sympy.sqrt(2) in between("1.41421356237309504880", "1.41421356237309504881")
    assert 2**0.5 not in between("1.41421356237309504880", "1.41421356237309504881")


def test_records_are_equal_hashable_and_open_without_the_newest_field():
    assert len({THIRDS, replace(THIRDS), between(3, 4)}) == 2
    assert THIRDS not in (None, "text")
    old = replace(THIRDS, converged=False)
    del vars(old)["stopped_by"]
    assert pickle.loads(pickle.dumps(old)) == replace(THIRDS, converged=False, stopped_by="budget")
    assert "budget ran out" in str(old)
    assert pickle.loads(pickle.dumps(Interrupted(THIRDS))).enclosure == THIRDS


def test_formats():
    assert f"{THIRDS:.4f}|{THIRDS:9.2e}|{THIRDS}" == "3.3333| 3.33e+00|[3.3333333333, 3.3333333334]"
    assert f"{between('1.' + '1' * 40, '1.' + '1' * 39 + '2'):.35f}" == "1." + "1" * 35
    assert f"{between('1234.5', '1234.5'):_.15f}|{NARROW:#.18g}" == f"1_234.5{'0' * 14}|3.{'3' * 17}"
    assert f"{between('2.00E+400', '2.01E+400'):.1e}" == "2.0e+400"
    assert between("2.0E+400", "2.1E+400")._repr_latex_() == r"$2.0 \cdot 10^{400} \le \Lambda \le 2.1 \cdot 10^{400}$"


NARROW = between("3.33333333333333333333", "3.33333333333333333334")
with mpmath.workdps(50):
    INSIDE = [sympy.Rational(10, 3), mpmath.mpf(10) / 3, sympy.Float(10, 50) / 3, "10/3", flint.fmpq(10, 3),
              sympy.sqrt(sympy.Rational(100, 9) + sympy.Rational(1, 10**30))]  # fmt: skip
    BELOW = [kind("3.3333333333333333") for kind in (sympy.Rational, mpmath.mpf, str, Decimal, np.longdouble)]
    BELOW += [sympy.Float("3.3333333333333333", 50), flint.fmpz(3), -sympy.oo, mpmath.mpf("-inf"), sympy.Integer(3)]


@pytest.mark.parametrize("relation", [*ORDERS, operator.eq, operator.ne])
def test_every_kind_of_number_is_compared_exactly_on_either_side(relation):
    for number in INSIDE:
        assert number in NARROW
        for pair in ((NARROW, number), (number, NARROW)):
            with pytest.raises(UndecidedError, match="may be equal"):
                relation(*pair)
    for number in BELOW:
        assert number not in NARROW
        assert relation(NARROW, number) is relation(1, 0), number
        assert bool(relation(number, NARROW)) is relation(0, 1), number


@pytest.mark.parametrize("number", [flint.arb(10) / 3, 10 / 3 + 0j, mpmath.mpc(3), mpmath.iv.mpf([3, 4])])
def test_a_number_without_an_exact_real_value_is_refused(number):
    with pytest.raises((InputError, UndecidedError)):
        operator.eq(NARROW, number)


def test_constants_that_may_be_equal_come_with_a_test_that_works():
    for relation, advice in ((operator.le, "L.lower <= M.upper"), (operator.gt, "L.upper >= M.lower")):
        with pytest.raises(UndecidedError, match=f"may be equal.*{advice}"):
            relation(THIRDS, NARROW)
        assert eval(advice, {"L": THIRDS, "M": NARROW})


@pytest.mark.parametrize(
    ("bounds", "spec", "text"),
    [
        (("17.08148336", "17.08148341"), ".10f", "17.0814834"),
        (("17.08148336", "17.08148341"), ".12e", "1.70814834e+01"),
        (("17.08148336", "17.08148341"), "*<12.15g", "17.0814834**"),
        (("17.08148336", "17.08148341"), ".9%", "1708.14834%"),
        (("1.2341E+20", "1.2342E+20"), ".0f", "1.234e+20"),
        (("9.99999", "10.0004"), ".4f", "10.000"),
        (("1", "9"), "8.2f", "  [1, 9]"),
    ],
)
def test_a_format_gives_fewer_digits_than_asked_with_a_warning(bounds, spec, text):
    with pytest.warns(UserWarning, match="raise `digits`"):
        assert format(between(*bounds), spec) == text


def test_round_gives_proved_digits():
    assert (round(THIRDS), round(THIRDS, np.int64(3)), round(NARROW, 18)) == (3, 3.333, Decimal("3." + "3" * 18))
    with pytest.warns(UserWarning, match="raise `digits`"):
        assert round(THIRDS, 14) == 3.333333333
    with pytest.raises(UndecidedError):
        round(between(1, 9), 2)


@given(st.integers(1, 10**30), st.integers(0, 10**8), st.integers(-40, 5), st.integers(0, 35), st.sampled_from("feg"))
def test_a_format_is_within_half_its_last_place_of_both_bounds(low, width, power, places, kind):
    enclosure = between(f"{low}e{power}", f"{low + width}e{power}")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        text = f"{enclosure:.{places}{kind}}"
    assume(text != str(enclosure))  # which is what is written where no digit is proved
    half = Fraction(10) ** Decimal(text).as_tuple().exponent / 2
    assert all(abs(Fraction(text) - Fraction(end)) <= half for end in (enclosure.lower, enclosure.upper))
