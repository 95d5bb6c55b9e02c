"""Writing and checking a certificate for 8 digits of Λ on Chebyshev orbits."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from histosym import certify, families, lebesgue_constant, to_certificate, verify

TARGETS = {10: 2, 20: 20, 30: 180}  # seconds for the check, by degree


def _cost(degree: int) -> tuple[float, float, int]:
    """Seconds to write and to check, and the peak of the process in MB."""
    config = families.chebyshev_orbits(degree)
    verdict, enclosure = certify(config), lebesgue_constant(config, 8)
    start = time.process_time()
    certificate = to_certificate(config, verdict, enclosure)
    written = time.process_time()
    result = verify(certificate)
    if not result or (result.upper - result.lower) * 10**8 > result.lower:
        raise AssertionError("the certificate does not prove 8 digits")
    return written - start, time.process_time() - written, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def report() -> list[str]:
    lines = ["| Degree | Writing | Checking | Target | Ratio to the target | Peak memory |", "| ---: " * 6 + "|"]
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for (degree, target), (writing, check, peak) in zip(TARGETS.items(), pool.map(_cost, TARGETS), strict=True):
            lines.append(
                f"| {degree} | {writing:.1f} s | {check:.1f} s | {target} s | {check / target:.2f} | {peak} MB |"
            )
    return lines
