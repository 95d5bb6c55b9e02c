"""Whatever the bytes, the readers give a configuration or an InputError; and what they give is what was written."""

import io
import json
import zipfile
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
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
]
SIGNS = [",", ";", " ", "\t", "\n", "\n", "|", '"', "#", "%", "=", "_", "(", ")", "−", "sep=;", "# histosym degree:"]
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
    try:
        reading = read_content(content, options)
    except InputError as error:
        assert str(error).isprintable()
        return
    assert len(reading.places) == len(reading.config)
    assert all(note.isprintable() for note in reading.notes)
    for name in reading.data_columns:
        with suppress(InputError):
            assert len(reading.column(name)) == len(reading.config)


@many
@given((soup | tables | st.text()).map(str.encode) | st.binary(), options)
def test_any_text(content, options):
    survives(content, options)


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
    survives(damaged(SAMPLES[index], changes)[:end], Options())


@given(changes)
def test_damaged_sheets(changes):
    with zipfile.ZipFile(io.BytesIO(BOOK)) as source, zipfile.ZipFile(stream := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, damaged(source.read(name), changes) if "sheet1" in name else source.read(name))
    survives(stream.getvalue(), Options())


@many
@given(
    st.sampled_from(["interval", "disc", "ball", "square", "box", "simplex", "polygon", "ellipsoid", "parallelotope"]),
    st.lists(st.lists(st.sampled_from(["0", "1", "-1", "2", "pi", ""]), max_size=3).map(",".join), max_size=5),
    st.none() | st.integers(1, 3),
)
def test_any_domain(name, groups, dimension):
    with suppress(InputError):
        assert dimension in (None, parse_shape(":".join([name, *groups]), dimension).dimension)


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
    try:
        config = read_content(text.encode(), Options()).config
    except InputError as error:
        assert "--decimal" in str(error) or "--skip" in str(error)
    else:
        assert [point.at for point in config] == [tuple(map(Fraction, row)) for row in rows]
