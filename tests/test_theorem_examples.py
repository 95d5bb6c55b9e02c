import doctest
import runpy
from pathlib import Path

import sympy

from histosym import lagrange_basis

EXAMPLES = Path(__file__).parents[1] / "examples"
MANUAL = EXAMPLES.parent / "docs" / "explain.md"


def test_one_conjecture_survives_and_the_other_is_refuted():
    example = runpy.run_path(str(EXAMPLES / "own_conjecture.py"))
    example["disjoint_intervals_are_unisolvent"]()
    config = example["counterexample"]()
    x, grid = sympy.Symbol("x"), [sympy.Rational(k, 20) for k in range(-20, 21)]
    averaged, nodal = (
        max(sum(abs(ell.subs(x, t)) for ell in basis) for t in grid)
        for basis in (lagrange_basis(config), lagrange_basis(example["at_centroids"](config)))
    )
    assert averaged < nodal


def test_the_pictures_are_drawn(tmp_path):
    """The script itself asserts each witness and each broken bound."""
    runpy.run_path(str(EXAMPLES / "counterexample_pictures.py"))["main"](tmp_path)
    assert [path.read_bytes()[:4] for path in tmp_path.iterdir()] == [b"\x89PNG"] * 3


def test_the_manual_shows_what_explain_prints(cli):
    code, out, _ = cli("explain", EXAMPLES / "six_discs.csv")
    assert code == 1 and out[out.index("6 supports") :] in MANUAL.read_text(encoding="utf-8")


def test_the_python_in_the_manual():
    failed, attempted = doctest.testfile(str(MANUAL), module_relative=False, encoding="utf-8")
    assert failed == 0 < attempted
