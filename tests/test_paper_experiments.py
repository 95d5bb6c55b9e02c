"""A short run of examples/paper, whose numbers must be those that docs/ shows."""

import csv
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def table(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_a_short_run_gives_every_figure_and_the_documented_numbers(tmp_path):
    command = [sys.executable, ROOT / "examples/paper", "--output", tmp_path, "--max-degree", "2"]
    subprocess.run(command, check=True, capture_output=True)
    documented = [*(ROOT / "docs/images/paper").iterdir(), *(ROOT / "docs/data/paper").iterdir()]
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in documented}
    keys = ("supports", "degree", "radius", "from_radius")
    for path in set(tmp_path.glob("*.csv")) - {tmp_path / "estimators.csv"}:
        known = {tuple(map(row.get, keys)): row for row in table(ROOT / "docs/data/paper" / path.name)}
        for row in table(path):
            for name in (name for name in row if name.startswith(("lebesgue", "estimated"))):
                assert float(row[name]) == pytest.approx(float(known[tuple(map(row.get, keys))][name]), rel=1e-4)
    # Three centres at radius 1/2: λ is largest opposite one of them, where the Lagrange basis is -1, 1 and 1.
    first = table(tmp_path / "discs-and-nodes.csv")[0]
    assert float(first["lebesgue_lower"]) <= 3 <= float(first["lebesgue_upper"])
