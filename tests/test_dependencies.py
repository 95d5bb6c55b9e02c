"""What we need of our dependencies, and some of their versions lacked. .ci/run tries the oldest that we allow."""

import numpy as np
import pytest
from threadpoolctl import threadpool_info

import histosym as hs
from histosym.lebesgue.crosscheck import crosscheck


def test_threadpoolctl_sees_the_blas_that_numpy_brings():
    if np.show_config(mode="dicts")["Build Dependencies"]["blas"]["name"] != "scipy-openblas":
        pytest.skip("this NumPy brings no OpenBLAS of its own")
    assert any("numpy" in pool["filepath"] for pool in threadpool_info())


def test_crosscheck_runs_on_mpmath_s_integers_of_either_kind():
    result = crosscheck(hs.families.chebyshev_orbits(2), samples=100)
    assert result.consistent and min(comparison.correct_digits for comparison in result.comparisons) >= 1
