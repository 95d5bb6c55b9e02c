"""Files as instruments and other programs write them."""

import datetime
import io
import struct
import threading
import warnings
import zipfile
from pathlib import Path

import openpyxl
import pytest
from sympy import Rational as Q

from histosym import Ball, Box, InputError, Point
from histosym.io.sources import reading_binary

DISCS = (Ball((0, 0), Q(3, 4)), Ball((Q(16, 5), 0), Q(3, 4)), Ball((Q(8, 5), Q(-14, 5)), Q(11, 10)))
ROWS = [("0.0", "0.0", "0.75"), ("3.2", "0.0", "0.75"), ("1.6", "-2.8", "1.10")]


def lines(pattern):
    return "".join(pattern.format(*row, number) + "\n" for number, row in enumerate(ROWS, 1))


CSV = "x,y,r\n" + lines("{},{},{}")


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("x,y,r\n" + lines("{} mm,{} mm,{} mm"), None),
        ("x;y;r\n" + lines("{} µm;{}um;{} microns").replace(".", ","), None),
        ("x y r\n" + lines("{} mm {} mm {} mm"), None),
        ("x\ty\tr\n" + lines("{} mm\t{} mm\t{} mm # checked"), None),
        ("x [mm] y [mm] r\n" + lines("{} {} {} mm"), None),
        ("x y r unit\n" + lines("{} {} {} mm"), None),
        ("x u y v r w\n" + lines("{} mm {} mm {} mm"), None),
        ("x,y,r\n" + lines('"{}""","{}""","{}"""'), None),
        (lines("{} in {} in {} in"), "x,y,r"),
        (lines("{} in {} in {} in"), "x,_,y,_,r,_"),
        (lines("{} in {} in {} in"), "x=1,y=2,r=3"),
        (lines("{} in {} in {} in"), "x=1,y=3,r=5"),
        (lines('{3}; circle; {0}"; {1}"; {2}"'), "x=3,y=4,r=5"),
        (lines('{}" {}" {}" # a 1" hole'), "x,y,r"),
        ("x,y,r\n0,0,0.75 mm\n3.2 mm,0,0.75 mm\n1.6 mm,-2.8 mm,1.1 mm\n", None),
        ("2 % spread,1.9\n" + CSV, None),
        ("2 % spread 1.9\n" + CSV.replace(",", " "), None),
        ("3 % the number of nodes\n" + CSV, None),
        ("film,x,y,r\n" + lines("{3} % Ge,{0},{1},{2}"), None),
        ("id,film,x,y,r\n" + lines("s{3},5 % Ge,{0},{1},{2}"), None),
        (lines("{} {} {} #% id={}"), "x,y,r"),
        (lines("{},{},{}#% id={}"), "x,y,r"),
        (lines("{} {} {} %% id {}"), "x,y,r"),
        (lines("{} {} {} ## Facet {}"), "x,y,r"),
        (lines("{} {} {} #Facet {}"), "x,y,r"),
        ("# id east north size\n# from the survey\n" + lines("{3} {0} {1} {2}"), "x=east,y=north,r=size"),
        ("% U, V, A\n" + lines("{},{},{}"), "x=u,y=v,r=a"),
        ("x,y,r,,Edge exclusion,3\n0,0,.75,,Scale,auto\n3.2,0,.75\n1.6,-2.8,1.1\n,,,,Radius,75\n", None),
        ("Radius,75,,x,y,r\nScale,2,,0,0,.75\n,,,3.2,0,.75\n,,,1.6,-2.8,1.1\n", None),
        ("x,y,r,,Settings,\n0,0,.75,,Diameter,300\n3.2,0,.75,,,\n1.6,-2.8,1.1,,,\n", None),
        ("x,y,r,Edge exclusion,3.5\n0,0,.75,Scale,auto\n3.2,0,.75,,\n1.6,-2.8,1.1,,\n", None),
        ("0,0,.75,,Diameter,300\n3.2,0,.75,,,\n1.6,-2.8,1.1,,,\n", "x,y,r"),
        ("x,y,,r\n" + lines("{},{},,{}"), None),
        ("x y r kind\n0 0 .75 sky\n3.2 0 .75 sky # was 2 before\n1.6 -2.8 1.1 sci // new\n", None),
        ("x y r\n0 0 .75\n3.2 0 .75 moved in May\n1.6 -2.8 1.1\n", None),
        ("x,y,r\n0,0,.75,checked\n3.2,0,.75\n1.6,-2.8,1.1\n", None),
        ("id,x,y,r\n#009,5,5,5\n" + lines("00{3},{0},{1},{2}"), None),
        (lines("A{3} {0} {1} {2}") + "#A13 5 5 5\n", "_,x,y,r"),
        ("1 -0.0 -0.0\t.75\tA\n2 3.2 -0.0\t.75\tB\n3 1.6 -2.8\t1.1\tC\n", "_,x,y,r,_"),
        *((CSV + closing + "\n", None) for closing in ("END", "];", "}", "END,,", "EOF", "*END DATA", "</data>")),
        ("Unit mm\nCount= 3\nPlaces\n" + lines("{} {} {}") + "Labels\n" + lines("K{3}"), "x,y,r"),
        (CSV + "\nSource: the survey\n", None),
        (lines("[{}, {}, {}],"), "x,y,r"),
        (lines("    [{},{},{}],  # site {}"), "x,y,r"),
        (lines("({}, {}, {}),"), "x,y,r"),
        (lines("{{{}, {}, {}}},"), "x,y,r"),
        ("sites = [\n" + lines("    [{}, {}, {}],") + "]\n", "x,y,r"),
        ("[\n" + lines("    [{}, {}, {}],") + "]\n", "x,y,r"),
        ("array([[ 0. ,  0. , 0.75],\n       [ 3.2,  0. , 0.75],\n       [ 1.6, -2.8, 1.1 ]])\n", "x,y,r"),
        ("[[ 0.   0.   0.75]\n [ 3.2  0.   0.75]\n [ 1.6 -2.8  1.1 ]]\n", "x,y,r"),
        ("p = [0 0 .75;\n3.2 0 .75;\n1.6 -2.8 1.1];\n", "x,y,r"),
        ("# Created by Octave 9\n# name: x\n# type: matrix\n# rows: 3\n# columns: 3\n" + lines(" {} {} {}"), "x,y,r"),
    ],
)
def test_ordinary_files(reading, text, columns):
    assert reading(text, columns=columns).config.supports == DISCS


def test_units_on_numbers_are_converted_only_when_asked(reading, refusal):
    text = 'x,y,r,f\n1 cm,2",500 um,3.5 nm\n5 mm,1",1 mm,4 nm\n'
    assert "--unit cm" in refusal(text)
    result = reading(text, unit="mm")
    assert result.config.supports == (Ball((10, Q(254, 5)), Q(1, 2)), Ball((5, Q(127, 5)), 1))
    assert (result.axis_labels, result.column("f"), str(result.label("f"))) == (
        ("x [mm]", "y [mm]"),
        (Q(7, 2), 4),
        "f [nm]",
    )
    assert "line 2" in refusal("x [mm]\n1 in\n2\n")
    with pytest.raises(InputError, match=r"line 3.* is in 'μm'"):
        reading("x,f\n1,3 nm\n2,4 um\n").column("f")


def test_other_units_must_agree(reading, refusal):
    result = reading("low,high\n1 keV,2 keV\n")
    assert (result.config.supports, result.axis_labels) == ((Box(1, 2),), ("x [keV]",))
    assert "one unit" in refusal("low,high\n1 keV,2 MeV\n")
    assert "one unit" in refusal("low,high\n1 meV,2 MeV\n")
    assert reading("E low [keV],E high [keV]\n1,2\n", columns="low=1,high=2").axis_labels == ("E [keV]",)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("4 % the number of nodes\n" + CSV, "announce 4 rows"),
        ("x,y,,Radius\n0,0,,75\n1,0,,\n0,1,,\n", "may be the size"),
        ("# name: Q\n# type: double_range\n# base, limit, increment\n-1 1 0.5\n", "'double_range'"),
        ("# name: D\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n1\n2\n", "'diagonal matrix'"),
        ("# name: N\n# type: int32 matrix\n# ndims: 2\n 2 2\n 1\n 2\n 3\n 4\n", "'int32 matrix'"),
        ("# name: N\n# type: matrix\n# rows: 3\n# columns: 2\n 1 2\n 3 4\n", "'3 by 2'"),
        ("bins:\n- {low: 0.0, high: 5.0}\n- {low: 5.0, high: 15.0}\n", "YAML"),
        ("---\nsites:\n  - x: 0\n    y: 1\n  - x: 2\n    y: 3\n", "YAML"),
        ("x: [0, 1, 2]\ny: [3, 4, 5]\n", "YAML"),
        ("- [0, 1]\n- [2, 3]\n", "YAML"),
        ("SIMPLE  =                    T", "astropy.table.Table.read("),
        ('{"type": "FeatureCollection", "features": []}', "this is GeoJSON"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [0, 1]]]}', "this is GeoJSON"),
        ('id,shape\n1,"POLYGON ((0 0,1 0,0 1,0 0))"\n', "line 2 holds a shape in WKT"),
        ("POINT Z (1 2 3)\n", "line 1 holds a shape in WKT"),
        ("[[0, 1],\n[2, 3],\n", "the file ends too early"),
        ("[0.5, 1],\n[2.5],\n[4.5, 3],\n", "line 2: expected 2 cells, found 1"),
        ("[0.5, 1],\n[2.5, nan],\n[4.5, 3],\n", "line 2, column 2: 'nan' is not a number"),
        ("from,to,f\n1 Mar 2021,15 Apr 2021,2\n", "line 2, column 1 ('from'): '1 Mar 2021' is not a number"),
        ("x y\n0 0\n1 2 mm\n3 4\n", "line 3: expected 2 cells, found 3"),
        ("x y\n0 0\n1 2 pi\n3 4\n", "line 3: expected 2 cells, found 3"),
        ("id,x,y\nA,0,0\nB,1,2\nC,,\n", "line 4, column 2 ('x'): the cell is empty"),
        ("x,y\n0,0\n1,2\nend,n/a\n", "line 4, column 1 ('x'): 'end' is not a number"),
        ("x\n0.5\n1\nlost\n", "line 4, column 1 ('x'): 'lost' is not a number"),
        ("%%MatrixMarket matrix array real general\n2 1\n1\n2\n", "Matrix Market"),
    ],
)
def test_refused_by_name(refusal, text, words):
    assert words in refusal(text)


def test_the_name_of_an_octave_variable_heads_no_column(reading):
    text = "# name: x\n# type: matrix\n# rows: 1\n# columns: 2\n 1 2\n"
    assert reading(text).config.supports == reading("# axis: x\n1 2\n").config.supports == (Point((1, 2)),)


def workbook(rows, *merges, edits=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merges:
        book.active.merge_cells(cells)
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(edited := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name)
            for before, after in edits:
                content = content.replace(before, after)
            new.writestr(name, content)
    return edited.getvalue()


def test_a_formula_that_was_never_computed_is_not_zero(reading, refusal):
    rows, zero = [["x", "r", "f"], [0, "=A2/4", "=A2"], [0.5, 0, 1]], (b"</f><v />", b"</f><v>0</v>")
    assert "row 2, column 2 ('r'): the formula was never computed" in refusal(workbook(rows, edits=[zero]))
    with pytest.raises(InputError, match="never computed"):
        reading(workbook(rows, edits=[zero]), columns="x").column("f")
    computed = workbook(rows, edits=[zero, (b' fullCalcOnLoad="1"', b"")])
    assert reading(computed).config.supports == (Point(0), Point(Q(1, 2)))


def test_a_merged_number_counts_for_each_of_its_rows(reading, refusal):
    rows = [["Layout 7"], ["x", "y", "r"], [0, 0, 0.75], [3.2], [1.6, -2.8, 1.1]]
    result = reading(workbook(rows, "A1:C1", "B3:B4", "C3:C4"))
    assert result.config.supports == DISCS and "C3:C4" in " ".join(result.notes)
    assert "row 4, column 3 ('r'): the cell is merged" in refusal(workbook([*rows[:3], [1, 2]], "B4:C4"))
    assert reading(workbook([["x", "r"], [1, 2], [3]])).config.supports == (Ball(1, 2), Point(3))


def test_a_sheet_with_two_tables_and_settings_beside(reading, refusal):
    book = workbook([["x", "y", None, "Edge", 3], [0, 1], [2, 3], [], ["Again"], ["x", "y"], [4, 5]])
    assert "2 tables" in refusal(book)
    assert reading(book, table=2).config.supports == (Point((4, 5)),)


def test_strict_workbooks_are_named(refusal):
    strict = b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/spreadsheetml/main"
    assert "Strict Open XML" in refusal(workbook([[1, 2]], edits=[strict]))


def test_numbers_in_another_unit_than_their_header_need_a_choice(reading, refusal):
    text = "x [mm],y [mm]\n1 cm,2 cm\n3 cm,1 cm\n"
    assert "--unit" in refusal(text)
    assert reading(text, unit="mm").config.centers().tolist() == [[10, 20], [30, 10]]
    assert reading(text.replace("cm", "mm")).config.centers().tolist() == [[1, 2], [3, 1]]


ECSV = {
    "flow": "# - {name: x, unit: m, datatype: float64}\n# - {name: r, unit: cm, datatype: float64}\n",
    "block": "# - name: x\n#   unit: m\n#   meta: {a: 1}\n# - {name: r, datatype: float64,\n#   unit: cm}\n",
}


@pytest.mark.parametrize("style", ECSV)
@pytest.mark.parametrize("options", [{}, {"columns": "x,r"}])
def test_the_units_that_ecsv_declares(reading, refusal, style, options):
    text = f"# %ECSV 1.0\n# ---\n# datatype:\n{ECSV[style]}# schema: astropy-2.0\nx r\n1.5 4\n"
    assert "is in 'm', but column 2 ('r [cm]') is in 'cm'" in refusal(text, **options)
    right = (Ball("1.5", "0.04"),)
    assert reading(text, unit="m", **options).config.supports == right
    assert reading(text, unit="m", lines=str(text.count("\n")), **options).config.supports == right


def test_units_in_a_comment_under_the_header(reading):
    assert reading("# x r\n# units: m cm\n1.5 4\n", unit="m").config.supports == (Ball("1.5", "0.04"),)


def test_every_cell_of_an_array_formula_is_a_formula(reading, refusal):
    rows = [["note", "x"], [12345, 0], [0, 0], [0, 2]]
    edit = b"<v>12345</v>", b'<f t="array" ref="A2:B3">D2:E3</f><v>0</v>'
    assert "row 2, column 2 ('x'): the formula was never computed" in refusal(workbook(rows, edits=[edit]))
    assert reading(workbook(rows, edits=[edit]), lines="4", columns="_,x").config.supports == (Point(2),)
    rows = [["note", "x", "r"], [1, 1, 12345], [2, 2]]
    edit = b"<v>12345</v>", b'<f t="array" ref="C2:C3">D2:D3</f><v>0.5</v>'
    assert "row 3, column 3 ('r'): the formula has no saved value" in refusal(workbook(rows, edits=[edit]))


def test_a_line_break_from_windows_in_a_header(reading):
    result = reading(workbook([["x_x000D_\n[mm]", "y_x000D_\n[mm]"], [1, 2]]))
    assert (result.config.supports, result.axis_labels) == ((Point((1, 2)),), ("x [mm]", "y [mm]"))


def test_dates_in_a_workbook(reading, refusal):
    day = datetime.date
    assert reading(workbook([["from", "to"], [day(1970, 1, 2), day(1970, 2, 1)]])).config.supports == (Box(1, 31),)
    fractions = [[day(2024, 1, 2), 1], [day(2024, 1, 3), 2]]
    assert "a spreadsheet makes one of 1/2" in refusal(workbook([["x", "y"], *fractions]))
    assert "fractions such as 1/2" in reading(workbook([["x", "f"], *fractions])).warnings[0]


@pytest.mark.parametrize("suffix", [".xls", ".ods"])
def test_other_workbooks(reading, suffix):
    """LibreOffice saved these. The radius is merged over two rows, and 3.2 is the value of a formula."""
    content = (Path(__file__).parent / "data" / f"sites{suffix}").read_bytes()
    result = reading(content)
    assert (result.config.supports, result.places) == (DISCS, ("row 4", "row 5", "row 6"))
    assert "Sheet 'sites'." in result.notes
    with pytest.raises(InputError, match=r"row 5, column 5 \('ratio'\): the cell holds the error '#DIV/0!'"):
        result.column("ratio")
    assert reading(content, columns="x=day").config.supports == (Point(1), Point(2), Point(400))


def test_a_circle_among_the_sectors_of_an_old_workbook(refusal):
    content, chain = (Path(__file__).parent / "data" / "sites.xls").read_bytes(), struct.pack("<4i", 1, 2, 3, 4)
    assert chain in content
    assert "damaged" in refusal(content.replace(chain, struct.pack("<4i", 1, 2, 3, 0)))


def edited_ods(old, new):
    with zipfile.ZipFile(Path(__file__).parent / "data" / "sites.ods") as source:
        members = {name: source.read(name) for name in source.namelist()}
    assert old in members["content.xml"]
    with zipfile.ZipFile(edited := io.BytesIO(), "w") as target:
        for name, content in members.items():
            target.writestr(name, content.replace(old, new) if name == "content.xml" else content)
    return edited.getvalue()


def test_what_calamine_would_take_for_empty_or_allocate(refusal):
    value = b'office:value-type="float" office:value="1.1"'
    assert "row 6, column 4 ('r'): the formula has no saved value" in refusal(
        edited_ods(value, b'table:formula="of:=1"')
    )
    assert "damaged" in refusal(edited_ods(b"</table:table>", b"<!--"))
    assert "limit" in refusal(edited_ods(value, value + b' table:number-columns-repeated="999999999"'))


def test_readers_in_two_threads_leave_the_warnings_alone():
    """The first to start is the first to end, which is the order that `warnings.catch_warnings` gets wrong."""
    started, ended = threading.Event(), threading.Event()

    def second():
        with reading_binary("workbook"):
            started.set()
            ended.wait()

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        before = list(warnings.filters)
        with reading_binary("workbook"):
            warnings.warn("from a library", stacklevel=1)
            (thread := threading.Thread(target=second)).start()
            started.wait()
        warnings.warn("from the user", stacklevel=1)
        ended.set()
        thread.join()
        assert warnings.filters == before
    assert [str(warning.message) for warning in caught] == ["from the user"]


def test_brackets_that_hold_no_row(reading, refusal):
    assert reading("[Data]\nx;\n0,5;\n1,5;\n").config.supports == (Point(0.5), Point(1.5))
    assert "--transpose" in refusal(axes := "x = [0.5, 2]\ny = [1, 3]\n")
    assert reading(axes, transpose=True).config.supports == (Point((0.5, 1)), Point((2, 3)))
