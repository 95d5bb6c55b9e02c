"""Where rounding hides the eighth digit, a few peaks go to Arb, and many to fixed point."""

import pytest

import histosym as hs
from histosym.lebesgue.proof.search import BranchAndBound
from histosym.lebesgue.reference import reference_lebesgue_constant


@pytest.mark.parametrize(
    ("family", "degree", "ending", "handovers"), [("halton", 12, "finished in Arb", 0), ("bojanov_xu", 7, "point", 1)]
)
def test_either_way_holds_the_reference(family, degree, ending, handovers, monkeypatch):
    calls, go_on_with = [], BranchAndBound.go_on_with
    monkeypatch.setattr(BranchAndBound, "go_on_with", lambda *given: calls.append(go_on_with(*given)))
    config = getattr(hs.families, family)(degree)
    enclosure = hs.lebesgue_constant(config)
    assert enclosure.converged and enclosure.method.endswith(ending) and len(calls) == handovers
    assert reference_lebesgue_constant(config, 14).value in enclosure
