"""The checker's zero test on roots of polynomials and on angles: each relation holds, and proves no more."""

import pytest

from histosym.checker.standalone import Clock, parse
from histosym.checker.zeros import Exact

CUBIC, QUARTIC = "x^3 - 3*x + 1", "35*x^4 - 30*x^2 + 3"


def is_zero(text):
    tree = parse(text.replace("C", CUBIC).replace("Q", QUARTIC))
    exact = Exact([tree], Clock(60))
    return exact.is_zero(exact(tree))


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("root(Q, 1) + root(Q, 4)", "root(Q, 1) - root(Q, 4)"),
        ("root(Q, 3)^2 + root(Q, 4)^2 - 6/7", "root(Q, 3)^2 + root(Q, 2)^2 - 6/7"),
        ("root(C, 1) + root(x^3 - 3*x - 1, 3)", "root(C, 1) + root(x^3 - 3*x - 1, 1)"),
        ("root(C, 2) - 2*root((2*x + 5)^3 - 6*x - 14, 2) - 5", "root(C, 2) - root(x^3 - 3*x + 1.001, 2)"),
        ("root(C, 1) + root(C, 2) + root(C, 3)", "root(C, 1) + 2*root(C, 2)"),
        ("root(C, 3)^2 - 2 - root(C, 2)", "root(C, 3)^2 - 2 - root(C, 1)"),
        ("root(x^2 - 2, 2) - sqrt(2)", "(root(x^3 - 2, 1) - 1)^900"),
        ("root((x - 1)^2*(x + 2), 2) - 1", "root(x^3 - 1e600*x - 1, 3) - root(x^3 - 1e600*x - 2, 3)"),
        ("sin(2) - 2*sin(1)*cos(1)", "sin(2) - 2*sin(1)^2"),
        ("cos(2*sqrt(2)) - 1 + 2*sin(sqrt(2))^2", "cos(2*sqrt(2)) - 1 - 2*sin(sqrt(2))^2"),
        ("cos(1 + sqrt(2)) - cos(1)*cos(sqrt(2)) + sin(1)*sin(sqrt(2))", "cos(1) - cos(sqrt(2))"),
        ("sec(1)*csc(1) - 2*csc(2)", "sin(1)*cos(1) - sin(1)^2 + cos(1)^2/2 - 1/2"),
        ("sin(2*(1 + pi/3)) - sin(2 + 2*pi/3)", "sin(2*pi*sqrt(2)) - sin(2*pi)"),
        ("abs(cot(3.1415926)) + cot(3.1415926)", "abs(cot(3.1415926)) - cot(3.1415926)"),
    ],
)
def test_an_identity_is_proved_and_its_look_alike_is_not(true, false):
    assert (is_zero(true), is_zero(f"{true} + 1e-150"), is_zero(false)) == (True, False, False)
