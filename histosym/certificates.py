"""Writing a verdict and bounds on Λ down for the checker, and calling it. docs/certificates.md gives the format."""

import heapq
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from math import inf
from typing import Any

import numpy as np
import sympy
from flint import arb, ctx, fmpq

from histosym import checker
from histosym.assembly.floats import FloatModel
from histosym.checker import Verification, standalone
from histosym.checker.claims import MOST_DIGITS, VERSION, read_claim
from histosym.checker.standalone import (
    FORMAT,
    IMPRECISE,
    MALFORMED,
    OUT_OF_WORK,
    Clock,
    Failure,
    Vector,
    Whole,
    digest,
    require,
)
from histosym.configuration import Configuration, require_configuration
from histosym.errors import InputError, UndecidedError, located
from histosym.io.documents import read_json
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.numbers.balls import to_fraction
from histosym.numbers.exact import to_text
from histosym.numbers.precision import at_precision
from histosym.progress import Progress, silent
from histosym.spaces.monomials import Terms
from histosym.unisolvence.proofs import Combination, Curves, Enclosed, Modular, Proof, Verdict, Witness
from histosym.wording import file_name

# ----------------------------------------------------------------------------------------------------------------------
# Finding the bounds on Λ that the checker will confirm, by a trial run of its cover.
#
# Nothing is proved here. Bounds are only ever widened, so they stay true; what is at stake is the checker's time. So
# where float64 is close enough, it stands in for the checker's balls, at a small part of their cost.

SECONDS = 200  # a third of the time that the checker allows itself
_FEW_CELLS, _MANY_CELLS = 20_000, 200_000  # the least and the greatest budget of cells where no time is given
_BLOCK = 256  # cells that are evaluated at once
_FLOATS_FROM = 2_000  # the entries in the matrix of means from which float64 is tried in place of balls


def _reachable_bounds(
    config: Configuration, certificate: dict[str, Any], found: Enclosure, seconds: float | None, progress: Progress
) -> dict[str, Any]:
    """The entry "lebesgue" for a certificate that holds the rest of the claim."""
    bits = standalone.first_bits(config.degree, str(found.lower), str(found.upper))
    arguments = config, certificate, found, seconds, Clock(inf, progress)
    return dict(standalone.patiently(bits, OUT_OF_WORK, lambda: _TrialCheck(*arguments).entry()))


def _costs(supports: int, unknowns: int, dimension: int, bits: int) -> tuple[float, float]:
    """A model of the checker's seconds for the inverse and for a cell. Unlike a clock, it gives each run one result."""
    product = 1e-8 * supports * unknowns * max(1, bits / 128) ** 1.4
    inverse = 2e-5 * supports * unknowns + 9 * product * unknowns
    return inverse, 2e-5 + 1e-5 * dimension**2 + 6e-7 * (supports + dimension * unknowns) + product


def _decimal(point: arb, digits: int, rounding: str = ROUND_FLOOR) -> Decimal:
    value = to_fraction(point)
    return Context(digits, rounding).divide(value.numerator, value.denominator)


class _TrialCheck:
    """A trial run of the checker's cover. It finds bounds that the checker will confirm in the time allowed."""

    def __init__(
        self, config: Configuration, certificate: dict[str, Any], found: Enclosure, seconds: float | None, clock: Clock
    ) -> None:
        self.config, self.found, self.clock = config, found, clock
        self.may_cut_budget = seconds is None
        self.digits = max(3, *(len(end.as_tuple().digits) for end in (found.lower, found.upper)))
        inverse, cell = _costs(len(config), config.unknowns, config.dimension, ctx.prec)
        if inverse > (seconds or SECONDS):
            raise UndecidedError(f"its checker would take about {inverse:.0f} s just to invert the matrix of means")
        self.most_cells = min(((seconds or SECONDS) - inverse) / cell, _MANY_CELLS if self.may_cut_budget else inf)
        entries = [certificate["domain"], *certificate["supports"]]
        domain, *supports = (standalone.read_shape(entry, config.dimension) for entry in entries)
        self.tiles = [piece for piece in standalone.pieces(domain, clock) if piece.axes]
        self.function = standalone.LebesgueFunction(supports, certificate["space"], config.degree, clock)
        self.goal, self.goal_raised = arb(str(found.upper)), False  # the upper bound that the cover is to prove
        self.floats: Callable[[Any], np.ndarray] | None = None
        self.float_error = inf  # relative to Λ, and infinite until it is measured

    def entry(self) -> dict[str, Any]:
        """The bounds of the enclosure, widened where the trial did not reach them, and the point for the lower one."""
        found, (point, value) = self.found, self._point()
        lower, upper = min(found.lower, _decimal(value, self.digits)), found.upper
        if (reached := self._cover()) > 0 or self.goal_raised:
            reached = reached.max(self.goal)
            reached = (reached + (reached - value) / 1000).upper()  # room for the checker's own balls
            useful_digits = 3 - min(0, _decimal((1 - value / reached).upper(), 1).adjusted())
            upper = max(upper, _decimal(reached, min(self.digits, useful_digits), ROUND_CEILING))
        widened = (lower, upper) != (found.lower, found.upper)
        return {"lower": str(lower), "upper": str(upper), "point": point, "widened": widened}

    def _point(self) -> tuple[list[str], arb]:
        """A point that the checker can place in the domain, and a number that it can show to be below λ there."""
        for texts in self._near_maximizer():
            point = [standalone.ball(standalone.parse(text)) for text in texts]
            if any(standalone.margin(piece, point) >= 0 for piece in self.tiles):
                [value] = self.function([point])
                self._raise_goal_above(value)
                return texts, (value * (1 - arb(10) ** (-self.digits - 8))).lower()
        raise standalone.Failure(IMPRECISE, "that the maximiser lies in the domain")

    def _near_maximizer(self) -> Iterator[list[str]]:
        """The maximiser, then points ever nearer the middle of its piece: balls cannot place a point on an edge."""
        yield list(map(str, self.found.maximizer))
        point = [arb(str(x)) for x in self.found.maximizer]
        piece = max(self.tiles, key=lambda tile: standalone.margin(tile, point).mid())
        inner = piece.at([arb(piece.body == "simplex") / (len(point) + 1)] * len(point))
        for places in reversed(range(self.digits + 5)):
            moved = (x + (c - x) / 10**places for x, c in zip(point, inner, strict=True))
            yield [str(_decimal(x.mid(), ctx.prec * 3 // 10)) for x in moved]

    def _raise_goal_above(self, value: arb) -> None:
        """Keep the goal above this value of λ. A cover needs a bound strictly above Λ, and ours may equal it."""
        require(value.rad() * 10 ** (self.digits + 2) < self.goal, IMPRECISE, "λ to the digits of its bounds")
        if (above := value * (1 + arb(10) ** (-self.digits - 2))) > self.goal:
            self.goal, self.goal_raised = above.upper(), True

    def _cover(self) -> arb:
        """Split cells, highest bound first. Return 0 if all meet the goal, or the highest bound left when work ends."""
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
            # About a peak each further digit takes the same number of cells. On a ridge it takes ever more, so once
            # two digits are reached, the budget is cut to what a peak would need.
            if self.may_cut_budget and excess < 1e-2:
                self.most_cells = min(self.most_cells, max(_FEW_CELLS, count * self.digits))
                self.may_cut_budget = False
            self.clock.progress(f"rehearsing the check: {count:,} cells, {excess:.0e} above the upper bound")
        return max((min(bound, crude[k]) for _, k, _, bound in waiting), default=arb(0))

    def _values(self, located: Sequence[tuple[Vector, arb]]) -> list[arb]:
        """λ at these centres, or a little more."""
        centres = [centre for centre, _ in located]
        if self.floats and all(1 - cosine > 100 * self.float_error for _, cosine in located):
            return [arb(x) + self.float_error * self.goal.mid() for x in self.floats(np.array(centres, float)).tolist()]
        values = self.function(centres)
        for value in values:
            self._raise_goal_above(value)
        if self.float_error == inf and len(centres) >= 32 and len(self.config) * self.config.unknowns >= _FLOATS_FROM:
            self._measure_floats(np.array(centres, float), np.array(values, float))
        return values

    def _measure_floats(self, centres: np.ndarray, values: np.ndarray) -> None:
        """Use float64 from now on if it agrees closely with these values of λ, which came from balls."""
        self.float_error = 1.0
        with suppress(UndecidedError, np.linalg.LinAlgError), np.errstate(all="ignore"):
            floats = FloatModel(self.config).lebesgue_function
            error = 30 * float(np.abs(floats(centres) - values).max()) / float(self.goal) + 1e-14
            self.floats, self.float_error = (floats, error) if error < 1e-4 else (None, 1.0)


# ----------------------------------------------------------------------------------------------------------------------
# The checker, with histosym's errors, and safe to call from threads.


@contextmanager
def _checking() -> Iterator[None]:
    """For any call into the checker, which sets FLINT's precision by itself."""
    try:
        with at_precision(64):
            yield
    except Failure as failure:
        code, cause = failure.args
        raise (InputError if code == MALFORMED else UndecidedError)(cause) from None


def verify(certificate: Any, *, seconds: float = 600, progress: Progress | None = None) -> Verification:
    """Re-check a certificate, with code that shares nothing with the prover.

    Parameters
    ----------
    certificate : dict, str or path
        The certificate as `to_certificate` or `json.load` gives it, or the name of its file; "-" is standard input.
    seconds : float
        About how much processor time the check may take.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    Verification
        What was proved, or why the proof fails. It is true in an ``if`` only if the proof holds.

    Raises
    ------
    InputError
        If the file cannot be read, or the certificate is malformed or past the limits.
    UndecidedError
        If the check needs more work than the limits allow, or more time than ``seconds``.

    Examples
    --------
    >>> from histosym import Box, certify
    >>> config = Configuration([Box(0, 1), Box(1, 2)])
    >>> certificate = to_certificate(config, certify(config))
    >>> verify(certificate).valid, verify(certificate | {"degree": 0}).valid
    (True, False)
    >>> verify("missing.json")
    Traceback (most recent call last):
    histosym.errors.InputError: missing.json: there is no such file
    """
    with ExitStack() as stack:
        if isinstance(path := certificate, str | os.PathLike):
            if isinstance(path, str) and path.lstrip().startswith("{") and not os.path.exists(path):
                raise InputError("this is JSON text, and not the name of a file: pass json.loads(text)")
            certificate = read_json(path)
            stack.enter_context(located(file_name(path)))
        with _checking():
            return checker.verify(certificate, seconds=seconds, progress=progress or silent)


# ----------------------------------------------------------------------------------------------------------------------
# Writing a verdict and bounds on Λ down for the checker. docs/certificates.md describes the format.

_MOST_ROWS_TRIED = 200  # to re-check a larger determinant before it is saved would double the time of the verdict


def to_certificate(
    config: Configuration,
    verdict: Verdict,
    enclosure: Enclosure | None = None,
    *,
    seconds: float | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Write down what `certify` and `lebesgue_constant` proved, for `verify` to re-check.

    Parameters
    ----------
    config : Configuration
        The problem.
    verdict : Verdict
        What `certify` returned for it.
    enclosure : Enclosure, optional
        What `lebesgue_constant` returned for it. Without it the certificate holds the verdict alone.
    seconds : float, optional
        About how long the check of the bounds may take. Without it that is 200, and far less once further digits
        turn out to be costly.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    dict
        The certificate, ready for `json.dump`. Where the checker cannot reach the bounds of the enclosure, it states
        wider ones, and its ``["lebesgue"]["widened"]`` is True.

    Raises
    ------
    InputError
        If there are bounds without unisolvent supports and a domain, or the proof is past the limits of the format.
        Also for what the format does not hold: data other than plain means, an annulus, or a flat domain.
    UndecidedError
        If the verdict is undecided, or the checker cannot reach the proof.

    Examples
    --------
    >>> from histosym import Box, certify, lebesgue_constant, verify
    >>> config = Configuration([Box(0, 1), Box(1, 2)], domain=Box(0, 2))
    >>> verify(to_certificate(config, certify(config))).claim
    '2 supports in dimension 1 are unisolvent for degree 1'
    >>> result = verify(to_certificate(config, certify(config), lebesgue_constant(config)))
    >>> result.lower < 2 < result.upper
    True
    """
    progress = progress or silent
    require_certifiable(config)
    if verdict._proof is None:
        raise UndecidedError(f"there is no proof to save: {verdict.cause}")
    if seconds is not None and not seconds > 0:
        raise InputError(f"seconds must be positive, not {seconds}")
    if enclosure is not None and not (verdict and config.domain):
        raise InputError("bounds on Λ need unisolvent supports and a domain")
    with located("the proof cannot be saved"), _checking():
        claim = _claim(config, verdict, enclosure is not None)
        if enclosure is None:
            return _with_proof(claim, verdict._proof)
        bounds = _reachable_bounds(config, claim, enclosure, seconds, progress)
        return _sealed(claim | {"lebesgue": bounds, "proof": {"kind": "cover"}})


def require_certifiable(config: Configuration) -> None:
    """Refuse a problem that a certificate cannot state. Without a part of it, it would state another problem."""
    if require_configuration(config).space.components > 1:
        raise InputError(f"a certificate needs a space of scalars, but {config.space.text:.60} is one of fields")
    for number, shape in enumerate(config.plain_means("a certificate"), 1):
        if not shape.is_tiled:
            raise InputError(f"a certificate cannot hold the {shape.noun} of support {number}, as it has a hole")
    if (domain := config.stated_domain) is not None and not (domain.is_tiled and domain.is_solid):
        fault = "no interior" if domain.is_tiled else "a hole"
        raise InputError(f"a certificate cannot hold the {domain.noun} that is the domain, as it has {fault}")


def _sealed(content: dict[str, Any]) -> dict[str, Any]:
    return content | {"digest": digest(content)}


def _claim(config: Configuration, verdict: Verdict, needs_domain: bool) -> dict[str, Any]:
    claim = {"format": FORMAT, "version": VERSION, "verdict": verdict.verdict, "dimension": config.dimension}
    claim |= {"degree": config.degree, "space": _space(config)}
    if config.domain is not None:
        with suppress(*[] if needs_domain else [standalone.Failure]):  # a verdict can do without one that holds symbols
            standalone.valid_shape(domain := config.domain.to_dict(), config.dimension, "domain", Clock(inf))
            claim["domain"] = domain
    return claim | {"supports": [shape.to_dict() for shape in config]}


def _space(config: Configuration) -> str:
    """The space's own text if the checker reads that with the right degree, and else the span of its basis."""
    space = config.space
    if config.stated_space is None:
        return space.text
    with suppress(standalone.Failure):
        standalone.patiently(64, MALFORMED, standalone.read_space, space.text, config.dimension, space.degree)
        return space.text
    return "span:" + ",".join(map(to_text, space.expressions()))


def _with_proof(claim: dict[str, Any], proof: Proof) -> dict[str, Any]:
    """The sealed certificate, once the checker has accepted it. If a witness fails, the proof by counting is tried."""
    try:
        certificate = _sealed(claim | {"proof": _proof(proof)})
        if isinstance(proof, Modular | Enclosed) and len(proof.rows) > _MOST_ROWS_TRIED:
            read_claim(certificate, Clock(inf))
        elif not (result := verify(certificate)):
            raise UndecidedError(f"the checker does not reach this proof: {result.failure}")
    except (InputError, UndecidedError):
        if not isinstance(proof, Witness) or proof.count is None:
            raise
        return _with_proof(claim, proof.count)
    return certificate


def _proof(proof: Proof) -> dict[str, Any]:
    if isinstance(proof, Modular):
        return {
            "kind": "modular",
            "rows": _from_one(proof.rows),
            "prime": str(proof.prime),
            "order": str(proof.order),
            "root": str(proof.root),
            "pi": None if proof.pi is None else str(proof.pi),
            "square_roots": [
                {
                    "of": to_text(base),
                    "cosines": [{"coefficient": str(c), "angle_over_pi": str(2 * turn)} for turn, c in cosines],
                }
                for base, cosines in proof.square_roots
            ],
            "determinant": str(proof.determinant),
        }
    if isinstance(proof, Enclosed):
        return {"kind": "balls", "rows": _from_one(proof.rows)}
    if isinstance(proof, Witness):
        return {"kind": "witness", "terms": _terms(proof.terms)}
    return {"kind": "dependence", "steps": list(map(_step, proof.steps)), "rank_at_most": proof.rank_bound}


def _step(step: Combination | Curves) -> dict[str, Any]:
    if isinstance(step, Curves):
        return {"curves": [{"terms": _terms(terms), "supports": _from_one(members)} for terms, members in step.parts]}
    sources, weights = zip(*step.weights, strict=True)
    return {"support": step.support + 1, "from": _from_one(sources), "weights": list(map(_coefficient, weights))}


def _from_one(indices: tuple[int, ...]) -> list[int]:
    return [index + 1 for index in indices]


def _terms(terms: Terms) -> list[dict[str, Any]]:
    return [{"powers": list(powers), "coefficient": _coefficient(value)} for powers, value in terms]


def _coefficient(value: sympy.Expr) -> str:
    text = str(fmpq(value.p, value.q)) if value.is_Rational else to_text(value)
    if len(text) > MOST_DIGITS:
        raise InputError(f"a coefficient is longer than the limit of {MOST_DIGITS} characters")
    return text
