"""Every public function, on every kind of datum: it is handled, or refused in words that name the obstacle."""

import inspect
from functools import cache

import pytest
import sympy

import histosym as hs
from histosym import Annulus, Ball, Configuration, Functional, report, theorems

#: For each kind: the first datum, given its centre; the domain; and the words by which a refusal must name it.
KINDS = {
    "derivative": (lambda at: Functional(Ball(at, "1/8"), "u_x"), "disc", "'u_x'"),
    "factor": (lambda at: Functional(Ball(at, "1/8"), "(2+y)*u"), "disc", "'(2+y)*u'"),
    "profile": (lambda at: Functional(Ball(at, "1/8"), profile="jacobi:2"), "disc", "'jacobi:2'"),
    "field": (lambda at: Functional(Ball(at, "1/8"), "u2"), "disc", "'u2'|N1"),
    "annulus": (lambda at: Annulus(at, "1/16", "1/8"), "disc", "annulus|support 1"),
    "annular domain": (lambda at: Ball(at, "1/8"), "annulus:0,0,1/4,1", "annulus"),
    "flat domain": (lambda at: Ball(at, "1/8"), "edge:-1,0:1,0", "segment|support 1"),
}

#: One column for each kind, in that order. + is handled, - is an InputError, and h is a hypothesis that fails.
TABLE = """
certify                      + + + + + + +
determinant                  + + + + + + +
vandermonde                  + + + + + + +
lagrange_basis               + + + + + + +
mean                         + + + + + + +
integral                     + + + + + + +
lebesgue_constant            + + + + + + +
estimate_lebesgue_constant   + + + + + + +
reference_lebesgue_constant  + + + + + + +
reference_lebesgue_function  + + + + + + +
fit                          + + + + + + +
operator                     + + + + + + +
plot                         + + + + + + +
sweep                        + + + + + + +
save                         + + + + + + +
build_report                 + + + + + + +
scan                         + + + + + + +
explain                      + + + + + + +
by_translation               h h h h h + +
by_orbits                    h h h h h + +
by_varieties                 h h h h h + +
affine_invariance            h h h h + + +
norm_equality                h h + + + + h
operator_norm                - - + + + + +
placement_tolerance          - - - - + + +
select                       - - - - - - -
optimize                     - - - - - - -
to_certificate               - - - - - - -
"""
EXPECTED = {name: dict(zip(KINDS, marks, strict=True)) for name, *marks in map(str.split, TABLE.strip().splitlines())}
TAKE_NO_DATA = {"from_element", "load", "orbit_criterion", "verify"}
PUBLIC = {
    name: member
    for package in (hs, theorems, report)
    for name in package.__all__
    if inspect.isfunction(member := getattr(package, name))
}


@cache
def problem(kind, x="1/2"):
    """Three data at the corners of a right angle, for P1 or for N1. The first is of the given kind, and lies at x."""
    first, domain, _ = KINDS[kind]
    of, space = ("u1", "N1") if kind == "field" else ("u", "P1")
    others = [Functional(Ball(("-1/2", y), "1/8"), of) for y in (0, "1/2")]
    return Configuration([first((x, 0)), *others], domain, space=space)


@cache
def constant(kind):
    return hs.lebesgue_constant(problem(kind), 3)


def arguments(name, kind, folder):
    config = problem(kind)
    match name:
        case "mean" | "integral":
            return [("x", "y") if kind == "field" else "x", config.data[0]], {}
        case "reference_lebesgue_function":
            return [config, [constant(kind).maximizer], 5], {}
        case "fit":
            return [config, [1, 2, 3]], {}
        case "plot":  # tests/plotting draws λ, which takes far longer
            return [config], {"show": "supports"}
        case "sweep":
            return [problem(kind, sympy.Symbol("t")), "t", ("1/2", "3/5")], {"steps": 1, "digits": 2}
        case "save":
            return [config, folder / "saved.json"], {}
        case "by_varieties":
            return [config, ["y"]], {}
        case "affine_invariance":
            return [config, hs.AffineMap([[0, 2], [-2, 0]]), 2], {}
        case "to_certificate":
            return [config, hs.certify(config)], {}
    return [config], {"digits": 3} if "digits" in inspect.signature(PUBLIC[name]).parameters else {}


def test_the_table_lists_every_public_function():
    assert set(EXPECTED) | TAKE_NO_DATA == set(PUBLIC)
    for name in TAKE_NO_DATA:
        assert "Configuration" not in str(inspect.signature(PUBLIC[name]).parameters)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", EXPECTED)
def test_it_is_handled_or_refused(name, kind, tmp_path):
    given, options = arguments(name, kind, tmp_path)
    try:
        result = PUBLIC[name](*given, **options)
        mark = "h" if isinstance(result, theorems.Account) and result.status != "applies" else "+"
    except hs.InputError as error:
        result, mark = error, "-"
    assert mark == EXPECTED[name][kind], result
    text = str(result)
    if mark != "+":
        assert any(words in text for words in KINDS[kind][2].split("|"))
    elif name == "save":
        assert hs.load(given[1]) == given[0]
    elif (value := value_of_constant(name, result)) is not None:
        assert float(value) == pytest.approx(float(constant(kind).lower), rel=0.02)
    for display in ("_repr_markdown_", "_repr_latex_", "to_json"):
        getattr(result, display, str)()


def value_of_constant(name, result):
    """The result's own value of Λ, if it has one. A function that took a datum for its shape would get another."""
    match name:
        case "estimate_lebesgue_constant" | "reference_lebesgue_constant":
            return result.value
        case "reference_lebesgue_function":
            return result[0]
        case "operator_norm":
            return result.lower
        case "build_report":
            return result.lebesgue.lower
        case "scan":
            return result.rows[-1].lebesgue.lower
        case "sweep":
            return result.rows[0].lebesgue.lower
    return None


@pytest.mark.parametrize("kind", ["field", "annulus"])
def test_a_notebook_shows_the_configuration(kind):
    assert "in the plane" in problem(kind)._repr_html_()
