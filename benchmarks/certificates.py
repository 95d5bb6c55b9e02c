"""Writing and checking a certificate for 8 digits of Λ on Chebyshev orbits."""

import time

from benchmarks.timing import fresh_processes, peak_megabytes
from histosym import certify, families, lebesgue_constant, to_certificate, verify

_DEGREES = (10, 20, 30)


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
    return written - start, time.process_time() - written, peak_megabytes()


def report() -> list[str]:
    lines = ["| Degree | Writing | Checking | Ratio | Peak memory |", "| ---: " * 5 + "|"]
    with fresh_processes() as pool:
        for degree, (writing, check, peak) in zip(_DEGREES, pool.map(_cost, _DEGREES), strict=True):
            lines.append(f"| {degree} | {writing:.1f} s | {check:.1f} s | {check / writing:.1f} | {peak} MB |")
    return lines
