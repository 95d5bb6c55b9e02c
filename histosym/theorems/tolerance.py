"""How far the supports may be misplaced. docs/proofs.md proves the bound.

D_a = V ∂_a V⁻¹ takes the means of a polynomial to the means of its derivative along axis a. With G the entrywise
Euclidean length of (D_1, ..., D_n), shifts shorter than ln 2 / ρ(G) keep V regular.
"""

from decimal import ROUND_FLOOR, Decimal

import numpy as np
from flint import arb, arb_mat, ctx

from histosym.assembly.recurrences import batch_means
from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError
from histosym.geometry.cubature import batches_of
from histosym.numbers.balls import to_fraction
from histosym.numbers.digits import to_decimal
from histosym.numbers.enclosing import enclose
from histosym.numbers.precision import at_precision
from histosym.progress import Progress, silent
from histosym.spaces.monomials import LowerSet, exponents, shifted
from histosym.theorems.account import require_numbers
from histosym.theorems.hypotheses import shift_check
from histosym.unisolvence.verdict import certify

_MOST_BITS = 2**15
_MOST_UNKNOWNS = 1000
_POWER_STEPS = 40


def placement_tolerance(config: Configuration, *, progress: Progress | None = None) -> Decimal:
    """A proved ε: if each support is translated by its own vector of length at most ε, the result is unisolvent.

    Parameters
    ----------
    config : Configuration
        Unisolvent supports without symbols, in a space that translations keep. No domain is needed.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    decimal.Decimal
        A lower bound of the largest such ε, rounded down to three digits. At degree 0 it is infinite.

    Raises
    ------
    InputError
        If a datum is not a plain mean, the supports are not unisolvent, translations change the space, or it has too
        many unknowns.
    UndecidedError
        If there is no verdict, or V cannot be inverted within the limit on precision.

    Examples
    --------
    >>> placement_tolerance(Configuration.from_arrays([-1, 1]))  # the nodes meet after a move of 1
    Decimal('0.693')
    """
    progress = progress or silent
    require_numbers(config)
    config.plain_means("the placement tolerance")
    if not (shifts := shift_check(config.space)).holds:
        raise InputError(f"a placement tolerance needs that {shifts.claim}: {shifts.detail}")
    config.require_matrix_fits()
    if config.unknowns > _MOST_UNKNOWNS:
        raise InputError(f"{config.unknowns} unknowns are past the limit of {_MOST_UNKNOWNS} for a placement tolerance")
    found = certify(config, progress=progress)
    if found.verdict == "undecided":
        raise UndecidedError(f"there is no placement tolerance without a verdict: {found.cause}")
    if found.verdict != "unisolvent":
        raise InputError("the configuration is not unisolvent, so it has no placement tolerance")
    if config.degree == 0:
        return Decimal("Infinity")
    precision = 64 + 6 * config.degree
    while precision <= _MOST_BITS:
        progress(f"placement tolerance: differentiation matrices at {precision} bits")
        with at_precision(precision):
            if (speeds := _speeds(config)) is not None:
                return _rounded_down(arb(2).log() / _spectral_bound(speeds))
        precision *= 2
    raise UndecidedError(f"V could not be inverted at {_MOST_BITS} bits")


def _speeds(config: Configuration) -> arb_mat | None:
    """An entrywise upper bound of G. None if the precision is too low for a tight one."""
    groups = list(batches_of([support.signed_pieces for support in config], enclose))
    centres = np.array([[enclose(x) for x in support.centroid] for support in config.supports])
    origin = np.array([(total / len(config)).mid() for total in centres.sum(axis=0)])
    centred = [group._replace(offset=group.offset - origin[:, None]) for group in groups]
    space, means = (
        config.space,
        batch_means(centred, len(config), LowerSet.total(config.dimension, config.degree), enclose),
    )
    means = means[_square_part(space.columns(means, enclose))]
    inverse = arb_mat(space.columns(means, enclose).tolist()).inv(nonstop=True)
    powers = exponents(config.dimension, config.degree)
    place = {alpha: column for column, alpha in enumerate(powers)}
    squares = np.full(space.size**2, arb(0))
    for axis in range(config.dimension):
        lowered = [place.get(shifted(alpha, axis, -1), 0) for alpha in powers]
        slopes = means[:, lowered] * np.array([alpha[axis] for alpha in powers], dtype=object)
        entries = np.array((arb_mat(space.columns(slopes, enclose).tolist()) * inverse).entries())
        if not sum(entry.rad() for entry in entries) * 2**30 < sum(abs(entry.mid()) for entry in entries):
            return None
        squares += np.array([entry.abs_upper() for entry in entries]) ** 2
    return arb_mat(space.size, space.size, [square.upper().sqrt().upper() for square in squares])


def _square_part(means: np.ndarray) -> np.ndarray:
    """The indices of N well-spread rows. Any choice is sound: while they are independent, V has full rank."""
    if len(means) == means.shape[1]:
        return np.arange(len(means))
    columns = arb_mat(means.tolist())
    for _ in range(ctx.prec // 32):  # each float64 pass, applied in Arb, makes the columns more nearly orthogonal
        entries = np.array(columns.mid().entries()).reshape(means.shape)
        entries = entries / np.array([max(map(abs, column)) or arb(1) for column in entries.T])
        basis, triangle = np.linalg.qr(entries.astype(float))
        _, values, right = np.linalg.svd(triangle)
        if values[-1] > 1e-8 * values[0]:
            break
        columns = arb_mat(entries.tolist()) * arb_mat((right.T / np.maximum(values, 1e-15 * values[0])).tolist())
    from scipy.linalg import qr

    _, order = qr(basis.T, mode="r", pivoting=True)
    return np.asarray(order[: means.shape[1]])


def _spectral_bound(matrix: arb_mat) -> arb:
    """An upper bound of the spectral radius of a non-negative matrix G.

    ρ(G) ≤ max (Gv)_i / v_i for every positive v (Collatz–Wielandt), and power steps make v a good one.
    """
    size = matrix.nrows()
    vector, bounds = [arb(1)] * size, []
    for _ in range(_POWER_STEPS):
        image = (matrix * arb_mat(size, 1, vector)).entries()
        bounds.append(max((top / bottom).upper() for top, bottom in zip(image, vector, strict=True)))
        vector = [(top * bottom).sqrt().mid() for top, bottom in zip(image, vector, strict=True)]
    return min(bounds)


def _rounded_down(value: arb) -> Decimal:
    """Three digits, strictly below the value."""
    return to_decimal(to_fraction((value * (1 - arb(2) ** -30)).lower()), 3, ROUND_FLOOR)
