import shlex
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import combinations
from math import comb
from pathlib import Path

import mpmath
import numpy as np
import pytest

from histosym.design import atlas
from histosym.design.atlas import __main__ as command
from histosym.design.atlas import best, entries, reference_values, updating
from histosym.design.atlas.proofs import objection
from histosym.errors import InputError
from histosym.geometry import Configuration

ENTRIES = [*entries()[:20], *entries(discs=True)[:15]]
VALUES = {(row.name, row.degree): row for row in reference_values()}


def test_every_layout_is_inside_and_disjoint_and_has_its_commands():
    assert [entry.degree for entry in ENTRIES] == [*range(1, 21), *range(1, 16)]
    for entry in ENTRIES:
        radius = Fraction(4, (entry.degree + 2) ** 2) * entry.discs
        centers = [tuple(map(Fraction, center)) for center in entry.centers]
        assert len(centers) == comb(entry.degree + 2, 2)
        assert all(x * x + y * y <= (1 - radius) ** 2 for x, y in centers)
        if entry.discs:
            assert all((x - u) ** 2 + (y - v) ** 2 >= 4 * radius**2 for (x, y), (u, v) in combinations(centers, 2))
        assert shlex.split(entry.commands[0])[:4] == ["histosym", "optimize", "--degree", str(entry.degree)]
        assert all(later.startswith("histosym optimize --resume ") for later in entry.commands[1:])


def test_every_stored_width():
    assert all(0 < entry.upper - entry.lower <= entry.lower.scaleb(-8) for entry in ENTRIES)
    assert all(0 < row.upper - row.lower <= row.lower.scaleb(-30) for row in reference_values())


@pytest.mark.parametrize("degree", [3, 7])
def test_nodes_against_monomials_on_a_polar_mesh(degree):
    def monomials(points):
        return np.array(
            [points[:, 0] ** i * points[:, 1] ** j for i in range(degree + 1) for j in range(degree + 1 - i)]
        )

    mesh = np.outer(np.sin(np.linspace(0, np.pi / 2, 150)), np.exp(2j * np.pi * np.arange(600) / 600)).view(float)
    sampled = np.abs(np.linalg.solve(monomials(best(degree).centers()), monomials(mesh.reshape(-1, 2)))).sum(0).max()
    assert float(entries()[degree - 1].lower) * 0.9999 < sampled < entries()[degree - 1].upper


def test_a_sample_is_proved_again(capsys):
    assert command.main(["--degree", "4"]) == 0
    assert capsys.readouterr().out.endswith("21 of 21 proved\n")
    for claim in (entries()[11], entries(discs=True)[8], VALUES["padua", 15], VALUES["chebyshev-orbits discs", 7]):
        assert objection(claim) is None


def test_altered_claims_fail(monkeypatch, capsys):
    entry, row = entries(discs=True)[1], VALUES["padua", 5]
    first, *others = entry.centers
    beside = tuple(str(Decimal(value) * Decimal("0.9")) for value in first)
    assert "not within" in objection(replace(entry, upper=entry.lower))
    assert "not within" in objection(replace(row, lower=row.upper))
    assert "not inside" in objection(replace(entry, centers=(("0.8", "0"), *others)))
    assert "overlap" in objection(replace(entry, centers=(first, beside, *others[1:])))
    assert "not_unisolvent" in objection(replace(entry, centers=(first, first, *others[1:])))
    monkeypatch.setattr(command, "reference_values", lambda: [replace(row, degree=1)])
    assert command.main(["--degree", "1"]) == 1
    assert "NOT PROVED" in capsys.readouterr().out


def test_reference_values_hold_the_closed_forms():
    mp = mpmath.MPContext()
    mp.dps = 50
    for d in range(1, 21):
        chebyshev = mp.fsum(mp.cot((2 * k + 1) * mp.pi / (4 * d + 4)) for k in range(d + 1)) / (d + 1)
        expected = {("chebyshev-nodes", d): chebyshev}
        if d % 2 == 0 and d < 20:  # for odd degree, the extrema of T have the constant of the zeros of T
            expected["chebyshev-lobatto-nodes", d + 1] = chebyshev
        for key, value in expected.items():
            assert VALUES[key].lower <= Decimal(str(value)) <= VALUES[key].upper
    assert VALUES["triangle-lattice", 2].lower < Fraction(5, 3) < VALUES["triangle-lattice", 2].upper
    assert VALUES["equispaced-segments", 2].lower < Fraction(10, 3) < VALUES["equispaced-segments", 2].upper


@pytest.mark.parametrize(("degree", "discs"), [(0, False), (31, False), (21, True), (2.0, False), (True, False)])
def test_degrees_outside_the_atlas(degree, discs):
    with pytest.raises(InputError, match="the atlas has"):
        best(degree, discs=discs)


def test_generate_best(cli, tmp_path):
    assert cli("generate", "best", "--degree", 3, "--discs", "--output", tmp_path / "best.json")[0] == 0
    code, out, err = cli("certify", tmp_path / "best.json")
    assert (code, err) == (0, "") and str(entries(discs=True)[2].lower)[:6] in out


def test_updating_takes_only_better_layouts_that_keep_the_rules():
    stored = entries(discs=True)[1]
    assert updating.entry_for(stored.config, stored.commands).centers == stored.centers
    with pytest.raises(InputError, match="does not beat"):
        updating.with_entry(stored)
    with pytest.raises(InputError, match="radius 1/4"):
        updating.entry_for(Configuration.from_arrays(stored.centers, "0.2"), ["by hand"])
    better = replace(stored, lower=Decimal(1), upper=Decimal(1))
    assert updating.with_entry(better)[:3] == [entries(discs=True)[0], better, entries(discs=True)[2]]


def test_the_files_are_as_the_tool_writes_them():
    folder = Path(atlas.__file__).parent
    assert updating.layouts_text(entries()) == (folder / "nodes.json").read_text()
    assert updating.references_text(reference_values()) == (folder / "reference_values.csv").read_text()


def test_the_manual_quotes_the_stored_bounds():
    page = (Path(__file__).parents[2] / "docs" / "atlas.md").read_text(encoding="utf-8")
    assert all(f"| {entry.upper} |" in page for entry in ENTRIES)
