"""No command overwrites data that it does not carry over."""

import os
import sys

import openpyxl
import pytest

from histosym import Configuration, InputError, save
from histosym.io import read
from histosym.io.overwriting import require_replaceable
from histosym.io.saving import write_table

LAYOUT = "x,y\n0,0\n0.9,0\n0,0.9\n"
MEASURED = "x,y,depth\n0,0,5\n0.9,0,6\n0,0.9,7\n"
QUICK = "--starts 0 --workers 1"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (("own.csv", MEASURED), ("other.csv", MEASURED), ("layout.csv", LAYOUT)):
        (tmp_path / name).write_text(text)


@pytest.mark.parametrize(
    "line",
    [
        f"optimize own.csv -o own.csv {QUICK}",
        f"optimize layout.csv -o own.csv {QUICK}",
        f"optimize --resume -o own.csv {QUICK}",
        "generate chebyshev-orbits --degree 1 -o own.csv",
        "generate translates --shape square --nodes own.csv -o own.csv",
        "select own.csv --degree 1 -o ./own.csv",
        "select --degree 1 -o own.csv",
        "certify own.csv --certificate own.csv",
        "certify layout.csv --certificate own.csv",
        "fit other.csv --at 0,0 -o own.csv",
        "fit layout.csv --data own.csv --values depth --at 0,0 -o own.csv",
    ],
)
def test_measured_columns_survive(cli, tmp_path, line):
    code, _, err = cli(*line.split())
    assert (code, "overwrite" in err, (tmp_path / "own.csv").read_text()) == (2, True, MEASURED)


def test_a_command_may_be_run_again(cli):
    for line in ("fit own.csv --at 0,0 -o a.csv", "fit own.csv -o a.json", "certify own.csv --certificate b.json"):
        assert [cli(*line.split(), "--no-lebesgue")[0] for _ in range(2)] == [0, 0]


def test_a_bare_layout_is_optimized_in_place(cli, tmp_path):
    assert cli("optimize", "layout.csv", "-o", "layout.csv", *QUICK.split())[0] == 0
    assert len(read("layout.csv").config) == 3


@pytest.mark.skipif(os.name != "posix", reason="needs links")
def test_an_input_is_known_under_any_name(monkeypatch, tmp_path):
    os.symlink("layout.csv", "soft.csv")
    os.link("layout.csv", "hard.csv")
    with open("layout.csv") as redirected:
        monkeypatch.setattr(sys, "stdin", redirected)
        for source in ("soft.csv", "hard.csv", f"../{tmp_path.name}/layout.csv", "-"):
            with pytest.raises(InputError, match="is an input file"):
                require_replaceable("layout.csv", "other.csv", source)


@pytest.mark.parametrize(
    ("text", "lost"),
    [
        (MEASURED, "its column 'depth'"),
        ("x,y,r,value\n0,0,1,2\n", "its column 'value'"),
        ("x,y,value\n0,0,2\n", "its column 'value'"),
        ("name,x\nA,1\n", "its column 'name'"),
        ("Operator,Kim\n" + LAYOUT, "the lines above its table"),
        (LAYOUT + "Measured by Kim\n", "the lines below its table"),
        ("low,high\n0,0\n0,1\n", "its layers of thickness 0"),
        ("x\n2020-01-01\n2021-01-01\n", "its dates"),
        ("# measured in May\n" + LAYOUT, "its comments"),
        (LAYOUT + LAYOUT, "the numbers in it"),
        ("1 2 3\n4 5 6\n", "the numbers in it"),
        ('[{"x": 1, "depth": 2}]', "its column 'depth'"),
        (MEASURED + "0.5,0.25,8\n" * 7000, "its column 'depth'"),
    ],
    ids=range(13),
)
def test_what_would_be_lost_is_named(tmp_path, text, lost):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=f"would lose {lost}"):
        require_replaceable("a.csv", own=["value"])


@pytest.mark.parametrize("suffix", [".csv", ".txt", ".xlsx"])
def test_readings_headed_like_a_result_survive(cli, tmp_path, suffix):
    rows, path = [[0.1, 0.2, 101.5], [0.3, 0.1, 99.25], [0.5, 0.5, 100.0]], tmp_path / f"a{suffix}"
    write_table(path, ["x", "y", "value"], rows)
    before = path.read_bytes()
    code, _, err = cli("fit", "own.csv", "--at", "0,0", "-o", path)
    assert (code, "its column 'value'" in err, path.read_bytes()) == (2, True, before)
    require_replaceable(str(path), own=["value"], places=[row[:2] for row in rows])
    write_table(path, ["x", "y", "value"], [*rows, [0.0, 0.0, 1 / 3]])
    require_replaceable(str(path), own=["value"])


def test_a_rewritten_file_counts_as_it_was_read(tmp_path):
    (tmp_path / "a.txt").write_text("1 2\n4 5\n")
    require_replaceable("a.txt", "a.txt", rewritten=read("a.txt"))
    with pytest.raises(InputError, match="its column 2"):
        require_replaceable("a.txt", "a.txt", rewritten=read("a.txt", columns="x,_"))
    book = openpyxl.Workbook()
    book.active.append([1, 2])
    book.create_sheet().append(["Notes"])
    book.save("a.xlsx")
    with pytest.raises(InputError, match="its other sheets"):
        require_replaceable("a.xlsx", "a.xlsx", rewritten=read("a.xlsx"))


@pytest.mark.parametrize("suffix", [".csv", ".txt", ".xlsx"])
def test_earlier_results_may_be_replaced(suffix):
    save(Configuration.from_arrays([(0, "1/3")], "0.1", "square", space="Q1"), name := f"a{suffix}")
    assert require_replaceable(name) is None
    write_table(name, own := ["r", "verdict", "fitted, f"], [[0.5, "not unisolvent", None], [0.6, "unisolvent", 2.5]])
    assert require_replaceable(name, own=own) is None
    with pytest.raises(InputError, match="would lose"):
        require_replaceable(name, own=own[:2])
