import json
import pickle
from decimal import Decimal

import pytest
from sympy import Rational, cos, pi, sqrt

from histosym import AffineMap, Ball, Box, Configuration, InputError, save
from histosym.design.classical import bojanov_xu, chebyshev_orbits
from histosym.theorems import affine_invariance, explain

SIX = Configuration.from_arrays([(5, 0), (3, 4), (-4, 3), (0, -5), (-3, -4), (0, 0)], [Rational(5, 2)] * 5 + [7.5])


@pytest.fixture
def explained(cli, tmp_path):
    def run(config, *options):
        save(config, tmp_path / "layout.json")
        return cli("explain", tmp_path / "layout.json", *options)

    return run


def statuses(output):
    return {account["theorem"]: (account["status"], account["verdict"]) for account in json.loads(output)["theorems"]}


def test_the_six_discs(explained):
    code, out, _ = explained(SIX, "--json")
    assert code == 1
    assert statuses(out) == {
        "translation": ("hypothesis_fails", None),
        "orbit criterion": ("applies", "not_unisolvent"),
        "norm equality": ("hypothesis_fails", None),
    }
    assert json.loads(out)["witness"] == "x**2 + y**2 - 225/8"
    assert "orbit theorem as printed" in explained(SIX)[1]


def test_chebyshev_orbits_are_decided_without_the_matrix(monkeypatch):
    monkeypatch.setattr("histosym.limits.MAX_UNKNOWNS", 0)
    assert explain(chebyshev_orbits(12)).decided_by == ("translation", "orbit criterion")


def test_rings_with_equal_counts_are_covered_by_translation_only():
    assert explain(bojanov_xu(4)).decided_by == ("translation",)


def test_a_failed_hypothesis_is_no_verdict(explained):
    code, out, _ = explained(Configuration([Box(0, 1), Box(1, 3)], Box(0, 3)), "--json")
    assert code == 0 and json.loads(out)["decided_by"] == []
    assert statuses(out)["translation"] == statuses(out)["orbit criterion"] == ("hypothesis_fails", None)


def test_what_nothing_decides_is_undecided(explained):
    code, out, _ = explained(Configuration.from_arrays(["sin(1)", "sqrt(1 - cos(1)^2)"], "1/10"), "--json")
    assert (code, json.loads(out)["verdict"]) == (3, "undecided")
    assert statuses(out)["translation"] == ("applies", "undecided")


def test_past_the_limit_on_the_matrix_it_is_undecided(monkeypatch):
    monkeypatch.setattr("histosym.limits.MAX_UNKNOWNS", 1)
    assert explain(Configuration([Box(0, 1), Box(1, 3)])).verdict == "undecided"


def test_lines_are_found_by_themselves():
    lattice = [(i + j * sqrt(2), j) for i in range(5) for j in range(5 - i)]
    assert "varieties" in explain(Configuration.from_arrays(lattice, "1/3")).decided_by


def test_named_varieties_and_a_node_that_is_on_both(explained):
    collinear = Configuration.from_arrays([(-1, 0), (1, 0), (0, 0)], "1/4")
    code, out, _ = explained(collinear, "--variety", "y", "--variety", "x")
    assert code == 1 and "Varieties: a hypothesis fails" in out and "not counted: support 3" in out


def test_the_norm_and_the_tolerance(explained):
    config = Configuration([Box(-1, "1/2"), Box("-1/2", 1)], Box(-1, 1))
    code, out, _ = explained(config, "--operator-norm", "--tolerance", "--digits", 20, "--json")
    result = json.loads(out)
    assert code == 0 and result["placement_tolerance"] == "0.173"  # ln 2 / 4
    for key, value in (("operator_norm", 2), ("lebesgue", 4)):
        lower, upper = Decimal(result[key]["lower"]), Decimal(result[key]["upper"])
        assert lower <= value <= upper <= lower + Decimal("4e-20")
    text = explained(config, "--operator-norm", "--tolerance")[1]
    assert "Operator norm: ‖Π‖ lies in [" in text and "moved by up to 0.173" in text


def test_an_extra_that_cannot_be_had_leaves_the_explanation(explained):
    code, out, err = explained(Configuration([Box(0, 8), Box(1, 9)]), "--operator-norm", "--tolerance")
    assert code == 2 and "Verdict: unisolvent" in out and "Placement tolerance" in out and "domain" in err
    code, _, err = explained(SIX, "--tolerance")
    assert code == 1 and "not proved unisolvent" in err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--center", "1"), "it takes 2 numbers"),
        (("--center", "a,b"), "'a' is not a number"),
        (("--variety", "z"), "z is not a coordinate"),
        (("--variety", ""), "it ends where"),
    ],
)
def test_bad_options(explained, options, cause):
    code, out, err = explained(SIX, *options)
    assert (code, out) == (2, "") and err.startswith("histosym: error: ") and cause in err


def test_results_pickle_and_show_in_a_notebook():
    result = explain(SIX)
    assert pickle.loads(pickle.dumps(result)) == result
    assert "**Orbit criterion: applies**" in result._repr_markdown_() and r"x\*\*2" in result._repr_markdown_()


def test_affine_invariance_with_irrational_data():
    config = Configuration.from_arrays([(0, 0), (cos(pi / 7), 0), (0, "1/2")], "1/10")
    account = affine_invariance(config, AffineMap([[sqrt(2), 1], [0, pi]], [1, 2]))
    assert (account.verdict, [check.holds for check in account.criteria]) == ("unisolvent", [True, True])


def test_affine_invariance_of_a_singular_layout():
    assert affine_invariance(SIX, AffineMap([[1, 1], [0, 2]])).verdict == "not_unisolvent"


def test_the_identity_catches_a_wrong_image(monkeypatch):
    monkeypatch.setattr(Ball, "transformed", lambda ball, mapping: Ball(mapping(ball.center), ball.radius))
    with pytest.raises(ArithmeticError, match="contradicts"):
        affine_invariance(SIX, AffineMap([[1, 1], [0, 2]]))


def test_other_things_than_configurations_are_refused():
    with pytest.raises(InputError, match="expected a Configuration"):
        explain("discs.json")


def test_numbers_too_long_for_str_are_printed(explained):
    nodes = [("1e-2000", "3e-1999"), ("1/7", "1e-1900"), ("1e-1800", "1/3")]
    code, out, _ = explained(Configuration.from_arrays(nodes, "1e-2000"))
    assert code == 0 and "3 about the centre (≈0.0714285" in out
