"""Time and peak memory as N grows. Each job has a process to itself."""

import time
from collections.abc import Iterator

import numpy as np

from benchmarks.timing import fresh_processes, peak_megabytes
from histosym import Configuration, certify, lebesgue_constant
from histosym.design.classical import chebyshev_orbits


def _rational_discs(degree: int) -> Configuration:
    centers = chebyshev_orbits(degree, 0).centers()
    return Configuration.from_arrays([[f"{x:.6f}" for x in center] for center in centers], "0.0005")


def _tetrahedron(degree: int) -> Configuration:
    from benchmarks.lebesgue import warp_and_blend

    return warp_and_blend(3, degree)[1]


def _balls(degree: int) -> Configuration:
    """Small balls at approximate Fekete points of the unit ball."""
    from scipy.linalg import qr

    from histosym.spaces.basis import orthonormal_basis

    rng, basis = np.random.default_rng(0), orthonormal_basis("ball", 3, degree)
    lifted = rng.normal(size=(6000, 4))
    points = 0.995 * lifted[:, :3] / np.linalg.norm(lifted, axis=1, keepdims=True)
    chosen = qr(basis.values(points).T, mode="r", pivoting=True)[1][: basis.size]
    return Configuration.from_arrays(points[chosen], "0.004")


_LAYOUTS = {
    "rational discs": _rational_discs,
    "Chebyshev orbits": chebyshev_orbits,
    "balls in the 3-ball": _balls,
    "nodes in the tetrahedron": _tetrahedron,
}
_JOBS = [
    *(("Verdict", "rational discs", degree) for degree in (20, 40, 60)),
    *(("Verdict", "Chebyshev orbits", degree) for degree in (20, 40, 60)),
    *(("Λ to 8 digits", "Chebyshev orbits", degree) for degree in (10, 20, 30, 40)),
    *(("Λ to 8 digits", layout, degree) for layout in list(_LAYOUTS)[2:] for degree in (6, 12)),
]


def _measure(work: str, layout: str, degree: int) -> list[str]:
    config = _LAYOUTS[layout](degree)
    start = time.perf_counter()
    assert certify(config).verdict == "unisolvent" if work == "Verdict" else lebesgue_constant(config).converged
    seconds = time.perf_counter() - start
    return [f"{work}, {layout}", str(degree), str(len(config)), f"{seconds:.2f} s", f"{peak_megabytes()} MB"]


def rows() -> Iterator[list[str]]:
    with fresh_processes() as pool:
        for job in _JOBS:
            yield pool.submit(_measure, *job).result()
