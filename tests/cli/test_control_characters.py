"""A file's text and name can neither steer the terminal nor forge a line."""

import io
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import histosym.io
from histosym.cli import certify, terminal
from histosym.cli.main import main
from histosym.errors import InputError

ODD = "a\r\x1b[2K\b\x9b\u202e\u2028\nforged"
SPELLED = r"a\r\x1b[2K\x08\x9b\u202e\u2028\nforged"
COMMANDS = [
    "certify --no-lebesgue",
    "scan --no-lebesgue",
    "det",
    "explain",
    "fit --no-lebesgue",
    "select --degree 1 -o out.csv",
    "optimize --starts 0 --workers 1",
    "plot --show supports -o out.svg",
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.csv").write_text("x,value\n-1,3\n0,4\n1,7\n")


def shown(capsys, *arguments):
    main(arguments)
    text = "".join(capsys.readouterr())
    assert text.replace("\n", "").replace("\t", "").isprintable() and "\nforged" not in text
    return text


@pytest.mark.parametrize("command", COMMANDS)
def test_a_note_of_the_reader_stays_one_plain_line(command, monkeypatch, capsys):
    read = histosym.io.read
    monkeypatch.setattr(histosym.io, "read", lambda *path, **options: replace(read(*path, **options), notes=(ODD,)))
    assert SPELLED in shown(capsys, *command.split(), "in.csv")


@pytest.mark.parametrize("command", ["certify", "fit", "certify --columns x=absent"])
@pytest.mark.parametrize("table", ['x,"{}"\n-1,3\n0,4\n1,7\n', 'x,value\n-1,3\n"{}",4\n1,7\n'])
def test_headers_and_cells(command, table, capsys):
    Path("in.csv").write_text(table.format("a\u202e\x9b\nforged"), encoding="utf-8")
    assert shown(capsys, *command.split(), "in.csv")


@pytest.mark.parametrize("arguments", [("certify", ODD), ("certify", "in.csv", ODD)])
def test_file_names(arguments, capsys):
    assert SPELLED in shown(capsys, *arguments)


def test_warnings_errors_and_bare_prints(monkeypatch, capsys):
    def run(args):
        print(ODD.replace("\n", ""))
        terminal.warn(ODD)
        raise InputError(ODD)

    monkeypatch.setattr(certify, "run", run)
    lines = shown(capsys, "certify", "in.csv").splitlines()
    assert lines == [SPELLED.replace(r"\n", ""), f"warning: {SPELLED}", f"histosym: error: {SPELLED}"]


def test_only_the_progress_line_steers_the_terminal(monkeypatch):
    class Screen(io.StringIO):
        def isatty(self):
            return True

    def run(args):
        with terminal.progress_line() as progress:
            progress(ODD)
        return 0

    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", -1)
    monkeypatch.setattr(certify, "run", run)
    monkeypatch.setattr(sys, "stderr", screen := Screen())
    assert main(["certify", "in.csv"]) == 0
    before, line, after = screen.getvalue().split("\r\x1b[K")
    assert (before, line.partition("] ")[2], after) == ("", SPELLED, "")
