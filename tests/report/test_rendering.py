"""Results reach their renderers through the hook, in every form that Python and notebooks ask for."""

from decimal import Decimal
from types import SimpleNamespace

import histosym as hs
from histosym.design.optimizer.run import Optimized
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.sweeps import Row, Value
from histosym.unisolvence.proofs import Verdict

BOUNDS = Enclosure(Decimal("1.24"), Decimal("1.26"), (Decimal("0.5"),), True, "a cover", 10)


def test_a_subclass_is_shown_as_its_base_is():
    class Mine(Verdict):
        pass

    verdict, shown = Mine("undecided", "none", "too deep"), []
    verdict._repr_pretty_(SimpleNamespace(text=shown.append), False)
    assert shown == [str(verdict)] == ["verdict  undecided\nproof    none\nreason   too deep"]
    assert verdict._repr_markdown_() == "- **verdict**: undecided\n- **proof**: none\n- **reason**: too deep"


def test_the_account_of_an_optimisation():
    found = Optimized(hs.Configuration.from_arrays([-1, 0, 1]), BOUNDS, None, 7, 2, 1.5, "time", ("look out",))
    assert str(found).splitlines() == [
        "Layout   3 nodes, degree 2",
        "Result   Λ ∈ [1.24, 1.26], proved",
        "Search   2 starts with seed 7 in 1.5 s, when the time was up",
        "Warning  look out",
    ]
    assert found._repr_markdown_().splitlines()[-1] == "- **Warning:** look out"
    assert [heading for heading, _ in found.rows()] == ["Layout", "Result", "Search"]


def test_a_row_of_a_sweep_drops_the_digit_on_which_its_bounds_differ():
    row = Row(Value(Decimal("0.333"), Decimal("0.334")), "unisolvent", BOUNDS, 3, disjoint=False)
    assert str(row) == "           ≈0.33         3  unisolvent      1             supports overlap"
