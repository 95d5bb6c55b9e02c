"""The checks of the two proofs of unisolvence."""

from math import prod
from typing import Any

from flint import (
    arb_mat,
    ctx,
    fmpq,
    fmpz,
    fmpz_mat,
    fmpz_mod_ctx,
    fmpz_mod_mat,
    fmpz_mod_mpoly_ctx,
    nmod,
    nmod_mat,
    nmod_mpoly_ctx,
)

from histosym.checker.arithmetic import Arithmetic, multiple_of_pi
from histosym.checker.claims import MOST_SUPPORTS, Claim, coefficient, malformed, natural, refuted
from histosym.checker.moments import Ring, Weightless, multinomial, scaled_means
from histosym.checker.spaces import monomial_basis, unknowns
from histosym.checker.standalone import (
    OUT_OF_WORK,
    Shape,
    Tree,
    ball,
    items,
    located,
    matrix_of_means,
    monomials,
    patiently,
    read_space,
    record,
)
from histosym.checker.zeros import Exact

_MOST_UNKNOWNS = 6_000
_MOST_ENTRIES = 40_000_000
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
        self.square_roots: dict[Tree, list[tuple[fmpq, fmpq]]] = {}

    def rational(self, value: fmpq) -> Any:
        return self.field(value.p) / self.field(value.q)

    def pi(self) -> Any:
        if self.image_of_pi is None:
            raise refuted("the supports hold π, but the proof gives it no image")
        return self.field(self.image_of_pi)

    def cosine(self, share: fmpq) -> Any:
        steps = share * self.order / 2
        if steps.q != 1:
            raise refuted("the root of unity does not give every sine and cosine of the supports")
        unit = self.unity ** int(steps.p % self.order)
        return (unit + 1 / unit) / 2

    def cos_sin(self, angle: Tree, with_sine: bool) -> tuple[Any, Any]:
        share, rest = multiple_of_pi(angle)
        if rest:
            raise refuted("an angle is no rational multiple of π, and so has no residue")
        return self.cosine(share), self.cosine(fmpq(1, 2) - share) if with_sine else None

    def root(self, polynomial: Tree, count: fmpq) -> Any:
        raise refuted("the supports hold a root of a polynomial, which has no residue")

    def radical(self, base: Tree, index: int) -> Any:
        if index != 2 or base not in self.square_roots:
            raise refuted("the supports hold a root that the proof does not write as a sum of cosines")
        return sum(self.rational(c) * self.cosine(share) for c, share in self.square_roots[base])


def check_modular(claim: Claim, proof: dict[str, Any]) -> list[str]:
    _, rows, *texts, pi, roots = record(
        proof, "kind", "rows", "prime", "order", "root", "determinant", "pi", "square_roots"
    )
    prime, order, root, determinant = (natural(text, _MOST_PRIME_DIGITS) for text in texts)
    pi = None if pi is None else natural(pi, _MOST_PRIME_DIGITS)
    shapes, size = _chosen(claim, rows)
    if prime >> 63 and size > _MOST_UNKNOWNS_LARGE_PRIME:
        raise malformed(f"a prime past 63 bits is limited to {_MOST_UNKNOWNS_LARGE_PRIME} unknowns")
    if len(shapes) != size:
        raise refuted(f"a determinant needs {size} rows, not {len(shapes)}")
    if not fmpz(prime).is_prime():
        raise refuted(f"{prime} is not a prime")
    if max(root, determinant, pi or 0) >= prime:
        raise refuted("a residue is not below the prime")
    _check_order(root, order, prime)
    residues = _Residues(prime, order, root, pi)
    with located("square_roots"):
        residues.square_roots = dict(_square_root(claim, entry) for entry in items(roots, MOST_SUPPORTS, 0))
    try:
        found = _determinant(claim, shapes, residues, prime)
    except Weightless:  # the means may have residues all the same, but these formulas do not reach them
        return check_balls(claim, {"kind": "balls", "rows": rows})
    except ZeroDivisionError:
        raise refuted("the prime divides a denominator") from None
    if found == 0:
        raise refuted("the determinant is zero modulo the prime, which proves nothing")
    if found != determinant:
        raise refuted(f"the determinant is {found} modulo the prime, not {determinant}")
    checked = [f"that {prime} is a prime" + f", and that {root} has order {order} modulo it" * (order > 1)]
    checked += ["that each square root is the stated sum of cosines"] * bool(roots)
    return [
        *checked,
        _recomputed(claim, shapes),
        f"that their determinant is {found} modulo the prime, and so is not zero",
    ]


def _determinant(claim: Claim, shapes: list[Shape], residues: _Residues, prime: int) -> int:
    context = (fmpz_mod_mpoly_ctx if prime >> 63 else nmod_mpoly_ctx).get(("t", claim.dimension), modulus=prime)
    ring = Ring(residues, lambda terms: context.from_dict({t: int(c) for t, c in terms.items()}), lambda x: x == 0)
    basis = monomial_basis(claim)
    columns = [j for j, alpha in enumerate(monomials(claim.dimension, claim.degree)) if alpha in basis]
    rows = (scaled_means(shape, claim.degree, ring, claim.clock) for shape in shapes)
    entries = [[row[j] for j in columns] for row in rows]
    matrix = fmpz_mod_mat(fmpz_mat(entries), residues.field) if prime >> 63 else nmod_mat(entries, prime)
    del entries
    return int(matrix.det() / prod(residues.field(multinomial(alpha)) for alpha in basis))


def _check_order(root: int, order: int, prime: int) -> None:
    """An element of exact order n is a zero of the nth cyclotomic polynomial, as exp(2πi/n) is."""
    factors = fmpz(order).factor_smooth(15, 0) if order else []
    if prod(p**k for p, k in factors) != order or not all(p.is_prime() for p, _ in factors):
        raise refuted("the order is not a product of small primes")
    if pow(root, order, prime) != 1 or any(pow(root, order // int(p), prime) == 1 for p, _ in factors):
        raise refuted(f"{root} does not have order {order} modulo the prime")


def _square_root(claim: Claim, entry: Any) -> tuple[Tree, list[tuple[fmpq, fmpq]]]:
    text, cosines = record(entry, "of", "cosines")
    base, terms = coefficient(text, claim.clock), []
    for term in items(cosines, _MOST_COSINES):
        pair = [coefficient(value, claim.clock) for value in record(term, "coefficient", "angle_over_pi")]
        if not all(isinstance(value, fmpq) for value in pair) or pair[1].q > 4 * _MOST_COSINES:
            raise malformed(f"expected two fractions, the angle with a denominator of at most {4 * _MOST_COSINES}")
        terms.append((pair[0], pair[1]))
    if not patiently(256, OUT_OF_WORK, ball, base) > 0:
        raise refuted("a number under a square root is not positive")
    exact = Exact([base], claim.clock, spare=len(terms) + 1)
    if not exact.is_zero(sum((exact.rational(-c) * exact.cosine(share) for c, share in terms), exact.radical(base, 2))):
        raise refuted(f"the square root of {text!a:.60} is not the stated sum of cosines")
    return base, terms


def check_balls(claim: Claim, proof: dict[str, Any]) -> list[str]:
    shapes, size = _chosen(claim, record(proof, "kind", "rows")[1])
    if len(shapes) < size:
        raise refuted(f"{len(shapes)} rows cannot have rank {size}")
    precision = first = 64 * (2 + claim.degree // 32)
    while (
        precision <= _MOST_PRECISION and len(shapes) * size * (size + 50) * (precision / 64) ** 1.5 <= _MOST_BALL_WORK
    ):
        matrix = patiently(precision, OUT_OF_WORK, _enclosed, claim, shapes)
        with ctx.workprec(precision):
            if abs((matrix if len(shapes) == size else matrix.transpose() * matrix).det()) > 0:
                which = "their determinant" if len(shapes) == size else "the determinant of their Gram matrix"
                return [_recomputed(claim, shapes), f"that a {precision}-bit ball around {which} leaves out zero"]
        precision *= 2
    if precision == first:
        raise malformed(f"ball arithmetic on {len(shapes)} rows of {size} unknowns is past the work limit")
    raise refuted(f"the determinant cannot be told from zero with {precision // 2} bits")


def _enclosed(claim: Claim, shapes: list[Shape]) -> arb_mat:
    return matrix_of_means(shapes, read_space(claim.space, claim.dimension, claim.degree), claim.clock)[0]


def _chosen(claim: Claim, rows: Any) -> tuple[list[Shape], int]:
    """The supports in these rows, and the count of unknowns."""
    with located("rows"):
        shapes, size = [claim.shapes[row] for row in claim.supports(rows)], unknowns(claim)
    if size > _MOST_UNKNOWNS or size * len(shapes) > _MOST_ENTRIES:
        raise malformed(f"the matrix is past the limits of {_MOST_UNKNOWNS} unknowns and {_MOST_ENTRIES} entries")
    return shapes, size


def _recomputed(claim: Claim, shapes: list[Shape]) -> str:
    which = "every support" if len(shapes) == len(claim.shapes) else f"{len(shapes)} of the supports, which suffice"
    return f"the means of a basis over {which}, computed afresh"
