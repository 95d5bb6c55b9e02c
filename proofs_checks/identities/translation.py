"""Translates of a generic shape by free shifts have the nodal determinant of the shifts."""

from proofs_checks.identities.generic import Symbols, count


def factorises(n, degree):
    """Each row of V is the nodal row times one matrix A, which is triangular with ones on its diagonal.

    A[γ, β] is the mean of ∂^γ x^β/γ! over the shape. So V = V_nodal·A and det A = 1, for any number of shifts.
    """
    s = Symbols(n, count(n, degree))
    moments, nodal = s.shape(degree), s.powers(s.x, degree)
    for beta, mean in s.translate(moments, s.x, degree).items():
        slopes = {gamma: s.taylor(nodal[beta], gamma) for gamma in nodal if all(map(int.__le__, gamma, beta))}
        column = {gamma: s.combine(s.split(slope), moments) for gamma, slope in slopes.items()}
        is_triangular = column[beta] == 1 and all(sum(gamma) < sum(beta) for gamma in column if gamma != beta)
        if not is_triangular or mean != s.combine(column, nodal):
            return False
    return True


def determinants_agree(n, degree, shapes=1):
    """The two determinants, multiplied out in all shifts and moments. With a second shape they differ."""
    size = count(n, degree)
    s = Symbols(n, size * (n + shapes))
    kinds, shifts = [s.shape(degree) for _ in range(shapes)], [s.take(n) for _ in range(size)]
    moments = [kinds[0]] * (size - 1) + [kinds[-1]]
    rows = [s.translate(*pair, degree).values() for pair in zip(moments, shifts, strict=True)]
    return s.det(rows) == s.det(s.powers(shift, degree).values() for shift in shifts) != 0
