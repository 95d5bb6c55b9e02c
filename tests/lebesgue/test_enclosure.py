"""An enclosure in an assertion, a format string and a notebook."""

import operator
import pickle
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

from histosym.errors import UndecidedError
from histosym.lebesgue.proof.enclosure import Enclosure, Interrupted

ORDERS = [operator.lt, operator.le, operator.gt, operator.ge]


def between(lower, upper):
    return Enclosure(Decimal(lower), Decimal(upper), (Decimal(0),), True, "by hand", 0)


THIRDS = between("3.3333333333", "3.3333333334")


@pytest.mark.parametrize("relation", [*ORDERS, operator.eq, operator.ne])
@pytest.mark.parametrize(
    "number",
    [4, 3.3, Fraction(7, 2), Decimal("3.33"), np.float64(4), np.float32(3), np.int64(3), sympy.pi, sympy.Float(3.5),
     float("inf"), 10**400],
    ids=lambda number: type(number).__name__,
)  # fmt: skip
def test_a_number_outside_the_bounds_compares_either_way_round(relation, number):
    side = 1 if number < 3.332 else -1
    assert relation(THIRDS, number) is relation(side, 0)
    assert bool(relation(number, THIRDS)) is relation(0, side)


@pytest.mark.parametrize("relation", [*ORDERS, operator.eq, operator.ne])
@pytest.mark.parametrize("number", [Fraction(10, 3), 10 / 3, float("nan")])
def test_a_number_between_the_bounds_is_undecided(relation, number):
    with pytest.raises(UndecidedError):
        relation(THIRDS, number)
    with pytest.raises(UndecidedError):
        relation(number, THIRDS)


def test_a_bound_itself_settles_only_the_weak_relation():
    assert THIRDS.lower <= THIRDS <= THIRDS.upper
    assert not THIRDS.upper < THIRDS
    with pytest.raises(UndecidedError, match="cannot tell whether Λ < 3"):
        operator.lt(THIRDS, THIRDS.upper)
    assert between(1, 1) == 1


def test_enclosures_are_ordered_where_they_are_apart():
    assert max(THIRDS, between(4, 5), between(1, 2)) == between(4, 5)
    assert between(1, 2) <= between(2, 3)
    for relation in ORDERS:
        with pytest.raises(UndecidedError):
            relation(THIRDS, between(3, 4))
    with pytest.raises(TypeError):
        operator.lt(THIRDS, None)


def test_approx_needs_both_bounds_to_pass():
    enclosure = THIRDS
    assert enclosure == pytest.approx(10 / 3)
    assert enclosure == pytest.approx(Decimal("3.333"), abs=Decimal("0.001"))
    assert [enclosure] == pytest.approx([3.33], rel=0.01)
    assert enclosure != pytest.approx(3.4)
    for close in (pytest.approx(10 / 3, abs=1e-14), pytest.approx(3.3333333332, abs=1.5e-10)):
        with pytest.raises(UndecidedError, match="more digits"):
            operator.eq(enclosure, close)


def test_membership_is_exact():
    assert "10/3" in THIRDS
    assert sympy.sqrt(2) in between("1.41421356237309504880", "1.41421356237309504881")
    assert 2**0.5 not in between("1.41421356237309504880", "1.41421356237309504881")


def test_records_are_equal_hashable_and_open_without_the_newest_field():
    assert len({THIRDS, replace(THIRDS), between(3, 4)}) == 2
    assert THIRDS not in (None, "text")
    old = replace(THIRDS, converged=False)
    del vars(old)["stopped_by"]
    assert pickle.loads(pickle.dumps(old)) == replace(THIRDS, converged=False, stopped_by="budget")
    assert "budget ran out" in str(old)
    assert pickle.loads(pickle.dumps(Interrupted(THIRDS))).enclosure == THIRDS


def test_formats():
    assert f"{THIRDS:.4f}|{THIRDS:9.2e}|{THIRDS}" == "3.3333| 3.33e+00|[3.3333333333, 3.3333333334]"
    assert f"{between('1.' + '1' * 40, '1.' + '1' * 39 + '2'):.35f}" == "1." + "1" * 35
    assert f"{between('2.00E+400', '2.01E+400'):.1e}" == "2.0e+400"
    assert between("2.0E+400", "2.1E+400")._repr_latex_() == r"$2.0 \cdot 10^{400} \le \Lambda \le 2.1 \cdot 10^{400}$"
