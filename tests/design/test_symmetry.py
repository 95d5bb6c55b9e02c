"""Symmetric nodes: the one split into orbits, exact symmetry, and what is done with a start."""

from collections import Counter
from itertools import combinations, permutations, product
from math import comb

import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_mat

import histosym as hs
from histosym.design.symmetry import barycentric, exact_orbits, on_simplex, orbit_patterns, orbits_near

QUICK = {"symmetric": True, "starts": 1, "hops": 0, "workers": 1}
TRIANGLE = hs.Simplex([(0, 0), (1, 0), (0, 1)])


def lattice(degree):
    return [
        (sympy.Rational(i, degree), sympy.Rational(j, degree)) for i in range(degree + 1) for j in range(degree + 1 - i)
    ]


@pytest.mark.parametrize(("n", "degree"), [(2, 5), (2, 6), (2, 8), (3, 7), (3, 8)])
def test_every_other_split_of_the_interior_is_singular(n, degree):
    """Given the boundary, the inner nodes must be unisolvent for degree d - n - 1."""
    random, low = np.random.default_rng(0), degree - n - 1
    patterns = [(3,), (2, 1), (1, 1, 1)] if n == 2 else [(4,), (3, 1), (2, 2), (2, 1, 1), (1, 1, 1, 1)]
    powers = [p for p in product(range(low + 1), repeat=n) if sum(p) <= low]

    def orbit(pattern):
        weights = np.repeat(random.choice(10**4, len(pattern), replace=False) + 1, pattern).tolist()
        return {tuple(fmpq(w, sum(weights)) for w in node[:n]) for node in permutations(weights)}

    sizes, regular, tried = [len(orbit(pattern)) for pattern in patterns], [], 0
    for counts in product(*(range(len(powers) // size + 1) if size > 1 else (0, 1) for size in sizes)):
        if np.dot(counts, sizes) == len(powers):
            chosen, tried = +Counter(dict(zip(patterns, counts, strict=True))), tried + 1
            nodes = [node for pattern in chosen.elements() for node in orbit(pattern)]
            if fmpq_mat([[np.prod(np.array(node) ** p) for p in powers] for node in nodes]).det() != 0:
                regular.append(chosen)
    assert tried > 1 and regular == [Counter(pattern for pattern in orbit_patterns(n, degree) if sum(pattern) == n + 1)]


@pytest.mark.parametrize(
    ("domain", "degree", "ceiling"),
    [
        ("triangle:1,1:4,2:0,5", 5, 3.0814),
        ("biunit-tetrahedron", 4, 4.0101),
        ("polygon:0,0:1,0:1/2,sqrt(3)/2", 4, 2.588),
    ],
)
def test_the_result_is_exactly_symmetric_and_conforms(domain, degree, ceiling):
    found = hs.optimize(degree=degree, domain=domain, **QUICK)
    nodes, n = [tuple(map(sympy.expand, node)) for node in barycentric(found.config)], found.config.dimension
    assert found.lebesgue.upper < ceiling and len(set(nodes)) == comb(degree + n, n)
    if "polygon" not in domain:
        assert {tuple(f"{value.n(40)}" for value in p) for node in nodes for p in permutations(node)} == {
            tuple(f"{value.n(40)}" for value in node) for node in nodes
        }
    x = sympy.Symbol("x")
    lobatto = (1 - x**2) * sympy.legendre(degree, x).diff(x)
    for size in range(2, n + 1):
        for entity in combinations(range(n + 1), size):
            own = [
                [node[k] for k in entity[1:]]
                for node in nodes
                if all(node[k] == 0 for k in {*range(n + 1)} - {*entity})
            ]
            assert len(own) == comb(degree + size - 1, degree)
            if size == 2:
                assert all(abs(lobatto.subs(x, 2 * t.n(60) - 1)) < 1e-50 for (t,) in own)
            else:
                assert hs.certify(hs.Configuration.from_arrays(own)).verdict == "unisolvent"


@pytest.mark.parametrize(("degree", "value"), [(1, 1), (2, 2)])
def test_low_degrees_leave_nothing_to_move(degree, value):
    assert value in hs.optimize(degree=degree, domain="tetrahedron", **QUICK).lebesgue


def test_a_start_with_other_edges_is_repaired():
    start = hs.Configuration.from_arrays(lattice(4), domain=TRIANGLE)
    found = hs.optimize(start, **QUICK | {"starts": 0})
    assert found.improved and exact_orbits(barycentric(found.config), 4)


def test_an_exact_start_is_kept_and_a_rounded_one_is_not(tmp_path):
    best = hs.families.best(6, domain=TRIANGLE, symmetric=True)
    hs.save(best.with_supports(best.supports[::-1]), tmp_path / "best.csv")
    start = hs.load(tmp_path / "best.csv")
    assert hs.optimize(start, **QUICK | {"starts": 0}).config.supports == start.supports
    typed = hs.Configuration.from_arrays(best.centers(), domain=TRIANGLE)
    found = hs.optimize(typed, **QUICK | {"starts": 0})
    assert exact_orbits(barycentric(found.config), 6) and "not exactly symmetric" in found.warnings[0]


@pytest.mark.parametrize("row", [0, 4, 20])
def test_the_least_move_of_a_node_breaks_the_symmetry(row):
    nodes = list(barycentric(hs.families.best(5, domain=TRIANGLE, symmetric=True)))
    assert exact_orbits(nodes, 5)
    a, b, c = nodes[row]
    nodes[row] = (a - sympy.Rational(1, 10**40), b + sympy.Rational(1, 10**40), c)
    assert orbits_near(nodes, 5) and exact_orbits(nodes, 5) is None


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"degree": 3}, "triangle or tetrahedron to be named"),
        ({"degree": 3, "domain": "disc"}, "not the unit disc"),
        ({"degree": 3, "domain": "simplex:0:1"}, "needs a triangle or a tetrahedron"),
        ({"degree": 0, "domain": TRIANGLE}, "at least 1"),
        ({"degree": 13, "domain": "tetrahedron"}, "limits"),
        ({"degree": 3, "domain": TRIANGLE, "radius": "0.01"}, "only points"),
        ({"start": hs.Configuration.from_arrays(lattice(3), domain=TRIANGLE), "degree": 2}, "takes 6 nodes, not 10"),
        ({"start": hs.families.halton(4, 0, domain=TRIANGLE)}, "does not fall into the orbits"),
        ({"start": on_simplex([(1, 0, 0)] * 10, TRIANGLE)}, "does not fall into the orbits"),
    ],
)
def test_bad_arguments(arguments, complaint):
    with pytest.raises(hs.InputError, match=complaint):
        hs.optimize(**arguments | QUICK)


def test_the_command_resumes(cli, tmp_path):
    line = ["optimize", "--symmetric", "--degree", 4, "--domain", "triangle", "--workers", 1, "--resume", "--starts"]
    assert cli(*line, 1, "--hops", 0, "-o", tmp_path / "nodes.json")[0] == 0
    code, out, err = cli(*line, 0, "-o", tmp_path / "nodes.json")
    assert (code, err) == (0, "") and "the start is kept" in out and "2.58788" in out
