"""Exact numbers that happen to be decimals are not taken for rounded ones."""

import pytest

from histosym import Box, Configuration, Simplex, save
from histosym.io import read

THIN = Configuration.from_arrays([(0, 0), ("0.5", "1e-9"), ("0.9", 0)], "0.01")
SUFFIXES = [".json", ".csv", ".tsv", ".txt", ".xlsx"]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("config", [THIN, Configuration([Box(0, "0.25"), Box("0.25", 1)], "interval:0,1")])
def test_an_exact_file_shows_no_rounding(tmp_path, config, suffix):
    save(config, path := tmp_path / f"a{suffix}")
    result = read(path)
    assert (result.config, result.resolution, result.surplus) == (config, None, ())
    save(config, path, rounded=True)
    assert read(path).resolution


def test_vertices_are_exact_too(tmp_path):
    save(config := Configuration([Simplex([("0.1", 0), (1, "1e-2000")])]), path := tmp_path / "a.json")
    assert (read(path).config, read(path).resolution) == (config, None)


@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_only_rounded_digits_draw_the_warning(cli, tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    orbits = "generate", "orbits", "--degree", 2, "--orbit-radii", "0.5,0.4999", "--radius", 0, "-o", path
    assert cli(*orbits, "--decimals", 4)[0] == 0
    assert "rounding the typed digits" in "".join(cli("certify", path, "--digits", 2)[1:])
    save(read(path).config, path)
    code, out, err = cli("certify", path, "--digits", 2)
    assert code == 0 and "rounding the typed digits" not in out + err
