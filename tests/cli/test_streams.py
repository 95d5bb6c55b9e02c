"""A file that was asked for is saved, whatever happens to standard output and standard error."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from histosym.cli import certify
from histosym.cli.main import main

ROOT = Path(__file__).parents[2]
SAVING = {
    "certify in.csv --certificate out.json": "out.json",
    "sweep --family chebyshev-segments --symbol degree --range 1:2 -o out.csv": "out.csv",
    "generate chebyshev-segments --degree 2 -o out.csv": "out.csv",
    "select in.csv --degree 1 -o out.csv": "out.csv",
    "optimize in.csv --starts 1 --hops 0 --workers 1 -o out.csv": "out.csv",
    "fit in.csv --at 2 -o out.csv": "out.csv",
    "plot in.csv --show supports": "in.png",
}
FAULTS = [
    (BrokenPipeError(errno.EPIPE, "Broken pipe"), 141),
    (OSError(errno.ENOSPC, "No space left on device"), 4),
    (UnicodeEncodeError("idna", "Λ", 0, 1, "refused"), 4),
]


class Failing(io.StringIO):
    def __init__(self, error, terminal=False):
        super().__init__()
        self.error, self.terminal = error, terminal

    def write(self, text):
        raise self.error

    def isatty(self):
        return self.terminal


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.csv").write_text("x,value\n-1,3\n0,4\n1,7\n")


@pytest.mark.parametrize(("command", "name"), SAVING.items())
def test_every_command_saves_the_same_file(command, name, monkeypatch):
    assert main(command.split()) == 0
    expected = Path(name).read_bytes()
    for error, code in FAULTS:
        os.remove(name)
        monkeypatch.setattr(sys, "stdout", Failing(error))
        monkeypatch.setattr(sys, "stderr", Failing(error, terminal=True))
        assert main(command.split()) == code
        assert Path(name).read_bytes() == expected


def run(command, **options):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, "-m", "histosym", *command.split()], env=environment, check=False, **options)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
@pytest.mark.parametrize(("fault", "code"), [("pipe", 141), ("full", 4), ("closed", 4)])
def test_real_streams(fault, code):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe, open("/dev/full", "wb") as full:
        options = {
            "pipe": {"stdout": pipe, "stderr": pipe},
            "full": {"stdout": full, "stderr": full},
            "closed": {"preexec_fn": lambda: os.closerange(0, 3)},
        }
        assert run("certify in.csv --certificate out.json", **options[fault]).returncode == code
    assert float(json.loads(Path("out.json").read_text())["lebesgue"]["lower"]) == pytest.approx(1.25)


@pytest.mark.skipif(os.name != "posix", reason="needs preexec_fn")
def test_a_closed_standard_error_leaves_standard_output_clean():
    done = run("generate gauss-nodes --degree 2", stdout=subprocess.PIPE, preexec_fn=lambda: os.close(2))
    assert len(json.loads(done.stdout)["supports"]) == 3


@pytest.mark.parametrize(("options", "goes_on"), [([], False), (["--certificate", "out.json"], True)])
def test_only_a_command_with_a_file_to_save_goes_on(options, goes_on, monkeypatch):
    reached = []
    monkeypatch.setattr(certify, "run", lambda args: print("verdict") or reached.append(True) or 0)
    monkeypatch.setattr(sys, "stdout", Failing(BrokenPipeError()))
    assert (main(["certify", "in.csv", *options]), bool(reached)) == (141, goes_on)


def test_a_closed_pipe_does_not_hide_a_file_that_was_not_saved(monkeypatch, capsys):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    monkeypatch.setattr(sys, "stdout", Failing(BrokenPipeError()))
    assert main(["certify", "in.csv", "--certificate", "out.json"]) == 4
    assert "no certificate was written" in capsys.readouterr().err
