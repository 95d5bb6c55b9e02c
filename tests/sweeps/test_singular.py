"""Planted singular values are found, once each, and nothing else is."""

import pickle
from fractions import Fraction
from itertools import pairwise
from unittest.mock import Mock

import pytest
import sympy
from flint import arb, arb_poly, fmpq, fmpz_mat
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sympy import Rational, cos, pi, sin, sqrt

from histosym import AffineMap, Ball, Box, Configuration, InputError, Point, Polygon, Simplex, certify, determinant
from histosym import strategies as hst
from histosym.assembly.exact import to_fmpq
from histosym.design import families
from histosym.numbers.balls import sign
from histosym.numbers.exact import exact
from histosym.numbers.precision import at_precision
from histosym.progress import silent
from histosym.sweeps import sweep
from histosym.sweeps.solving import Determinant, Model, _examine, _simple_numerator, evaluated
from histosym.sweeps.systems import scalar
from histosym.sweeps.zeros import SweepState, inner
from histosym.theorems.orbits import radial_matrix

t = sympy.Symbol("t")


def found(supports, span=(-2, 2), **options):
    config = supports if isinstance(supports, Configuration) else Configuration(supports, **options)
    return sweep(config, t, span, steps=0)


def holds(value, number):
    return sign(exact(value.lower) - number) <= 0 <= sign(exact(value.upper) - number)


def assert_lists(result, numbers):
    assert result.decided and len(result.singular) == len(numbers), str(result)
    for value, number in zip(result.singular, map(exact, numbers), strict=True):
        assert holds(value, number) and (value.exact is None or sign(value.exact - number) == 0)
        assert value.upper - value.lower <= abs(value.lower) / 10**8


def ring(count, orbit, radius, turn=0):
    angles = (2 * pi * k / count + turn for k in range(count))
    return [Ball((orbit * cos(angle), orbit * sin(angle)), radius) for angle in angles]


SIZES = st.sampled_from([(1, 2), (1, 4), (2, 1), (2, 2), (2, 3), (3, 1)])


@given(SIZES.flatmap(lambda size: hst.configurations(*size)), hst.rationals(), st.integers(1, 2), st.data())
def test_planted_values_are_found_and_the_list_is_that_of_the_determinant(config, planted, order, data):
    """The last support passes through the first; or touches it and turns back, which is a double root."""
    path = [(t - planted) ** order * x for x in data.draw(hst.points(config.dimension).filter(any))]
    family = config.with_supports([*config.supports[:-1], AffineMap.translation(path)(config.supports[0])])
    result, polynomial = found(family), sympy.Poly(determinant(family), t)
    assert (result.singular == "all") == polynomial.is_zero
    assume(not polynomial.is_zero)
    assert planted in [value.exact for value in result.singular]
    roots = polynomial.sqf_part()
    assert result.decided and len(result.singular) == roots.count_roots(-2, 2)
    assert all(roots.count_roots(exact(v.lower), exact(v.upper)) == 1 for v in result.singular)


@settings(max_examples=settings.default.max_examples // 4)
@given(st.sampled_from([(2, 3), (2, 4), (3, 3)]).flatmap(lambda size: hst.rings(*size)))
def test_rings_have_the_double_roots_of_the_whole_determinant(config):
    """R_m is 2 by 2 for m = d - 2 ≥ 1, and its root is a multiple one of det V."""
    n, d, (first, *_) = config.dimension, config.degree, config.supports
    orbits = list(dict.fromkeys(sum(x**2 for x in ball.center) for ball in config))
    assume(certify(config) and orbits[0] > orbits[1])
    planted = sqrt(first.radius**2 + (orbits[0] - orbits[1]) * (n + 2) / (2 * d - 4 + n))
    family = config.with_supports(
        Ball(ball.center, t) if sum(x**2 for x in ball.center) == orbits[1] else ball for ball in config
    )
    result, polynomial = found(family, (0, 3)), sympy.Poly(determinant(family), t)
    assert "orbit criterion" in result.method and any(holds(value, planted) for value in result.singular)
    assert result.decided and len(result.singular) == polynomial.sqf_part().count_roots(0, 3)
    assert polynomial.rem(sympy.Poly(t**2 - planted**2, t) ** 2).is_zero


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("planted", [sqrt(2) / 3, cos(pi / 7), pi / 5, cos(1)], ids=str)
def test_planted_values_in_irrational_data(planted, order):
    supports = [Ball((0, sqrt(3)), 1), Ball((1, 0), 2), Ball(((t - planted) ** order, sqrt(3)), 1)]
    assert_lists(found(supports), [planted])


def test_simple_roots_of_irrational_data_need_no_number_field(monkeypatch):
    """A quarter turn with an irrational angle changes no singular value, and makes all the data irrational."""
    monkeypatch.setattr("histosym.sweeps.solving._WORK", 0)
    centres = [(Rational(k * k % 11, 11), Rational(k**3 % 17, 17) - Rational(k, 9)) for k in range(15)]
    config = Configuration.from_arrays(centres, [t * (1 + k % 3) for k in range(15)])
    rational = found(config, (0, 1))
    turned = found(AffineMap([[cos(1), -sin(1)], [sin(1), cos(1)]])(config), (0, 1))
    assert len(rational.singular) >= 2
    assert_lists(turned, [value.exact for value in rational.singular])


def test_a_cluster_is_undecided_and_what_is_proved_in_it_is_listed(monkeypatch):
    monkeypatch.setattr("histosym.sweeps.solving._WORK", 0)
    result = found([Point(sqrt(2)), Point(sqrt(2) + (t - 1) ** 2 * (t + cos(1)))])
    (doubt,) = result.undecided
    assert doubt.start.lower < 1 < doubt.end.upper and doubt.end.upper - doubt.start.lower < 1e-8
    assert [holds(value, x) for value, x in zip(result.singular, (-cos(1), 1), strict=True)] == [True, True]


@pytest.mark.parametrize("base", [0, sqrt(2)], ids=str)
def test_a_near_miss_is_no_root_and_a_near_pair_is_two(base):
    gap = Rational(1, 10**30)
    assert_lists(found([Point(base), Point(base + (t - 1) ** 2 + gap**2)]), [])
    pair = found([Point(base), Point(base + (t - 1) ** 2 - gap**2)])
    assert_lists(pair, [1 - gap, 1 + gap])
    assert pair.singular[0].upper < pair.singular[1].lower


@pytest.mark.parametrize("root", [Rational(1, 3), sqrt(2), cos(1)], ids=str)
def test_the_range_is_closed(root):
    supports, gap = [Point(root), Point(t)], Rational(1, 10**40)
    for span in ((root, 2), (-1, root), (root, root)):
        assert_lists(found(supports, span), [root])
    for span in ((root + gap, 2), (-1, root - gap), (2, 2)):
        assert_lists(found(supports, span), [])


def test_the_six_discs_and_their_relatives():
    half, quarter = Rational(1, 2), Rational(1, 4)
    assert_lists(found([*ring(5, half, quarter), Ball((0, 0), t)], (0, 1)), ["3/4"])
    assert_lists(found([*ring(5, half, t), Ball((0, 0), t)], (0, 1)), [])
    assert found(ring(7, half, t)[:6], (0, 1)).singular == "all"
    assert_lists(found([*ring(5, t, quarter), Ball((0, 0), "3/4")], (-1, 1)), [-half, 0, half])
    assert_lists(found([*ring(5, half, quarter), Ball((t, 0), "7/12")], (0, 1)), ["1/3"])
    assert_lists(found([*ring(5, half, quarter, t), Ball((0, 0), 1)], (0, 7)), [])
    assert_lists(found([*ring(5, half, quarter), Ball((0, 0), sqrt(t))], (0, 1)), ["9/16"])


def test_centres_that_pass_each_other_on_their_ring():
    others = [*ring(5, 1, "1/4")[1:], Ball((0, 0), 1)]
    result = found([Ball((cos(t), sin(t)), "1/4"), *others], (0, 2 * pi))
    assert "orbit criterion" in result.method
    assert [value.exact for value in result.singular] == [2 * pi * k / 5 for k in range(1, 5)] and result.decided


def test_rings_at_the_sample_alone_are_not_taken_for_rings():
    """The search looks for rings at one value, and here the sixth radius agrees with the others only there."""
    sample = Rational(str(inner(fmpq(0), fmpq(1))))
    nodes = [(5, 0), (3, 4), (-4, 3), (0, -5), (-3, -4), (0, 0)]
    for config in (
        Configuration.from_arrays(nodes, [1, 1, 1, 1, 1 + 40 * (t - sample) ** 2, 7]),
        Configuration.from_arrays([(5 + 30 * (t - sample), 0), *nodes[1:]], [1] * 5 + [7]),
    ):
        result = found(config, (0, 1))
        assert "orbit" not in result.method and result.decided
        assert len(result.singular) == sympy.Poly(determinant(config), t).sqf_part().count_roots(0, 1)


def test_rings_with_irrational_orbits_agree_with_the_verdict():
    config = families.orbits(6, ["1/50", t, "1/50", "1/50"])
    result = found(config, (0, 2))
    assert result.decided and len(result.singular) >= 4
    for value in result.singular:
        near = [determinant_of_rings(config, exact(end)) for end in (value.lower, value.upper)]
        assert near[0] != near[1]


def determinant_of_rings(config, value):
    """The signs of the det R_m."""
    balls = [config.subs(t, value).supports[i] for i in (0, 13, 22, 27)]
    squares = [(sum(x.evalf(60) ** 2 for x in ball.center), ball.radius.evalf(60) ** 2) for ball in balls]
    return [bool(sympy.Matrix(radial_matrix(2, 6, m, squares, sympy.S)).det() > 0) for m in range(5)]


def test_translates_do_not_depend_on_their_size_unless_the_space_does():
    triangles = [Simplex([(a, b), (a + t, b), (a, b + t**2)]) for a, b in [(0, 0), (3, 0), (0, 3), (3, 3)]]
    result = found(triangles, (1, 2), space="Q1")
    assert "translates" in result.method
    assert_lists(result, [])
    assert_lists(found([Ball(0, t)], (0, 2), space="span:x^2-1/3"), [1])


@pytest.mark.parametrize("unit", [1, sqrt(2)], ids=str)
def test_least_squares_is_singular_only_where_all_minors_are(unit):
    nodes = [(0, 0), (unit, 0), (2, (t - 1) * (t + 1)), (3, (t - 1) * (t - Rational(1, 2)))]
    assert_lists(found(list(map(Point, nodes)), degree=1), [1])
    assert_lists(found(list(map(Point, [*nodes, (4, t)])), degree=1), [])
    assert_lists(found(list(map(Point, [*nodes[:2], (2, (t - 1) ** 2), (3, (t - 1) ** 3)])), degree=1), [1])
    assert found([Point((unit * k * t, 0)) for k in range(4)], degree=1).singular == "all"
    assert found(list(map(Point, nodes)), degree=2).singular == "all"


@pytest.mark.parametrize("unit", [1, sqrt(2)], ids=str)
def test_a_mixture_of_the_rows_adds_no_value(monkeypatch, unit):
    """With weights that pick the first two rows, the mixture is singular at t = 0, and V is not."""
    weights = Mock(return_value=fmpz_mat([[1, 0, 0], [0, 1, 0]]))
    monkeypatch.setattr("histosym.sweeps.solving._row_mixture", weights)
    assert_lists(found([Point(unit), Point(unit + t * (t - 1)), Point(unit + t - 1)], degree=1), [1])
    assert weights.called


def test_singular_throughout_past_the_limit_of_the_number_field(monkeypatch):
    monkeypatch.setattr("histosym.sweeps.solving._WORK", 0)
    twins = [Ball((sqrt(2), t), 1)] * 2
    assert found([*twins, Ball((1, cos(1)), 2)]).singular == "all"


def test_irrational_nodes_that_all_meet_at_zero():
    assert_lists(found([Point(sqrt(2) * t), Point(t), Point(t * t)]), [0, 1, sqrt(2)])


def test_a_ring_in_space_that_breaks_its_pattern():
    """The four centres stay on the unit sphere, and lie in one plane when the last is on the equator."""
    last = ((1 - t**2) / (1 + t**2), 0, 2 * t / (1 + t**2))
    fixed = [(0, 1, 0), (0, -1, 0), ("3/5", "4/5", 0)]
    result = found([Ball(centre, 1) for centre in [*fixed, last]])
    assert "orbit criterion" in result.method
    assert_lists(result, [0])


def test_a_common_factor_of_the_exact_determinant_is_no_zero():
    """A field may leave a quotient uncancelled."""
    factors = _simple_numerator((t**2 - 2) * (t - 3) ** 2 / (t - sqrt(2)) / (t - 5), t)
    assert sympy.expand(sympy.Poly(factors[::-1], t).as_expr() - (t + sqrt(2)) * (t - 3)) == 0


def test_a_short_number_next_to_the_zero_is_not_taken_for_it():
    assert_lists(found([Point(t), Point(Rational(1, 3) + sqrt(2) / 10**200)]), ["1/3 + sqrt(2)/10^200"])


def test_other_functions_of_the_symbol():
    assert_lists(found([Point(cos(t)), Point(t)]), [sympy.Rational("0.7390851332151606416553120876738734040134")])
    assert_lists(found([Point(cos(t)), Point(1)], (-1, 7)), [0, 2 * pi])
    assert_lists(
        found([Point(sin(2 * t + 1)), Point(-1)], (0, 6)), [3 * pi / 4 - Rational(1, 2), 7 * pi / 4 - Rational(1, 2)]
    )
    assert_lists(found([Point(cos(t)), Point(-1)], (0, 4)), [pi])
    assert_lists(found([Point(sqrt(1 - t**2)), Point("3/5")], (-1, 1)), ["-4/5", "4/5"])
    assert_lists(found([Point(sympy.Abs(t)), Point(1 + t / 3)]), ["-3/4", "3/2"])
    assert_lists(found([Point(t * sin(40 * t)), Point(0)], ("1/2", 1)), [k * pi / 40 for k in range(7, 13)])


@pytest.mark.parametrize(
    ("supports", "singular", "undefined"),
    [
        ([Ball(-1, 1), Ball(0, t), Ball(1, 1)], [2], ["[-2, 0)"]),
        ([Box(0, t), Box(0, 1)], [1], ["[-2, 0]"]),
        ([Point(1 / t), Point(2)], ["1/2"], ["0"]),
        ([Point(sqrt(2) / t), Point(2), Point(1 / t)], ["1/2", sqrt(2) / 2], ["0"]),
        ([Point(1 / (1 + 1 / t)), Point(0)], [], ["-1", "0"]),
        ([Point(sqrt(t - 1)), Point("1/2")], ["5/4"], ["[-2, 1)"]),
        ([Point(sqrt(1 - t**2)), Point(5)], [], ["[-2, -1)", "(1, 2]"]),
        ([Simplex([(0, 0), (1, 0), (0, t**2 - 2)]), Point((0, 0)), Point((1, 0))], [], ["-sqrt(2)", "sqrt(2)"]),
        ([Simplex([(0, 0), (t, t)]), Point((1, 0)), Point((0, 1))], [1], ["0"]),
        ([Polygon([(0, 0), (2, 0), (2, 1), (1, t), (0, 1)])], [], ["[-2, 0]"]),
        ([Polygon([(0, 0), (t, 0), (1, 0), (0, 1)])], [], ["[-2, 0]", "[1, 2]"]),
        ([Polygon([(-3, 0), (1, 0), (t, 0), (3, 0), (0, 1)])], [], ["[-2, 1]"]),
        ([Ball(0, -((t - 1) ** 2)), Point(1)], [], ["[-2, 1)", "(1, 2]"]),
    ],
    ids=lambda entry: str(entry)[:50],
)
def test_values_without_supports_are_listed_apart(supports, singular, undefined):
    result = found(supports)
    assert_lists(result, singular)
    assert list(map(str, result.undefined)) == undefined


@given(st.sampled_from([cos(3 * t) + t, 1 / (t - 3), sqrt(t + 4) * sin(t), sympy.tan(t / 3)]), hst.rationals(-1, 0))
def test_a_model_is_within_its_error_of_the_function_and_its_slope(function, low):
    with at_precision(100):
        search, low = SweepState(t, [exact(-1), exact(1)], 8, silent), to_fmpq(low)
        model = Determinant(scalar("f", function), search).model(low, low + fmpq(1, 2))
        gaps = [
            abs(polynomial(arb(s)) - evaluated(exactly, arb(model.centre + s * model.radius)) * scale)
            for polynomial, exactly, scale in (
                (model.polynomial, function, 1),
                (model.polynomial.derivative(), function.diff(t), model.radius),
            )
            for s in (-1, 0, 1)
        ]
        assert all(gap < model.error for gap in gaps) and model.error < 1


def test_no_model_reaches_across_a_pole_a_kink_or_a_branch_point():
    search = SweepState(t, [exact(-1), exact(1)], 8, silent)
    for function in (1 / t, sympy.Abs(t), sqrt(t), sin(1 / t), sympy.cot(t), sqrt(t**2 + Rational(1, 100))):
        with at_precision(100):
            assert Determinant(scalar("f", function), search).model(fmpq(1, 10), fmpq(1, 2)) is None


def test_the_error_of_a_model_counts():
    """The polynomial 1 + s/2 has no zero on [-1, 1], but a function within 1 of it may."""
    search = SweepState(t, [exact(-1), exact(1)], 8, silent)
    with at_precision(100):
        sharp, blunt = (
            _examine(Model(arb_poly([1, 0.5]), fmpq(0), fmpq(1), arb(e)), fmpq(-1), fmpq(1), search) for e in (0, 1)
        )
    assert sharp == ([], []) and blunt[1] and not blunt[0]


def test_a_zero_at_a_branch_point_is_listed_inside_a_doubt_and_one_without_supports_is_not():
    result = found([Point(t * sqrt(t**2 - 1)), Point(0)])
    assert [value.exact for value in result.singular] == [-1, 1] and len(result.undecided) == 2
    assert_lists(found([Ball(t + 1, t), Point(0)]), [])


def test_a_pole_of_a_tangent_is_undefined():
    result = found([Point(sympy.tan(t)), Point(1)], (0, 2))
    assert [value.exact for value in result.singular] == [pi / 4]
    assert [part.start.exact for part in result.undefined] == [pi / 2] and result.decided


def test_past_the_work_limit_the_range_is_undecided(monkeypatch):
    monkeypatch.setattr("histosym.sweeps.zeros.MOST_WORK", 0)
    for unit in (1, sqrt(2)):
        result = found([Point(unit), Point(t)], (0, 2))
        assert not result.decided and [str(part) for part in result.undecided] == ["[0, 2]"]
        assert "every value of the range that is not listed" in str(result)


def test_a_polynomial_past_the_degree_of_exact_roots(monkeypatch):
    monkeypatch.setattr("histosym.limits.MAX_ROOT_DEGREE", 4)
    assert_lists(found([Point(t * (t**5 - 2) ** 2), Point(0)]), [0, "2^(1/5)"])


@pytest.mark.parametrize("other", [3, sqrt(3)], ids=str)
def test_many_digits(other):
    (value,) = sweep(Configuration([Point(t**7 + t), Point(other)]), t, (0, 2), steps=0, digits=200).singular
    low, high = (exact(end) for end in (value.lower, value.upper))
    assert sign(low**7 + low - other) < 0 < sign(high**7 + high - other) and high - low < low / 10**200


def test_rows_give_the_verdict_and_the_constant():
    result = sweep(Configuration([Ball(-t, "1/4"), Ball(t, "1/4")], Box(-1, 1)), "t", "0:1", steps=5)
    assert [row.verdict for row in result.rows] == ["not_unisolvent"] + ["unisolvent"] * 4
    assert all(Fraction(4, k) in row.lebesgue for k, row in enumerate(result.rows) if k)
    assert [(row.disjoint, row.inside) for row in result.rows] == [(False, True), *[(True, True)] * 3, (True, False)]
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_family_over_its_degree_and_over_its_radius():
    by_degree = sweep(families.equispaced_segments, "degree", (0, 4), digits=3)
    assert [row.supports for row in by_degree.rows] == [1, 2, 3, 4, 5] and by_degree.singular == ()
    assert all(a.lebesgue < b.lebesgue for a, b in pairwise(by_degree.rows))
    in_line = sweep(lambda degree: Configuration.from_arrays([0, 1, 1], degree=degree), "degree", (1, 2))
    assert [value.exact for value in in_line.singular] == [2] and "no Λ" not in str(in_line)
    by_radius = sweep(lambda radius: families.chebyshev_orbits(3, radius), "radius", (0, "1/10"), steps=2, digits=3)
    assert by_radius.singular == () and all(row.lebesgue for row in by_radius.rows)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("s", (0, 1)), "no symbol 's', only 't'"),
        ((t, (1, 0)), "the lower one first"),
        ((t, (0, t)), "two numbers"),
        ((t, "0-1"), "its two ends"),
        ((t, (0, "q")), "the range: cannot read"),
        ((3, (0, 1)), "symbol or its name"),
        ((t, (-2, -1)), "no supports at any value of the range: support 1: the radius"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        sweep(Configuration([Ball(0, t), Point(1)]), *arguments)


def test_two_symbols_are_refused():
    with pytest.raises(InputError, match=r"one symbol.*'s' and 't'"):
        found([Ball(sympy.Symbol("s"), t), Point(1)])


def test_no_stretch_is_called_undefined_where_a_guard_is_in_doubt():
    bump = Configuration([Ball(0, Rational(1, 100) - (t - Rational(1, 5)) ** 2 - t**600), Ball(t - Rational(1, 5), 1)])
    assert certify(bump.subs(t, "1/5")).verdict == "not_unisolvent"
    result = sweep(bump, t, (0, 1), steps=0)
    assert not result.decided and list(map(str, result.undefined)) == ["0", "1"]
    # The radius touches 0 from below, where cos t = t, and the two supports then have one centre.
    touching = Configuration([Ball(0, (t - 2) * sympy.expand((cos(t) - t) ** 2)), Ball(0, 1)])
    (doubt,) = sweep(touching, t, (0, 3), steps=0).undecided
    assert doubt.start.lower < 0.7390851332151607 + 1e-15 and 0.7390851332151607 - 1e-15 < doubt.end.upper < 0.74
