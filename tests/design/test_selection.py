"""Fekete and Leja supports, against the greedy definitions worked out by brute force."""

import pickle

import numpy as np
import pytest

from histosym import Ball, Box, Configuration, InputError, Polygon, Simplex, certify, lebesgue_constant
from histosym.design.selection import select
from histosym.geometry.relations import inside, overlapping_pairs

CENTERS = np.random.default_rng(5).uniform(-0.6, 0.6, (40, 2))
RADII = np.random.default_rng(6).uniform(0, 0.4, 40)


def quadratic_means(radii):
    x, y = CENTERS.T
    return np.column_stack([x**0, x, y, x * x + radii**2 / 4, x * y, y * y + radii**2 / 4])


@pytest.mark.parametrize("radii", [RADII, np.full(40, 0.3)], ids=["several radii", "one radius"])
def test_fekete_adds_the_most_volume_at_each_step(radii):
    q, chosen = np.linalg.qr(quadratic_means(radii)).Q, []
    for _ in range(6):
        chosen.append(max(range(40), key=lambda i: np.linalg.det(q[[*chosen, i]] @ q[[*chosen, i]].T)))
    assert list(select(Configuration.from_arrays(CENTERS, radii), 2).indices) == chosen


def test_leja_maximises_the_leading_determinants_of_the_monomials():
    means, chosen = quadratic_means(np.full(40, 0.3)), [0]
    for size in range(2, 7):
        chosen.append(max(range(40), key=lambda i: abs(np.linalg.det(means[[*chosen, i], :size]))))
    assert list(select(Configuration.from_arrays(CENTERS, 0.3), 2, method="leja").indices) == chosen


def test_leja_supports_serve_the_lower_degrees():
    candidates = Configuration.from_arrays(CENTERS, RADII / 10)
    assert select(candidates, 5, method="leja").indices[:10] == select(candidates, 3, method="leja").indices


def test_fekete_nodes_of_the_interval_are_near_the_lobatto_nodes():
    chosen = np.sort(select(Box(-1, 1), 4, radius=0).config.centers().ravel())
    assert chosen == pytest.approx([-1, -((3 / 7) ** 0.5), 0, (3 / 7) ** 0.5, 1], abs=0.05)


@pytest.mark.parametrize(
    ("domain", "degree"),
    [
        (Box(0, 7), 30),
        (Ball((10**9, -2000), 150), 10),
        (Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]), 6),
        (Simplex([(0, 0), (1000, 999), (1000, 1001)]), 6),
        (Simplex([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]), 4),
        (Ball([0] * 4, 1), 2),
    ],
)
def test_any_domain_gets_a_stable_layout(domain, degree):
    selection = select(domain, degree, count=3000)
    config = selection.config
    assert (config.degree, config.domain, certify(config).verdict) == (degree, domain, "unisolvent")
    assert not overlapping_pairs(config.supports) and all(inside(support, domain) for support in config)
    assert lebesgue_constant(config, 1).upper < len(config)
    assert pickle.loads(pickle.dumps(selection)) == selection


def test_the_grid_is_uniform_until_that_is_too_coarse():
    usual, coarse = select(Ball((0, 0), 1), 5), select(Ball((0, 0), 1), 12, count=400)
    assert "uniform" in usual.source and 7500 < usual.candidates < 8500
    assert "clustered" in coarse.source


def test_a_given_radius_is_kept_inside():
    config = select(Box((0, 0), (2, 1)), 3, radius="0.2", count=500).config
    assert all(float(support.radius) == 0.2 and inside(support, config.domain) for support in config)


@pytest.mark.parametrize(
    ("among", "options", "message"),
    [
        (Configuration.from_arrays(CENTERS), {}, "name the degree"),
        (Configuration.from_arrays(CENTERS), {"degree": 8}, "only 40 candidates"),
        (Configuration.from_arrays(CENTERS), {"degree": 2, "radius": 1}, "our own candidates"),
        (Box(0, 1), {"degree": 2, "method": "best"}, "'fekete' or 'leja'"),
        (Box(0, 1), {"degree": 2, "radius": 1}, "fewer candidates of radius 1"),
        (Box(0, 1), {"degree": 20, "count": 5}, "from 21"),
        (Ball((0, 0), 1), {"degree": 200}, "past the limit"),
    ],
)
def test_bad_input_names_its_cause(among, options, message):
    with pytest.raises(InputError, match=message):
        select(among, **options)


def test_the_space_of_the_candidates_is_honoured():
    """For 1, x² the origin and one end are best; total degree 1 would take both ends."""
    line = Configuration.from_arrays([-1, "-0.5", 0, "0.5", "0.9"], space="span:1,x^2")
    chosen = select(line)
    assert sorted(chosen.indices) == [0, 2] and chosen.config.space == line.space
    with pytest.raises(InputError, match="disagree"):
        select(line, 1)


def test_text_names_a_polytope_to_select_in():
    config = select("polytope:0,0,0:1,0,0:0,1,0:1,1,0:0,0,1", 1, count=100).config
    assert len(config) == 4 and all(inside(ball, config.domain) for ball in config)
