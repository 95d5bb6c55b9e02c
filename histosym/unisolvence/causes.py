"""Why a configuration is singular, in plain words. Each sentence rests on an exact check."""

from collections.abc import Sequence
from contextlib import suppress
from math import comb

from histosym.configuration import Configuration
from histosym.errors import UndecidedError
from histosym.functionals import are_tiled_means
from histosym.geometry.relations import same_set
from histosym.geometry.shapes import common_noun
from histosym.numbers.fields import proved_equal
from histosym.spaces.monomials import Terms, as_expression
from histosym.unisolvence import witnesses
from histosym.unisolvence.dependence import are_translates, rank_on_curves
from histosym.unisolvence.proofs import Combination, Curves, Dependence

_MOST_LISTED = 6


def explain(config: Configuration, terms: Terms | None, counted: Dependence | None) -> str | None:
    """The cause that a count of independent means shows, or else the one that the witness shows."""
    if len(config) < config.unknowns:
        supports = "1 support is" if len(config) == 1 else f"{len(config)} supports are"
        return f"{supports} too few for {config.space.label}, which has {config.unknowns} unknowns"
    if not are_tiled_means(config.data):  # the other causes read a witness as a curve through the centres
        constant = terms is not None and not any(terms[-1][0])
        return f"every datum is 0 for the constant {as_expression(terms)}" if constant and terms else None
    if len(config) - len(blind := _blind(config)) < config.unknowns:
        return f"every {config.space.member} has mean 0 over {_listed(blind)}"
    if counted is not None and (terms is None or all(map(_is_plain, counted.steps))):
        return _of_dependence(config, counted)
    return None if terms is None else _of_witness(config, terms)


def _blind(config: Configuration) -> list[int]:
    """The supports that tell nothing about any member of the space. Only a space without the constants has such."""
    found = []
    for index, shape in enumerate(() if config.space.has_constants else config):
        with suppress(UndecidedError):
            if all(witnesses.means_vanish(terms, [shape]) for terms in config.space.polynomials):
                found.append(index)
    return found


def _is_plain(step: Combination | Curves) -> bool:
    """Whether the step explains anything. That a support depends on many others is true of any singular case."""
    return isinstance(step, Curves) or len(step.weights) <= _MOST_LISTED


def _of_dependence(config: Configuration, proof: Dependence) -> str:
    """The first steps of the proof, in words."""
    words = [
        _of_curves(config, step) if isinstance(step, Curves) else _of_combination(config, step)
        for step in proof.steps[:3]
    ]
    if len(proof.steps) > 3:
        words.append(f"and {len(proof.steps) - 3} more such")
    if len(config) > config.unknowns:
        words.append(f"that leaves at most {proof.rank_bound} independent means for {config.unknowns} unknowns")
    return "; ".join(words)


def _of_witness(config: Configuration, terms: Terms) -> str | None:
    """What the witness says of all the supports at once, if that is plain."""
    shapes = config.plain_means("reading a witness as a curve through the centres")
    space, degree = config.space, sum(terms[-1][0])
    whole = space.is_total or len(space.up_to(degree)) == comb(config.dimension + degree, degree)
    if degree == 1 and whole and all(proved_equal(shape.centroid, shapes[0].centroid) for shape in shapes):
        return "the supports all have the same centre"
    # The mean of a linear function is its central value. Averaging over translates keeps the terms of top degree, and
    # keeps a polynomial in a space that shifts leave alone.
    points = all(shape.is_point for shape in shapes)
    translates = (whole or space.is_lower_set) and all(are_translates(shapes[0], shape) for shape in shapes)
    if config.dimension > 1 and (degree == 1 or points or translates):
        equation = "" if whole else f" whose equation is in {space.label}"
        return f"the {'points' if points else 'centres'} lie on {_locus(terms)}{equation}"
    if _is_round(terms) and config.dimension > 1:
        return "the mean squared distance from one point is the same over every support"
    return None


def _of_combination(config: Configuration, step: Combination) -> str:
    others = [index for index, _ in step.weights]
    shapes = [config.supports[index] for index in (*others, step.support)]
    if len(others) == 1 and same_set(*shapes):
        return f"{_listed([*others, step.support])} are the same {common_noun(shapes, 'set')}"
    concentric = all(proved_equal(shape.centroid, shapes[0].centroid) for shape in shapes)
    if len(others) == 1 and config.degree == 1:
        return f"{_listed([*others, step.support])} have the same centre, and so the same means of degree 1"
    if len(others) == 1:
        return f"{_listed([*others, step.support])} have the same means up to degree {config.degree}"
    follows = f"the means over support {step.support + 1} follow from those over {_listed(others)}"
    return f"{follows}, which have the same centre as it" if concentric else follows


def _of_curves(config: Configuration, step: Curves) -> str:
    what = "" if config.supports[step.supports[0]].is_point else "the centres of "
    loci = [_locus(terms) for terms, _ in step.parts]
    where = loci[0] if len(loci) == 1 else f"{len(loci)} {'curves' if config.dimension == 2 else 'surfaces'}"
    if len(loci) > 1 and len(set(loci)) == 1 and " of " not in loci[0]:
        where = f"{len(loci)} {loci[0].removeprefix('a ')}s"
    most = rank_on_curves(config.dimension, config.degree, step.degree)
    return (
        f"{what}{_listed(step.supports)} lie on {where}, where at most {most} are independent at degree {config.degree}"
    )


def _is_round(terms: Terms) -> bool:
    top = [(powers, value) for powers, value in terms if sum(powers) >= 2]
    squares = all(sum(powers) == max(powers) == 2 and value == top[0][1] for powers, value in top)
    return squares and len(top) == len(terms[0][0])


def _locus(terms: Terms) -> str:
    degree, n = sum(terms[-1][0]), len(terms[0][0])
    if degree == 1:
        return {2: "a line", 3: "a plane"}.get(n, "a hyperplane")
    if degree == 2:
        return ("a circle" if n == 2 else "a sphere") if _is_round(terms) else "a conic" if n == 2 else "a quadric"
    return f"a {'curve' if n == 2 else 'surface'} of degree {degree}"


def _listed(indices: Sequence[int]) -> str:
    numbers = [str(index + 1) for index in indices]
    if len(numbers) == 1:
        return f"support {numbers[0]}"
    if len(numbers) > 3 and list(indices) == list(range(indices[0], indices[-1] + 1)):
        return f"supports {numbers[0]} to {numbers[-1]}"
    if len(numbers) > _MOST_LISTED:
        return f"supports {', '.join(numbers[: _MOST_LISTED - 1])} and {len(numbers) - _MOST_LISTED + 1} others"
    return f"supports {', '.join(numbers[:-1])} and {numbers[-1]}"
