"""Supports that leave the domain or overlap, and what that means for Λ."""

from collections.abc import Sequence

import sympy

from histosym.geometry import AffineMap, Configuration, Shape
from histosym.geometry.relations import inside, overlapping_pairs
from histosym.wording import counted, listed

_MOST_NAMED = 4
_MOST_PAIRS = 100  # counted; where everything overlaps, counting them all would take quadratic time


def placement_warnings(config: Configuration, places: Sequence[str] = ()) -> list[str]:
    """No warning proves that the supports lie in the domain and do not overlap, so that Λ is the operator norm."""
    names = [f"{i + 1}" for i in range(len(config))]
    if len(places) == len(config) and not places[0].startswith("support"):
        names = [f"{name} ({place})" for name, place in zip(names, places, strict=True)]
    return [*_outside(config, names), *_overlaps(config, names)]


def _supports(names: Sequence[str], indices: Sequence[int]) -> str:
    return f"support{'s' * (len(indices) > 1)} {listed((names[i] for i in indices), most=_MOST_NAMED)}"


def _outside(config: Configuration, names: Sequence[str]) -> list[str]:
    if (domain := config.domain) is None:
        return []
    answers = [inside(support, domain) for support in config]
    out, open_ = ([i for i, answer in enumerate(answers) if answer is wanted] for wanted in (False, None))
    warnings = []
    if out:
        start = f"{_supports(names, out)} {'reach' if len(out) > 1 else 'reaches'} outside the "
        start += "assumed domain" if config.domain_assumed else "domain"
        if closeness := _closeness([config.supports[i] for i in out], domain):
            start += f", though by less than 1e-{closeness} of its size"
        warnings.append(
            f"{start}. Λ is still the maximum over the domain, but in |Πf| ≤ Λ·max|f| the maximum of |f| must be "
            "taken over the supports, not over the domain"
        )
    if open_:
        warnings.append(f"it could not be decided whether the domain holds {_supports(names, open_)}")
    return warnings


def _closeness(shapes: Sequence[Shape], domain: Shape) -> int | None:
    """A large k such that a convex domain, enlarged by one part in 10^k, holds the shapes: the mark of rounding."""
    for k in (15, 12, 9, 6, 4) if domain.is_convex else ():
        growth = sympy.Rational(1, 10**k)
        larger = domain.transformed(AffineMap.scaling(1 + growth, [-growth * x for x in domain.centroid]))
        if all(inside(shape, larger) for shape in shapes):
            return k
    return None


def _overlaps(config: Configuration, names: Sequence[str]) -> list[str]:
    pairs = overlapping_pairs(config.supports, limit=_MOST_PAIRS)
    proved, open_ = ([pair for pair, answer in pairs.items() if answer is wanted] for wanted in (True, None))
    warnings = []
    if proved:
        verb = "coincide" if config.supports[proved[0][0]].is_point else "overlap"
        start = f"{_supports(names, proved[0])} {verb}"
        if len(proved) > 1:
            others = "at least " * (len(pairs) == _MOST_PAIRS) + counted(len(proved) - 1, "other pair")
            start += f" ({others} too)"
        warnings.append(
            f"{start}. Λ is then only an "
            "upper bound on the operator norm ‖Π‖ (histosym explain --operator-norm encloses that); it is still the "
            "exact factor by which independent errors in the means can grow"
        )
    if open_:
        warnings.append(
            f"it could not be decided whether {_supports(names, open_[0])} overlap"
            f"{f', nor for {len(open_) - 1} other pairs' * (len(open_) > 1)}; Λ bounds the operator norm in any case"
        )
    return warnings
