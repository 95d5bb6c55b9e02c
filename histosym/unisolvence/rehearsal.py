"""Finding the bounds on Λ that the checker will confirm, by going through its cover beforehand.

Nothing is proved here. Bounds are only ever widened, so they stay true; what is at stake is the checker's time. So
where float64 is close enough, it stands in for the checker's balls, at a small part of their cost.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from math import inf
from typing import Any, Protocol

import numpy as np
from flint import arb, ctx

from histosym.checker import standalone
from histosym.checker.standalone import IMPRECISE, OUT_OF_WORK, Clock, Vector, Whole, require
from histosym.errors import UndecidedError
from histosym.geometry import Configuration
from histosym.numbers.balls import to_fraction
from histosym.progress import Progress
from histosym.spaces.model import FloatModel

SECONDS = 200  # a third of the time that the checker allows itself
_FEW_CELLS, _MANY_CELLS = 20_000, 200_000  # the range of the budget where no time is given
_BLOCK = 256
_FLOATS_FROM = 2_000  # entries of the matrix of means


class Bounds(Protocol):
    """What is used here of a `lebesgue.Enclosure`."""

    @property
    def lower(self) -> Decimal: ...

    @property
    def upper(self) -> Decimal: ...

    @property
    def maximizer(self) -> tuple[Decimal, ...]: ...


def reachable_bounds(
    config: Configuration, certificate: dict[str, Any], found: Bounds, seconds: float | None, progress: Progress
) -> dict[str, Any]:
    """The entry "lebesgue" for a certificate that holds the rest of the claim."""
    bits = standalone.first_bits(config.degree, str(found.lower), str(found.upper))
    arguments = config, certificate, found, seconds, Clock(inf, progress)
    return dict(standalone.patiently(bits, OUT_OF_WORK, lambda: _Rehearsal(*arguments).entry()))


def _costs(supports: int, unknowns: int, dimension: int, bits: int) -> tuple[float, float]:
    """A model of the checker's seconds for the inverse and for a cell. Unlike a clock, it gives each run one result."""
    product = 1e-8 * supports * unknowns * max(1, bits / 128) ** 1.4
    inverse = 2e-5 * supports * unknowns + 9 * product * unknowns
    return inverse, 2e-5 + 1e-5 * dimension**2 + 6e-7 * (supports + dimension * unknowns) + product


def _decimal(point: arb, digits: int, rounding: str = ROUND_FLOOR) -> Decimal:
    value = to_fraction(point)
    return Context(digits, rounding).divide(value.numerator, value.denominator)


class _Rehearsal:
    def __init__(
        self, config: Configuration, certificate: dict[str, Any], found: Bounds, seconds: float | None, clock: Clock
    ) -> None:
        self.config, self.found, self.clock, self.hasty = config, found, clock, seconds is None
        self.digits = max(3, *(len(end.as_tuple().digits) for end in (found.lower, found.upper)))
        inverse, cell = _costs(len(config), config.unknowns, config.dimension, ctx.prec)
        if inverse > (seconds or SECONDS):
            raise UndecidedError(f"its checker would take about {inverse:.0f} s just to invert the matrix of means")
        self.most_cells = min(((seconds or SECONDS) - inverse) / cell, _MANY_CELLS if self.hasty else inf)
        entries = [certificate["domain"], *certificate["supports"]]
        domain, *supports = (standalone.read_shape(entry, config.dimension) for entry in entries)
        self.tiles = [piece for piece in standalone.pieces(domain, clock) if piece.axes]
        self.function = standalone.LebesgueFunction(supports, certificate["space"], config.degree, clock)
        self.goal, self.goal_raised = arb(str(found.upper)), False
        self.floats: Callable[[Any], np.ndarray] | None = None
        self.noise = inf  # of the floats, relative to Λ

    def entry(self) -> dict[str, Any]:
        found, (point, value) = self.found, self._point()
        lower, upper = min(found.lower, _decimal(value, self.digits)), found.upper
        if (reached := self._cover()) > 0 or self.goal_raised:
            reached = reached.max(self.goal)
            reached = (reached + (reached - value) / 1000).upper()  # room for the checker's own balls
            telling = 3 - min(0, _decimal((1 - value / reached).upper(), 1).adjusted())
            upper = max(upper, _decimal(reached, min(self.digits, telling), ROUND_CEILING))
        widened = (lower, upper) != (found.lower, found.upper)
        return {"lower": str(lower), "upper": str(upper), "point": point, "widened": widened}

    def _point(self) -> tuple[list[str], arb]:
        """A point that the checker can place in the domain, and a number that it can show to be below λ there."""
        for texts in self._near_maximizer():
            point = [standalone.ball(standalone.parse(text)) for text in texts]
            if any(standalone.margin(piece, point) >= 0 for piece in self.tiles):
                [value] = self.function([point])
                self._seen(value)
                return texts, (value * (1 - arb(10) ** (-self.digits - 8))).lower()
        raise standalone.Failure(IMPRECISE, "that the maximiser lies in the domain")

    def _near_maximizer(self) -> Iterator[list[str]]:
        """Balls cannot place a point on the edge of a piece, so it moves ever further towards the middle of one."""
        yield list(map(str, self.found.maximizer))
        point = [arb(str(x)) for x in self.found.maximizer]
        piece = max(self.tiles, key=lambda tile: standalone.margin(tile, point).mid())
        inner = piece.at([arb(piece.body == "simplex") / (len(point) + 1)] * len(point))
        for places in reversed(range(self.digits + 5)):
            moved = (x + (c - x) / 10**places for x, c in zip(point, inner, strict=True))
            yield [str(_decimal(x.mid(), ctx.prec * 3 // 10)) for x in moved]

    def _seen(self, value: arb) -> None:
        """The cover closes only on a bound above Λ, which the report's need not be."""
        require(value.rad() * 10 ** (self.digits + 2) < self.goal, IMPRECISE, "λ to the digits of its bounds")
        if (above := value * (1 + arb(10) ** (-self.digits - 2))) > self.goal:
            self.goal, self.goal_raised = above.upper(), True

    def _cover(self) -> arb:
        """Splits the cell with the highest bound first. Gives that bound if the work is spent, and 0 if all pass."""
        whole = [self.function([piece.at([arb(0, 1)] * len(piece.axes))])[0] for piece in self.tiles]
        crude = [(value + value.rad() / 64).upper() for value in whole]  # radii depend a little on the precision
        waiting: list[tuple[float, int, Whole, arb]] = [(-inf, k, (), bound) for k, bound in enumerate(crude)]
        count = 0
        while waiting:
            block: list[tuple[int, Whole]] = []
            while waiting and len(block) < _BLOCK:
                _, k, cell, bound = waiting[0]
                piece = self.tiles[k]
                size = 2 ** len(piece.axes) * (1 if cell or piece.body == "cube" else len(piece.axes) + 1)
                if not bound <= self.goal and count + len(block) + size > self.most_cells:
                    break
                heapq.heappop(waiting)
                if not bound <= self.goal:
                    block += [(k, part) for part in (standalone.split(cell) if cell else standalone.first_cells(piece))]
            if not block:
                break
            located = [standalone.locate(self.tiles[k], cell, self.config.degree) for k, cell in block]
            for (k, cell), (_, cosine), value in zip(block, located, self._values(located), strict=True):
                if not value <= self.goal * cosine:
                    bound = (value / cosine).upper() if cosine > 0 else arb.pos_inf()
                    heapq.heappush(waiting, (-float(bound / self.goal - 1), k, cell, bound))
            count += len(block)
            excess = -waiting[0][0] if waiting else 0
            if self.hasty and excess < 1e-2:  # about peaks each digit takes as many cells, and on a ridge ever more
                self.most_cells, self.hasty = min(self.most_cells, max(_FEW_CELLS, count * self.digits)), False
            self.clock.progress(f"rehearsing the check: {count:,} cells, {excess:.0e} above the upper bound")
        return max((min(bound, crude[k]) for _, k, _, bound in waiting), default=arb(0))

    def _values(self, located: Sequence[tuple[Vector, arb]]) -> list[arb]:
        """λ at these centres, or a little more."""
        centres = [centre for centre, _ in located]
        if self.floats and all(1 - cosine > 100 * self.noise for _, cosine in located):
            return [arb(x) + self.noise * self.goal.mid() for x in self.floats(np.array(centres, float)).tolist()]
        values = self.function(centres)
        for value in values:
            self._seen(value)
        if self.noise == inf and len(centres) >= 32 and len(self.config) * self.config.unknowns >= _FLOATS_FROM:
            self._measure_floats(np.array(centres, float), np.array(values, float))
        return values

    def _measure_floats(self, centres: np.ndarray, values: np.ndarray) -> None:
        self.noise = 1.0
        with suppress(UndecidedError, np.linalg.LinAlgError), np.errstate(all="ignore"):
            floats = FloatModel(self.config).lebesgue_function
            noise = 30 * float(np.abs(floats(centres) - values).max()) / float(self.goal) + 1e-14
            self.floats, self.noise = (floats, noise) if noise < 1e-4 else (None, 1.0)
