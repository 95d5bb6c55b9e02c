"""Workbooks and arrays, written by openpyxl, NumPy and SciPy."""

import datetime
import io
import struct
import tracemalloc
import zipfile
import zlib
from fractions import Fraction

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat
from sympy import Rational as Q

from histosym import Ball, Box, InputError, Point, limits

pytestmark = pytest.mark.filterwarnings("error")

CENTRES = np.array([[0.5, -1], [0.1, 2], [3, 4], [5, 6]])
RADII = np.array([0.25, 1, 2, 3])
DISCS = tuple(Ball(map(Fraction, centre), Fraction(radius)) for centre, radius in zip(CENTRES, RADII, strict=True))
POINTS = tuple(Point(disc.center) for disc in DISCS)


def written(write, *arguments, **options):
    write(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def zipped(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def edited(book, old, new):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members["xl/worksheets/sheet1.xml"]
    return zipped({name: content.replace(old, new) for name, content in members.items()})


WRITERS = {
    "npz": lambda arrays: written(np.savez, **arrays),
    "compressed npz": lambda arrays: written(np.savez_compressed, **arrays),
    "mat": lambda arrays: written(savemat, arrays),
    "compressed mat": lambda arrays: written(savemat, arrays, do_compression=True, oned_as="column"),
    "mat 4": lambda arrays: written(savemat, arrays, format="4"),
}


@pytest.fixture(params=WRITERS)
def pack(request):
    return lambda **arrays: WRITERS[request.param](arrays)


def test_named_arrays(reading, pack):
    result = reading(pack(centers=CENTRES, radii=RADII, f=np.arange(4), tolerance=1e-3))
    assert result.config.supports == DISCS
    assert DISCS[1].center[0] == Q(3602879701896397, 2**55)
    assert (result.data_columns, result.column("f"), result.resolution) == (("f",), (0, 1, 2, 3), None)
    assert reading(pack(centres=CENTRES.T, diameters=2 * RADII)).config.supports == DISCS
    assert reading(pack(y=CENTRES[:, 1], X=CENTRES[:, 0], r=RADII)).config.supports == DISCS
    assert {disc.radius for disc in reading(pack(centers=CENTRES, radius=0.5)).config} == {Q(1, 2)}
    assert reading(pack(anything=CENTRES, n=4)).config.supports == POINTS
    bins = reading(pack(edges=np.array([0, 1, 3]), counts=np.array([5, 7])))
    assert (bins.config.supports, bins.column("counts")) == ((Box(0, 1), Box(1, 3)), (5, 7))


def test_ambiguous_arrays(reading, refusal, pack):
    several = pack(A=CENTRES, B=RADII)
    assert "several arrays, 'A' and 'B': choose one with --array" in refusal(several)
    assert reading(several, array="A").config.supports == POINTS
    assert reading(several, array="A,B", columns="x,y,r").config.supports == DISCS
    for wide in (pack(A=CENTRES.T), pack(centers=CENTRES.T)):
        assert "--transpose" in refusal(wide)
        assert reading(wide, transpose=True).config.supports == POINTS
    assert "('size') may be the size" in refusal(pack(centers=CENTRES, size=RADII))
    assert "has 4 rows, but 'radii' has 3" in refusal(pack(centers=CENTRES, radii=RADII[:3]))
    assert "row 2, column 1: expected a finite number" in refusal(pack(A=np.array([[1, 2], [np.nan, 3]])))
    assert "complex" in refusal(pack(A=CENTRES * 1j))


def test_npy(reading, refusal):
    for array in (CENTRES, np.asfortranarray(CENTRES), CENTRES.astype(">f8"), CENTRES.astype(np.longdouble)):
        assert reading(written(np.save, array)).config.supports == POINTS
    assert reading(written(np.save, np.float32([0.1]))).config.supports == (Point(Q(13421773, 2**27)),)
    records = np.array([("a", 1, 0.5)], dtype=[("name", "S3"), ("x", "i4"), ("r", "f8")])
    assert reading(written(np.save, records)).config.supports == (Ball(1, Q(1, 2)),)
    assert "shape (2, 2, 2)" in refusal(written(np.save, np.zeros((2, 2, 2))))


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a pickle was loaded",)


def test_pickles_are_not_loaded(refusal):
    trap = np.array([Trap()])
    assert "pickled" in refusal(written(np.save, trap))
    assert "pickled" in refusal(written(np.savez, centers=trap))


def test_workbook(reading):
    rows = [["Layout"], [], [None, "X", "Y", "r", "f"], [None, 0.1, 1e-7, "1/3", 2], ["# no"], [None, 1, "−2", 0, 0.3]]
    result = reading(workbook(notes=[["read me"]], sites=rows))
    assert result.config.supports == (Ball((Q(1, 10), Q(1, 10**7)), Q(1, 3)), Point((1, -2)))
    assert (result.places, result.column("f")) == (("row 4", "row 6"), (2, Q(3, 10)))
    assert "Sheet 'sites'." in result.notes


def test_seventeen_stored_digits_give_the_shortest_decimal(reading):
    book = edited(workbook(s=[["x"], [0.1]]), b"<v>0.1</v>", b"<v>0.10000000000000001</v>")
    assert reading(book).config.supports == (Point(Q(1, 10)),)


def test_several_sheets(reading, refusal):
    book = workbook(first=[[1, 2]], second=[[3, 4]])
    assert "--sheet" in refusal(book)
    assert "only 'first' and 'second'" in refusal(book, sheet="third")
    for sheet in ("Second", "2", 2):
        assert reading(book, sheet=sheet).config.supports == (Point((3, 4)),)


def test_formulas_and_dates(reading, refusal):
    book = workbook(s=[["x", "r"], [1, 0.5], [2, "=A2/4"]])
    assert "row 3, column 2 ('r'): the formula has no saved value" in refusal(book)
    assert reading(edited(book, b"</f><v />", b"</f><v>0.25</v>")).config.supports[1] == Ball(2, Q(1, 4))
    assert "row 1, column 1: the cell holds a date" in refusal(workbook(s=[[datetime.date(2024, 1, 2), 1], [2, 3]]))
    assert "row 2, column 1 ('x'): the formula" in refusal(workbook(s=[["x", "y"], ["=1", "=2"], [3, 4], [5, 6]]))
    with pytest.raises(InputError, match="no saved value"):
        reading(workbook(s=[["x", "f"], [1, "=A2"]])).column("f")


def test_the_stated_size_of_a_sheet_is_not_trusted(reading):
    book = edited(workbook(s=[[1, 2], [3, 4]]), b'ref="A1:B2"', b'ref="A1:A1"')
    assert reading(book).config.supports == (Point((1, 2)), Point((3, 4)))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "this workbook is damaged"),
        (zipped({"mimetype": "application/vnd.oasis.opendocument.text"}), "not .xlsx, .ods or .npz"),
        (b"MATLAB 7.3 MAT-file", "'-v7'"),
        (b"# Created by Octave\n# name: a\n1\n# name: b\n2\n", "-v7"),
        (written(savemat, {"s": {"centers": CENTRES}}), "'s' is a struct"),
        (b"\x1f\x8b\x08", "unpack it"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not text"),
        (workbook(s=[[1]])[:200], "damaged"),
        (edited(workbook(s=[[1]]), b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'), "entities"),
    ],
    ids=range(9),
)
def test_other_formats(refusal, content, words):
    assert words in refusal(content)


def lying_files():
    huge = {"descr": "<f8", "fortran_order": False, "shape": (10**9, 2)}
    npy = written(np.lib.format.write_array_header_1_0, huge)
    yield npy, "cut short"
    yield zipped({"a.npy": npy}), "cut short"
    zeros = zipped({"a.npy": bytes(2**24)})
    yield zeros.replace(struct.pack("<I", 2**24), struct.pack("<I", 2**31)), "limit"
    yield zeros.replace(struct.pack("<I", 2**24), struct.pack("<I", 100)), "damaged"
    mat = written(savemat, {"A": CENTRES})
    yield mat.replace(struct.pack("<ii", 4, 2), struct.pack("<ii", 10**9, 2)), "damaged"
    yield mat.replace(struct.pack("<II", 9, 64), struct.pack("<II", 9, 2**31)), "damaged"
    for stated, words in ((limits.MAX_UNPACKED_BYTES + 1, "limit"), (8, "damaged")):
        packed = zlib.compress(struct.pack("<II", 14, stated) + bytes(2**24))
        yield mat[:128] + struct.pack("<II", 15, len(packed)) + packed, words
    old = written(savemat, {"A": CENTRES}, format="4")
    yield old.replace(struct.pack("<ii", 4, 2), struct.pack("<ii", 10**9, 2)), "damaged"


def test_lying_headers_allocate_nothing(refusal):
    for content, words in list(lying_files()):
        tracemalloc.start()
        try:
            assert words in refusal(content)
            assert tracemalloc.get_traced_memory()[1] < 2**22
        finally:
            tracemalloc.stop()
