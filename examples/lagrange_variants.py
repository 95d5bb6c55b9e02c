"""Certify the Lagrange elements of Basix, the element library of FEniCSx. This needs the extra ``fem``.

The nodes are taken as the exact values of Basix's floats, so the proofs are about the elements as they are used.
"""

import basix

import histosym as hs

VARIANTS = ("equispaced", "gll_warped", "gll_isaac", "gll_centroid")
CASES = (("triangle", "P8"), ("quadrilateral", "Q5"), ("tetrahedron", "P5"))


def element(cell, space, variant):
    degree = int(space[1:])
    return basix.create_element(basix.ElementFamily.P, basix.CellType[cell], degree, basix.LagrangeVariant[variant])


def configuration(cell, space, variant):
    domain = "square:0,0:1,1" if cell == "quadrilateral" else cell
    return hs.Configuration.from_arrays(element(cell, space, variant).points, domain=domain, space=space)


def main(cases=CASES):
    constants = {}
    for cell, space in cases:
        for variant in VARIANTS:
            config = configuration(cell, space, variant)
            verdict = hs.certify(config).verdict
            constants[cell, space, variant] = enclosure = hs.lebesgue_constant(config)
            print(f"{cell:14}{space:4}{variant:14}{len(config):3} nodes, {verdict}, Λ ∈ {enclosure}")
    return constants


if __name__ == "__main__":
    main()
