"""A file with several tables lists them, and no change to a table's outline gives other supports in silence."""

import re

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from histosym import Ball, InputError, Point, limits
from histosym.io.loading import read_content
from histosym.io.reading import Options

A, B = "0.5 1\n0.25 2\n0.75 3\n", "1.5 4\n1.25 5\n"
FIRST = tuple(Point(line.split()) for line in A.splitlines())
SECOND = tuple(Point(line.split()) for line in B.splitlines())


def widened(rows, pattern="{0} 7 8"):
    return "".join(pattern.format(line, number) + "\n" for number, line in enumerate(rows.splitlines(), 1))


SEVERAL = {
    "a wider one follows": f"x y\n{A}\nx y f g\n{widened(B)}",
    "a narrower one follows": f"x y f g\n{widened(A)}\nx y\n{B}",
    "no gap": f"x y\n{A}x y\n{B}",
    "columns in another order": f"x y\n{A}\ny x\n4 1.5\n5 1.25\n",
    "headers in comments": f"# x y\n{A}# x y\n{B}",
    "titles": f"Wafer A\nx y\n{A}\nWafer B\nx y\n{B}",
    "numbered titles without a gap": f"Wafer 1\nx y\n{A}Wafer 2\nx y\n{B}",
    "settings over each": f"Slot 1\nMean 5.5\nx y\n{A}\nSlot 2\nMean 6.5\nx y\n{B}",
    "one header, and titles in comments": f"x y\n# first\n{A}# second\n{B}",
    "one header, and a title after a gap": f"x y\n{A}\nRepeat\n{B}",
    "gnuplot's index": f"# x y\n{A}\n\n{B}",
    "an index that starts again": f"site x y\n{widened(A, '{1} {0}')}\n{widened(B, '{1} {0}')}",
    "bare": f"{A}\n{B}",
    "bare, with comments": f"# first\n{A}# second\n{B}",
    "counts": f"3\n{A}2\n{B}",
    "counts over headers": f"3\nx y\n{A}2\nx y\n{B}",
    "numbered titles": f"Degree 1\n{A}Degree 0\n{B}",
    "statistics over each": f"Film Mean Min Max\nGe 2 1 3\nSi 2 1 3\n\nx y\n{A}\nMean 1 2\nRange 3 4\nx y\n{B}",
    "degrees and counts": f"1 3\n{A}0 2\n{B}",
    "degrees and counts, apart": f"x y f g\n1 3\n{widened(A)}\nx y f g\n0 2\n{widened(B)}",
}


UNLIKE = ("a wider one follows", "a narrower one follows", "columns in another order")


@pytest.mark.parametrize("delimiter", " ,;")
@pytest.mark.parametrize("name", SEVERAL)
def test_each_table_can_be_chosen(reading, refusal, name, delimiter):
    text = SEVERAL[name].replace(" ", delimiter).replace(f"#{delimiter}", "# ")
    message = refusal(text)
    assert "2 tables" in message and "3 rows" in message and "--table K" in message
    assert [reading(text, table=k).config.supports for k in (1, 2)] == [FIRST, SECOND]
    assert "--table 3: the file has 2 tables" in refusal(text, table=3)
    assert ("--table all" in message) == (name not in UNLIKE)
    if name not in UNLIKE:
        assert reading(text, table="all").config.supports == FIRST + SECOND
    else:
        assert "other columns" in refusal(text, table="all")


def test_nodes_and_then_matrices(reading, refusal):
    text = f"# nodes\n{A}\n# mass matrix\n2 1 1\n1 2 1\n1 1 2\n\n# weights\n0.5\n0.25\n0.25\n"
    assert "3 tables" in refusal(text) and "'mass matrix'" in refusal(text)
    assert reading(text, table=1).config.supports == FIRST


def test_a_wider_table_without_a_gap(reading, refusal):
    assert "2 tables" in refusal(A + widened(B), columns="x=1,y=2")
    assert reading(A + widened(B), table=1).config.supports == FIRST


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("1 3\n0 0\n1 0\n0 1\n", None),
        ("3 2 0\n1 0 0\n2 1 0\n3 0 1\n", "_,x,y"),
        ("3 2 0 0\n1 0 0\n2 1 0\n3 0 1\n", "_,x,y"),
    ],
)
def test_a_count_line_among_whole_numbers(reading, refusal, text, columns):
    assert "--skip 1" in refusal(text, columns=columns)
    assert len(reading(text, columns=columns, skip=1).config) == 3


def test_the_scan_lines_of_a_grid_are_one_table(reading):
    result = reading("\n".join(f"{x} 0.5\n{x} 1.5\n{x} 2.5\n" for x in (0.1, 0.2, 0.3)))
    assert len(result.config) == 9 and "3 groups of rows are read as one layout" in result.notes[-1]


ONE_LAYOUT = {
    "rings": "0 0\n\n1 0\n0 1\n-1 0\n0 -1\n\n1.41 1.41\n-1.41 1.41\n0 -2\n",
    "rings under comments": "x y\n# first\n1 0\n-0.5 0.87\n-0.5 -0.87\n\n# second\n2 0\n0 2\n-2 0\n0 -2\n",
    "the rows of a triangle": "0 0\n0.5 0\n1 0\n\n0 0.5\n0.5 0.5\n\n0 1\n",
    "kinds of node": "# vertices\n0 0\n1 0\n0 1\n\n# edges\n0.5 0\n0.5 0.5\n0 0.5\n",
    "a stray empty row": f"{A}0.1 0.2\n\n{B}",
    "a remark": f"# my nodes\n{A}0.1 0.2\n# moved in May\n{B}",
    "rising nodes": "-1\n-0.5\n\n0.5\n1\n",
    "whole numbers, one of them the count": "10 5\n20 7\n40 4\n30 1\n10 3\n20 2\n",
    "the count on an axis": "3 0\n-0.5 2.5\n-1.5 -2.5\n0.5 0.25\n",
    "a date above": f"Date 2024 5\nTime 12 30\nx y\n{A}",
    "as it is saved": f"x,y\n3,2\n{A.replace(' ', ',')}",
}


@pytest.mark.parametrize("name", ONE_LAYOUT)
def test_everyday_files_are_read_whole(reading, name):
    rows = [line.replace(",", " ").split() for line in ONE_LAYOUT[name].splitlines() if line and line[0] not in "#xDT"]
    assert reading(ONE_LAYOUT[name]).config.supports == tuple(map(Point, rows))
    assert reading(ONE_LAYOUT[name]).warnings == ()


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (f"x y f g\n{widened(A)}\n{widened(A, '{0} 5 6')}", None),
        (f"East North\n{A}\n{A}", "x=East,y=North"),
        (f"x y\n{A}\n{B}0.1 1\n0.2 3\n0.3 2\n0.4 7\n", None),
        (f"{widened(A, '7 {0}')}\n{widened(B + '0.1 0.2', '8 {0}')}", "_,x,y"),
        ("1 0\n0 1\n-1 0\n\n2 0\n0 2\n0 -2\n", None),
        (f"# vertices\n{A}\n# edges\n1 2\n2 3\n3 1\n", None),
        ("0.1\n0.2\n\n7.5\n7.6\n", None),
    ],
    ids=["same sites", "same named sites", "two degrees", "wafer numbers", "two triangles", "a mesh", "far apart"],
)
def test_one_empty_row_parts_these(refusal, text, columns):
    assert "2 tables" in refusal(text, columns=columns)


def test_a_count_line_as_wide_as_the_rows_under_a_header(reading, refusal):
    assert "line 2 may count the rows" in refusal(f"x y f g\n3 2 0 1\n{widened(A)}")
    assert "line 2 may count the rows" in reading(f"x y\n3 2\n{A}").notes[-1]


def test_joining_has_a_limit(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_JOINED_TABLES", 1)
    assert "limit of 1" in refusal(SEVERAL["no gap"], table="all")


def test_no_row_passes_from_one_table_to_the_next(reading):
    labelled = f"hole list\nkind x y\n{widened(A, 'hole {0}')}kind x y\n{widened(B, 'hole {0}')}"
    assert reading(labelled, table=1).config.supports == FIRST
    found = [reading(f"{A}\nAgain\n0.5 9\n\n{B}", table=k).config.supports for k in (1, 2, 3)]
    assert found == [FIRST, (Point((0.5, 9)),), SECOND]


@pytest.mark.parametrize(
    "text",
    [
        f"0.3 0.4\n\n{A}",
        f"x y\n0.3 0.4\n\n{A}",
        f"# degree 0\n0.3 0.4\n# degree 1\n{A}",
        f"Degree 0\n0.3 0.4\n\nDegree 1\n{A}",
        f"1\n0.3 0.4\n\n3\n{A}",
        f"0 1\n0.3 0.4 7 8\n\n1 3\n{widened(A)}",
    ],
)
def test_a_block_of_one_row_is_a_table_of_its_own(reading, refusal, text):
    assert "2 tables, 1 (line" in refusal(text) and "1 row of" in refusal(text)
    found = [reading(text, table=k, columns="x=1,y=2").config.supports for k in (1, 2)]
    assert found == [(Point(("0.3", "0.4")),), FIRST]


def test_a_last_block_of_one_row_is_a_table_too(reading, refusal):
    assert "2 (line 5 on, 1 row of 2)" in refusal(f"{A}\n0.3 0.4\n")
    assert reading(f"{A}\n0.3 0.4\n", table=1).config.supports == FIRST


def test_a_row_that_stands_apart_and_is_kept_draws_a_warning(reading):
    result = reading(f"x y\n0.3 0.4\n\n{B}")
    assert result.config.supports == (Point(("0.3", "0.4")), *SECOND)
    assert result.warnings[0].startswith("a row that stands apart is read with the others: line 2.")


def test_tables_side_by_side(reading, refusal):
    text = "Wafer A,,,Wafer B,\nx,y,,x,y\n0.5,1,,1.5,4\n0.25,2,,1.25,5\n0.75,3,,,\n"
    assert "columns 4 to 5" in refusal(text)
    assert [reading(text, table=k).config.supports for k in (1, 2)] == [FIRST, SECOND]


def test_a_table_under_an_earlier_header_has_its_units(reading):
    text = "x,r\ncm,mm\n1,2\n3,4\n\nAgain\n5,6\n7,8\n"
    assert reading(text, table=2, unit="mm").config.supports == (Ball(50, 6), Ball(70, 8))


def test_each_table_keeps_its_own_settings(reading):
    text = f"# histosym degree: 1\nx y\n{A}# histosym degree: 0\nx y\n{B}x y\n{B}"
    assert [reading(text, table=k).config.stated_degree for k in (1, 2, 3)] == [1, 0, 1]


@pytest.mark.parametrize(
    "text",
    [
        f"x y\n{A}\n{B}",
        f"x y\n{A}# checked twice\n{B}",
        f"5\n{A}\n{B}",
        (A + B).replace("\n", "\n\n"),
        f"Mean 51.2\nSigma 1.9\n\nx y\n{A}{B}",
        f"Die_size 10 12\nOffset 0.5 0.5\nMin 1 Max 4\nx y\n{A}{B}",
        f"2\n5\nx y\n{A}{B}",
        f"2 5\nx y f g\n{widened(A + B)}",
    ],
)
def test_these_are_one_table(reading, refusal, text):
    assert reading(text).config.supports == reading(text, table=1).config.supports == FIRST + SECOND
    assert "only one" in refusal(text, table=2)


@pytest.mark.parametrize("last", ["0.5", "0.5 n/a", "n/a n/a", "\nn/a 0.5", "\n0.5O 1"])
def test_a_damaged_last_row_is_no_title_of_the_next_table(refusal, last):
    assert f"line {5 + last.count(chr(10))}" in refusal(f"x y\n{A}{last}\n\nx y\n{B}", table=1)


@pytest.mark.parametrize("above", ["0.5 1", "0.5", "7 8"])
def test_a_row_of_numbers_is_never_a_title(reading, refusal, above):
    text = f"{above}\nx y f g\n{widened(A)}"
    assert "--skip 1" in refusal(text)
    assert reading(text, skip=1).config.supports == FIRST


def test_advice_to_skip_renumbers_the_tables(reading, refusal):
    text = f"x y\n{A}\n9\nx y\n{B}"
    assert "--skip 6 --table 1" in refusal(text, table=2)
    assert reading(text, skip=6, table=1).config.supports == SECOND


#: A header or none, the labels before the numbers of a row, how many numbers it has, and --columns.
NAMINGS = [
    ("x y", 0, 2, None),
    ("x y r", 0, 3, None),
    ("# x y weight", 0, 3, None),
    ("name x y value", 1, 3, None),
    ("x y weight", 0, 3, "x,y,_"),
    ("East North depth", 0, 3, "x=East,y=North"),
    ("# East North depth", 0, 3, "x=East,y=North"),
    (None, 0, 2, None),
    (None, 0, 3, "x,y,_"),
    (None, 0, 3, "x,y,r"),
    (None, 0, 3, "x,y,value"),
    (None, 0, 4, "x=2,y=3"),
    (None, 2, 2, "_,_,x,y"),
    (None, 0, 3, "rho,theta_deg,_"),
]
numbers = st.integers(1, 999).map(lambda n: f"{n // 100}.{n % 100:02}5" + "1")


@given(st.data(), st.sampled_from([" ", "  ", ",", ";", "\t"]))
@pytest.mark.parametrize(("header", "labels", "width", "columns"), NAMINGS)
def test_a_changed_outline_never_gives_other_supports(header, labels, width, columns, data, delimiter):
    def table(width, least):
        rows = data.draw(st.lists(st.lists(numbers, min_size=width, max_size=width), min_size=least, max_size=5))
        return [[*["site", "kind"][:labels], *row] for row in rows]

    def supports(rows):
        text = "\n".join(delimiter.join(row).replace(f"#{delimiter}", "# ") for row in rows)
        return read_content(text.encode(), Options(columns)).config.supports

    head, body = [header.split()] if header else [], table(width, 3)
    right = supports(head + body)
    assert len(right) == len(body)
    change = data.draw(st.sampled_from(["lose a cell", "empty a cell", "second table", "count line"]))
    if change == "second table":
        extra = data.draw(st.sampled_from([0, 1, 2] if width == 2 else [-1, 0, 1, 2]))
        names = [[*head[0][: len(head[0]) + extra], *"ab"[: max(extra, 0)]]] if head else []
        gaps = [[[], []], [[], ["# second"]], [[], ["Second"]], [[]], []][: 5 if head or extra else 4]
        parts = [head + body, names + table(width + extra, 2)]
        first, second = data.draw(st.permutations(parts))
        assume(head or extra or len(body) == 3 or len(body) + len(parts[1]) not in (6, 10))  # else the parts of one
        rows = first + data.draw(st.sampled_from(gaps)) + second
        wanted = "^the file has 2 tables"
    elif change == "count line":
        n = len(body)
        count = list(map(str, data.draw(st.sampled_from([[n], [n, width], [2, n], [n, 2, 1]]))))
        as_a_row = header in ("x y", "x y r") and len(count) == width  # as a saved table may start
        rows = [count, *head, *body] if as_a_row or data.draw(st.booleans()) else [*head, count, *body]
        wanted = rf"\bline {rows.index(count) + 1}\b.*(count|announce|--skip {rows.index(count) + 1})"
    else:
        row = data.draw(st.sampled_from(body))
        column = data.draw(st.integers(0, len(row) - 1))
        is_size = column == 2 and (columns or header).endswith("r") if columns or header else False  # empty: a point
        row[column : column + 1] = [""] * (change == "empty a cell" and not is_size)
        rows = head + body
        number = next(number for number, other in enumerate(rows, 1) if other is row)
        wanted = rf"^line {number}(: expected . cells, found|, column .*(the cell is empty|is not a number))"
    try:
        found = supports(rows)
    except InputError as error:
        assert re.search(wanted, str(error)), (rows, error)
    else:
        assert found == right and change not in ("second table", "lose a cell"), rows
