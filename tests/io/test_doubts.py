"""An ambiguous table names the option that settles it, and a damaged one names its line."""

import pytest
from sympy import Rational as Q

from histosym import Ball, Box, InputError, Point

#: content, words of the message, the options that settle it, and the first support then
AMBIGUOUS = [
    ("1 2 3\n4 5 6\n", "3 columns without a header", {"columns": "x,y,r"}, Ball((1, 2), 3)),
    ("1 2 3\n4 5 6\n", "3 columns without a header", {"domain": "ball"}, Point((1, 2, 3))),
    ("a 2 3\nb 5 6\n", "3 columns without a header", {"columns": ["_", "x", "y"]}, Point((2, 3))),
    ("1 2 3 4 5\n6 7 8 9 0\n", "--transpose", {"transpose": True}, Point((1, 6))),
    ("x,1,2,3\ny,4,5,6\n", "--transpose", {"transpose": True}, Point((1, 4))),
    ("x;y\n1,234;2\n", "--decimal", {"decimal": "comma"}, Point((Q(1234, 1000), 2))),
    ("x;y\n1,234;2\n", "--decimal", {"decimal": "point"}, Point((1234, 2))),
    ("x;y\n1.234;2\n", "--decimal", {"decimal": "comma"}, Point((1234, 2))),
    ("x;y\n1.234;0,5\n", "--decimal", {"decimal": "comma"}, Point((1234, Q(1, 2)))),
    ("1,234\n2,500\n", "--decimal comma", {"decimal": "comma"}, Point(Q(1234, 1000))),
    ("-0,5\n0,5\n", "--decimal comma", {"decimal": "comma"}, Point(Q(-1, 2))),
    ("0,25\n1,5\n", "--columns x,y", {"columns": "x,y"}, Point((0, 25))),
    ("0,0\n1\n0,1\n", "one number or two", {"decimal": "comma"}, Point(0)),
    ("x [mm],y [in],r [um]\n1,2,3\n", "--unit mm", {"unit": "mm"}, Ball((1, Q(254, 5)), Q(3, 1000))),
    ("x,y,r_um\n1,2,3\n", "--unit", {"unit": "mm"}, Ball((1, 2), Q(3, 1000))),
    ("x,y,r\nmm,mm,cm\n1,2,3\n", "--unit", {"unit": "millimetres"}, Ball((1, 2), 30)),
    ("# x y r\n# mm mm cm\n1 2 3\n", "--unit", {"unit": "mm"}, Ball((1, 2), 30)),
    ("x,y,r,diameter\n1,2,3,4\n", "both column 3", {"columns": "x,y,diameter"}, Ball((1, 2), 2)),
    ("x,y,d\n1,2,3\n", "diameter=3", {"columns": "x,y,diameter=3"}, Ball((1, 2), Q(3, 2))),
    ("x,y,outer radius\n1,2,3\n", "r=3", {"columns": "x,y,r=outer radius"}, Ball((1, 2), 3)),
    ("x,y,r_out\n1,2,3\n", "r=3", {"columns": "x,y,r=3"}, Ball((1, 2), 3)),
    ("x,y,r (outer)\n1,2,3\n", "is in 'outer'", {"columns": "x,y,r"}, Ball((1, 2), 3)),
    ("x,Y1\n1,2\n", "--columns x,y=2", {"columns": "x,y=2"}, Point((1, 2))),
    ("x,y,raduis\n1,2,3\n", "r=3", {"columns": "x,y,r"}, Ball((1, 2), 3)),
    ("x,y,r,theta\n3,4,5,53\n", "polar", {"columns": "x,y"}, Point((3, 4))),
    ("x,y,r\n1,2,\n", "--columns x,y", {"columns": "x,y"}, Point((1, 2))),
    ("x1,x2\n1,2\n", "low=x1,high=x2", {"columns": "low=x1,high=x2"}, Box(1, 2)),
    ("x1,x2\n1,2\n", "x=x1,y=x2", {"domain": "disc"}, Point((1, 2))),
    ("x,x_min,x_max\n1,0,2\n", "describe different supports", {"columns": "x_min,x_max"}, Box(0, 2)),
    ("x,X\n1,2\n", "have the same role", {"columns": "x=1,y=2"}, Point((1, 2))),
    ("r,theta\n1,2\n", "no column is x", {"columns": "x=r,y=theta"}, Point((1, 2))),
    ("East,North\n1,2\n", "no column is x", {"columns": "x,y"}, Point((1, 2))),
    ("# x y\n5 2 3\n7 2 3\n", "has 2 names, but the rows have 3", {"columns": "x,y,r"}, Ball((5, 2), 3)),
    ("5\n0.5 1\n0.25 2\n", "--skip 1", {"skip": 1}, Point((Q(1, 2), 1))),
    ("2\n0.5\n0.25\n", "--skip 1", {"skip": 1}, Point(Q(1, 2))),
    ("2\n0.5\n0.25\n", "--skip 0", {"skip": 0}, Point(2)),
    ("2 2\n0.5 1\n0.25 2\n", "--skip 1", {"skip": 1}, Point((Q(1, 2), 1))),
    ("Degree 5\n0.5 1\n0.25 2\n", "--skip 1", {"skip": 1}, Point((Q(1, 2), 1))),
    ("1,2,3\nx,y,r\n4,5,6\n", "--skip 1", {"skip": 1}, Ball((4, 5), 6)),
    ("x,y,Ø\n1,2,4\n".encode("cp850"), "--encoding", {"encoding": "cp850"}, Ball((1, 2), 2)),
]


@pytest.mark.parametrize(("content", "words", "options", "first"), AMBIGUOUS)
def test_ambiguous(reading, refusal, content, words, options, first):
    message = refusal(content)
    assert words in message and "--" in message
    assert reading(content, **options).config.supports[0] == first


def test_a_guessed_code_page_converts_no_unit(reading, refusal):
    content = "x [mm],r [µm]\n1,2\n".encode("cp1252")
    assert "--encoding" in refusal(content, unit="mm")
    assert reading(content, unit="mm", encoding="latin-1").config.supports == (Ball(1, Q(1, 500)),)


DAMAGE = ["n/a", "NaN", "inf", "#N/A", "#DIV/0!", "#VALUE!", "########", "*****", "0.5O", "O.5", "abc", "x", "(0.5)"]
DAMAGE += ["1-2", "0.5-0.3", "5.68-04", "2024-01-02", "1/2/2024", "10²", "12mm", "5%", "1.2.3", "9**9**9**9", "1e-9999"]


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_row_is_never_dropped(refusal, damage):
    for header in ([], [["x", "y"]]):
        for delimiter in ",; \t":
            for row in range(3):
                for column in range(2):
                    rows = [["0.5", "0.25"], ["-0.75", "1.5"], ["0.125", "2.5"]]
                    rows[row][column] = damage
                    text = "\n".join(map(delimiter.join, header + rows))
                    assert f"line {len(header) + row + 1}" in refusal(text), text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "the file is empty"),
        ("x,y\n", "no rows of numbers"),
        ("x,y,r\n0,0,1\n1,0,-0.5\n", "line 3: the radius is negative"),
        ("x,y\n1,2\n,3\n", "line 3, column 1 ('x'): the cell is empty"),
        ("x,y,value\n1,2,3\n4,5\n6,7,8\n", "line 3: expected 3 cells, found 2"),
        ("0.5\n0.1 0.2\n0.3 0.4\n", "line 1: expected 2 cells, found 1"),
        ("x,y\n0.5,1\n0,5,1\n0.25,2\n", "line 3: expected 2 cells, found 3"),
        ("x;y\n0,5;1\n0.25;2\n", "line 3 has '0.25' but line 2 has '0,5'"),
        ("id,x,y\na,1,2\nb,3,4\nMean,2,3\n", "line 4 is labelled 'Mean'"),
        ("id,x,y\na,1,2\n#2,3,4\n", "line 3 starts with '#2'"),
        ("id,x,y\n#1,1,2\n#2,3,4\n", "every row is a comment"),
        ('x,y,note\n1,2,"a\n3,4,b\n5,6,c"\n', "line 2: a quotation mark is not closed"),
        ("nan,2\n0.5,1\n0.25,3\n", "line 1, column 1: 'nan' is not a number"),
        (",2\n0.5,1\n0.25,3\n", "line 1, column 1: the cell is empty"),
        ("x,y\n2,\n0.5,1\n0.25,3\n", "line 2, column 2 ('y'): the cell is empty"),
        ("x y\n1 2\n--- ---\n3 4\n", "line 3, column 1 ('x')"),
        ("x,y\n1,2\n###,###\n3,4\n", "line 3 holds ###"),
        ("# x y\nsensor failed\n0.5 2\n3 4\n", "line 2, column 1 ('x'): 'sensor' is not a number"),
        ("x,y\n1,2\nx,y\n3,4\n", "2 tables, 1 (line 1 on, 1 row of 2, 'x y') and 2 (line 3 on"),
        ("low,high\n0,1\n2,1\n", "line 3: the lower end 2 must be below"),
        ("edges\n0,5\n2\n1\n", "line 4: the edges must increase"),
        ("x,z\n1,2\n", "no column for y"),
        ("x,y\n1,\x1b[2J\n", r"'\x1b[2J' is not a number"),
        ("# histosym domain: blob\nx\n1\n", "line 1: 'blob'"),
        ("# histosym weights: 1\nx\n1\n", "line 1: the setting 'weights' is unknown"),
        ("# histosym degree: 1\n# histosym degree: 2\nx\n1\n", "line 2: the degree is given twice"),
    ],
)
def test_damaged(refusal, content, words):
    assert words in refusal(content)


@pytest.mark.parametrize(
    ("content", "columns", "words"),
    [
        ("1 2 3 4\n", "x,y,r", "4 columns and no header"),
        ("1 2 3\n", "x,y,raduis", "did you mean radius"),
        ("1 2\n", "x,x", "the same role"),
        ("1 2\n", "x=1,y=1", "one column twice"),
        ("1 2\n", "a,b", "no column is x"),
        ("size,x,y\n1,2,3\n", "x,y,r", "no column is named 'r'"),
        ("x,y,r\n1,2,3\n", "y,x,r", "another order"),
    ],
)
def test_wrong_columns(refusal, content, columns, words):
    assert words in refusal(content, columns=columns)


def test_columns_follow_the_header_where_it_has_their_names(reading):
    assert reading("r,id,Y,x\n3,9,2,1\n", columns="x,y,r").config.supports == (Ball((1, 2), 3),)
    heights = reading("x,y,z\n1,2,3\n", columns="x,y")
    assert (heights.config.supports, heights.column("z")) == ((Point((1, 2)),), (3,))
    assert reading("7 1 2 3\n", columns="_,x,y,f").data_columns == ("f",)


def test_a_domain_of_another_dimension_shows_how_the_columns_were_read(refusal):
    message = refusal("x,y,z\n1,2,3\n", domain="disc")
    assert "z from 'z'" in message and "--columns" in message


def test_bare_coordinates_that_look_like_an_index_are_noted(reading):
    assert "counts the rows" in reading("1 0.5\n2 0.7\n3 0.9\n").notes[1]


def test_a_damaged_data_column_matters_only_when_it_is_used(reading):
    result = reading("x,f\n1,2\n2,n/a\n")
    with pytest.raises(InputError, match=r"table.csv: line 3, column 2 \('f'\): 'n/a' is not a number"):
        result.column("f")
    with pytest.raises(InputError, match="the data columns are 'f'"):
        result.column("g")
