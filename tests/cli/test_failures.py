"""A failure never looks like a verdict."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from histosym.cli import certify
from histosym.cli.main import main
from histosym.errors import OutputError

ROOT = Path(__file__).parents[2]
DISCS = str(ROOT / "examples/discs.csv")
needs_a_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")


def run(*arguments, **streams):
    command = [sys.executable, "-m", "histosym", *arguments]
    return subprocess.run(command, **({"stderr": subprocess.PIPE} | streams), text=True, check=False, cwd=ROOT)


@pytest.mark.parametrize(
    "error", [ZeroDivisionError("two\nlines"), AssertionError(), RecursionError(), OSError("odd"), OutputError("full")]
)
def test_a_crash_exits_with_4_and_one_line(error, monkeypatch, capsys):
    def crash(args):
        raise error

    monkeypatch.setattr(certify, "run", crash)
    assert main(["certify", DISCS]) == 4
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("histosym: ") and " ".join(str(error).split()) in line


@needs_a_full_device
@pytest.mark.parametrize("arguments", [("certify", DISCS, "--no-lebesgue"), ("--version",)])
def test_output_that_is_lost_exits_with_4(arguments):
    with open("/dev/full", "w") as full:
        done = run(*arguments, stdout=full)
    assert (done.returncode, done.stderr) == (
        4,
        "histosym: error: the output cannot be written: No space left on device\n",
    )


@needs_a_full_device
def test_the_code_holds_when_not_even_the_message_can_be_written():
    with open("/dev/full", "w") as full:
        assert run("--version", stdout=full, stderr=full).returncode == 4


@pytest.mark.skipif(os.name != "posix", reason="needs preexec_fn")
def test_a_closed_standard_output_exits_with_4():
    assert run("--version", preexec_fn=lambda: os.close(1)).returncode == 4
