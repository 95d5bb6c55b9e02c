"""No rewrite by SymPy changes a value. The reference is mpmath on the tree itself, and never touches SymPy."""

import ast
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
import sympy
from hypothesis import assume, example, given, reject, settings
from hypothesis import strategies as st

import histosym as hs
from histosym.numbers import functions
from histosym.numbers.balls import to_fraction
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import exact, substitute, to_text
from histosym.numbers.parser import parse
from histosym.numbers.precision import at_precision
from histosym.numbers.unevaluated import Unevaluated

mp = mpmath.mp.clone()
mp.dps = 1500
TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec", "csc")

# A tree is the text of a decimal, "pi", or (operation, tree, ...). The exponent of "^" is the text of a fraction.


def require(condition):
    if not condition:
        reject()


def reference(tree):
    if isinstance(tree, str):
        return +mp.pi if tree == "pi" else mp.mpf(Fraction(tree).numerator) / Fraction(tree).denominator
    operation, *parts = tree
    a, *rest = map(reference, parts)
    if operation == "abs":
        return abs(a)
    if operation in TRIGONOMETRIC:
        require(abs(a) < 1e8 and min(abs(mp.sin(a)), abs(mp.cos(a))) > mp.mpf("1e-450"))
        return getattr(mp, operation)(a)
    if operation == "^":
        require(abs(a) > mp.mpf("1e-900") and (a > 0 or "/" not in parts[1]))
        return a ** rest[0]
    return {"+": a + rest[0], "-": a - rest[0], "*": a * rest[0]}[operation]


def text(tree):
    if isinstance(tree, str):
        return f"({tree})"
    return f"{tree[0]}({text(tree[1])})" if len(tree) == 2 else f"({text(tree[1])}{tree[0]}{text(tree[2])})"


def unevaluated(tree):
    if isinstance(tree, str):
        return sympy.pi if tree == "pi" else sympy.Rational(Fraction(tree))
    operation, *parts = tree
    parts = list(map(unevaluated, parts))
    if operation == "-":
        operation, parts[1] = "+", sympy.Mul(-1, parts[1], evaluate=False)
    name = {"+": "Add", "*": "Mul", "^": "Pow", "abs": "Abs"}.get(operation, operation)
    return getattr(sympy, name)(*parts, evaluate=False)


def is_value(number, expected):
    with at_precision(6000):
        ball = enclose(number)
    assert ball.is_finite()
    middle = to_fraction(ball.mid())
    return abs(mp.mpf(middle.numerator) / middle.denominator - expected) <= abs(expected) * 1e-30 + mp.mpf("1e-1300")


def near(tree, digits):
    """A decimal that shares so many digits with the tree."""
    return str(Decimal(mp.nstr(reference(tree), digits)))


def gap(tree, digits):
    return ("-", tree, near(tree, digits))


def square_root_of_square(tree):
    return ("^", ("^", tree, "2"), "1/2")


PLAIN = st.sampled_from(
    ["pi", ("^", "2", "1/2"), ("^", "5", "1/3"), ("cos", "1"), ("sin", ("*", "pi", "1/7")), ("cot", "2"), ("tan", "4")]
)
DIGITS = st.sampled_from([4, 8, 9, 17, 40, 130, 160])
DELICATE = st.one_of(
    st.builds(gap, PLAIN, DIGITS),
    st.builds(
        lambda f, k, n: (f, near(("*", "pi", k), n)),
        st.sampled_from(TRIGONOMETRIC),
        st.sampled_from(["1/2", "1", "3/2", "7"]),
        DIGITS,
    ),
)
TREES = st.recursive(
    DELICATE | PLAIN,
    lambda inner: st.one_of(
        st.tuples(st.sampled_from("+-**"), inner, inner),
        st.tuples(st.just("^"), inner, st.sampled_from(["2", "3", "-1"])),
        st.tuples(st.sampled_from(["abs", *TRIGONOMETRIC]), inner),
        st.builds(gap, inner, DIGITS),
        st.builds(lambda tree, k: ("^", ("abs", tree), k), inner, st.sampled_from(["1/2", "1/3", "-1/2", "3/2"])),
        st.builds(square_root_of_square, inner),
    ),
    max_leaves=3,
)
COT = ("cot", "3.1415926")  # -1.9e7, and positive to SymPy


def within_limits(build):
    try:
        return build()
    except hs.InputError as error:
        assume("limit" not in str(error))
        raise


@settings(max_examples=2 * settings.default.max_examples)
@given(TREES)
@example(COT)
@example(("*", COT, ("cos", "2")))
@example(("+", COT, "5"))
@example(("^", gap(("^", "2", "1/2"), 160), "3"))
def test_no_way_in_and_no_later_step_changes_a_value(tree):
    value = reference(tree)
    assume(abs(value) > mp.mpf("1e-600"))
    size, r = abs(value), sympy.Symbol("r", real=True)
    for number in (within_limits(lambda: parse(text(tree))), exact(unevaluated(tree))):
        assert is_value(number, value)
        assert is_value(functions.sqrt(number**2), size)
        assert is_value(substitute(sympy.Abs(r) * sympy.sqrt(r**4 + r**2), {r: number}), size**2 * mp.sqrt(size**2 + 1))
    assert is_value(within_limits(lambda: parse(text(square_root_of_square(tree)))), size)
    assert is_value(exact(unevaluated(square_root_of_square(tree))), size)
    root = functions.sqrt(functions.absolute(number))
    later = [root**3 / root**2, (root * sympy.pi) ** -1 * root**2 * sympy.pi, pickle.loads(pickle.dumps(root))]
    later += [sympy.expand(root * (1 + root)) - root**2, within_limits(lambda: parse(to_text(root)))]
    later += [hs.mean("x^3", hs.Point(root)) / root**2, hs.Box(-root, 0).measure]
    for number in later:
        assert is_value(number, mp.sqrt(size))


@pytest.mark.parametrize(
    "formula", ["sqrt((abs(a) + {})^2)", "abs(abs(a) + {})", "sqrt((abs(a) + {0})*(a + {0}))", "sqrt({0}^2*a^2)"]
)
def test_symbols_do_not_let_a_guess_in(formula):
    expression = parse(formula.format(text(COT)), sympy.Symbol)
    expected = abs(reference(COT)) * 2 if "a^2" in formula else abs(2 + reference(COT))
    for same in (expression, expression**3 / expression**2, sympy.expand(expression)):
        assert is_value(substitute(same, {"a": 2}), expected)


def test_a_numerator_that_sympy_would_collect_is_held():
    cube = ("^", "2", "1/3")
    expression = parse(f"abs({text(cube)}/a - {near(cube, 160)}/a)", sympy.Symbol)
    assert expression.has(Unevaluated)
    assert is_value(substitute(expression, {"a": 1}), abs(reference(gap(cube, 160))))


def test_an_angle_that_sympy_takes_for_zero_is_held(monkeypatch):
    angle = sympy.sqrt(1009) - sympy.Rational(3176476, 10**5)
    monkeypatch.setattr(sympy.Add, "is_zero", property(lambda self: self in (angle, -angle)))
    assert sympy.sin(angle) == 0
    expected = reference(("-", ("^", "1009", "1/2"), "31.76476"))
    assert is_value(functions.trigonometric("sin", angle), mp.sin(expected))
    assert is_value(functions.trigonometric("sin", angle + sympy.pi), -mp.sin(expected))


def test_a_sum_with_symbols_that_sympy_signs_wrongly_is_held(monkeypatch):
    r = sympy.Symbol("r", positive=True)
    total = r + sympy.sqrt(1013) - 32  # each term is judged rightly
    monkeypatch.setattr(sympy.Add, "is_extended_positive", property(lambda self: self == total or None))
    expected = -reference(("-", ("^", "1013", "1/2"), "31.9"))
    size = functions.absolute(total)
    assert isinstance(size.args[0], Unevaluated)
    assert is_value(substitute(size, {r: "0.1"}), expected)


@pytest.mark.parametrize("name", ["sin", "cos", "tan", "cot"])
def test_sympys_tables_of_special_angles_are_right(name):
    for share in {Fraction(k, n) for n in (8, 10, 12, 15, 24, 40, 120) for k in (-7, 1, 2, 11, 13, 29, 53, 77, 239)}:
        if share.denominator > 2:
            tree = (name, ("*", "pi", str(share)))
            assert is_value(parse(text(tree)), reference(tree))


def test_verdicts_on_the_root_of_a_square():
    def verdict(other):
        return hs.certify(hs.Configuration([hs.Ball("sqrt(cot(3.14159265)^2)", 1), hs.Ball(other, 1)])).verdict

    assert (verdict("abs(cot(3.14159265))"), verdict("cot(3.14159265)")) == ("not_unisolvent", "unisolvent")


def test_substitution():
    a, b = sympy.symbols("a b")
    assert substitute(a - 2 * b, {a: b, "b": a}) == b - 2 * a
    assert substitute(2**a + sympy.exp(b), {a: "1/2"}) == sympy.sqrt(2) + sympy.exp(b)
    assert substitute("1/3", {a: 1}) == sympy.Rational(1, 3)
    for expression, value, words in [
        (1 / a, "sin(2) - 2*sin(1)*cos(1)", "division by zero"),
        (sympy.sqrt(a), "cot(3.1415926)", "root of a negative"),
        (sympy.tan(a), "pi/2", "pole"),
        (sympy.Max(a, 0), "cot(3.1415926)", "not a real number built from"),
        (2**a, "pi", "not a real number built from"),
    ]:
        with pytest.raises(hs.InputError, match=words):
            substitute(expression, {a: value})


def test_only_the_package_of_numbers_calls_what_guesses_a_sign():
    guessing = {"Abs", "Max", "Min", "cbrt", "nsimplify", "real_root", "root", "sign", "simplify", "sqrt"}
    package = Path(hs.__file__).parent
    found = [
        (path.name, node.lineno)
        for path in package.rglob("*.py")
        if "numbers" not in path.relative_to(package).parts and "sympy" in (source := path.read_text("utf-8"))
        for node in ast.walk(ast.parse(source))
        if (isinstance(node, ast.Call) and ast.unparse(node.func) in {f"sympy.{name}" for name in guessing})
        or (isinstance(node, ast.ImportFrom) and node.module == "sympy" and guessing & {a.name for a in node.names})
    ]
    assert found == []
