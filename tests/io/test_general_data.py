"""Derivatives, weights, fields and annuli in files: format version 3."""

import json
from pathlib import Path

import pytest

import histosym as hs
from histosym.io import read

DATA = Path(__file__).with_name("data")
F = hs.Functional
SLOPES = hs.Configuration(
    [
        hs.Point((0, 0)),
        F(hs.Ball(("1/3", 0), "1/4"), "-u_x + 2*y*u", "jacobi:-1/2"),
        F(hs.Ball((0, "0.5"), "0.1"), "u_y"),
    ],
    hs.Annulus((0, 0), "1/10", 1),
)
FIELD = hs.Configuration(
    [F(hs.Point((0, 0)), "u1"), F(hs.Point((0, 0)), "u2"), F(hs.Point((1, 0)), "(u1+u2)/sqrt(2)")],
    hs.Simplex([(0, 0), (1, 1)]),
    space="span:(1,0),(0,1),(-y,x)",
)
WASHERS = hs.Configuration([hs.Annulus((x, y), "1/7", "0.25") for x, y in [(0, 0), ("1/2", 0), (0, "1/2")]])
BINS = hs.Configuration([F(hs.Box(0, 1), "x*u"), F(hs.Box(0, 1), profile="jacobi:2")])


@pytest.mark.parametrize("suffix", [".json", ".csv", ".tsv", ".txt", ".xlsx"])
@pytest.mark.parametrize("config", [SLOPES, FIELD, WASHERS, BINS], ids=["slopes", "field", "washers", "bins"])
def test_what_is_saved_reads_back(config, suffix, tmp_path):
    hs.save(config, path := tmp_path / f"saved{suffix}")
    reading = read(path)
    assert reading.config == config
    assert reading.warnings == ()
    if suffix != ".xlsx":
        assert '"version": 3' in path.read_text() or "# histosym version: 3" in path.read_text()


@pytest.mark.parametrize(
    ("config", "version"),
    [
        (hs.Configuration([F(hs.Point(0)), F(hs.Ball(1, 1), "1*u", "jacobi:0")]), 1),
        (hs.Configuration([hs.Point((0, 0))], space="Q0"), 2),
        (hs.Configuration([hs.Point((0, 0))], hs.Annulus((0, 0), 1, 2)), 3),
        (hs.Configuration([hs.Point((0, 0))], hs.Simplex([(0, 0), (1, 1)])), 3),
        (hs.Configuration([hs.Point(0), hs.Point(1)], space="RT1"), 3),
    ],
)
def test_the_version_is_the_earliest_that_holds_it(config, version, tmp_path):
    hs.save(config, tmp_path / "saved.json")
    assert json.loads((tmp_path / "saved.json").read_text())["version"] == version
    assert hs.load(tmp_path / "saved.json") == config


@pytest.mark.parametrize(
    ("name", "config"),
    [("slopes.json", SLOPES), ("slopes.csv", SLOPES), ("field.json", FIELD), ("washers.csv", WASHERS)],
)
def test_the_frozen_samples_of_version_3_open(name, config):
    assert hs.load(DATA / f"version_3_{name}") == config


@pytest.mark.parametrize(
    ("extra", "space", "cause"),
    [
        ({"of": "u^2"}, "P0", "not linear"),
        ({"of": "u3"}, "P0^2", "no u3"),
        ({"of": "a*u"}, "P0", "'a' is not a number"),
        ({"of": 1}, "P0", "must be text"),
        ({"of": "__import__('os')"}, "P0", "cannot read"),
        ({"profile": "jacobi:-1"}, "P0", "above −1"),
        ({"type": "annulus", "inner": 2, "outer": 1, "radius": None}, "P0", "below the outer"),
    ],
)
def test_bad_data_name_their_support(extra, space, cause, tmp_path):
    good = {"type": "ball", "center": [0, 0], "radius": 1, "of": "u1"}
    bad = {key: value for key, value in (good | extra).items() if value is not None}
    (path := tmp_path / "bad.json").write_text(json.dumps({"space": space, "supports": [good, bad]}))
    with pytest.raises(hs.InputError, match=f"support 2.*{cause}"):
        hs.load(path)


def test_a_table_says_what_it_read_and_where_it_is_wrong(tmp_path):
    (path := tmp_path / "data.csv").write_text("x,Of,value\n0,,1\n0,u_x,2\n")
    reading = read(path)
    assert reading.config.data == (F(hs.Point(0)), F(hs.Point(0), "u_x"))
    assert "what is averaged from 'Of'; data in 'value'." in reading.notes[0]
    assert hs.load(path, columns="x,_,_").is_plain
    path.write_text("x,of\n0,u\n0,u*u_x\n")
    with pytest.raises(hs.InputError, match=r"support 2 \(line 3\).*not linear"):
        hs.load(path)


def test_columns_of_these_names_that_hold_other_things_stay_data(tmp_path):
    (path := tmp_path / "data.csv").write_text("x,y,r,profile,of,inner,outer\n0,0,0.1,3.5,12,1,2\n")
    reading = read(path)
    assert reading.config.supports == (hs.Ball((0, 0), "0.1"),)
    assert "data in 'profile', 'inner' and 'outer'" in reading.notes[0]


@pytest.mark.parametrize("slope", ["ux", "f_x", "U_x"])
def test_a_misspelt_slope_is_not_taken_for_a_value(slope, tmp_path):
    (path := tmp_path / "data.csv").write_text(f"x,of\n0,\n1,{slope}\n")
    with pytest.raises(hs.InputError, match=r"support 2.*names no u"):
        hs.load(path)


def test_a_disc_among_annuli(tmp_path):
    (path := tmp_path / "rings.csv").write_text("x,y,inner,outer\n0,0,0,0.5\n0,0,0.5,1\n")
    assert hs.load(path).supports == (hs.Ball((0, 0), 0.5), hs.Annulus((0, 0), 0.5, 1))
    with pytest.raises(hs.InputError, match="both --radius and the columns inner and outer"):
        hs.load(path, radius="0.1")
    path.write_text("x,y,r,inner,outer\n0,0,0.5,,\n0,0,,0.5,1\n")
    with pytest.raises(hs.InputError, match="write a disc among annuli with inner 0"):
        hs.load(path)


def test_a_symbol_in_a_datum_is_not_saved(tmp_path):
    with pytest.raises(hs.InputError, match="not the symbol alpha"):
        hs.save(hs.Configuration([F(hs.Ball(0, 1), profile="jacobi:alpha")]), tmp_path / "saved.json")
