"""The orbit criterion: when balls centred on concentric spheres are unisolvent. docs/proofs.md proves it.

Orbit j = 0..⌊d/2⌋ carries as many equal balls as there are polynomials of degree d - 2j on a sphere. They are
unisolvent if and only if the centres of each orbit are unisolvent on it, and every small matrix R_m is regular.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import comb
from typing import Any

import sympy

from histosym import limits
from histosym.errors import InputError, UndecidedError, checked_dimension
from histosym.geometry import Configuration
from histosym.geometry.configuration import checked_degree
from histosym.numbers.balls import sign
from histosym.numbers.exact import Vector, as_list
from histosym.numbers.fields import is_zero
from histosym.progress import Progress, silent
from histosym.spaces.expressions import as_polynomial
from histosym.spaces.monomials import variables
from histosym.theorems.account import Account, Check, all_hold, brief, listed, require_numbers, verdict_of
from histosym.theorems.comparisons import classes, compare
from histosym.theorems.conditions import symbolic_account
from histosym.theorems.independence import independent_columns, nodes_determine
from histosym.theorems.polynomials import expanded
from histosym.theorems.radial import orbit_counts, radial_matrix, radial_orders, sphere_monomials
from histosym.theorems.rings import Rings, find_rings

_NAME = "orbit criterion"
_RADIAL = "every radial matrix R_m is regular"
_CONCLUSIONS = {
    True: "The supports are unisolvent",
    False: "The supports are not unisolvent",
    None: "A criterion could not be decided",
}
Squares = Sequence[tuple[sympy.Expr, sympy.Expr]]  # (ρ², r²) for each orbit, the fullest first


def orbit_criterion(
    dimension: int,
    degree: int,
    orbit_radii: Sequence[Any],
    ball_radii: Sequence[Any],
    *,
    progress: Progress | None = None,
) -> Account:
    """The verdict from the radii alone, for any centres that are unisolvent on their spheres (in the plane: distinct).

    The radii come one an orbit, the fullest orbit first. Ball radius 0 means points. Radii may hold symbols, and
    the account then has the factored ``conditions``.

    >>> orbit_criterion(2, 2, ["1/2", 0], ["1/4", "3/4"]).witness
    x**2 + y**2 - 9/32
    >>> orbit_criterion(2, 2, ["1/2", 0], ["1/4", "1/5"]).verdict
    'unisolvent'
    >>> orbit_criterion(2, 2, ["rho", 0], ["r", "s"]).conditions
    (rho, r**2 + 2*rho**2 - s**2)
    """
    progress = progress or silent
    dimension = checked_dimension(dimension)
    degree = checked_degree(degree)
    counts = orbit_counts(dimension, degree)
    orbits, balls = _radii(orbit_radii, "orbit", len(counts)), _radii(ball_radii, "ball", len(counts))
    crowded = [count for count, radius in zip(counts, orbits, strict=True) if count > 1 and _is_zero(radius)]
    room = Check(
        "only an orbit of one ball has radius 0", not crowded, f"an orbit of {crowded[0]} has" if crowded else ""
    )
    if crowded:
        return Account(_NAME, (room,))
    if any(radius.free_symbols for radius in orbits + balls):
        return symbolic_account(Account(_NAME, (room,)), dimension, degree, orbits, balls, progress)
    squares = [(orbit**2, ball**2) for orbit, ball in zip(orbits, balls, strict=True)]
    radial = _radial_check(dimension, degree, squares, progress)
    conclusion = (
        _CONCLUSIONS[radial.holds]
        + {
            True: f", if the {listed(counts)} centres of the orbits are unisolvent on their spheres.",
            False: ", wherever the centres lie on these spheres.",
            None: ".",
        }[radial.holds]
    )
    witness = _radial_witness(dimension, degree, squares, variables(dimension)) if radial.holds is False else None
    return Account(_NAME, (room,), (radial,), conclusion, verdict_of(radial.holds), witness)


def _radii(values: Any, name: str, count: int) -> list[sympy.Expr]:
    if (values := as_list(values)) is None or len(values) != count:
        raise InputError(f"this degree has {count} orbits, so it takes a list of {count} {name} radii")
    radii = list(map(as_polynomial, values))
    if any(not radius.free_symbols and compare(radius, 0) < 0 for radius in radii):
        raise InputError(f"the {name} radii must be numbers or symbols, and none negative")
    return radii


def _is_zero(radius: sympy.Expr) -> bool:
    return bool(is_zero(radius)) if radius.free_symbols else not compare(radius, 0)


def by_orbits(config: Configuration, *, center: Any = None, progress: Progress | None = None) -> Account:
    """Recognise rings of balls or points, and apply the criterion. V is never formed.

    The common centre is searched for, unless ``center`` names it. Affine images of such rings are recognised too.
    """
    progress = progress or silent
    require_numbers(config)
    hypotheses, rings = find_rings(config, center, progress)
    if rings is None:
        return Account(_NAME, hypotheses)
    n, d = config.dimension, config.degree
    on_spheres, radial = _sphere_check(rings, d, progress), _radial_check(n, d, rings.squares, progress)
    holds = all_hold(on_spheres, radial)
    account = Account(_NAME, hypotheses, (on_spheres, radial), _CONCLUSIONS[holds] + ".", verdict_of(holds))
    if radial.holds is not False:
        return account
    conclusion = _CONCLUSIONS[False] + " at any angles."
    are_balls = not rings.mapping and all(support.is_solid for support in config)
    if on_spheres.holds and are_balls and _orbits_differ(rings.squares):
        conclusion += " They are a counterexample to the orbit theorem as printed."
    return replace(account, conclusion=conclusion, witness=_radial_witness(n, d, rings.squares, rings.coordinates))


def _orbits_differ(squares: Squares) -> bool | None:
    try:
        return len(classes([(orbit,) for orbit, _ in squares])) == len(squares)
    except UndecidedError:
        return None


def _sphere_check(rings: Rings, degree: int, progress: Progress) -> Check:
    claim, doubt = "the centres of each ring are unisolvent on its sphere", ""
    for j, members in enumerate(rings.members):
        progress(f"orbit criterion: the centres of ring {j + 1} of {len(rings.members)}")
        try:
            if fault := ring_fault([rings.nodes[i] for i in members], members, degree - 2 * j):
                return Check(claim, False, fault)
        except UndecidedError as error:
            doubt = f"ring {j + 1}: {error}"
    return Check(claim, None if doubt else True, doubt)


def ring_fault(nodes: list[Vector], members: list[int], degree: int) -> str | None:
    """On a circle, and on the two-point sphere of the line, distinct nodes are unisolvent."""
    if twins := next((group for group in classes(nodes) if len(group) > 1), None):
        return f"supports {members[twins[0]] + 1} and {members[twins[1]] + 1} have the same centre"
    n = len(nodes[0])
    if n > 2:
        if comb(degree + n, n) > limits.MAX_MATRIX_ENTRIES // len(nodes):
            raise UndecidedError(f"its {len(nodes)} centres are past the limit on the size of a matrix")
        if not nodes_determine(nodes, sphere_monomials(n, degree)):
            return (
                f"a polynomial of degree {degree} vanishes at the {len(nodes)} centres of one ring, not on its sphere"
            )
    return None


def _radial_check(dimension: int, degree: int, squares: Squares, progress: Progress) -> Check:
    orders = radial_orders(dimension, degree)
    if len({ball for _, ball in squares}) == 1 and _orbits_differ(squares):
        return Check(_RADIAL, True, "with one radius for all, each has the Vandermonde determinant of distinct ρ²")
    doubt = ""
    for m in orders:
        progress(f"orbit criterion: R_{m} of {len(orders)}")
        size = (degree - m) // 2 + 1
        try:
            if not independent_columns(partial(radial_matrix, dimension, degree, m, squares), sum(squares[:size], ())):
                return Check(_RADIAL, False, f"R_{m} is singular" + _reason(dimension, m, squares[:size]))
        except UndecidedError as error:
            doubt = f"R_{m}: {error}"
    return Check(_RADIAL, None if doubt else True, doubt or f"m = 0..{orders[-1]}, of sizes up to {len(squares)}")


def _reason(dimension: int, order: int, squares: Squares) -> str:
    if order or len(squares) != 2:
        return ""
    mean = radial_matrix(dimension, 2, 0, squares, lambda number: number)[0][1]
    return f", as |x − centre|² has mean {brief(mean)} on both rings"


def _radial_witness(
    dimension: int, degree: int, squares: Squares, coordinates: Sequence[sympy.Expr]
) -> sympy.Expr | None:
    """f(|x|²) for a null vector f of R_0, if that has one and is rational or 2 by 2."""
    if len(squares) > 2 and not all(x.is_Rational for pair in squares for x in pair):
        return None
    matrix = sympy.Matrix(radial_matrix(dimension, degree, 0, squares, lambda number: number))
    distance = expanded(sum(x**2 for x in coordinates))
    if len(squares) == 2:
        return distance - matrix[0, 1] if sign(matrix[0, 1] - matrix[1, 1]) == 0 else None
    null = matrix.to_DM().to_field().nullspace(divide_last=True).to_Matrix()
    return sympy.Add(*(factor * distance**k for k, factor in enumerate(null.row(0)))) if null.rows else None
