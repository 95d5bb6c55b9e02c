"""What users pass in place of a configuration, and what they are told."""

import numpy as np
import pytest

import histosym as hs
from histosym.report import build_report

NODES = np.random.default_rng(0).uniform(-0.7, 0.7, (21, 2))


@pytest.mark.parametrize("count", [3, 6, 21])
@pytest.mark.parametrize("options", [{}, {"domain": hs.Ball((0, 0), 1)}, {"radii": [0.01] * 21}])
def test_one_coordinate_a_row_is_told_to_transpose(count, options):
    with pytest.raises(hs.InputError, match="transpose"):
        hs.certify(hs.Configuration.from_arrays(NODES[:count].T, **options))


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
