"""The README's commands run, and print what it shows. Its Python snippets are collected as doctests."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import histosym
from histosym.cli.main import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
DECIMAL = re.compile(r"-?\d+\.\d+")


def test_the_commands_print_what_is_shown(cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = "".join(re.findall(r"```console\n(.*?)```", PAGES[0].read_text("utf-8"), re.DOTALL))
    for entry in blocks.split("$ histosym ")[1:]:
        command, shown = entry.split("\n", 1)
        code, out, err = cli(*shlex.split(command))
        assert code == 0, err
        if shown:  # the last digits of a bound depend on the machine's BLAS
            assert DECIMAL.sub("#", out) == DECIMAL.sub("#", shown)
            out, shown = (re.sub(r"maximum found .*", "", text) for text in (out, shown))  # and so does the point
            assert [*map(float, DECIMAL.findall(out))] == pytest.approx([*map(float, DECIMAL.findall(shown))], 1e-8)
    assert (tmp_path / "chebyshev-orbits.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, _, anchor in (link.partition("#") for link in re.findall(r"\]\(([^):]+)\)", page.read_text("utf-8"))):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in headings]


def test_every_public_name_loads_and_is_in_the_manual():
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    for name in histosym.__all__:
        assert getattr(histosym, name).__doc__
        assert f"`{name}`" in manual


def test_help_loads_no_heavy_library():
    script = f"""
import sys
from histosym.cli.main import main
assert all(main([*command, "--help"]) == 0 for command in {[[], *([name] for name in COMMANDS)]})
sys.exit(", ".join({{"numpy", "scipy", "sympy", "mpmath", "flint", "matplotlib"}} & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False, cwd=ROOT)
    assert (done.returncode, done.stderr) == (0, "")
