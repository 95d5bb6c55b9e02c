import os
import re
import stat
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import sympy

from histosym import Ball, Box, Configuration, Ellipsoid, InputError, Point, Polygon, Polytope, Simplex, load, save
from histosym.errors import OutputError
from histosym.io import read
from histosym.io.atomic import write_atomically
from histosym.io.saving import write_table

ODD = ["1/3", "-sqrt(2)/4", "1234.567", "-1e-30", 0.1, 5e-324, "cos(pi/7)*(1+pi)/3", 10**40, "1/3**2000", "tan(pi/2-1)"]
TABLES = {
    "discs": Configuration.from_arrays([(a, 1) for a in ODD], ["0.1"] * 9 + [0], Ball((0, "-1/3"), "1+pi"), 2),
    "line": Configuration.from_arrays([2, "1.234", 0], domain=Box(-1, 3)),
    "whole": Configuration.from_arrays([(1, 234), (2, 500)], degree=0),
    "one": Configuration([Point(1)]),
    "five dimensions": Configuration([Ball(range(5), 1)], Ellipsoid([0] * 5, 9 * np.eye(5))),
    "bins": Configuration([Box(0, "1/3"), Box("1/3", 1)]),
    "boxes": Configuration([Box((0, 1), (2, 3))], Polygon([(0, 0), (4, -1), (4, 4), (0, 4)])),
    "boxes in four dimensions": Configuration([Box([0] * 4, [1, 2, 3, 4])]),
}
EVERY_SHAPE = load(Path(__file__).parent / "data" / "version_1.json")
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


linux = pytest.mark.skipif(sys.platform != "linux", reason="needs the extended attributes of Linux")


@pytest.mark.parametrize("suffix", [".json", ".csv", ".TSV", ".txt", ".dat", ".xlsx", ""])
@pytest.mark.parametrize("name", TABLES)
def test_round_trip(tmp_path, name, suffix):
    save(TABLES[name], path := tmp_path / f"saved{suffix}")
    assert load(path) == TABLES[name]


def test_only_json_holds_every_shape(tmp_path):
    save(EVERY_SHAPE, tmp_path / "a.json")
    assert load(tmp_path / "a.json") == EVERY_SHAPE
    with pytest.raises(InputError, match=r"support 3 has the type ellipsoid; save as JSON"):
        save(EVERY_SHAPE, tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("number", "name", "words"),
    [(sympy.Symbol("a"), "a.json", "symbol a"), (10**5000, "a.json", "limit"), (1, "a.npy", "saved as .json")],
    ids=["symbol", "huge", "suffix"],
)
def test_no_file_is_written_that_would_not_open(tmp_path, number, name, words):
    with pytest.raises(InputError, match=words):
        save(Configuration([Point(number)]), tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("delimiter", "datum", "quote"), [(",", "0.5", ""), (";", "0,5", '"'), ("\t", "0.5", "")])
def test_a_spreadsheet_adds_a_column(tmp_path, delimiter, datum, quote):
    save(config := TABLES["discs"], path := tmp_path / "a.csv")
    rows = [line.split(",") for line in path.read_text().splitlines()]
    rows = [[quote + row[0] + quote, "", "", ""] for row in rows[:2]] + [[*row, datum] for row in rows[2:]]
    rows[2][-1] = "measured"
    path.write_text("\r\n".join(map(delimiter.join, rows)))
    result = read(path)
    assert (result.config, set(result.column("measured"))) == (config, {sympy.S.Half})


def test_a_spreadsheet_finds_no_formula_and_no_date(tmp_path):
    config = Configuration.from_arrays([("-sqrt(2)", "1/3"), ("-0.5", 2)])
    save(config, tmp_path / "a.csv", rounded=True)
    assert (tmp_path / "a.csv").read_text() == "x,y\n(-sqrt(2)),(1/3)\n-0.5,2\n"
    save(config, tmp_path / "a.xlsx", rounded=True)
    assert list(openpyxl.load_workbook(tmp_path / "a.xlsx").active.values)[1:] == [("(-sqrt(2))", "(1/3)"), (-0.5, 2)]


@pytest.mark.parametrize("step", ["fsync", pytest.param("replace", marks=linux)])
@pytest.mark.parametrize(
    ("fault", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "Full"), OutputError)]
)
def test_a_failed_write_changes_nothing(tmp_path, monkeypatch, step, fault, raised):
    def fail(*arguments):
        raise fault

    (old := tmp_path / "old").write_text("before")
    monkeypatch.setattr(os, step, fail)
    for path in (old, tmp_path / "new"):
        with pytest.raises(raised):
            write_atomically(path, "after")
    assert (list(tmp_path.iterdir()), old.read_text()) == ([old], "before")


@posix
def test_links_and_permissions_are_kept(tmp_path):
    (target := tmp_path / "target").write_text("before")
    usual = target.stat().st_mode
    target.chmod(0o640)
    (link := tmp_path / "link").symlink_to(target)
    write_atomically(link, "Λ\n")
    assert (link.is_symlink(), target.read_bytes(), stat.S_IMODE(target.stat().st_mode)) == (True, b"\xce\x9b\n", 0o640)
    write_atomically(tmp_path / "new", b"")
    assert (tmp_path / "new").stat().st_mode == usual


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_atomically(pipe, "through")
        assert (reader.read(), pipe.is_fifo()) == ("through", True)


@posix
@pytest.mark.parametrize("content", ["short", "longer than the old content"])
def test_hard_links_stay_one_file(tmp_path, monkeypatch, content):
    (first := tmp_path / "first").write_text("the old content")
    os.link(first, second := tmp_path / "second")
    with monkeypatch.context() as patch, pytest.raises(OutputError, match="bad file descriptor"):
        patch.setattr(os, "fsync", lambda _: os.close(-1))
        write_atomically(first, content)
    assert second.read_text() == "the old content"
    write_atomically(first, content)
    assert second.read_text() == content and first.samefile(second)


def set_acl(path, kind):
    """The owner and user 4321 may write, and the owning group may do nothing, though the mode shows rw for it."""
    entries = [(1, 6, -1), (2, 6, 4321), (4, 0, -1), (16, 6, -1), (32, 0, -1)]
    acl = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    try:
        os.setxattr(path, f"system.posix_acl_{kind}", acl)
    except OSError:
        pytest.skip("the file system has no ACLs")
    return acl


@linux
def test_an_acl_is_kept(tmp_path):
    (path := tmp_path / "a").write_text("before")
    acl = set_acl(path, "access")
    write_atomically(path, "after")
    assert (path.read_text(), os.getxattr(path, "system.posix_acl_access")) == ("after", acl)


@linux
def test_no_acl_is_gained_from_the_folder(tmp_path):
    (path := tmp_path / "a").write_text("before")
    set_acl(tmp_path, "default")
    write_atomically(path, "after")
    assert path.read_text() == "after" and "system.posix_acl_access" not in os.listxattr(path)


@linux
def test_a_file_whose_access_cannot_be_copied_is_written_in_place(tmp_path, monkeypatch):
    (path := tmp_path / "a").write_text("before")
    number = path.stat().st_ino
    monkeypatch.setattr(os, "chmod", lambda *_: os.close(-1))
    write_atomically(path, "after")
    assert (path.read_text(), path.stat().st_ino, list(tmp_path.iterdir())) == ("after", number, [path])


@posix
@pytest.mark.parametrize("linked", [False, True])
@pytest.mark.parametrize("deleted", [False, True])
def test_a_descriptor_is_written_where_it_stands(tmp_path, linked, deleted):
    with open(log := tmp_path / "log", "w+b", buffering=0) as file:
        file.write(b"before ")
        if deleted:
            log.unlink()
        (link := tmp_path / "link").symlink_to(name := f"/dev/fd/{file.fileno()}")
        write_atomically(link if linked else name, "ours")
        file.write(b" after")
        assert os.pread(file.fileno(), 99, 0) == b"before ours after"
    assert set(tmp_path.iterdir()) <= {log, link}


@posix
def test_a_descriptor_that_is_open_for_reading_is_refused(tmp_path):
    (path := tmp_path / "a").write_text("before")
    with open(path) as file, pytest.raises(InputError, match="is not open for writing"):
        write_atomically(f"/dev/fd/{file.fileno()}", "after")
    assert path.read_text() == "before"


@posix
@pytest.mark.parametrize("output", ["/dev/stderr", "log"])
def test_a_log_on_standard_error_is_added_to(tmp_path, output):
    (log := tmp_path / "log").write_text("run 1 took 5 s\nrun 2 took 7 s\n")
    command = [sys.executable, "-m", "histosym", "generate", "gauss-nodes", "--degree", "0", "--output", output]
    with open(log, "a") as stream:
        subprocess.run(command, stdout=subprocess.DEVNULL, stderr=stream, cwd=tmp_path, check=True)
    assert log.read_text().startswith('run 1 took 5 s\nrun 2 took 7 s\n{\n  "format": "histosym-configuration"')


@posix
def test_a_workbook_that_cannot_be_written_fails_in_one_line(tmp_path):
    import resource

    command = [
        sys.executable,
        "-B",
        "-m",
        "histosym",
        "generate",
        "equispaced-segments",
        "--degree",
        "300",
        "-o",
        "a.xlsx",
    ]
    done = subprocess.run(
        command, capture_output=True, text=True, cwd=tmp_path, check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
    )  # fmt: skip
    assert (done.returncode, done.stderr) == (4, "histosym: error: cannot write a.xlsx: file too large\n")
    assert not list(tmp_path.iterdir())


def test_unwritable_paths(tmp_path, monkeypatch):
    for path, words in ((tmp_path, "folder, not a file"), (tmp_path / "no" / "a", "does not exist"), ("a\0", "null")):
        with pytest.raises(InputError, match=f"cannot write .*{words}"):
            write_atomically(path, "")
    (old := tmp_path / "old").write_text("before")
    monkeypatch.setattr(os, "access", lambda *arguments: False)  # the tests may run as root
    with pytest.raises(InputError, match="read-only"):
        write_atomically(old, "after")


GAUSS = [f"root(35*x^4-30*x^2+3, {k})" for k in (1, 2, 3, 4)]
PYRAMID = Polytope([(-1, -1, -1), (1, -1, -1), (1, 1, -1), (-1, 1, -1), (0, 0, GAUSS[3])])
SECOND = {
    "roots on a line": Configuration.from_arrays(GAUSS),
    "roots": Configuration.from_arrays([(g, f"({g}+1)/2") for g in GAUSS], "0.125", Ball((0, GAUSS[2]), 3)),
    "roots among whole numbers": Configuration.from_arrays([(GAUSS[0], 1), (2, 500)]),
    "tensor": Configuration.from_arrays([(0, 1)], space="Q3,1"),
    "span": Configuration.from_arrays([(0, 1)], space=f"span:1, -x, x^2 - y^2/3, {GAUSS[1]}*y"),
    "polytope": Configuration.from_arrays([(0, 0, 0)], domain=PYRAMID, degree=0),
}


@pytest.mark.parametrize("suffix", [".json", ".csv", ".tsv", ".txt", ".xlsx"])
@pytest.mark.parametrize("name", SECOND)
def test_what_version_2_adds_is_saved_whole_and_says_so(tmp_path, name, suffix):
    save(SECOND[name], path := tmp_path / f"saved{suffix}")
    assert load(path) == SECOND[name]
    assert suffix == ".xlsx" or re.search(r'version"?: 2', path.read_text())


@pytest.mark.parametrize("support", [PYRAMID, Simplex([(0, 0), (1, 2)])])
def test_edges_and_polytopes_need_json(tmp_path, support):
    save(config := Configuration([support]), path := tmp_path / "a.json")
    assert load(path) == config and '"version": 2' in path.read_text()
    with pytest.raises(InputError, match=f"has the type {support.type_name}; save as JSON"):
        save(config, tmp_path / "a.csv")


@pytest.mark.parametrize("name", ["version_1.json", "version_1.csv", "version_2.json", "version_2.csv"])
def test_a_file_states_the_lowest_version_that_holds_it(tmp_path, name):
    frozen = Path(__file__).parent / "data" / name
    save(load(frozen), tmp_path / name, rounded=True)
    assert (tmp_path / name).read_text() == frozen.read_text()


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".txt", ".xlsx"])
def test_a_plain_table_reads_back(tmp_path, suffix):
    write_table(
        path := tmp_path / f"a{suffix}", ["x [mm]", "mean, f [K]", "=note"], [[0.5, 1e-7, "@a"], [2, "3", None]]
    )
    result = read(path)
    assert result.column("mean, f") == (sympy.Rational(1, 10**7), 3)
    assert (result.axis_labels, result.label("2")) == (("x [mm]",), ("mean, f", "K"))
    if suffix == ".xlsx":
        assert openpyxl.load_workbook(path).active["C1"].data_type == "s"
    else:
        assert "'=note" in path.read_text() and "'@a" in path.read_text()
