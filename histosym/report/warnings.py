"""The warnings about a command's input, about digits that were rounded, and the advice after a singular verdict."""

import math
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise

import numpy as np
import sympy

from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError
from histosym.fitting.stability import are_means
from histosym.functionals import are_tiled_means
from histosym.geometry import AffineMap, Ball, Box, Shape, Simplex
from histosym.geometry.coverage import unfilled_warning
from histosym.geometry.cubature import float_map
from histosym.geometry.relations import extent, inside, overlapping_pairs
from histosym.io import Reading
from histosym.lebesgue.estimates import estimate_lebesgue_constant, sample_points
from histosym.lebesgue.proof.constant import lebesgue_constant
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.progress import Progress
from histosym.spaces.kinds import tensor_order
from histosym.theorems.hypotheses import unit_means_check
from histosym.unisolvence.verdict import certify
from histosym.wording import counted, listed

#: The degree by which supports are judged to fill the assumed domain, where there is no one degree.
FILLING_DEGREE = 2

_MOST_ADVISED = 1_000  # supports; beyond that a second proof would take too long for mere advice
_MOST_NAMED = 4
_MOST_PAIRS = 100  # counted; where everything overlaps, counting them all would take quadratic time
_HEALTHY = 100  # Λ up to this many times N is never warned of. Fekete supports have Λ ≤ N.
_FLOAT_REACH = 1e9  # a float64 estimate below this is not just a far larger Λ lost in rounding
_BUDGET = 20_000


def input_warnings(
    reading: Reading, degree: int | None = None, placement: Sequence[str] | None = None
) -> tuple[str, ...]:
    """What every command says of its input: doubts about the file, and supports that do not suit the domain.

    ``degree`` replaces the configuration's own. ``placement`` is `placement_warnings`, if the caller has them.
    """
    config = reading.config
    if config.free_symbols or config.domain is None:
        return reading.warnings
    if placement is None:
        placement = placement_warnings(config, reading.places)
    if degree is None:
        degree = FILLING_DEGREE
        with suppress(InputError):  # the count of supports may fit no degree
            degree = config.degree
    unfilled = config.domain_assumed and unfilled_warning(config.shapes, degree)
    return (*reading.warnings, *placement, *([unfilled] if unfilled else []))


def space_advice(config: Configuration, progress: Progress) -> tuple[str, ...]:
    """For supports that are singular in total degree, a tensor-product space in which they are proved unisolvent."""
    if config.stated_space or config.dimension == 1:
        return ()
    degrees = [len(np.unique(column)) - 1 for column in config.centers().T]
    if math.prod(degree + 1 for degree in degrees) != len(config) or min(degrees) == 0:
        degrees = [tensor_order(config.dimension, len(config)) or 0]
    text = "Q" + ",".join(map(str, degrees if len(set(degrees)) > 1 else degrees[:1]))
    with suppress(InputError, UndecidedError, MemoryError):
        if min(degrees) and len(config) <= _MOST_ADVISED:
            progress(f"trying the space {text}")
            if certify(Configuration(config.data, config.stated_domain, space=text)):
                return (
                    f"this verdict is for total degree. The {len(config)} supports are unisolvent for a tensor "
                    f"product: try --space {text}" + ", without --degree" * (config.stated_degree is not None),
                )
    return ()


def placement_warnings(config: Configuration, places: Sequence[str] = ()) -> list[str]:
    """Supports that leave the domain, and means of u that overlap. Other data share their supports by design.

    For means of u, an empty list proves that Λ is the operator norm.
    """
    names = [f"{i + 1}" for i in range(len(config))]
    if len(places) == len(config) and not places[0].startswith("support"):
        names = [f"{name} ({place})" for name, place in zip(names, places, strict=True)]
    overlaps = _overlaps(config, names) if are_means(config) else []
    return [*_outside(config, names, bool(unit_means_check(config).holds)), *overlaps]


def _supports(names: Sequence[str], indices: Sequence[int]) -> str:
    return f"support{'s' * (len(indices) > 1)} {listed((names[i] for i in indices), most=_MOST_NAMED)}"


def _outside(config: Configuration, names: Sequence[str], bounded: bool) -> list[str]:
    """``bounded`` says that no datum exceeds max|f|, without which |Πf| ≤ Λ·max|f| is false anyway."""
    if (domain := config.domain) is None:
        return []
    answers = [inside(support, domain) for support in config.shapes]
    out, open_ = ([i for i, answer in enumerate(answers) if answer is wanted] for wanted in (False, None))
    warnings = []
    if out:
        start = f"{_supports(names, out)} {'reach' if len(out) > 1 else 'reaches'} outside the "
        start += "assumed domain" if config.domain_assumed else "domain"
        if closeness := _closeness([config.shapes[i] for i in out], domain):
            start += f", though by less than 1e-{closeness} of its size"
        effect = "the data are taken beyond it"
        if bounded:
            effect = "in |Πf| ≤ Λ·max|f| the maximum of |f| must be taken over the supports, not over the domain"
        warnings.append(f"{start}. Λ is still the maximum over the domain, but {effect}")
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
    pairs = overlapping_pairs(config.shapes, limit=_MOST_PAIRS)
    proved, open_ = ([pair for pair, answer in pairs.items() if answer is wanted] for wanted in (True, None))
    warnings = []
    if proved:
        verb = "coincide" if config.shapes[proved[0][0]].is_point else "overlap"
        start = f"{_supports(names, proved[0])} {verb}"
        if len(proved) > 1:
            others = "at least " * (len(pairs) == _MOST_PAIRS) + counted(len(proved) - 1, "other pair")
            start += f" ({others} too)"
        remedy = " (histosym explain --operator-norm encloses that)" * are_tiled_means(config.data)
        warnings.append(
            f"{start}. Λ is then only an upper bound on the operator norm ‖Π‖{remedy}; it is still the "
            "exact factor by which independent errors in the means can grow"
        )
    if open_:
        warnings.append(
            f"it could not be decided whether {_supports(names, open_[0])} overlap"
            f"{f', nor for {len(open_) - 1} other pairs' * (len(open_) > 1)}; Λ bounds the operator norm in any case"
        )
    return warnings


def _displacement(dimension: int, resolution: float) -> float:
    """ε: how far a point of any shape can move if each of the shape's numbers changes by ``resolution``."""
    return 2 * dimension * resolution


def width(shape: Shape) -> float:
    """About the least distance between two parallel planes that hold a piece between them, for the widest piece."""
    widths = [0.0]
    for piece in shape.pieces:
        with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
            inverse = np.linalg.inv(float_map(piece)[0])
            if piece.cell.is_polytope:  # across its facets, whose normals are among these
                normals = np.vstack([np.eye(len(inverse)), np.ones(len(inverse))])
                across = piece.cell.extent(normals) + piece.cell.extent(-normals)
                widths.append((across / np.hypot.reduce(abs(normals @ inverse), axis=1)).min())
            else:
                widths.append(2 / np.linalg.norm(inverse, 2))
    return float(max(widths))


def rounding_warning(
    config: Configuration, enclosure: Enclosure | None, resolution: float | None, progress: Progress
) -> str | None:
    """A warning if the verdict may not survive the rounding of the typed digits. docs/certify.md has the criterion.

    ``config`` is unisolvent, and ``enclosure`` is over its domain if it has one.

    If every point of every support moves by at most ε, a mean of p changes by at most ε‖∇p‖ ≤ 4εd²‖p‖/w on a convex set
    of width w (Markov's inequality, in Wilhelmsen's form). As ‖p‖ ≤ Λ·max|means|, the moved supports are unisolvent
    while 4εd²Λ/w < 1. The warning says that this argument fails. Its absence proves nothing.

    The argument holds for means of u with any profile and over annuli too, and is not made for other data.
    """
    if not resolution or config.degree == 0 or not are_means(config):
        return None
    if _safely_ordered(config, resolution):
        return None
    domain, where = config.domain, ""
    if domain and not (domain.is_solid and domain.is_tiled):  # an annulus, an edge or a face has no such width
        enclosure = None
    if enclosure and domain and enclosure.lower < _threshold(config, domain, resolution):
        return None
    if config.stated_domain is None or enclosure is None:
        progress("checking whether rounding could undo the verdict")
        if simplex := _simplex_of_centers(config, resolution):  # an assumed domain may be far larger than the layout
            domain, where = simplex, " even between the supports"
            enclosure = None if _looks_harmless(config, simplex, resolution) else _roughly(config, simplex)
        elif enclosure is None and (ball := _ball_about_centers(config)):
            domain, enclosure, where = ball, _roughly(config, ball), " on a ball about the supports"
    if not enclosure or not domain or enclosure.lower < _threshold(config, domain, resolution):
        return None
    size = f"{enclosure.lower:.0e}"
    return (
        f"rounding the typed digits could undo the verdict. It is exact for the numbers as typed, but Λ is about "
        f"{size.replace('e+', 'e')} or more{where}: too large for Markov's inequality to rule out a singular "
        f"configuration within their rounding of ±{resolution:.0e}. Formulas such as cos(pi/7) are read exactly"
    )


def _threshold(config: Configuration, domain: Shape, resolution: float) -> Decimal:
    change = 4 * config.degree**2 * Decimal(_displacement(config.dimension, resolution))
    return max(Decimal(width(domain)) / change, Decimal(_HEALTHY * config.unknowns))


def _safely_ordered(config: Configuration, resolution: float) -> bool:
    """On the line, supports whose left ends and right ends both increase are unisolvent however large Λ is."""
    if config.dimension > 1 or not config.space.is_total or not config.is_plain:
        return False
    ends = sorted(extent(support)[0] for support in config)
    gaps = [min(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(ends)]
    least = 2 * Decimal(_displacement(1, resolution))
    return all(Decimal(int(gap.p)) > least * int(gap.q) for gap in gaps)


def _simplex_of_centers(config: Configuration, resolution: float) -> Shape | None:
    """A large simplex between centres of supports, or None if they lie in one hyperplane, up to rounding."""
    with suppress(InputError), np.errstate(all="ignore"):
        centers = config.centers()
        simplex = Simplex([config.shapes[i].centroid for i in _spanning(centers)])
        noise = 1e-12 * np.ptp(centers, axis=0).max()  # of the width in float64
        if width(simplex) > max(4 * _displacement(config.dimension, resolution), noise):
            return simplex
    return None


def _ball_about_centers(config: Configuration) -> Shape | None:
    with suppress(InputError), np.errstate(all="ignore"):
        centers = config.centers()
        return Ball(centers.mean(axis=0), np.ptp(centers, axis=0).max() / 2)
    return None


def _looks_harmless(config: Configuration, simplex: Shape, resolution: float) -> bool:
    """Whether a float64 estimate of Λ on the simplex is so small that no enclosure is needed."""
    with suppress(InputError, UndecidedError):
        centers = config.centers()
        boxed = config.with_domain(Box(centers.min(axis=0), centers.max(axis=0)))
        estimate = estimate_lebesgue_constant(boxed, points=sample_points(simplex, config.degree, 500))
        return estimate.value < min(_FLOAT_REACH, float(_threshold(config, simplex, resolution)) / 2)
    return False


def _roughly(config: Configuration, domain: Shape) -> Enclosure | None:
    with suppress(UndecidedError, MemoryError):
        return lebesgue_constant(config.with_domain(domain), 1, budget=_BUDGET)
    return None


def _spanning(points: np.ndarray) -> list[int]:
    """n + 1 of the points, each the farthest from the flat through those before it."""
    chosen = [int(np.argmax(np.abs(points - points.mean(axis=0)).max(axis=1)))]
    rest = points - points[chosen[0]]
    for _ in range(points.shape[1]):
        lengths = np.hypot.reduce(np.abs(rest), axis=1)
        lengths[chosen] = -1
        chosen.append(int(np.argmax(lengths)))
        direction = rest[chosen[-1]] / (lengths[chosen[-1]] or 1)
        rest = rest - np.outer(rest @ direction, direction)
    return chosen
