"""The full list of singular values, for rings and for scattered discs."""

import random
import time
from collections.abc import Iterator

import sympy
from sympy import Rational

from histosym import Ball, Configuration, families
from histosym.sweeps import sweep

_R = sympy.Symbol("r")


def rings(degree: int, *, rational: bool, all_move: bool = False) -> Configuration:
    """The second ring has the radius r; or all have r, 2r or 3r. The orbits are evenly spaced, or Chebyshev's."""
    count = degree // 2 + 1
    spheres = [Rational(count - j - 1, count) for j in range(count)] if rational else None
    radii = [_R * (1 + j % 3) if all_move else _R if j == 1 else Rational(1, 50) for j in range(count)]
    return families.orbits(degree, radii, orbit_radii=spheres)


def scattered(degree: int, *, moving: bool = False, turn: sympy.Expr = sympy.S.Zero) -> Configuration:
    """Random centres, typed to three decimals, with radii r, 2r or 3r; or with fixed radii, and drifting centres."""
    chance, discs = random.Random(degree), []
    for _ in range((degree + 1) * (degree + 2) // 2):
        x, y, u, v = (Rational(chance.randint(-700, 700), 1000) for _ in range(4))
        x, y = (x + u * _R / 10, y + v * _R / 10) if moving else (x, y)
        centre = x * sympy.cos(turn) - y * sympy.sin(turn), x * sympy.sin(turn) + y * sympy.cos(turn)
        discs.append(Ball(centre, chance.randint(1, 3) * (Rational(1, 50) if moving else _R)))
    return Configuration(discs)


def cases() -> Iterator[tuple[str, Configuration]]:
    yield "Rings of degree 30, one radius moves", rings(30, rational=True)
    yield "The same, all radii move", rings(30, rational=True, all_move=True)
    yield "Rings of degree 30 on Chebyshev orbits, one radius moves", rings(30, rational=False)
    yield "45 scattered rational discs, all radii move", scattered(8)
    yield "The same, all centres move", scattered(8, moving=True)
    yield "The same discs turned by 1 radian, so irrational; all radii move", scattered(8, turn=sympy.S.One)


def report() -> list[str]:
    """CPU seconds for the sweep of r over [1/1000, 1], without rows."""
    lines = ["| Family | Singular values | Seconds |", "| --- | ---: | ---: |"]
    for name, config in cases():
        start = time.process_time()
        result = sweep(config, _R, ("1/1000", 1), steps=0)
        seconds = time.process_time() - start
        if not result.decided:
            raise AssertionError(f"{name}: the range was not decided")
        lines.append(f"| {name} | {len(result.singular)} | {seconds:.1f} |")
    return lines
