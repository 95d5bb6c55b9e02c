"""What the prover decides with roots of polynomials and identities between angles, the checker must confirm."""

import json

import pytest
from flint import fmpq_poly
from sympy import Rational, cos, pi, sin

from histosym import Ball, Box, Configuration, Point, certify, to_certificate, verify
from histosym.numbers.roots import real_roots


def gauss(count):
    return real_roots(fmpq_poly.legendre_p(count))


def crouzeix_raviart(order):
    steps = [(node + 1) / 2 for node in gauss(order)]
    inner = [(Rational(i, order), Rational(j, order)) for i in range(1, order) for j in range(1, order - i)]
    return [point for t in steps for point in ((t, 0), (1 - t, t), (0, 1 - t))] + inner


def nodes(points, **space):
    return Configuration(map(Point, points), **space)


G, H = gauss(8), gauss(21)
LOBATTO = real_roots(fmpq_poly([-1, 0, 1]) * fmpq_poly.legendre_p(7).derivative())
A, B, C = real_roots([1, -3, 0, 1])
SINGULAR = {
    "the nodal polynomial": nodes(H, degree=21),
    "Lobatto segments": Configuration(map(Box, LOBATTO, LOBATTO[1:]), degree=7),
    "Crouzeix-Raviart": nodes(crouzeix_raviart(4)),
    "a mirror image": nodes([*G[1:], -G[1]]),
    "a mirror image among many": nodes([*H[1:], -H[1]]),
    "an affine image": nodes([2 * real_roots(fmpq_poly.legendre_p(21)(fmpq_poly([-1, 2])))[3] - 1, H[3]]),
    "a symmetric function": nodes([sum(node**2 for node in G), Rational(56, 15)]),
    "a line": nodes([(a, G[5] * a + G[6]) for a in G[:6]]),
    "a conic": nodes([(s * a, t * b) for a, b in (G[4:6], G[6:]) for s in (1, -1) for t in (1, -1)], degree=2),
    "a ring": Configuration(Ball((G[5] * cos(2 * k * pi / 7), G[5] * sin(2 * k * pi / 7)), "0.1") for k in range(6)),
    "a cyclic cubic": nodes([C**2 - 2, B, A]),
    "a cosine": nodes([C, 2 * cos(2 * pi / 9)]),
    "a double angle": nodes([(0, 0), (1, 2 * cos(1)), (sin(1), sin(2))]),
    "a sum of angles": nodes(["sin(0.6911)", "sin(0.1234)*cos(0.5677) + cos(0.1234)*sin(0.5677)"]),
    "a tangent": nodes(["tan(2*sqrt(2))", "2/(cot(sqrt(2)) - tan(sqrt(2)))"]),
    "a figure of eight": nodes([(cos(k), sin(2 * k)) for k in range(1, 16)]),
    "a guessed sign": nodes(["sqrt(-cot(3.1415926))", "(cot(3.1415926)^2)^(1/4)", "sec(1)"]),
}
REGULAR = {"Gauss nodes": nodes(H), "Crouzeix-Raviart of odd order": nodes(crouzeix_raviart(5))}


@pytest.mark.parametrize("name", [*SINGULAR, *REGULAR])
def test_the_certificate_verifies(name):
    config = (SINGULAR | REGULAR)[name]
    verdict = certify(config)
    assert verdict.verdict == ("unisolvent" if name in REGULAR else "not_unisolvent")
    assert verify(json.loads(json.dumps(to_certificate(config, verdict))))
