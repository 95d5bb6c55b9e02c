"""histosym crosscheck: the split of the errors, and that a fault on either side is loud."""

import json
import math
import pickle
from dataclasses import replace
from decimal import Decimal

import pytest

from histosym import Box, Configuration
from histosym.lebesgue import crosscheck as module
from histosym.lebesgue.crosscheck import crosscheck
from histosym.lebesgue.reference import Moments


@pytest.fixture
def bins(tmp_path):
    path = tmp_path / "bins.csv"
    path.write_text("low,high\n-1,-0.5\n-0.5,0.25\n0.25,1\n")
    return path


def test_the_sampling_error_is_that_of_the_mesh():
    result = crosscheck(Configuration.from_arrays([-1, 0, 1]), samples=6)
    x = math.cos(2 * math.pi / 5)  # the best of the six Chebyshev–Lobatto points, for λ = 1 + |x| - x²
    for row in result.comparisons[:3]:
        assert row.sampling_error == pytest.approx((1 + x - x * x) / 1.25 - 1, rel=1e-12)
        assert abs(row.rounding_error) < 1e-14 and row.correct_digits == 1
    assert all(-0.04 < row.sampling_error < -0.02 for row in result.comparisons[3:])
    assert pickle.loads(pickle.dumps(result)) == result


def test_rounding_is_blamed_where_the_basis_is_bad():
    nodes = [f"3 + cos({2 * k + 1}*pi/62)" for k in range(31)]  # λ peaks at the ends, which the mesh holds
    rows = {
        row.estimate.basis: row
        for row in crosscheck(Configuration.from_arrays(nodes, domain=Box(2, 4))).comparisons[:3]
    }
    assert all(abs(row.sampling_error) < 1e-20 for row in rows.values())
    assert rows["orthonormal"].correct_digits >= 12 and rows["chebyshev"].correct_digits >= 11
    assert rows["monomial"].correct_digits <= 1 and abs(rows["monomial"].rounding_error) > 0.01


@pytest.mark.parametrize(
    "config",
    [
        Configuration.from_arrays([0, "1e-400"]),
        Configuration.from_arrays([10**40 + k for k in range(3)], domain=Box(10**40, 10**40 + 2)),
        Configuration.from_arrays([0, "1e400", "2e400"], domain=Box(0, "2e400")),
        Configuration.from_arrays([0, "1e-400", "2e-400"], domain=Box(0, "2e-400")),
    ],
)
def test_data_beyond_float64_are_still_cross_checked(config):
    result = crosscheck(config)
    assert result.consistent
    assert all(
        row["correct_digits"] == 0 for row in json.loads(json.dumps(result.to_json(), allow_nan=False))["estimates"]
    )


def test_the_command(cli, bins):
    code, out, err = cli("crosscheck", bins)
    assert (code, err) == (0, "")
    assert "the reference is inside the enclosure" in out and out.count("monomial") == 2
    result = json.loads(cli("crosscheck", bins, "--json", "--digits", 30)[1])
    assert result["consistent"] and result["reference"]["digits"] == 38
    for row in result["estimates"]:
        error = row["estimate"] / float(result["reference"]["value"]) - 1
        assert error == pytest.approx(row["sampling_error"] + row["rounding_error"], abs=1e-15)


@pytest.mark.parametrize("factor", ["1.00000003", "0.99999997"])
def test_a_faulty_enclosure_fails_loudly(cli, bins, monkeypatch, factor):
    honest = module.lebesgue_constant

    def faulty(*args, **options):
        found = honest(*args, **options)
        return replace(found, lower=found.lower * Decimal(factor), upper=found.upper * Decimal(factor))

    monkeypatch.setattr(module, "lebesgue_constant", faulty)
    code, out, err = cli("crosscheck", bins)
    assert code == 1 and "OUTSIDE" in out and "CROSS-CHECK FAILED" in err


def test_faulty_moments_fail_loudly(cli, bins, monkeypatch):
    monkeypatch.setattr(Moments, "_cube", lambda self, center, axes: self._powers(center))  # midpoints for means
    code, out, err = cli("crosscheck", bins, "--json")
    assert code == 1 and json.loads(out)["consistent"] is False and "CROSS-CHECK FAILED" in err


def test_singular_supports_get_their_verdict(cli, tmp_path):
    (tmp_path / "nested.csv").write_text("low,high\n-1,1\n-0.5,0.5\n")
    code, out, _ = cli("crosscheck", tmp_path / "nested.csv")
    assert code == 1 and "not unisolvent" in out and "reference" not in out
