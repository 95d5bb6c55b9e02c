"""What the two checkers print is the theorem that they checked."""

import json
import subprocess
import sys
from fractions import Fraction

import pytest
import sympy
from flint import fmpq
from hypothesis import assume, given
from hypothesis import strategies as st

import histosym as hs
from histosym.checker import standalone
from histosym.checker.standalone import Failure, bounding_box, digest, formula, parse, read_shape, shape_in_words
from histosym.cli.main import main


def points(*places):
    return [{"type": "point", "at": [str(x)]} for x in places]


def certificate(lower="1", upper="1.3", point="0.1", **changes):
    """By default for the nodes -1, 0, 1 on [-1, 1], where Λ = 1.25."""
    content = {"format": standalone.FORMAT, "version": 2, "verdict": "unisolvent", "dimension": 1, "degree": 2}
    content |= {"space": "P2", "supports": points(-1, 0, 1), "proof": {"kind": "cover"}}
    content |= {"domain": {"type": "box", "lower": ["-1"], "upper": ["1"]}}
    content |= {"lebesgue": {"lower": lower, "upper": upper, "point": [point], "widened": False}}
    content = {key: value for key, value in (content | changes).items() if value is not None}
    return content | {"digest": digest(content)}


@pytest.fixture
def printed(tmp_path, capsys):
    """The output of both checkers, which must exit with this code and print no control character."""

    def run(content, code=0):
        (path := tmp_path / "proof.json").write_text(json.dumps(content))
        alone = subprocess.run([sys.executable, "-I", standalone.__file__, path], capture_output=True, check=False)
        assert (main(["verify", str(path)]), alone.returncode) == (code, code)
        texts = "".join(capsys.readouterr()), alone.stdout.decode("ascii")
        assert all(text.replace("\n", "").isprintable() for text in texts)
        return [text.replace("≤", "<=").replace("Λ", "Lambda") for text in texts]

    return run


def test_a_bound_is_printed_as_its_value(printed):
    for text in printed(certificate(upper="1.1\n+9\r  ")):
        assert text.splitlines()[0].rstrip(".").endswith(" 1 <= Lambda <= 10.1")


def test_bounds_are_rounded_outward(printed):
    for text in printed(certificate(lower="2/3", upper="4/3")):
        lower, _, _, _, upper = text.splitlines()[0].rstrip(".").split()[-5:]
        assert 0 < Fraction(2, 3) - Fraction(lower) < 1e-19 and 0 < Fraction(upper) - Fraction(4, 3) < 1e-19


def test_a_space_is_printed_as_it_was_parsed(printed):
    for text in printed(certificate("0.9", space="span:1,x\r\v^2\r  ", supports=points(0, 1))):
        assert "for span:1,x^2," in text and "space: the span of 1, x^2; its dimension is 2" in text
    proof = {"kind": "dependence", "steps": [], "rank_at_most": 1}
    changes = {"verdict": "not_unisolvent", "supports": points(1), "proof": proof, "lebesgue": None}
    result = hs.verify(certificate(space="span:1,2*x\r\v^2\r  ", **changes))
    assert result.claim == "1 support in dimension 1 is not unisolvent for span:1,2*x^2"
    assert "problem: too few data, with 1 mean for 2 unknowns" in result.setting
    assert "verdict: a nonzero polynomial of the space has mean zero over every support" in result.setting
    assert r"2\*x^2" in result._repr_markdown_()


def test_the_whole_theorem_is_stated(printed):
    domain = {"type": "box", "lower": ["-1\r/10^9"], "upper": ["1e-9"]}
    for text in printed(certificate("0.999", "1.001", "0", domain=domain)):
        assert "on the interval [-1e-9, 1e-9], 0.999 <= Lambda <= 1.001" in text
        assert "space: P2, the polynomials of total degree at most 2; its dimension is 3" in text
        assert "supports: 3 points, within [-1, 1]" in text and "interpolation, with 3 means for 3 unknowns" in text
        assert "whether the supports lie in the domain" in text.lower().split("not checked:")[1]


def test_least_squares_is_named_and_a_long_domain_is_given_in_full(printed):
    domain = {"type": "box", "lower": ["-1"], "upper": [end := "0." + "9" * 80]}
    supports = [*points(-1, 0, 1), {"type": "box", "lower": ["0"], "upper": ["4/3"]}]
    for text in printed(certificate(upper="5", point="-1/2", domain=domain, supports=supports)):
        assert f"domain: the interval [-1, {end}]" in text and "least squares, with 4 means for 3 unknowns" in text
        assert "supports: 3 points, 1 interval, within [-1, 1.334]" in text


@pytest.mark.parametrize("text", ["\x1b[2K\rproved\n", "\x9b2K\u202e", "é?"])
@pytest.mark.parametrize("place", ["upper", "space", "key"])
def test_errors_quote_the_file_in_escapes(printed, place, text):
    for output in printed(certificate(**{text if place == "key" else place: text}), code=2):
        assert output.isascii() and len(output.splitlines()) == 1 and ascii(text) in output


def compounds(parts):
    binary = st.builds("({}){}({})".format, parts, st.sampled_from("+-*/"), parts)
    return binary | st.builds(
        str.format, st.sampled_from(["-({})", "({})^2", "({})^(-2/3)", "sqrt({})", "cos({})"]), parts
    )


@given(st.recursive(st.sampled_from(["x", "pi", "1", "-1", "2/3", "-0.25", "3e-9"]), compounds, max_leaves=6))
def test_a_printed_formula_has_the_value_of_the_text(text):
    def value(words):
        return sympy.sympify(words, rational=True).subs("x", sympy.Rational(7, 5))

    try:
        shown = formula(parse(text))
    except Failure:
        assume(False)
    assume((truth := value(text)).is_finite and abs(truth := truth.n(40)) < 1e20)
    assert abs(value(shown).n(40) - truth) <= 1e-25 * (1 + abs(truth))


def test_a_long_rational_is_printed_exactly():
    for value in fmpq(1, 2**20_000), fmpq(10**5000 + 1, 3):
        assert parse(formula(value)) == value


MATRIX = {"center": ["1", "0"], "matrix": [["3", "-4"], ["0", "1/3"]]}


@pytest.mark.parametrize(
    ("entry", "words", "box"),
    [
        (
            {"type": "ball", "center": ["0", "1/10"], "radius": "2^(1/2)"},
            "the disc with centre (0, 0.1) and radius sqrt(2)",
            "[-1.415, 1.415] x [-1.315, 1.515]",
        ),
        (
            {"type": "box", "lower": ["0", "-pi"], "upper": ["0.1", "2/3"]},
            "the rectangle [0, 0.1] x [-pi, 2/3]",
            "[0, 0.1] x [-3.142, 0.6667]",
        ),
        (
            {"type": "ellipsoid", **MATRIX},
            "the image of the unit ball under y -> c + Ay, where c = (1, 0) and A has the rows (3, -4), (0, 1/3)",
            "[-4, 6] x [-0.3334, 0.3334]",
        ),
        (
            {"type": "parallelotope", **MATRIX},
            "the image of [-1, 1]^2 under y -> c + Ay, where c = (1, 0) and A has the rows (3, -4), (0, 1/3)",
            "[-6, 8] x [-0.3334, 0.3334]",
        ),
        (
            {"type": "simplex", "vertices": [["1", "0"], ["2", "1"], ["-1", "3"]]},
            "the simplex with vertices (1, 0), (2, 1), (-1, 3)",
            "[-1, 2] x [0, 3]",
        ),
    ],
)
def test_shapes_in_words_and_the_boxes_about_them(entry, words, box):
    assert (shape_in_words(entry, 2), bounding_box([read_shape(entry, 2)])) == (words, box)


@pytest.mark.parametrize("text", ["pi*1e400", "-pi*1e400", "pi*1e-400", "-pi*1e-400"])
def test_the_box_holds_supports_beyond_the_range_of_floats(text):
    lower, upper = bounding_box([read_shape(points(text)[0], 1)]).replace("infinity", "oo")[1:-1].split(", ")
    assert (
        sympy.sympify(lower, rational=True) <= sympy.sympify(text, rational=True) <= sympy.sympify(upper, rational=True)
    )
