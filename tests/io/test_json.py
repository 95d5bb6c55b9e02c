import json
from decimal import Decimal
from pathlib import Path

import pytest
from sympy import Rational as Q
from sympy import cbrt, cos, cot, pi, sqrt

from histosym import Ball, Box, Configuration, Ellipsoid, Parallelotope, Point, Polygon, Polytope, Simplex, load
from histosym.io.documents import read_json

# These files are frozen: every release must open them.
DATA = Path(__file__).parent / "data"
POINT = '{"type": "point", "at": [0, 0]}'


def test_version_1_json_opens():
    supports = [
        Point((Q(1, 3), Q(-1, 10**30))),
        Ball((cos(pi / 7) / 2, Q(1, 4)), Q(1, 10)),
        Ellipsoid((1, 1), [[Q(1, 5), Q(1, 20)], [0, sqrt(2) / 10]]),
        Box((-1, -1), (Q(-1, 2), cbrt(2))),
        Parallelotope((0, -1), [[Q(1, 10), Q(1, 10)], [0, cot(1)]]),
        Simplex([(0, 0), (Q(1, 7), 0), (0, pi / 10)]),
        Polygon([(0, 1), (1, 1), (Q(1, 4), Q(5, 4)), (0, 2)]),
    ]
    assert load(DATA / "version_1.json") == Configuration(supports, Box((-2, -2), (2, Q(5, 2))), 2)


def test_version_1_table_opens():
    supports = [Ball((Q(1, 3), -sqrt(2) / 4), Q(1, 10)), Point((Q(1, 2), Q(-1, 10**30))), Ball((-1, 0), Q(1, 8))]
    domain = Simplex([(-2, -2), (2, -2), (0, 2 * sqrt(3))])
    assert load(DATA / "version_1.csv") == Configuration(supports, domain, 1)


def test_json_numbers_are_what_was_typed(reading):
    result = reading('{"supports": [{"type": "ball", "center": [0.1, 0.30000000000000000001], "radius": 1e-400}]}')
    assert result.config == Configuration([Ball((Q(1, 10), Q(3 * 10**19 + 1, 10**20)), Q(1, 10**400))])
    assert (result.places, result.resolution, result.data_columns) == (("support 1",), 5e-21, ())


def test_read_json_keeps_numbers_exact(tmp_path):
    (path := tmp_path / "a.json").write_text('{"a": [0.1, 3, "[[["]}', encoding="utf-16")
    assert read_json(path) == {"a": [Decimal("0.1"), 3, "[[["]}


@pytest.mark.parametrize(
    "document",
    [
        [{"type": "ball", "center": [0.1, 2], "radius": 3}, {"type": "ball", "center": [4, 5], "radius": 0}],
        [{"x": 0.1, "y": 2, "r": 3}, {"r": 0, "x": 4, "y": 5}],
        [["x", "y", "r"], [0.1, 2, 3], [4, 5, 0]],
        {"centers": [[0.1, 2], [4, 5]], "radii": [3, 0]},
        {"x": [0.1, 4], "y": [2, 5], "r": [3, 0]},
    ],
)
def test_other_arrangements(reading, document):
    assert reading(json.dumps(document)).config.supports == (Ball((Q(1, 10), 2), 3), Point((4, 5)))


def test_given_domain_and_degree_replace_the_files_with_a_note(reading):
    text = f'{{"degree": 1, "domain": {{"type": "ball", "center": [0, 0], "radius": 2}}, "supports": [{POINT}]}}'
    result = reading(text, domain="cube", degree=0)
    assert (result.config.domain, result.config.degree) == (Box((-1, -1), (1, 1)), 0)
    assert result.notes == (
        "The given domain replaces the file's, 'ball:0,0,2'.",
        "The given degree replaces the file's, 1.",
    )
    assert reading(text, domain="disc:0,0,2", degree=1).notes == ()


@pytest.mark.parametrize(
    ("support", "words"),
    [
        ('{"type": "ball", "centre": [0, 0], "radius": 1}', "support 2: unknown key 'centre'; did you mean 'center'?"),
        ('{"type": "ball", "center": [0, 0]}', 'support 2: the ball has no "radius"'),
        ('{"type": "ball", "center": [0, 0], "radius": [1]}', "support 2: radius: expected a number, got a list"),
        ('{"type": "ball", "center": [0, 0], "radius": -1}', "must be positive"),
        ('{"type": "blob"}', "no shape has the type 'blob'"),
        ('{"type": "point", "at": [0, true]}', "expected a number, got true"),
        ('{"type": "point", "at": [0]}', "it has dimension 1, but support 1 has 2"),
        ('{"type": "point", "at": [0, "__import__(1)"]}', "is not a number"),
        ('{"type": "point", "at": [0, NaN]}', "NaN is not a finite number"),
        ('{"type": "point", "at": [0, 1e-999999999]}', "past the limit"),
        ('{"type": "point", "at": [0, 1e99999999999999999999999]}', "past the limit"),
        pytest.param('{"type": "point", "at": [0, ' + "9" * 5000 + "]}", "past the limit", id="long integer"),
        ('{"type": "point", "at": [0, 0], "\\u0061t": [1, 1]}', "the key 'at' is given twice"),
        ('{"type": "point", "at": [0, 0],}', "a comma stands before the closing bracket"),
        pytest.param("[" * 100_000, "nested deeper than the limit", id="deep"),
        ("3", "expected a shape"),
    ],
)
def test_a_bad_support_names_its_line(refusal, support, words):
    message = refusal(f'{{"supports": [\n{POINT},\n{support}\n]}}')
    assert message.startswith("line 3") and words in message


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ('"version": 99, "weights": []', "format version 99, and this release reads up to 3: upgrade"),
        ('"format": "other"', "its format is 'other'"),
        ('"Degree": 2', "did you mean 'degree'?"),
        ('"degree": 2.5', "whole number"),
        ('"degree": 501', "limit"),
        (f'"domain": {POINT}', "a point cannot be the domain"),
        ('"supports": []', "the key 'supports' is given twice"),
    ],
)
def test_bad_entries(refusal, entries, words):
    assert words in refusal(f'{{{entries}, "supports": [{POINT}]}}')


GAUSS = "root(35*x^4-30*x^2+3, 4)"
PYRAMID = Polytope([(-2, -2, -1), (2, -2, -1), (2, 2, -1), (-2, 2, -1), (0, 0, 3)])


def test_version_2_json_opens():
    face = Parallelotope((0, 0, 1), [[Q(1, 2), 0], [0, Q(1, 2)], [0, 0]])
    supports = [Point((GAUSS, 0, 0)), Simplex([(0, 0, 0), (1, 1, 0)]), face, PYRAMID]
    assert load(DATA / "version_2.json") == Configuration(supports, PYRAMID, space="span:1,x,y,x^2-z^2")


def test_version_2_table_opens():
    config = Configuration.from_arrays([(GAUSS, 0, 0), (0, "1/3", 1)], [0, "0.1"], PYRAMID, space="Q1,0,0")
    assert load(DATA / "version_2.csv") == config


def test_a_given_degree_or_space_replaces_the_files(reading, refusal):
    text = f'{{"version": 1, "space": "Q2", "supports": [{POINT}]}}'
    assert (reading(text).config.space.text, reading(text, space="Q2").notes) == ("Q2", ())
    for given, space in (({"degree": 0}, "P0"), ({"space": "S3"}, "S3")):
        result = reading(text, **given)
        assert result.config.space.text == space and "replaces the file's space, 'Q2'" in result.notes[0]
    assert "disagree" in refusal(text.replace('"version"', '"degree"'))
    assert "line 2: degree 1 and the space Q2 disagree" in refusal(
        "# histosym degree: 1\n# histosym space: Q2\nx,y\n0,0"
    )


def test_only_the_named_symbol_may_stand_in_a_file(reading, refusal):
    text = '{"supports": [{"type": "ball", "center": ["1-r"], "radius": "r"}]}'
    config = reading(text, symbol="r", domain="interval:-r,1").config
    assert config.subs("r", "1/4") == Configuration([Ball("3/4", "1/4")], Box("-1/4", 1))
    assert "'r' is not a number" in refusal(text)
    assert "'r' is not a number, nor 's'" in refusal(text, symbol="s")
