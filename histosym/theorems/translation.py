"""Translates of one shape are unisolvent if and only if their centroids are. docs/proofs.md proves it."""

from math import factorial, prod

import sympy

from histosym.errors import InputError, UndecidedError
from histosym.exact.recurrences import monomial_means
from histosym.geometry import AffineMap, Configuration, Point, Shape
from histosym.progress import Progress, silent
from histosym.spaces.monomials import exponents, variables
from histosym.theorems.account import Account, Check, holds_of, require_numbers, verdict_of
from histosym.theorems.congruence import are_translates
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


def translates_check(config: Configuration) -> Check:
    claim, doubt = "the supports are translates of one shape", ""
    for number, support in enumerate(config.supports[1:], 2):
        try:
            if not are_translates(config.supports[0], support):
                return Check(claim, False, f"support {number} is no translate of support 1")
        except UndecidedError as error:
            doubt = f"support {number}: {error}"
    return Check(claim, None if doubt else True, doubt)


def by_translation(config: Configuration, *, progress: Progress = silent) -> Account:
    """Reduce translates of any shape to nodal interpolation at their centroids.

    >>> by_translation(Configuration.from_arrays([(0, 0), (1, 1), (2, 2)], 5)).verdict
    'not_unisolvent'
    """
    require_numbers(config)
    return translation_account(config, None, progress)


def translation_account(config: Configuration, orbits: Account | None, progress: Progress) -> Account:
    """`by_translation`, spared a second look for rings if ``orbits`` has decided these supports already."""
    hypothesis = translates_check(config)
    if not hypothesis.holds:
        return Account(_NAME, (hypothesis,))
    nodes = Configuration([Point(support.centroid) for support in config], config.stated_domain, config.degree)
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
                witness = _undo_averaging(nodal.witness, config.supports[0])
    criterion = Check(f"the centroids are unisolvent nodes for degree {config.degree}", holds, detail)
    return Account(_NAME, (hypothesis,), (criterion,), _CONCLUSIONS[holds], verdict_of(holds), witness)


def _undo_averaging(nodal: sympy.Expr, shape: Shape) -> sympy.Expr:
    """The p whose mean over a translate of the shape is the value of ``nodal`` at the translate's centroid.

    Averaging is I + B with B = Σ mean(y^α) ∂^α/α! over |α| ≥ 2, so its inverse is the finite sum I - B + B² - ...
    """
    if isinstance(shape, Point):
        return nodal
    names = variables(shape.dimension)
    term = total = sympy.Poly(nodal, *names)
    degree = term.total_degree()
    centred = AffineMap.translation([-x for x in shape.centroid])(shape)
    (moments,) = monomial_means([centred], degree, lambda number: number)
    weights = {
        alpha: moment / prod(map(factorial, alpha))
        for alpha, moment in zip(exponents(shape.dimension, degree), moments, strict=True)
        if sum(alpha) >= 2 and moment != 0
    }
    for _ in range(degree // 2):
        term = -sum(
            (term.diff(*zip(names, alpha, strict=True)) * weight for alpha, weight in weights.items()), term * 0
        )
        total += term
    return total.as_expr()
