"""The tutorial, whose Python is collected as doctests, and the example notebook."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from histosym.io.saving import write_table

ROOT = Path(__file__).parents[1]
TUTORIAL = (ROOT / "docs/tutorial.md").read_text("utf-8")
JOBS = [re.findall(r"^(?:>>>|\.\.\.) (.*)", block, re.MULTILINE) for block in TUTORIAL.split("```pycon")[1:]]


def test_each_job_takes_at_most_ten_lines():
    assert len(JOBS) == 3 and all(len(lines) <= 10 for lines in JOBS)


def test_the_command_does_the_wafers_job(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(JOBS[2]), names)
    rows = np.c_[names["sites"].centers(), [2.5] * 49, names["readings"], [0.2] * 49].tolist()
    write_table("wafer.xlsx", ["x", "y", "radius", "thickness", "sigma"], rows)
    code, out, err = cli(*shlex.split(re.search(r"^histosym (.*)", TUTORIAL, re.MULTILINE)[1]))
    assert (code, err) == (0, "")
    value, error = map(float, out.split()[-2:])
    assert (value, error) == pytest.approx((names["p"](70, 20), names["p"].standard_errors(70, 20)))


def test_the_notebook_runs_in_a_kernel_and_shows_its_results(monkeypatch):
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    pytest.importorskip("ipykernel")
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(ROOT / "examples/wafer.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=120, resources={"metadata": {"path": str(ROOT)}}).execute()
    cells = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
    assert all(len(outputs) == 1 for outputs in cells)
    shown = [output.get("data") or {output.name: output.text} for (output,) in cells]
    kinds = "text/html text/markdown text/markdown image/png text/markdown text/latex stdout text/markdown stdout"
    assert all(kind in data for kind, data in zip(kinds.split(), shown, strict=True))
    assert "degree 2, weighted least squares on 49 discs" in shown[2]["text/markdown"]
    mean, error = map(float, re.findall(r"[0-9.]+", shown[6]["stdout"]))
    assert abs(mean - (100 + 70 / 150 + (5300 + 800 / 12) / 10**4)) < 3 * error < 0.2
