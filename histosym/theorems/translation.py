"""Translates of one shape are unisolvent if and only if their centroids are. docs/proofs.md proves it."""

from collections.abc import Iterable
from contextlib import suppress
from math import factorial, prod

import sympy

from histosym.assembly.exact import field_matrix
from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError
from histosym.geometry import AffineMap, Point, Shape
from histosym.numbers.fields.display import to_expression
from histosym.progress import Progress, silent
from histosym.spaces import TotalDegree
from histosym.spaces.monomials import coefficients, exponents, variables
from histosym.theorems.account import Account, Check, all_hold, holds_of, require_numbers, verdict_of
from histosym.theorems.algebra import SparsePolynomial, as_expression, derivative
from histosym.theorems.hypotheses import plain_means_fault, shift_check, translates_check
from histosym.theorems.orbits import by_orbits
from histosym.unisolvence.verdict import certify

_NAME = "translation"
_CONCLUSIONS = {
    True: "The supports are unisolvent, and so is any other shape placed at these centroids.",
    False: "The supports are not unisolvent, and no other shape placed at these centroids is.",
    None: "The supports are unisolvent if and only if their centroids are.",
}
#: Up to this many supports, a witness is worth a direct elimination.
MOST_FOR_WITNESS = 120


def by_translation(config: Configuration, *, progress: Progress | None = None) -> Account:
    """Reduce translates of any shape to nodal interpolation at their centroids, in a space that translations keep.

    Parameters
    ----------
    config : Configuration
        Supports without symbols.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    Account
        The hypotheses as they were checked, and the verdict if they hold.

    Raises
    ------
    InputError
        If the supports hold symbols.

    Examples
    --------
    >>> by_translation(Configuration.from_arrays([(0, 0), (1, 1), (2, 2)], 5)).verdict
    'not_unisolvent'
    """
    progress = progress or silent
    require_numbers(config)
    return translation_account(config, None, progress)


def translation_account(config: Configuration, orbits: Account | None, progress: Progress) -> Account:
    """`by_translation`, spared a second look for rings if ``orbits`` has decided these supports already."""
    if fault := plain_means_fault(config):
        return Account(_NAME, (fault,))
    hypotheses = (translates_check(config), *([] if config.space.is_total else [shift_check(config.space)]))
    if not all_hold(*hypotheses):
        return Account(_NAME, hypotheses)
    nodes = config.with_supports(Point(support.centroid) for support in config)
    if orbits is None or not orbits.decides:
        orbits = by_orbits(nodes, progress=progress)
    holds, detail, witness = holds_of(orbits.verdict), "by the orbit criterion", None
    if holds is None or (not holds and len(config) <= MOST_FOR_WITNESS):
        try:
            nodes.require_matrix_fits()
            nodal = certify(nodes, progress=progress)
        except InputError as error:
            detail = str(error) if holds is None else detail
        else:
            if nodal.verdict != "undecided" or holds is None:
                holds, detail = holds_of(nodal.verdict), nodal.cause or nodal.method
            if nodal.witness is not None:
                with suppress(UndecidedError):
                    witness = _undo_averaging(nodal.witness, config.supports[0], config.degree)
    criterion = Check(f"the centroids are unisolvent nodes for {config.space.label}", holds, detail)
    return Account(_NAME, hypotheses, (criterion,), _CONCLUSIONS[holds], verdict_of(holds), witness)


def _undo_averaging(nodal: sympy.Expr, shape: Shape, degree: int) -> sympy.Expr:
    """The p whose mean over a translate of the shape is the value of ``nodal`` at the translate's centroid.

    Averaging is I + B with B = Σ mean(y^α) ∂^α/α! over |α| ≥ 2, so its inverse is the finite sum I - B + B² - ...
    """
    if shape.is_point:
        return nodal
    n, names = shape.dimension, variables(shape.dimension)
    centred = AffineMap.translation([-x for x in shape.centroid])(shape)
    field, (moments,) = field_matrix([centred], TotalDegree(n, degree), [nodal, *names])
    weights = {
        alpha: moment * field.rational(-1, prod(map(factorial, alpha)))
        for alpha, moment in zip(exponents(n, degree), moments, strict=True)
        if sum(alpha) >= 2 and len(moment.top)
    }
    total = term = coefficients(field(nodal), names)
    while term:
        term = _sum(
            {beta: value * weight for beta, value in derivative(term, alpha).items()}
            for alpha, weight in weights.items()
        )
        total = _sum([total, term])
    return as_expression({alpha: to_expression(value) for alpha, value in total.items()}, n)


def _sum(polynomials: Iterable[SparsePolynomial]) -> SparsePolynomial:
    total: SparsePolynomial = {}
    for terms in polynomials:
        total |= {alpha: value + total.get(alpha, 0) for alpha, value in terms.items()}
    return total
