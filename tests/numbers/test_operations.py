"""A formula is undefined exactly where it is as written, whatever cancels in it."""

import json
import pickle
import random
from collections import Counter

import pytest
import sympy

from histosym import Configuration, InputError, Point
from histosym.numbers.balls import approximate
from histosym.numbers.exact import exact, substitute, to_text
from histosym.numbers.parser import parse
from histosym.sweeps import sweep

t = sympy.Symbol("t")
UNDEFINED = {
    "t^2/t": ["0"],
    "t/t": ["0"],
    "1/t-1/t": ["0"],
    "1/(1/t)": ["0"],
    "(1/t)^0": ["0"],
    "2^(t/t)": ["0"],
    "sqrt(t)^2": ["[-1, 0)"],
    "0*sqrt(t)": ["[-1, 0)"],
    "(t^(1/3))^3": ["[-1, 0)"],
    "sqrt(-t)*sqrt(-t)": ["(0, 1]"],
    "t/sqrt(t)": ["[-1, 0]"],
    "cot(t)-cot(t)": ["0"],
    "sin(t)*csc(t)": ["0"],
    "0*tan(pi*t)": ["-0.5", "0.5"],
    "(t^2-1/2)/(t^2-1/2)": ["-sqrt(2)/2", "sqrt(2)/2"],
    "sqrt(t^2)^2": [],
}


@pytest.mark.parametrize("text", UNDEFINED)
def test_a_sweep_finds_what_has_cancelled(text):
    config = Configuration([Point(parse(text, sympy.Symbol)), Point(5)])
    result = sweep(config, t, (-1, 1), steps=0)
    assert (list(map(str, result.undefined)), result.singular, result.undecided) == (UNDEFINED[text], (), ())


def test_a_singular_value_counts_only_where_the_supports_exist():
    points = [Point(parse(text, sympy.Symbol)) for text in ("sqrt(t)^2", "-1/2", "1/2")]
    result = sweep(Configuration(points), t, (-1, 1), steps=3, digits=2)
    assert [value.exact for value in result.singular] == [sympy.S.Half]
    assert [row.verdict for row in result.rows] == ["undefined", "unisolvent", "unisolvent"]


def test_a_file_and_a_radius_keep_it(cli, tmp_path):
    (path := tmp_path / "a.json").write_text('[{"type": "point", "at": ["t^2/t"]}, {"type": "point", "at": [5]}]')
    for source in ([path], ["--family", "orbits", "--degree", 2, "--radius", "t^2/t,0.1"]):
        result = json.loads(cli("sweep", *source, "--symbol", "t", "--range", "0:1", "--steps", 0, "--json")[1])
        assert [part["text"] for part in result["undefined"]] == ["0"]


def formula(rng, depth):
    if not depth:
        return rng.choice(["t", "t", "t", "(t-1)", "(-t)", "0", "2"])
    forms = "({0}+{1}) ({0}-{0}) ({0}*{1}) ({0}/{1}) ({0}/{0}) sqrt({0}) ({0})^2 ({0})^-1 ({0})^0 abs({0}) (-{0})"
    forms += " cot({0}) ({0})^(-1/3) sqrt(abs({1})*{0})"
    return rng.choice(forms.split()).format(formula(rng, depth - 1), formula(rng, rng.randrange(depth)))


def outcome(function, *arguments):
    try:
        return function(*arguments)
    except InputError:
        return None


def test_putting_a_value_in_is_the_same_as_typing_it():
    rng, outcomes = random.Random(1), Counter()
    for text in ["sqrt(abs(t)*(t-1))", "sqrt(-abs(t))", *UNDEFINED, *(formula(rng, 3) for _ in range(200))]:
        parsed = outcome(parse, text, sympy.Symbol)
        forms = (
            [] if parsed is None else [parsed, parse(to_text(parsed), sympy.Symbol), pickle.loads(pickle.dumps(parsed))]
        )
        for value in (-1, 0, 1, 2):
            typed = outcome(parse, text, lambda _, value=value: sympy.Integer(value))
            assert forms or typed is None, text
            for found in (outcome(substitute, form, {t: value}) for form in forms):
                assert (found is None) == (typed is None), (text, value)
                assert found is None or approximate(found) == pytest.approx(approximate(typed)), (text, value)
                outcomes[found is None] += 1
    assert outcomes[True] > 200 and outcomes[False] > 200


def test_it_outlasts_a_value_for_another_symbol_and_an_unevaluated_product():
    for number in (substitute(parse("a/t", sympy.Symbol), {"a": 0}), exact(sympy.Mul(0, 1 / t, evaluate=False))):
        assert substitute(number, {t: 1}) == number.subs(t, 1) == 0 and number.subs(t, 0) is sympy.nan
        with pytest.raises(InputError, match="division by zero"):
            substitute(number, {t: 0})


@pytest.mark.parametrize(
    "text", ["1/(2*t)", "1/sqrt(pi*t)", "sqrt(sqrt(t))", "tan(t)/abs(t)^3", "sqrt(-4*t)", "sec(t)"]
)
def test_nothing_is_added_where_nothing_cancels(text):
    assert parse(text, sympy.Symbol) == sympy.sympify(text.replace("sec(t)", "1/cos(t)"))


@pytest.mark.parametrize(("text", "value"), [("x^3/x", "1/3"), ("x/x", "1"), ("sqrt(x)^2", "1/2")])
def test_a_formula_that_cancels_to_a_polynomial_is_one(cli, text, value):
    code, out, _ = cli("moment", text, "interval:0,1")
    assert code == 0 and out.split()[0] == value
