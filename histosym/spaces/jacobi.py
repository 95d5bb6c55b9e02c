"""The one-variable factors of the orthonormal bases, exactly."""

from typing import Any, NamedTuple

from flint import arb, fmpq

from histosym.numbers.precision import at_precision


class Family(NamedTuple):
    """Jacobi polynomials for the weight (1 - c)^alpha (1 + c)^beta, to be multiplied by a factor of mean square
    ``mass`` that stands for the later axes."""

    alpha: fmpq
    beta: fmpq
    mass: fmpq

    def recurrence(self, k: int) -> tuple[fmpq, fmpq]:
        """a and b in the monic recurrence p[k+1] = (c - a) p[k] - b p[k-1]."""
        alpha, beta, s = self.alpha, self.beta, 2 * k + self.alpha + self.beta
        if k == 0:
            return (beta - alpha) / (s + 2), fmpq(0)
        last = (k + alpha + beta) / (s - 1) if k > 1 else 1
        return (beta**2 - alpha**2) / (s * (s + 2)), 4 * k * (k + alpha) * (k + beta) * last / (s**2 * (s + 1))

    def polynomials(self, count: int, x: Any, rho: Any, rho_squared: Any) -> list[Any]:
        """rho^k p[k](x/rho) for k < count, each scaled by a rational within rounding of its inverse norm.

        ``rho`` is not used when alpha equals beta.
        """
        previous, current, norm, result = 0, x**0, self.mass, []
        with at_precision(53):
            for k in range(count):
                a, b = self.recurrence(k)
                norm *= b or 1
                result.append(current * arb(norm).rsqrt().mid().fmpq())
                previous, current = current, (x - a * rho if a else x) * current - b * rho_squared * previous
        return result
