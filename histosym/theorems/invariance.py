"""Affine invariance: an invertible affine map changes neither the verdict nor Λ_d."""

import numpy as np

from histosym.assembly import matrix
from histosym.assembly.exact import piece_numbers, to_fmpq
from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError
from histosym.geometry import AffineMap, Shape
from histosym.geometry.cubature import Convert
from histosym.lebesgue.proof.constant import lebesgue_constant
from histosym.numbers.exact import refuse_symbols
from histosym.numbers.fields.tower import Field, is_zero
from histosym.progress import Progress, silent
from histosym.spaces import TotalDegree
from histosym.spaces.monomials import exponents, shifted
from histosym.theorems.account import Account, Check, all_hold, brief, holds_of, require_numbers
from histosym.theorems.hypotheses import plain_means_fault, squared_radius
from histosym.unisolvence.verdict import certify

_NAME = "affine invariance"


def affine_invariance(
    config: Configuration, mapping: AffineMap, digits: int = 8, *, progress: Progress | None = None
) -> Account:
    """Carry the verdict and Λ_d over to the image, and confirm both: by an exact identity and by two enclosures.

    The image has the polynomials p∘φ⁻¹ for its space. Only for total degree is that always the same space.

    Parameters
    ----------
    config : Configuration
        Supports without symbols. Λ is compared only if they are unisolvent and have a domain.
    mapping : AffineMap
        The map φ, without symbols.
    digits : int, default 8
        The digits of the two enclosures.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    Account
        The common verdict, with the confirmations for its criteria. A hypothesis fails if a datum is not a plain mean,
        or if the map takes an annulus to a shape that is none.

    Raises
    ------
    InputError
        If the supports or the map hold symbols, or their dimensions differ.

    Examples
    --------
    >>> config = Configuration.from_arrays([(0, 0), ("1/2", 0), (0, "1/2")], "1/4")
    >>> [check.holds for check in affine_invariance(config, AffineMap([[2, 1], [0, -3]], [5, 7])).criteria]
    [True, True]
    """
    progress = progress or silent
    require_numbers(config)
    if not isinstance(mapping, AffineMap):
        raise InputError(f"expected an AffineMap, not {type(mapping).__name__}")
    refuse_symbols(frozenset().union(*(x.free_symbols for x in sum(mapping.matrix, mapping.shift))), "the map holds")
    if fault := plain_means_fault(config) or _annulus_fault(config, mapping):
        return Account(_NAME, (fault,))
    image = config.transformed(mapping)
    config.require_matrix_fits()
    regular = Check("the map is affine and invertible", True, f"its determinant is {brief(mapping.determinant)}")
    progress("affine invariance: the exact identity")
    criteria = [_identity_check(config, image, mapping)]
    verdict = certify(config, progress=progress).verdict
    conclusion = {
        True: "The supports and their image are both unisolvent, and have the same Λ on the domain and on its image.",
        False: "Neither the supports nor their image are unisolvent.",
        None: "The supports and their image have the same verdict, which is not decided.",
    }[holds_of(verdict)]
    if image.space != config.space:
        conclusion += f" The map carries the space {config.space.text:.80} along, to {image.space.text:.200}."
    if verdict == "unisolvent" and config.domain is not None:
        before, after = (lebesgue_constant(each, digits, progress=progress) for each in (config, image))
        meet = max(before.lower, after.lower) <= min(before.upper, after.upper)
        criteria.append(Check("the two enclosures of Λ meet", meet, f"{before} and {after}"))
    if all_hold(*criteria) is False:
        raise ArithmeticError(f"a computation contradicts affine invariance, which is a fault in histosym: {criteria}")
    return Account(_NAME, (regular,), tuple(criteria), conclusion, verdict)


def _annulus_fault(config: Configuration, mapping: AffineMap) -> Check | None:
    """The theorem holds for any image of an annulus, but no shape can state one other than an annulus."""
    for number, shape in enumerate([config.domain, *config.shapes]):
        if shape is not None and not shape.is_tiled and squared_radius(mapping(shape.hull)) is None:
            place = f"support {number}" if number else "the domain"
            return Check("the image of an annulus is an annulus", False, f"that of {place} is not")
    return None


def _identity_check(config: Configuration, image: Configuration, mapping: AffineMap) -> Check:
    """V(φK) = V(K)·T, where T writes p∘φ in monomials. So the image's Lagrange basis is ℓ_i∘φ⁻¹."""
    claim = "each monomial p has the same mean over φ(K_i) as p∘φ over K_i"
    try:
        answers = {
            answer
            for support, moved in zip(config, image, strict=True)
            for answer in _agreements(support, moved, mapping, config.degree)
        }
    except UndecidedError as error:
        return Check(claim, None, str(error))
    if False in answers or None in answers:
        return Check(claim, False if False in answers else None)
    return Check(claim, True, f"{len(config) * len(exponents(config.dimension, config.degree))} exact equalities")


def _agreements(support: Shape, moved: Shape, mapping: AffineMap, degree: int) -> list[bool | None]:
    """One row of the identity, in the field of that row alone."""
    numbers = [*piece_numbers([support, moved]), *sum(mapping.matrix, mapping.shift)]
    rational = all(number.is_Rational for number in numbers)
    convert: Convert = to_fmpq if rational else Field(numbers)
    before, after = matrix([support, moved], TotalDegree(support.dimension, degree), convert)
    differences = after - _pushed(before, mapping, degree, convert)
    return [bool(value == 0) if rational else is_zero(value) for value in differences]


def _pushed(means: np.ndarray, mapping: AffineMap, degree: int, convert: Convert) -> np.ndarray:
    """The means of φ(x)^α from those of x^β. tables[α][β] is the mean of φ(x)^α·x^β, for |α| + |β| ≤ degree."""
    n = mapping.dimension
    powers = exponents(n, degree)
    place = {alpha: i for i, alpha in enumerate(powers)}
    up = [np.array([place.get(shifted(beta, j, 1), 0) for beta in powers]) for j in range(n)]
    tables = {powers[0]: means}
    for alpha in powers[1:]:
        i = next(i for i, power in enumerate(alpha) if power)
        lower, size = tables[shifted(alpha, i, -1)], len(exponents(n, degree - sum(alpha)))
        terms = (lower[up[j][:size]] * convert(entry) for j, entry in enumerate(mapping.matrix[i]))
        tables[alpha] = sum(terms, lower[:size] * convert(mapping.shift[i]))
    return np.array([table[0] for table in tables.values()])
