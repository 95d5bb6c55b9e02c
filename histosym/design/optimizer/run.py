"""`optimize`: search in floating point, round, and prove."""

import zlib
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor
from contextlib import ExitStack
from dataclasses import dataclass
from math import inf
from numbers import Real
from time import time
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from histosym import limits
from histosym.configuration import Configuration
from histosym.design.optimizer.descent import Candidate
from histosym.design.optimizer.landscape import separated
from histosym.design.optimizer.search import MultiStart
from histosym.design.optimizer.setting import Setting, SymmetricSetting
from histosym.design.optimizer.workers import InlineExecutor, Workers, core_count
from histosym.display import rendered_by
from histosym.errors import InputError, UndecidedError, checked_whole
from histosym.geometry import Shape
from histosym.lebesgue.proof.constant import lebesgue_constant
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.progress import Progress, silent


class _Incumbent:
    """The best configuration so far, which only a proof replaces.

    ``best`` is a configuration with its enclosure. It begins as the start, if that keeps the rules of the search.
    """

    def __init__(
        self, setting: Setting, digits: int, progress: Progress, checkpoint: Callable[[Configuration], None] | None
    ) -> None:
        self.setting, self.digits, self.progress, self.checkpoint = setting, digits, progress, checkpoint
        self.best: tuple[Configuration, Enclosure] | None = None
        self.initial: Enclosure | None = None
        self.flaw: str | None = None
        self._standing: Enclosure | None = None
        self._tried: np.ndarray | None = None
        if (start := setting.start) is not None:
            self.initial = self._enclosure(start)
            self.flaw = setting.fault(start) if self.initial else "it is not proved to be unisolvent"
            if self.initial and (not self.flaw or setting.forgives(start)):
                self.best, self._standing = (start, self.initial), self.initial

    def _enclosure(self, config: Configuration) -> Enclosure | None:
        try:
            return lebesgue_constant(config, self.digits, progress=self.progress)
        except (InputError, UndecidedError):
            return None

    def _beats(self, enclosure: Enclosure) -> bool:
        """Whether a layout with this enclosure replaces the best one.

        The start is replaced only by a layout that is proved better. A checkpoint is replaced in a tie too, so that the
        result does not depend on when checkpoints were taken.
        """
        if self.best is None:
            return True
        if self._standing and not enclosure.upper < self._standing.lower:
            return False
        return enclosure.lower <= self.best[1].upper

    def offer(self, layout: np.ndarray, estimate: float) -> None:
        """Round the layout, enclose its Λ, and keep it if it is better."""
        if layout is self._tried or (self.best and estimate > self.best[1].upper):
            return
        config = self.setting.rounded(layout)
        enclosure = None if config is None else self._enclosure(config)
        if config and enclosure and self._beats(enclosure):
            self.best = config, enclosure
            if self.checkpoint:
                self.checkpoint(config)
        self._tried = layout


@dataclass(frozen=True, repr=False)
class Optimized:
    """The best configuration that `optimize` found. That no better one exists is not proved.

    Attributes
    ----------
    config : Configuration
        The layout, in exact numbers.
    lebesgue : Enclosure
        Proved bounds on its Λ.
    initial : Enclosure or None
        Those on the start's Λ, if there was a start that has one.
    seed : int
        The seed of the search.
    starts : int
        How many starts were begun.
    seconds : float
        How long it took.
    stopped : {"finished", "time", "interrupted"}
        Why it ended. Only a finished search repeats from its seed.
    warnings : tuple of str
        What went wrong on the way, if anything.
    """

    config: Configuration
    lebesgue: Enclosure
    initial: Enclosure | None
    seed: int
    starts: int
    seconds: float
    stopped: str
    warnings: tuple[str, ...]

    @property
    def improved(self) -> bool:
        """Whether Λ is proved to be below that of the start."""
        return self.initial is not None and self.lebesgue.upper < self.initial.lower

    def to_json(self) -> dict[str, Any]:
        """The result, without the supports, as ``histosym optimize --json`` prints it."""
        return {
            "degree": self.config.degree,
            "dimension": self.config.dimension,
            "supports": len(self.config),
            "lebesgue": self.lebesgue.to_json(),
            "initial": self.initial.to_json() if self.initial else None,
            "improved": self.improved,
            "seed": self.seed,
            "starts": self.starts,
            "seconds": round(self.seconds, 2),
            "stopped": self.stopped,
            "warnings": list(self.warnings),
        }

    rows = rendered_by("optimized_lines")
    __repr__ = rendered_by("optimized_text")
    _repr_markdown_ = rendered_by("optimized_markdown")


_DEFAULT_STARTS, _DEFAULT_SECONDS = 8, 60
_EXECUTOR_WIDTH = 32
_CHECKPOINT_SECONDS = 2


def optimize(
    start: Configuration | None = None,
    *,
    degree: int | None = None,
    domain: Shape | str | None = None,
    radius: Any = None,
    symmetric: bool = False,
    seed: int = 0,
    starts: int | None = None,
    hops: int = 6,
    seconds: float | None = None,
    digits: int = 8,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    checkpoint: Callable[[Configuration], None] | None = None,
) -> Optimized:
    """Lower the Lebesgue constant by moving the centres, keeping the supports disjoint and inside the domain.

    Parameters
    ----------
    start : Configuration, optional
        A layout to improve. Without one, the search starts from random layouts.
    degree : int, optional
        The total degree. It is needed if there is no start.
    domain : Shape or str, optional
        An affine image of a ball, a box or a simplex, up to dimension 3. The default is the start's domain, or without
        a start the unit disc.
    radius : number, optional
        The radius of the supports. The default is the start's radii, or without a start 0, for points.
    symmetric : bool, default False
        Give the nodes the full symmetry of a triangle or a tetrahedron, exactly, with Gauss–Lobatto nodes on its edges,
        so that finite elements on them conform.
    seed : int, default 0
        A search that finishes gives the same layout for the same seed, wherever its jobs run.
    starts : int, optional
        How many independent searches to make. With 0, the start is only polished.
    hops : int, default 6
        Each search ends after so many random shakes in a row have gained nothing.
    seconds : float, optional
        About how long the whole may take. With neither this nor ``starts``, 60 seconds are allowed for 8 starts, or for
        one a worker if that is more.
    digits : int, default 8
        The digits of the enclosures of Λ. At least 8 are used.
    workers : int, optional
        How many starts run at a time. The default is one a core, or 32 on an ``executor``.
    executor : concurrent.futures.Executor, optional
        Where the jobs run. The default is processes of our own.
    progress : callable, optional
        Called with a short message at each step.
    checkpoint : callable, optional
        Called with improved configurations as they are proved.

    Returns
    -------
    Optimized
        The best layout, with proved bounds on its Λ. Ctrl-C returns the best so far, and so does an executor that
        breaks down, with a warning. To resume, pass its ``config`` as the start.

    Raises
    ------
    InputError
        If the domain or the supports are of a kind that cannot be optimised, a datum is not a plain mean, or the
        problem is past the limits.
    UndecidedError
        If no unisolvent layout was found with the supports disjoint and inside the domain.

    Examples
    --------
    >>> from histosym.geometry import Box
    >>> found = optimize(degree=2, domain=Box(-1, 1), starts=1, hops=0, workers=1)
    >>> round(found.lebesgue.upper, 7)
    Decimal('1.2500000')
    """
    progress = progress or silent
    began = time()
    seed, hops = checked_whole(seed, "seed", 0, 10**18), checked_whole(hops, "hops", 0, 10**9)
    digits = checked_whole(digits, "digits", 1, limits.MAX_DIGITS)
    starts = None if starts is None else checked_whole(starts, "starts", 0, 10**9)
    workers = None if workers is None else checked_whole(workers, "workers", 1, 4096)
    if seconds is not None and (isinstance(seconds, bool) or not isinstance(seconds, Real) or not 0 < seconds < inf):
        raise InputError(f"the time must be a positive number of seconds, not {seconds}")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError("the executor must be a concurrent.futures.Executor; for Dask, pass client.get_executor()")
    if starts == 0 and start is None:
        raise InputError("with no starts there must be a layout to finish")
    width = workers or (core_count() if executor is None else _EXECUTOR_WIDTH)
    if starts is None and seconds is None:
        starts, seconds = max(_DEFAULT_STARTS, width), _DEFAULT_SECONDS
    with ExitStack() as stack:
        stack.enter_context(threadpool_limits(1, user_api="blas"))
        setting = (SymmetricSetting if symmetric else Setting)(start, degree, domain, radius)
        incumbent = _Incumbent(setting, max(digits, 8), progress, checkpoint)
        if executor is None:
            executor = stack.enter_context(InlineExecutor() if width == 1 else Workers(width))
        search = MultiStart(setting.problem, executor, width, _seeds(seed, setting), hops, _Watch(incumbent))
        stopped, warnings = _search(search, incumbent, starts, began + float(seconds or inf))
    while search.best:
        try:
            incumbent.offer(search.best.layout, search.best.estimate)
            break
        except KeyboardInterrupt:  # only a second Ctrl-C gives up the proof
            if stopped == "interrupted":
                raise
            stopped = "interrupted"
    if incumbent.best is None:
        if stopped == "interrupted" and not warnings:
            raise KeyboardInterrupt
        raise UndecidedError(
            warnings[0] if warnings else
            "found no unisolvent layout with the supports disjoint and inside the domain; try a smaller radius"
        )  # fmt: skip
    config, enclosure = incumbent.best
    if incumbent.flaw and config is setting.start:
        warnings.append(f"the start is kept, although by a rounding error {incumbent.flaw}")
    elif incumbent.flaw and not (incumbent.initial and enclosure.upper < incumbent.initial.lower):
        warnings.append(f"the start could not be kept: {incumbent.flaw}")
    return Optimized(
        config, enclosure, incumbent.initial, seed, search.starts, time() - began, stopped, tuple(warnings)
    )


def _seeds(seed: int, setting: Setting) -> tuple[int, int]:
    """The seed, and a hash of the start, so that a resumed search does not repeat the shakes of the one before."""
    if not setting.start:
        return seed, 0
    supports = ", ".join(map(str, setting.start)) + "," * (len(setting.start) == 1)
    return seed, zlib.crc32(f"({supports})".encode())


def _search(search: MultiStart, incumbent: _Incumbent, starts: int | None, deadline: float) -> tuple[str, list[str]]:
    """Run the search, and say how it stopped."""
    setting, given, own = incumbent.setting, None, None
    try:
        if setting.start:
            given = setting.layout(setting.start)
            if incumbent.initial and (apart := separated(setting.land, given)) is not None:
                own = Candidate(apart, inf)
        search.run(given, own, starts, deadline)
    except KeyboardInterrupt:
        return "interrupted", []
    except BrokenExecutor as error:
        return "interrupted", [f"the search broke off: {error}"]
    return "time" if search.late else "finished", []


@dataclass
class _Watch:
    """Reports progress, and proves the best layout for a checkpoint now and then, in at most a tenth of the time."""

    incumbent: _Incumbent
    due: float = 0

    def __call__(self, search: MultiStart) -> None:
        if search.best and self.incumbent.checkpoint and (now := time()) > self.due:
            self.incumbent.offer(search.best.layout, search.best.estimate)
            self.due = time() + max(_CHECKPOINT_SECONDS, 10 * (time() - now))
        known = [search.best.estimate] if search.best else []
        known += [float(self.incumbent.best[1])] if self.incumbent.best else []
        self.incumbent.progress(search.activity + (f": best Λ ≈ {min(known):.8g}" if known else ""))
