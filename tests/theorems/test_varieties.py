"""The theorem on varieties: its hypotheses, and the polynomials that it refuses."""

import pytest
import sympy
from sympy import cos, pi, sin, sqrt

from histosym import (
    Configuration,
    InputError,
)
from histosym.theorems import by_varieties

x, y = sympy.symbols("x y")


def test_varieties_with_irrational_nodes_and_a_spare_support():
    ring = [(cos(2 * pi * k / 7), sin(2 * pi * k / 7)) for k in range(5)]
    assert by_varieties(Configuration.from_arrays([*ring, (0, 0)], 1), "x^2 + y^2 - 1").verdict == "unisolvent"


def test_nodes_that_do_not_fix_their_variety_fail_the_hypothesis():
    """Four of the five nodes on the pair of axes share one axis."""
    config = Configuration.from_arrays([(1, 0), (2, 0), (sqrt(2), 0), (4, 0), (0, 1), (1, 1)], 1)
    assert [check.holds for check in by_varieties(config, [x * y]).hypotheses] == [True, False, True]


@pytest.mark.parametrize(
    ("text", "message"),
    [("3", "constant"), ("x - x", "constant"), ("x + t", "t is not a coordinate"), ("1/x", "not a polynomial"),
     ("(x + y)^999", "limit"), ("__import__('os')", "cannot read")],
)  # fmt: skip
def test_bad_polynomials_are_refused(text, message):
    with pytest.raises(InputError, match=f"variety 2: .*{message}"):
        by_varieties(Configuration.from_arrays([(0, 0), (1, 0), (0, 1)]), ["y", text])
