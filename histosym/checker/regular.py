"""The checks of the two proofs of unisolvence."""

from math import prod
from typing import Any

import sympy
from flint import arb_mat, ctx, fmpq, fmpz, fmpz_mat, fmpz_mod_ctx, fmpz_mod_mat, nmod, nmod_mat

from histosym import limits
from histosym.checker.arithmetic import Arithmetic, Balls, multiple_of_pi
from histosym.checker.claims import Claim, Refuted, coefficient, items, natural, record
from histosym.checker.moments import means
from histosym.checker.zeros import Exact
from histosym.errors import InputError, located
from histosym.geometry.shapes import Shape

_MOST_PRIME_DIGITS = 80
_MOST_UNKNOWNS_LARGE_PRIME = 2_600
_MOST_COSINES = 1_000
_MOST_BALL_WORK = 3 * 10**10  # rows times unknowns², weighted by the precision
_MOST_PRECISION = 2**18


class _Residues(Arithmetic):
    """The homomorphism that sends exp(2πi/order) to ``root``, and π to ``pi``."""

    def __init__(self, prime: int, order: int, root: int, pi: int | None) -> None:
        super().__init__()
        self.field = fmpz_mod_ctx(prime) if prime >> 63 else lambda value: nmod(value, prime)
        self.order, self.unity, self.image_of_pi = order, self.field(root), pi
        self.square_roots: dict[sympy.Expr, list[tuple[fmpq, fmpq]]] = {}

    def rational(self, value: fmpq) -> Any:
        return self.field(value.p) / self.field(value.q)

    def pi(self) -> Any:
        if self.image_of_pi is None:
            raise Refuted("the supports hold π, but the proof gives it no image")
        return self.field(self.image_of_pi)

    def cosine(self, share: fmpq) -> Any:
        steps = share * self.order / 2
        if steps.q != 1:
            raise Refuted("the root of unity does not give every sine and cosine of the supports")
        unit = self.unity ** int(steps.p % self.order)
        return (unit + 1 / unit) / 2

    def cos_sin(self, angle: sympy.Expr, with_sine: bool) -> tuple[Any, Any]:
        share, rest = multiple_of_pi(angle)
        if rest != 0:
            raise Refuted("an angle is no rational multiple of π, and so has no residue")
        return self.cosine(share), self.cosine(fmpq(1, 2) - share) if with_sine else None

    def root(self, base: sympy.Expr, index: int) -> Any:
        if index != 2 or base not in self.square_roots:
            raise Refuted("the supports hold a root that the proof does not write as a sum of cosines")
        return sum(self.rational(c) * self.cosine(share) for c, share in self.square_roots[base])


def check_modular(claim: Claim, proof: dict[str, Any]) -> list[str]:
    _, rows, *texts, pi, roots = record(
        proof, "kind", "rows", "prime", "order", "root", "determinant", "pi", "square_roots"
    )
    prime, order, root, determinant = (natural(text, _MOST_PRIME_DIGITS) for text in texts)
    pi = None if pi is None else natural(pi, _MOST_PRIME_DIGITS)
    shapes = _chosen(claim, rows)
    if prime >> 63 and claim.unknowns > _MOST_UNKNOWNS_LARGE_PRIME:
        raise InputError(f"a prime past 63 bits is limited to {_MOST_UNKNOWNS_LARGE_PRIME} unknowns")
    if len(shapes) != claim.unknowns:
        raise Refuted(f"a determinant needs {claim.unknowns} rows, not {len(shapes)}")
    if not fmpz(prime).is_prime():
        raise Refuted(f"{prime} is not a prime")
    if max(root, determinant, pi or 0) >= prime:
        raise Refuted("a residue is not below the prime")
    _check_order(root, order, prime)
    residues = _Residues(prime, order, root, pi)
    with located("square_roots"):
        residues.square_roots = dict(_square_root(claim, entry) for entry in items(roots, limits.MAX_SUPPORTS, 0))
    try:
        entries = means(shapes, claim.degree, residues, claim.clock, prime if prime >> 63 else 0).tolist()
    except ZeroDivisionError:
        raise Refuted("the prime divides a denominator") from None
    matrix = fmpz_mod_mat(fmpz_mat(entries), residues.field) if prime >> 63 else nmod_mat(entries, prime)
    del entries
    if (found := int(matrix.det())) == 0:
        raise Refuted("the determinant is zero modulo the prime, which proves nothing")
    if found != determinant:
        raise Refuted(f"the determinant is {found} modulo the prime, not {determinant}")
    checked = [f"that {prime} is a prime" + f", and that {root} has order {order} modulo it" * (order > 1)]
    checked += ["that each square root is the stated sum of cosines"] * bool(roots)
    return [
        *checked,
        _recomputed(claim, shapes),
        f"that their determinant is {found} modulo the prime, and so is not zero",
    ]


def _check_order(root: int, order: int, prime: int) -> None:
    """An element of exact order n is a zero of the nth cyclotomic polynomial, as exp(2πi/n) is."""
    factors = fmpz(order).factor_smooth(15, 0) if order else []
    if prod(p**k for p, k in factors) != order or not all(p.is_prime() for p, _ in factors):
        raise Refuted("the order is not a product of small primes")
    if pow(root, order, prime) != 1 or any(pow(root, order // int(p), prime) == 1 for p, _ in factors):
        raise Refuted(f"{root} does not have order {order} modulo the prime")


def _square_root(claim: Claim, entry: Any) -> tuple[sympy.Expr, list[tuple[fmpq, fmpq]]]:
    text, cosines = record(entry, "of", "cosines")
    base, terms = coefficient(text, claim.clock), []
    for term in items(cosines, _MOST_COSINES):
        pair = [coefficient(value, claim.clock) for value in record(term, "coefficient", "angle_over_pi")]
        if not all(value.is_Rational for value in pair) or pair[1].q > 4 * _MOST_COSINES:
            raise InputError(f"expected two fractions, the angle with a denominator of at most {4 * _MOST_COSINES}")
        terms.append((fmpq(pair[0].p, pair[0].q), fmpq(pair[1].p, pair[1].q)))
    with ctx.workprec(256):
        if not Balls()(base) > 0:
            raise Refuted("a number under a square root is not positive")
    exact = Exact([base], claim.clock, spare=len(terms) + 1)
    if not exact.is_zero(sum((exact.rational(-c) * exact.cosine(share) for c, share in terms), exact.root(base, 2))):
        raise Refuted(f"the square root of {text[:60]!r} is not the stated sum of cosines")
    return base, terms


def check_balls(claim: Claim, proof: dict[str, Any]) -> list[str]:
    shapes, size = _chosen(claim, record(proof, "kind", "rows")[1]), claim.unknowns
    if len(shapes) < size:
        raise Refuted(f"{len(shapes)} rows cannot have rank {size}")
    precision = first = 64 * (2 + claim.degree // 32)
    while (
        precision <= _MOST_PRECISION and len(shapes) * size * (size + 50) * (precision / 64) ** 1.5 <= _MOST_BALL_WORK
    ):
        with ctx.workprec(precision):
            matrix = arb_mat(means(shapes, claim.degree, Balls(), claim.clock).tolist())
            if abs((matrix if len(shapes) == size else matrix.transpose() * matrix).det()) > 0:
                which = "their determinant" if len(shapes) == size else "the determinant of their Gram matrix"
                return [_recomputed(claim, shapes), f"that a {precision}-bit ball around {which} leaves out zero"]
        precision *= 2
    if precision == first:
        raise InputError(f"ball arithmetic on {len(shapes)} rows of {size} unknowns is past the work limit")
    raise Refuted(f"the determinant cannot be told from zero with {precision // 2} bits")


def _chosen(claim: Claim, rows: Any) -> list[Shape]:
    with located("rows"):
        shapes = [claim.shapes[row] for row in claim.supports(rows)]
    if claim.unknowns > limits.MAX_UNKNOWNS or claim.unknowns * len(shapes) > limits.MAX_MATRIX_ENTRIES:
        raise InputError(
            f"the matrix is past the limits of {limits.MAX_UNKNOWNS} unknowns and {limits.MAX_MATRIX_ENTRIES} entries"
        )
    return shapes


def _recomputed(claim: Claim, shapes: list[Shape]) -> str:
    which = "every support" if len(shapes) == len(claim.shapes) else f"{len(shapes)} of the supports, which suffice"
    return f"the means of every monomial over {which}, computed afresh"
