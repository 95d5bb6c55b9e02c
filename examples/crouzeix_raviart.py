"""The Crouzeix–Raviart element of order k takes k Gauss points on each edge. At even orders it is not unisolvent.

The Legendre polynomial of even degree has equal values at both ends. So three copies join up around the triangle, to
the boundary values of a polynomial of degree k that vanishes at every Gauss point. The witness is such a polynomial.
"""

import sympy

import histosym as hs


def configuration(order):
    """Gauss points on the edges of the unit triangle, and the inner points of the equispaced lattice."""
    gauss = [(1 + root) / 2 for root in sympy.legendre_poly(order, polys=True).real_roots()]
    on_edges = [point for t in gauss for point in ((t, 0), (1 - t, t), (0, 1 - t))]
    inner = [(sympy.Rational(i, order), sympy.Rational(j, order)) for i in range(1, order) for j in range(1, order - i)]
    return hs.Configuration.from_arrays(on_edges + inner, domain="triangle", degree=order)


def main(orders=range(1, 7)):
    verdicts = {}
    for order in orders:
        config = configuration(order)
        verdicts[order] = verdict = hs.certify(config)
        if verdict:
            print(f"order {order}: unisolvent, Λ ∈ {hs.lebesgue_constant(config)}")
        else:
            print(f"order {order}: {verdict.verdict.replace('_', ' ')}, with the witness {verdict.witness}")
    return verdicts


if __name__ == "__main__":
    main()
