import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from histosym import Box, InputError
from histosym import strategies as hst
from histosym.geometry.relations import inside, overlapping_pairs
from histosym.geometry.shapes import SHAPES


@given(hst.configurations(degree=st.integers(0, 2)) | hst.translates(degree=st.integers(0, 2)) | hst.rings(2))
def test_supports_are_rational_and_inside_the_domain(config):
    assert len(config) == config.unknowns
    assert all(inside(shape, config.domain) for shape in config)
    assert all(number.is_Rational for shape in config for number in shape.numbers())


@given(hst.configurations(2, 2, disjoint=True))
def test_disjoint_supports(config):
    assert not overlapping_pairs(config.supports) and all(inside(shape, config.domain) for shape in config)


@pytest.mark.parametrize("kind", SHAPES)
def test_every_kind_is_drawn(kind):
    named = {"kinds": [kind]} if kind in ("polytope", "annulus") else {}  # these are not drawn by default
    quickly = settings(max_examples=300, phases=[Phase.generate])
    found = find(hst.shapes(2, **named), lambda shape: shape.type_name == kind, settings=quickly)
    assert inside(found.hull, Box((-1, -1), (1, 1)))


@pytest.mark.parametrize(("kinds", "message"), [(["disc"], "no shape 'disc'"), (["polygon"], "dimension 3")])
def test_kinds_that_do_not_exist(kinds, message):
    with pytest.raises(InputError, match=message):
        find(hst.shapes(3, kinds=kinds), bool)


@given(hst.configurations(3, space="Q1", kinds=["edge", "face", "polytope"], disjoint=True))
def test_edges_faces_and_other_spaces(config):
    assert (len(config), config.space.text) == (8, "Q1") and not overlapping_pairs(config.supports)
    assert all(shape.is_solid == (shape.type_name == "polytope") and inside(shape, config.domain) for shape in config)


def test_a_counterexample_is_printed_as_it_would_be_typed():
    @given(st.sampled_from([Box(0, 1)]))
    def conjecture(shape):
        assert shape.measure == 2

    with pytest.raises(AssertionError) as failure:
        conjecture()
    assert "shape=Box(lower=[0], upper=[1])," in "".join(failure.value.__notes__)
