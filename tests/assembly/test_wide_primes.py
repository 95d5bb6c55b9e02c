"""Arithmetic modulo a prime of several words, against FLINT's own."""

import random

import numpy as np
import pytest
from flint import fmpz_mod_ctx, fmpz_mod_mat

from histosym import Ball, Box, Configuration, Parallelotope, Point, Polygon, Simplex, certify
from histosym.assembly import matrix, wide_primes
from histosym.assembly.wide_primes import Remainders, WideResidues, _Residues
from histosym.spaces import TotalDegree

PRIMES = [2**64 + 13, 2**127 - 1, 2**235 - 15]


@pytest.mark.parametrize("prime", PRIMES)
@pytest.mark.parametrize("terms", [1, 100, 2600])
def test_numbers_up_to_the_capacity_are_reduced_to_small_ones(prime, terms):
    ring, chance = Remainders(prime, terms), random.Random(terms)
    numbers = [
        0,
        -1,
        ring.capacity,
        -ring.capacity,
        *(chance.randint(-ring.capacity, ring.capacity) for _ in range(20)),
    ]
    reduced = ring.reduce(ring.table(numbers)[:, None])
    assert ring.unpack(reduced)[0].tolist() == [number % prime for number in numbers]
    assert np.array_equal(reduced, reduced.astype(np.float32))
    square = ring.reduce(ring.centred((reduced * reduced * terms)[:, 0])[:, None])  # past the capacity, unless small
    assert ring.unpack(square)[0].tolist() == [terms * number**2 % prime for number in numbers]
    assert (terms + 1) * ring.height**2 <= 2**52


@pytest.mark.parametrize(
    ("count", "size", "zeros"), [(23, 23, 0), (23, 23, 0.8), (12, 12, 0.85), (30, 17, 0.85), (1, 1, 0)]
)
def test_the_determinant_is_flints(monkeypatch, count, size, zeros):
    monkeypatch.setattr(wide_primes, "_BLOCK", 5)
    monkeypatch.setattr(wide_primes, "_ENTRIES_AT_ONCE", 100)
    prime, chance = PRIMES[1], random.Random(count)
    ring, context = Remainders(prime, size), fmpz_mod_ctx(prime)
    for _ in range(8):
        matrix = np.array(
            [[chance.randrange(prime) * (chance.random() >= zeros) for _ in range(size)] for _ in range(count)],
            dtype=object,
        )
        found = wide_primes.regular_rows(lambda rows, m=matrix: ring.pack(m[rows]), count, size, ring)
        assert (found is None) == (fmpz_mod_mat(matrix.tolist(), context).rank() < size)
        if found:
            assert found[0] == sorted(found[0])
            assert 0 != found[1] == int(fmpz_mod_mat(matrix[found[0]].tolist(), context).det())


@pytest.mark.parametrize("prime", PRIMES)
def test_the_means_are_flints(prime):
    shapes = [
        Polygon([(0, 0), ("7/3", 0), (2, "5/7"), (1, "1/9"), (0, 1)]),
        Ball(("1/3", "-2/7"), "3/11"),
        Point(("-5/3", "1/13")),
        Box(("1/7", "1/3"), (1, 2)),
        Polygon([(0, 0), (1, "1/3"), (1, 1), ("1/7", 2)]),
        Simplex([("1/3", 0), (1, "1/7"), (0, "2/9")]),
        Parallelotope(("1/3", 1), [[1, "1/7"], ["2/9", 1]]),
        Ball((0, "1/3"), 2),
    ]
    ring, context = Remainders(prime, 1), fmpz_mod_ctx(prime)

    def residue(number):
        return context(number.p) / number.q

    expected = [list(map(int, row)) for row in matrix(shapes, TotalDegree(shapes[0].dimension, 7), residue)]
    assert (
        ring.unpack(matrix(shapes, TotalDegree(shapes[0].dimension, 7), WideResidues(residue, ring))).tolist()
        == expected
    )


def test_long_sums_stay_exact():
    ring = Remainders(PRIMES[1], 1)
    number = _Residues(ring, ring.table([3**70]), 3**70)
    total = number * number
    for _ in range(100):
        total = total + total + number
    assert ring.unpack(total.reduced()[:, None]).item() == (2**100 * 3**140 + (2**100 - 1) * 3**70) % ring.prime


def test_verdicts_under_a_wide_prime():
    angles = (23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67)
    points = [Point((f"cos({k + 1}*pi/{q})", f"sin({3 * k + 1}*pi/{q})")) for k, q in enumerate(angles)]
    verdict = certify(Configuration(points, space="span:1,x,y,x*y,x^2,y^2,x^3,y^3,x^4,y^4,x^2*y^2"))
    assert verdict
    assert verdict._proof.prime >> 64
    on_a_circle = [Point((f"cos(pi/{q})", f"sin(pi/{q})")) for q in angles]
    assert str(certify(Configuration(on_a_circle, degree=2)).witness) == "x**2 + y**2 - 1"
