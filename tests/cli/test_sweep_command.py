import csv
import json
from pathlib import Path

import pytest
import sympy

from histosym import Ball, Box, Configuration, Point
from histosym.numbers.exact import exact
from histosym.plotting.sweeps import sweep_picture
from histosym.sweeps import sweep

ROOT = Path(__file__).parents[2]
SIX = (ROOT / "examples" / "six_discs_sweep.json", "--symbol", "r")


def test_the_manual_shows_what_is_printed(cli):
    manual = (ROOT / "docs" / "sweep.md").read_text("utf-8")
    for arguments in (
        (*SIX, "--range", "0:1", "--steps", 5, "--digits", 5),
        (
            "--family",
            "orbits",
            "--degree",
            4,
            "--radius",
            "0.02,r,0.02",
            "--symbol",
            "r",
            "--range",
            "0:1",
            "--steps",
            0,
        ),
    ):
        code, out, _ = cli("sweep", *arguments)
        assert code == 0 and all(line[:48] in manual for line in out.splitlines())  # to the first digits of Λ


def test_json_has_the_values_and_the_rows(cli):
    code, out, _ = cli("sweep", *SIX, "--range", "-1/4:3/4", "--steps", 3, "--digits", 3, "--json")
    result = json.loads(out)
    assert code == 0 and result["singular"] == [{"lower": "0.75", "upper": "0.75", "exact": "0.75"}]
    assert [row["verdict"] for row in result["rows"]] == ["undefined", "unisolvent", "not_unisolvent"]
    assert [part["text"] for part in result["undefined"]] == ["[-0.25, 0)"] and result["undecided"] == []


def test_an_exact_value_reads_back(cli):
    options = "--family", "orbits", "--degree", 4, "--radius", "0.02,r,0.02", "--steps", 0, "--digits", 40, "--json"
    values = json.loads(cli("sweep", "--symbol", "r", "--range", "0:1", *options)[1])["singular"]
    assert len(values) == 3
    assert all(exact(v["lower"]) < exact(v["exact"]).evalf(60) < exact(v["upper"]) for v in values)


def test_an_undecided_range_has_exit_code_3(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("histosym.sweeps.zeros.MOST_WORK", 0)
    code, out, _ = cli(
        "sweep", *SIX, "--range", "1/2:1", "--steps", 0, "-o", tmp_path / "a.csv", "-o", tmp_path / "a.tex"
    )
    assert code == 3 and "undecided [0.5, 1]: the work limit" in out
    assert "0.5,,1,,,undecided" in (tmp_path / "a.csv").read_text()
    assert "% undecided: [0.5, 1]" in (tmp_path / "a.tex").read_text()


def test_tables_hold_the_singular_values_between_the_rows(cli, tmp_path):
    outputs = [part for suffix in ("csv", "tex", "json", "svg") for part in ("-o", tmp_path / f"out.{suffix}")]
    for _ in range(2):  # its own files may be replaced
        assert cli("sweep", *SIX, "--range", "0.6:0.8", "--steps", 2, "--digits", 3, *outputs)[0] == 0
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [(row["r"], row["verdict"]) for row in rows] == [
        ("0.6", "unisolvent"),
        ("0.75", "not_unisolvent"),
        ("0.8", "unisolvent"),
    ]
    assert float(rows[2]["lebesgue_lower"]) <= 1119 / 31 <= float(rows[2]["lebesgue_upper"])
    assert "$0.75$ & singular \\\\\n$0.8$ & $36.1$" in (tmp_path / "out.tex").read_text()
    assert json.loads((tmp_path / "out.json").read_text())["decided"] and "<svg" in (tmp_path / "out.svg").read_text()


def test_a_family_over_its_degree_and_up_to_its_largest_radius(cli):
    common = "sweep", "--family", "chebyshev-orbits", "--digits", 3, "--json"
    by_degree = json.loads(cli(*common, "--symbol", "degree", "--range", "1:3")[1])["rows"]
    by_radius = json.loads(cli(*common, "--degree", 3, "--symbol", "radius", "--range", "0:max", "--steps", 2)[1])[
        "rows"
    ]
    assert [row["supports"] for row in by_degree] == [3, 6, 10]
    assert by_radius[-1] == by_degree[-1] | {"value": by_degree[-1]["radius"]}


def test_an_interruption_keeps_the_rows_so_far(cli, monkeypatch):
    from histosym.sweeps import run

    def interrupted(config, *arguments, **options):
        if config.degree == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(run, "lebesgue_constant", interrupted)
    code, out, _ = cli("sweep", "--family", "halton", "--symbol", "degree", "--range", "1:4", "--json")
    result = json.loads(out)
    assert code == 130 and len(result["rows"]) == 1 and [part["text"] for part in result["undecided"]] == ["[2, 4]"]


def test_the_curve_breaks_at_each_singular_value_and_marks_it():
    t = sympy.Symbol("t")
    result = sweep(Configuration([Ball(t, t), Point("1/2")], Box(-1, 1)), t, ("-1/5", 1), steps=7, digits=2)
    (ax,) = sweep_picture(result).axes
    curves = [list(line.get_xdata()) for line in ax.lines if line.get_linestyle() == "-"]
    assert curves == [[0, 0.2, 0.4], [0.6, 0.8, 1]]
    assert [line.get_xdata()[0] for line in ax.lines if line.get_linestyle() == "--"] == [0.5]
    assert {"singular (1)", "no supports"} <= {text.get_text() for text in ax.get_legend().get_texts()}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--symbol", "r"), "a FILE, or --family"),
        ((*SIX, "--family", "halton"), "a FILE, or --family"),
        ((*SIX, "--dimension", "2"), "goes with --family"),
        ((*SIX, "--radius", "1"), "support 1 is not a point"),
        ((*SIX, "-o", "out.doc"), "saved as"),
        ((*SIX, "-o", SIX[0]), "--output"),
        (("--family", "haltn", "--symbol", "degree"), "did you mean 'halton'"),
        (("--family", "halton", "--symbol", "r", "--degree", 2), "degree, radius, or a name"),
        (("--family", "halton", "--symbol", "degree", "--degree", 2), "--degree has no place"),
        (("--family", "halton", "--symbol", "degree", "--steps", 2), "takes no steps"),
        (("--family", "gauss-nodes", "--symbol", "degree", "--radius", 1), "--radius does not apply"),
    ],
)
def test_bad_input(cli, arguments, message):
    code, out, err = cli("sweep", *arguments, "--range", "0:1")
    assert code == 2 and message in err and "unisolvent" not in out
