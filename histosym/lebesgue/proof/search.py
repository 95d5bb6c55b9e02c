"""Branch and bound in float64.

At a maximiser x*, λ equals a polynomial q = Σ ±ℓ_i with |q| ≤ λ ≤ Λ on the domain. The Bernstein–Szegő inequality
gives λ(x) ≥ Λ·cos(σ·dist(x, x*)), so a cell of radius h about x can hold x* only if Λ ≤ λ(x)/cos(σh).
"""

from dataclasses import dataclass
from math import ceil, inf, log

import numpy as np
from flint import arb

from histosym.assembly.floats import evaluate
from histosym.geometry.lifts import cosine_floor
from histosym.lebesgue.proof.bracket import Bracket, Candidate, Work
from histosym.lebesgue.proof.surrogate import Surrogate
from histosym.numbers.rounding import SAFETY, gamma

_FIRST_ANGLE = 0.9
_FINEST_GAP = 2e-12  # 1 - cos(σh) at which float64 stops, however small its errors
_RIDGE_CELLS, _RIDGE_GAP, _LONG_LEVEL = 2000, 1e-3, 200_000
_FIRST_CELLS = 2**20
_CELLS_AT_ONCE = 2**16


@dataclass
class Live:
    """The cells of one piece that may hold a maximiser, each with the bound on Λ/scale that holds if it does."""

    surrogate: Surrogate
    cells: np.ndarray
    bounds: np.ndarray


def signs(surrogate: Surrogate, cells: np.ndarray, upper: float) -> np.ndarray:
    """Entry [i, c] is the sign that ℓ_i has on all of cell c, or 0 if that is not proved. Needs Λ/scale ≤ upper."""
    errors = surrogate.relative * upper + surrogate.absolute
    heights = np.minimum(np.minimum(surrogate.sizes, surrogate.swings) + errors, upper)
    slopes = surrogate.lift.sigma * heights  # Bernstein's inequality
    radii, blocks, start = surrogate.lift.radii(cells), [], 0
    for values in evaluate(surrogate.basis, surrogate.coefficients, surrogate.points(cells)):
        margins = SAFETY * (errors[:, None] + slopes[:, None] * radii[start : start + values.shape[1]])
        blocks.append((values > margins).astype(np.int8) - (values < -margins))
        start += values.shape[1]
    return np.hstack(blocks)


def common_signs(surrogate: Surrogate, cells: np.ndarray, upper: float) -> np.ndarray:
    """The sign that each ℓ_i has on all the cells, or 0."""
    found = signs(surrogate, cells, upper)
    return np.where(np.ptp(found, axis=1), 0, found[:, 0])


class BranchAndBound:
    """Narrows ``bracket``, one level of cells at a time. All floats are in units of the surrogates' scale."""

    def __init__(self, surrogates: list[Surrogate], bracket: Bracket, work: Work) -> None:
        self.bracket, self.work, self.scale = bracket, work, surrogates[0].scale
        self.lower, self.growth, self.on_ridge = 0.0, 1.0, False
        self.lives: list[Live] = []
        self.upper = max(SAFETY * float(surrogate.bounds(surrogate.sizes.sum())[1]) for surrogate in surrogates)
        self._settle([self._first(surrogate, len(surrogates)) for surrogate in surrogates])

    def _first(self, surrogate: Surrogate, pieces: int) -> Live:
        if surrogate.survey_error is not None:
            return self._sift(surrogate, surrogate.survey.cells, surrogate.survey.sums, surrogate.survey_error)
        lift, most = surrogate.lift, min(self.work.remaining, _FIRST_CELLS) / pieces
        fineness = lift.fineness(_FIRST_ANGLE)
        while fineness > 1 and lift.cover_size(fineness) > most:
            fineness = fineness * 9 // 10
        return self._sift(surrogate, lift.cover(fineness))

    def go_on_with(self, surrogates: list[Surrogate]) -> None:
        """Take other surrogates of the same scale. What is proved of each cell is about λ, and so still holds."""
        by_piece = {surrogate.piece: surrogate for surrogate in surrogates}
        self.lives = [Live(by_piece[live.surrogate.piece], live.cells, live.bounds) for live in self.lives]

    def _values(self, surrogate: Surrogate, lifted: np.ndarray, sums: np.ndarray, error: float) -> np.ndarray:
        """Upper bounds for λ from the sums at lifted points. The lower bound for Λ rises to the best of them."""
        self.work.spend(len(sums))
        lower, upper = surrogate.bounds(sums, error)
        best = int(np.argmax(sums))
        self.lower = max(self.lower, float(lower[best]))
        candidate = Candidate(surrogate.piece, surrogate.lift.points(lifted[:, best]), surrogate.lower_at)
        self.bracket.found(arb(lower[best]) * self.scale, candidate)
        return upper

    def _swing(self, surrogate: Surrogate) -> float:
        """How far any Σ ±ℓ_i can stray from a constant."""
        relative, absolute = surrogate.errors
        return SAFETY * (float(surrogate.swings.sum()) + relative * self.upper + absolute)

    def _sift(self, surrogate: Surrogate, cells: np.ndarray, sums: np.ndarray | None = None, error: float = 0) -> Live:
        """Keep the cells whose bound reaches the lower bound."""
        angles, swing = surrogate.lift.sigma * surrogate.lift.radii(cells), self._swing(surrogate)
        if sums is None:
            gap = angles[0] ** 2 / 2 * min(self.lower, swing)
            sums, error = surrogate.sums(cells, gap / 20)
        values = self._values(surrogate, cells, sums, error)
        floors, bounds = cosine_floor(angles), np.full(len(values), self.upper)
        np.minimum(np.divide(values, floors, out=bounds, where=floors > 0), self.upper, out=bounds)
        if swing < self.upper:  # λ is nearly constant, and bends less than Λ allows
            np.minimum(bounds, values + SAFETY * angles**2 / 2 * swing, out=bounds)
        keep = bounds >= self.lower
        if self.bracket.floor and self.bracket.lower < 1.001 and keep.any():
            # Where every ℓ_i is positive λ is 1, and Λ ≥ 1 is known: such cells, which can fill a region, are done.
            keep[keep] = (signs(surrogate, cells[:, keep], self.upper) < 1).any(axis=0)
        return Live(surrogate, cells[:, keep], bounds[keep])

    def _refined(self, live: Live) -> Live:
        step, parts = max(1, _CELLS_AT_ONCE >> live.surrogate.lift.dimension), []
        for start in range(0, len(live.bounds), step):
            parts.append(self._sift(live.surrogate, live.surrogate.lift.split(live.cells[:, start : start + step])))
            if start:
                self.work.report(f"{self.count:,} cells live")
        if len(parts) == 1:
            return parts[0]
        return Live(live.surrogate, np.hstack([p.cells for p in parts]), np.concatenate([p.bounds for p in parts]))

    def _settle(self, lives: list[Live]) -> None:
        """Adopt these cells, less those below the lower bound, and cap Λ by the largest of their bounds."""
        for live in lives:
            keep = live.bounds >= self.lower
            live.cells, live.bounds = live.cells[:, keep], live.bounds[keep]
        self.lives = [live for live in lives if len(live.bounds)]
        floor = self.bracket.floor
        self.upper = max([(1 + gamma(8)) * float(floor / self.scale), *(float(v.bounds.max()) for v in self.lives)])
        self.bracket.capped((arb(self.upper) * self.scale).max(floor) if self.lives else arb(floor))
        self.work.report(f"{self.count:,} cells live")

    @property
    def count(self) -> int:
        return sum(len(live.bounds) for live in self.lives)

    @property
    def noise(self) -> float:
        """The relative width that rounding alone gives the enclosure."""
        errors = (live.surrogate.errors for live in self.lives)
        return max((2 * (relative + absolute / max(self.lower, 1e-100)) for relative, absolute in errors), default=0)

    @property
    def room(self) -> float:
        """The relative width that rounding leaves to the cells. If there is none, float64 cannot finish."""
        return float(self.bracket.tolerance) - self.noise

    def _gap(self) -> float:
        """The relative width that the cells' size alone gives the enclosure."""
        lift = self.lives[0].surrogate.lift
        angle = max(float(lift.sigma * lift.radii(live.cells).max()) for live in self.lives)
        return angle**2 / 2 * min(1, max(self._swing(live.surrogate) for live in self.lives) / self.upper)

    def forecast(self) -> float:
        """About how many evaluations it would take to finish, if the cells go on multiplying as they did last."""
        if self.room < _FINEST_GAP:
            return inf
        levels = range(ceil(log(self._gap() / self.room, 4)))
        return self.count * 2 ** self.lives[0].surrogate.lift.dimension * sum(self.growth**k for k in levels)

    def run(self, pause: float = inf) -> bool:
        """Split until the bracket is narrow enough, rounding hides any further gain, or the budget is spent.

        On a ridge it returns True early, once the count of evaluations has reached ``pause``.
        """
        while self.lives and not self.bracket.narrow:
            if self._gap() <= max(self.noise / 8 if self.room > 0 else self.noise, _FINEST_GAP):
                break
            before, children = self.count, 2 ** self.lives[0].surrogate.lift.dimension
            if not self.work.affords(before * children):
                break
            self._settle([self._refined(live) for live in self.lives])
            # About a peak the count of live cells levels off, until rounding shows. On a ridge it keeps doubling.
            self.growth = self.count / before
            many = self.count * children > _LONG_LEVEL or (self.count > _RIDGE_CELLS and self._gap() < _RIDGE_GAP)
            self.on_ridge = self.growth > 1.8 and many and (self.on_ridge or self._gap() > 16 * self.noise)
            if self.on_ridge and self.work.evaluations >= pause and not self.bracket.narrow:
                return True
        if self.lives:  # no centre lies on the boundary, where maxima often do
            top = max(self.lives, key=lambda live: live.bounds.max())
            snapped = top.surrogate.lift.snap(top.cells[:, top.bounds.argmax()])[:, None]
            self._values(top.surrogate, snapped, *top.surrogate.sums(snapped))
        return False
