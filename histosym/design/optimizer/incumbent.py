"""The best configuration so far. Only a proof replaces it."""

from collections.abc import Callable

import numpy as np

from histosym.design.optimizer.setting import Setting
from histosym.errors import InputError, UndecidedError
from histosym.geometry import Configuration
from histosym.lebesgue.proof.constant import lebesgue_constant
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.progress import Progress


class Incumbent:
    """``best`` is a configuration with its enclosure. It begins as the start, if that keeps the rules."""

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
        """The start yields only to a proof. A checkpoint yields to a tie too, so that its timing is of no account."""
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
