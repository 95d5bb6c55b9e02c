"""What a verdict can rest on. docs/verdicts.md shows why each is a proof. Supports are counted from 0 here."""

from dataclasses import dataclass
from fractions import Fraction

import sympy

from histosym.spaces.monomials import Terms


@dataclass(frozen=True)
class Modular:
    """A ring homomorphism to a prime field sends the determinant of these rows to a residue other than 0."""

    rows: tuple[int, ...]
    prime: int
    order: int
    root: int  # the image of exp(2πi/order)
    pi: int | None  # the image of π, if the data hold it
    square_roots: tuple[tuple[sympy.Expr, tuple[tuple[Fraction, Fraction], ...]], ...]  # as sums of cosines
    determinant: int


@dataclass(frozen=True)
class Enclosed:
    """Ball arithmetic shows that these rows have full rank."""

    rows: tuple[int, ...]
    precision: int


@dataclass(frozen=True)
class Witness:
    """Every mean of this member of the space is zero. Its last coefficient is rational and not zero."""

    terms: Terms
    count: "Dependence | None" = None  # a second proof, for a certificate that cannot hold so long a witness


@dataclass(frozen=True)
class Combination:
    """The means over ``support`` are this combination of those over other supports."""

    support: int
    weights: tuple[tuple[int, sympy.Expr], ...]


@dataclass(frozen=True)
class Curves:
    """These supports are translates of one shape, and each centre is a zero of one of these polynomials."""

    parts: tuple[tuple[Terms, tuple[int, ...]], ...]  # a polynomial, and the supports on it

    @property
    def supports(self) -> list[int]:
        return sorted(support for _, members in self.parts for support in members)

    @property
    def degree(self) -> int:
        return sum(sum(terms[-1][0]) for terms, _ in self.parts)


@dataclass(frozen=True)
class Dependence:
    """Counting leaves fewer independent means than unknowns. Without steps, there are too few supports."""

    steps: tuple[Combination | Curves, ...]
    rank_bound: int


Proof = Modular | Enclosed | Witness | Dependence
