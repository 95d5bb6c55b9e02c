"""Make the atlas's symmetric nodes a conforming Lagrange element of Basix. This needs the extra ``fem``.

In FEniCSx, ``basix.ufl.wrap_element(custom_element("triangle", 8))`` then serves as any other element.
"""

import basix
import numpy as np

import histosym as hs
from histosym.design.symmetry import barycentric


def custom_element(cell, degree):
    """Basix's "triangle" and "tetrahedron" have the vertices of ours, in the same order."""
    weights = np.array(barycentric(hs.families.best(degree, domain=cell, symmetric=True)), float)
    cell_type = basix.CellType[cell]
    points, owners = weights @ basix.geometry(cell_type), [np.flatnonzero(node).tolist() for node in weights]
    # A node belongs to the vertex, edge, face or cell whose vertices have a weight. The zeros are exact.
    x = [[points[[owner == entity for owner in owners]] for entity in level] for level in basix.topology(cell_type)]
    values = [[np.eye(len(own))[:, None, :, None] for own in level] for level in x]
    return basix.create_custom_element(
        cell_type, (), np.eye(len(points)), x, values, 0, basix.MapType.identity, basix.SobolevSpace.H1,
        False, degree, degree, basix.PolysetType.standard,
    )  # fmt: skip


def main(cases=(("triangle", 12), ("tetrahedron", 7))):
    constants = {}
    for cell, degree in cases:
        usual = basix.create_element(
            basix.ElementFamily.P, basix.CellType[cell], degree, basix.LagrangeVariant.gll_warped
        )
        for name, element in (("gll_warped", usual), ("atlas", custom_element(cell, degree))):
            enclosure = hs.lebesgue_constant(hs.Configuration.from_arrays(element.points, domain=cell))
            constants[cell, name] = enclosure
            print(f"{cell:12} P{degree:<3}{name:11}{element.dim:4} nodes, Λ ∈ {enclosure}")
    return constants


if __name__ == "__main__":
    main()
