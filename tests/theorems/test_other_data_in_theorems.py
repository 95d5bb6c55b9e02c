"""The theorems on data that are not plain means, and on annuli."""

import pytest

import histosym as hs
from histosym import AffineMap, Annulus, Box, Configuration, Functional, InputError, Point, theorems

RINGS = Configuration([Annulus(center, 1, 2) for center in ((0, 0), (5, 0), (0, 5))], "box:-2,-2:7,7")


def test_translates_that_carry_a_derivative_are_not_judged_by_their_centres():
    config = Configuration([Functional(Box(x, x + 1), "u_x") for x in (0, 1)], Box(0, 2))
    found = hs.explain(config, varieties=["x - 1/2"])
    assert (found.verdict, found.decided_by, found.witness) == ("not_unisolvent", (), 1)
    for account in (*found.accounts, theorems.affine_invariance(config, AffineMap([[2]]))):
        assert account.status == "hypothesis_fails" and "datum 1 is the mean of 'u_x'" in str(account)
    assert "makes every datum zero" in str(found)


def test_translates_of_an_annulus_are_judged_by_their_centres():
    assert hs.explain(RINGS).decided_by == ("translation",)
    circle = [(5, 0), (0, 5), (-5, 0), (0, -5), (3, 4), (4, 3)]
    config = Configuration([Annulus(center, 1, 2) for center in circle])
    account = theorems.by_translation(config)
    assert account.verdict == "not_unisolvent" and account.witness != 0
    assert all(hs.mean(account.witness, ring) == 0 for ring in config)


def test_only_a_similarity_carries_an_annulus():
    assert theorems.affine_invariance(RINGS, AffineMap([[0, 2], [-2, 0]]), 2).verdict == "unisolvent"
    assert "that of support 1 is not" in str(theorems.affine_invariance(RINGS, AffineMap([[1, 1], [0, 1]])))


def test_annuli_have_the_tolerance_of_their_centres_at_degree_1():
    centres = RINGS.with_supports(Point(ring.center) for ring in RINGS)
    assert theorems.placement_tolerance(RINGS) == theorems.placement_tolerance(centres)


def test_a_weighted_value_has_no_tolerance_even_at_degree_0():
    with pytest.raises(InputError, match=r"the placement tolerance needs plain means, but datum 1 .* 'x\*u'"):
        theorems.placement_tolerance(Configuration([Functional(Point(1), "x*u")]))  # a move to 0 makes it singular


def test_the_operator_norm_with_an_annulus_beside_an_overlap():
    boxes = [Box((4, 0), (6, 1)), Box((5, 0), (7, 1))]
    with_ring, with_point = (
        hs.operator_norm(Configuration([third, *boxes], "box:-2,-2:7,7"), 4)
        for third in (Annulus((0, 5), 1, 2), Point((0, 5)))
    )
    assert max(with_ring.lower, with_point.lower) <= min(with_ring.upper, with_point.upper)


@pytest.mark.parametrize(
    ("first", "message"),
    [
        (Functional(Box((0, 0), (1, 1)), "2*u"), r"the operator norm needs .* datum 1 is the mean of '2\*u'"),
        (Functional(hs.Ball((1, 0), 1), profile="jacobi:1"), "overlapping supports needs plain means, but datum 1"),
        (Annulus((1, 0), 1, 2), "where the annulus of support 1 is overlapped"),
    ],
)
def test_the_operator_norm_says_what_it_does_not_take(first, message):
    with pytest.raises(InputError, match=message):
        hs.operator_norm(Configuration([first, Box((1, 0), (3, 1)), Point((0, 5))], "box:-2,-2:7,7"))
