"""The norm of the histopolation operator, which falls below Λ_d when supports overlap."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import ROUND_FLOOR, Context, Decimal
from functools import cache
from math import ceil, log2

from flint import arb, arb_mat, ctx

from histosym import limits
from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError, checked_whole
from histosym.geometry import Shape
from histosym.geometry.reals import PRECISION
from histosym.geometry.relations import flattened, inside, overlapping_pairs, same_set
from histosym.lebesgue.proof.constant import enclose_mixture, lebesgue_constant
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import Vector
from histosym.numbers.precision import at_precision
from histosym.progress import Progress, silent
from histosym.theorems.account import Account, Check, abridged, all_hold, require_numbers
from histosym.theorems.hypotheses import rounding_map, squared_radius, unit_means_check
from histosym.theorems.overlaps import BoxGrid, Cover, Disc, Slabs, is_box

#: For each piece, the share that it takes of each support that covers it.
Shares = list[dict[int, arb]]


def norm_equality(config: Configuration) -> Account:
    """Check the hypotheses under which the operator norm ‖Π‖ equals Λ_d, for unisolvent supports.

    The supports must lie in the domain, and no two may overlap. Touching does no harm. Nor does a point or an edge in a
    larger support, since their means are mutually singular measures. A mean may have a profile, or be that of a
    field's component along a constant unit vector. For any other datum a hypothesis fails.

    Parameters
    ----------
    config : Configuration
        Supports without symbols.

    Returns
    -------
    Account
        The hypotheses, and what follows from them. It has no verdict.

    Raises
    ------
    InputError
        If the supports hold symbols.

    Examples
    --------
    >>> from histosym.geometry import Box
    >>> norm_equality(Configuration([Box(-1, 0), Box(0, 1)], Box(-1, 1))).status
    'applies'
    """
    require_numbers(config)
    on_data = () if config.is_plain else (unit_means_check(config),)
    if not all_hold(*on_data):
        return Account("norm equality", on_data)
    pairs = overlapping_pairs(config.shapes, limit=1)
    (i, j), found = next(iter(pairs.items()), ((0, 0), False))
    detail = {True: "supports {} and {} do", None: "supports {} and {} may", False: ""}[found].format(i + 1, j + 1)
    within = _inside_check(config)
    checks = (*on_data, within, Check("no two supports overlap", None if found is None else not found, detail))
    if all_hold(*checks):
        return Account("norm equality", checks, conclusion="If the supports are unisolvent, then ‖Π‖ = Λ.")
    if within.holds:
        return Account("norm equality", checks, conclusion="If the supports are unisolvent, only ‖Π‖ ≤ Λ follows.")
    return Account("norm equality", checks)


def _inside_check(config: Configuration) -> Check:
    claim, domain = "the supports lie in the domain", config.domain
    if domain is None:
        return Check(claim, None, "no domain is given")
    answers = [inside(support, domain) for support in config.shapes]
    if False in answers:
        return Check(claim, False, f"support {answers.index(False) + 1} does not")
    return Check(claim, None, f"support {answers.index(None) + 1} may not") if None in answers else Check(claim, True)


def operator_norm(config: Configuration, digits: int = 8, *, progress: Progress | None = None) -> Enclosure:
    """Enclose ‖Π‖, the largest value of |Πf| on the domain over all continuous f with |f| ≤ 1.

    Supports that overlap may be intervals, boxes, edges, faces in space, or plane shapes: discs, triangles and
    polygons, mixed freely, with ellipses of one shape and direction in place of the discs. The others may be anything.
    If none overlap, the data may be any that `norm_equality` takes; otherwise they must be plain means.

    Parameters
    ----------
    config : Configuration
        Unisolvent supports without symbols, and a domain.
    digits : int, default 8
        The significant digits to aim for.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    Enclosure
        Proved bounds on ‖Π‖. If no supports overlap, they are those on Λ.

    Raises
    ------
    InputError
        If the supports are not unisolvent, there is no domain, supports of other kinds overlap, or the data are of
        another kind.
    UndecidedError
        If the arithmetic cannot settle it within its limits.

    Examples
    --------
    >>> from histosym.geometry import Box
    >>> config = Configuration([Box(-1, "1/2"), Box("-1/2", 1)], Box(-1, 1))  # Λ = 4
    >>> norm = operator_norm(config)
    >>> norm.lower <= 2 <= norm.upper
    True
    """
    progress = progress or silent
    require_numbers(config)
    digits = checked_whole(digits, "digits", 1, limits.MAX_DIGITS)
    if not (means := unit_means_check(config)).holds:
        raise InputError(f"the operator norm needs that {means.claim}, but {means.detail}")
    groups = _groups(config.shapes)
    if len(groups) == len(config):
        return lebesgue_constant(config, digits, progress=progress)
    config.plain_means("the operator norm on overlapping supports")
    ceiling = lebesgue_constant(config, 1, progress=progress).upper
    slack = Decimal(1).scaleb(min(ceiling.adjusted(), 0) - digits - 2)
    bits = ceil(log2(10) * (digits + max(ceiling.adjusted(), 0))) + 48
    while True:
        progress("operator norm: cutting the overlapping supports into pieces")
        cuts = [_cut(config.supports, group, bits) for group in groups]
        with at_precision(bits + 64):
            spares = [share for _, spare in cuts for column in spare() for share in column.values()]
            if all(2 * share * arb(str(ceiling)) < arb(str(slack)) for share in spares):
                break
        bits *= 2

    def mixing() -> arb_mat:
        columns = [column for pieces, spare in cuts for column in pieces() + spare()]
        if len(columns) * len(config) > limits.MAX_MATRIX_ENTRIES:
            raise InputError(f"the {len(config)} supports cut one another into {len(columns)} pieces, too many to hold")
        matrix = arb_mat(len(config), len(columns))
        for piece, column in enumerate(columns):
            for support, share in column.items():
                matrix[support, piece] = share
        return matrix

    if not spares:
        return enclose_mixture(config, mixing, digits, progress=progress)
    # What a support has inside the strips counts as a piece of its own, which adds at most 2·share·Λ < slack.
    found = enclose_mixture(config, mixing, min(digits + 1, limits.MAX_DIGITS), progress=progress)
    down = Context(prec=max(len(found.lower.as_tuple().digits), digits + 3), rounding=ROUND_FLOOR)
    return replace(found, lower=max(down.subtract(found.lower, slack), Decimal(config.space.has_constants)))


def _groups(supports: Sequence[Shape]) -> list[list[int]]:
    """The supports, grouped so that no two of different groups overlap."""
    import scipy.sparse.csgraph

    graph = scipy.sparse.dok_array((len(supports), len(supports)))
    for pair in overlapping_pairs(supports):
        graph[pair] = 1
    count, labels = scipy.sparse.csgraph.connected_components(graph, directed=False)
    groups: list[list[int]] = [[] for _ in range(count)]
    for index, label in enumerate(labels):
        groups[label].append(index)
    return groups


def _cut(supports: Sequence[Shape], group: list[int], bits: int) -> tuple[Callable[[], Shares], Callable[[], Shares]]:
    """Functions that give, at the working precision, the pieces of a group and what they leave of each support."""
    first, *others = shapes = [supports[i] for i in group]
    if all(same_set(first, other) for other in others):
        return lambda: [dict.fromkeys(group, arb(1))], list
    if holed := [i for i in group if not supports[i].is_tiled]:
        noun = supports[holed[0]].noun
        raise InputError(f"the operator norm is not computed where the {noun} of support {holed[0] + 1} is overlapped")
    if not first.is_solid:
        shapes = _as_solids(shapes, group)
    if all(map(is_box, shapes)):
        grid = BoxGrid(shapes)
        return lambda: _shares(grid.measures(), [enclose(shape.measure) for shape in shapes], group), list
    slabs = Slabs(_figures(shapes, group), bits)

    @cache
    def pieces_at(precision: int) -> Shares:
        return _shares(slabs.measures(), slabs.areas(), group)

    def spare() -> Shares:
        left = dict.fromkeys(group, arb(1))
        for column in pieces_at(ctx.prec):
            for support, share in column.items():
                left[support] -= share
        return [{support: share} for support, share in left.items()]

    return lambda: pieces_at(ctx.prec), spare


def _as_solids(shapes: list[Shape], group: list[int]) -> list[Shape]:
    """Edges of one line or faces of one plane, in coordinates of that flat, which leave all shares as they are."""
    with at_precision(PRECISION):
        solids = None if shapes[0].is_point else flattened(shapes)
    if solids is None:
        raise UndecidedError(f"cannot tell whether supports {abridged([i + 1 for i in group])} overlap")
    return solids


def _shares(measures: dict[Cover, arb], totals: list[arb], group: list[int]) -> Shares:
    return [{group[i]: measures[cover] / totals[i] for i in cover} for cover in sorted(measures, key=sorted)]


def _figures(shapes: list[Shape], group: list[int]) -> list[Disc | list[Vector]]:
    """The shapes as discs and polygons, after one linear map, which leaves all shares as they are."""
    refusal = InputError(
        f"supports {abridged([i + 1 for i in group])} overlap, and the operator norm is computed only where the "
        "overlapping supports are intervals, boxes, edges, or plane shapes whose ellipses have one shape and direction"
    )
    if shapes[0].dimension != 2:
        raise refusal
    mapping = rounding_map(shapes)
    figures: list[Disc | list[Vector]] = []
    for shape in shapes:
        if not shape.is_round:
            figures.append(list((mapping(shape) if mapping else shape).outline))
        elif len(shape.pieces) > 1 or (square := squared_radius(shape, mapping)) is None:
            raise refusal
        else:
            x, y = mapping(shape.centroid) if mapping else shape.centroid
            figures.append(Disc(x, y, square))
    return figures
