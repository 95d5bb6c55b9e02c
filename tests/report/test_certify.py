"""histosym certify, as its users see it."""

import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import pytest
import sympy

from histosym import Configuration
from histosym.errors import UndecidedError
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.report import build_report, certification
from histosym.report.rendering import proved_value
from histosym.unisolvence.proofs import Verdict

THREE = [(-1,), (0,), (1,)]  # Λ = 5/4, at ±1/2


def circle(places, radius=1, center=0):
    angles = (0.3, 1.1, 2.3, 3.2, 4.4, 5.5)
    return [[f"{center + radius * f(angle):.{places}f}" for f in (math.cos, math.sin)] for angle in angles]


def warnings_of(cli, *arguments):
    code, out, err = cli("certify", *arguments, "--json")
    warnings = json.loads(out)["warnings"]
    assert code == 0 and err == "".join(f"warning: {warning}\n" for warning in warnings)
    return " ".join(warnings)


def test_the_report(cli, table):
    code, out, err = cli("certify", table("x", THREE))
    assert (code, err) == (0, "")
    for text in ("3 points on the line", "x from 'x'", "the interval [-1, 1] (assumed", "Λ_2       1.250000", "0.5"):
        assert text in out
    assert "this is the sup norm of the interpolation operator" in out


def test_json(cli, table):
    result = json.loads(cli("certify", table("x", THREE), "--json", "--digits", 30)[1])
    expected = {"verdict": "unisolvent", "degree": 2, "dimension": 1, "supports": 3, "witness": None, "warnings": []}
    assert result | expected == result and result["method"] and result["domain_assumed"]
    lower, upper = (Fraction(result["lebesgue"][end]) for end in ("lower", "upper"))
    assert lower <= Fraction(5, 4) <= upper <= lower + lower / 10**30


def test_a_singular_configuration(cli, table):
    path = table("x,y,r", [(0, 0, 0.1), (0.2, 0.4, 0.1), (0.3, 0.6, 0.05)])
    code, out, _ = cli("certify", path)
    assert code == 1 and "not unisolvent" in out and "lie on a line" in out and "Λ" not in out
    result = json.loads(cli("certify", path, "--json")[1])
    assert sympy.cancel(sympy.S(result["witness"]) / sympy.S("y - 2*x")).is_number and result["lebesgue"] is None


def test_least_squares_and_counts(cli, table):
    path = table("x,y", [(0, 0), (1, 0), (0, 1), (1, 1)])
    code, _, err = cli("certify", path)
    assert code == 2 and "takes 3" in err and "takes 6" in err
    code, out, _ = cli("certify", path, "--degree", 1, "--domain", "box:0,0:1,1")
    assert code == 0 and "by least squares" in out and "norm of the least-squares fit" in out and "1.500000" in out
    assert cli("certify", path, "--degree", 2)[0] == 1


def test_without_lebesgue_or_without_a_domain(cli, table):
    assert "Λ" not in cli("certify", table("x", THREE), "--no-lebesgue")[1]
    code, out, err = cli("certify", table("x", [(0,), (5,)]))
    assert (code, err) == (0, "") and "needs --domain" in out
    assert "needs --domain" in warnings_of(cli, table("x", [(0,), (5,)]))


@pytest.mark.parametrize(
    ("lower", "upper", "expected"),
    [
        ("12.414463649", "12.414463700", ("12.414464", 8)),
        ("12.414464499", "12.414464501", ("12.4144645", 9)),
        ("6.9999999999", "7.0000000133", ("7.0000000", 8)),
        ("2.4030674990", "2.4030675610", ("2.40307", 6)),
        ("123456000", "123459000", ("1.235e8", 4)),
        ("3", "9", None),
    ],
)
def test_only_digits_that_both_bounds_share_are_shown(lower, upper, expected):
    assert proved_value(Enclosure(Decimal(lower), Decimal(upper), (), True, "", 0)) == expected


def test_a_spent_budget_is_reported(cli, table):
    path = table("x", [(f"{k}/5",) for k in range(-5, 6)])
    assert "budget ran out" in warnings_of(cli, path, "--budget", 1)
    found = json.loads(cli("certify", path, "--budget", 1, "--json")[1])["lebesgue"]
    assert not found["converged"] and float(found["lower"]) < 29.89995 < float(found["upper"])


def test_supports_that_leave_the_domain_or_overlap(cli, table):
    path = table("low,high", [(0, 2), (1, 3), (3, 5)])
    text = warnings_of(cli, path, "--domain", "interval:0,4")
    assert "support 3 (line 4) reaches outside the domain." in text
    assert "supports 1 (line 2) and 2 (line 3) overlap." in text and "only an upper bound" in text
    assert "sup norm" not in cli("certify", path, "--domain", "interval:0,4")[1]
    assert "less than 1e-9 of its size" in warnings_of(cli, path, "--domain", "interval:0,4.9999999999")


def test_touching_supports_and_points_within_others_draw_no_warning(cli, table):
    assert not warnings_of(cli, table("x,r", [(-0.5, 0.5), (0.5, 0.5), (0.25, 0), (1, 0)]))
    assert "coincide" in warnings_of(cli, table("x", [*THREE, (0,)]), "--degree", 2)


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (circle(16, 0.9), []),
        (circle(16, 0.9), ["--domain", "disc"]),
        (circle(4, 0.9), []),
        (circle(14, 70, 100), []),  # no domain is known
        ([(0.1, "0.0333333333333333"), (0.5, "0.1666666666666667"), (0.9, 0.3)], []),  # and from one line
        ([(10, "3.333333333333"), (50, "16.666666666667"), (90, 30)], []),
        ([(10, "3." + "3" * 40), (50, "16." + "6" * 39 + "7"), (90, 30)], []),
    ],
)
def test_points_typed_from_one_circle_are_warned_of(cli, table, rows, options):
    assert "could undo the verdict" in warnings_of(cli, table("x,y", rows), *options)


@pytest.mark.parametrize("scale", [1, 0.001, 1000])  # the domain is assumed, assumed and too large, or unknown
def test_a_healthy_layout_with_few_digits_is_not_warned_of(cli, table, scale):
    rings = [(0.95, 13), (0.73, 9), (0.4, 5), (0, 1)]
    points = [
        (r * math.cos(2 * math.pi * k / n), r * math.sin(2 * math.pi * k / n)) for r, n in rings for k in range(n)
    ]
    rows = [[Decimal(f"{value:.2f}") * Decimal(str(scale)).normalize() for value in point] for point in points]
    assert "undo" not in warnings_of(cli, table("x,y", rows))


def test_distinct_nodes_on_the_line_are_not_warned_of(cli, table):
    warnings = warnings_of(cli, table("x", [(f"{k / 17:.6f}",) for k in range(-17, 18)]))  # Λ is about 10⁸
    assert "far above" in warnings and "round" not in warnings


def test_the_certificate_verifies_and_never_replaces_the_input(cli, table, tmp_path):
    path, proof = table("x", THREE), tmp_path / "proof.json"
    assert cli("certify", path, "--certificate", proof)[0] == 0
    assert cli("verify", proof)[0] == 0
    before = path.read_text()
    for target in (path, "-", tmp_path / "missing" / "proof.json"):
        assert cli("certify", path, "--certificate", target)[0] == 2
    assert path.read_text() == before


@pytest.mark.parametrize(
    ("error", "code", "note"),
    [
        (UndecidedError("too hard"), 0, "too hard"),
        (MemoryError(), 0, "memory"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ],
)
def test_the_verdict_survives_the_enclosure(cli, table, tmp_path, monkeypatch, error, code, note):
    def failing(*args, **options):
        raise error

    monkeypatch.setattr(certification, "lebesgue_constant", failing)
    found, out, _ = cli("certify", table("x", THREE), "--json", "--certificate", tmp_path / "proof.json")
    result = json.loads(out)
    assert (found, result["verdict"], result["lebesgue"]) == (code, "unisolvent", None)
    assert note in result["lebesgue_note"] and cli("verify", tmp_path / "proof.json")[0] == 0
    assert note in cli("certify", table("x", THREE))[1]


EQUISPACED = [(k,) for k in range(13)]


def test_seconds_give_the_bounds_so_far(cli, table):
    arguments = table("x", EQUISPACED[:8]), "--domain", "interval:0,7", "--digits", 30
    rough, fine = (json.loads(cli("certify", *arguments, "--json", "--seconds", s)[1]) for s in ("1e-9", 600))
    assert rough["lebesgue"]["stopped_by"] == "time" and "more --seconds" in rough["warnings"][0]
    assert Decimal(rough["lebesgue"]["lower"]) < Decimal(fine["lebesgue"]["lower"]) and not fine["warnings"]
    assert cli("certify", *arguments, "--seconds", "nan")[0] == 2


def test_an_interrupt_prints_the_bounds_so_far(cli, table, monkeypatch):
    def interrupt(*args):
        raise KeyboardInterrupt

    monkeypatch.setattr("histosym.lebesgue.proof.constant.finish", interrupt)
    code, out, err = cli("certify", table("x", THREE), "--digits", 30)
    assert code == 130 and "1.2499999999" in out and "≤ Λ_2 ≤ 1.2500000000" in out
    assert "interrupted, with 1" in err and "of the 30 digits" in err


def test_the_point_printed_is_the_one_proved(cli, table):
    corners = [("0", "0"), ("1", "1"), ("1", "1.0000000000000001")]
    middles = [("0.5", "0.5"), ("0.5", "0.50000000000000005"), ("1", "1.00000000000000005")]
    arguments = table("x,y", corners + middles), "--domain", "triangle:" + ":".join(map(",".join, corners))
    x, y = map(Fraction, cli("certify", *arguments)[1].split("near (")[1].split(")")[0].split(", "))
    thin = (y - x) * 10**16
    weights = [1 - x, x - thin, thin]
    value = sum(abs(a * (2 * a - 1)) + abs(4 * a * weights[k - 1]) for k, a in enumerate(weights))
    assert min(weights) >= 0
    assert value >= Decimal(json.loads(cli("certify", *arguments, "--json")[1])["lebesgue"]["lower"])


def test_a_constant_far_above_what_the_degree_needs_is_warned_of(cli, table):
    assert "--degree auto" in warnings_of(cli, table("x", EQUISPACED), "--domain", "interval:0,12")
    assert not warnings_of(cli, table("x", EQUISPACED[:12]), "--domain", "interval:0,11")
    assert "(an estimate)" in build_report(Configuration.from_arrays(range(21))).warnings[-1]  # with no domain


def test_undecided(cli, table, tmp_path, monkeypatch):
    monkeypatch.setattr(certification, "certify", lambda *args, **options: Verdict("undecided", "none", "too deep"))
    code, out, err = cli("certify", table("x", THREE), "--certificate", tmp_path / "proof.json")
    assert code == 3 and "too deep" in out and "no certificate" in err and not (tmp_path / "proof.json").exists()


def test_the_library_report_pickles_and_prints():
    report = build_report(Configuration.from_arrays([-1, 0, 1]))
    assert str(pickle.loads(pickle.dumps(report))) == str(report)
    assert "- **verdict**: unisolvent" in report._repr_markdown_()


def test_a_count_that_fits_no_degree_names_the_file(cli, tmp_path):
    (path := tmp_path / "four.csv").write_text("0,0\n1,0\n0,1\n0.5,0.5\n")
    code, _, err = cli("certify", path)
    assert code == 2
    assert "four.csv: 4 supports fit no degree" in err
