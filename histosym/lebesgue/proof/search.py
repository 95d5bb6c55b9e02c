"""Branch and bound in float64.

At a maximiser x*, λ equals a polynomial q = Σ ±ℓ_i with |q| ≤ λ ≤ Λ on the domain. The Bernstein–Szegő inequality
gives λ(x) ≥ Λ·cos(σ·dist(x, x*)), so a cell of radius h about x can hold x* only if Λ ≤ λ(x)/cos(σh).
"""

from dataclasses import dataclass

import numpy as np
from flint import arb

from histosym.geometry.unit_cells.lifts import cosine_floor, split
from histosym.lebesgue.proof.bracket import Bracket, Work
from histosym.lebesgue.proof.surrogate import Surrogate
from histosym.numbers.rounding import SAFETY, gamma
from histosym.spaces.model import absolute_sums, evaluate

_FIRST_ANGLE = 0.9
_FINEST_GAP = 2e-12  # 1 - cos(σh) at which float64 stops, however small its errors
_RIDGE_CELLS, _RIDGE_GAP = 2000, 1e-3
_FIRST_CELLS = 2**20
_CELLS_AT_ONCE = 2**16
_ROUND_UP, _ROUND_DOWN = 1 + gamma(8), 1 - gamma(8)


@dataclass
class Live:
    """The cells of one piece that may hold a maximiser, each with the bound on Λ/scale that holds if it does."""

    surrogate: Surrogate
    cells: np.ndarray
    bounds: np.ndarray


def _errors(surrogate: Surrogate) -> tuple[float, float]:
    """The computed sum of absolute values is within relative·λ + absolute of λ."""
    summing = gamma(len(surrogate.sizes))
    return SAFETY * (surrogate.total_relative + 2 * summing), SAFETY * float(surrogate.absolute.sum())


def noise(surrogate: Surrogate, level: float) -> float:
    """The relative width that rounding alone gives an enclosure of λ/scale = level."""
    relative, absolute = _errors(surrogate)
    return 2 * (relative + absolute / level)


def signs(surrogate: Surrogate, cells: np.ndarray, upper: float) -> np.ndarray:
    """Entry [i, c] is the sign that ℓ_i has on all of cell c, or 0 if that is not proved. Needs Λ/scale ≤ upper."""
    errors = surrogate.relative * upper + surrogate.absolute
    slopes = surrogate.lift.sigma * np.minimum(
        np.minimum(surrogate.sizes, surrogate.swings) + errors, upper
    )  # Bernstein's inequality
    radii, blocks, start = surrogate.lift.radii(cells), [], 0
    for values in evaluate(surrogate.basis, surrogate.coefficients, surrogate.points(cells)):
        margins = SAFETY * (errors[:, None] + slopes[:, None] * radii[start : start + values.shape[1]])
        blocks.append((values > margins).astype(np.int8) - (values < -margins))
        start += values.shape[1]
    return np.hstack(blocks)


class Search:
    """Narrows ``bracket``, one level of cells at a time. All floats are in units of the surrogates' scale."""

    def __init__(self, surrogates: list[Surrogate], bracket: Bracket, work: Work) -> None:
        self.bracket, self.work, self.scale = bracket, work, surrogates[0].scale
        self.lower, self.on_ridge = 0.0, False
        self.upper = max(self._ceiling(surrogate) for surrogate in surrogates)
        lift = surrogates[0].lift
        fineness = lift.fineness(_FIRST_ANGLE)
        while fineness > 1 and lift.cover_size(fineness) * len(surrogates) > min(work.remaining, _FIRST_CELLS):
            fineness = fineness * 9 // 10
        cover = lift.cover(fineness)
        self._settle([self._sift(surrogate, cover) for surrogate in surrogates])

    @staticmethod
    def _ceiling(surrogate: Surrogate) -> float:
        relative, absolute = _errors(surrogate)
        return SAFETY * (float(surrogate.sizes.sum()) + absolute) / (1 - relative)

    def _evaluate(self, surrogate: Surrogate, lifted: np.ndarray) -> np.ndarray:
        """Upper bounds for λ at lifted points. The lower bound for Λ rises to the best of them."""
        relative, absolute = _errors(surrogate)
        sums = absolute_sums(surrogate.basis, surrogate.coefficients, surrogate.points(lifted))
        self.work.spend(len(sums))
        best = int(np.argmax(sums))
        lower = float(_ROUND_DOWN * (sums[best] - absolute) / (1 + relative))
        self.lower = max(self.lower, lower)
        self.bracket.found(arb(lower) * self.scale, surrogate.piece, lifted[:, best])
        return _ROUND_UP * (sums + absolute) / (1 - relative)

    def _swing(self, surrogate: Surrogate) -> float:
        """How far any Σ ±ℓ_i can stray from a constant."""
        relative, absolute = _errors(surrogate)
        return SAFETY * (float(surrogate.swings.sum()) + relative * self.upper + absolute)

    def _sift(self, surrogate: Surrogate, cells: np.ndarray) -> Live:
        """Keep the cells whose bound reaches the lower bound."""
        values, angles = self._evaluate(surrogate, cells), surrogate.lift.sigma * surrogate.lift.radii(cells)
        floors, bounds = cosine_floor(angles), np.full(len(values), self.upper)
        np.minimum(np.divide(values, floors, out=bounds, where=floors > 0), self.upper, out=bounds)
        if (swing := self._swing(surrogate)) < self.upper:  # λ is nearly constant, and bends less than Λ allows
            np.minimum(bounds, values + SAFETY * angles**2 / 2 * swing, out=bounds)
        keep = bounds >= self.lower
        if self.bracket.floor and self.bracket.lower < 1.001 and keep.any():
            # Where every ℓ_i is positive λ is 1, and Λ ≥ 1 is known: such cells, which can fill a region, are done.
            keep[keep] = (signs(surrogate, cells[:, keep], self.upper) < 1).any(axis=0)
        return Live(surrogate, cells[:, keep], bounds[keep])

    def _settle(self, lives: list[Live]) -> None:
        for live in lives:
            keep = live.bounds >= self.lower
            live.cells, live.bounds = live.cells[:, keep], live.bounds[keep]
        self.lives = [live for live in lives if len(live.bounds)]
        floor = self.bracket.floor
        self.upper = max([_ROUND_UP * float(floor / self.scale), *(float(live.bounds.max()) for live in self.lives)])
        self.bracket.capped((arb(self.upper) * self.scale).max(floor) if self.lives else arb(floor))
        self.work.report(self.bracket, f"{self.count:,} cells live")

    @property
    def count(self) -> int:
        return sum(len(live.bounds) for live in self.lives)

    @property
    def noise(self) -> float:
        return max((noise(live.surrogate, max(self.lower, 1e-100)) for live in self.lives), default=0)

    def _gap(self) -> float:
        """The relative width that the cells' size alone gives the enclosure."""
        lift = self.lives[0].surrogate.lift
        angle = max(float(lift.sigma * lift.radii(live.cells).max()) for live in self.lives)
        return angle**2 / 2 * min(1, max(self._swing(live.surrogate) for live in self.lives) / self.upper)

    def run(self, *, stop_on_ridge: bool = False) -> None:
        """Split until the bracket is narrow enough, rounding hides any further gain, or the budget is spent."""
        while self.lives and not self.bracket.narrow and self._gap() > max(self.noise / 8, _FINEST_GAP):
            children = 2 ** self.lives[0].surrogate.lift.dimension
            if not self.work.affords(self.count * children):
                break
            step, lives = max(1, _CELLS_AT_ONCE // children), []
            for live in self.lives:
                for start in range(0, len(live.bounds), step):
                    lives.append(self._sift(live.surrogate, split(live.cells[:, start : start + step])))
                    if start:
                        self.work.report(self.bracket, f"{self.count:,} cells live")
            before = self.count
            self._settle(lives)
            # About a peak the count of live cells levels off. On a ridge it keeps doubling.
            self.on_ridge = self.count > max(1.8 * before, _RIDGE_CELLS) and self._gap() < _RIDGE_GAP
            if stop_on_ridge and self.on_ridge:
                break
        if self.lives:  # no centre lies on the boundary, where maxima often do
            top = max(self.lives, key=lambda live: live.bounds.max())
            self._evaluate(top.surrogate, top.surrogate.lift.snap(top.cells[:, top.bounds.argmax()])[:, None])
