"""The verdict, and the kinds of proof that it can rest on. docs/verdicts.md shows why each is sound.

Supports, which are the rows of the matrix of means, are counted from 0 here.
"""

from dataclasses import dataclass, field
from fractions import Fraction

import sympy

from histosym.display import pretty_as_str, rendered_by
from histosym.spaces.monomials import Terms, by_component, variables


@dataclass(frozen=True)
class Modular:
    """A ring homomorphism to a prime field sends the determinant of these rows to a residue other than 0."""

    rows: tuple[int, ...]
    prime: int
    order: int
    root: int  # the image of exp(2πi/order)
    pi: int | None  # the image of π, if the data hold it
    square_roots: tuple[tuple[sympy.Expr, tuple[tuple[Fraction, Fraction], ...]], ...]  # each as a sum of cosines
    determinant: int


@dataclass(frozen=True)
class Enclosed:
    """Ball arithmetic at ``precision`` bits shows that these rows have full rank."""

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

_DIGITS = 4_000  # Python neither writes nor reads an integer of more than 4300 digits


@dataclass(frozen=True, repr=False)
class Verdict:
    """Whether the means determine every polynomial of the space. `certify` returns one.

    It is true in an ``if`` only for a proof of unisolvence.

    Attributes
    ----------
    verdict : str
        "unisolvent", "not_unisolvent" or "undecided".
    method : str
        The proof, in words.
    cause : str or None
        In plain words, why the supports are singular where there is such a cause, or why nothing was decided.

    Examples
    --------
    >>> import histosym as hs
    >>> found = hs.certify(hs.Configuration([hs.Box(-1, 1), hs.Box(-2, 2)]))
    >>> bool(found), found.verdict, found.witness
    (False, 'not_unisolvent', x)
    """

    verdict: str
    method: str
    cause: str | None = None
    _proof: Proof | None = field(default=None, compare=False)

    @property
    def witness(self) -> sympy.Expr | None:
        """A non-zero polynomial whose means are all exactly zero. None also if it is too large to work out."""
        return polynomial(self._proof.terms) if isinstance(self._proof, Witness) else None

    def __bool__(self) -> bool:
        """True only for a proof of unisolvence."""
        return self.verdict == "unisolvent"

    __str__ = rendered_by("verdict_text")
    __repr__ = rendered_by("verdict_repr")
    _repr_markdown_ = rendered_by("verdict_markdown")
    _repr_pretty_ = pretty_as_str


def polynomial(terms: Terms) -> sympy.Expr:
    """The terms as an expression that SymPy can print and read back. A field is the tuple of its components."""
    if len(components := by_component(terms)) > 1:
        return sympy.Tuple(*(polynomial(part) if part else 0 for part in components))
    names = variables(len(terms[0][0]))
    parts = [(value, sympy.Mul(*map(sympy.Pow, names, powers))) for powers, value in terms]
    if not any(_is_long(number) for value, _ in parts for number in value.atoms(sympy.Rational)):
        return sympy.Add(*(value * monomial for value, monomial in parts))
    with sympy.evaluate(False):
        return sympy.Add(*(sympy.Mul(value.replace(_is_long, _in_blocks), monomial) for value, monomial in parts))


def _is_long(number: sympy.Expr) -> bool:
    return bool(number.is_Rational and max(abs(number.p), number.q).bit_length() > _DIGITS * 10 // 3)


def _in_blocks(number: sympy.Rational) -> sympy.Expr:
    """The number as an unevaluated sum of shorter integers times powers of ten."""
    if number.q != 1:
        return sympy.Mul(_in_blocks(sympy.Integer(number.p)), sympy.Pow(_in_blocks(sympy.Integer(number.q)), -1))
    blocks: list[sympy.Expr] = []
    rest, sign = abs(number.p), 1 if number.p > 0 else -1
    while rest:
        rest, block = divmod(rest, 10**_DIGITS)
        blocks.append(
            sympy.Mul(sign * block, sympy.Pow(10, _DIGITS * len(blocks))) if blocks else sympy.Integer(sign * block)
        )
    return sympy.Add(*blocks)
