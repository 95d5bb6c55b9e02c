"""Whatever the bytes, the readers give a configuration or an InputError; and what they give is what was written."""

import io
import json
import re
import zipfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from histosym import InputError
from histosym.geometry.domains import parse_shape
from histosym.io.loading import read_content
from histosym.io.reading import Options
from histosym.io.workbooks import write_workbook

pytestmark = pytest.mark.filterwarnings("error")
many = settings(max_examples=5 * settings.default.max_examples)

WORDS = [
    "x",
    "y",
    "r",
    "low",
    "high",
    "edges",
    "x1",
    "d",
    "[mm]",
    "mm",
    "0",
    "1",
    "2",
    "-0.5",
    "1,5",
    "1e3",
    "1/3",
    "pi",
    "y1",
    "2020-01-02",
    "END",
]
SIGNS = [
    ",",
    ";",
    " ",
    "\t",
    "\n",
    "\n",
    "|",
    '"',
    "#",
    "%",
    "=",
    "_",
    "(",
    ")",
    "[",
    "]",
    "−",
    "sep=;",
    "# histosym degree:",
]
soup = st.lists(st.sampled_from(WORDS + SIGNS), max_size=30).map("".join)
tables = st.builds(
    lambda rows, delimiter: "\n".join(map(delimiter.join, rows)),
    st.lists(st.lists(st.sampled_from([*WORDS, "", "#", '"']), max_size=4), max_size=6),
    st.sampled_from(",; \t"),
)
options = st.just(Options()) | st.builds(
    Options,
    columns=st.none() | st.sampled_from(["x", "x,y", "x,y,r", "_,x", "edges,f", "x=2"]) | soup,
    decimal=st.sampled_from([None, "point", "comma"]),
    unit=st.sampled_from([None, "mm", "?"]),
    encoding=st.sampled_from([None, None, None, "cp1251", "hex", "idna", "unicode_escape", "\0"]),
    skip=st.none() | st.integers(0, 3),
    lines=st.sampled_from([(), (), ((2, None),), ((1, 2), (3, 4))]),
    radius=st.sampled_from([None, None, sympy.S.Half]),
    values=st.sampled_from([(), ("y",), ("2",)]),
    transpose=st.booleans(),
)
KEYS = [
    "supports",
    "domain",
    "degree",
    "version",
    "format",
    "type",
    "at",
    "center",
    "radius",
    "vertices",
    "x",
    "centers",
]
documents = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-2, 3)
    | st.floats()
    | st.sampled_from(["point", "ball", "polygon", *WORDS]),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(KEYS), inner, max_size=3),
    max_leaves=12,
)


def survives(content, options):
    """The reading, once it is checked to be whole, or None after a refusal in one plain line."""
    try:
        reading = read_content(content, options)
    except InputError as error:
        assert all(line and line.isprintable() for line in (str(error), *getattr(error, "__notes__", ())))
        return None
    assert len(reading.places) == len(reading.config)
    assert all(remark.isprintable() for remark in reading.notes + reading.warnings)
    for name in reading.data_columns:
        try:
            assert len(reading.column(name)) == len(reading.config)
        except InputError as error:
            assert re.search("(line|row|record|column) [0-9]|fits column", str(error))
    return reading


@many
@given((soup | tables | st.text()).map(str.encode) | st.binary(), options)
def test_any_text(content, options):
    survives(content, options)


@pytest.mark.parametrize("contents", [tables, documents.map(json.dumps)], ids=["tables", "JSON"])
def test_some_of_that_random_input_is_read_and_some_is_refused(contents):
    """Else the checks on a reading above would never run."""
    search = settings(max_examples=2000, phases=[Phase.generate])
    find(contents, lambda text: survives(text.encode(), Options()) is not None, settings=search)
    find(contents, lambda text: survives(text.encode(), Options()) is None, settings=search)


@many
@given(documents, st.sampled_from(["%s", '{"supports": [%s]}', '[{"type": "simplex", "vertices": %s}]']), options)
def test_any_json(document, frame, options):
    survives((frame % json.dumps(document)).encode(), options)


def samples():
    arrays = {"centers": np.array([[0.5, 1], [2, 3], [4, 5]]), "radii": np.ones(3)}
    for write in (
        lambda stream: np.save(stream, arrays["centers"]),
        lambda stream: np.savez(stream, **arrays),
        lambda stream: savemat(stream, arrays),
        lambda stream: savemat(stream, arrays, do_compression=True),
        lambda stream: savemat(stream, arrays, format="4"),
        lambda stream: stream.write(b'{"supports": [{"type": "ball", "center": [0.5, "pi"], "radius": 1}]}'),
    ):
        write(stream := io.BytesIO())
        yield stream.getvalue()


DATA = Path(__file__).parent / "data"


SAMPLES = list(samples())
BOOK = write_workbook([["x", "y"], ["0.5", "(1/3)"], ["2", "3"]])
changes = st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 255)), min_size=1, max_size=3)


def damaged(content, changes):
    result = bytearray(content)
    for position, byte in changes:
        result[position % len(result)] = byte
    return bytes(result)


@many
@given(st.integers(0, len(SAMPLES) - 1), changes, st.none() | st.integers(0, 400))
def test_damaged_files(index, changes, end):
    whole = survives(SAMPLES[index], Options()).config
    assert len(whole) == (1 if SAMPLES[index].startswith(b"{") else 3)
    survives(damaged(SAMPLES[index], changes)[:end], Options())


@given(changes)
@pytest.mark.parametrize(
    ("book", "member"), [(BOOK, "sheet1"), ((DATA / "sites.ods").read_bytes(), "content")], ids=["xlsx", "ods"]
)
def test_damaged_sheets(book, member, changes):
    assert len(survives(book, Options()).config) in (2, 3)
    with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(stream := io.BytesIO(), "w") as target:
        for name in source.namelist():
            backwards = source.read(name)[::-1]  # the cells are near the end
            target.writestr(name, (damaged(backwards, changes) if member in name else backwards)[::-1])
    survives(stream.getvalue(), Options())


@given(st.lists(st.tuples(st.integers(0, 6000), st.integers(0, 255)), min_size=1, max_size=3))
def test_damaged_old_workbooks(changes):
    book = (DATA / "sites.xls").read_bytes()
    assert len(survives(book, Options()).config) == 3
    survives(damaged(book, changes), Options())


@many
@given(
    st.sampled_from(["interval", "disc", "ball", "square", "box", "simplex", "polygon", "ellipsoid", "parallelotope"]),
    st.lists(st.lists(st.sampled_from(["0", "1", "-1", "2", "pi", ""]), max_size=3).map(",".join), max_size=5),
    st.none() | st.integers(1, 3),
)
def test_any_domain(name, groups, dimension):
    try:
        shape = parse_shape(":".join([name, *groups]), dimension)
    except InputError as error:
        assert str(error).isprintable()
        assert groups or dimension or name not in ("interval", "disc", "ball", "square", "simplex")
    else:
        assert dimension in (None, shape.dimension) and parse_shape(shape.text) == shape


@many
@given(
    st.lists(st.tuples(*[st.decimals(-5000, 5000, places=3).map(lambda d: f"{d.normalize():f}")] * 2), min_size=1),
    st.sampled_from([(",", "."), (";", "."), (";", ","), ("\t", ","), (" ", "."), (" ", ","), (", ", ".")]),
    st.sampled_from(["", "Some nodes to try\n", "# x y\n"]),
    st.booleans(),
)
def test_a_table_is_read_right_or_an_option_is_named(rows, style, title, header):
    delimiter, mark = style
    text = title + "\n".join(delimiter.join(row).replace(".", mark) for row in [("x", "y")] * header + rows)
    right = [tuple(map(Fraction, row)) for row in rows]
    stated = Options("x,y", decimal="comma" if mark == "," else "point", skip=0)
    assert [point.at for point in read_content(text.encode(), stated).config] == right
    try:
        config = read_content(text.encode(), Options()).config
    except InputError as error:
        cells = [cell for row in rows for cell in row]
        may_be_thousands = (mark == "," or delimiter == ";") and any(re.search(r"\.[0-9]{3}", cell) for cell in cells)
        may_be_decimals = delimiter == "," and not any("." in cell for cell in cells)
        may_count = str(len(rows) - 1) in rows[0]
        assert ("--decimal" in str(error) and (may_be_thousands or may_be_decimals)) or (
            "--skip" in str(error) and may_count
        )
    else:
        assert [point.at for point in config] == right
