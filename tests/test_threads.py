"""Calls from several threads give what they give alone. conftest.py checks that the precision is left as it was."""

import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import flint
import pytest

import histosym as hs
from histosym.lebesgue.reference import reference_lebesgue_constant
from histosym.numbers.precision import at_precision


@pytest.fixture(autouse=True)
def frequent_switches():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(before)


def test_each_thread_sees_its_own_precision():
    def seen(bits):
        with at_precision(bits):
            return {flint.ctx.prec for _ in range(20_000)}

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(seen, range(100, 116))) == [{bits} for bits in range(100, 116)]


def test_public_functions_do_not_disturb_each_other():
    orbits = hs.families.chebyshev_orbits(3)
    roots = hs.Configuration.from_arrays(["-sqrt(3/5)", "2^(1/3) - 1", "sin(1)"])
    close = hs.Configuration.from_arrays([-1, 0, "1e-40", 1])
    jobs = [
        *(partial(hs.lebesgue_constant, config, digits) for config in (orbits, close) for digits in (12, 60)),
        partial(hs.certify, roots),
        partial(reference_lebesgue_constant, roots, 25),
        partial(reference_lebesgue_constant, roots, 60),
        lambda: hs.verify(hs.to_certificate(roots, hs.certify(roots))).valid,
        lambda: float(hs.fit(orbits, "x^3")(0.5, 0)),
        partial(hs.families.chebyshev_orbits, 4),
    ]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda job: job(), jobs * 2))
    assert together == [job() for job in jobs] * 2
