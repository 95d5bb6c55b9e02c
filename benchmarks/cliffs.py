"""The enclosure of Λ on hard layouts beside easy ones, and beside the release.

    python -m benchmarks.cliffs [FOLDER]

FOLDER, or else the variable HISTOSYM_DISC_NODES, may name where Meurant and Sommariva's disc_nodes_20.txt and
disc_nodes_30.txt lie. Rows that need those files, or the repository's history, are left out without them.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import product
from math import cos, pi, sin
from pathlib import Path

from benchmarks.lebesgue import cold
from benchmarks.timing import best_time
from histosym import Ball, Box, Configuration, Polygon, lebesgue_constant
from histosym.design.classical import bojanov_xu, chebyshev_orbits

_ROOT, _RELEASE = Path(__file__).parents[1], "c1eb61f"
#: Run against either version, in a process of its own. It prints the best time with the caches emptied.
_TIMING = """
import sys, time, numpy as np, histosym as hs
config, times = {config}, []
while len(times) < 9 and sum(times) < 1.5:
    for module in [module for name, module in sys.modules.items() if name.startswith("histosym")]:
        for name in ("orthonormal_basis", "reference_rule", "unit_rule", "_enclose_irrational", "_divisors"):
            getattr(vars(module).get(name), "cache_clear", int)()
    start = time.perf_counter()
    assert {call}
    times.append(time.perf_counter() - start)
print(min(times[1:] or times))
"""

Row = tuple[str, float, str, float]


def _time(config: Configuration, digits: int = 8) -> float:
    def job() -> None:
        if not lebesgue_constant(config, digits).converged:
            raise RuntimeError("the enclosure is wider than asked")

    return best_time(cold(job), repeats=7, seconds=4)


def _rings(degree: int) -> Configuration:
    """Nodes on rings of 2d + 1, 2d - 3, ..., 1, all starting on one ray."""
    rings = [(1 - (2 * j / degree) ** 1.5, 2 * degree + 1 - 4 * j) for j in range(degree // 2 + 1)]
    nodes = [(r * cos(2 * pi * k / count), r * sin(2 * pi * k / count)) for r, count in rings for k in range(count)]
    return Configuration.from_arrays([[f"{x:.16f}" for x in node] for node in nodes], domain=Ball((0, 0), 1))


def _grid(ticks: list[float], dimension: int, domain: object = None) -> Configuration:
    nodes, cube = list(product(ticks, repeat=dimension)), Box([-1] * dimension, [1] * dimension)
    return Configuration.from_arrays(nodes, domain=domain or cube, space=f"Q{len(ticks) - 1}")


def _lobatto(degree: int) -> list[float]:
    return [cos(k * pi / degree) for k in range(degree + 1)]


def _layouts() -> Iterator[Row]:
    rings = _rings(42)
    yield "946 nodes on rings, d = 42, 8 digits", _time(rings), "6 digits", _time(rings, 6)
    for d in range(8, 21):
        yield f"Bojanov–Xu discs, d = {d}", _time(bojanov_xu(d)), "Chebyshev orbits", _time(chebyshev_orbits(d))
    yield "Chebyshev orbits, d = 40", _time(chebyshev_orbits(40)), "d = 30", _time(chebyshev_orbits(30))
    yield "Q10 on the square", _time(_grid(_lobatto(10), 2)), "P20, Chebyshev orbits", _time(chebyshev_orbits(20))
    yield "Q5 on the cube", _time(_grid(_lobatto(5), 3)), "P20, Chebyshev orbits", _time(chebyshev_orbits(20))
    ticks, square = [-3, -2, 2, 3], Polygon([(-2, -2), (2, -2), (2, 2), (-2, 2)])
    flat, box = _grid(ticks, 2, square), _grid(ticks, 2, Box((-2, -2), (2, 2)))
    yield "Q3 on a square typed as a polygon, 40 digits", _time(flat, 40), "typed as a box", _time(box, 40)
    ring = [(f"{0.8 * cos(k * pi / 180):.12f}", f"{0.8 * sin(k * pi / 180):.12f}") for k in range(360)]
    ridge = Configuration.from_arrays([*ring, (0, 0)], degree=2)
    yield "A ring of 360 nodes and its centre, d = 2, 12 digits", _time(ridge, 12), "8 digits", _time(ridge)


@contextmanager
def _release() -> Iterator[Callable[[str, str], tuple[float, float]] | None]:
    """Gives a function that times a configuration here and in the release, or None if git cannot give that."""
    try:
        archive = subprocess.run(["git", "archive", _RELEASE, "histosym"], cwd=_ROOT, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        yield None
        return
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")

        def seconds(place: object, program: str) -> float:  # `python -c` imports from where it runs
            return float(subprocess.check_output([sys.executable, "-c", program], cwd=str(place)))

        def both(config: str, call: str) -> tuple[float, float]:
            program = _TIMING.format(config=config, call=call)
            rounds = [(seconds(_ROOT, program), seconds(folder, program)) for _ in range(3)]  # in turn, as load drifts
            return min(ours for ours, _ in rounds), min(theirs for _, theirs in rounds)

        yield both


def _against_release(nodes: str | None) -> Iterator[Row]:
    jobs = [(f"Chebyshev orbits, d = {d}", f"hs.families.chebyshev_orbits({d})", 8) for d in (10, 20, 30)]
    jobs.append(("Chebyshev orbits, d = 14, 40 digits", "hs.families.chebyshev_orbits(14)", 40))
    for d in (20, 30):
        if nodes and (path := Path(nodes, f"disc_nodes_{d}.txt").resolve()).exists():
            config = f"hs.Configuration.from_arrays(np.loadtxt({str(path)!r}), domain=hs.Ball((0, 0), 1))"
            jobs.append((f"The published disc nodes, d = {d}", config, 8))
    calls = [(f"Λ: {work}", config, f"hs.lebesgue_constant(config, {k}).converged") for work, config, k in jobs]
    for family, name in (("chebyshev_orbits", "Chebyshev orbits"), ("halton", "Halton discs")):
        calls.append((f"Verdict: {name}, d = 30", f"hs.families.{family}(30)", "hs.certify(config)"))
    with _release() as both:
        for work, config, call in calls:
            if both:
                ours, theirs = both(config, call)
                yield work, ours, "the release", theirs


def report(nodes: str | None = None) -> list[str]:
    rows = [*_layouts(), *_against_release(nodes or os.environ.get("HISTOSYM_DISC_NODES"))]
    lines = ["| Λ, to 8 digits unless stated | Time | Beside | Time | Ratio |", "| --- | ---: | --- | ---: | ---: |"]
    return lines + [f"| {work} | {a:.3f} s | {other} | {b:.3f} s | {a / b:.2f}× |" for work, a, other, b in rows]


if __name__ == "__main__":
    print("\n".join(report(*sys.argv[1:2])))
