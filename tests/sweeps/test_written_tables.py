"""What a sweep writes reads back as what it proved."""

import csv
import json

import openpyxl
import pytest
import sympy

from histosym import Ball, Box, Configuration, Point, families
from histosym.io.cells import spelled
from histosym.io.saving import write_table
from histosym.numbers.exact import exact
from histosym.numbers.parser import parse
from histosym.numbers.unevaluated import Unevaluated
from histosym.report.sweep_tables import COLUMNS, to_latex, to_rows
from histosym.sweeps import sweep

t = sympy.Symbol("t")


def test_the_degree_and_the_radius_read_back(cli, tmp_path):
    outputs = [part for suffix in ("csv", "xlsx", "json") for part in ("-o", tmp_path / f"z.{suffix}")]
    cli("sweep", "--family", "bojanov-xu", "--symbol", "degree", "--range", "2:2", "--digits", 3, *outputs)
    header, cells = openpyxl.load_workbook(tmp_path / "z.xlsx").active.values
    (text,) = csv.DictReader((tmp_path / "z.csv").read_text().splitlines())
    radius = families.bojanov_xu(2).supports[0].radius
    for row in (text, dict(zip(header, cells, strict=True))):
        assert (str(row["exact"]), exact(spelled(str(row["radius"]), ".")), row["inside"]) == ("2", radius, "yes")
    assert exact(json.loads((tmp_path / "z.json").read_text())["rows"][0]["radius"]) == radius


@pytest.mark.parametrize("text", ["20", "0.5", "1e-30", "0.123456789012", "1/3", "sqrt(2)", f"1/{3**250}"])
def test_a_value_is_not_rounded_however_long(text):
    result = sweep(Configuration([Ball(0, t)], Box(-30, 30)), t, (text, text), digits=2)
    (row,) = (dict(zip(COLUMNS, cells[1:], strict=True)) for cells in to_rows(result))
    in_json = result.to_json()["rows"][0]
    written = spelled(row["exact"], "."), spelled(row["radius"], "."), in_json["value"], in_json["radius"]
    assert set(map(exact, written)) == {exact(text)}


@pytest.mark.parametrize(
    ("text", "shown"), [("sqrt(t)", "[-1, 0)"), ("1/(3*t-1)", "(1/3)"), ("1/sqrt(t)", None), ("1/t", None)]
)
def test_an_interval_claims_no_more_than_was_proved(text, shown):
    (row,) = to_rows(sweep(Configuration([Point(parse(text, sympy.Symbol))]), t, (-1, 1), steps=0))
    assert (row[1], row[5]) == (shown, "undefined")


def test_a_workbook_keeps_every_digit_of_a_float(tmp_path):
    numbers = (0.1 + 0.2, 5e-324, -1.2345678901234567e22, 3)
    write_table(tmp_path / "a.xlsx", "abcd", [numbers])
    assert list(openpyxl.load_workbook(tmp_path / "a.xlsx").active.values)[1] == numbers


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("r_1", "r_{1}"),
        ("theta", r"\theta"),
        ("λ", r"{\lambda}"),
        ("r_max", r"\mathrm{r\_max}"),
        ("rhat", r"\mathrm{rhat}"),
        ("a$&%\\b\n", r"\mathrm{a\$\&\%\mbox{[U+005C]}b\mbox{[U+000A]}}"),
    ],
)
def test_latex_shows_the_name_and_takes_none_of_it_for_markup(name, shown):
    symbol = sympy.Symbol(name)
    assert f"\n${shown}$ & $\\Lambda$" in to_latex(sweep(Configuration([Point(symbol)]), symbol, (0, 1), steps=0))


def test_latex_keeps_the_value_of_a_number():
    result = sweep(Configuration([Point(t)]), t, ("1.234567e-9", 1), steps=2, digits=2)
    assert r"$1.234567 \cdot 10^{-9}$" in to_latex(result)
    assert sympy.latex(-Unevaluated(t + 1)) == r"- \left(t + 1\right)"
