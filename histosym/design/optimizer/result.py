"""What the optimiser returns."""

from dataclasses import dataclass
from typing import Any

from histosym.geometry import Configuration
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.wording import counted

_ENDINGS = {"finished": "", "time": ", when the time was up", "interrupted": ", when it was interrupted"}


@dataclass(frozen=True, repr=False)
class Optimized:
    """The best configuration found, with proved bounds on its Λ. That no better one exists is not proved.

    ``initial`` encloses the start's Λ, if there was a start that has one. ``improved`` is True if Λ is proved to be
    below that. ``stopped`` is "finished", "time" or "interrupted"; only a finished search repeats from its seed.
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
        return self.initial is not None and self.lebesgue.upper < self.initial.lower

    def to_json(self) -> dict[str, Any]:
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

    def rows(self) -> list[tuple[str, str]]:
        """The account of the search, without the warnings."""
        kind = next((f"disjoint {support.noun}" for support in self.config if not support.is_point), "node")
        rows = [("Layout", f"{counted(len(self.config), kind)}, degree {self.config.degree}")]
        if self.initial:
            rows.append(("Start", f"Λ ∈ {self.initial}"))
        kept = ": the start is kept, as nothing was proved better" if self.lebesgue == self.initial else ""
        search = f"{counted(self.starts, 'start')} with seed {self.seed} in {self.seconds:.1f} s"
        return [*rows, ("Result", f"Λ ∈ {self.lebesgue}, proved{kept}"), ("Search", search + _ENDINGS[self.stopped])]

    def _all_rows(self) -> list[tuple[str, str]]:
        return self.rows() + [("Warning", warning) for warning in self.warnings]

    def __repr__(self) -> str:
        return "\n".join(f"{label:<9}{text}" for label, text in self._all_rows())

    def _repr_markdown_(self) -> str:
        return "\n".join(f"- **{label}:** {text}" for label, text in self._all_rows())
