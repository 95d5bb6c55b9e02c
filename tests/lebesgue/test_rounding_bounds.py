"""Each claimed bound on rounding, against the exact Lagrange polynomials."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx

from histosym.assembly.floats import FloatModel, evaluate
from histosym.configuration import Configuration
from histosym.errors import UndecidedError
from histosym.geometry import cubature
from histosym.geometry.cells import BALL, CUBE
from histosym.geometry.lifts import split
from histosym.lebesgue.proof.peaks import bound_near_top
from histosym.lebesgue.proof.search import signs
from histosym.lebesgue.proof.surrogate import from_floats
from histosym.numbers.rounding import largest, to_balls
from histosym.spaces import frame
from tests.lebesgue.layouts import DOMAINS, random_configuration
from tests.lebesgue.oracle import ExactLagrange


def exact_point(surrogate, cell):
    with ctx.workprec(200):
        y = [Fraction(str(ball.mid().fmpq())) for ball in surrogate.lift.points(to_balls(cell[:, None]))[:, 0]]
    rows = zip(surrogate.piece.offset, surrogate.piece.matrix, strict=True)
    return [Fraction(str(b)) + sum(Fraction(str(a)) * v for a, v in zip(row, y, strict=True)) for b, row in rows]


@pytest.mark.parametrize("extra", [0, 7], ids=["interpolation", "least squares"])
@pytest.mark.parametrize("domain", DOMAINS.values(), ids=DOMAINS)
def test_computed_values_sizes_and_signs_hold(domain, extra):
    config = random_configuration(domain, {1: 5, 2: 4, 3: 2}[domain.dimension], seed=4, extra=extra)
    exact, surrogate = ExactLagrange(config), from_floats(FloatModel(config))[-1]
    levels, rng = [surrogate.lift.cover(10)], np.random.default_rng(0)
    for _ in range(12):
        levels.append(split(levels[-1][:, rng.choice(levels[-1].shape[1], 4)]))
    cells = np.array([level[:, 0] for level in levels[::2]]).T
    computed = np.hstack(list(evaluate(surrogate.basis, surrogate.coefficients, surrogate.points(cells))))
    proved = signs(surrogate, cells, 2 * surrogate.sizes.sum())
    assert proved.any()
    for cell, values, claimed in zip(cells.T, computed.T, proved.T, strict=True):
        truth = exact.values(exact_point(surrogate, cell))
        errors = np.array([float(abs(Fraction(v) - t)) for v, t in zip(values, truth, strict=True)])
        size = float(sum(map(abs, truth)))
        assert (errors <= surrogate.relative * size + surrogate.absolute).all()
        assert errors.sum() <= surrogate.total_relative * size + surrogate.absolute.sum() < 1e-4 * size
        assert (np.abs(values) <= surrogate.sizes).all()
        for corner in (split(cell[:, None]) - cell[:, None]).T:
            assert all(
                s * t >= 0 for s, t in zip(claimed.tolist(), exact.values(exact_point(surrogate, corner)), strict=True)
            )


def test_a_wrong_inverse_shows_in_the_bound():
    model = FloatModel(random_configuration(DOMAINS["disc"], 3, seed=1))
    model.inverse = model.inverse * (1 + 1e-5)
    assert from_floats(model)[0].total_relative > 1e-5


@pytest.mark.parametrize("degree", [None, 1])
def test_float64_never_vouches_for_a_singular_matrix(degree):
    on_a_line = Configuration.from_arrays([(k / 8, k / 8) for k in range(6)], degree=degree)
    assert from_floats(FloatModel(on_a_line)) is None


def test_largest_is_sound_for_overlapping_and_broken_balls():
    assert largest([arb(1, 0.5), arb(-1.25)]) >= 1.5
    assert not largest([arb(1), arb.nan()]).is_finite()


@pytest.mark.parametrize(
    ("polynomials", "has_cap"),
    [
        (lambda x, y: [3 - x * x - y * y], True),
        (lambda x, y: [3 - x * x - y * y + x / 10**9], True),  # the top is a little off the point
        (lambda x, y: [3 - x * x - y * y, x * y], True),  # a term of either sign that bends less
        (lambda x, y: [3 - x * x - y * y, x / 10 + arb(1) / 10**4], False),  # not at a top
        (lambda x, y: [3 - x * x - y * y, x / 10], False),  # a kink
        (lambda x, y: [3 - x * x - y * y, 3 * x * y], False),  # a term of either sign that bends more
        (lambda x, y: [3 - x * x + y * y], False),  # a saddle
        (lambda x, y: [3 - x * x], False),  # a ridge
    ],
)
def test_caps_are_proved_only_where_true(polynomials, has_cap):
    lift = CUBE.lift(2, 2)

    def terms(lifted):
        return np.array([polynomials(*point) for point in lift.points(lifted).T])

    with ctx.workprec(200):
        point = to_balls(np.array([0, 0, 1]))
        cap = bound_near_top(terms, lift, point, arb(5), arb(1e-16))
        assert bool(cap.bound < cap.value + 1e-16) == has_cap
        if cap.bound.is_finite():
            rays = np.array([[1, -1, 0.7, -0.7], [0, 0, 0.7, 0.7]])
            steps = np.hstack([to_balls(rays) * cap.radius / 2**k for k in range(40)])
            assert not any(value > cap.bound for value in np.abs(terms(lift.move(point, steps))).sum(axis=1))


def test_a_cubature_rule_that_arb_does_not_pin_down_is_refused(monkeypatch):
    exact_axis = BALL.axis_rule
    monkeypatch.setattr(BALL, "axis_rule", lambda *key: [(x + arb(0, 1e-17), w, s) for x, w, s in exact_axis(*key)])
    with pytest.raises(UndecidedError, match="cubature rule"):
        cubature.unit_rule.__wrapped__("ball", 2, 5)


def test_the_frame_holds_a_polygon_even_if_floats_misjudge_its_size(monkeypatch):
    monkeypatch.setattr(frame, "approximate", lambda number: float(number) / 2)
    around = frame.Frame.around(DOMAINS["L"])
    (center, _), ((half, _), _) = around.piece.offset, around.piece.matrix
    assert center + half * around.scale > 2
