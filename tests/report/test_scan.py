"""histosym scan."""

import json
from fractions import Fraction

import pytest

from histosym import Box, Configuration
from histosym.report import certification, scan

GRID = [(x, y) for x in (-1, 0, 1) for y in (-1, "-1/3", "1/3", 1)]  # x³ - x vanishes on it


def test_each_degree_has_its_constant(cli, table):
    code, out, _ = cli("scan", table("x", [(-1,), (0,), (1,)]), "--json")
    result = json.loads(out)
    assert code == 0 and result["highest_degree"] == 2 and "more than there are supports" in result["stopped"]
    for row, exact in zip(result["degrees"], ("1", "4/3", "5/4"), strict=True):
        assert Fraction(row["lebesgue"]["lower"]) <= Fraction(exact) <= Fraction(row["lebesgue"]["upper"])


def test_it_stops_at_the_first_singular_degree(cli, table):
    code, out, err = cli("scan", table("x,y", GRID), "--domain", "square")
    rows = [line.split() for line in out.splitlines() if line[:6].strip().isdigit()]
    assert (code, err) == (0, "")
    assert [row[:3] for row in rows[1:]] == [["1", "3", "unisolvent"], ["2", "6", "unisolvent"], ["3", "10", "not"]]
    assert "unisolvent up to degree 2" in out and "Λ ≤ 10 up to degree 2" in out


def test_verdicts_need_no_domain_and_degree_sets_the_end(cli, table):
    result = json.loads(cli("scan", table("x,y", GRID), "--degree", 1, "--json")[1])
    assert [(row["verdict"], row["lebesgue"]) for row in result["degrees"]] == [("unisolvent", None)] * 2
    assert "needs --domain" in result["warnings"][0]


def test_it_stops_once_the_constant_is_useless_unless_told_to_go_on():
    config = Configuration.from_arrays(range(8), domain=Box(0, 10**4))
    assert scan(config, digits=2).highest_degree == 3
    assert scan(config, digits=2, up_to=20).highest_degree == 7


def test_an_interruption_keeps_the_rows_so_far(cli, table, monkeypatch):
    honest = certification.lebesgue_constant

    def interrupted(config, *args, **options):
        if config.degree == 2:
            raise KeyboardInterrupt
        return honest(config, *args, **options)

    monkeypatch.setattr(certification, "lebesgue_constant", interrupted)
    code, out, _ = cli("scan", table("x,y", GRID), "--domain", "square", "--json")
    assert (code, json.loads(out)["highest_degree"], json.loads(out)["stopped"]) == (130, 1, "interrupted")


def test_a_stated_space_is_scanned_through_the_spaces_of_its_kind(cli, table):
    path = table("x,y", GRID)
    result = json.loads(cli("scan", path, "--domain", "square", "--space", "Q2,3", "--json")[1])
    assert [(row["space"], row["verdict"]) for row in result["degrees"]] == [
        (space, "unisolvent") for space in ("Q0", "Q1", "Q2", "Q2,3")
    ]
    assert float(result["degrees"][-1]["lebesgue"]["lower"]) == pytest.approx(1.25 * 1.6311303)
    assert "unisolvent up to Q2,3" in cli("scan", path, "--space", "Q2,3")[1]
    assert "the span is not unisolvent" in cli("scan", path, "--space", "span:1,x^3-x")[1]
    code, out, _ = cli("scan", table("x,y", GRID[:2]), "--space", "span:1,x,y")
    assert code == 0 and "more than there are supports" in out
