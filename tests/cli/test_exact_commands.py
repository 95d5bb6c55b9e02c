import json
from pathlib import Path

import pytest

CERTIFICATES = Path(__file__).parents[1] / "unisolvence" / "certificates"


@pytest.mark.parametrize(
    ("arguments", "want"),
    [
        ("moment x^2*y^2 disc", "1/24\n≈ 0.04166666666666667"),
        ("moment x^2*y disc:a,b,r", "a**2*b + b*r**2/4"),
        ("moment 1 --domain disc --integral", "pi\n≈ 3.141592653589793"),
        ("moment t^3 interval:0,h --variables t --integral", "h**4/4"),
        ("moment -- -x interval:0,2", "-1"),
        ("det --support point:0 --support point:1 --support point:3", "6"),
        ("det --support point:0 --support point:1 --support point:3 --basis chebyshev", "12"),
        ("det --support interval:0,1 --support interval:1,3 --integrals", "3"),
        ("det --support interval:-a,a --support interval:-1,1", "0"),
    ],
)
def test_values(cli, arguments, want):
    assert cli(*arguments.split()) == (0, want + "\n", "")


def test_a_name_that_is_no_coordinate_gets_a_warning(cli):
    code, out, err = cli("moment", "t^2", "interval", "--json")
    assert (code, json.loads(out)) == (0, {"mean": "t**2", "approximately": None})
    assert "taken as constant: t" in err


def test_symbols_in_a_file_must_be_named(cli, tmp_path):
    path = tmp_path / "nodes.json"
    path.write_text(json.dumps({"supports": [{"type": "point", "at": [at]} for at in (0, "h", "2*h")]}))
    assert json.loads(cli("det", path, "--symbols", "h", "--json")[1])["determinant"] == "2*h**3"
    for options in ([], ["--symbols", "k"]):
        code, _, err = cli("det", path, *options)
        assert code == 2
        assert "--symbols" in err


def test_a_determinant_of_any_length_is_printed(cli, tmp_path):
    path = tmp_path / "nodes.csv"
    path.write_text("x\n0\n1e2000\n2e2000\n")
    assert cli("det", path)[1].split() == ["2" + "0" * 6000, "≈", "2.000000000000000e+6000"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("moment x", "name one shape"),
        ("moment sqrt(x) interval", "not a polynomial"),
        ("moment x^2000 interval", "past the limits"),
        ("moment x blob", "no shape has this name"),
        ("moment x disc --variables x,1", "2 different symbols"),
        ("det", "either a FILE"),
        ("det --support point:0 --degree 3", "as many supports as unknowns"),
        ("verify no-such-file.json", "no-such-file.json"),
    ],
)
def test_bad_input(cli, arguments, cause):
    code, out, err = cli(*arguments.split())
    assert (code, out) == (2, "")
    assert cause in err


def test_verify_tells_a_proof_from_a_failure_and_from_nonsense(cli, tmp_path):
    code, out, _ = cli("verify", CERTIFICATES / "witness.json")
    assert code == 0
    assert "are not unisolvent for degree 2" in out
    assert "Re-checked:" in out
    text, path = (CERTIFICATES / "witness.json").read_text(), tmp_path / "proof.json"
    path.write_text(text.replace('"degree": 2', '"degree": 3'))
    code, out, _ = cli("verify", path, "--json")
    assert (code, json.loads(out)["valid"]) == (1, False)
    for nonsense in (text[:100], "[]", '{"supports": []}', text.replace('"degree": 2', '"degree": 2.5')):
        path.write_text(nonsense)
        assert cli("verify", path)[:2] == (2, "")


def test_the_determinant_in_another_space(cli):
    typed = ["--support", "point:a", "--support", "point:root(x^3-2, 1)", "--json"]
    result = json.loads(cli("det", "--space", "span:2,x^3+x+1", *typed)[1])
    assert result["polynomials"] == ["1", "x**3 + x"]
    assert result["determinant"] == "-a**3 - a + CRootOf(x**3 - 2, 0) + 2"


def test_the_determinant_sees_a_double_angle(cli):
    points = ("0,0", "1,2*cos(t)", "sin(t),sin(2*t)")
    assert cli("det", *(f"--support=point:{point}" for point in points))[1] == "0\n"
