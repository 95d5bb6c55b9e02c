"""What a picture is made of: the quantity in its background, and what is said about it."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Literal

import numpy as np
import sympy
from flint import arb_mat, fmpq_mpoly, fmpq_mpoly_ctx

from histosym.errors import UndecidedError
from histosym.fitting import Histopolant
from histosym.fitting.averages import sample
from histosym.fitting.solving import lagrange_expansion
from histosym.geometry import Configuration
from histosym.lebesgue.proof.constant import lebesgue_constant
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.numbers.balls import enclose
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import entries, largest, to_balls, to_floats
from histosym.plotting.views import View
from histosym.progress import Progress
from histosym.spaces import Space
from histosym.spaces.monomials import variables
from histosym.unisolvence.verdict import certify
from histosym.wording import counted

_SHOWN_DIGITS = 8


@dataclass(frozen=True)
class Layer:
    """``values`` takes points, one a row. A witness is not sampled that way, but by `witness_on_grid`."""

    kind: Literal["supports", "lebesgue", "witness", "fit", "error", "residuals"]
    title: str
    label: str = ""
    values: Callable[[np.ndarray], np.ndarray] | None = None
    cost: int = 1  # operations a point
    maximizer: np.ndarray | None = None
    witness: sympy.Expr | None = None
    data: np.ndarray | None = None  # one number for each support
    truth: Callable[[np.ndarray], np.ndarray] | None = None  # the function that was fitted
    least: int = 0  # of λ, which is 1 where the space holds the constants


def supports_layer(config: Configuration, remark: str = "") -> Layer:
    return Layer("supports", counted(len(config), "support") + remark)


def configuration_layer(config: Configuration, progress: Progress) -> Layer:
    """λ if the supports are unisolvent, the witness if they are not, and else the supports alone, with the reason."""
    verdict, space = certify(config, progress=progress), _name(config.space)
    if verdict.verdict == "undecided":
        return supports_layer(config, f", {space}: undecided")
    if not verdict:
        witness = verdict.witness
        if witness is None:
            return supports_layer(config, f", {space}: not unisolvent")
        return Layer("witness", f"Not unisolvent for {space}", "witness (all its means are 0)", witness=witness)
    if config.domain is None:
        return supports_layer(config, f", unisolvent for {space} (Λ needs a domain)")
    try:
        enclosure = lebesgue_constant(config, _SHOWN_DIGITS, progress=progress)
    except UndecidedError:
        return supports_layer(config, f", unisolvent for {space} (Λ is undecided)")
    expansion = lagrange_expansion(config, float(enclosure.upper), progress) if enclosure.upper < 1e250 else None
    title = f"{space.replace('degree', 'Degree').replace('the', 'The')}: Λ ∈ {_interval(enclosure)}"
    return Layer(
        "lebesgue" if expansion else "supports",
        title if expansion else f"{title} (λ is past float64)",
        "Lebesgue function λ" + " (blank where lost in rounding)" * (enclosure.upper > 1e14 and config.dimension > 1),
        expansion.absolute_sums if expansion else None,
        len(config) * config.unknowns,
        np.array(enclosure.maximizer, dtype=float),
        least=int(config.space.has_constants),
    )


def _name(space: Space) -> str:
    """A short span is written out."""
    return space.text if not space.is_total and len(space.text) < 30 else space.label


def _interval(enclosure: Enclosure) -> str:
    """The enclosure, rounded outward to fit a title."""
    ends: list[Decimal] = [
        Context(prec=_SHOWN_DIGITS, rounding=rounding).plus(end)
        for end, rounding in ((enclosure.lower, ROUND_FLOOR), (enclosure.upper, ROUND_CEILING))
    ]
    return f"[{ends[0]:g}, {ends[1]:g}]"


def fit_layers(fitted: Histopolant, quantity: str | None) -> list[Layer]:
    """The reconstruction; then its error if it came from a function, or its residuals if it is least squares.

    ``quantity`` is what the data are called.
    """
    function, cost = fitted.function, fitted.config.unknowns

    def values(points: np.ndarray) -> np.ndarray:
        return np.asarray(fitted(*points.T))

    def truth(points: np.ndarray) -> np.ndarray:
        assert function is not None
        with np.errstate(all="ignore"):
            return sample(function, points)

    space = _name(fitted.config.space)
    title = f"Reconstruction {'of' if space.startswith('degree') else 'in'} {space}"
    layers = [Layer("fit", title, quantity or "p", values, cost, data=fitted.means, truth=truth if function else None)]
    if function is not None:
        title = f"Error: max |f − p| ≈ {fitted.estimate_error():.3g} (estimate)"
        layers.append(Layer("error", title, "f − p", lambda points: truth(points) - values(points), cost))
    elif len(fitted.config) > fitted.config.unknowns:
        title = f"Residuals: largest ≈ {np.abs(fitted.residuals).max():.3g}"
        label = f"{quantity}: measured − fitted" if quantity else "mean of the data − mean of p"
        layers.append(Layer("residuals", title, label, data=fitted.residuals))
    return layers


def witness_on_grid(witness: sympy.Expr, view: View, axes: list[np.ndarray]) -> np.ndarray:
    """Entry [j, i] is the witness at (axes[0][i], axes[1][j]), up to one factor. On a line there is one row.

    Its monomials cancel badly at high degree or far from the origin, so it is evaluated in Arb.
    """
    ring = fmpq_mpoly_ctx.get(("t", 2), "lex")
    coordinates = dict(zip(view.shown, ring.gens(), strict=False))
    for precision in (256, 1024, 4096, 16384):
        with at_precision(precision):
            level = ring.constant(enclose(sympy.Rational(view.level)).fmpq())
            images = {name: coordinates.get(axis, level) for axis, name in enumerate(variables(view.dimension))}
            polynomial = _in_ring(witness, images, ring)
            size = max(int(polynomial.total_degree()), 0) + 1
            table = arb_mat(size, size)
            for (i, j), coefficient in polynomial.terms():
                table[int(j), int(i)] = coefficient
            across, up = (_powers(axis, size) for axis in [*axes, np.zeros(1)][:2])
            balls = entries(up * table * across.transpose())
            top = largest(balls[:: len(balls) // 50 + 1, ::7])
            if top == 0:
                return np.zeros(balls.shape)
            if balls[[0, 0, -1, -1], [0, -1, 0, -1]].sum().rad() < top * 1e-30:
                break
    return to_floats(balls / top)


def _powers(values: np.ndarray, count: int) -> arb_mat:
    return arb_mat([[value**k if k else 1 for k in range(count)] for value in to_balls(values)])


def _in_ring(part: sympy.Expr, images: dict[sympy.Symbol, fmpq_mpoly], ring: fmpq_mpoly_ctx) -> fmpq_mpoly:
    """A polynomial expression, with its numbers rounded to the working precision."""
    if not part.free_symbols:
        return ring.constant(enclose(part).mid().fmpq())
    if part.is_Pow:
        return _in_ring(part.base, images, ring) ** int(part.exp)
    if part.is_Symbol:
        return images[part]
    result = ring.constant(int(part.is_Mul))
    for argument in part.args:
        inner = _in_ring(argument, images, ring)
        result = result * inner if part.is_Mul else result + inner
    return result
