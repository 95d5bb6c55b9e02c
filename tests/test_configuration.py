"""What users pass in place of a configuration, and what they are told."""

import numpy as np
import pytest
import sympy

import histosym as hs
from histosym.report import build_report

NODES = np.random.default_rng(0).uniform(-0.7, 0.7, (21, 2))


@pytest.mark.parametrize("count", [3, 6, 21])
@pytest.mark.parametrize("options", [{}, {"domain": hs.Ball((0, 0), 1)}, {"radii": [0.01] * 21}])
def test_one_coordinate_a_row_is_told_to_transpose(count, options):
    with pytest.raises(hs.InputError, match="transpose"):
        hs.lebesgue_constant(hs.Configuration.from_arrays(NODES[:count].T, **options))


def test_with_a_degree_it_is_a_configuration_and_gets_a_warning():
    with pytest.warns(UserWarning, match="2 points in dimension 6.*transpose"):
        assert hs.Configuration.from_arrays(NODES[:6].T, degree=2).dimension == 6


@pytest.mark.parametrize(
    ("given", "fix"),
    [(NODES, "from_arrays"), ([[0, 0]], "from_arrays"), ("a.csv", "load"), ([hs.Point(0)], r"Configuration\(shapes")],
)
def test_something_else_gets_the_way_to_make_one(given, fix):
    with pytest.raises(hs.InputError, match=fix):
        build_report(given)


@pytest.mark.parametrize(("columns", "rows", "space"), [(6, 6, "Q5"), (5, 2, "Q4,1")])
def test_a_singular_grid_is_pointed_to_its_tensor_space(columns, rows, space):
    grid = hs.Configuration.from_arrays([(i, j) for i in range(columns) for j in range(rows)])
    (warning,) = build_report(grid).warnings
    assert warning.endswith(f"--space {space}")
    report = build_report(grid.with_space(space), lebesgue=False)
    assert f"determine every polynomial in {space}" in str(report) and report.to_json()["space"] == space


def test_a_count_that_fits_no_degree_is_pointed_to_scan_and_never_to_the_highest_degree():
    with pytest.raises(hs.InputError, match=r"histosym scan.*--space Q3$") as caught:
        hs.certify(hs.Configuration.from_arrays(NODES[:16]))
    assert "--degree 4" not in str(caught.value)


def test_a_domain_may_be_text():
    config = hs.Configuration.from_arrays([(0, 0), (2, 0), (0, 3)], domain="bounding-box")
    assert config.domain == hs.Box((0, 0), (2, 3))
    assert config.with_domain("triangle").domain == hs.Simplex([(0, 0), (1, 0), (0, 1)])
    assert config.with_domain("edge:0,0:1,0").domain == hs.Simplex([(0, 0), (1, 0)])
    with pytest.raises(hs.InputError, match="a point cannot be the domain"):
        config.with_domain("point:0,0")


def test_subs_puts_values_in_and_checks_the_shapes_anew():
    r, s = sympy.symbols("r s")
    config = hs.Configuration([hs.Ball(s, r), hs.Box(r, 2)], hs.Box(-s, 3), space="span:1,x^2")
    assert config.subs({r: "1/2", "s": 1}) == hs.Configuration(
        [hs.Ball(1, "1/2"), hs.Box("1/2", 2)], hs.Box(-1, 3), space="span:1,x^2"
    )
    assert config.subs("r", 0).supports[0] == hs.Point(s)
    for arguments, complaint in [
        ((r, 2), "support 2"),
        ((r, -1), "support 1"),
        (("t", 1), "no symbol t"),
        ((r,), "dict"),
    ]:
        with pytest.raises(hs.InputError, match=complaint):
            config.subs(*arguments)


def test_subs_takes_no_sign_from_sympy():
    r = sympy.Symbol("r", real=True)
    (point,) = hs.Configuration([hs.Point(sympy.sqrt(r**2))]).subs(r, "cot(3.1415926)")
    assert float(point.at[0]) == pytest.approx(1.866e7, rel=1e-3)


def test_a_notebook_shows_a_table_and_a_picture():
    shown = hs.Configuration.from_arrays(NODES[:4], "0.1")._repr_html_()
    assert "4 discs in the plane" in shown and "fits no degree" in shown and "image/png" in shown
    shown = hs.Configuration([hs.Ball(0, sympy.Symbol("<b>"))])._repr_html_()
    assert "&lt;b&gt;" in shown and "<b>" not in shown and "<img" not in shown


def test_nodes_of_the_triangle_are_warned_of_the_assumed_disc_once():
    nodes = hs.Configuration.from_arrays([(i / 4, j / 4) for i in range(5) for j in range(5 - i)])
    with pytest.warns(UserWarning, match="fill only a part.*triangle") as caught:
        hs.lebesgue_constant(nodes)
        assert sum("--domain triangle" in warning for warning in build_report(nodes).warnings) == 1
        hs.lebesgue_constant(nodes.with_domain("triangle"))
    assert len(caught) == 1


def test_a_missing_domain_is_offered_the_fitting_one():
    nodes = hs.Configuration.from_arrays([(-1, -1), (1, -1), (-1, 1)])
    assert build_report(nodes).lebesgue_note.endswith("--domain biunit-triangle")
    with pytest.raises(hs.InputError, match=r'with_domain\("biunit-triangle"\)'):
        hs.lebesgue_constant(nodes)
