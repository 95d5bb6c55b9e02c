"""A value of a sweep shows and compares only what its bounds, or its exact form, prove."""

import pickle
from decimal import Decimal
from fractions import Fraction

import pytest
import sympy
from flint import fmpq

import histosym as hs
from histosym.sweeps import Value

ROUGH = Value(Decimal("0.333"), Decimal("0.334"))
THIRD = Value(ROUGH.lower, ROUGH.upper, sympy.Rational(1, 3))


@pytest.mark.parametrize("number", [sympy.Rational(3336, 10000), sympy.Float("0.3336"), 0.3336, Decimal("0.3336")])
def test_the_midpoint_decides_no_comparison(number):
    for compare in (lambda: number > ROUGH, lambda: ROUGH <= number, lambda: ROUGH == number):  # noqa: SIM300
        with pytest.raises(hs.UndecidedError, match=r"bounds \[0.333, 0.334\] cannot tell whether the value"):
            compare()
    assert number > THIRD and number != THIRD
    assert 0 < ROUGH < 2 * number


@pytest.mark.parametrize("third", [Fraction(1, 3), sympy.Rational(1, 3), fmpq(1, 3), "1/3"])
def test_an_exact_value_equals_its_number(third):
    assert THIRD == third and THIRD <= third and not THIRD < third  # noqa: SIM300


def test_a_float_stands_for_its_binary_value():
    assert THIRD > 1 / 3


def test_values_compare_with_each_other_and_with_an_enclosure():
    near = Value(ROUGH.lower, ROUGH.upper, sympy.Rational(3334, 10000))
    assert sorted([near, THIRD]) == [THIRD, near]
    with pytest.raises(hs.UndecidedError):
        sorted([ROUGH, THIRD])
    assert hs.lebesgue_constant(hs.Configuration.from_arrays([-1, 0, 1])) > ROUGH
    assert len({ROUGH, THIRD, pickle.loads(pickle.dumps(THIRD))}) == 2


def test_only_proved_digits_are_shown():
    assert (f"{ROUGH:.2f}", round(ROUGH, 2), f"{ROUGH}") == ("0.33", 0.33, "≈0.33")
    with pytest.warns(UserWarning, match=r"raise `digits` in sweep\("):
        assert f"{ROUGH:.6f}" == "0.33"
    with pytest.warns(UserWarning, match="more digits than the bounds"):
        assert round(Value(-ROUGH.upper, -ROUGH.lower), 6) == -0.33


def test_the_irrational_singular_value_of_a_sweep():
    t = sympy.Symbol("t")
    (value,) = hs.sweep(hs.Configuration([hs.Point(t**2), hs.Point(2)], "interval:0,4"), t, (0, 2), steps=2).singular
    assert value == sympy.sqrt(2) and value < "sqrt(2) + 1/10^30"
    assert f"{value:.5f}" == "1.41421"
