"""Typed functions: their values, their limits, and that they are never run as code."""

import contextlib
import math
import warnings
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from histosym import InputError
from histosym.fitting.formula import Formula

X, Y = 0.3, -0.7


@pytest.mark.parametrize(
    ("text", "value", "degree"),
    [
        ("exp(x)*sin(x+y)", math.exp(X) * math.sin(X + Y), math.inf),
        ("1/(25*(x^2+y^2)+1)", 1 / (25 * (X * X + Y * Y) + 1), math.inf),
        ("-x**2", -(X**2), 2),
        ("2^-x^2", 2 ** -(X**2), math.inf),
        ("2^3^2 − --y", 512 - Y, 1),
        ("x/2/4 - 1 - y", X / 8 - 1 - Y, 1),
        ("(x*y + 1)^3 * sqrt(2) / 1.5E+1", (X * Y + 1) ** 3 * 2**0.5 / 15, 6),
        ("x^-2 + x^0.5", X**-2 + X**0.5, math.inf),
        ("max(x, Abs(y)) + arctan2(y, x) + erf(X)", 0.7 + math.atan2(Y, X) + math.erf(X), math.inf),
        ("e^pi", math.e**math.pi, 0),
        ("+".join(["x"] * 5000), 5000 * X, 1),
    ],
    ids=lambda value: str(value)[:30],
)
def test_values_and_degrees(text, value, degree):
    formula = Formula(text, 2)
    assert formula(np.full(3, X), np.full(3, Y)) == pytest.approx(value, rel=1e-12)
    assert formula.degree == degree


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "ends where"),
        ("2x", "operator is missing"),
        ("sin x", "needs brackets"),
        ("(x", "not closed"),
        ("x)", "not opened"),
        ("min(x)", "takes 2 arguments"),
        ("z", "not one of the variables x, y"),
        ("open('f')", "not one of the functions"),
        ("x.real", "operator is missing"),
        ("1e999999999", "too large"),
        ("(" * 100 + "x" + ")" * 100, "nested deeper"),
        ("x+" * 20000 + "x", "longer than"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_text_names_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        Formula(text, 2)


def python_value(text):
    """What Python makes of one of this file's own texts, or None if that is no number."""
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(SyntaxError, TypeError):
        value = eval(text.replace("^", "**"), {"x": X, "y": 1.7, "exp": lambda t: math.exp(t)})
        return value if isinstance(value, float) else None


def test_a_short_text_is_read_exactly_if_python_reads_it():
    tokens, read = ["x", "y", "-", "/", "^", "(", ")", "exp("], 0
    for text in (" ".join(words) for count in range(1, 6) for words in product(tokens, repeat=count)):
        if (expected := python_value(text)) is None:
            with pytest.raises(InputError, match="cannot read the function"):
                Formula(text, 2)
        else:
            assert Formula(text, 2)(X, 1.7) == pytest.approx(expected, rel=1e-12), text
            read += 1
    assert read > 200


FORMULAS = st.recursive(
    st.sampled_from([("x", X), ("Y", Y), ("9.", 9.0), (".5e-1", 0.05), ("pi", math.pi)]),
    lambda inner: (
        st.builds(lambda a, b: (f"({a[0]} - {b[0]})", a[1] - b[1]), inner, inner)
        | st.builds(lambda a, b: (f"{a[0]}*{b[0]}", a[1] * b[1]), inner, inner)
        | st.builds(lambda a, b: (f"max({a[0]},{b[0]})", max(a[1], b[1])), inner, inner)
        | st.builds(lambda a: (f"atan({a[0]})**2", math.atan(a[1]) ** 2), inner)
    ),
    max_leaves=6,
)


@given(FORMULAS, st.sampled_from("\x1b'$;[="), st.data())
def test_a_formula_has_its_value_and_a_stray_character_spoils_it(formula, stray, data):
    text, value = formula
    assert Formula(text, 2)(X, Y) == pytest.approx(value, rel=1e-9, abs=1e-9)
    place = data.draw(st.integers(0, len(text)))
    with pytest.raises(InputError, match="cannot read the function") as refusal:
        Formula(text[:place] + stray + text[place:], 2)
    assert str(refusal.value).isprintable()
