"""The numbers behind each figure, as rows of a table. The domain is the unit disc throughout."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from histosym import Ball, Configuration, lebesgue_constant
from histosym.design import families, pivoting
from histosym.design.placement import largest_radius, with_radius
from histosym.design.selection import select
from histosym.fitting import Histopolant, fit
from histosym.geometry.sampling import mesh
from histosym.lebesgue.estimates import BASES, ProductModel, estimate_lebesgue_constant, sample_supports
from histosym.numbers.exact import rows, to_text

Table = list[dict[str, Any]]

DISC = Ball((0, 0), 1)
SMOOTH, RUNGE = "exp(x)*sin(x+y)", "1/(25*(x^2+y^2)+1)"
COMPARED = ("Halton", "Chebyshev orbits", "Fekete", "Leja")


@cache
def candidates() -> Configuration:
    """The points of a 100 × 100 grid that fall inside the disc, with the largest disjoint discs that do too."""
    odd = range(-99, 100, 2)
    points = [(Fraction(a, 99), Fraction(b, 99)) for a in odd for b in odd if a * a + b * b < 99 * 99]
    return with_radius(rows(points), None, DISC)


@cache
def chebyshev_means(top: int) -> np.ndarray:
    return ProductModel(candidates().with_degree(top), "chebyshev").means


@cache
def layout(name: str, degree: int, top: int) -> Configuration:
    """Fekete and Leja supports are chosen as in the paper: on the means of T_a(x) T_b(y), not orthonormalised."""
    if name in ("Fekete", "Leja"):
        means = chebyshev_means(top)[:, : (degree + 1) * (degree + 2) // 2]
        return Configuration([candidates().supports[row] for row in pivoting.METHODS[name.lower()](means)], DISC)
    if name == "Fekete, orthonormalised":
        return select(candidates(), degree).config
    make = {"Halton": families.halton, "Chebyshev orbits": families.chebyshev_orbits, "Bojanov-Xu": families.bojanov_xu}
    return make[name](degree)


@cache
def bounds(config: Configuration) -> dict[str, Any]:
    enclosure = lebesgue_constant(config)
    return {"lebesgue_lower": enclosure.lower, "lebesgue_upper": enclosure.upper}


def conditioning(top: int) -> Table:
    """The spectral condition number of the matrix of means. With one radius, that of the integrals is the same."""
    table = []
    for name in ("Halton", "Chebyshev orbits"):
        for degree in range(1, top + 1):
            config, row = layout(name, degree, top), {"supports": name, "degree": degree}
            for basis in BASES:
                row[f"estimated_{basis}"] = estimate_lebesgue_constant(config, basis=basis, points=[(0, 0)]).condition
            table.append(row)
    return table


def estimators(top: int) -> Table:
    """The paper's two estimators, on about 2,500 sample points and as many sample discs, beside the enclosure."""
    table = []
    for degree in sorted({min(degree, top) for degree in (5, 10, 15, 20)}):
        config = layout("Chebyshev orbits", degree, top)
        on_points = estimate_lebesgue_constant(config, basis="chebyshev", points=mesh(DISC, 50))
        on_discs = estimate_lebesgue_constant(config, basis="chebyshev", supports=sample_supports(DISC, degree, 2500))
        estimates = {"estimate_on_points": on_points.value, "estimate_on_discs": on_discs.value}
        table.append({"degree": degree} | estimates | bounds(config))
    return table


def discs_and_nodes(top: int) -> Table:
    """Chebyshev orbits as nodes, and as discs of half and of all the largest radius that keeps them inside."""
    table = []
    for degree in range(1, top + 1):
        largest = layout("Chebyshev orbits", degree, top).supports[0].radius
        for halves in range(3):
            radius = largest * halves / 2
            row = {"degree": degree, "share_of_largest_radius": halves / 2, "radius": to_text(radius)}
            table.append(row | bounds(families.chebyshev_orbits(degree, radius)))
    return table


def radius(top: int) -> Table:
    """Λ_7 up to the largest radius at which the discs are disjoint. Before that, the outer ones leave the domain."""
    centers = [node.centroid for node in families.chebyshev_orbits(7, 0)]
    disjoint, inside = largest_radius(centers, Ball((0, 0), 10)), largest_radius(centers, DISC)
    return [
        {"radius_over_largest_disjoint": float(size / disjoint), "radius": to_text(size), "inside": size <= inside}
        | bounds(families.chebyshev_orbits(7, size))
        for size in sorted({inside, *(disjoint * step / 20 for step in range(0, 21, 1 if top >= 7 else 10))})
    ]


def fekete_and_leja(top: int) -> Table:
    return [
        {"supports": name, "degree": degree, "bound_N": len(config := layout(name, degree, top))} | bounds(config)
        for name in ("Fekete", "Fekete, orthonormalised", "Leja")
        for degree in range(1, min(top, 15) + 1)
    ]


def bojanov_xu(top: int) -> Table:
    """The grid that the paper cites for its Chebyshev points, with the same number of centres on each circle."""
    return [{"degree": d} | bounds(layout("Bojanov-Xu", d, top)) for d in range(1, min(top, 10) + 1)]


def errors(function: str) -> Callable[[int], Table]:
    def measure(top: int) -> Table:
        return [
            {"supports": name, "degree": degree}
            | {"estimated_error": fit(config := layout(name, degree, top), function).estimate_error()}
            | bounds(config)
            for name in COMPARED
            for degree in range(1, top + 1)
        ]

    return measure


@cache
def runge_interpolant(name: str) -> Histopolant:
    return fit(layout(name, 5, 5), RUNGE)


def runge_interpolants(top: int) -> Table:
    """The largest error at degree 5 in each of four rings about the centre."""
    table, points = [], mesh(DISC, 301)
    distances = np.hypot(*points.T)
    for name in ("Chebyshev orbits", "Halton"):
        fitted = runge_interpolant(name)
        error = np.abs(fitted.function(*points.T) - fitted(points))
        for low in (0, 0.25, 0.5, 0.75):
            worst = error[(low <= distances) & (distances <= low + 0.25 + 1e-12)].max()
            row = {"supports": name, "from_radius": low, "to_radius": low + 0.25, "estimated_error": float(worst)}
            table.append(row | bounds(fitted.config))
    return table


ALL: dict[str, Callable[[int], Table]] = {
    "conditioning": conditioning,
    "estimators": estimators,
    "discs-and-nodes": discs_and_nodes,
    "radius": radius,
    "fekete-and-leja": fekete_and_leja,
    "bojanov-xu": bojanov_xu,
    "errors-smooth": errors(SMOOTH),
    "errors-runge": errors(RUNGE),
    "runge-interpolants": runge_interpolants,
}
