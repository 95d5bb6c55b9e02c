import shlex
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, permutations
from math import comb
from pathlib import Path

import mpmath
import numpy as np
import pytest

from histosym import lebesgue_constant, save, to_certificate
from histosym.configuration import Configuration
from histosym.design import atlas
from histosym.design.atlas import __main__ as command
from histosym.design.atlas import best, entries, maintenance, reference_values, tables
from histosym.design.atlas.maintenance import objection
from histosym.design.atlas.tables import FILE_NAMES, stored
from histosym.design.symmetry import barycentric, orbit_patterns, pattern_of
from histosym.errors import InputError, UndecidedError

ENTRIES = [entry for table in FILE_NAMES for entry in stored(table)]
VALUES = {(row.name, row.degree): row for row in reference_values()}


def test_every_layout_is_inside_and_disjoint_and_has_its_commands():
    assert [entry.degree for entry in ENTRIES] == [d for top in (30, 20, 20, 18, 12) for d in range(1, top + 1)]
    for entry in ENTRIES:
        assert shlex.split(entry.commands[0])[:4] == ["histosym", "optimize", "--degree", str(entry.degree)]
        assert all(later.startswith("histosym optimize --resume ") for later in entry.commands[1:])
        if entry.orbits is not None:
            orbits = [tuple(map(Fraction, orbit)) for orbit in entry.orbits]
            assert all(sum(orbit) == 1 and min(orbit) >= 0 for orbit in orbits)
            assert list(map(pattern_of, orbits)) == orbit_patterns(2 + (entry.domain == "tetrahedron"), entry.degree)
            continue
        radius = Fraction(4, (entry.degree + 2) ** 2) * entry.discs
        centers = [tuple(map(Fraction, center)) for center in entry.centers]
        assert len(centers) == comb(entry.degree + 2, 2)
        if entry.domain == "triangle":
            assert all(min(x, y, 1 - x - y) >= 0 for x, y in centers)
        else:
            assert all(x * x + y * y <= (1 - radius) ** 2 for x, y in centers)
        if entry.discs:
            assert all((x - u) ** 2 + (y - v) ** 2 >= 4 * radius**2 for (x, y), (u, v) in combinations(centers, 2))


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
    assert command.main(["--degree", "4", "--no-checker"]) == 0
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
    assert command.main(["--degree", "1", "--no-checker"]) == 1
    assert "NOT PROVED" in capsys.readouterr().out


def test_the_checker_confirms_the_recorded_digits(monkeypatch):
    entry = entries(domain="triangle", symmetric=True)[3]
    assert entry.checked == 8 and objection(entry, checker=True) is None
    low = replace(entry, lower=Decimal("2.5"), upper=Decimal("2.50000001"))
    assert maintenance.checked_digits(low, 8, 1) == 1
    with pytest.raises(UndecidedError, match="refuses"):
        monkeypatch.setattr(
            maintenance, "to_certificate", lambda *a, **k: to_certificate(*a, **k) | {"digest": "0" * 64}
        )
        maintenance.checked_digits(entry, 1, 1)
    monkeypatch.undo()
    monkeypatch.setattr(maintenance, "MOST_SECONDS", 0.02)
    assert "the checker confirms" in objection(entry, checker=True)


def test_adopting_and_confirming_write_the_files(monkeypatch, tmp_path):
    entry = entries(domain="tetrahedron")[1]
    for name in FILE_NAMES.values():
        (tmp_path / name).write_text("[]")
    save(entry.config, tmp_path / "best.json")
    monkeypatch.setattr(command, "_FOLDER", tmp_path)
    monkeypatch.setattr(tables, "files", lambda _: tmp_path)
    stored.cache_clear()
    try:
        assert command.main(["--adopt", str(tmp_path / "best.json"), *entry.commands]) == 0
        assert entries(domain="tetrahedron")[0].checked == 0
        assert command.main(["--confirm", "5"]) == 0
        (again,) = entries(domain="tetrahedron")
        assert (again.checked, again.config) == (8, entry.config) and again.lower < 2 < again.upper
    finally:
        stored.cache_clear()


@pytest.mark.parametrize(
    ("domain", "symmetric"),
    [
        ("triangle:5,1:2,7:0,sqrt(3)", False),
        ("polygon:0,0:1,3:4,0", True),
        ("tetrahedron:1,1,1:1,-1,-1:-1,1,-1:-1,-1,1", True),
    ],
)
def test_an_entry_keeps_its_weights_and_its_constant_on_any_simplex(domain, symmetric):
    config, entry = best(4, domain=domain, symmetric=symmetric), entries(domain=domain, symmetric=symmetric)[3]
    weights = np.array(barycentric(entry.config), float)
    assert config.centers() == pytest.approx(weights @ np.array(config.domain.outline, float), abs=1e-14)
    assert np.array(barycentric(config), float) == pytest.approx(weights, abs=1e-14)
    enclosure = lebesgue_constant(config)
    assert enclosure.lower <= entry.upper and entry.lower <= enclosure.upper


def test_the_barycentric_table(cli):
    code, out, _ = cli("generate", "best", "--degree", 5, "--domain", "biunit-tetrahedron", "--barycentric")
    header, *lines = out.splitlines()
    nodes = {tuple(map(float, line.split(","))) for line in lines}
    assert (code, header, len(nodes)) == (0, "b0,b1,b2,b3", 56)
    assert {other for node in nodes for other in permutations(node)} == nodes
    assert sum(node[0] == 0 for node in nodes) == 21 and all(abs(sum(node) - 1) < 3e-16 for node in nodes)
    out = cli(
        "generate", "best", "--degree", 3, "--domain", "triangle", "--symmetric", "--barycentric", "--decimals", 3
    )[1]
    assert "0.724,0.276,0.0\n" in out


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
    assert VALUES["gauss-nodes", 2].lower < Fraction(7, 3) < VALUES["gauss-nodes", 2].upper
    assert VALUES["gauss-lobatto-nodes", 3].lower < Fraction(3, 2) < VALUES["gauss-lobatto-nodes", 3].upper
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
    known = entries(discs=True)[1]
    assert maintenance.entry_for(known.config, known.commands).centers == known.centers
    with pytest.raises(InputError, match="does not beat"):
        maintenance.with_entry(known)
    with pytest.raises(InputError, match="radius 1/4"):
        maintenance.entry_for(Configuration.from_arrays(known.centers, "0.2"), ["by hand"])
    with pytest.raises(InputError, match="not exactly symmetric"):
        maintenance.entry_for(best(4, domain="triangle"), ["histosym optimize --symmetric"])
    with pytest.raises(InputError, match="in the unit triangle"):
        maintenance.entry_for(best(4, domain="biunit-triangle"), ["by hand"])
    better = replace(known, lower=Decimal(1), upper=Decimal(1))
    assert maintenance.with_entry(better)[:3] == [entries(discs=True)[0], better, entries(discs=True)[2]]


def test_the_files_are_as_the_tool_writes_them():
    folder = Path(atlas.__file__).parent
    for table, name in FILE_NAMES.items():
        assert maintenance.layouts_text(stored(table)) == (folder / name).read_text()
    assert maintenance.references_text(reference_values()) == (folder / "reference_values.csv").read_text()


def test_the_manual_quotes_the_stored_bounds():
    page = (Path(__file__).parents[2] / "docs" / "atlas.md").read_text(encoding="utf-8")
    assert all(f"| {entry.upper} | {entry.checked} |" in page for entry in ENTRIES)
