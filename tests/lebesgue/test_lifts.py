"""The geometry on which the pruning rests: cells cover, children tile, and radii are not understated."""

import numpy as np
import pytest
from flint import arb, ctx

from histosym.geometry.cells import UNIT_CELLS
from histosym.geometry.lifts import cosine_floor, split
from histosym.geometry.sampling import gauge
from histosym.numbers.rounding import to_balls, to_floats

pytestmark = pytest.mark.parametrize(
    ("reference", "n"), [(reference, n) for reference in ("ball", "cube", "simplex") for n in (1, 2, 3)]
)


def distance(reference, a, b):
    if reference == "cube":
        return 2 * np.abs(np.arctan(a[:-1] / a[-1]) - np.arctan(b[:-1] / b[-1])).max(axis=0)
    chord = np.linalg.norm(a / np.linalg.norm(a, axis=0) - b / np.linalg.norm(b, axis=0), axis=0)
    return 2 * np.arcsin(chord / 2)


def random_lifted(reference, n, count):
    rng = np.random.default_rng(0)
    if reference == "cube":
        return np.vstack([np.clip(rng.normal(size=(n, count)), -1, 1), np.ones(count)])
    v = rng.normal(size=(n + 1, count))
    v[-1] = np.abs(v[-1]) * (rng.random(count) < 0.8)
    return np.abs(v) if reference == "simplex" else v


def test_every_point_lies_in_a_cell_at_each_level(reference, n):
    lift = UNIT_CELLS[reference].lift(n, 3)
    cells = lift.cover(2)
    assert cells.shape[1] == lift.cover_size(2)
    for level in range(2):
        for v in random_lifted(reference, n, 60).T:
            on_face = v / np.abs(v).max() * 4 * 2**level
            assert (np.abs(cells - on_face[:, None]) <= cells % 2 + 1e-9).all(axis=0).any()
        assert gauge(reference, lift.points(cells)).max() < 1
        cells = split(cells)


def test_the_corners_of_a_cell_are_within_its_radius(reference, n):
    lift = UNIT_CELLS[reference].lift(n, 3)
    for fineness in (1, 5):
        cells = lift.cover(fineness)
        centres = np.repeat(cells, 2**n, axis=1)
        corners = split(cells) - centres
        spans = distance(reference, centres, corners) / lift.radii(centres)
        assert spans.max() <= 1
    assert spans.max() > 0.85


def test_steps_have_their_length_and_reach_bounds_them(reference, n):
    lift, start = UNIT_CELLS[reference].lift(n, 3), random_lifted(reference, n, 1)
    steps = np.random.default_rng(1).normal(size=(n, 5)) / 10
    with ctx.workprec(100):
        ends = to_floats(lift.move(to_balls(start[:, 0]), to_balls(steps)))
    lengths = np.linalg.norm(steps, np.inf if reference == "cube" else 2, axis=0)
    assert distance(reference, start, ends) == pytest.approx(lengths, rel=1e-12)
    cells = lift.cover(4)
    centres = np.repeat(cells, 2**n, axis=1)
    assert (distance(reference, start, split(cells) - centres) <= lift.reach(start[:, 0], centres)).all()


def test_sigma_is_the_true_frequency(reference, n):
    """A Chebyshev polynomial of the first coordinate attains the Bernstein–Szegő bound, and keeps to it."""
    lift = UNIT_CELLS[reference].lift(n, 5)
    top = np.eye(n + 1)[0] + (reference == "cube") * np.eye(n + 1)[-1]
    cells = split(lift.cover(12))
    x = lift.points(cells)[0]
    values = np.cos(5 * np.arccos(2 * x - 1 if reference == "simplex" else x))
    angles = lift.sigma * distance(reference, top[:, None], cells)
    near = angles < 1.5
    slack = values[near] - cosine_floor(angles[near])
    assert 0 <= slack.min() < 1e-4
    assert all(
        arb(floor) < arb(angle).cos()
        for angle, floor in zip(angles[:99], cosine_floor(angles), strict=False)
        if angle < 2
    )
