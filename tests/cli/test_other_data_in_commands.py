"""The commands on derivatives, weights, fields and annuli."""

import json

import pytest

import histosym as hs


@pytest.fixture
def hermite(tmp_path):
    data = [hs.Functional(hs.Point(x), of) for x in (0, 1) for of in ("u", "u_x")]
    hs.save(hs.Configuration(data, hs.Box(0, 1)), path := tmp_path / "hermite.json")
    return str(path)


@pytest.mark.parametrize(
    ("arguments", "want"),
    [
        ("x^4 disc --of u_xx --profile jacobi:2", "3/2"),
        ("(x*y,y^2) triangle --of u1_x+u2_y", "1"),
        ("(x,y) edge:0,1:0,0 --of -u2", "-1/2"),
        ("(x+1)*(y+1) disc", "1"),
        ("x^2 disc --profile jacobi:a", "1/(2*(a + 2))"),
        ("t^2 interval:0,1 --variables t --of x*u_x", "2/3"),
        ("x^2 annulus:0,0,1,2 --integral", "15*pi/4"),
    ],
)
def test_moments(cli, arguments, want):
    code, out, err = cli("moment", *arguments.split())
    assert (code, out.splitlines()[0], err) == (0, want, "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("moment (x,y) disc", "for a field, --of must say which components"),
        ("moment x disc --of u2", "--of names u2, but the polynomial has 1 component"),
        ("moment x disc --of u^2", "not linear in u"),
        ("moment x square --profile jacobi:1", "a profile needs a ball"),
        ("moment t interval --variables t --of t*u", "--of calls the coordinates x"),
        ("generate translates --degree 1 --shape disc --domain annulus:0,0,1,2", "cannot be the domain of translates"),
    ],
)
def test_refusals(cli, arguments, message):
    code, out, err = cli(*arguments.split())
    assert (code, out) == (2, "") and message in err


def test_a_refused_certificate_leaves_the_report(cli, hermite, tmp_path):
    code, out, err = cli("certify", hermite, "--digits", "3", "--json", "--certificate", str(tmp_path / "proof.json"))
    report = json.loads(out)
    assert float(report["lebesgue"]["lower"]) <= 1.25 <= float(report["lebesgue"]["upper"])
    assert code == 2 and "no certificate was written: a certificate needs plain means, but datum 2" in err
    assert not (tmp_path / "proof.json").exists()


def test_another_degree_keeps_the_data(cli, hermite):
    code, out, _ = cli("certify", hermite, "--degree", "2", "--no-lebesgue")  # two points alone would be too few
    assert code == 0 and "fitted to the 4 data by least squares" in out
    assert json.loads(cli("scan", hermite, "--degree", "2", "--no-lebesgue", "--json")[1])["highest_degree"] == 2


def test_the_other_commands(cli, hermite):
    assert cli("det", hermite) == (0, "1\n", "")
    code, out, err = cli("explain", hermite, "--operator-norm")
    assert code == 2 and "Verdict: unisolvent" in out and "no operator norm" in err
    for command in ("select", "optimize"):
        code, out, err = cli(command, hermite)
        assert (code, out) == (2, "") and f"{command} needs plain means, but datum 2" in err
