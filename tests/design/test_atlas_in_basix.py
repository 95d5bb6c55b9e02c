"""The atlas's nodes as an element of Basix."""

from itertools import permutations

import numpy as np
import pytest

from histosym.design.atlas import entries

basix = pytest.importorskip("basix")


@pytest.fixture(scope="module")
def example():
    from examples import basix_element

    return basix_element


@pytest.mark.parametrize(("cell", "degree"), [("triangle", 2), ("triangle", 9), ("tetrahedron", 6)])
def test_neighbours_agree_on_a_facet_however_they_are_turned(example, cell, degree):
    element, n = example.custom_element(cell, degree), 2 + (cell == "tetrahedron")
    assert element.dof_transformations_are_permutations
    assert element.tabulate(0, element.points)[0, :, :, 0] == pytest.approx(np.eye(element.dim), abs=1e-10)
    corners, weights = basix.geometry(element.cell_type), np.random.default_rng(0).dirichlet([1] * n, 5)
    traces = []
    for facet in permutations(range(n + 1), n):
        # Any data at the nodes, as long as those on the facet depend only on where they lie in it.
        local = np.column_stack([1 - element.points.sum(axis=1), element.points])[:, facet]
        data = np.where(local.sum(axis=1) > 1 - 1e-12, np.cos(30 * local @ np.arange(n)), sum(facet) + facet[0])
        traces.append(element.tabulate(0, weights @ corners[list(facet)])[0, :, :, 0] @ data)
    assert np.ptp(traces, axis=0).max() < 1e-10


def test_the_element_has_the_stored_constant(example):
    constants = example.main([("triangle", 8), ("tetrahedron", 5)])
    for cell, degree in (("triangle", 8), ("tetrahedron", 5)):
        entry = entries(domain=cell, symmetric=True)[degree - 1]
        assert float(constants[cell, "atlas"].upper) == pytest.approx(float(entry.upper), rel=2e-8)
        assert constants[cell, "atlas"].upper < constants[cell, "gll_warped"].lower
