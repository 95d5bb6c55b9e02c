"""Under a legacy code page the output is plain words and signs."""

import ast
import io
import sys
from pathlib import Path

import pytest

import histosym
from histosym.cli.main import COMMANDS, main
from histosym.cli.terminal import plain


@pytest.fixture
def piped(monkeypatch):
    def run(encoding, *arguments):
        stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        monkeypatch.setattr(sys, "stdout", stream)
        monkeypatch.setattr(sys, "stderr", stream)
        main(list(map(str, arguments)))
        return stream.buffer.getvalue().decode(encoding)

    return run


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_report_has_no_escapes(piped, tmp_path, encoding):
    (path := tmp_path / "a.csv").write_text("x\n-1\n1\n")
    assert "Lambda_1" in (report := piped(encoding, "certify", path)) and "\\" not in report
    assert "Λ_1" in piped("utf-8", "certify", path)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_no_escapes(piped, command):
    assert "usage" in (text := piped("ascii", command, "--help")) and "\\u" not in text and "\\x" not in text


def test_every_sign_that_we_print_has_a_plain_form():
    """Tables and pictures are left out: the first only read such signs, and the others draw them."""
    signs = set()
    for path in Path(histosym.__file__).parent.rglob("*.py"):
        if not {"io", "plotting"} & set(path.parts[-3:]) and not (source := path.read_text("utf-8")).isascii():
            nodes = list(ast.walk(ast.parse(source)))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            signs.update(*(str(n.value) for n in nodes if isinstance(n, ast.Constant) and n not in docstrings))
    assert "Λ" in signs
    assert [sign for sign in signs if not sign.isascii() and "\\" in plain(sign)] == []
