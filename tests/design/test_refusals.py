"""What places supports refuses, by name, the domains and the data that it cannot take."""

import pytest

import histosym as hs
from histosym import Annulus, Configuration, Functional, InputError, families

NODES = Configuration.from_arrays([(0, 0), ("1/2", 0), (0, "1/2")], degree=1)
CALLS = {
    "select": lambda domain: hs.select(domain, 1),
    "select ": lambda domain: hs.select(NODES.with_domain(domain)),
    "optimize": lambda domain: hs.optimize(degree=1, domain=domain),
    "optimize ": lambda domain: hs.optimize(NODES.with_domain(domain)),
    "translates": lambda domain: families.translates("disc", NODES, domain=domain),
    "translates ": lambda domain: families.translates("disc", NODES.with_domain(domain)),
    "the atlas": lambda domain: families.best(2, domain=domain),
    "the Halton family": lambda domain: families.halton(2, domain=domain),
    "orbits": lambda domain: families.orbits(2, domain=domain),
    "Chebyshev orbits": lambda domain: families.chebyshev_orbits(2, domain=domain),
    "Bojanov–Xu nodes": lambda domain: families.bojanov_xu(2, domain=domain),
    "Padua points": lambda domain: families.padua(2, domain=domain),
    "Gauss nodes": lambda domain: families.gauss_nodes(2, domain=domain),
}


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize(("domain", "noun"), [("annulus:0,0,1/2,1", "annulus"), ("edge:0,0:1,1", "segment")])
def test_an_annulus_or_an_edge_is_no_domain_to_place_supports_in(name, domain, noun):
    with pytest.raises(InputError, match=f"the {noun} in dimension 2 cannot be the domain of {name.strip()},"):
        CALLS[name](domain)


@pytest.mark.parametrize("name", ["select", "optimize", "translates"])
def test_a_derivative_is_not_taken_for_its_shape(name):
    config = NODES.with_supports([*NODES.supports[:2], Functional(NODES.supports[2], "u_y")])
    with pytest.raises(InputError, match=f"{name} needs plain means, but datum 3 .* 'u_y'"):
        families.translates("disc", config) if name == "translates" else getattr(hs, name)(config)


def test_translates_of_an_annulus_keep_apart_as_their_hulls_do():
    rings = families.translates(Annulus((0, 0), "1/2", 1), NODES)
    assert [ring.hull for ring in rings] == list(families.translates("disc", NODES))
    assert all(2 * ring.inner == ring.outer for ring in rings)
