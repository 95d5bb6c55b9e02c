"""generate, select, certify, fit and plot, chained through files as a new user would."""

import json
import math
from pathlib import Path

import pytest
import sympy

from histosym import load
from histosym.design.classical import chebyshev_orbits


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(cli):
    def succeed(line):
        code, out, err = cli(*line.split())
        assert code == 0, err
        return json.loads(out) if "--json" in line else out

    return succeed


@pytest.mark.parametrize("name", ["discs.json", "discs.csv"])
def test_generate_then_certify_gives_the_reference_constant(run, name):
    assert "36 discs of radius 0.0603074" in run(f"generate chebyshev-orbits --degree 7 --output {name}")
    report = run(f"certify {name} --digits 10 --json")
    assert report["lebesgue"]["lower"].startswith("12.4002439") and report["warnings"] == []


@pytest.mark.parametrize(
    ("arguments", "dimension"),
    [
        ("bojanov-xu --domain ellipse:1,1:2,1", 2),
        ("halton --domain triangle", 2),
        ("halton --domain cube --dimension 4", 4),
        ("orbits --dimension 3 --orbit-radii 0.8,0.3 --radius 0.05,0.1", 3),
        ("translates --shape triangle --nodes padua", 2),
        ("translates --shape square --domain polygon:0,0:2,0:2,1:1,2", 2),
        ("translates --shape tetrahedron", 3),
        ("padua --domain box:0,0:2,1 --radius 0.01", 2),
        ("equispaced-segments --domain interval:0,7", 1),
        ("chebyshev-segments --decimals 4", 1),
        ("best --domain disc:5,5,2", 2),
        ("best --discs", 2),
        ("best --domain biunit-triangle", 2),
        ("best --domain tetrahedron --symmetric", 3),
        ("gauss-nodes --domain cube", 1),
        ("gauss-lobatto-segments --domain interval:0,7", 1),
    ],
)
def test_every_family_is_certified_and_reproduces_a_polynomial(run, arguments, dimension):
    Path("layout.json").write_text(run(f"generate {arguments} --degree 2"))
    report = run("certify layout.json --no-lebesgue --json")
    assert (report["verdict"], report["degree"], report["dimension"]) == ("unisolvent", 2, dimension)
    function = "x1^2-1" if dimension > 3 else "x^2-1"
    result = run(f"fit layout.json --function {function} --at {','.join(['-3'] * dimension)} --no-lebesgue --json")
    assert result["values"] == [pytest.approx(8)] and result["estimated_error"] < 1e-10


def test_a_large_family_reads_back_exactly(run):
    run("generate chebyshev-orbits --degree 19 --output large.json")
    assert load("large.json") == chebyshev_orbits(19)


def test_measurements_added_to_a_generated_table(run):
    run("generate chebyshev-orbits --degree 4 --domain disc:500,0,150 --decimals 3 --output sites.csv")
    comment, header, *rows = Path("sites.csv").read_text().splitlines()
    discs = [tuple(map(float, row.split(","))) for row in rows]
    totals = [math.pi * r * r * ((x - 500) ** 2 + r * r / 4 + y) for x, y, r in discs]
    lines = [f"{row},{total!r},7" for row, total in zip(rows, totals, strict=True)]
    Path("sites.csv").write_text("\n".join([comment, f"{header},dose,other", *lines]))
    Path("where.csv").write_text("x,y\n510,-20\n400,0\n")
    out = run("fit sites.csv --values dose --integrals --points where.csv --noise 2 --output values.csv")
    assert "errors of up to 2 in the integrals" in out
    values = [float(line.split(",")[2]) for line in Path("values.csv").read_text().splitlines()[1:]]
    assert values == pytest.approx([80, 10000])
    assert "Reconstruction of degree 4" in run("plot sites.csv --values dose --integrals --dpi 30")
    assert Path("sites.png").read_bytes().startswith(b"\x89PNG")


def test_exact_fit_with_the_values_in_another_file(run):
    run("generate equispaced-segments --degree 2 --domain interval:0,3 --output bins.json")
    Path("counts.txt").write_text("count\n1\n7\n19\n")
    run("fit bins.json --data counts.txt --grid 4 --output fit.json")
    result = json.loads(Path("fit.json").read_text())
    assert (result["polynomial"], result["exact"]) == ("3*x**2", True)
    assert result["values"] == pytest.approx([0, 3, 12, 27], abs=1e-12)
    assert 10 / 3 <= float(result["noise"]["bound"]) <= 3.33335


def test_the_json_polynomial_is_the_fit(run):
    run("generate padua --degree 12 --domain box:1000,0:1010,5 --output nodes.json")
    result = run("fit nodes.json --function sin(x/5)*y --no-lebesgue --json")
    value = sympy.sympify(result["polynomial"]).subs({"x": 1003, "y": 2})
    assert not result["exact"] and float(value) == pytest.approx(2 * math.sin(200.6), abs=1e-9)


def test_select_without_a_file_then_certify_and_plot(run):
    run("select --degree 5 --domain polygon:0,0:2,0:2,1:1,1:1,2:0,2 --count 800 --output layout.csv")
    report = run("certify layout.csv --digits 2 --json")
    assert report["degree"] == 5 and float(report["lebesgue"]["upper"]) < 21 and report["warnings"] == []
    assert "Λ ∈" in run("plot layout.csv --output layout.svg")


def test_select_says_which_rows_it_chose(run):
    Path("sites.csv").write_text("# a comment\nx\n0.9\n-1\n0.1\n1\n0\n-0.8\n")
    assert "lines 4, 6, 7" in run("select sites.csv --degree 2 --output chosen.csv")
    result = run("select sites.csv --degree 2 --output chosen.csv --json")
    assert result["rows"] == [2, 4, 5] and load("chosen.csv").centers().ravel().tolist() == [-1, 1, 0]


def test_singular_supports_exit_with_1_and_write_nothing(cli):
    Path("line.csv").write_text("x,y,v\n0,0,1\n0.1,0.1,2\n0.2,0.2,3\n0.5,0.5,4\n")
    for line in ("select line.csv -o out.json", "fit line.csv -o out.json", "plot line.csv --values v -o out.png"):
        code, _, err = cli(*line.split(), "--degree", 1)
        assert code == 1 and "not unisolvent" in err
    assert [path.name for path in Path().iterdir()] == ["line.csv"]


def test_a_radius_of_the_users_own_is_checked(cli):
    code, _, err = cli("generate", "chebyshev-orbits", "--degree", 3, "--radius", "0.5")
    assert code == 0 and "leave the domain" in err and "overlap" in err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("generate halton", "needs --degree"),
        ("generate padua --degree 2 --domain disc", "select"),
        ("generate best --degree 2 --domain square", "select"),
        ("generate equispaced-segments --degree 2 --radius 1", "does not apply"),
        ("generate translates --degree 2", "needs --shape"),
        ("generate best --degree 2 --symmetric", "name one"),
        ("generate best --degree 2 --domain triangle --discs", "only on the disc"),
        ("generate best --degree 2 --barycentric", "need a simplex"),
        ("generate halton --degree 2 --domain triangle --barycentric", "not for the disc of support 1"),
        ("select --space Q2 --domain square", "total degree, and the space is Q2"),
        ("optimize data.csv --output data.csv", "overwrite"),
        ("select", "needs --degree"),
        ("select data.csv --degree 1 --count 9", "do not go with FILE"),
        ("select data.csv --degree 1 --output data.csv", "overwrite"),
        ("fit data.csv", "choose with --values"),
        ("fit data.csv --values c", "no column is named"),
        ("fit data.csv --data data.csv --values c", "no column is named 'c'"),
        ("fit data.csv --values a --function x", "goes with none"),
        ("fit data.csv --function sin(", "cannot read the function"),
        ("fit data.csv --function sin(x) --exact", "estimates"),
        ("fit data.csv --values a --noise -1", "negative"),
        ("fit data.csv --values a --at 1,2,3", "2 coordinates"),
        ("fit data.csv --values a --output out.csv", "--grid"),
        ("fit data.csv --values a --at 0,0 --output data.csv", "overwrite"),
        ("plot data.csv", "exists already"),
        ("plot data.csv --output missing/out.png", "folder does not exist"),
    ],
)
def test_bad_input_exits_with_2_and_changes_no_file(cli, line, message):
    files = {"data.csv": "x,y,a,b\n0,0,1,1\n0.5,0,2,2\n0,0.5,3,3\n", "data.png": "mine"}
    for name, text in files.items():
        Path(name).write_text(text)
    code, out, err = cli(*line.split())
    assert (code, out) == (2, "") and message in err
    assert {path.name: path.read_text() for path in Path().iterdir()} == files
