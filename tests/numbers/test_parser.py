import math
import re
import tracemalloc
import warnings
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import product

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import example, given, reject, settings
from hypothesis import strategies as st
from sympy import Rational as Q
from sympy import cos, pi, sqrt

from histosym import InputError
from histosym.numbers.balls import sign
from histosym.numbers.exact import exact, to_text, vector
from histosym.numbers.parser import parse

many = settings(max_examples=5 * settings.default.max_examples)
PRIMES = list(sympy.primerange(2, 3000))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1", Q(1, 10)),
        ("−1.5e-3", Q(-3, 2000)),
        ("-2^2", -4),
        ("2**3**2", 512),
        ("2^-1*4", 2),
        ("1-2-3", -4),
        ("8/2/-2", -2),
        ("1 - -1", 2),
        ("8^(2/3)", 4),
        ("cos(π/7)/2", cos(pi / 7) / 2),
        ("tan(pi/3)", sqrt(3)),
        ("abs(1 - pi)", pi - 1),
        pytest.param("1." + "0" * 5000, 1, id="zeros"),
    ],
)
def test_values(text, value):
    assert parse(text) == value


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "it ends"),
        ("2pi", "an operator is missing"),
        ("0,5", "decimal mark"),
        ("(1", "not closed"),
        ("1)", "not opened"),
        ("__import__('os')", "is not a number"),
        ("sqrt(1 - sqrt(2))", "a root of a negative number"),
        ("1/(sqrt(2)*sqrt(3) - sqrt(6))", "division by zero"),
        ("1/(cos(2) - 2*cos(1)^2 + 1)", "division by zero"),
        ("1/(sqrt(1 - cos(1)^2) - sin(1))", "possible division by zero"),
        ("tan(pi/2)", "pole"),
        ("2^pi", "must be a rational"),
    ],
)
def test_bad_text(text, words):
    with pytest.raises(InputError, match=words):
        parse(text)


def nested(frame, times):
    text = "sqrt(2)"
    for _ in range(times):
        text = frame.format(text)
    return text


PAST_THE_LIMITS = {
    "tower": "9**9**9**9",
    "power of a power": "(2**2000)**2000",
    "exponent": "1e-999999999",
    "long exponent": "1e" + "9" * 5000,
    "digits": "1" * 4301,
    "length": "1+" * 20_000 + "1",
    "brackets": "(" * 5000 + "1" + ")" * 5000,
    "denominators": "+".join(f"x/{p}**900" for p in PRIMES[:50]),
    "sum of roots": "+".join(f"sqrt({p})" for p in PRIMES),
    "product of roots": "*".join(f"sqrt({p})" for p in PRIMES[:200]),
    "radicand": "sqrt(" + "7" * 4000 + ")",
    "merged index": "*".join(f"2**(1/{p})" for p in PRIMES[:18]),
    "root of a root": nested("sqrt({})", 30),
    "angle": "sin(1e2000)",
    "functions": nested("cos(1-{})", 30),
    "sums": nested("(sqrt(2)-pi*{})", 30),
    "quotients": nested("1/(pi-{})", 30),
}


@pytest.mark.parametrize("name", PAST_THE_LIMITS)
def test_past_the_limits_in_little_memory(name):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit"):
            parse(PAST_THE_LIMITS[name], sympy.Symbol)
        assert tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()


def test_python_values():
    assert exact(0.1) == exact(np.array(0.1)) == exact(mpmath.mpf(0.1)) == exact(sympy.Float(0.1)) == Fraction(0.1)
    assert exact(Decimal("0.1")) == exact(Fraction(1, 10)) == Q(1, 10)
    for bad in (True, None, 1j, math.nan, -math.inf, sympy.I, sympy.oo, [10**5000]):
        with pytest.raises(InputError, match=r"a (real|finite) number"):
            exact(bad)
    with pytest.raises(InputError, match="past the limit"):
        exact(mpmath.mpf("1e-999999999"))
    for bad, words in (([], "has none"), ({1, 2}, "got a set"), (iter(int, 1), "has more")):
        with pytest.raises(InputError, match=words):
            vector(bad)


def test_results_of_any_length_can_be_written():
    assert to_text(Q(10**5000, 3) * pi) == "1" + "0" * 5000 + "*pi/3"


formulas = st.recursive(
    st.sampled_from(["0", "1", "2", "3", "12", "0.5", "1e-3", "pi", "(pi/7)", "(pi/2)", "(7/12)", "sqrt(2)"]),
    lambda inner: (
        st.builds("({}{}{})".format, inner, st.sampled_from("+-*/"), inner)
        | st.builds("({})**({})".format, inner, st.sampled_from(["2", "-1", "1/3", "-1/2", "3/2"]))
        | st.builds("{}({})".format, st.sampled_from(["sqrt", "sin", "cos", "tan", "-"]), inner)
    ),
    max_leaves=8,
)


def defined(text):
    """A well-formed text may be refused only for what it means."""
    try:
        return parse(text)
    except InputError as error:
        assert re.search("division by zero|a root of a|at a pole|the limit", str(error))
        reject()


@many
@given(formulas)
@example("1/(1+pi)/2")
@example("-cos(1)*2*(1+pi)")
@example("tan(pi/2-1)")
@example("sqrt(1e-3)**(-1/2)")
@example("(3**2000*5**2000+1)/(7**2000*11**2000)")
def test_text_gives_the_number_back(text):
    value = defined(text)
    assert parse(to_text(value)) == value


@many
@given(formulas)
def test_values_agree_with_sympys_own_parser(text):
    value = defined(text)
    expected = sympy.sympify(text, rational=True).evalf(40)  # our own text, so it may be evaluated
    assert abs(value.evalf(40) - expected) <= 1e-25 * (1 + abs(expected))


@many
@given(st.fractions() | st.floats(allow_nan=False, allow_infinity=False))
def test_rationals_are_written_exactly(number):
    assert Fraction(to_text(exact(number))) == Fraction(number) == parse(to_text(exact(number)))


def test_a_short_text_is_read_exactly_if_python_reads_it():
    read = 0
    for text in (" ".join(words) for count in range(1, 6) for words in product("3+-*/^()", repeat=count)):
        expected = None
        with warnings.catch_warnings(action="ignore"), suppress(SyntaxError, TypeError):
            expected = eval(text.replace("^", "**").replace("3", "three"), {"three": Fraction(3)})  # our own text
        if isinstance(expected, Fraction):
            assert parse(text) == expected, text
            read += 1
        else:
            with pytest.raises(InputError, match="cannot read"):
                parse(text)
    assert read > 100


@many
@given(st.text(), st.sampled_from("!$%&;=?@[]{}'\"\\"), st.text())
def test_text_with_a_foreign_character_is_refused_in_printable_words(before, foreign, after):
    with pytest.raises(InputError, match="cannot read") as refusal:
        parse(before + foreign + after)
    assert str(refusal.value).isprintable()


@many
@given(formulas, st.sampled_from([*"0129.e+-*/^() ", "**", "pi", "sqrt(", "tan(", "x"]), st.data())
def test_a_formula_with_a_slip_is_a_real_number_or_an_input_error(text, slip, data):
    place = data.draw(st.integers(0, len(text)))
    try:
        value = parse(text[:place] + slip + text[place:])
    except InputError:
        reject()  # Hypothesis draws again, and fails if it finds no text that is read
    assert re.fullmatch(r"[-+*/(). 0-9a-z]+", to_text(exact(value)))


@pytest.mark.parametrize("denominator", [*range(3, 35), 48, 120, 240, 257])
def test_sines_and_cosines_are_the_expressions_that_sympy_makes(denominator):
    for k in (1, 2, 5, denominator // 2, denominator - 1):
        assert parse(f"cos({k}*pi/{denominator})") == cos(k * pi / denominator)
        assert parse(f"sin({k}*pi/{denominator})") == sympy.sin(k * pi / denominator)


def test_no_integer_of_gmpy2_reaches_flint():
    gmpy2 = pytest.importorskip("gmpy2")
    three = gmpy2.mpz(3)
    values = [three, gmpy2.mpq(1, 3), gmpy2.mpfr(0.75), mpmath.mpf(0.3), Fraction(three, 7), sympy.Float(0.1) * pi]
    leaked = Q.from_coprime_ints(three + 1000, three + 4)
    values += [leaked, sympy.Mul(leaked, pi, evaluate=False), Q(sympy.Float(0.3)), sympy.factorial(30), sqrt(Q(12, 7))]
    values += [sympy.CRootOf(sympy.Poly([3, 0, 1, -7], sympy.Symbol("x")), 0), sympy.AlgebraicNumber(sqrt(2), [3, 1])]
    for value in values:
        assert {type(part) for r in exact(value).atoms(Q) for part in (r.p, r.q)} <= {int}
        assert sign(exact(value)) == 1
