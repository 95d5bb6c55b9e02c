"""Weights, standard errors, the choice of a degree, and the warning on instability."""

import json
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import sympy

import histosym as hs
from histosym.fitting import InstabilityWarning
from histosym.fitting.stability import stability_warning
from histosym.report import scan

NODES, SIGMA = np.linspace(-1, 1, 12), np.linspace(0.1, 1.2, 12)
LINE = hs.Configuration.from_arrays(NODES, domain="interval", degree=2)
DATA = 1 + NODES**2 + SIGMA * np.random.default_rng(0).normal(size=12)
RINGS = [(0, 0)] + [
    (round(49 * k * np.cos(angle), 2), round(49 * k * np.sin(angle), 2))
    for k in (1, 2, 3)
    for angle in np.arange(8 * k) * np.pi / (4 * k)
]


def thickness(x, y):
    return 100 + x / 100 + (x * x + y * y) / 10**4


@pytest.fixture
def wafer(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng, lines = np.random.default_rng(1), ["X (mm),Y (mm),Thickness (nm),Sigma (nm)"]
    for x, y in RINGS:
        sigma = 0.2 if np.hypot(x, y) < 120 else 0.5
        lines.append(f"{x},{y},{thickness(x, y) + sigma * rng.normal():.2f},{sigma}")
    (tmp_path / "wafer.csv").write_text("\n".join(lines))
    return "wafer.csv"


def test_a_weighted_fit_is_numpys():
    p = hs.fit(LINE, DATA, sigma=SIGMA)
    powers, covariance = np.polyfit(NODES, DATA, 2, w=1 / SIGMA, cov="unscaled")
    row = np.array([4, 2, 1])
    assert p(2) == pytest.approx(powers @ row)
    assert p.standard_errors(2) == pytest.approx(np.sqrt(row @ covariance @ row))
    assert np.array(p.coefficients()) == pytest.approx(powers[::-1])
    assert p.coefficients().standard_errors == pytest.approx(np.sqrt(covariance.diagonal())[::-1])
    assert p.reduced_chi_squared == pytest.approx(np.sum(((DATA - np.polyval(powers, NODES)) / SIGMA) ** 2) / 9)
    assert float(p.to_sympy(exact=True).subs("x", 2)) == pytest.approx(p(2))
    with pytest.raises(hs.InputError, match="give fit its sigma"):
        hs.fit(LINE, DATA).standard_errors(0)


def test_the_noise_bound_is_that_of_the_weighted_fit():
    """The worst noise attains it, and moves this fit by more than the unweighted bound allows."""
    p = hs.fit(LINE, DATA, sigma=SIGMA)
    moved = hs.fit(LINE, DATA + np.sign(p.operator.weights(1)), sigma=SIGMA)(1) - p(1)
    assert hs.fit(LINE, DATA).noise_bound(1) < moved <= p.noise_bound(1) < moved * 1.0001


def test_the_deviations_of_integrals_are_divided_by_the_measures():
    p = hs.fit(hs.Configuration([hs.Box(0, 1), hs.Box(1, 3)], degree=0), [0, 10], integrals=True, sigma=1)
    assert p.is_weighted and p.to_sympy() == 4 and p.standard_errors(0) == pytest.approx(5**-0.5)


def test_weights_that_float64_cannot_balance():
    config, sigma = hs.Configuration.from_arrays([0, 1, 2, 3], degree=2), [1, "1e-20", 1, "1e-20"]
    p = hs.fit(config, [1, 0, 5, 2], sigma=sigma)
    assert p(0.5) == pytest.approx(float(p.to_sympy().subs("x", sympy.S.Half)), rel=1e-12)


def test_residuals_that_sigma_cannot_explain_are_named():
    assert hs.fit(LINE, DATA, sigma=SIGMA).warnings == ()
    assert "standard errors are too small" in hs.fit(LINE, DATA, sigma=SIGMA / 10).warnings[0]


def test_the_left_out_error_is_that_of_fitting_again():
    row = hs.fit(LINE, DATA, sigma=SIGMA, degree="auto").validation.rows[3]
    others = [np.arange(12) != i for i in range(12)]
    guesses = [np.polyval(np.polyfit(NODES[k], DATA[k], 3, w=1 / SIGMA[k]), NODES[~k][0]) for k in others]
    assert row.error == pytest.approx(np.average((DATA - guesses) ** 2, weights=SIGMA**-2) ** 0.5)


@pytest.mark.parametrize(("function", "degree"), [("0", 0), ("7", 0), ("10^6 + x*y", 2), ("x^3*y", 4)])
def test_exact_data_get_their_own_degree(function, degree):
    assert hs.fit(hs.Configuration.from_arrays(RINGS), function, degree="auto").degree == degree


def test_an_unstable_degree_is_never_chosen():
    p = hs.fit(hs.Configuration.from_arrays(np.linspace(-1, 1, 24)), "exp(6*x)", degree="auto")
    assert p.warnings == () and p.degree < 22 and "is unstable" in p.validation.stopped


def test_a_degree_needs_a_support_to_spare():
    with pytest.raises(hs.InputError, match="no support to spare"):
        hs.fit(hs.Configuration([hs.Box(0, 1)]), [1], degree="auto")
    with pytest.raises(hs.InputError, match="whole number or 'auto'"):
        hs.fit(LINE, DATA, degree="best")


GAUSS = np.polynomial.legendre.leggauss(3)[0]
STABLE = [
    lambda: hs.families.chebyshev_segments(40),
    lambda: hs.families.chebyshev_orbits(14),
    lambda: hs.families.padua(10),
    lambda: hs.Configuration.from_arrays(list(product(GAUSS, repeat=3)), domain="cube", space="Q2"),
    lambda: hs.Configuration(
        [hs.Box(c, np.add(c, 1)) for c in product(range(3), repeat=3)], "box:0,0,0:3,3,3", space="Q2"
    ),
    lambda: hs.Configuration.from_arrays(np.eye(9, 8) * 5),
    lambda: hs.Configuration.from_arrays([(9 * i, 9 * j) for i in range(7) for j in range(7 - i)]),
    lambda: hs.Configuration.from_arrays([(i / 6, j / 6) for i in range(7) for j in range(7 - i)]),
]


@pytest.mark.parametrize("make", STABLE)
def test_good_layouts_draw_no_warning(make):
    config = make()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = hs.fit(config, np.ones(len(config))).warnings
    assert ["--domain triangle" in text for text in found] == [True] * (make is STABLE[-1])


def test_python_warns_without_a_domain():
    with pytest.warns(InstabilityWarning, match="between the supports .an estimate., far above what degree 7 needs"):
        p = hs.fit(hs.Configuration.from_arrays(RINGS), np.ones(49), degree=7)
    assert "**warning**" in p._repr_markdown_()


@pytest.mark.parametrize(("count", "start"), [(12, None), (13, "Λ is about 89, far above what degree 12 needs")])
def test_equispaced_points_are_warned_of_once_the_constant_passes_five_times_their_count(count, start):
    config = hs.Configuration.from_arrays(range(count), domain="bounding-box")
    warning = stability_warning(config, hs.lebesgue_constant(config))
    assert (warning and warning[: len(start)]) == start


def test_fit_and_scan_warn_and_name_the_way(cli, wafer):
    for domain in ([], ["--domain", "disc:0,0,150"]):
        code, _, err = cli("fit", wafer, "--values", "Thickness", "--degree", 7, *domain)
        assert code == 0 and err.count("far above what degree 7 needs") == 1 and "--degree auto" in err
        code, _, err = cli("scan", wafer, *domain, "--degree", 7, "--digits", 2)
        assert err.count("far above") == 1 and "at degree 7" in err and "stable one before it is degree 6" in err
        assert ("between the supports (an estimate)" in err) == (not domain)


def test_the_wafer_from_the_command_line(cli, wafer):
    options = [wafer, "--domain", "disc:0,0,150", "--sigma", "Sigma"]
    code, out, err = cli(
        "fit", *options, "--degree", "auto", "--at", "70,20", "--gradient", "--basis", "zernike", "--json"
    )
    result = json.loads(out)
    assert (code, err, result["degree"], result["weighted"]) == (0, "", 2, True)
    assert abs(result["values"][0] - thickness(70, 20)) < 3 * result["standard_errors"][0] < 0.2
    assert result["gradients"][0] == pytest.approx([0.024, 0.004], abs=0.002)
    assert result["coefficients"]["values"][4] == pytest.approx(2.25 / 2 / 3**0.5, abs=0.15)
    scanned = json.loads(cli("scan", *options, "--degree", 3, "--json")[1])
    assert scanned["validation"]["estimates"] == result["validation"]["estimates"][:4]
    assert scanned["degrees"][2]["lebesgue"] == result["lebesgue"]
    out = cli("fit", *options, "--degree", "auto")[1]
    assert [line.split()[0] for line in out.splitlines() if line.endswith(" chosen")] == ["2"]


def test_counts_are_rebinned_into_a_workbook(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.csv").write_text("low,high,count\n0,1,1\n1,2,7\n2,3,19\n")
    (tmp_path / "new.csv").write_text("low,high\n0,1.5\n1.5,3\n")
    for _ in range(2):  # its own result may be replaced
        assert cli("fit", "old.csv", "--integrals", "--over", "new.csv", "--sigma", 1, "-o", "out.xlsx")[0] == 0
    header, *rows = openpyxl.load_workbook("out.xlsx").active.values
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    assert columns["integral"] == pytest.approx([3.375, 23.625]) and columns["mean"] == pytest.approx([2.25, 15.75])
    assert columns["integral_standard_error"][0] == pytest.approx(np.linalg.norm([17, 8, -1]) / 16)
    assert cli("fit", "old.csv", "--integrals", "--basis", "monomial", "-o", "-")[1].startswith(
        "function,coefficient\n1,"
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--values Thickness --sigma 0", "--sigma: the standard deviation: it must be positive"),
        ("--values Thickness --sigma Thickness", "values themselves"),
        ("--sigma Error", "--sigma: "),
        ("--sigma Sigma --gradient", "needs places"),
        ("--sigma Sigma --basis zernike", "--basis: Zernike polynomials need a disc"),
        ("--sigma Sigma --over odd.csv", "no column is x, low, high or edges; head its columns x, y, and r"),
        ("--sigma Sigma --points two.csv", "--table applies to FILE alone"),
        ("--sigma Sigma --over wafer.csv --at 0,0 -o out.csv", "cannot hold both"),
    ],
)
def test_bad_options_name_their_cause(cli, wafer, options, message):
    Path("odd.csv").write_text("u,w\n1,2\n")
    Path("two.csv").write_text("x,y\n1,2\n3,4\n\nx,y\n5,6\n7,8\n")
    code, _, err = cli("fit", wafer, "--degree", 2, *options.split())
    assert code == 2 and message in err


def test_results_show_as_tables_and_formulas():
    p = hs.fit(hs.Configuration.from_arrays(range(6)), "3*x^2 - 1/2", degree="auto")
    assert "| Fit | degree 2, least squares on 6 points" in p._repr_markdown_()
    assert r"$p \approx -0.5 " in p._repr_markdown_() and r"+ 3\,x^{2}$" in p._repr_markdown_()
    assert "| chosen |" in p.validation._repr_markdown_() and "| `x**2` | 3 |" in p.coefficients()._repr_markdown_()
    assert "(an estimate)" in p.operator._repr_markdown_()
    assert "| 1 | 2 | unisolvent |" in scan(LINE, DATA, up_to=1)._repr_markdown_()


def test_sigma_in_another_unit_is_refused(cli, wafer):
    Path(wafer).write_text(Path(wafer).read_text().replace("Sigma (nm)", "Sigma (um)"))
    assert "give both in one unit" in cli("fit", wafer, "--degree", 2, "--sigma", "Sigma")[2]


def test_the_report_says_when_float64_cannot_add_the_printed_terms(cli, tmp_path):
    path = tmp_path / "far.csv"
    path.write_text("x,value\n1000000,1\n1000001,5\n1000002,2.123456789123456789\n")
    assert "its terms cancel by up to 12 digits" in cli("fit", path, "--space", "span:1,x,x^3")[1]
    assert "cancel" not in cli("fit", path)[1]
