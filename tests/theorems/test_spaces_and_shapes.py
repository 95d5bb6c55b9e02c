"""A theorem says so where it does not cover the space or the shape, and blames only what is at fault."""

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from histosym import AffineMap, Box, Configuration, InputError, Point, Polytope, Simplex, certify, mean
from histosym import strategies as hst
from histosym.theorems import (
    affine_invariance,
    by_orbits,
    by_translation,
    by_varieties,
    explain,
    orbit_criterion,
    placement_tolerance,
)

x, y = sympy.symbols("x y")
CORNERS = [(0, 0), ("1/2", 0), (0, "1/2")]
RINGS = [(5, 0), (3, 4), (-4, 3), (0, -5), (-3, -4), (0, 0)]


def test_theorems_of_total_degree_conclude_nothing_in_another_space():
    """These rings are unisolvent for degree 2, and hold too few supports for Q2."""
    for config in (Configuration.from_arrays(RINGS, 1, space=space) for space in ("Q2", "span:1,x,y,x*y,x^2,y^3")):
        for account in (by_orbits(config), by_varieties(config, ["x^2 + y^2 - 25"])):
            assert (account.status, account.verdict) == ("hypothesis_fails", None)
            assert "total degree" in account.hypotheses[0].claim
    assert explain(Configuration.from_arrays(RINGS, 1, space="Q2")).verdict == "not_unisolvent"


def test_translation_needs_a_space_that_translations_keep():
    """x² - 1/3 is not zero at the centroid of [-1, 1], but its mean is."""
    nodes, space = [0], "span:x^2-1/3"
    config = Configuration.from_arrays(nodes, 1, space=space)
    assert certify(Configuration.from_arrays(nodes, space=space)) and not certify(config)
    assert by_translation(config).status == "hypothesis_fails"
    assert (explain(config).verdict, explain(config).decided_by) == ("not_unisolvent", ())
    with pytest.raises(InputError, match="does not hold all derivatives"):
        placement_tolerance(Configuration.from_arrays([1], 1, space=space))


@pytest.mark.parametrize("space", ["Q1", "span:1,x,y,x^2-y^2", "Q2,1"])
@given(shape=hst.shapes(2, kinds=["ball", "simplex", "edge", "polytope"]), data=st.data())
def test_translation_in_spaces_that_translations_keep(space, shape, data):
    count = Configuration([shape], space=space).unknowns
    shifts = data.draw(st.lists(st.tuples(*[st.integers(-1, 1)] * 2), min_size=count, max_size=count, unique=True))
    config = Configuration([AffineMap.translation(shift)(shape) for shift in shifts], space=space)
    account = by_translation(config)
    assert account.verdict == certify(config).verdict
    if account.verdict == "not_unisolvent":
        assert account.witness != 0 and {mean(account.witness, support) for support in config} == {0}


def test_the_tolerance_in_a_tensor_space():
    """The corners of a square fail for Q1 after moves of 1, which put them all on one axis."""
    config = Configuration.from_arrays([(1, 1), (1, -1), (-1, 1), (-1, -1)], space="Q1")
    assert 0.2 < placement_tolerance(config) < 1
    assert "space Q1" in str(explain(config)) and explain(config).to_json()["space"] == "Q1"


def test_the_affine_image_carries_the_space_along():
    config = Configuration.from_arrays([(1, 1), (1, -1), (-1, 1), (-1, -1)], domain="square", space="Q1")
    turn = AffineMap([[1, 1], [-1, 1]])
    assert not certify(turn(config).with_space("Q1"))
    account = affine_invariance(config, turn)
    assert account.verdict == "unisolvent" and [check.holds for check in account.criteria] == [True, True]
    assert "carries the space Q1 along" in account.conclusion


BASE = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (Polytope([*BASE, (1, 1, 1)]), Polytope([*BASE, (2, 2, 2)]), False),
        (Polytope(BASE), Simplex([(a + 3, b, c) for a, b, c in BASE[::-1]]), True),
        (Simplex([(0, 0), (2, 0)]), Simplex([(5, 1), (3, 1)]), True),
        (Simplex([(0, 0), (2, 0)]), Simplex([(0, 0), (0, 2)]), False),
        (Simplex([(0, 0), (2, 0)]), Box((0, 0), (2, 1)), False),
        (Simplex(BASE[:3]), Simplex(BASE), False),
        (Simplex(BASE[:2]), Point(BASE[0]), False),
    ],
)
def test_translates_among_polytopes_edges_and_faces(first, second, expected):
    for pair in ([first, second], [second, first]):
        assert by_translation(Configuration(pair, degree=0)).hypotheses[0].holds is expected


def test_edges_are_no_balls():
    edges = Configuration([Simplex([corner, (1, 1)]) for corner in CORNERS])
    assert by_orbits(edges).status == "hypothesis_fails" and explain(edges).verdict == "unisolvent"


@pytest.mark.parametrize(
    ("nodes", "radii", "varieties", "remark"),
    [
        ([(0, 0), (3, 0), (6, 0), (2, 5)], [1, 1, 1, 2], ["y"], ""),  # a spare centroid, which is not the cause
        ([(0, 0), (3, 0), (6, 0), (0, 5)], [1, 1, 1, 2], ["y", "x"], "a shape for each variety"),
        ([(0, 0), (3, 0), (6, 0), (0, 5)], [1, 1, 2, 1], ["y", "x"], ""),  # the paper allows that no more than we do
        ([(0, 0), (3, 0), (6, 0)], 1, ["y", "x"], "a centroid on an earlier variety"),
        ([(1, 0), (3, 0), (6, 0)], 1, ["y", "x"], ""),  # the spare one is not on the second variety
        ([(0, 0), (3, 0)], 1, ["y", "x"], ""),  # none is spare
    ],
)
def test_the_paper_is_named_only_where_its_hypotheses_hold_and_ours_do_not(nodes, radii, varieties, remark):
    account = by_varieties(Configuration.from_arrays(nodes, radii, degree=1), varieties)
    assert account.status == "hypothesis_fails"
    assert remark in account.conclusion and account.conclusion.count("The paper") == bool(remark)
    assert ("their radii are 2 and 1" in str(account)) == (radii != 1)


def test_the_orbit_criterion_in_symbols():
    a, b, r, s = sympy.symbols("a b r s")
    account = orbit_criterion(2, 3, [a, "b"], ["r", s])
    assert account.conditions == (a, b, 2 * a**2 - 2 * b**2 + r**2 - s**2, a**2 - b**2 + r**2 - s**2)
    assert account.verdict == "undecided" and len(account.to_json()["conditions"]) == 4
    assert set(orbit_criterion(2, 4, [a, b, 0], [r] * 3).conditions) == {a, b, a - b, a + b}
    assert orbit_criterion(3, 4, [3, 2, 1], [r] * 3).verdict == "unisolvent"
    assert orbit_criterion(2, 3, [a, a], [r, r]).verdict == "not_unisolvent"
    assert orbit_criterion(2, 3, [(a + 1) ** 2 - a**2 - 2 * a - 1, b], [r, r]).status == "hypothesis_fails"


@given(st.integers(1, 3), st.integers(2, 5), st.data())
def test_the_conditions_agree_with_the_criterion_in_numbers(dimension, degree, data):
    names = sympy.symbols(f"a:{degree // 2 + 1}"), sympy.symbols(f"r:{degree // 2 + 1}")
    values = [[data.draw(st.integers(low, 3)) for _ in row] for low, row in zip((1, 0), names, strict=True)]
    given = dict(zip(sum(names, ()), map(sympy.S, values[0] + values[1]), strict=True))
    regular = all(factor.xreplace(given) != 0 for factor in orbit_criterion(dimension, degree, *names).conditions)
    assert regular == (orbit_criterion(dimension, degree, *values).verdict == "unisolvent")
