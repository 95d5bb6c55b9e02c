"""What a user can say in place of editing a file, and the columns of dates, vertices and layers."""

import json

import pytest
from sympy import Rational as Q

from histosym import Ball, Box, InputError, Point, Polygon, Polytope, Simplex
from histosym.io.workbooks import write_workbook

BLOCKS = "u values\n3 1\n-1\n1\n-1\nv values\n3 1\n-1\n-1\n1\nmass\n2 1 1\n1 2 1\n"
CORNERS = (Point((-1, -1)), Point((1, -1)), Point((-1, 1)))


@pytest.mark.parametrize("as_file", [str, lambda text: write_workbook([line.split() for line in text.splitlines()])])
def test_ranges_stand_side_by_side(reading, as_file):
    result = reading(as_file(BLOCKS), lines="3:5,8:10")
    assert result.config.supports == CORNERS
    assert [place.split()[1] for place in result.places] == ["3+8", "4+9", "5+10"]
    assert reading(as_file(BLOCKS), lines="12:", columns="x,y,r").config.supports == (Ball((2, 1), 1), Ball((1, 2), 1))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("a;b\ny,x\n-1,-1\n\n\n-1,1\n# out\n1,-1\nTotal,5\n", {"lines": "2:8"}),
        ("-1 -1\n1 -1\n-1 1\n7 7\n", {"lines": ":3"}),
        ("y\n-1\n-1\n1\nx\n-1\n1\n-1\n", {"lines": "1:4,5:8"}),
        ("-1 1 -1\n9 9\n-1 -1 1\n", {"lines": "1,3", "transpose": True}),
    ],
)
def test_the_lines_are_the_table(reading, text, options):
    assert reading(text, **options).config.supports == CORNERS


def test_no_line_of_a_range_is_taken_for_a_count_and_the_saved_domain_stays(reading, refusal):
    result = reading("# histosym domain: interval:0 9\n2\n0.5\n0.25\n", lines="2:4")
    assert (len(result.config), result.config.domain) == (3, Box(0, 9))
    assert "line 1 is a row of numbers above the table: if it is no support, start --lines at 2" in refusal(
        "2\n0.5 1\n0.25 2\n", lines="1:3"
    )


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (BLOCKS, {"lines": "3:14"}, "the file ends at line 13"),
        (BLOCKS, {"lines": "3:5,8:9"}, "ranges of 3 and 2 rows"),
        (BLOCKS, {"lines": "5:3"}, "must not end before it starts"),
        (BLOCKS, {"lines": "0:3"}, "counts from 1"),
        (BLOCKS, {"lines": "3-5"}, "ranges such as 5:7"),
        (BLOCKS, {"lines": "3:5", "skip": 2}, "neither --skip nor --table"),
        ("1\n\n\n2\n", {"lines": "2:3"}, "lines 2 to 3 hold no row"),
        ("1 2\n3\n5 6\n7\n8\n9\n", {"lines": "1:3,4:6", "columns": "x,y,r"}, r"line 2\+5: expected 3 cells"),
        ("[[0, 1], [2, 3]]", {"lines": "1:1"}, "--lines does not apply to a JSON file"),
        ("x,y,r\n0,0,1\n", {"radius": 2}, "both --radius and column 3"),
        ("low,high\n0,1\n", {"radius": 2}, "the rows are intervals or cells"),
        ("x\n0\n", {"radius": -1}, "--radius: it must not be negative"),
        ("x\n0\n", {"radius": "wide"}, "--radius: .*'wide'"),
        ("x,y,z\n0,0,1\n", {"columns": "x,y,z", "values": "z"}, "cannot both place the supports and hold their data"),
        ("x,y\n0,1\n", {"values": "x"}, r"no column for x, as column 1 \('x'\) holds the data"),
        ("from,to\n2020-01-01,5\n", {}, r"column 1 \('from'\) holds dates, but column 2"),
        ("x\n2020-01-01\n2020-01-02\n7\n", {}, "line 4, column 1 .*'7' is not a date"),
        ("x\n2021-02-29\n", {}, "line 2, column 1 .*not a date of the calendar"),
        ("x\n01.02.2021\n", {}, "looks like a date; dates are read as positions, written as 2019-10-31"),
        ("x1,y1,x2,y2,x3\n0,0,1,0,0\n", {}, "no columns give y of vertex 3"),
        ("x1,y1,x2,y2,x3,y3\n0,0,1,0,0,1\n0,0,1,0,,\n", {}, "line 3, column 5 .*the cell is empty"),
        ("x1,y1,x2,y2,x3,y3\n0,0,1,0,0,1\n0,0,1,1,2,2\n", {}, "line 3: .*(line|degenerate|dependent|flat)"),
        ("low,high\n1,1\n", {}, "every layer has thickness 0"),
    ],
)
def test_refusals(reading, text, options, words):
    with pytest.raises(InputError, match=words):
        reading(text, **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x,y\n1,2\n", {}),
        ("x,y,d\n1,2,9\n", {}),
        ("x,y,r\n1,2,9\n", {"columns": "x,y"}),
        ("x [cm],y [cm]\n0.1,0.2\n", {"unit": "mm"}),
        ('{"supports": [{"type": "point", "at": [1, 2]}]}', {}),
    ],
)
def test_one_radius_for_all(reading, text, options):
    assert reading(text, radius="1/3", **options).config.supports == (Ball((1, 2), Q(1, 3)),)
    assert reading(text, radius=0, **options).config.supports == (Point((1, 2)),)


def test_the_options_reach_the_commands(cli, tmp_path):
    (path := tmp_path / "a.txt").write_text(BLOCKS)
    assert "3 discs" in cli("certify", path, "--lines", "3:5,8:10", "--radius", "0.1", "--no-lebesgue")[1]
    chosen = json.loads(cli("select", path, "--lines", "3:5,8:10", "--radius", "0.1", "--degree", 1)[1])
    assert [support["radius"] for support in chosen["supports"]] == ["0.1"] * 3
    sweep = "--radius", "r", "--symbol", "r", "--range", "0:1", "--steps", 0, "--json"
    code, out, _ = cli("sweep", path, "--lines", "3:5,8:10", *sweep)
    assert (code, json.loads(out)["singular"]) == (0, [])


@pytest.mark.parametrize(("header", "name"), [("X,Y,Z\n", "Z"), ("X,Y,Z\n", "3"), ("x,y,r\n", "r"), ("", "3")])
def test_a_column_of_values_has_no_other_role(cli, tmp_path, header, name):
    (path := tmp_path / "a.csv").write_text(header + "0,0,5\n1,0,7\n0,1,4\n2,2,7\n")
    result = json.loads(cli("fit", path, "--values", name, "--degree", 1, "--no-lebesgue", "--json")[1])
    assert (result["dimension"], result["polynomial"]) == (2, "2*x - y + 5")


@pytest.mark.parametrize(
    ("text", "supports"),
    [
        ("start,end\n1970-01-02,1970-02-01\n1970-02-01,1971-01-01\n", [Box(1, 31), Box(31, 365)]),
        ("edges,f\n1969-12-31,1\n1970-01-01,2\n1970-01-01 06:00,\n", [Box(-1, 0), Box(0, Q(1, 4))]),
        ("1970-01-01T12:00:00Z\n1970-01-02T01:00+01:00\n", [Point(Q(1, 2)), Point(1)]),
        ("x;r\n1970-01-11;0,5\n", [Ball(10, Q(1, 2))]),
    ],
)
def test_dates_count_in_days(reading, text, supports):
    result = reading(text)
    assert list(result.config) == supports and result.axes[0].unit == "days since 1970-01-01"


def test_dates_in_options(cli, tmp_path):
    (path := tmp_path / "a.csv").write_text("from,to,rain\n2020-01-01,2020-01-03,1\n2020-01-03,2020-01-05,3\n")
    result = json.loads(
        cli("fit", path, "--domain", "interval:2020-01-01,2020-01-05", "--at", "2020-01-03", "--json")[1]
    )
    assert (result["domain"], result["values"]) == ("box:18262:18266", [pytest.approx(2)])


TRIANGLE, SQUARE = Simplex([(0, 0), (1, 0), (0, 1)]), Polygon([(0, 0), (1, 0), (1, 1), (0, 1)])
PYRAMID = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1)]


@pytest.mark.parametrize(
    ("text", "columns", "cells"),
    [
        ("id,X1 [m],Y1 [m],X2 [m],Y2 [m],X3 [m],Y3 [m]\n7,0,0,1,0,0,1\n", None, [TRIANGLE]),
        ("x0 y0 x1 y1 x2 y2\n0 0 1 0 0 1\n", None, [TRIANGLE]),
        ("v1_x,v1_y,v2_x,v2_y,v3_x,v3_y\n0,0,1,0,0,1\n", None, [TRIANGLE]),
        ("0 0 1 0 0 1 5\n", "x1,y1,x2,y2,x3,y3,f", [TRIANGLE]),
        ("x1,y1,x2,y2\n0,0,1,2\n", None, [Simplex([(0, 0), (1, 2)])]),
        (
            "x1,y1,x2,y2,x3,y3,x4,y4\n0,0,1,0,1,1,0,1\n0,0,1,0,0,1,,\n0,0,1,0,0,1,0,0\n",
            None,
            [SQUARE, TRIANGLE, TRIANGLE],
        ),
        (" ".join(map(str, sum(PYRAMID, ()))), ",".join(f"x{k},y{k},z{k}" for k in range(1, 6)), [Polytope(PYRAMID)]),
    ],
)
def test_cells_as_columns_of_vertices(reading, text, columns, cells):
    assert list(reading(text, columns=columns).config) == cells


@pytest.mark.parametrize("text", ["edges,u\n0,n/a\n0,1\n1,3\n3,7\n3,\n", "low,high,u\n0,0,n/a\n0,1,1\n1,3,3\n3,3,7\n"])
def test_layers_of_thickness_0_are_left_out(reading, cli, tmp_path, text):
    result = reading(text)
    assert (result.config.supports, result.column("u")) == ((Box(0, 1), Box(1, 3)), (1, 3))
    assert result.places == ("line 3", "line 4")
    assert "Left out because their thickness is 0: line 2 and line 5." in result.notes
    (other := tmp_path / "values.txt").write_text("9\n0.5\n2\n9\n")
    assert json.loads(cli("fit", tmp_path / "table.csv", "--data", other, "--json")[1])["polynomial"] == "x"
