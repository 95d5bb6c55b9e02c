"""What we need of our dependencies, and some of their versions lacked. .ci/run tries the oldest that we allow."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_info

import histosym as hs
from histosym.lebesgue.crosscheck import crosscheck

ROOT = Path(__file__).parents[1]


def test_threadpoolctl_sees_the_blas_that_numpy_brings():
    if np.show_config(mode="dicts")["Build Dependencies"]["blas"]["name"] != "scipy-openblas":
        pytest.skip("this NumPy brings no OpenBLAS of its own")
    assert any("numpy" in pool["filepath"] for pool in threadpool_info())


def test_crosscheck_runs_on_mpmath_s_integers_of_either_kind():
    result = crosscheck(hs.families.chebyshev_orbits(2), samples=100)
    assert result.consistent and min(comparison.correct_digits for comparison in result.comparisons) >= 1


def test_a_family_is_certified_without_loading_scipy_or_matplotlib():
    script = """
import sys, histosym as hs
from histosym.report import build_report
assert build_report(hs.families.chebyshev_orbits(3)).lebesgue
sys.exit(", ".join({"scipy.linalg", "matplotlib"} & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False, cwd=ROOT)
    assert (done.returncode, done.stderr) == (0, "")
