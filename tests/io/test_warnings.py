"""A reading that is likely not meant draws a warning that names its place, and the option in it settles the doubt."""

import json
import re
import shlex

import pytest

from histosym import Ball, Box, Point, Simplex, load

SITES = "0.25,0.5\n-0.75,0.125\n0.5,-0.25\n"
GRID = "".join(f"{x} {y}\n" for x in (0.5, 1.5) for y in (0.25, 1.25, 2.25))
WAFER = [(30, 40, 50), (-5, 12, 13), (0, 0, 0), (8, -15, 17), (-20, -21, 29), (10, 10, 14.1)]


def wafer(header, shift=0, factor=1):
    return header + "\n" + "".join(f"{x + shift},{y + shift},{r * factor}\n" for x, y, r in WAFER)


#: content, the start of the warning, and the first support when the warning's first option is added
DOUBTS = [
    ("0,1\n" + SITES, "line 1 is read as a support, but may be a header", Point((0.25, 0.5))),
    ("1,2\n" + SITES, "line 1 is read as a support, but may be a header", Point((0.25, 0.5))),
    ("0\t1\n120\t45\n60\t310\n", "line 1 is read as a support, but may be a header", Point((120, 45))),
    ("0\n-0.5\n0.5\n", "line 1 is read as a support, but may be a header", Point(-0.5)),
    ("2 3\n" + GRID, "line 1 is read as a support, but may give the size of a grid, 2 by 3", Point((0.5, 0.25))),
    (wafer("x,y,Radius"), "column 3 ('Radius') is read as the size", Point((30, 40))),
    (wafer("x,y,r", shift=150), "column 3 ('r') is read as the size", Point((180, 190))),
    (wafer("x,y,diameter", factor=2), "column 3 ('diameter') is read as the size", Point((30, 40))),
    ("X,Y,R (%)\n1,2,3.5\n", "column 3 ('R (%)') is read in the unit of column 1", Point((1, 2))),
    ("x,y,R%\n1,2,3.5\n", "column 3 ('R%') is read in the unit of column 1", Point((1, 2))),
    ("x,y,r [°]\n1,2,3.5\n", "column 3 ('r [°]') is read in the unit of column 1", Point((1, 2))),
    ("from,to\n19700131,19700201\n19700201,19700301\n", "column 1 ('from') is read as a number", Box(30, 31)),
    ("x,f\n197002,1\n197012,2\n", "column 1 ('x') is read as a number, but '197002' looks like a date", Point(31)),
    ("x\n197001021200\n197001030000\n", "column 1 ('x') is read as a number", Point(1.5)),
    ("x1,x2,x3,y1,y2,y3\n0,1,0,0,0,1\n", "column 4 ('y1') is read as data", Simplex([(0, 0), (1, 0), (0, 1)])),
]


@pytest.mark.parametrize(("content", "start", "first"), DOUBTS)
def test_following_a_warning_ends_it(reading, content, start, first):
    (warning,) = reading(content).warnings
    assert warning.startswith(start)
    name, value = shlex.split(re.search(r"add --(\w+ \S+)", warning)[1])
    settled = reading(content, **{name: int(value) if name == "skip" else value})
    assert (settled.config.supports[0], settled.warnings) == (first, ())


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("0,1\n" + SITES, {"skip": 0}),
        ("0,1\n" + SITES, {"lines": "1:"}),
        ("x,y\n0,1\n" + SITES, {}),
        ("0 1\n1 0\n0 0\n", {}),
        ("0\n0.5\n1\n", {}),
        ("2 4\n" + GRID, {}),
        (wafer("x,y,r"), {"columns": "x,y,r"}),
        (wafer("x,y,r", factor=0.1), {}),
        ("x,y,r\n" + "1,2,\n" * 300 + "3,4,5\n", {}),
        ("x,y,r\n1e999,0,1\n0,1,1e-999\n2,3,1\n", {}),
        ("x (%),y (%),r (%)\n1,2,3\n", {}),
        ("x\n20191001\n20191345\n", {}),
    ],
)
def test_these_draw_none(reading, content, options):
    assert reading(content, **options).warnings == ()


@pytest.mark.parametrize(
    ("content", "options", "start"),
    [
        ("x,y\n" + SITES + "sensor failed\n", {}, "the text below the table is left out: line 5"),
        ("x y\n0 0\n1 2 broken\n3 4\n", {}, "the words after the last column are left out: line 3"),
        ("x [deg],r [arcsec]\n1,2\n", {"columns": "x,r"}, "column 2 ('r [arcsec]') is read in the unit of column 1"),
        ("from,to\n2020-01-01,2020-01-31\n2020-02-01,2020-02-29\n", {}, "each interval ends a day before the next"),
    ],
)
def test_other_warnings(reading, content, options, start):
    (warning,) = reading(content, **options).warnings
    assert warning.startswith(start)


def test_load_issues_them(tmp_path):
    (path := tmp_path / "a.csv").write_text("x,y,R (%)\n1,2,3\n")
    with pytest.warns(UserWarning, match=r"a\.csv: column 3 \('R \(%\)'\)"):
        assert load(path).supports == (Ball((1, 2), 3),)


@pytest.mark.parametrize(
    "command",
    [
        "certify",
        "certify --no-lebesgue",
        "crosscheck --digits 2 --samples 20",
        "det",
        "explain",
        "fit",
        "optimize --starts 0 --workers 1",
        "plot --show supports --dpi 20 -o out.png",
        "scan --no-lebesgue",
        "select --degree 1 -o out.json",
    ],
)
def test_every_command_gives_the_same_warnings(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("x,y,R (%),f\n0,0,0.1,1\n900,0,0.1,2\n0,0.5,0.1,3\n")
    code, out, err = cli(*command.split(), "a.csv", "--domain", "disc", "--json")
    doubt, outside, *_ = json.loads(out)["warnings"]
    assert code == 0 and f"warning: {doubt}\nwarning: {outside}\n" in err
    assert doubt.startswith("column 3 ('R (%)')") and re.match(r"support . \(line 3\) reaches outside", outside)


def test_a_warning_is_not_lost_with_a_singular_layout_or_a_count_that_fits_no_degree(cli, tmp_path):
    (path := tmp_path / "a.csv").write_text("0,1\n0.5,1\n1.5,1\n2.5,1\n")
    for code, arguments in (
        (2, ["certify"]),
        (1, ["certify", "--degree=1"]),
        (1, ["fit", "--degree=1", "--function=x"]),
    ):
        found, _, err = cli(*arguments, path)
        assert found == code and "warning: line 1 is read as a support" in err


@pytest.mark.parametrize(
    ("advice", "rows"), [(True, [(k // 3, k % 3) for k in range(9)]), (False, [(k, k) for k in range(9)])]
)
def test_a_space_is_advised_only_if_it_is_unisolvent(cli, tmp_path, advice, rows):
    (path := tmp_path / "a.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in rows))
    code, _, err = cli("certify", path, "--degree", 3 if advice else 1)
    assert (code, "--space Q2" in err) == (1, advice)
    assert cli("certify", path, "--space", "Q2", "--no-lebesgue")[0] == (0 if advice else 1)
