"""Every file here can fail: its main check does, once a hypothesis is dropped or a result is falsified."""

from dataclasses import replace
from decimal import Decimal
from functools import partial
from importlib import util
from itertools import combinations
from pathlib import Path

import pytest
import sympy
from hypothesis import Phase, settings

from histosym import AffineMap, Ball, Configuration, Functional, Point, lagrange_basis, lebesgue_constant, vandermonde
from histosym import strategies as hst
from histosym.exact.lagrange import histopolant
from proofs_checks import tools
from proofs_checks.tools import unisolvent_configurations

HERE = Path(__file__).parent


def too_large(config, digits):
    found = lebesgue_constant(config, digits)
    return replace(found, lower=found.lower * Decimal("1.01"))


def one(config, digits):
    return replace(lebesgue_constant(config, digits), lower=Decimal(1), upper=Decimal(1))


def unequal(supports):
    """With the last support half as large again."""
    *others, last = supports
    return Configuration([*others, AffineMap.scaling("3/2", [-c / 2 for c in last.centroid])(last)])


def overlapping(disjoint, kinds):
    return unisolvent_configurations(kinds=kinds)


#: For each file: the test, its arguments, and what is put in place of names in that file or in one that it imports.
FAULTS = {
    "affine_invariance": (
        "the_lagrange_basis_follows_the_map_for_all_shapes",
        (),
        {"lagrange_basis": partial(lagrange_basis, integrals=True)},
    ),
    "all_translates": ("the_top_degree_part_survives_for_all_shapes", (), {"mean": lambda p, shape: 0 * p}),
    "circle_nodes": (
        "distinct_nodes_are_unisolvent",
        (),
        {"on_circle": lambda r, slopes: tools.on_circle(r, [t.p % 2 for t in slopes])},
    ),
    "dimension_count": (
        "the_formula_is_the_rank_at_enough_points",
        (2, 3),
        {"Point": lambda at: Point([at[0], 2 * at[1] + at[0] ** 3])},
    ),
    "error_inequality": ("the_error_is_within_a_factor_of_any_other", (), {"operator_norm": one}),
    "factorisation": ("repair_the_curve_divides_the_averaged_polynomial", (), {"averaged": lambda p, shape: p}),
    "fekete_bound": (
        "the_bound_holds_on_the_family",
        (),
        {"fekete": lambda family, n: Configuration(next(combinations(family, n)))},
    ),
    "general_invariance": (
        "piola_maps_keep_the_spaces_and_the_moments",
        ("N1",),
        {"covariant": lambda matrix: matrix / matrix.det()},
    ),
    "generic_unisolvence": (
        "along_a_line_of_shifts_only_finitely_many_are_singular",
        (),
        {"shifted": lambda shapes, shifts: Configuration(AffineMap.translation(shifts[0])(k) for k in shapes)},
    ),
    "identities": (
        "orbits_with_all_radii_free",
        (2, 3),
        {"proofs_checks.identities.orbits.ball_moment": lambda alpha: int(not any(alpha))},
    ),
    "lagrange_duality": (
        "the_inverse_transpose_of_v_gives_the_dual_basis",
        (),
        {"vandermonde": lambda c: vandermonde(c).T},
    ),
    "lambda_at_least_one": (
        "the_lebesgue_function_is_nowhere_below_one",
        (),
        {"lagrange_basis": partial(lagrange_basis, integrals=True)},
    ),
    "leja_bases": (
        "the_sequences_agree",
        (),
        {"vandermonde": lambda c, basis=None: vandermonde(c)[:, :: -1 if basis else 1]},
    ),
    "lower_bound": ("no_norm_on_the_ball_is_below_its_bound", (), {"operator_norm": one}),
    "norm_bound": ("the_enclosures_are_in_that_order", (), {"operator_norm": too_large}),
    "norm_equality": (
        "on_disjoint_supports_the_norm_at_a_point_is_the_lebesgue_function",
        (),
        {"proofs_checks.tools.unisolvent_configurations": overlapping},
    ),
    "orbit_algorithm": ("repair_with_one_radius_its_balls_are_unisolvent", (2,), {"Configuration": unequal}),
    "orbit_criterion": (
        "the_factored_determinant_and_the_verdict_on_random_rings",
        (),
        {"count_harmonics": lambda n, m: 1},
    ),
    "orbit_radii": (
        "the_second_rule_gives_regular_radial_matrices",
        (),
        {"room": lambda annulus, count: sympy.Rational(2, count)},
    ),
    "orbit_theorem": (
        "counterexample_meets_every_printed_hypothesis",
        ("six discs",),
        {"Ball": lambda center, radius: Ball(center, "1/4")},
    ),
    "projector": (
        "it_fixes_the_polynomials_of_its_degree",
        (),
        {"histopolant": lambda c, data: histopolant(c, data[::-1])},
    ),
    "sampled_formulas": (
        "they_are_the_largest_sample_and_never_pass_lambda",
        (),
        {"vandermonde": lambda c, integrals: vandermonde(c)},
    ),
    "small_supports": ("repair_holds_for_all_shapes", (), {"shrinking": lambda alpha, bound: min(alpha * bound, 1)}),
    "spare_support": (
        "repair_with_one_radius_it_may_be_anywhere_off_the_orbits",
        (),
        {"unisolvent": lambda c: tools.unisolvent(unequal(c))},
    ),
    "sphere_factorisation": (
        "repair_the_sphere_divides_the_averaged_polynomial",
        (),
        {"mean": lambda p, ball: tools.at(p, ball.center)},
    ),
    "stability_inequality": ("noise_is_amplified_by_at_most_the_norm", (), {"operator_norm": one}),
    "translation": (
        "the_determinant_is_the_nodal_one_for_all_shapes",
        (),
        {"histosym.strategies.translates": hst.configurations},
    ),
    "two_forms_of_lambda": ("the_form_with_compacts_stays_below_the_form_with_points", (), {"lebesgue_constant": one}),
    "weighted_translation": (
        "the_determinant_is_the_nodal_one_times_a_power_of_the_total",
        (),
        {"translated": lambda datum, shift: Functional(AffineMap.translation(shift)(datum.shape), datum.of)},
    ),
    "varieties": (
        "repair_with_one_shape_and_nodes_off_the_earlier_varieties",
        ("circle",),
        {"translates": lambda shape, nodes: unequal([AffineMap.translation(node)(shape) for node in nodes])},
    ),
}


def test_every_file_has_a_fault():
    assert {path.stem.removeprefix("test_") for path in HERE.glob("test_*.py")} == {*FAULTS, "able_to_fail"}


@pytest.mark.parametrize("name", FAULTS)
def test_the_check_fails(name, monkeypatch):
    """The file is loaded afresh, so that its properties stop at the first failure and do not shrink it."""
    test, arguments, changes = FAULTS[name]
    for target, value in changes.items():
        if "." in target:
            monkeypatch.setattr(target, value)
    spec = util.spec_from_file_location(name, HERE / f"test_{name}.py")
    module, profile = util.module_from_spec(spec), settings.default
    try:
        settings.register_profile(
            "failing", profile, phases=[Phase.generate], max_examples=200, derandomize=True, report_multiple_bugs=False
        )
        settings.load_profile("failing")
        monkeypatch.setattr(tools, "fewer", settings())
        spec.loader.exec_module(module)
    finally:
        settings.load_profile("thorough" if tools.THOROUGH else "quick")
    for target, value in changes.items():
        if "." not in target:
            monkeypatch.setattr(module, target, value)
    with pytest.raises(AssertionError):
        getattr(module, f"test_{test}")(*arguments)
